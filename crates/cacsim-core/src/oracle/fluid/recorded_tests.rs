//! The loss of mixes with recordings, against a plain forward simulation and against formulas.

use rand::RngExt;

use super::bufferless::quick_bound;
use super::solver::HIGHEST_EFFORT;
use super::trace_bounds::chance_of_overflow;
use super::true_loss;
use crate::numeric::{Rng, Seed, exponential};
use crate::oracle::tests::{assert_close, buffer};
use crate::oracle::{Buffer, Method, Mix};
use crate::stats::mean_and_error;
use crate::traffic::Source;

/// The loss of each class with its standard error. Every round draws new phases, and plays a while to settle.
fn forward(link: &Buffer, mix: &Mix, rounds: usize, rng: &mut Rng) -> Vec<(f64, f64)> {
    let period = mix.classes().filter_map(|(source, _)| Some(source.recording()?.period())).fold(0.0, f64::max);
    let mut ratios = vec![Vec::new(); mix.calls.len()];
    for _ in 0..rounds {
        // The class, the frame or state, and when that ends.
        let mut calls: Vec<(usize, usize, f64)> = Vec::new();
        for class in (0..mix.calls.len()).flat_map(|class| vec![class; mix.calls[class] as usize]) {
            let (place, left) = mix.sources[class].recording().map_or((0, 0.0), |trace| trace.cue(rng));
            calls.push((class, place, if mix.sources[class].is_steady() { f64::INFINITY } else { left }));
        }
        let rate_of = |&(class, place, _): &(usize, usize, f64)| {
            mix.sources[class]
                .recording()
                .map_or_else(|| mix.sources[class].chain.rates[place], |trace| trace.rates[place])
        };
        // In overload, an empty buffer may take many periods to fill.
        let settled = if mix.mean() > link.capacity { link.size } else { 0.0 };
        let (mut now, mut level, mut lost) = (0.0, settled, vec![0.0; mix.calls.len()]);
        for (end, counts) in [(period, false), (2.0 * period, true)] {
            while now < end {
                let next = (0..calls.len()).min_by(|&a, &b| calls[a].2.total_cmp(&calls[b].2)).unwrap();
                let (until, rate) = (calls[next].2.min(end), calls.iter().map(rate_of).sum::<f64>());
                level += (rate - link.capacity) * (until - now);
                for call in calls.iter().filter(|_| counts && level > link.size) {
                    lost[call.0] += (level - link.size) * rate_of(call) / rate;
                }
                (now, level) = (until, level.clamp(0.0, link.size));
                let (class, place, ends) = &mut calls[next];
                match mix.sources[*class].recording() {
                    _ if *ends > now => {}
                    Some(trace) => (*place, *ends) = (trace.after(*place), now + trace.duration(trace.after(*place))),
                    None => {
                        *place = 1 - *place;
                        *ends = now - exponential(rng) / mix.sources[*class].chain.generator[(*place, *place)];
                    }
                }
            }
        }
        for (class, lost) in lost.into_iter().enumerate() {
            ratios[class].push(lost / period / f64::from(mix.calls[class]) / mix.sources[class].mean());
        }
    }
    ratios.iter().map(|ratios| mean_and_error(ratios)).collect()
}

/// Scenes, groups of pictures, uneven times and rare large frames, each at random.
fn random_trace(rng: &mut Rng) -> Source {
    let mut between = |low: f64, high: f64| low * (high / low).powf(rng.random());
    let (frames, scene, group) =
        (between(30.0, 1500.0) as usize, between(1.0, 100.0) as usize, between(1.0, 13.0) as usize);
    let (spread, large, is_uneven) = (between(1.01, 6.0), between(1.0, 300.0), between(0.3, 1.5) > 1.0);
    let (mut level, mut sizes) = (1.0, Vec::new());
    for frame in 0..frames {
        level = if frame % scene == 0 { between(1.0, spread) } else { level };
        let size = 100.0 * level * between(1.0, 1.5) * if frame % group == 0 { 3.0 } else { 1.0 };
        sizes.push((size, if is_uneven { between(0.005, 0.1) } else { 0.04 }));
    }
    sizes[frames / 2].0 *= large;
    sizes[frames / 3].0 *= large.sqrt();
    Source::trace(&sizes).unwrap()
}

#[test]
fn replay_agrees_with_a_forward_simulation_on_random_mixes() {
    compare_with_forward(0..30);
}

#[test]
#[ignore = "it takes minutes"]
fn replay_agrees_on_many_more() {
    compare_with_forward(30..2000);
}

