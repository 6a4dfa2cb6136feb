//! The eigenvectors and the walks test each other, and a plain forward simulation tests both.

use super::*;
use crate::numeric::{Seed, exponential, pick};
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
        assert_close(eigen::solve(Measure::Loss, &link, &mix, 9).unwrap().loss, loss, 1e-9);
        assert_close(eigen::solve(Measure::Tail, &link, &mix, 9).unwrap().loss, rho * 2500.0 / 1200.0 * decay, 1e-9);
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
            assert!(walked.error < 0.1 * walked.loss, "{calls:?} {measure:?}: {walked:?}");
            assert!(
                (walked.loss - solved.loss).abs() < 4.0 * walked.error,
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
            result.by_class.iter().zip(&simulated).for_each(|(&found, &expected)| assert_close(found, expected, 0.04));
        }
    }
}

#[test]
fn values_of_an_independent_solver() {
    let deep = buffer(15_000.0, 1800.0);
    let loss = |link: &Buffer, sources: &[Source], calls: &[u32]| {
        to_precision(Measure::Loss, link, &Mix { sources, calls }, 0.03)
    };
    assert_close(loss(&deep, &[two_rate()], &[13]).loss, 2.90208e-7, 1e-5);
    assert_close(loss(&deep, &[four_rate()], &[9]).loss, 5.08662e-8, 1e-4);
    let large = loss(&oc3(), &[video(), voice()], &[25, 30]);
    assert_eq!(large.method, Method::Walks);
    assert_close(large.loss, 6.3637e-10, 0.06);
}

#[test]
fn admission_errs_on_the_safe_side() {
    let (oracle, sources) = (Fluid { measure: Measure::Loss, precision: 0.03 }, [video(), voice()]);
    for calls in (12..=19).flat_map(|x| [[x, 12], [x, 16]]) {
        let (link, mix) = (oc3().with_capacity(oc3().capacity * 0.61), Mix { sources: &sources, calls: &calls });
        let truth = eigen::solve(Measure::Loss, &link, &mix, MOST_STATES).unwrap().loss;
        assert!(quick_bound(&link, &mix) >= truth);
        assert!((truth..1.5 * truth).contains(&oracle.loss_for_admission(&link, &mix, &[truth])), "{calls:?}");
        assert!(oracle.loss_for_admission(&link, &mix, &[1e-2]) >= truth, "{calls:?}");
    }
}

#[test]
fn a_huge_mix_is_walked() {
    let mix = Mix { sources: &[video(), voice()], calls: &[50_000, 50_000] };
    let link = buffer(mix.mean() + 5.0 * mix.variance().sqrt(), 306.0);
    let (found, bufferless) = (true_loss(&link, &mix, 2), bound(Measure::Loss, &link, &mix).loss);
    assert!(
        found.method == Method::Walks && (0.3 * bufferless..1.1 * bufferless).contains(&found.loss),
        "{found:?} {bufferless}"
    );
}
