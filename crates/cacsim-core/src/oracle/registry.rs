//! Oracles by name.

use std::sync::Arc;

use super::added::Added;
use super::closed_form::{closed_form, closed_form_that_may_rise};
use super::margin::WithMargin;
use super::options::Options;
use super::traits::Built;
use super::{LossOracle, Oracle, allocation, fluid, gelenbe, haghighat, many_sources, measured_rate, minos, slotted};
use crate::error::unknown;
use crate::network::OracleChoice;
use crate::traffic::Source;

type Build = fn(&mut Options, minos::Lookup) -> Built;

#[rustfmt::skip]
const BUILT_IN: &[(&str, &str, Build)] = &[
    ("peak", "Peak-rate allocation: no loss, no multiplexing gain", |_, _| allocation::peak()),
    ("mean", "Mean-rate allocation: the most that a link could hold", |_, _| allocation::mean()),
    ("ce", "Equivalent capacity: how likely the bursts are to fill the buffer", |o, _| closed_form(o, gelenbe::ce)),
    ("cg", "Gaussian overflow probability, without a buffer", |o, _| closed_form(o, gelenbe::cg)),
    ("min-ce-cg", "The lesser of two estimates: by the buffer (ce) and by the spread of the rate (cg)", |o, _| closed_form(o, gelenbe::min_ce_cg)),
    ("gaussian-bound", "Gaussian loss bound, without a buffer", |o, _| closed_form(o, gelenbe::gaussian_bound)),
    ("cdf1", "Diffusion bandwidth, finite buffer", |o, _| closed_form(o, gelenbe::cdf1)),
    ("cdf2", "Diffusion bandwidth, infinite buffer", |o, _| closed_form(o, gelenbe::cdf2)),
    ("fbdcle", "Finite-buffer diffusion estimate, with the exact law of the rate", |o, _| closed_form(o, gelenbe::fbdcle)),
    ("ibdcle", "Infinite-buffer diffusion estimate, with the exact law of the rate", |o, _| closed_form(o, gelenbe::ibdcle)),
    ("p1", "The same as ce", |o, _| closed_form(o, gelenbe::ce)),
    ("p2", "Finite fluid buffer, with the capacity split among the calls", |o, _| closed_form_that_may_rise(o, haghighat::p2, None)),
    ("p3", "Probability that the rate exceeds the capacity", |o, _| closed_form(o, haghighat::p3)),
    ("p4", "The same as cg", |o, _| closed_form(o, gelenbe::cg)),
    ("p5", "Infinite fluid buffer, with the capacity split among the calls", |o, _| closed_form(o, haghighat::p5)),
    ("p6", "How likely the rate is to exceed the capacity (p3), times p5", |o, _| closed_form(o, haghighat::p6)),
    ("p7", "How likely the rate is to exceed the capacity (p3), times how likely the buffer then is to fill (p2)", |o, _| closed_form_that_may_rise(o, haghighat::p2, Some(haghighat::p3))),
    ("p-corrected", "The least of p1, p3 and p4, each times a fitted constant", |o, _| closed_form(o, haghighat::corrected)),
    ("many-sources", "Nearly the true loss, from the many-sources asymptotic", |o, _| many_sources::oracle(o)),
    ("infinite-buffer", "Probability that an infinite fluid buffer holds more than B", |o, _| fluid::infinite_buffer(o)),
    ("fluid", "The true loss of the finite fluid buffer", |o, _| fluid::finite_buffer(o)),
    ("slotted", "Slotted buffer with several servers, closed form", |_, _| slotted::approximate()),
    ("slotted-exact", "Slotted buffer with several servers, balance equations", |_, _| slotted::exact()),
    ("minos", "Measures three virtual buffers and extrapolates", minos::three_point),
    ("minos-kl", "Measures the peaks of busy cycles and extrapolates", minos::kullback_leibler),
    ("measured-sum", "Admits if the measured rate and the call's peak fit within a target", |o, _| measured_rate::measured_sum(o)),
    ("hoeffding", "Admits if the measured rate, the call's peak and a margin for bursts fit", |o, _| measured_rate::hoeffding(o)),
];

/// An oracle, with the name that results show for it.
#[derive(Clone)]
pub struct NamedOracle {
    pub label: String,
    pub oracle: Arc<dyn Oracle>,
}

/// The built-in oracles, and those that a library user added.
#[derive(Clone, Default)]
pub struct Oracles {
    added: Vec<NamedOracle>,
}

impl Oracles {
    pub fn add(&mut self, name: &str, oracle: impl LossOracle + 'static) {
        self.added.insert(0, NamedOracle { label: name.into(), oracle: Arc::new(Added(oracle)) });
    }

    /// The name and summary of each built-in oracle.
    pub fn built_in() -> impl Iterator<Item = (&'static str, &'static str)> {
        BUILT_IN.iter().map(|&(name, about, _)| (name, about))
    }

    pub fn build(&self, choice: &OracleChoice) -> Result<NamedOracle, String> {
        let is_chosen = |name: &str| name.eq_ignore_ascii_case(choice.name.trim());
        let mut options = Options::new(&choice.options);
        let (name, oracle) = if let Some(added) = self.added.iter().find(|added| is_chosen(&added.label)) {
            (added.label.as_str(), added.oracle.clone())
        } else if let Some(&(name, _, build)) = BUILT_IN.iter().find(|entry| is_chosen(entry.0)) {
            (name, build(&mut options, &|name| self.named(name))?)
        } else {
            let known = BUILT_IN.iter().map(|entry| entry.0).chain(self.added.iter().map(|added| added.label.as_str()));
            return Err(unknown("oracle", &choice.name, known));
        };
        let allocates = || Source::on_off(1.0, 1.0, 1.0).is_ok_and(|bursty| oracle.allocation(&bursty).is_some());
        let oracle = match options.parse::<f64>("margin")? {
            None => oracle,
            Some(_) if oracle.tests_rates() || allocates() => {
                return Err(format!(
                    "`{name}` says only whether calls fit, so there is no ratio for a `margin` to multiply"
                ));
            }
            Some(margin) if (1e-6..=1e6).contains(&margin) => Arc::new(WithMargin { inner: oracle, margin }),
            Some(_) => return Err("`margin` is a factor from 1e-6 to 1e6, like 3".into()),
        };
        let label = options.text("label")?.unwrap_or(name).into();
        options.finish().map_err(|why| format!("{name}: {why}"))?;
        Ok(NamedOracle { label, oracle })
    }

    pub fn named(&self, name: &str) -> Built {
        Ok(self.build(&OracleChoice { name: name.into(), options: Default::default() })?.oracle)
    }
}
