//! The true loss of a mix with recorded sources, by backward walks from random starting points.
//!
//! The calls start more often where their traces have just been busy, by the tilt and over the time of the likeliest
//! overflow, and each walk is weighted to make up for that. Markov sources beside them are played as they are.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;

use crate::numeric::{AliasTable, Rng, Seed, exponential, pick};
use crate::oracle::exponent::Saddle;
use crate::oracle::loss::{Loss, Method, TrueLoss};
use crate::oracle::{Buffer, Mix};
use crate::traffic::{Source, Trace};

/// Overflows also come over other times than the likeliest, and the full tilt would give those wild weights.
const TILT: f64 = 0.8;
/// An estimate needs as much as so many walks of equal weight that found the buffer full.
const LEAST_EVIDENCE: f64 = 30.0;

struct Starts {
    frames: AliasTable,
    /// For each frame, the logarithm of how much likelier it truly is than it is drawn.
    weights: Vec<f64>,
}

impl Starts {
    fn new(trace: &Trace, tilt: f64, time: f64) -> Self {
        let tilts: Vec<f64> = trace.rates_before(time).map(|rate| tilt * rate).collect();
        let top = tilts.iter().copied().fold(0.0, f64::max);
        let odds: Vec<f64> =
            tilts.iter().enumerate().map(|(frame, tilt)| trace.duration(frame) * (tilt - top).exp()).collect();
        let scale = top + (odds.iter().sum::<f64>() / trace.period()).ln();
        Self { frames: AliasTable::new(&odds), weights: tilts.into_iter().map(|tilt| scale - tilt).collect() }
    }
}

pub struct TraceReplay<'a> {
    buffer: Buffer,
    mix: Mix<'a>,
    starts: Vec<Option<Starts>>,
    rng: Rng,
    walks: u64,
    steps: u64,
    /// Of the cells lost a second, and of their squares: for each class, then for all.
    sums: Vec<[f64; 2]>,
}

/// How far back a call's rate next changes, as bits; its class; and its frame or state.
type Cursor = Reverse<(u64, u32, u32)>;

impl<'a> TraceReplay<'a> {
    pub fn new(buffer: &Buffer, mix: &Mix<'a>) -> Self {
        let Saddle { tilt, time, .. } = if mix.overloads(buffer.capacity) {
            Saddle { tilt: 0.0, time: 1.0, exponent: 0.0 }
        } else {
            Saddle::of(buffer, mix)
        };
        let starts = |(source, &calls): (&Source, &u32)| {
            Some(Starts::new(source.recording().filter(|_| calls > 0)?, TILT * tilt, time.max(1e-6)))
        };
        let seed = mix.calls.iter().fold(Seed(buffer.capacity.to_bits()), |seed, &calls| seed.with(calls.into()));
        let (starts, sums) =
            (mix.sources.iter().zip(mix.calls).map(starts).collect(), vec![[0.0; 2]; mix.calls.len() + 1]);
        Self { buffer: *buffer, mix: *mix, starts, rng: seed.rng(), walks: 0, steps: 0, sums }
    }

    /// Walks until there have been so many in all. False if the steps ran out first.
    pub fn walk(&mut self, walks: u64, most_steps: u64) -> bool {
        let (mut cursors, mut rates) = (Vec::new(), vec![0.0; self.mix.calls.len()]);
        while self.walks < walks && self.steps < most_steps {
            cursors.clear();
            let weight = self.start(&mut cursors, &mut rates);
            let rate: f64 = rates.iter().sum();
            let mut heap = BinaryHeap::from(std::mem::take(&mut cursors));
            // A walk that is cut short counts for nothing, so it must have ample room.
            let Some(is_full) = self.is_full(&mut heap, rate, 2 * most_steps) else { return false };
            for (sums, own) in self.sums.iter_mut().zip(rates.iter().chain([&rate])).filter(|_| is_full) {
                let lost = weight.exp() * (rate - self.buffer.capacity) * own / rate;
                *sums = [sums[0] + lost, sums[1] + lost * lost];
            }
            (cursors, self.walks) = (heap.into_vec(), self.walks + 1);
        }
        self.walks >= walks
    }

