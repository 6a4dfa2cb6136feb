//! Lists and ranges, and going through every combination of them.

use crate::input::spec::{OneOrMany, Range, Shape};
use crate::input::syntax::Place;
use crate::study::link::Swept;
use cacsim_core::error::Result;
use cacsim_core::limits;
use cacsim_core::units::show::rounded;
use cacsim_core::units::{BufferSize, CellSize, Fraction, Rate, Seconds};

/// A number with a unit that a range keeps.
pub trait Amount: Copy + PartialEq {
    fn amount(self) -> f64;
    fn with(self, amount: f64) -> Self;
}

macro_rules! amounts {
    ($($type:ty: $($variant:path),+;)*) => {$(
        impl Amount for $type {
            fn amount(self) -> f64 {
                match self { $($variant(amount) => amount),+ }
            }

            fn with(self, amount: f64) -> Self {
                match self { $($variant(_) => $variant(amount)),+ }
            }
        }
    )*};
}

amounts! {
    Rate: Rate::BitsPerSecond, Rate::CellsPerSecond;
    BufferSize: BufferSize::Cells, BufferSize::Bits, BufferSize::Seconds;
    Seconds: Seconds;
    Fraction: Fraction;
}

impl Amount for f64 {
    fn amount(self) -> f64 {
        self
    }

    fn with(self, amount: f64) -> Self {
        amount
    }
}

impl Amount for u64 {
    fn amount(self) -> f64 {
        self as f64
    }

    fn with(self, amount: f64) -> Self {
        amount.round() as Self
    }
}

/// How many values a sweep has, and the one at `index`.
fn nth<T: Amount>(sweep: &OneOrMany<T>, index: usize, place: &Place) -> Result<(usize, T)> {
    let (count, value) = match sweep {
        Shape::Word(value) => (1, *value),
        Shape::List(values) => (values.len(), *values.get(index).ok_or_else(|| place.error("the list is empty"))?),
        Shape::Map(range) => place.blame(nth_of_range(range, index as f64))?,
    };
    place.blame(limits::check("points in a sweep", count, limits::SWEEP_POINTS)).map(|()| (count, value))
}

fn nth_of_range<T: Amount>(range: &Range<T>, index: f64) -> Result<(usize, T), String> {
    if [range.to].into_iter().chain(range.step).any(|other| other.with(0.0) != range.from.with(0.0)) {
        return Err("the parts of a range must have one kind of unit".into());
    }
    let (from, to) = (range.from.amount(), range.to.amount());
    let sign = 1f64.copysign(to - from);
    let (steps, value) = match (range.step.map(|step| step.amount().abs()), range.factor) {
        (Some(step), None) if step > 0.0 => ((to - from).abs() / step, from + sign * index * step),
        (None, Some(factor)) if factor > 1.0 && from.min(to) > 0.0 => {
            ((to / from).ln().abs() / factor.ln(), from * factor.powf(sign * index))
        }
        _ => {
            return Err(
                "a range needs either a `step` that is not 0, or a `factor` above 1 between positive ends".into()
            );
        }
    };
    Ok(((steps + 1.0 + 1e-9) as usize, range.from.with(rounded(value, 12))))
}

pub fn values<T: Amount>(sweep: &OneOrMany<T>, place: &Place) -> Result<Vec<T>> {
    (0..nth(sweep, 0, place)?.0).map(|index| Ok(nth(sweep, index, place)?.1)).collect()
}

/// An odometer over the sweeps that a case meets while it is built. The last one met turns fastest.
#[derive(Default)]
pub struct Picker {
    /// A study of a network takes single values only.
    pub allows_sweeps: bool,
    /// The index and length of each sweep.
    wheels: Vec<(usize, usize)>,
    met: usize,
    pub swept: Vec<Swept>,
    pub settings: Vec<f64>,
}

impl Picker {
    pub fn sweeping() -> Self {
        Self { allows_sweeps: true, ..Self::default() }
    }

    /// This case's value.
    pub fn pick<T: Amount>(&mut self, sweep: &OneOrMany<T>, place: &Place) -> Result<T> {
        if let Shape::Word(value) = sweep {
            return Ok(*value);
        }
        place.check(self.allows_sweeps, "takes one value here: to try several, list its key path under `sweep`")?;
        self.wheels.resize(self.wheels.len().max(self.met + 1), (0, 0));
        let (count, value) = nth(sweep, self.wheels[self.met].0, place)?;
        self.wheels[self.met].1 = count;
        self.met += 1;
        Ok(value)
    }

    /// The same, converted, and with a column in the results if it varies.
    pub fn pick_as<T: Amount>(
        &mut self,
        sweep: &OneOrMany<T>,
        place: &Place,
        heading: Heading,
        convert: impl Fn(T) -> f64,
    ) -> Result<T> {
        let value = self.pick(sweep, place)?;
        if !matches!(sweep, Shape::Word(_)) {
            let Heading(column, label, unit, class) = heading;
            let (column, label) = class.map_or((column.into(), label.into()), |class| {
                (format!("{column}_{class}"), format!("{label} of {class}"))
            });
            self.swept.push(Swept { column, label, unit });
            self.settings.push(rounded(convert(value), 12));
        }
        Ok(value)
    }

    /// How many cases there are, once one has been built.
    pub fn combinations(&self) -> usize {
        self.wheels.iter().fold(1, |product, wheel| product.saturating_mul(wheel.1))
    }

    pub fn turn(&mut self) {
        (self.met, self.swept, self.settings) = (0, Vec::new(), Vec::new());
        for (index, count) in self.wheels.iter_mut().rev() {
            *index = (*index + 1) % *count;
            if *index > 0 {
                break;
            }
        }
    }
}

/// A swept quantity's column, label and unit for people, and the class that it belongs to.
#[derive(Clone, Copy)]
pub struct Heading<'a>(pub &'a str, pub &'a str, pub (&'static str, f64), pub Option<&'a str>);

/// Rates that were written in cells are shown in cells.
pub fn rate_unit(sweep: Option<&OneOrMany<Rate>>, cell: CellSize) -> (&'static str, f64) {
    let first = match sweep {
        Some(Shape::List(rates)) => rates.first(),
        Some(Shape::Map(range)) => Some(&range.from),
        _ => None,
    };
    if let Some(Rate::CellsPerSecond(_)) = first { ("cells/s", cell.bits) } else { ("Mb/s", 1e6) }
}

pub const SECONDS: (&str, f64) = ("s", 1.0);
pub const PLAIN: (&str, f64) = ("", 1.0);
