//! The actual sources of the calls at one buffer, run as Markov fluids or recordings.

use std::ops::Range;

use super::players::Players;
use super::population::Population;
use super::real_buffer::{CellCount, RealBuffer};
use crate::numeric::{Rng, Seed, exponential, pick};
use crate::traffic::Class;

pub struct Bursts {
    calls: Vec<u32>,
    population: Population,
    /// Each class's states in the population, and their stationary law.
    states: Vec<(Range<usize>, Vec<f64>)>,
    /// Until the population's next transition. It is kept between runs, so that a look at the buffer changes nothing.
    wait: f64,
    players: Players,
    /// Where cells are counted. With it goes the time that sources have spent in each state.
    buffer: Option<RealBuffer>,
    occupied: Vec<f64>,
    rng: Rng,
}

impl Bursts {
    /// With no calls yet.
    pub fn new(classes: &[Class], seed: Seed) -> Self {
        let mut population = Population::default();
        let chains = classes.iter().map(|class| &class.actual.chain);
        let states = chains
            .map(|chain| (population.add_class(chain, |i, j| chain.generator[(i, j)]), chain.stationary.clone()))
            .collect();
        Self {
            calls: vec![0; classes.len()],
            occupied: vec![0.0; population.counts.len()],
            population,
            states,
            wait: f64::INFINITY,
            players: Players::new(classes),
            buffer: None,
            rng: seed.rng(),
        }
    }

    /// From now on the cells pass a buffer, and are counted.
    pub fn count_at(&mut self, capacity: f64, size: f64) {
        self.buffer = Some(RealBuffer::new(capacity, size, self.calls.len()));
    }

    pub fn set_capacity(&mut self, capacity: f64) {
        self.buffer.iter_mut().for_each(|buffer| buffer.set_capacity(capacity));
    }

    /// For each class and then for all, since this was last asked. Empty if cells are not counted.
    pub fn take_counts(&mut self) -> Vec<CellCount> {
        let Some(buffer) = &mut self.buffer else { return Vec::new() };
        for (class, (states, _)) in self.states.iter().enumerate() {
            let sent = |state: usize| std::mem::take(&mut self.occupied[state]) * self.population.source_rate(state);
            buffer.add_sent(class, states.clone().map(sent).sum());
        }
        buffer.take_counts()
    }

    /// Of each class.
    pub fn calls(&self) -> &[u32] {
        &self.calls
    }

    /// Its source starts at a random moment of its course.
    pub fn add(&mut self, class: usize) {
        if !self.players.add(class, &mut self.rng) {
            let (states, stationary) = &self.states[class];
            self.population.counts[states.start + pick(stationary, 1.0, &mut self.rng)] += 1.0;
        }
        self.calls[class] += 1;
        self.mix_changed();
    }

    /// Any call of the class is as likely to be the one that ends.
    pub fn remove(&mut self, class: usize) {
        if !self.players.remove(class, self.calls[class], &mut self.rng) {
            let counts = &mut self.population.counts[self.states[class].0.clone()];
            counts[pick(counts, self.calls[class].into(), &mut self.rng)] -= 1.0;
        }
        self.calls[class] -= 1;
        self.mix_changed();
    }

    fn mix_changed(&mut self) {
        self.population.recount();
        self.wait = exponential(&mut self.rng) / self.population.transition_rate;
        self.buffer.iter_mut().for_each(RealBuffer::end_episode);
    }

    /// Runs the sources for a time, and gives the cells that they sent. `see` is told each rate, and how long it lasts.
    #[inline]
    pub fn run(&mut self, seconds: f64, see: impl FnMut(f64, f64)) -> f64 {
        // Outside `self`, it can stay in registers.
        let Some(mut buffer) = self.buffer.take() else { return self.run_into(None, seconds, see) };
        self.occupied.iter_mut().zip(&self.population.counts).for_each(|(time, count)| *time += count * seconds);
        self.players.rates.iter().enumerate().for_each(|(class, rate)| buffer.add_sent(class, rate * seconds));
        let sent = self.run_into(Some(&mut buffer), seconds, see);
        self.buffer = Some(buffer);
        sent
    }

    /// The counts of cells sent have taken it that nothing changes for the time that is `left`, so each change mends them.
    #[inline(always)]
    fn run_into(&mut self, mut buffer: Option<&mut RealBuffer>, mut left: f64, mut see: impl FnMut(f64, f64)) -> f64 {
        let (mut sent, mut wait, mut rng) = (0.0, self.wait, self.rng.clone());
        loop {
            let (recorded, until_frame) = self.players.steady();
            let mut steady = until_frame.min(left);
            left -= steady;
            let played = steady;
            loop {
                let (rate, time) = (self.population.cell_rate + recorded, if wait < steady { wait } else { steady });
                see(rate, time);
                sent += rate * time;
                if let Some(buffer) = &mut buffer
                    && let lost = buffer.feed(rate, time)
                    && lost > 0.0
                {
                    buffer.share(lost, rate, |class| {
                        self.population.cell_rate_of(self.states[class].0.clone()) + self.players.rates[class]
                    });
                }
                if time == steady {
                    wait -= time;
                    break;
                }
                steady -= time;
                let (from, to) = self.population.step(&mut rng);
                wait = exponential(&mut rng) / self.population.transition_rate;
                if buffer.is_some() {
                    self.occupied[from] -= steady + left;
                    self.occupied[to] += steady + left;
                }
            }
            if left == 0.0 {
                self.players.play(played);
                (self.wait, self.rng) = (wait, rng);
                return sent;
            } else if let (Some((class, change)), Some(buffer)) = (self.players.end_frame(), &mut buffer) {
                buffer.add_sent(class, change * left);
            }
        }
    }
}
