//! Checks what was written and turns it into a study. Defaults are written back, so that `run.json` shows them.

mod call_clock;
mod call_records;
mod check_experiment;
mod class;
mod complete_topology;
mod dimension;
mod frame_times;
mod link_study;
mod listed_calls;
mod listed_values;
mod names;
mod network_study;
mod plots;
mod policy;
mod prices;
mod schedule;
mod source;
mod topology;
mod trace;
mod traffic;
mod traffic_context;
mod traffic_file;
mod traffic_matrix;
mod unused_keys;

use std::fmt::Display;
use std::ops::RangeInclusive;

use cacsim_core::error::Result;
use cacsim_core::network::OracleChoice;
use cacsim_core::oracle::{NamedOracle, Oracles};
use cacsim_core::traffic::Source;
pub use class::need_guarantees;
pub use dimension::dimension_study;
pub use link_study::link_study;
pub use names::Names;
pub use network_study::network_study;
pub use plots::check_plots;
use rustc_hash::FxHashMap;
pub use topology::{lacking, topology};

use super::Extensions;
use super::files::Files;
use super::spec::{OracleSpec, Shape};
use super::syntax::Place;

pub struct Context<'a> {
    pub files: Files,
    pub extensions: &'a Extensions,
    pub warnings: Vec<String>,
    /// By their keys as written, since each case of a study of one link asks again.
    pub traces: FxHashMap<String, Source>,
}

pub fn within<T: PartialOrd + Display + Copy>(value: T, range: RangeInclusive<T>, place: &Place) -> Result<T> {
    if range.contains(&value) {
        Ok(value)
    } else {
        Err(place.error(format!("must lie within the limits of {} and {}", range.start(), range.end())))
    }
}

fn positive(value: f64, place: &Place) -> Result<f64> {
    place.check(value > 0.0, "must be more than 0").map(|()| value)
}

/// A loss ratio or a blocking probability.
fn probability(value: f64, place: &Place) -> Result<f64> {
    place.check((1e-100..1.0).contains(&value), "must be a ratio above 0 and below 1, like 1e-6 or 1%").map(|()| value)
}

pub fn oracle(spec: &OracleSpec, place: &Place, oracles: &Oracles) -> Result<(OracleChoice, NamedOracle)> {
    let mut choice = OracleChoice { name: String::new(), options: Default::default() };
    match spec {
        Shape::Word(name) => choice.name = name.clone(),
        Shape::Map(entries) => {
            for (key, value) in entries {
                let words = match value {
                    Shape::Word(word) => vec![word.0.clone()],
                    Shape::List(words) => words.iter().map(|word| word.0.clone()).collect(),
                    Shape::Map(never) => match *never {},
                };
                let earlier = choice.options.insert(key.to_lowercase().replace('-', "_"), words);
                place.at(key).check(earlier.is_none(), "this option is given twice")?;
            }
            choice.name = place.need("name", choice.options.shift_remove("name"))?.join(", ");
        }
        Shape::List(never) => match *never {},
    }
    let named = place.blame(oracles.build(&choice))?;
    place.blame(names::check(&named.label))?;
    Ok((choice, named))
}

/// A source outside any experiment, with cells of the default size.
pub fn lone_source(place: &Place, files: Files) -> Result<Source> {
    let extensions = Extensions::default();
    let mut context = Context { files, extensions: &extensions, warnings: Vec::new(), traces: Default::default() };
    source::source(&place.read()?, place, Default::default(), &mut context)
}
