//! Many Markov fluid sources run as one chain, which counts the sources in each state of each class.

use std::ops::Range;

use crate::numeric::{Rng, pick};
use crate::traffic::Chain;

struct SourceState {
    rate: f64,
    leaving: f64,
    /// The rates to the states of its class, which start at `first`.
    moves: Vec<f64>,
    first: usize,
    /// Set where there is one way out, which saves a draw.
    only_move: Option<usize>,
}

#[derive(Default)]
pub struct Population {
    states: Vec<SourceState>,
    pub counts: Vec<f64>,
    /// The rate at which some source leaves each state.
    activity: Vec<f64>,
    /// The transitions a second of all sources together.
    pub transition_rate: f64,
    /// The cells a second of all sources together.
    pub cell_rate: f64,
}

impl Population {
    /// Adds a class with no sources yet, whose chain moves from i to j at `rate(i, j)`. Gives its states.
    pub fn add_class(&mut self, chain: &Chain, rate: impl Fn(usize, usize) -> f64) -> Range<usize> {
        let (first, n) = (self.states.len(), chain.states());
        for i in 0..n {
            let moves: Vec<f64> = (0..n).map(|j| if i == j { 0.0 } else { rate(i, j) }).collect();
            let targets: Vec<usize> = (0..n).filter(|&j| moves[j] > 0.0).collect();
            let only_move = (targets.len() == 1).then(|| first + targets[0]);
            self.states.push(SourceState {
                rate: chain.rates[i],
                leaving: moves.iter().sum(),
                moves,
                first,
                only_move,
            });
        }
        self.counts.resize(first + n, 0.0);
        self.activity.resize(first + n, 0.0);
        first..first + n
    }

    /// To be called after `counts` is changed.
    pub fn recount(&mut self) {
        (self.transition_rate, self.cell_rate) = (0.0, 0.0);
        for ((state, count), activity) in self.states.iter().zip(&self.counts).zip(&mut self.activity) {
            *activity = count * state.leaving;
            self.transition_rate += *activity;
            self.cell_rate += count * state.rate;
        }
    }

    pub fn leaving_rate(&self, state: usize) -> f64 {
        self.states[state].leaving
    }

    /// That of one source in a state.
    pub fn source_rate(&self, state: usize) -> f64 {
        self.states[state].rate
    }

    pub fn cell_rate_of(&self, states: Range<usize>) -> f64 {
        states.map(|state| self.counts[state] * self.states[state].rate).sum()
    }

    /// Makes the next transition, and gives the states that a source left and entered.
    #[inline(always)]
    pub fn step(&mut self, rng: &mut Rng) -> (usize, usize) {
        let from = pick(&self.activity, self.transition_rate, rng);
        let left = &self.states[from];
        let to = left.only_move.unwrap_or_else(|| left.first + pick(&left.moves, left.leaving, rng));
        let entered = &self.states[to];
        self.counts[from] -= 1.0;
        self.counts[to] += 1.0;
        self.activity[from] = self.counts[from] * left.leaving;
        self.activity[to] = self.counts[to] * entered.leaving;
        self.transition_rate += entered.leaving - left.leaving;
        self.cell_rate += entered.rate - left.rate;
        (from, to)
    }
}