    /// Gives the logarithm of the weight, and leaves the rate of each class.
    fn start(&mut self, cursors: &mut Vec<Cursor>, rates: &mut [f64]) -> f64 {
        let mut weight = 0.0;
        for (class, (source, &calls)) in self.mix.sources.iter().zip(self.mix.calls).enumerate() {
            rates[class] = 0.0;
            for _ in 0..calls {
                let (place, rate, since) = match self.starts[class].as_ref().zip(source.recording()) {
                    Some((starts, trace)) => {
                        let frame = starts.frames.draw(&mut self.rng) as usize;
                        weight += starts.weights[frame];
                        (frame, trace.rates[frame], trace.duration(frame) * self.rng.random::<f64>())
                    }
                    None => {
                        let state = pick(&source.chain.stationary, 1.0, &mut self.rng);
                        (
                            state,
                            source.chain.rates[state],
                            exponential(&mut self.rng) / source.chain.generator[(state, state)].abs(),
                        )
                    }
                };
                rates[class] += rate;
                cursors.push(Reverse((since.to_bits(), class as u32, place as u32)));
            }
        }
        self.steps += cursors.len() as u64;
        weight
    }

    /// Whether what arrived less what could be sent, summed backwards, reaches the buffer's size before it falls below 0.
    fn is_full(&mut self, cursors: &mut BinaryHeap<Cursor>, mut rate: f64, most_steps: u64) -> Option<bool> {
        let (mut time, mut sum) = (0.0, 0.0);
        while self.steps < most_steps {
            let mut next = cursors.peek_mut()?;
            let (change, source, place) =
                (f64::from_bits(next.0.0), &self.mix.sources[next.0.1 as usize], next.0.2 as usize);
            (sum, time) = (sum + (rate - self.buffer.capacity) * (change - time), change);
            if sum <= 0.0 || sum >= self.buffer.size {
                return Some(sum > 0.0);
            }
            let (rates, earlier, lasting) = match source.recording() {
                Some(trace) => {
                    let earlier = place.checked_sub(1).unwrap_or(trace.rates.len() - 1);
                    (&trace.rates, earlier, trace.duration(earlier))
                }
                None => {
                    let chain = &source.chain;
                    let odds: Vec<f64> = (0..chain.states())
                        .map(|to| if to == place { 0.0 } else { chain.reversed(place, to) })
                        .collect();
                    let earlier = pick(&odds, odds.iter().sum(), &mut self.rng);
                    (&chain.rates, earlier, exponential(&mut self.rng) / -chain.generator[(earlier, earlier)])
                }
            };
            rate += rates[earlier] - rates[place];
            (next.0.0, next.0.2, self.steps) = ((time + lasting).to_bits(), earlier as u32, self.steps + 1);
        }
        None
    }

    /// `None` while too few walks have found the buffer full.
    pub fn result(&self) -> Option<TrueLoss> {
        let ([sum, squares], walks) = (*self.sums.last()?, self.walks as f64);
        (sum * sum >= LEAST_EVIDENCE * squares && sum > 0.0).then_some(())?;
        let loss =
            |[sum, squares]: [f64; 2], sent: f64| {
                Loss::sampled(sum / walks, ((squares - sum * sum / walks).max(0.0)).sqrt() / walks)
                    .times(if sent > 0.0 { 1.0 / sent } else { 0.0 })
            };
        let classes = self.mix.sources.iter().zip(self.mix.calls).zip(&self.sums);
        let by_class = classes.map(|((source, &calls), &sums)| loss(sums, f64::from(calls) * source.mean())).collect();
        Some(TrueLoss { overall: loss([sum, squares], self.mix.mean()), by_class, methods: Method::Replay.into() })
    }
}
