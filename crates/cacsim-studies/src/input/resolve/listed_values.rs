//! In a study of one link, a key may hold a list or a range in place of its value. Those keys make a sweep.

use std::fmt::Display;

use cacsim_core::error::Result;
use cacsim_core::units::show::rounded;
use cacsim_core::units::{BufferSize, CellSize, Rate};

use crate::input::ranges::{Amount, values};
use crate::input::spec::{LinkStudySpec, OneOrMany, Shape, SourceSpec};
use crate::input::sweep::{Sweep, SweptKey, Unit};
use crate::input::syntax::Place;
use crate::study::link::Swept;

const SECONDS: Unit = ("s", 1.0);
const CELLS: Unit = ("cells", 1.0);
const PLAIN: Unit = ("", 1.0);

/// A column's name and label, and its unit for people.
type Naming<'a> = (&'a str, &'a str, Unit);

pub struct ListedValues<'a, 'p> {
    root: &'a Place<'p>,
    cell: CellSize,
    /// The keys with columns come first. Their numbers are in the units of those.
    pub sweep: Sweep,
    pub columns: Vec<Swept>,
}

fn is_time(size: &BufferSize) -> bool {
    matches!(size, BufferSize::Seconds(_))
}

impl<'a, 'p> ListedValues<'a, 'p> {
    /// With the calls of one of the mixes, or of none.
    pub fn of(spec: &LinkStudySpec, mix: usize, finds_capacity: bool, root: &'a Place<'p>) -> Result<Self> {
        let (cell, link) = (spec.cell.unwrap_or_default(), spec.link.clone().unwrap_or_default());
        let mut listed = Self { root, cell, sweep: Sweep { keys: Vec::new() }, columns: Vec::new() };
        for (name, class) in &spec.classes {
            listed.source(&class.source, [name, "source"], name)?;
            class
                .actual
                .iter()
                .try_for_each(|actual| listed.source(actual, [name, "actual"], &format!("{name}_actual")))?;
        }
        if !finds_capacity {
            listed.rate(&["link", "capacity"], &link.capacity, "capacity_bps", "Capacity")?;
        }
        let sizes = listed.values(&["link", "buffer"], &link.buffer)?;
        let in_time = finds_capacity && sizes.iter().any(is_time);
        root.at("link")
            .at("buffer")
            .check(!in_time || sizes.iter().all(is_time), "give all the buffers as times, or none")?;
        let naming = if in_time { ("buffer_s", "Buffer", SECONDS) } else { ("buffer_cells", "Buffer", CELLS) };
        listed.add(&["link", "buffer"], &link.buffer, Some(naming), |size| size.cells(1.0, cell))?;
        listed.add(&["link", "servers"], &link.servers, Some(("servers", "Servers", PLAIN)), Amount::amount)?;
        listed.add(&["hops"], &spec.hops, Some(("hops", "Hops", PLAIN)), Amount::amount)?;
        listed.add(&["observe"], &spec.observe, Some(("observe_s", "Observation time", SECONDS)), Amount::amount)?;
        listed.add(&["target"], &spec.target, Some(("target", "Target loss ratio", PLAIN)), Amount::amount)?;
        for (name, calls) in spec.mixes.iter().filter_map(|mixes| mixes.get(mix)).flatten() {
            listed.add(&["mixes", &mix.to_string(), name], &Some(calls.clone()), None, Amount::amount)?;
        }
        Ok(listed)
    }

    /// `owner` is the class as its columns name it.
    fn source(&mut self, spec: &SourceSpec, [class, side]: [&str; 2], owner: &str) -> Result<()> {
        let (cell, first, at) = (self.cell, self.columns.len(), |key| ["classes", class, side, key]);
        for (key, given) in [("peak", &spec.peak), ("pcr", &spec.pcr)] {
            self.rate(&at(key), given, "peak_bps", "Peak rate")?;
        }
        for (key, given) in [("mean", &spec.mean), ("scr", &spec.scr)] {
            self.rate(&at(key), given, "mean_bps", "Mean rate")?;
        }
        for (key, given) in [("burst", &spec.burst), ("mbs", &spec.mbs)] {
            let sizes = self.values(&at(key), given)?;
            let in_time = sizes.iter().any(is_time);
            let is_alike = !in_time || sizes.iter().all(is_time);
            self.place(&at(key)).check(is_alike, "give all the bursts as times, or all as sizes")?;
            let (column, unit) = if in_time { ("burst_s", SECONDS) } else { ("burst_cells", CELLS) };
            self.add(&at(key), given, Some((column, "Mean burst", unit)), |size| size.cells(1.0, cell))?;
        }
        self.add(&at("activity"), &spec.activity, Some(("activity", "Activity", PLAIN)), Amount::amount)?;
        self.add(&at("silence"), &spec.silence, Some(("silence_s", "Mean silence", SECONDS)), Amount::amount)?;
        for swept in &mut self.columns[first..] {
            (swept.column, swept.label) = (format!("{}_{owner}", swept.column), format!("{} of {owner}", swept.label));
        }
        Ok(())
    }

    /// Rates are shown in the kind of unit that they were written in.
    fn rate(&mut self, steps: &[&str], given: &Option<OneOrMany<Rate>>, column: &str, label: &str) -> Result<()> {
        let (cell, rates) = (self.cell, self.values(steps, given)?);
        let unit = match rates.first() {
            Some(Rate::CellsPerSecond(_)) => ("cells/s", cell.bits),
            Some(Rate::InCircuits(_)) => ("circuits", 64e3),
            _ => ("Mb/s", 1e6),
        };
        self.add(steps, given, Some((column, label, unit)), |rate| rate.cells_per_second(cell) * cell.bits)
    }

    fn place(&self, steps: &[&str]) -> Place<'p> {
        match steps {
            ["mixes", mix, name] => self.root.at("mixes").item(mix.parse().unwrap_or(0)).at(name),
            _ => steps.iter().fold(self.root.clone(), |place, step| place.at(step)),
        }
    }

    /// None for a single value.
    fn values<T: Amount>(&self, steps: &[&str], given: &Option<OneOrMany<T>>) -> Result<Vec<T>> {
        match given {
            None | Some(Shape::Word(_)) => Ok(Vec::new()),
            Some(many) => values(many, &self.place(steps)),
        }
    }

    fn add<T: Amount + Display>(
        &mut self,
        steps: &[&str],
        given: &Option<OneOrMany<T>>,
        naming: Option<Naming>,
        number: impl Fn(T) -> f64,
    ) -> Result<()> {
        let values = self.values(steps, given)?;
        if !values.is_empty() {
            let mut key = SweptKey::in_place(steps, values.iter().map(T::to_string).collect(), &self.place(steps));
            key.numbers = values.into_iter().map(|value| rounded(number(value), 12)).collect();
            self.sweep.keys.push(key);
            self.columns.extend(naming.map(|(column, label, unit)| Swept {
                column: column.into(),
                label: label.into(),
                unit,
            }));
        }
        Ok(())
    }
}
