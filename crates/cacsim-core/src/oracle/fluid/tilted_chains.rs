//! The Markov calls beside recordings in a replay: followed back in time under one tilt, and weighed under them all.

use super::trace_tilts::Tilt;
use crate::bursts::Population;
use crate::numeric::{Rng, exponential, pick};
use crate::oracle::Mix;

/// No state is made less likely than this, or its transitions would come too fast to follow.
const LEAST_ODDS: f64 = 1e-6;

/// The chains under one tilt, which lasts for its window. Lists are by state.
struct TiltedLaw {
    time: f64,
    population: Population,
    start: Vec<f64>,
    /// The logarithm of how much likelier a call starts in the state, less `ln_h`.
    start_gain: Vec<f64>,
    /// A transition is made likelier by the ratio of h after it to h before it.
    ln_h: Vec<f64>,
    /// How much faster the state is left.
    haste: Vec<f64>,
    /// The logarithm of how much likelier this walk is, once its window has passed.
    gain: Option<f64>,
}

pub struct TiltedChains {
    /// The class, calls and states of each.
    classes: Vec<(usize, u32, std::ops::Range<usize>)>,
    /// By tilt; the last is not tilted.
    laws: Vec<TiltedLaw>,
    /// The tilts, by the lengths of their windows, and how many of those have passed.
    by_time: Vec<usize>,
    passed: usize,
    /// The law that drives the walk.
    active: usize,
    first_counts: Vec<f64>,
    /// The call-seconds spent in each state up to `now`.
    spent: Vec<f64>,
    now: f64,
    next_transition: f64,
}

impl TiltedChains {
    /// Those of steady calls are among them.
    pub fn new(mix: &Mix, tilts: &[Tilt]) -> Self {
        let members =
            || (0..mix.calls.len()).filter(|&class| mix.calls[class] > 0 && mix.sources[class].recording().is_none());
        let mut classes = Vec::new();
        let law = |tilt: &Tilt| {
            let (mut population, [mut start, mut start_gain, mut ln_h, mut haste]) =
                (Population::default(), [const { Vec::new() }; 4]);
            classes.clear();
            for class in members() {
                let chain = &mix.sources[class].chain;
                // Halfway through the window, half of the tilt is still to come.
                let [g, h] = [1.0, 0.5].map(|part| {
                    let odds = chain.tilted_past(part * tilt.theta, part * tilt.time).into_iter();
                    odds.map(|odds| odds.max(LEAST_ODDS.powf(part))).collect::<Vec<f64>>()
                });
                let mean: f64 = g.iter().zip(&chain.stationary).map(|(g, p)| g * p).sum();
                let states = population.add_class(chain, |i, j| chain.reversed(i, j) * h[j] / h[i]);
                for (i, state) in states.clone().enumerate() {
                    start.push(chain.stationary[i] * g[i] / mean);
                    start_gain.push((g[i] / mean / h[i]).ln());
                    ln_h.push(h[i].ln());
                    haste.push(population.leaving_rate(state) + chain.generator[(i, i)]);
                }
                classes.push((class, mix.calls[class], states));
            }
            TiltedLaw { time: tilt.time, population, start, start_gain, ln_h, haste, gain: None }
        };
        let laws: Vec<TiltedLaw> = tilts.iter().map(law).collect();
        let mut by_time: Vec<usize> = (0..laws.len() - 1).filter(|_| !classes.is_empty()).collect();
        by_time.sort_by(|&a, &b| laws[a].time.total_cmp(&laws[b].time));
        let none = vec![0.0; laws[0].start.len()];
        Self {
            classes,
            laws,
            by_time,
            passed: 0,
            active: 0,
            first_counts: none.clone(),
            spent: none,
            now: 0.0,
            next_transition: 0.0,
        }
    }

    /// Draws the calls' states under a tilt, and sets the rate of each of their classes.
    pub fn start(&mut self, tilt: usize, rates: &mut [f64], rng: &mut Rng) {
        self.by_time[..self.passed].iter().for_each(|&tilt| self.laws[tilt].gain = None);
        (self.active, self.passed, self.now) = (tilt, 0, 0.0);
        let TiltedLaw { population, start, .. } = &mut self.laws[tilt];
        population.counts.fill(0.0);
        for (class, calls, states) in &self.classes {
            if states.len() == 1 {
                population.counts[states.start] = f64::from(*calls);
            } else {
                (0..*calls)
                    .for_each(|_| population.counts[states.start + pick(&start[states.clone()], 1.0, rng)] += 1.0);
            }
            rates[*class] = population.cell_rate_of(states.clone());
        }
        population.recount();
        self.first_counts.clone_from(&population.counts);
        self.spent.fill(0.0);
        self.draw_transition(rng);
    }

    fn draw_transition(&mut self, rng: &mut Rng) {
        let rate = self.laws[self.active].population.transition_rate;
        self.next_transition = if rate > 0.0 { self.now + exponential(rng) / rate } else { f64::INFINITY };
    }

    /// How far back the next transition comes, or the next window ends.
    pub fn next_event(&self) -> f64 {
        self.by_time
            .get(self.passed)
            .map_or(self.next_transition, |&tilt| self.laws[tilt].time.min(self.next_transition))
    }

    /// Goes back to the next event, and gives the change in the rate.
    pub fn step(&mut self, rng: &mut Rng) -> f64 {
        let (time, untilted) = (self.next_event(), self.laws.len() - 1);
        self.wait_until(time);
        let before = self.laws[self.active].population.cell_rate;
        if time == self.next_transition {
            self.laws[self.active].population.step(rng);
        } else {
            let ended = self.by_time[self.passed];
            (self.laws[ended].gain, self.passed) = (Some(self.gain(ended)), self.passed + 1);
            if ended == self.active {
                let (tilted, plain) = self.laws.split_at_mut(untilted);
                plain[0].population.counts.clone_from(&tilted[ended].population.counts);
                plain[0].population.recount();
                self.active = untilted;
            }
        }
        self.draw_transition(rng);
        self.laws[self.active].population.cell_rate - before
    }

    /// To a time before the next event.
    pub fn wait_until(&mut self, time: f64) {
        let counts = &self.laws[self.active].population.counts;
        self.spent.iter_mut().zip(counts).for_each(|(spent, count)| *spent += count * (time - self.now));
        self.now = time;
    }

    /// The logarithm of how much likelier the walk so far is under a tilt than it truly is.
    pub fn gain(&self, tilt: usize) -> f64 {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let (law, counts) = (&self.laws[tilt], &self.laws[self.active].population.counts);
        // The ratios of the transitions telescope into h at the end over h at the start.
        law.gain.unwrap_or_else(|| {
            dot(&self.first_counts, &law.start_gain) + dot(counts, &law.ln_h) - dot(&self.spent, &law.haste)
        })
    }
}
