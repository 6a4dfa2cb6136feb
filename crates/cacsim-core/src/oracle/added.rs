//! An oracle that a library user added, whose values cannot be trusted to be ratios.

use super::{Buffer, LossOracle, Mix, Oracle};
use crate::traffic::Source;

pub struct Added<O>(pub O);

impl<O: LossOracle> LossOracle for Added<O> {
    fn loss(&self, buffer: &Buffer, mix: &Mix) -> f64 {
        self.0.loss(buffer, mix)
    }

    fn objection(&self, buffer: &Buffer, source: &Source) -> Option<String> {
        self.0.objection(buffer, source)
    }
}

impl<O: LossOracle> Oracle for Added<O> {
    fn loss_for_admission(&self, buffer: &Buffer, mix: &Mix, _: &[f64]) -> f64 {
        let loss = self.loss(buffer, mix);
        if loss.is_nan() { 1.0 } else { loss.clamp(0.0, 1.0) }
    }

    fn highest_loss(&self, buffer: &Buffer, mix: &Mix, _: f64) -> f64 {
        self.loss_for_admission(buffer, mix, &[])
    }
}
