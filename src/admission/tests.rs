//! The fast check against a plain one that rechecks every call.

use std::sync::Arc;

use proptest::prelude::*;
use rand::RngExt;

use super::*;
use crate::ids::{ChannelId, ClassId, PathId};
use crate::network::{Direction, Link, Node, Over, Overlay, PathRule, Topology};
use crate::numeric::{Rng, Seed};
use crate::oracle::{Buffer, LossOracle, Mix, Oracle, Oracles};
use crate::traffic::{Class, Demands, Holding, Source};
use crate::units::{BufferSize, CellSize, Rate};

/// Jumps about from mix to mix, so that departures often break guarantees.
struct Erratic;

impl LossOracle for Erratic {
    fn loss(&self, _: &Buffer, mix: &Mix) -> f64 {
        let noise = mix.calls.iter().fold(Seed(0), |seed, &n| seed.with(n.into())).rng().random::<f64>();
        10f64.powf(-9.0 + 3.0 * noise + mix.sum(|_| 0.3))
    }
}

/// The same, with a loss for each class that has nothing to do with the others'.
struct Partial;

impl LossOracle for Partial {
    fn loss(&self, buffer: &Buffer, mix: &Mix) -> f64 {
        Erratic.loss(buffer, mix).min(1.0)
    }
}

impl Oracle for Partial {
    fn is_by_class(&self) -> bool {
        true
    }

    fn class_losses(&self, buffer: &Buffer, mix: &Mix, _: &[f64]) -> Vec<f64> {
        let (overall, mut rng) = (self.loss(buffer, mix), Seed(mix.mean().to_bits()).rng());
        mix.calls.iter().map(|&calls| f64::from(calls > 0) * overall * rng.random::<f64>().powi(3)).collect()
    }
}

fn random_setup(rng: &mut Rng, oracles: &[&str], rule: Rule) -> Setup {
    let n = rng.random_range(3..8);
    let link = |from: usize| Link {
        name: String::new(),
        from: from % n,
        to: (from + if from < n { 1 } else { rng.random_range(1..n) }) % n,
        direction: [Direction::Duplex, Direction::Duplex, Direction::Shared, Direction::OneWay][rng.random_range(0..4)],
        capacity: Some(Rate::CellsPerSecond([60_000.0, 100_000.0][rng.random_range(0..2)])),
        buffer: Some(BufferSize::Cells(300.0)),
        servers: 1,
        length: None,
        oracle: None,
    };
    let nodes = vec![Node { name: String::new(), position: None, weight: None }; n];
    let topology = Topology { links: (0..n + 3).map(link).collect(), nodes, ..Topology::default() };
    let sources = [
        Source::on_off(20_000.0, 0.013, 0.117).unwrap(),
        Source::on_off(5_000.0, 0.06, 0.06).unwrap(),
        Source::cbr(3_000.0).unwrap(),
    ];
    let classes = sources.map(|source| Class {
        name: String::new(),
        actual: source.clone(),
        source,
        guarantee: [1e-3, 1e-5, 1e-6][rng.random_range(0..3)],
        holding: Holding::Exponential { mean: 1.0 },
        bidirectional: rng.random_bool(0.25),
        worth: 1.0,
    });
    let n = n as u32;
    let entries = (0..n * n * 3)
        .map(|i| (i / 3 / n, i / 3 % n, ClassId::new(i as usize % 3), 1.0))
        .filter(|entry| entry.0 != entry.1);
    let overlay = Overlay::new(&topology, Over::All, CellSize::default()).unwrap();
    let paths = PathRule { count: Some(4), max_hops: 9 };
    let table =
        RouteTable::new(&topology, overlay, &classes, &Demands::new(entries, &classes).unwrap(), paths).unwrap();
    let mut registry = Oracles::default();
    registry.add("erratic", Erratic);
    let oracles: Vec<Arc<dyn Oracle>> = oracles
        .iter()
        .map(|&name| if name == "partial" { Arc::new(Partial) } else { registry.named(name).unwrap() })
        .collect();
    Setup::new(Arc::new(table), &classes, rule, |channel| (oracles[channel.from % oracles.len()].clone(), 1))
}

