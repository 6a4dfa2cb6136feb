//! The true loss where walks would be too long: with thousands of calls, or a buffer that takes many bursts to fill.
//!
//! A smaller mix with the same variance and time scales, at a buffer only a few bursts deep, is walked in its place.
//! That measures the error of the many-sources estimate, which changes little from the one to the other.

use super::bufferless::{most_share, quick_bound};
use super::importance_sampling::{Measure, Walker};
use crate::oracle::loss::{Loss, Method, TrueLoss};
use crate::oracle::many_sources::{Depth, ManySources};
use crate::oracle::{Buffer, Mix};
use crate::traffic::Source;
use crate::units::fits;

/// The calls of a class in the smaller mix.
const MOST_CALLS: u32 = 200;
/// The smaller buffer fills in about so many of the slowest class's correlation times.
const SWELLS: f64 = 6.0;
/// What the scaling may add to the error, as a standard error and a share of the value.
const SCALING_ERROR: f64 = 0.06;
/// The many-sources estimate alone is taken to be good to this factor, which leaves room beyond what the tests find.
pub const FACTOR: f64 = 8.0;

pub fn is_of_two_states(mix: &Mix) -> bool {
    mix.classes().all(|(source, _)| source.chain.states() <= 2 && source.recording().is_none())
}

/// Failing the walks, the bare estimate.
pub fn scaled(measure: Measure, buffer: &Buffer, mix: &Mix, walks: u64, most_steps: u64) -> TrueLoss {
    let estimate = ManySources::of(buffer, mix);
    if measure == Measure::Tail {
        // In a deep buffer, G is also the exponent of the tail.
        let tail = Loss::within_factor((-estimate.depth.value).exp().min(1.0), FACTOR);
        return TrueLoss::shared(tail, [], Method::ManySources);
    }
    corrected(&estimate, buffer, mix, walks, most_steps).unwrap_or_else(|| bare(&estimate, buffer, mix))
}

/// Its error has been measured only for sources of two states. Of others, only the range of the loss is known.
fn bare(estimate: &ManySources, buffer: &Buffer, mix: &Mix) -> TrueLoss {
    if !is_of_two_states(mix) {
        let overall = Loss::bounded(0.0, [1.0 - buffer.capacity / mix.mean(), quick_bound(buffer, mix)]);
        let own = |(source, &calls): (&Source, &u32)| match calls {
            0 => Loss::default(),
            _ if mix.classes().count() == 1 => overall,
            _ => Loss::bounded(0.0, [0.0, overall.high(0.0) * most_share(buffer, mix, source)]),
        };
        let by_class = mix.sources.iter().zip(mix.calls).map(own).collect();
        return TrueLoss { overall, by_class, methods: Method::Bounds.into() };
    }
    let (value, least) = (estimate.loss(), 1.0 - buffer.capacity / mix.mean());
    let doubt = [value - (value / FACTOR).max(least), (value * FACTOR).min(estimate.bufferless) - value];
    let overall = Loss { value, doubt: doubt.map(|doubt| doubt.max(0.0)), ..Loss::default() };
    let mut rough = TrueLoss::shared(overall, estimate.shares(mix), Method::ManySources);
    if mix.classes().count() > 1 {
        rough.by_class.iter_mut().for_each(|own| *own = Loss::within_factor(own.value, 1.5 * FACTOR));
    }
    rough
}

fn corrected(estimate: &ManySources, buffer: &Buffer, mix: &Mix, walks: u64, most_steps: u64) -> Option<TrueLoss> {
    let calls: Vec<u32> = mix.calls.iter().map(|&calls| calls.min(MOST_CALLS)).collect();
    let swell =
        |(source, &all): (&Source, &u32)| source.scaled((f64::from(all) / f64::from(MOST_CALLS)).max(1.0).sqrt());
    let sources: Vec<Source> = mix.sources.iter().zip(mix.calls).map(swell).collect();
    let (few, spare) = (Mix { sources: &sources, calls: &calls }, buffer.capacity - mix.mean());
    let memory = |(source, _): (&Source, u32)| source.long_run_variance() / (2.0 * source.variance());
    let time = SWELLS * few.classes().map(memory).fold(0.0, f64::max);
    let size = (spare.abs() * time).max((few.sum(Source::long_run_variance) * time).sqrt()).min(buffer.size);
    let small = Buffer { capacity: few.mean() + spare, size, servers: 1 };
    (small.capacity > 0.0 && !fits(few.peak(), small.capacity)).then_some(())?;

    let mut walker = Walker::new(Measure::Loss, &small, &few);
    walker.walk(walks, most_steps);
    let walked = walker.result()?;
    let seen = Depth::of_loss(walked.overall.value, small.capacity, few.mean()).value;
    let depth = estimate.asymptotic.plus(seen - ManySources::of(&small, &few).asymptotic.value);
    let error = walked.overall.error / walked.overall.value * (-seen).exp_m1() / (-depth.value).exp_m1();
    let overall = Loss::sampled(depth.loss(), depth.loss() * error.hypot(SCALING_ERROR));
    // A class's rate strays as far from its mean in both mixes, but that mean is smaller in the one.
    let share = |class: usize| {
        let swell = walked.by_class[class].value / walked.overall.value * small.capacity / few.mean();
        let thinning =
            f64::from(calls[class]) * sources[class].mean() / (f64::from(mix.calls[class]) * mix.sources[class].mean());
        if calls[class] > 0 { (1.0 + (swell - 1.0) * thinning) * mix.mean() / buffer.capacity } else { 0.0 }
    };
    let shares = (0..calls.len())
        .map(|class| if mix.classes().count() > 1 { share(class) } else { f64::from(calls[class] > 0) });
    (overall.error.is_finite() && depth.value * estimate.depth.value > 0.0)
        .then(|| TrueLoss::shared(overall, shares, Method::ScaledWalks))
}
