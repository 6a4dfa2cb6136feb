//! One link under MINOS: the bursts of its calls feed the banks.

use super::Settings;
use super::bank::{Bank, OverflowEvidence};
use super::fit::Fit;
use super::memory::Memory;
use crate::bursts::Bursts;
use crate::oracle::{Buffer, Mix, Monitor};
use crate::traffic::Source;

pub struct MinosMonitor {
    settings: Settings,
    buffer: Buffer,
    declared: Vec<Source>,
    /// One for each class, which gives F′, then one at the true capacity, which gives F.
    banks: Vec<Bank>,
    memory: Memory,
}

impl MinosMonitor {
    pub(super) fn new(settings: Settings, buffer: &Buffer, declared: &[Source]) -> Self {
        let mut monitor = Self {
            settings,
            buffer: *buffer,
            declared: declared.to_vec(),
            banks: vec![Bank::new(buffer.size, settings.divisors); declared.len() + 1],
            memory: Memory::new(settings.retention, declared.len() + 1),
        };
        monitor.mix_changed(&vec![0; declared.len()], None);
        monitor
    }

    /// Gives the cells that arrived.
    fn watch<const PEAKS: bool>(&mut self, bursts: &mut Bursts, seconds: f64) -> f64 {
        bursts.run(seconds, |rate, time| self.banks.iter_mut().for_each(|bank| bank.feed::<PEAKS>(rate, time)))
    }

    fn estimate(&self, bank: usize) -> Option<f64> {
        let seen = self.memory.evidence(bank).filter(|seen| seen.overflows >= self.settings.min_overflows)?;
        self.settings.fit.extrapolate(seen, self.buffer.size, self.settings.divisors)
    }
}

impl Monitor for MinosMonitor {
    fn advance(&mut self, bursts: &mut Bursts, mut seconds: f64) {
        while seconds > 0.0 {
            let stretch = seconds.min(self.memory.longest_stretch());
            let arrived = match self.settings.fit {
                Fit::ThreePoint => self.watch::<false>(bursts, stretch),
                Fit::KullbackLeibler => self.watch::<true>(bursts, stretch),
            };
            self.memory.store(
                stretch,
                self.banks.iter_mut().map(|bank| OverflowEvidence { arrived, ..std::mem::take(&mut bank.seen) }),
            );
            seconds -= stretch;
        }
    }

    fn mix_changed(&mut self, calls: &[u32], _: Option<usize>) {
        let c = self.buffer.capacity;
        for ((bank, source), &calls) in self.banks.iter_mut().zip(&self.declared).zip(calls) {
            // The paper's scaling, unless setting the new call's peak aside takes less.
            let less_peak = (c - source.peak()).max(0.0);
            bank.drain = if calls == 0 { less_peak } else { less_peak.max(c / (1.0 + 1.0 / f64::from(calls))) };
        }
        self.banks[calls.len()].drain = c;
        self.memory.recall(&Mix { sources: &self.declared, calls }, c);
    }

    fn loss(&self) -> Option<f64> {
        self.estimate(self.declared.len())
    }

    fn loss_with(&self, class: usize) -> Option<f64> {
        self.estimate(class)
    }
}
