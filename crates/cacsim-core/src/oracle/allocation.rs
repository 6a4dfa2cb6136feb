//! Oracles that set a fixed rate aside for each call.

use std::sync::Arc;

use super::traits::Built;
use super::{Buffer, LossOracle, Mix, Oracle};
use crate::traffic::Source;
use crate::units::fits;

struct Allocation(fn(&Source) -> f64);

pub fn peak() -> Built {
    Ok(Arc::new(Allocation(Source::peak)))
}

pub fn mean() -> Built {
    Ok(Arc::new(Allocation(Source::mean)))
}

impl LossOracle for Allocation {
    fn loss(&self, buffer: &Buffer, mix: &Mix) -> f64 {
        if fits(mix.sum(self.0), buffer.capacity) { 0.0 } else { 1.0 }
    }
}

impl Oracle for Allocation {
    fn allocation(&self, source: &Source) -> Option<f64> {
        Some(self.0(source))
    }
}
