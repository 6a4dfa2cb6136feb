//! Any oracle, with its F multiplied by a margin.

use std::sync::Arc;

use super::{Buffer, Estimate, LossOracle, Measurement, Mix, Monitor, Oracle};
use crate::bursts::Bursts;
use crate::traffic::Source;

pub struct WithMargin<T> {
    pub inner: T,
    pub margin: f64,
}

impl<T> WithMargin<T> {
    /// An F of 1 says that there is no room at all, and stays so under a margin below 1.
    fn raise(&self, loss: f64) -> f64 {
        if loss < 1.0 { (loss * self.margin).min(1.0) } else { loss }
    }

    fn lower(&self, limits: &[f64]) -> Vec<f64> {
        limits.iter().map(|limit| limit / self.margin).collect()
    }
}

impl LossOracle for WithMargin<Arc<dyn Oracle>> {
    fn loss(&self, buffer: &Buffer, mix: &Mix) -> f64 {
        self.raise(self.inner.loss(buffer, mix))
    }

    fn objection(&self, buffer: &Buffer, source: &Source) -> Option<String> {
        self.inner.objection(buffer, source)
    }
}

impl Oracle for WithMargin<Arc<dyn Oracle>> {
    fn estimate(&self, buffer: &Buffer, mix: &Mix) -> Estimate {
        let Estimate { loss, by_class, method, precision } = self.inner.estimate(buffer, mix);
        let by_class = by_class.map(|losses| losses.into_iter().map(|loss| self.raise(loss)).collect());
        Estimate { loss: loss.map(|loss| self.raise(loss)), by_class, method, precision }
    }

    fn blind_spot(&self, source: &Source) -> Option<&'static str> {
        self.inner.blind_spot(source)
    }

    fn loss_for_admission(&self, buffer: &Buffer, mix: &Mix, guarantees: &[f64]) -> f64 {
        let guarantees = if self.is_costly() { &self.lower(guarantees) } else { guarantees };
        self.raise(self.inner.loss_for_admission(buffer, mix, guarantees))
    }

    fn is_by_class(&self) -> bool {
        self.inner.is_by_class()
    }

    fn class_losses(&self, buffer: &Buffer, mix: &Mix, limits: &[f64]) -> Vec<f64> {
        self.inner.class_losses(buffer, mix, &self.lower(limits)).into_iter().map(|loss| self.raise(loss)).collect()
    }

    fn highest_loss(&self, buffer: &Buffer, mix: &Mix, capacity: f64) -> f64 {
        self.raise(self.inner.highest_loss(buffer, mix, capacity))
    }

    fn allocation(&self, source: &Source) -> Option<f64> {
        self.inner.allocation(source)
    }

    fn is_costly(&self) -> bool {
        self.inner.is_costly()
    }

    fn measurement(&self) -> Option<&dyn Measurement> {
        self.inner.measurement().map(|_| self as &dyn Measurement)
    }
}

impl Measurement for WithMargin<Arc<dyn Oracle>> {
    fn monitor(&self, buffer: &Buffer, declared: &[Source]) -> Box<dyn Monitor> {
        let Some(measurement) = self.inner.measurement() else { unreachable!("only a measuring oracle gets here") };
        Box::new(WithMargin { inner: measurement.monitor(buffer, declared), margin: self.margin })
    }

    fn observation_time(&self) -> Option<f64> {
        self.inner.measurement()?.observation_time()
    }
}

impl Monitor for WithMargin<Box<dyn Monitor>> {
    fn advance(&mut self, bursts: &mut Bursts, seconds: f64) {
        self.inner.advance(bursts, seconds);
    }

    fn mix_changed(&mut self, calls: &[u32], admitted: Option<usize>) {
        self.inner.mix_changed(calls, admitted);
    }

    fn loss(&self) -> Option<f64> {
        self.inner.loss().map(|loss| self.raise(loss))
    }

    fn loss_with(&self, class: usize) -> Option<f64> {
        self.inner.loss_with(class).map(|loss| self.raise(loss))
    }
}
