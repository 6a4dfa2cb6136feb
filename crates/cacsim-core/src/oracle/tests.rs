//! Properties that every oracle must have, and values known from elsewhere.

use proptest::prelude::*;

use super::rate_law::Overflow;
use super::*;
use crate::network::OracleChoice;
use crate::numeric::Seed;
use crate::traffic::{Class, Holding, Source};

const MBPS: f64 = 1e6 / 424.0;

/// The registry's closed forms, which are the oracles that take a `peak_cap`.
fn closed_forms() -> impl Iterator<Item = &'static str> {
    Oracles::built_in().map(|(name, _)| name).filter(|name| with_options(name, &[("peak_cap", "true")]).is_ok())
}

/// Those, and the oracles that set a fixed rate aside.
fn formulas() -> impl Iterator<Item = &'static str> {
    let allocates = |name: &&str| Oracles::default().named(name).unwrap().allocation(&video()).is_some();
    Oracles::built_in().map(|(name, _)| name).filter(allocates).chain(closed_forms())
}

pub fn buffer(capacity: f64, size: f64) -> Buffer {
    Buffer { capacity, size, servers: 1 }
}

pub fn video() -> Source {
    Source::on_off(10.0 * MBPS, 0.013, 0.117).unwrap()
}

pub fn voice() -> Source {
    Source::on_off(2.0 * MBPS, 0.065, 0.065).unwrap()
}

pub fn oc3() -> Buffer {
    buffer(150.0 * MBPS, 306.0)
}

/// The source of Courcoubetis et al., table I.
pub fn two_rate() -> Source {
    Source::on_off(2500.0, 0.05, 0.1).unwrap()
}

fn loss(name: &str, buffer: &Buffer, sources: &[Source], calls: &[u32]) -> f64 {
    Oracles::default().named(name).unwrap().loss(buffer, &Mix { sources, calls })
}

fn with_options(name: &str, options: &[(&str, &str)]) -> Result<NamedOracle, String> {
    let options = options.iter().map(|&(key, value)| (key.into(), vec![value.into()])).collect();
    Oracles::default().build(&OracleChoice { name: name.into(), options })
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found / expected - 1.0).abs() <= tolerance, "{found:e} is not within {tolerance} of {expected:e}");
}

fn any_source() -> impl Strategy<Value = Source> {
    (0..5u8, 100.0..3e4, 0.01..1.0, 0.01..3.0).prop_map(
        |(model, peak, burst, silence): (u8, f64, f64, f64)| match model {
            0 => Source::cbr(peak).unwrap(),
            1 => Source::mmpp(peak, peak / 20.0, burst, silence).unwrap(),
            2 => Source::poisson(peak, 0.0).unwrap(),
            _ => Source::on_off(peak, burst, silence).unwrap(),
        },
    )
}

