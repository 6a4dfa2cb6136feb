//! The fast check against a plain one that rechecks every call.

use std::sync::Arc;

use proptest::prelude::*;
use rand::RngExt;

use super::reference::{ORACLE_SETS, PlainNetwork, RandomNetwork};
use super::*;
use crate::ids::{ChannelId, ClassId};
use crate::numeric::Seed;
use crate::traffic::Holding;

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn every_decision_is_that_of_the_plain_check(
        seed: u64,
        oracles in prop::sample::select(ORACLE_SETS),
        per_link in prop::bool::weighted(0.2),
        has_failures: bool,
    ) {
        let mut rng = Seed(seed).rng();
        let rule = if per_link { Rule::PerLink { target: 1e-5 } } else { Rule::EndToEnd };
        let network = RandomNetwork::new(&mut rng, [Holding::Exponential { mean: 1.0 }; 3], false);
        let setup = Arc::new(network.setup(oracles, rule));
        let (mut admission, mut plain, mut refused) = (AdmissionState::new(&setup, Seed(0)), PlainNetwork::new(&setup), 0);
        for _ in 0..1500 {
            if !plain.down.is_empty() && rng.random_bool(0.02) {
                admission.mixes.repair(plain.down.swap_remove(rng.random_range(0..plain.down.len())));
            } else if has_failures && rng.random_bool(0.008) {
                let failed = ChannelId::new(rng.random_range(0..setup.channels().len()));
                let is_cut = |&mut (path, class): &mut _| setup.channels_of(path, class).any(|channel| channel == failed);
                plain.calls.extract_if(.., is_cut).for_each(|(path, class)| admission.remove(path, class));
                admission.mixes.fail(failed);
                plain.down.push(failed);
            }
            if rng.random_range(0..150 + plain.calls.len()) < plain.calls.len() {
                let (path, class) = plain.calls.swap_remove(rng.random_range(0..plain.calls.len()));
                if !admission.change_at_once(path, class, false) {
                    admission.remove(path, class);
                }
                continue;
            }
            let demand = rng.random_range(0..setup.table.candidates.len());
            let paths = setup.table.candidates[demand];
            if paths.is_empty() {
                continue;
            }
            let trial = Trial::one(paths.nth(rng.random_range(0..paths.len())), ClassId::new(demand % 3));
            if admission.is_ever_at_once() && rng.random_bool(0.7) && admission.change_at_once(trial.path, trial.class, true) {
                prop_assert!(plain.admits(trial));
                plain.calls.push((trial.path, trial.class));
                continue;
            }
            let admitted = admission.admits(trial);
            prop_assert_eq!(admitted, admission.check(trial).ok());
            prop_assert_eq!(admitted.is_some(), plain.admits(trial));
            if rng.random_bool(0.2) {
                let three = Trial { calls: 3, ..trial };
                prop_assert_eq!(admission.admits(three).is_some(), plain.admits(three));
                let seen = admission.examine(trial);
                let other_broken = seen.least_slack.is_some_and(|other| other.sum > other.guarantee);
                prop_assert!(seen.refusal != Some(Refusal::BreaksOther) || other_broken);
                prop_assert!(!(admitted.is_some() && other_broken));
            }
            if admitted.is_some() {
                admission.add(trial.path, trial.class);
                plain.calls.push((trial.path, trial.class));
            } else {
                refused += 1;
            }
        }
        prop_assert!(refused > 0 && !plain.calls.is_empty());
    }
}
