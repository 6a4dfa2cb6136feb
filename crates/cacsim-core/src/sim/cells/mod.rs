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

#[derive(Deserialize, Serialize)]
pub struct CellCounts {
    /// Cells sent and lost by each call, class after class.
    pub calls: Vec<Tally>,
    /// The runs among each class's own cells, then among all cells.
    pub runs: Vec<Runs>,
}

/// Runs a warm-up, then counts so many cells. The mix must hold a call.
pub fn simulate(buffer: &Buffer, service: Service, mix: &Mix, cells: u64, seed: Seed) -> CellCounts {
    let warmup = (cells / 20).max(100 * buffer.whole_cells() as u64).min(cells);
    match service {
        Service::Deterministic => run(DeterministicQueue::new(buffer), mix, [warmup, cells], seed),
        Service::Exponential => run(ExponentialQueue::new(buffer, seed.named("service")), mix, [warmup, cells], seed),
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
    let mut counts = CellCounts { calls: Vec::new(), runs: Vec::new() };
    let mut run_lengths = vec![0; all + 1];
    for cells in stretches {
        counts = CellCounts { calls: vec![Tally::default(); class_of.len()], runs: vec![Runs::new(); all + 1] };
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
    counts
}