fn any_mix() -> impl Strategy<Value = (Vec<Source>, Vec<u32>)> {
    prop::collection::vec((any_source(), 1..60u32), 1..4).prop_map(|classes| classes.into_iter().unzip())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, cases: 200, ..Default::default() })]

    #[test]
    fn loss_is_a_ratio_that_falls_with_capacity((sources, calls) in any_mix(), size in 0.0..5000.0f64) {
        let mix = Mix { sources: &sources, calls: &calls };
        for name in formulas() {
            let mut last = 1.0;
            for step in -2..=20 {
                let capacity = mix.mean() * 0.999 + f64::from(step) / 20.0 * (mix.peak() - mix.mean() * 0.999).min(mix.mean() * 5.0);
                let found = loss(name, &buffer(capacity, size), &sources, &calls);
                prop_assert!((0.0..=1.0).contains(&found), "{name}: {found}");
                prop_assert!(found <= last * (1.0 + 1e-9) || matches!(name, "p2" | "p7"), "{name}: {last} then {found}");
                last = found;
            }
            prop_assert_eq!(loss(name, &buffer(mix.peak(), size), &sources, &calls), 0.0);
        }
    }

    #[test]
    fn bandwidth_is_the_inverse_of_loss((sources, calls) in any_mix(), size in 1.0..2000.0f64, digits in 1.0..12.0f64) {
        let (mix, target) = (Mix { sources: &sources, calls: &calls }, 10f64.powf(-digits));
        for name in formulas() {
            let needed = bandwidth(&*Oracles::default().named(name).unwrap(), |c| buffer(c, size), &mix, target);
            let at = |capacity: f64| loss(name, &buffer(capacity, size), &sources, &calls);
            prop_assert!(at(needed * (1.0 - 1e-10)) > target * (1.0 - 1e-6), "{name} could do with less");
            for step in 0..40 {
                prop_assert!(at(needed + (mix.peak() - needed).max(0.0) * f64::from(step) / 40.0) <= target, "{name} needs more");
            }
        }
    }

    #[test]
    fn the_rate_law_agrees_with_enumeration(calls in prop::array::uniform3(0..5u32), capacity in 1.0..50.0f64) {
        let rows = [vec![-1.0, 1.0, 0.0], vec![0.0, -2.0, 2.0], vec![4.0, 0.0, -4.0]];
        let sources = [Source::markov(vec![3.5, 0.0, 1.25], &rows).unwrap(), Source::mmpp(7.0, 1.0, 1.0, 2.0).unwrap(), Source::on_off(3.0, 1.0, 1.0).unwrap()];
        let mut outcomes = vec![(0.0, 1.0)];
        for (source, _) in sources.iter().zip(calls).flat_map(|(source, n)| (0..n).map(move |i| (source, i))) {
            let states: Vec<_> = source.chain.rates.iter().zip(&source.chain.stationary).collect();
            outcomes = outcomes.iter().flat_map(|o| states.iter().map(|s| (o.0 + s.0, o.1 * s.1))).collect();
        }
        outcomes.retain(|o| o.0 > capacity);
        let overflow = Overflow::of(&Mix { sources: &sources, calls: &calls }, capacity);
        prop_assert!((overflow.probability - outcomes.iter().map(|o| o.1).sum::<f64>()).abs() < 1e-12);
        prop_assert!((overflow.excess - outcomes.iter().map(|o| o.1 * (o.0 - capacity)).sum::<f64>()).abs() < 1e-11);
    }

    #[test]
    fn slotted_loss_is_a_ratio_that_falls_with_capacity(calls in 1..40u32, poisson in 0..5u32, servers in 1..6u32, size in 1..40u32) {
        let sources = [Source::cbr(10.0).unwrap(), Source::poisson(10.0, 0.0).unwrap()];
        // The closed form is asymptotic in K, and needs room for a few slots' cells.
        for name in ["slotted", "slotted-exact"] {
            let mut last = 1.0;
            for step in 0..12 {
                let buffer = Buffer { capacity: 10.0 * f64::from(servers) * 1.5f64.powi(step), size: (size + 3 * servers).into(), servers };
                let found = loss(name, &buffer, &sources, &[calls, poisson]);
                prop_assert!((0.0..=last * (1.0 + 1e-9)).contains(&found), "{name}: {last} then {found}");
                last = found;
            }
        }
    }
}

#[test]
fn formulas_on_a_mix_with_constant_rate_calls() {
    let sources = [video(), voice(), Source::cbr(1.5 * MBPS).unwrap()];
    let expected = [
        ("ce", 0.247651),
        ("cg", 3.42091e-6),
        ("cdf1", 1.78587e-7),
        ("cdf2", 3.23496e-8),
        ("fbdcle", 2.70177e-7),
        ("ibdcle", 1.01248e-7),
        ("p3", 3.7047e-5),
        ("p7", 7.11568e-6),
    ];
    for (name, value) in expected {
        assert_close(loss(name, &oc3(), &sources, &[20, 30, 20]), value, 1e-5);
        assert_eq!(loss(name, &oc3(), &sources, &[100, 60, 0]), 1.0);
    }
}

