//! The eigenvectors and the walks test each other, and a plain forward simulation tests both.

use super::importance_sampling::{Measure, Walker};
use super::oracle::Fluid;
use super::solver::{MOST_STATES, MOST_STEPS, to_precision};
use super::*;
use crate::numeric::{Seed, exponential, pick};
use crate::oracle::Oracle;
use crate::oracle::loss::Method;
use crate::oracle::many_sources::ManySources;
use crate::oracle::tests::{assert_close, buffer, oc3, two_rate, video, voice};
use crate::traffic::Source;

fn four_rate() -> Source {
    let rows = [[-10.0, 10.0, 0.0, 0.0], [20.0, -30.0, 10.0, 0.0], [0.0, 30.0, -40.0, 10.0], [0.0, 0.0, 40.0, -40.0]];
    Source::markov(vec![0.0, 2000.0, 3000.0, 4000.0], &rows.map(Vec::from)).unwrap()
}

fn walked(measure: Measure, buffer: &Buffer, mix: &Mix, walks: u64) -> TrueLoss {
    let mut walker = Walker::new(measure, buffer, mix);
    assert!(walker.walk(walks, MOST_STEPS));
    walker.result().unwrap()
}

/// The loss of each class's cells, with every source followed on its own.
fn forward(buffer: &Buffer, mix: &Mix, transitions: u32) -> Vec<f64> {
    let mut rng = Seed(5).rng();
    let mut calls: Vec<(usize, usize)> =
        (0..mix.calls.len()).flat_map(|class| vec![(class, 0); mix.calls[class] as usize]).collect();
    let (mut level, mut lost, mut sent) = (0.0, vec![0.0; mix.calls.len()], vec![0.0; mix.calls.len()]);
    for _ in 0..transitions {
        let chain = |class: usize| &mix.sources[class].chain;
        let leaving: Vec<f64> = calls.iter().map(|&(class, state)| -chain(class).generator[(state, state)]).collect();
        let total: f64 = leaving.iter().sum();
        let time = exponential(&mut rng) / total;
        let rate: f64 = calls.iter().map(|&(class, state)| chain(class).rates[state]).sum();
        level += (rate - buffer.capacity) * time;
        for &(class, state) in calls.iter().filter(|_| rate > 0.0) {
            sent[class] += chain(class).rates[state] * time;
            lost[class] += f64::max(level - buffer.size, 0.0) * chain(class).rates[state] / rate;
        }
        level = level.clamp(0.0, buffer.size);
        let moving = pick(&leaving, total, &mut rng);
        let (class, state) = calls[moving];
        let row: Vec<f64> = chain(class).generator.row(state).iter().map(|q| q.max(0.0)).collect();
        calls[moving].1 = pick(&row, leaving[moving], &mut rng);
    }
    lost.iter().zip(sent).map(|(lost, sent)| lost / sent).collect()
}

#[test]
fn one_source_has_a_closed_form() {
    let mix = Mix { sources: &[two_rate()], calls: &[1] };
    for size in [0.0, 40.0, 1500.0] {
        let link = buffer(1200.0, size);
        // Haghighat's (4) and (13) are exact for one source, the first as a share of the cells in excess.
        let (rho, decay) = (1.0 / 3.0, (-size * (20.0 / 1300.0 - 10.0 / 1200.0)).exp());
        let (beta1, beta2) = ((1.0 - rho * 2500.0 / 1200.0) / (1.0 - rho), rho * (2500.0 / 1200.0 - 1.0) / (1.0 - rho));
        let loss = beta1 * decay / (1.0 - beta2 * decay) * 1300.0 / 2500.0;
        assert_close(eigen::solve(Measure::Loss, &link, &mix, 9).unwrap().overall.value, loss, 1e-9);
        assert_close(
            eigen::solve(Measure::Tail, &link, &mix, 9).unwrap().overall.value,
            rho * 2500.0 / 1200.0 * decay,
            1e-9,
        );
    }
}

#[test]
fn walks_agree_with_eigenvectors() {
    let (deep, cbr) = (buffer(15_000.0, 1800.0), Source::cbr(3000.0).unwrap());
    let cases = [
        (deep, vec![two_rate()], vec![11]),
        (deep, vec![two_rate()], vec![13]),
        (deep, vec![two_rate()], vec![18]),
        (deep, vec![two_rate()], vec![21]),
        (deep, vec![four_rate()], vec![9]),
        (oc3(), vec![video()], vec![22]),
        (oc3(), vec![video(), voice(), cbr], vec![14, 20, 12]),
    ];
    for (link, sources, calls) in &cases {
        let mix = Mix { sources, calls };
        for measure in
            [Measure::Loss, Measure::Tail].into_iter().filter(|&m| m == Measure::Loss || !mix.overloads(link.capacity))
        {
            let (solved, walked) =
                (eigen::solve(measure, link, &mix, MOST_STATES).unwrap(), walked(measure, link, &mix, 40_000));
            assert!(walked.overall.error < 0.1 * walked.overall.value, "{calls:?} {measure:?}: {walked:?}");
            assert!(
                (walked.overall.value - solved.overall.value).abs() < 4.0 * walked.overall.error,
                "{calls:?} {measure:?}: {walked:?} for {solved:?}"
            );
        }
    }
}