/// Looks at every call in progress, with no cache and no record of which paths cross where.
fn plainly_admits(setup: &Setup, calls: &[(PathId, ClassId)], down: &[ChannelId], trial: Trial) -> bool {
    let ways = |&(path, class): &(PathId, ClassId)| {
        setup.directions(path, class).map(move |way| (setup.table.routes.channels(way), class))
    };
    let new = (trial.path, trial.class);
    let all: Vec<_> = calls.iter().chain(std::iter::repeat_n(&new, trial.calls as usize)).flat_map(ways).collect();
    let mut mixes = vec![vec![0; 3]; setup.channels().len()];
    all.iter().for_each(|&(channels, class)| channels.iter().for_each(|&channel| mixes[channel][class] += 1));
    let loss = |channel: ChannelId, class| setup.loss(channel, &mixes[channel], setup.cells_of(class));
    let touched: Vec<ChannelId> = ways(&new).flat_map(|(channels, _)| channels.to_vec()).collect();
    let mut affected = all.iter().filter(|(channels, _)| channels.iter().any(|channel| touched.contains(channel)));
    touched.iter().all(|channel| !down.contains(channel))
        && match setup.rule {
            Rule::PerLink { target } => touched.iter().all(|&channel| loss(channel, trial.class) <= target),
            Rule::EndToEnd => affected.all(|&(channels, class)| {
                channels.iter().map(|&channel| loss(channel, class)).sum::<f64>() <= setup.classes[class].guarantee
            }),
        }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn every_decision_is_that_of_the_plain_check(
        seed: u64,
        oracles in prop::sample::select(vec![&["cdf2"][..], &["p7", "cdf1"], &["erratic"], &["erratic", "cg"], &["peak"], &["peak", "cdf2"], &["partial"], &["partial", "cdf2"], &["partial", "erratic", "peak"]]),
        per_link in prop::bool::weighted(0.2),
        has_failures: bool,
    ) {
        let mut rng = Seed(seed).rng();
        let rule = if per_link { Rule::PerLink { target: 1e-5 } } else { Rule::EndToEnd };
        let setup = Arc::new(random_setup(&mut rng, oracles, rule));
        let (mut ledger, mut calls, mut down, mut refused) = (Ledger::new(&setup, Seed(0)), Vec::new(), Vec::new(), 0);
        for _ in 0..2500 {
            if !down.is_empty() && rng.random_bool(0.02) {
                ledger.mixes.repair(down.swap_remove(rng.random_range(0..down.len())));
            } else if has_failures && rng.random_bool(0.008) {
                let failed = ChannelId::new(rng.random_range(0..setup.channels().len()));
                let is_cut = |&mut (path, class): &mut _| setup.channels_of(path, class).any(|channel| channel == failed);
                calls.extract_if(.., is_cut).for_each(|(path, class)| ledger.remove(path, class));
                ledger.mixes.fail(failed);
                down.push(failed);
            }
            if rng.random_range(0..150 + calls.len()) < calls.len() {
                let (path, class) = calls.swap_remove(rng.random_range(0..calls.len()));
                if !ledger.change_at_once(path, class, false) {
                    ledger.remove(path, class);
                }
                continue;
            }
            let demand = rng.random_range(0..setup.table.candidates.len());
            let paths = setup.table.candidates[demand];
            if paths.is_empty() {
                continue;
            }
            let trial = Trial::one(paths.nth(rng.random_range(0..paths.len())), ClassId::new(demand % 3));
            if ledger.is_ever_at_once() && rng.random_bool(0.7) && ledger.change_at_once(trial.path, trial.class, true) {
                prop_assert!(plainly_admits(&setup, &calls, &down, trial));
                calls.push((trial.path, trial.class));
                continue;
            }
            let admitted = ledger.admits(trial);
            prop_assert_eq!(admitted, ledger.check(trial).ok());
            prop_assert_eq!(admitted.is_some(), plainly_admits(&setup, &calls, &down, trial));
            if rng.random_bool(0.2) {
                let three = Trial { calls: 3, ..trial };
                prop_assert_eq!(ledger.admits(three).is_some(), plainly_admits(&setup, &calls, &down, three));
                let seen = ledger.examine(trial);
                let other_broken = seen.least_slack.is_some_and(|other| other.sum > other.guarantee);
                prop_assert!(seen.refusal != Some(Refusal::BreaksOther) || other_broken);
                prop_assert!(!(admitted.is_some() && other_broken));
            }
            if admitted.is_some() {
                ledger.add(trial.path, trial.class);
                calls.push((trial.path, trial.class));
            } else {
                refused += 1;
            }
        }
        prop_assert!(refused > 0 && !calls.is_empty());
    }
}