#[test]
fn one_class_reduces_to_haghighats_equations() {
    let (calls, delta, f, x_over_r) = (350.0, 0.125, 50.0, 8.0);
    let p1 = f64::exp(-x_over_r * (1.0 + delta - calls * delta / f) / (1.0 - f / calls));
    let p2 = (1.0 + delta * (1.0 - calls / f)) * p1 / (1.0 - delta * (calls / f - 1.0) * p1);
    let p5 = calls * delta / (f * (delta + 1.0)) * p1;
    let sources = [Source::on_off(3.0 * MBPS, 1.0, 1.0 / delta).unwrap()];
    for (name, value) in [("p1", p1), ("p2", p2), ("p5", p5), ("p6", 0.00207194), ("p-corrected", 0.000262349)] {
        assert_close(loss(name, &buffer(150.0 * MBPS, 24.0 * MBPS), &sources, &[350]), value, 1e-5);
    }
}

#[test]
fn tails_keep_their_digits_with_100_000_calls() {
    use statrs::distribution::{Binomial, Discrete};
    let source = || Source::on_off(1000.0, 0.1, 0.9).unwrap();
    let link = buffer(11_100_500.0, 10.0);
    let exact: f64 = (11_101..13_000).map(|k| Binomial::new(0.1, 100_000).unwrap().ln_pmf(k).exp()).sum();
    assert!(exact < 1e-29);
    assert_close(loss("p3", &link, &[source()], &[100_000]), exact, 1e-7);
    // The same calls as four classes go by the saddle point.
    let split = loss("p3", &link, &[source(), source(), source(), source()], &[25_000; 4]);
    assert_close(split, exact, 1e-5);
    for name in closed_forms() {
        assert!((1e-300..=1.0).contains(&loss(name, &link, &[source()], &[100_000])), "{name}");
    }
}

#[test]
fn the_grid_errs_on_the_safe_side() {
    let sources = [1000.0, 1414.2, 1732.1, 2236.1].map(|peak| Source::on_off(peak, 0.1, 0.3).unwrap());
    let pmf = crate::numeric::CountLaw::binomial(100, 0.25).probabilities;
    let tail: Vec<f64> = (0..=101).map(|k| pmf[k..].iter().sum()).collect();
    let mut exact = 0.0;
    for (i, j, k) in (0..101 * 101 * 101).map(|n| (n % 101, n / 101 % 101, n / 10_201)) {
        let left = 260_000.03 - 1414.2 * i as f64 - 1732.1 * j as f64 - 2236.1 * k as f64;
        exact += pmf[i] * pmf[j] * pmf[k] * tail[((left / 1000.0).floor() + 1.0).clamp(0.0, 101.0) as usize];
    }
    let found = loss("p3", &buffer(260_000.03, 0.0), &sources, &[100; 4]);
    assert!((exact..exact * 1.02).contains(&found), "{found:e} for {exact:e}");
}

#[test]
fn the_peak_cap_can_be_lifted() {
    let mix = Mix { sources: &[video()], calls: &[15] };
    assert_eq!(with_options("cg", &[]).unwrap().oracle.loss(&oc3(), &mix), 0.0);
    let bare = with_options("cg", &[("peak_cap", "false")]).unwrap().oracle.loss(&oc3(), &mix);
    assert_close(bare, f64::exp(-135.0 * 135.0 / (2.0 * 135.0)) / std::f64::consts::TAU.sqrt(), 1e-9);
    assert!(with_options("cg", &[("peak_kap", "false")]).err().unwrap().contains("peak_cap"));
}

#[test]
fn an_mmpp_counts_the_correlation_of_its_gaps() {
    let sources = [Source::mmpp(10.0 * MBPS, 0.5 * MBPS, 0.013, 0.234).unwrap()];
    assert_eq!((1..200).take_while(|&n| loss("cdf2", &oc3(), &sources, &[n]) <= 1e-4).count(), 86);
}