fn compare_with_forward(seeds: std::ops::Range<u64>) {
    let trials = seeds.clone().count();
    let (mut compared, mut bounded) = (0, 0);
    for trial in seeds {
        let mut rng = Seed(trial).rng();
        let other = match trial % 4 {
            0 => Source::on_off(rng.random_range(5e3..5e4), 0.05, 0.2).unwrap(),
            1 => random_trace(&mut rng),
            _ => Source::cbr(3000.0).unwrap(),
        };
        let (sources, calls) = ([random_trace(&mut rng), other], [rng.random_range(1..7), rng.random_range(1..4)]);
        let mix = Mix { sources: &sources, calls: &calls };
        let capacity = mix.mean() * (0.97 + 2.0 * rng.random::<f64>().powi(2));
        let link = buffer(capacity, capacity * 10f64.powf(rng.random_range(-3.0..0.0)));
        let (found, simulated) = (true_loss(&link, &mix, 1), forward(&link, &mix, 200, &mut rng));
        bounded += usize::from(found.overall.known().is_nan());
        let most = quick_bound(&link, &mix).min(chance_of_overflow(&link, &mix) * (mix.peak() / mix.mean()));
        assert!(found.overall.low(4.0) <= most, "{trial}: {found:?} is above the bound {most}");
        for (own, &(mean, error)) in found.by_class.iter().zip(&simulated) {
            assert!(mean - 5.0 * error <= own.high(5.0) * 1.001 + 1e-12, "{trial}: {own:?} is below {mean} ± {error}");
            // A few overflows show neither their mean nor their spread.
            if error < 0.15 * mean {
                assert!(own.low(5.0) <= 1.001 * mean + 5.0 * error, "{trial}: {own:?} is above {mean} ± {error}");
                compared += 1;
            }
        }
    }
    assert!(compared > trials && bounded < trials / 10, "{compared} compared, {bounded} bounded");
}

/// Where only k large frames together pass the capacity, a link without a buffer loses a binomial tail.
#[test]
fn rare_large_frames_that_must_coincide_are_found() {
    let mut frames = vec![(10.0, 1.0); 20_000];
    frames[7].0 = 1000.0;
    let (sources, chance) = ([Source::trace(&frames).unwrap()], 1.0 / 20_000f64);
    for (together, ways) in [(1, 6.0), (2, 15.0), (3, 20.0), (6, 1.0)] {
        let mix = Mix { sources: &sources, calls: &[6] };
        let link = buffer(60.0 + 990.0 * f64::from(together) - 300.0, 0.0);
        assert_close(true_loss(&link, &mix, 2).overall.value, ways * chance.powi(together) * 300.0 / mix.mean(), 0.05);
    }
}

/// Two periodic calls overflow only if their bursts overlap by more than the buffer takes, which is a triangle's area.
#[test]
fn periodic_calls_lose_by_their_overlap_and_nothing_where_the_worst_phases_fit() {
    let sources = [Source::periodic(1000.0, 0.1, 0.9).unwrap()];
    let mix = Mix { sources: &sources, calls: &[2] };
    for size in [10.0, 50.0, 99.0] {
        let lost = 1000.0 * (0.1 - size / 1000.0f64).powi(2);
        assert_close(true_loss(&buffer(1000.0, size), &mix, HIGHEST_EFFORT).overall.value, lost / 200.0, 0.06);
    }
    let safe = true_loss(&buffer(1000.0, 100.0), &mix, 0);
    assert!(safe.overall.high(4.0) == 0.0 && safe.methods == Method::Exact.into());
}

/// A recording that hardly varies is as good as a steady call, so eigenvectors give the loss.
#[test]
fn markov_calls_beside_a_recording_are_tilted_too() {
    let (flat, bursty) =
        (Source::trace(&[(99.9, 0.04), (100.1, 0.04)]).unwrap(), Source::on_off(1e4, 0.02, 0.18).unwrap());
    let [recorded, steady] = [flat, Source::cbr(2500.0).unwrap()].map(|first| [first, bursty.clone()]);
    for (capacity, size) in [(1.3e5, 10.0), (1.2e5, 300.0), (6e4, 5000.0)] {
        let [found, exact] = [&recorded, &steady]
            .map(|sources| true_loss(&buffer(capacity, size), &Mix { sources, calls: &[2, 30] }, 2));
        assert!(exact.overall.value < 1e-5 && found.methods == Method::Replay.into(), "{exact:?} {found:?}");
        assert_close(found.overall.value, exact.overall.value, 0.15);
    }
}
