//! Which method finds the true loss of a mix, and with how much effort.

use super::eigen;
use super::importance_sampling::{Measure, Walker};
use super::recorded;
use super::scaled::scaled;
use crate::oracle::exponent::Saddle;
use crate::oracle::loss::{Loss, Method, TrueLoss};
use crate::oracle::{Buffer, Mix};
use crate::traffic::Source;
use crate::units::fits;

/// The most states solved by eigenvectors, whose cost is cubic: for one result, and for one of thousands.
pub const MOST_STATES: usize = 500;
const MOST_STATES_IN_BULK: usize = 128;
/// Doubles hold the eigenvector solution down to here.
const LEAST_SOLVED: f64 = 1e-20;
/// The walks taken at each level of effort.
const WALKS: [u64; 4] = [128, 1024, 8192, 65_536];
pub const HIGHEST_EFFORT: usize = WALKS.len() - 1;
/// The transitions allowed for each walk asked for, and for a result of stated precision.
const STEPS_PER_WALK: u64 = 2_000;
pub const MOST_STEPS: u64 = 300_000_000;
/// The frames that a replay may play at each level of effort.
const REPLAY_STEPS: [u64; 4] = [3_000_000, 10_000_000, 40_000_000, 200_000_000];

/// By more walks the higher the `effort`. The same arguments always give the same value.
pub fn with_effort(measure: Measure, buffer: &Buffer, mix: &Mix, effort: usize) -> TrueLoss {
    if needs_replay(measure, buffer, mix) {
        return recorded::loss(buffer, mix, WALKS[effort], REPLAY_STEPS[effort], |_| true);
    }
    solved(measure, buffer, mix, MOST_STATES_IN_BULK).unwrap_or_else(|| {
        let (walks, most_steps) = (WALKS[effort], WALKS[effort] * STEPS_PER_WALK);
        let walked = (steps_to_fill(buffer, mix) <= 2.0 * STEPS_PER_WALK as f64).then(|| {
            let mut walker = Walker::new(measure, buffer, mix);
            // Where few walks reach the top, more are cheap.
            [1, 4, 16].into_iter().find_map(|times| {
                walker.walk(times * walks, most_steps);
                walker.result()
            })
        });
        // Past this effort the scaling's own error is the larger.
        walked.flatten().unwrap_or_else(|| scaled(measure, buffer, mix, walks.min(WALKS[2]), most_steps))
    })
}

pub fn to_precision(measure: Measure, buffer: &Buffer, mix: &Mix, precision: f64) -> TrueLoss {
    if needs_replay(measure, buffer, mix) {
        return recorded::loss(buffer, mix, WALKS[1], MOST_STEPS, |so_far| {
            1.96 * so_far.error <= precision * so_far.value
        });
    }
    solved(measure, buffer, mix, MOST_STATES).unwrap_or_else(|| {
        let mut walker = Walker::new(measure, buffer, mix);
        let (mut walks, mut most_steps, is_affordable) = (4096, MOST_STEPS, steps_to_fill(buffer, mix) < 1e5);
        while is_affordable
            && walker.walk(walks, most_steps)
            && let so_far = walker.result().map(|so_far| so_far.overall)
            && so_far.is_none_or(|so_far| 1.96 * so_far.error > precision * so_far.value)
        {
            walks += walks / 4;
            // A wider interval will do for a loss that no guarantee could notice.
            most_steps = if so_far.is_some_and(|so_far| so_far.value < 1e-15) { MOST_STEPS / 50 } else { MOST_STEPS };
        }
        walker.result().unwrap_or_else(|| scaled(measure, buffer, mix, WALKS[2], MOST_STEPS))
    })
}

/// Whether the states are so few that eigenvectors are the quicker way.
pub fn is_solvable(mix: &Mix) -> bool {
    mix.classes().map(|(source, calls)| if source.is_steady() { 1.0 } else { f64::from(calls + 1) }).product::<f64>()
        <= MOST_STATES_IN_BULK as f64
}

fn needs_replay(measure: Measure, buffer: &Buffer, mix: &Mix) -> bool {
    measure == Measure::Loss && mix.has_recording() && !fits(mix.peak(), buffer.capacity)
}

/// About how many transitions a walk makes on its way to the top.
fn steps_to_fill(buffer: &Buffer, mix: &Mix) -> f64 {
    let diffusing = buffer.size.powi(2) / mix.sum(Source::long_run_variance);
    let time = if mix.overloads(buffer.capacity) {
        diffusing.min(buffer.size / (mix.mean() - buffer.capacity).abs())
    } else {
        let Saddle { time, exponent, .. } = Saddle::of(buffer, mix);
        if exponent < 1.0 { time.min(diffusing) } else { time }
    };
    time * mix.sum(Source::switch_rate)
}

fn solved(measure: Measure, buffer: &Buffer, mix: &Mix, most_states: usize) -> Option<TrueLoss> {
    let lowest = mix.sum(|source| source.chain.rates.iter().copied().fold(f64::INFINITY, f64::min));
    if fits(mix.peak(), buffer.capacity) {
        Some(alike(0.0, mix))
    } else if measure == Measure::Tail && mix.overloads(buffer.capacity) {
        Some(alike(1.0, mix))
    } else if fits(buffer.capacity, lowest) {
        Some(always_full(buffer, mix))
    } else {
        eigen::solve(measure, buffer, mix, most_states).filter(|solution| solution.overall.value >= LEAST_SOLVED)
    }
}

fn alike(loss: f64, mix: &Mix) -> TrueLoss {
    TrueLoss::shared(Loss::sampled(loss, 0.0), mix.calls.iter().map(|&calls| f64::from(calls > 0)), Method::Exact)
}

/// Where even the lowest rate fills the link, the classes share the loss as they would without a buffer.
fn always_full(buffer: &Buffer, mix: &Mix) -> TrueLoss {
    let mut exact = alike(1.0 - buffer.capacity / mix.mean(), mix);
    if mix.classes().count() > 1 && mix.variance() > 0.0 {
        let mut walker = Walker::new(Measure::Loss, &Buffer { size: 0.0, ..*buffer }, mix);
        walker.walk(WALKS[2], MOST_STEPS);
        if let Some(bufferless) = walker.result() {
            exact.by_class = bufferless.by_class;
        }
    }
    exact
}
