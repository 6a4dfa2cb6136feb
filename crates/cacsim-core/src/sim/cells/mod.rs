//! One multiplexer, cell by cell. The buffer counts the cells in service.

mod emitter;
mod queue;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use emitter::Emitter;
use queue::{DeterministicQueue, ExponentialQueue, Queue};
use serde::{Deserialize, Serialize};

use crate::numeric::Seed;
use crate::oracle::{Buffer, Mix};
use crate::stats::Tally;
use crate::traffic::Source;

/// The law of the time that it takes to send a cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Service {
    /// The same for every cell.
    #[default]
    Deterministic,
    /// Exponential, as in M/M/1/K.
    Exponential,
}

/// How many runs of consecutive losses there were of each length.
pub type Runs = BTreeMap<u64, u64>;

#[derive(Default, Deserialize, Serialize)]
pub struct CellCounts {
    /// Cells sent and lost by each call, class after class.
    pub calls: Vec<Tally>,
    /// The runs among each class's own cells, then among all cells.
    pub runs: Vec<Runs>,
    /// How often the calls' phases were drawn, and how many of those draws lost a cell.
    #[serde(default)]
    pub draws: Tally,
}

/// Whether the loss hangs on phases that never change once they are drawn: those of recordings, or of more steady calls
/// than the buffer holds cells.
pub fn hangs_on_phases(buffer: &Buffer, mix: &Mix) -> bool {
    let count = |is_meant: fn(&Source) -> bool| mix.sum(|source| f64::from(is_meant(source)));
    let recorded = count(|source| source.recording().is_some());
    recorded > 1.0 || recorded + count(Source::is_cbr) > buffer.size.max(1.0)
}

/// Runs a warm-up, then counts so many cells. Where phases matter, it starts anew as often as a warm-up of its own can
/// be afforded. The mix must hold a call.
pub fn simulate(buffer: &Buffer, service: Service, mix: &Mix, cells: u64, seed: Seed) -> CellCounts {
    let filling = 100 * buffer.whole_cells() as u64;
    // One round of a recording settles the queue, and so do many bursts of any other source.
    let memory = |source: &Source| {
        source.recording().map_or(50.0 * source.burst_cells().max(1.0) / source.mean(), |trace| trace.period())
    };
    let settling =
        filling.max((mix.mean() * mix.classes().map(|(source, _)| memory(source)).fold(0.0, f64::max)) as u64);
    let draws = if hangs_on_phases(buffer, mix) { (cells / settling.max(1000)).max(1) } else { 1 };
    let warmup = if draws > 1 { settling } else { (cells / 20).max(filling).min(cells) };
    let draw = |draw: u64| {
        let stretches = [warmup, cells / draws + u64::from(draw < cells % draws)];
        let seed = if draw == 0 { seed } else { seed.with(draw) };
        match service {
            Service::Deterministic => run(DeterministicQueue::new(buffer), mix, stretches, seed),
            Service::Exponential => run(ExponentialQueue::new(buffer, seed.named("service")), mix, stretches, seed),
        }
    };
    (1..draws).map(draw).fold(draw(0), CellCounts::and)
}

impl CellCounts {
    fn and(mut self, other: Self) -> Self {
        self.calls.iter_mut().zip(other.calls).for_each(|(sum, tally)| *sum += tally);
        for (sum, runs) in self.runs.iter_mut().zip(other.runs) {
            runs.into_iter().for_each(|(length, count)| *sum.entry(length).or_default() += count);
        }
        self.draws += other.draws;
        self
    }
}

fn run(mut queue: impl Queue, mix: &Mix, stretches: [u64; 2], seed: Seed) -> CellCounts {
    let (mut rng, all) = (seed.rng(), mix.calls.len());
    let class_of: Vec<usize> =
        (0..all).flat_map(|class| std::iter::repeat_n(class, mix.calls[class] as usize)).collect();
    let mut emitters: Vec<Emitter> =
        class_of.iter().map(|&class| Emitter::new(&mix.sources[class], &mut rng)).collect();
    // The bits of a positive time order as the time does.
    let mut next: BinaryHeap<_> =
        emitters.iter().enumerate().map(|(call, e)| Reverse((e.next.to_bits(), call))).collect();
    let mut counts = CellCounts::default();
    let mut run_lengths = vec![0; all + 1];
    for cells in stretches {
        counts =
            CellCounts { calls: vec![Tally::default(); class_of.len()], runs: vec![Runs::new(); all + 1], ..counts };
        for _ in 0..cells {
            let Some(mut earliest) = next.peek_mut() else { break };
            let Reverse((time, call)) = *earliest;
            let is_lost = !queue.accepts(f64::from_bits(time));
            counts.calls[call] += Tally::one(is_lost);
            for stream in [class_of[call], all] {
                if is_lost {
                    run_lengths[stream] += 1;
                } else if run_lengths[stream] > 0 {
                    *counts.runs[stream].entry(std::mem::take(&mut run_lengths[stream])).or_default() += 1;
                }
            }
            *earliest = Reverse((emitters[call].advance(&mut rng).to_bits(), call));
        }
    }
    CellCounts { draws: Tally::one(counts.calls.iter().any(|call| call.lost > 0)), ..counts }
}
