//! One link under MINOS: its calls' actual sources run as Markov fluids or recordings, and feed the banks.

use std::ops::Range;

use super::Settings;
use super::bank::{Bank, OverflowEvidence};
use super::fit::Fit;
use super::memory::Memory;
use super::players::Players;
use crate::numeric::{Rng, Seed, exponential, pick};
use crate::oracle::population::Population;
use crate::oracle::{Buffer, Mix, Monitor};
use crate::traffic::{Class, Source};

pub struct MinosMonitor {
    settings: Settings,
    buffer: Buffer,
    declared: Vec<Source>,
    calls: Vec<u32>,
    population: Population,
    /// Each class's states in the population, and their stationary law.
    states: Vec<(Range<usize>, Vec<f64>)>,
    /// One for each class, which gives F′, then one at the true capacity, which gives F.
    banks: Vec<Bank>,
    memory: Memory,
    players: Players,
    rng: Rng,
}

impl MinosMonitor {
    pub(super) fn new(settings: Settings, buffer: &Buffer, classes: &[Class], seed: Seed) -> Self {
        let mut population = Population::default();
        let chains = classes.iter().map(|class| &class.actual.chain);
        let states = chains
            .map(|chain| (population.add_class(chain, |i, j| chain.generator[(i, j)]), chain.stationary.clone()))
            .collect();
        let mut monitor = Self {
            settings,
            buffer: *buffer,
            declared: classes.iter().map(|class| class.source.clone()).collect(),
            calls: vec![0; classes.len()],
            population,
            states,
            banks: vec![Bank::new(buffer.size, settings.divisors); classes.len() + 1],
            memory: Memory::new(settings.retention, classes.len() + 1),
            players: Players::new(classes),
            rng: seed.rng(),
        };
        monitor.mix_changed();
        monitor
    }

    fn mix_changed(&mut self) {
        let c = self.buffer.capacity;
        self.population.recount();
        for ((bank, source), &calls) in self.banks.iter_mut().zip(&self.declared).zip(&self.calls) {
            // The paper's scaling, unless setting the new call's peak aside takes less.
            let less_peak = (c - source.peak()).max(0.0);
            bank.drain = if calls == 0 { less_peak } else { less_peak.max(c / (1.0 + 1.0 / f64::from(calls))) };
        }
        self.banks[self.calls.len()].drain = c;
        self.memory.recall(&Mix { sources: &self.declared, calls: &self.calls }, c);
    }

    /// Runs the sources for `left` seconds, and gives the cells that they sent.
    fn run<const PEAKS: bool>(&mut self, mut left: f64) -> f64 {
        let mut arrived = 0.0;
        while left > 0.0 {
            let (rate, time) = self.players.play(left);
            arrived += self.run_chains::<PEAKS>(time, rate);
            left -= time;
        }
        arrived
    }

    /// The same while the recordings send at one rate.
    fn run_chains<const PEAKS: bool>(&mut self, mut left: f64, recorded: f64) -> f64 {
        let mut arrived = 0.0;
        loop {
            let wait = exponential(&mut self.rng) / self.population.transition_rate;
            let (rate, time) = (self.population.cell_rate + recorded, if wait < left { wait } else { left });
            self.banks.iter_mut().for_each(|bank| bank.feed::<PEAKS>(rate, time));
            arrived += rate * time;
            // A wait cut short has no memory, so the next stretch may draw afresh.
            if time == left {
                return arrived;
            }
            left -= time;
            self.population.step(&mut self.rng);
        }
    }

    fn estimate(&self, bank: usize) -> Option<f64> {
        let seen = self.memory.evidence(bank).filter(|seen| seen.overflows >= self.settings.min_overflows)?;
        self.settings.fit.extrapolate(seen, self.buffer.size, self.settings.divisors)
    }
}

impl Monitor for MinosMonitor {
    fn advance(&mut self, mut seconds: f64) {
        while seconds > 0.0 {
            let stretch = seconds.min(self.memory.longest_stretch());
            let arrived = match self.settings.fit {
                Fit::ThreePoint => self.run::<false>(stretch),
                Fit::KullbackLeibler => self.run::<true>(stretch),
            };
            self.memory.store(
                stretch,
                self.banks.iter_mut().map(|bank| OverflowEvidence { arrived, ..std::mem::take(&mut bank.seen) }),
            );
            seconds -= stretch;
        }
    }

    fn add(&mut self, class: usize) {
        if !self.players.add(class, &mut self.rng) {
            let (states, stationary) = &self.states[class];
            self.population.counts[states.start + pick(stationary, 1.0, &mut self.rng)] += 1.0;
        }
        self.calls[class] += 1;
        self.mix_changed();
    }

    fn remove(&mut self, class: usize) {
        if !self.players.remove(class, self.calls[class], &mut self.rng) {
            let counts = &mut self.population.counts[self.states[class].0.clone()];
            counts[pick(counts, self.calls[class].into(), &mut self.rng)] -= 1.0;
        }
        self.calls[class] -= 1;
        self.mix_changed();
    }

    fn loss(&self) -> Option<f64> {
        self.estimate(self.calls.len())
    }

    fn loss_with(&self, class: usize) -> Option<f64> {
        self.estimate(class)
    }
}
