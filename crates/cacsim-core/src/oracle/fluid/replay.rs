//! The true loss of a mix with recordings, by backward walks from random instants of them.
//!
//! Each walk draws its calls under one of the mix's tilts, and is weighted by how much likelier the mixture of all the
//! tilts makes it than it truly is.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;

use super::tilted_chains::TiltedChains;
use super::trace_tilts::tilts;
use crate::numeric::{AliasTable, Rng, Seed};
use crate::oracle::loss::Loss;
use crate::oracle::{Buffer, Mix};
use crate::traffic::Trace;
use crate::traffic::windows::WindowLaw;

/// An estimate needs as much as so many walks of equal weight that found the buffer full.
const LEAST_EVIDENCE: f64 = 30.0;

/// Where the calls of one class start under one tilt.
struct Starts<'a> {
    law: &'a WindowLaw,
    bins: AliasTable,
    /// For each bin, the logarithm of how much likelier it is drawn than it truly is.
    gains: Vec<f64>,
}

struct RecordedCalls<'a> {
    class: usize,
    trace: &'a Trace,
    /// By tilt; `None` where they are not tilted.
    starts: Vec<Option<Starts<'a>>>,
    /// The slot in which each call started this walk.
    slots: Vec<usize>,
}

pub struct TraceReplay<'a> {
    buffer: Buffer,
    mix: Mix<'a>,
    recorded: Vec<RecordedCalls<'a>>,
    chains: TiltedChains,
    /// Of the walks, for each tilt.
    shares: Vec<f64>,
    tilts: AliasTable,
    /// Weights are kept in units of exp of this, so that their squares do not underflow.
    ln_unit: f64,
    rng: Rng,
    walks: u64,
    steps: u64,
    /// Of the cells lost a second, and of their squares: for each class, then for all.
    sums: Vec<[f64; 2]>,
    /// Set once a walk was cut short. Leaving out long walks would bias the mean.
    is_spoilt: bool,
    /// The time after which all the traffic repeats; infinite if it never does.
    round: f64,
}

/// How far back a call's rate next changes, as bits; its place among the recorded classes; and its frame.
type Cursor = Reverse<(u64, u32, u32)>;

fn round(mix: &Mix) -> Option<f64> {
    let mut periods =
        mix.classes().filter(|(source, _)| !source.is_steady()).map(|(source, _)| Some(source.recording()?.period()));
    let first = periods.next()??;
    periods.all(|period| period == Some(first)).then_some(first)
}

impl<'a> TraceReplay<'a> {
    pub fn new(buffer: &Buffer, mix: &Mix<'a>) -> Self {
        let tilts = tilts(buffer, mix);
        let recorded = |class: usize| {
            let (source, calls) = (&mix.sources[class], mix.calls[class] as usize);
            let trace = source.recording().filter(|_| calls > 0)?;
            let starts = tilts.iter().map(|tilt| {
                let law = tilt.law(source)?;
                let gains = tilt.gains(law);
                let odds: Vec<f64> = law.bins.iter().zip(&gains).map(|(bin, gain)| bin.chance * gain.exp()).collect();
                Some(Starts { law, bins: AliasTable::new(&odds), gains })
            });
            Some(RecordedCalls { class, trace, starts: starts.collect(), slots: vec![0; calls] })
        };
        let shares: Vec<f64> = tilts.iter().map(|tilt| tilt.share).collect();
        let seed = mix.calls.iter().fold(Seed(buffer.capacity.to_bits()), |seed, &calls| seed.with(calls.into()));
        Self {
            buffer: *buffer,
            mix: *mix,
            recorded: (0..mix.calls.len()).filter_map(recorded).collect(),
            chains: TiltedChains::new(mix, &tilts),
            tilts: AliasTable::new(&shares),
            shares,
            ln_unit: -tilts[tilts.len() - 1].exponent.min(600.0),
            rng: seed.rng(),
            walks: 0,
            steps: 0,
            sums: vec![[0.0; 2]; mix.calls.len() + 1],
            is_spoilt: false,
            round: round(mix).unwrap_or(f64::INFINITY),
        }
    }

    /// Walks until there have been so many in all. False if the steps ran out first.
    pub fn walk(&mut self, walks: u64, most_steps: u64) -> bool {
        let (mut cursors, mut rates) = (Vec::new(), vec![0.0; self.mix.calls.len()]);
        while self.walks < walks && self.steps < most_steps && !self.is_spoilt {
            cursors.clear();
            self.start(&mut cursors, &mut rates);
            let rate: f64 = rates.iter().sum();
            self.walks += 1;
            if rate <= self.buffer.capacity {
                continue;
            }
            let mut heap = BinaryHeap::from(cursors);
            match self.is_full(&mut heap, rate, 2 * most_steps) {
                Some(true) => {
                    let spilt = self.weight() * (rate - self.buffer.capacity) / rate;
                    for (sums, own) in self.sums.iter_mut().zip(rates.iter().chain([&rate])) {
                        *sums = [sums[0] + spilt * own, sums[1] + (spilt * own).powi(2)];
                    }
                }
                Some(false) => {}
                None => self.is_spoilt = true,
            }
            cursors = heap.into_vec();
        }
        self.walks >= walks && !self.is_spoilt
    }