#[test]
fn the_slotted_closed_form_meets_the_balance_equations() {
    let sources = |rate| [Source::cbr(rate).unwrap(), Source::poisson(rate, 0.0).unwrap()];
    let link = |size, servers| Buffer { capacity: 400.0, size, servers };
    assert_close(loss("slotted-exact", &link(30.0, 4), &sources(5.0), &[16, 0]), 1.16837e-39, 1e-5);
    assert_close(loss("slotted", &link(30.0, 4), &sources(5.0), &[0, 16]), 1.20612e-32, 1e-5);
    for (rate, servers, calls) in [(15.0, 4, [16, 0]), (15.0, 1, [9, 9]), (45.0, 8, [7, 1]), (5.0, 32, [40, 30])] {
        let [exact, closed] =
            ["slotted-exact", "slotted"].map(|name| loss(name, &link(150.0, servers), &sources(rate), &calls));
        assert_close(closed, exact, 1e-3);
    }
    assert_close(loss("slotted-exact", &link(5000.0, 4), &sources(50.0), &[0, 16]), 0.5, 1e-9);
}

fn minos_prediction(name: &str, options: &[(&str, &str)], calls: u32, seconds: f64) -> WatchedBuffer {
    let holding = Holding::Exponential { mean: 1.0 };
    let class = Class {
        name: "x".into(),
        source: two_rate(),
        actual: two_rate(),
        guarantee: 1e-6,
        holding,
        bidirectional: false,
        worth: 1.0,
        max_delay: None,
        priority: 0,
        retry: None,
        population: None,
    };
    let oracle = with_options(name, options).unwrap().oracle;
    let mut monitor = WatchedBuffer::new(oracle.measurement(), &buffer(15_000.0, 1800.0), &[class], Seed(3));
    (0..calls).for_each(|_| monitor.add(0));
    monitor.advance(seconds);
    monitor
}

#[test]
fn minos_predicts_the_next_call_within_a_factor_of_three() {
    for name in ["minos", "minos-kl"] {
        let monitor = minos_prediction(name, &[], 14, 20_000.0);
        let truth = |calls| loss("fluid", &buffer(15_000.0, 1800.0), &[two_rate()], &[calls]);
        assert!((monitor.loss_with(0).unwrap() / truth(15)).ln().abs() < 3f64.ln(), "{name}");
        assert!((monitor.loss().unwrap() / truth(14)).ln().abs() < 3f64.ln(), "{name}");
    }
}

#[test]
fn no_loss_seen_is_no_evidence() {
    assert_eq!(minos_prediction("minos", &[], 12, 1.0).loss_with(0), None);
    assert_eq!(minos_prediction("minos", &[], 5, 1000.0).loss_with(0), None);
}

#[test]
fn memory_keeps_each_mix_or_fades() {
    for (memory, remembers) in [("per-mix", true), ("60 s", false)] {
        let mut monitor = minos_prediction("minos", &[("memory", memory)], 15, 500.0);
        let before = monitor.loss_with(0);
        assert!(before.is_some());
        (0..12).for_each(|_| monitor.remove(0));
        monitor.advance(1000.0);
        (0..12).for_each(|_| monitor.add(0));
        assert_eq!(monitor.loss_with(0), before.filter(|_| remembers));
    }
}

#[test]
fn no_capacity_is_enough_for_an_oracle_that_gives_no_number() {
    struct Broken;
    impl LossOracle for Broken {
        fn loss(&self, _: &Buffer, _: &Mix) -> f64 {
            f64::NAN
        }
    }
    let mix = Mix { sources: &[video()], calls: &[5] };
    assert_eq!(bandwidth(&added::Added(Broken), |c| buffer(c, 306.0), &mix, 1e-6), f64::INFINITY);
}