#[test]
fn a_forward_simulation_agrees_with_both() {
    let cycle = Source::markov(
        vec![0.0, 4000.0, 1000.0],
        &[vec![-9.0, 9.0, 0.0], vec![0.0, -30.0, 30.0], vec![15.0, 0.0, -15.0]],
    );
    let link = buffer(7000.0, 150.0);
    for (other, reversible) in [(four_rate(), true), (cycle.unwrap(), false)] {
        let mix = Mix { sources: &[two_rate(), other], calls: &[3, 3] };
        let solved = eigen::solve(Measure::Loss, &link, &mix, MOST_STATES);
        assert_eq!(solved.is_some(), reversible);
        let simulated = forward(&link, &mix, 2_000_000);
        for result in solved.into_iter().chain([walked(Measure::Loss, &link, &mix, 200_000)]) {
            result
                .by_class
                .iter()
                .zip(&simulated)
                .for_each(|(&found, &expected)| assert_close(found.value, expected, 0.04));
        }
    }
}

#[test]
fn values_of_an_independent_solver() {
    let deep = buffer(15_000.0, 1800.0);
    let loss = |link: &Buffer, sources: &[Source], calls: &[u32]| {
        to_precision(Measure::Loss, link, &Mix { sources, calls }, 0.03)
    };
    assert_close(loss(&deep, &[two_rate()], &[13]).overall.value, 2.90208e-7, 1e-5);
    assert_close(loss(&deep, &[four_rate()], &[9]).overall.value, 5.08662e-8, 1e-4);
    let large = loss(&oc3(), &[video(), voice()], &[25, 30]);
    assert_eq!(large.methods, Method::Walks.into());
    assert_close(large.overall.value, 6.3637e-10, 0.06);
}

#[test]
fn admission_errs_on_the_safe_side() {
    let (oracle, sources) = (
        Fluid { measure: Measure::Loss, precision: 0.03, by_class: false, lattice: Default::default() },
        [video(), voice()],
    );
    for calls in (12..=19).flat_map(|x| [[x, 12], [x, 16]]) {
        let (link, mix) = (oc3().with_capacity(oc3().capacity * 0.61), Mix { sources: &sources, calls: &calls });
        let truth = eigen::solve(Measure::Loss, &link, &mix, MOST_STATES).unwrap().overall.value;
        assert!(quick_bound(&link, &mix) >= truth);
        assert!((truth..1.5 * truth).contains(&oracle.loss_for_admission(&link, &mix, &[truth])), "{calls:?}");
        // Far from any guarantee, it is an estimate and no bound.
        assert!((0.5..2.0).contains(&(oracle.loss_for_admission(&link, &mix, &[1e-2]) / truth)), "{calls:?}");
    }
}

#[test]
fn a_huge_mix_is_walked() {
    let mix = Mix { sources: &[video(), voice()], calls: &[50_000, 50_000] };
    let link = buffer(mix.mean() + 5.0 * mix.variance().sqrt(), 306.0);
    let (found, bufferless) = (true_loss(&link, &mix, 2), ManySources::of(&link, &mix).bufferless);
    assert!(
        found.methods == Method::Walks.into() && (0.3 * bufferless..1.1 * bufferless).contains(&found.overall.value),
        "{found:?} {bufferless}"
    );
}

/// A third of the way to the peak, in the middle, and at nearly full load; each at a shallow and a deep buffer.
#[test]
fn scaled_walks_agree_with_eigenvectors() {
    let (sources, calls) = ([Source::on_off(151.0, 0.352, 0.65).unwrap()], [480]);
    let mix = Mix { sources: &sources, calls: &calls };
    for (deviations, size) in [(4.0, 50.0), (2.0, 2e3), (0.5, 2e4), (0.02, 1e3), (0.02, 2e5), (-0.05, 5e3)] {
        let link = buffer(mix.mean() + deviations * mix.variance().sqrt(), size);
        let truth = eigen::solve(Measure::Loss, &link, &mix, MOST_STATES).unwrap().overall.value;
        let found = scaled::scaled(Measure::Loss, &link, &mix, 8192, MOST_STEPS);
        assert_eq!(found.methods, Method::ScaledWalks.into());
        assert!(
            (found.overall.value - truth).abs() < 2.0 * found.overall.error,
            "{deviations} {size}: {found:?} for {truth:e}"
        );
        assert!(found.overall.error < 0.12 * truth);
    }
}