    /// Leaves the rate of each class.
    fn start(&mut self, cursors: &mut Vec<Cursor>, rates: &mut [f64]) {
        let rng = &mut self.rng;
        let tilt = self.tilts.draw(rng) as usize;
        self.chains.start(tilt, rates, rng);
        for (place, RecordedCalls { class, trace, starts, slots }) in (0..).zip(&mut self.recorded) {
            let windows = trace.windows();
            rates[*class] = 0.0;
            for slot in slots {
                *slot = match &starts[tilt] {
                    Some(Starts { law, bins, .. }) => law.draw(bins.draw(rng) as usize, rng),
                    None => rng.random_range(0..windows.slots()),
                };
                let (frame, since) = trace.position((*slot as f64 + rng.random::<f64>()) * windows.slot);
                rates[*class] += trace.rates[frame];
                cursors.push(Reverse((since.abs().to_bits(), place, frame as u32)));
            }
        }
        self.steps += self.mix.calls.iter().map(|&calls| u64::from(calls)).sum::<u64>();
    }

    /// Whether what arrived less what could be sent, summed backwards, reaches the buffer's size before it falls to 0.
    fn is_full(&mut self, cursors: &mut BinaryHeap<Cursor>, mut rate: f64, most_steps: u64) -> Option<bool> {
        let (Buffer { capacity, size, .. }, mut time, mut sum) = (self.buffer, 0.0, 0.0);
        while self.steps < most_steps {
            let mut next = cursors.peek_mut()?;
            let (frame_starts, of_chains) = (f64::from_bits(next.0.0), self.chains.next_event());
            let (change, drift) = (frame_starts.min(of_chains), rate - capacity);
            let after = sum + drift * (change - time);
            if after >= size && drift > 0.0 {
                self.chains.wait_until(time + (size - sum) / drift);
                return Some(true);
            } else if after <= 1e-9 * size && drift <= 0.0 {
                return Some(false);
            } else if change >= self.round {
                // Every further round repeats this one, higher or lower as the load is above or below the capacity.
                return Some(self.mix.mean() > capacity);
            }
            (sum, time, self.steps) = (after, change, self.steps + 1);
            if of_chains < frame_starts {
                rate += self.chains.step(&mut self.rng);
            } else {
                let (trace, frame) = (self.recorded[next.0.1 as usize].trace, next.0.2 as usize);
                let earlier = frame.checked_sub(1).unwrap_or(trace.rates.len() - 1);
                rate += trace.rates[earlier] - trace.rates[frame];
                (next.0.0, next.0.2) = ((time + trace.duration(earlier)).to_bits(), earlier as u32);
            }
        }
        None
    }

    fn weight(&self) -> f64 {
        let density = |(tilt, share): (usize, &f64)| {
            let of_class = |calls: &RecordedCalls| {
                let Starts { law, gains, .. } = calls.starts[tilt].as_ref()?;
                Some(calls.slots.iter().map(|&slot| gains[usize::from(law.bin_of[slot])]).sum::<f64>())
            };
            share
                * (self.recorded.iter().filter_map(of_class).sum::<f64>() + self.chains.gain(tilt) + self.ln_unit).exp()
        };
        1.0 / self.shares.iter().enumerate().map(density).sum::<f64>()
    }

    /// Whether enough walks found the buffer full for the error to be trusted: of a class's loss, or after the last
    /// class, of all cells'.
    pub fn has_evidence(&self, class: usize) -> bool {
        let [sum, squares] = self.sums[class];
        !self.is_spoilt && sum > 0.0 && squares.is_normal() && sum * sum >= LEAST_EVIDENCE * squares
    }

    /// The mean of the walks, for a class or for all cells.
    pub fn loss(&self, class: usize) -> Loss {
        let sent = self
            .mix
            .calls
            .get(class)
            .map_or(self.mix.mean(), |&calls| f64::from(calls) * self.mix.sources[class].mean());
        let ([sum, squares], walks) = (self.sums[class], self.walks as f64);
        if sum == 0.0 || !squares.is_finite() {
            return Loss::default();
        }
        Loss::sampled(sum / walks, (squares - sum * sum / walks).max(0.0).sqrt() / walks)
            .times(self.ln_unit.exp() / sent)
    }
}
