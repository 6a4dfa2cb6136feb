//! The values of a list or a range.

use cacsim_core::error::Result;
use cacsim_core::limits;
use cacsim_core::units::show::rounded;
use cacsim_core::units::{BufferSize, Fraction, Rate, Seconds};

use crate::input::spec::{OneOrMany, Range, Shape};
use crate::input::syntax::Place;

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
    Rate: Rate::BitsPerSecond, Rate::InCircuits, Rate::CellsPerSecond;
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

/// The one value of a key that could also hold a list or a range.
pub fn single<T: Copy>(given: &OneOrMany<T>, place: &Place) -> Result<T> {
    match given {
        Shape::Word(value) => Ok(*value),
        _ => Err(place.error("takes one value here: to try several, list its key path under `sweep`")),
    }
}
