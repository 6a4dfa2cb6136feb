//! Which method finds the true loss of a mix with recordings. No formula is known to hold for every recording, so where
//! none of these finds it, all that is given is the range that it must lie in.

use super::bufferless::{most_share, quick_bound};
use super::replay::TraceReplay;
use super::trace_bounds::{chance_of_overflow, never_empties, never_overflows};
use crate::oracle::loss::{Loss, Method, TrueLoss};
use crate::oracle::{Buffer, Methods, Mix};
use crate::traffic::Source;

/// The first walks are so many for each that a mix of Markov sources would get, and may grow to so many times that.
const WALKS_FACTOR: u64 = 16;
const MOST_GROWTH: u64 = 16;

/// `walks` are those that it starts with, and `is_enough` judges the result of those so far.
pub fn loss(buffer: &Buffer, mix: &Mix, walks: u64, most_steps: u64, is_enough: impl Fn(Loss) -> bool) -> TrueLoss {
    if let Some(exact) = of_one_call(buffer, mix) {
        return exact;
    } else if never_overflows(buffer, mix) {
        return TrueLoss::shared(Loss::default(), mix.calls.iter().map(|_| 0.0), Method::Exact);
    } else if mix.classes().count() == 1 && never_empties(buffer, mix) {
        let loss = Loss::sampled(1.0 - buffer.capacity / mix.mean(), 0.0);
        let by_class = mix.calls.iter().map(|&calls| if calls > 0 { loss } else { Loss::default() }).collect();
        return TrueLoss { overall: loss, by_class, methods: Method::Exact.into() };
    }
    let (mut replay, all, first) = (TraceReplay::new(buffer, mix), mix.calls.len(), WALKS_FACTOR * walks);
    let mut walks = first;
    while replay.walk(walks, most_steps) {
        let lacks_evidence = (0..=all).any(|class| mix.calls.get(class) != Some(&0) && !replay.has_evidence(class));
        let is_known = replay.has_evidence(all);
        if (!lacks_evidence || walks >= MOST_GROWTH * first) && (!is_known || is_enough(replay.loss(all))) {
            break;
        }
        walks += walks / 2;
    }
    let (overall, method) = if replay.has_evidence(all) {
        (replay.loss(all), Method::Replay)
    } else {
        let most = chance_of_overflow(buffer, mix) * (mix.peak() - buffer.capacity) / mix.mean();
        (
            Loss::bounded(
                replay.loss(all).value,
                [1.0 - buffer.capacity / mix.mean(), most.min(quick_bound(buffer, mix))],
            ),
            Method::Bounds,
        )
    };
    let own = |(class, source): (usize, &Source)| match mix.calls[class] {
        0 => Loss::default(),
        _ if mix.classes().count() == 1 => overall,
        _ if replay.has_evidence(class) => replay.loss(class),
        _ => Loss::bounded(replay.loss(class).value, [0.0, overall.high(4.0) * most_share(buffer, mix, source)]),
    };
    let by_class: Vec<Loss> = mix.sources.iter().enumerate().map(own).collect();
    let is_short = (0..all).any(|class| mix.calls[class] > 0 && !replay.has_evidence(class));
    TrueLoss {
        overall,
        by_class,
        methods: if is_short { Methods::from(method).and(Method::Bounds) } else { method.into() },
    }
}

/// One recorded call, beside any steady ones, is played frame by frame.
fn of_one_call(buffer: &Buffer, mix: &Mix) -> Option<TrueLoss> {
    let mut varying = mix.classes().filter(|(source, _)| !source.is_steady());
    let (Some((source, 1)), None) = (varying.next(), varying.next()) else { return None };
    let (trace, steady) = (source.recording()?, mix.steady_rate());
    let (mut own, mut others) = (0.0, 0.0);
    for ((_, lost), rate) in trace.queue(buffer.capacity - steady, buffer.size).zip(&trace.rates) {
        // A queue that just reaches the top must not lose its rounding error.
        if lost > 1e-9 * buffer.size {
            (own, others) = (own + lost * rate / (rate + steady), others + lost * steady / (rate + steady));
        }
    }
    let ratio = |lost: f64, rate: f64| Loss::sampled(lost / trace.period() / rate, 0.0);
    let of_class = |(class, &calls): (&Source, &u32)| match calls {
        0 => Loss::default(),
        _ if class.is_steady() => ratio(others, steady),
        _ => ratio(own, source.mean()),
    };
    let by_class = mix.sources.iter().zip(mix.calls).map(of_class).collect();
    Some(TrueLoss { overall: ratio(own + others, mix.mean()), by_class, methods: Method::Exact.into() })
}
