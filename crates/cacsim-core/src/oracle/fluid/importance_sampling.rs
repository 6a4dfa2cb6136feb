//! The loss of any mix, from short walks backwards in time with importance sampling.
//!
//! The buffer is full now exactly when the backward net input reaches B before it falls below 0, so
//! F = E[(rate − c)⁺; reaches B]/λ. Walks start and move under a law twisted by h, the eigenvector that belongs to
//! each class's effective bandwidth, and carry the likelihood ratio.

use std::ops::Range;

use rand::RngExt;
use rand_distr::Binomial;

use crate::bursts::Population;
use crate::numeric::{AliasTable, CountLaw, Rng, Seed, exponential};
use crate::oracle::loss::{Loss, Method, TrueLoss};
use crate::oracle::{Buffer, Mix};
use crate::traffic::Chain;

/// With fewer walks to the top than this, their spread says nothing.
const FEWEST_HITS: u64 = 4;

/// What is asked of the buffer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Measure {
    /// The share of cells that a buffer of size B loses.
    Loss,
    /// The probability that an infinite buffer holds more than B.
    Tail,
}

/// Of scores, and of their squares.
#[derive(Clone, Copy, Default)]
struct Sums(f64, f64);

impl Sums {
    fn add(&mut self, score: f64) {
        *self = Self(self.0 + score, self.1 + score * score);
    }
}

struct SourceGroup {
    class: usize,
    calls: u32,
    mean: f64,
    states: Range<usize>,
    /// The twisted law of one source's first state.
    start: Vec<f64>,
    /// The law of the number that start in state 0: its least value, and a table for the rest.
    in_first_state: (usize, AliasTable),
}

pub struct Walker {
    measure: Measure,
    buffer: Buffer,
    mean: f64,
    /// g: transitions are twisted by h to this power.
    twist: f64,
    groups: Vec<SourceGroup>,
    population: Population,
    /// For each state, ln h less ln E h.
    ln_h: Vec<f64>,
    /// For each state, how much faster the twisted chain leaves it.
    haste: Vec<f64>,
    /// Scores are kept in units of exp of this, so that their squares do not underflow.
    ln_unit: Option<f64>,
    rng: Rng,
    walks: u64,
    hits: u64,
    steps: u64,
    overall: Sums,
    by_class: Vec<Sums>,
}

impl Walker {
    pub fn new(measure: Measure, buffer: &Buffer, mix: &Mix) -> Self {
        let z = mix.decay_rate(buffer.capacity);
        // Seeded by the mix, so that a value does not depend on when it is asked for.
        let seed = mix.classes().fold(Seed(buffer.size.to_bits()), |seed, (_, calls)| seed.with(calls.into()));
        let mut walker = Self {
            measure,
            buffer: *buffer,
            mean: mix.mean(),
            twist: if measure == Measure::Tail { 1.0 } else { twist(z * buffer.size) },
            groups: Vec::new(),
            population: Population::default(),
            ln_h: Vec::new(),
            haste: Vec::new(),
            ln_unit: None,
            rng: seed.rng(),
            walks: 0,
            hits: 0,
            steps: 0,
            overall: Sums::default(),
            by_class: vec![Sums::default(); mix.calls.len()],
        };
        for (class, source) in mix.sources.iter().enumerate().filter(|&(class, _)| mix.calls[class] > 0) {
            walker.add_group(class, mix.calls[class], &source.chain, z);
        }
        walker
    }

    fn add_group(&mut self, class: usize, calls: u32, chain: &Chain, z: f64) {
        let h = match chain.rates[..] {
            [low, peak] if low < peak && z > 0.0 => {
                vec![1.0, 1.0 + z * (chain.effective_bandwidth(z) - low) / chain.generator[(0, 1)]]
            }
            [_, _, ..] if z > 0.0 => chain.perron(z).1,
            _ => vec![1.0; chain.states()],
        };
        let mean_h: f64 = h.iter().zip(&chain.stationary).map(|(h, p)| h * p).sum();
        let start: Vec<f64> = h.iter().zip(&chain.stationary).map(|(h, p)| h * p / mean_h).collect();
        let states = self.population.add_class(chain, |i, j| chain.reversed(i, j) * (h[j] / h[i]).powf(self.twist));
        for (i, state) in states.clone().enumerate() {
            self.ln_h.push((h[i] / mean_h).ln());
            self.haste.push(self.population.leaving_rate(state) + chain.generator[(i, i)]);
        }
        let law = CountLaw::binomial(calls, start[0]);
        let in_first_state = (law.first, AliasTable::new(&law.probabilities));
        self.groups.push(SourceGroup {
            class,
            calls,
            mean: f64::from(calls) * chain.mean(),
            states,
            start,
            in_first_state,
        });
    }

