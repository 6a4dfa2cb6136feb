//! The bursts at one buffer, with the monitor that its oracle keeps of them.

use super::{Buffer, Measurement, Monitor};
use crate::bursts::Bursts;
use crate::numeric::Seed;
use crate::traffic::Class;

pub struct WatchedBuffer {
    pub bursts: Bursts,
    /// `None` where the oracle measures nothing, and the cells are only counted.
    pub monitor: Option<Box<dyn Monitor>>,
}

impl WatchedBuffer {
    /// With no calls yet.
    pub fn new(measurement: Option<&dyn Measurement>, buffer: &Buffer, classes: &[Class], seed: Seed) -> Self {
        let declared = || Vec::from_iter(classes.iter().map(|class| class.source.clone()));
        let monitor = measurement.map(|measurement| measurement.monitor(buffer, &declared()));
        Self { bursts: Bursts::new(classes, seed), monitor }
    }

    pub fn advance(&mut self, seconds: f64) {
        match &mut self.monitor {
            Some(monitor) => monitor.advance(&mut self.bursts, seconds),
            None => _ = self.bursts.run(seconds, |_, _| ()),
        }
    }

    pub fn add(&mut self, class: usize) {
        self.bursts.add(class);
        self.monitor.iter_mut().for_each(|monitor| monitor.mix_changed(self.bursts.calls(), Some(class)));
    }

    pub fn remove(&mut self, class: usize) {
        self.bursts.remove(class);
        self.monitor.iter_mut().for_each(|monitor| monitor.mix_changed(self.bursts.calls(), None));
    }

    /// F as measured, if there is evidence for it.
    pub fn loss(&self) -> Option<f64> {
        self.monitor.as_ref()?.loss()
    }

    /// The same for F′.
    pub fn loss_with(&self, class: usize) -> Option<f64> {
        self.monitor.as_ref()?.loss_with(class)
    }
}