#[test]
fn scaled_walks_agree_with_whole_ones_on_each_class() {
    let mix = Mix { sources: &[voice(), Source::on_off(1e5, 0.1, 2.0).unwrap()], calls: &[3000, 4] };
    let link = buffer(mix.mean() + 3.0 * mix.variance().sqrt(), 5000.0);
    let (whole, found) =
        (walked(Measure::Loss, &link, &mix, 8192), scaled::scaled(Measure::Loss, &link, &mix, 8192, MOST_STEPS));
    assert!(whole.by_class[1].value > 3.0 * whole.by_class[0].value);
    whole.by_class.iter().zip(found.by_class).for_each(|(whole, found)| assert_close(found.value, whole.value, 0.2));
}

/// Mixes of one or two classes, from a few calls to hundreds, from no buffer to a deep one, and up to overload.
pub fn random_mix(rng: &mut crate::numeric::Rng) -> (Vec<Source>, Vec<u32>, Buffer) {
    use rand::RngExt;
    let mut between = |low: f64, high: f64| low * (high / low).powf(rng.random());
    let classes = between(1.2, 3.0) as usize;
    let source = |_| {
        let (peak, burst, activity) = (between(1e3, 3e4), between(0.005, 0.3), between(0.03, 0.7));
        Source::on_off(peak, burst, burst * (1.0 - activity) / activity).unwrap()
    };
    let sources: Vec<Source> = (0..classes).map(source).collect();
    let calls: Vec<u32> = (0..classes).map(|_| between(2.0, if classes == 1 { 120.0 } else { 14.0 }) as u32).collect();
    let mix = Mix { sources: &sources, calls: &calls };
    let capacity = mix.mean() + (mix.peak() - mix.mean()) * (between(0.1, 1.0) - 0.11);
    let link = buffer(capacity.max(0.9 * mix.mean()), sources[0].burst_cells() * between(0.02, 30.0));
    (sources, calls, link)
}

#[test]
fn many_sources_is_near_the_exact_loss_on_mixes_that_it_was_not_fitted_to() {
    let (mut rng, mut ratios) = (Seed(12).rng(), Vec::new());
    while ratios.len() < 300 {
        let (sources, calls, link) = random_mix(&mut rng);
        let mix = Mix { sources: &sources, calls: &calls };
        let truth = eigen::solve(Measure::Loss, &link, &mix, MOST_STATES).map(|truth| truth.overall.value);
        ratios.extend(truth.filter(|&truth| truth > 1e-12).map(|truth| ManySources::of(&link, &mix).loss() / truth));
    }
    ratios.sort_by(f64::total_cmp);
    assert!(ratios[0] > 0.2 && ratios[7] > 0.5 && ratios[292] < 2.0 && ratios[299] < 5.0, "{ratios:?}");
}

#[test]
fn a_loss_taken_from_the_lattice_holds_the_mixs_own() {
    use rand::RngExt;
    let (mut rng, lattice, mut gaps) = (Seed(5).rng(), lattice::Lattice::default(), Vec::new());
    while gaps.len() < 120 {
        let (sources, _, _) = random_mix(&mut rng);
        let calls: Vec<u32> = sources.iter().map(|_| rng.random_range(5..80)).collect();
        let mix = Mix { sources: &sources, calls: &calls };
        let link = buffer(
            mix.mean() + rng.random_range(3.5..6.0) * mix.variance().sqrt(),
            sources[0].burst_cells() * rng.random_range(0.05..3.0),
        );
        let Some(shared) = lattice.loss(&link, &mix, 2) else { continue };
        let own = solver::with_effort(Measure::Loss, &link, &mix, 2);
        let pairs = shared.by_class.iter().zip(&own.by_class).chain([(&shared.overall, &own.overall)]);
        gaps.extend(pairs.map(|(shared, own)| own.low(2.0) / shared.high(3.0)));
    }
    // It always holds the loss, and is mostly close. A rare class's own error can be as large as its loss.
    gaps.sort_by(f64::total_cmp);
    assert!(gaps.iter().all(|&gap| gap <= 1.0) && gaps[gaps.len() / 2] > 0.6, "{gaps:?}");
}