    /// Walks on until there are `walks` in all. False if the transitions in all reach `most_steps` first.
    pub fn walk(&mut self, walks: u64, most_steps: u64) -> bool {
        let mut shares = vec![0.0; self.groups.len()];
        while self.walks < walks {
            if self.steps >= most_steps {
                return false;
            }
            self.draw_start();
            let rate = self.population.cell_rate;
            let score = if self.measure == Measure::Tail { 1.0 } else { (rate - self.buffer.capacity) / self.mean };
            if score > 0.0 {
                for (share, group) in shares.iter_mut().zip(&self.groups) {
                    *share = self.population.cell_rate_of(group.states.clone()) / rate * self.mean / group.mean;
                }
                // A walk may overrun the budget, since dropping long ones would bias the mean, but not without end.
                let Some(ln_ratio) = self.climb(2 * most_steps) else {
                    self.hits = 0;
                    return false;
                };
                self.record(score, ln_ratio, &shares);
            }
            self.walks += 1;
        }
        true
    }

    fn record(&mut self, score: f64, ln_ratio: f64, shares: &[f64]) {
        if ln_ratio > f64::NEG_INFINITY {
            let value = score * (ln_ratio - *self.ln_unit.get_or_insert(ln_ratio)).exp();
            self.hits += 1;
            self.overall.add(value);
            self.groups.iter().zip(shares).for_each(|(group, share)| self.by_class[group.class].add(value * share));
        }
    }

    fn draw_start(&mut self) {
        self.steps += 1;
        for group in &self.groups {
            let counts = &mut self.population.counts[group.states.clone()];
            let (least, table) = &group.in_first_state;
            counts[0] = (least + table.draw(&mut self.rng) as usize) as f64;
            let mut left = f64::from(group.calls) - counts[0];
            for (state, count) in counts.iter_mut().enumerate().skip(1) {
                *count = match &group.start[state..] {
                    [_] => left,
                    rest => Binomial::new(left as u64, rest[0] / rest.iter().sum::<f64>())
                        .map_or(0.0, |law| self.rng.sample(law) as f64),
                };
                left -= *count;
            }
        }
        self.population.recount();
    }

    fn total(&self, of: &[f64]) -> f64 {
        self.population.counts.iter().zip(of).map(|(count, value)| count * value).sum()
    }

    /// The logarithm of the likelihood ratio if the walk reaches B, −∞ if it fails, `None` if it does neither in time.
    fn climb(&mut self, most_steps: u64) -> Option<f64> {
        let floor = if self.measure == Measure::Loss { 0.0 } else { f64::NEG_INFINITY };
        let mut ln_ratio = (self.twist - 1.0) * self.total(&self.ln_h);
        let (mut level, mut haste) = (0.0, self.total(&self.haste));
        while self.steps < most_steps {
            let drift = self.population.cell_rate - self.buffer.capacity;
            let time = exponential(&mut self.rng) / self.population.transition_rate;
            let next = level + drift * time;
            if next >= self.buffer.size && drift > 0.0 {
                // The ratios of the transitions telescope into h at the start over h at the end.
                return Some(
                    ln_ratio + haste * (self.buffer.size - level) / drift - self.twist * self.total(&self.ln_h),
                );
            }
            if next < floor {
                return Some(f64::NEG_INFINITY);
            }
            (level, ln_ratio) = (next, ln_ratio + haste * time);
            let (from, to) = self.population.step(&mut self.rng);
            haste += self.haste[to] - self.haste[from];
            self.steps += 1;
        }
        None
    }

    pub fn result(&self) -> Option<TrueLoss> {
        let (n, unit) = (self.walks as f64, self.ln_unit.filter(|_| self.hits >= FEWEST_HITS)?.exp());
        let loss = |&Sums(sum, squares): &Sums| {
            let variance = (squares - sum * sum / n).max(0.0) / (n - 1.0);
            Loss::sampled((sum / n * unit).min(1.0), (variance / n).sqrt() * unit)
        };
        let (overall, by_class) = (loss(&self.overall), self.by_class.iter().map(loss).collect());
        overall.error.is_finite().then_some(TrueLoss { overall, by_class, methods: Method::Walks.into() })
    }
}

/// Half the twist holds the rate near c, which suits a buffer that one swell of the rate fills. A deep buffer needs
/// the whole twist, under which the walk climbs steadily.
fn twist(depth: f64) -> f64 {
    1.0 - 25.0 / (depth * depth + 50.0)
}
