//! The check and the shortcut against a plain one that rechecks every call.

use std::sync::Arc;

use proptest::prelude::*;
use rand::RngExt;

use super::reference::{ORACLE_SETS, PlainNetwork, RandomNetwork, random_class_rules};
use super::*;
use crate::ids::{ChannelId, ClassId, GroupId};
use crate::numeric::Seed;
use crate::traffic::Holding;

fn add_by_shortcut(admission: &mut AdmissionState, group: GroupId) -> bool {
    match (admission.has_fixed_rates(), admission.has_class_rules()) {
        (true, true) => admission.shortcut::<true, true, true>().change::<1>(group),
        (true, false) => admission.shortcut::<true, true, false>().change::<1>(group),
        (false, true) => admission.shortcut::<false, true, true>().change::<1>(group),
        (false, false) => admission.shortcut::<false, true, false>().change::<1>(group),
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 192, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn every_decision_is_that_of_the_plain_check(
        seed: u64,
        oracles in prop::sample::select(ORACLE_SETS),
        per_link in prop::bool::weighted(0.2),
        has_failures: bool,
        has_class_rules: bool,
    ) {
        let mut rng = Seed(seed).rng();
        let rule = if per_link { Rule::PerLink { target: 1e-5 } } else { Rule::EndToEnd };
        let network = RandomNetwork::new(&mut rng, [Holding::Exponential { mean: 1.0 }; 3], false);
        let mut setup = network.setup(oracles, rule);
        if has_class_rules {
            setup.class_rules = random_class_rules(&mut rng);
        }
        let setup = Arc::new(setup);
        let (mut admission, mut plain) = (AdmissionState::new(&setup, Seed(0)), PlainNetwork::new(&setup));
        let (mut groups, mut refused) = (Vec::new(), 0);
        for _ in 0..1500 {
            if !plain.down.is_empty() && rng.random_bool(0.02) {
                admission.count_failure(plain.down.swap_remove(rng.random_range(0..plain.down.len())), -1);
            } else if has_failures && rng.random_bool(0.008) {
                let failed = ChannelId::new(rng.random_range(0..setup.channels().len()));
                for place in (0..groups.len()).rev() {
                    let (path, class) = plain.calls[place];
                    if setup.channels_of(path, class).any(|channel| channel == failed) {
                        plain.calls.swap_remove(place);
                        admission.remove(groups.swap_remove(place));
                    }
                }
                admission.count_failure(failed, 1);
                plain.down.push(failed);
            } else if rng.random_bool(0.005) {
                admission.forget_idle_groups();
            }
            if let place = rng.random_range(0..150 + groups.len()) && place < groups.len() {
                plain.calls.swap_remove(place);
                let group = groups.swap_remove(place);
                if admission.has_fixed_rates() || !admission.shortcut::<false, true, false>().change::<-1>(group) {
                    admission.remove(group);
                }
                continue;
            }
            let demand = rng.random_range(0..setup.table.candidates.len());
            let paths = setup.table.candidates[demand];
            if paths.is_empty() {
                continue;
            }
            let trial = Trial::one(paths.nth(rng.random_range(0..paths.len())), ClassId::new(demand % 3));
            let is_feasible = plain.admits(trial);
            if let Some(group) = admission.groups.find(trial.path, trial.class)
                && rng.random_bool(0.7)
                && add_by_shortcut(&mut admission, group)
            {
                prop_assert!(is_feasible);
                plain.calls.push((trial.path, trial.class));
                groups.push(group);
                continue;
            }
            if admission.is_simple[trial.class] && rng.random() {
                let (group, expected) = (admission.group(trial.path, trial.class), admission.admits(trial).map(drop));
                prop_assert_eq!(expected.is_ok(), is_feasible);
                if rng.random() {
                    admission.keep_guarded(group);
                }
                prop_assert_eq!(admission.try_add(group), expected);
                plain.calls.extend(is_feasible.then_some((trial.path, trial.class)));
                groups.extend(is_feasible.then_some(group));
                continue;
            }
            let (answer, seen) = (admission.admits(trial), admission.examine(trial));
            prop_assert_eq!(answer.ok(), seen.sum.filter(|_| is_feasible));
            prop_assert_eq!(seen.refusal.is_none(), is_feasible);
            if let (Err(blamed), Some(Refusal::BreaksOther), false) = (answer, seen.refusal, has_class_rules) {
                let mut at_fault: Vec<&Hop> = seen.hops.iter().filter(|hop| !plain.keeps_guarantees(&[hop.channel], Some(trial))).collect();
                at_fault.sort_by(|a, b| b.loss_with.partial_cmp(&a.loss_with).unwrap());
                prop_assert_eq!(blamed, at_fault[0].channel);
            }
            if rng.random_bool(0.2) {
                let three = Trial { calls: 3, ..trial };
                prop_assert_eq!(admission.admits(three).is_ok(), plain.admits(three));
            }
            if is_feasible {
                groups.push(admission.add(trial.path, trial.class));
                plain.calls.push((trial.path, trial.class));
            } else {
                refused += 1;
            }
        }
        prop_assert!(refused > 0 && !groups.is_empty());
    }
}

#[test]
fn a_vp_keeps_no_step_that_a_departure_has_made_needless() {
    let mut shrunk = 0;
    for seed in 0..12 {
        let mut rng = Seed(seed).rng();
        let network = RandomNetwork::new(&mut rng, [Holding::Exponential { mean: 1.0 }; 3], true);
        let setup = Arc::new(network.setup(&["cdf2"], Rule::EndToEnd));
        let (mut admission, mut groups) = (AdmissionState::new(&setup, Seed(0)), Vec::new());
        let shrink_any = |admission: &mut AdmissionState| setup.channels().any(|channel| admission.shrink(channel));
        for _ in 0..6000 {
            let (demand, place) =
                (rng.random_range(0..setup.table.candidates.len()), rng.random_range(0..40 + 10 * seed as usize));
            let (paths, class) = (setup.table.candidates[demand], ClassId::new(demand % 3));
            if place < groups.len() / 2 {
                // An arrival can make a step needless too, and no step is given back for that.
                while shrink_any(&mut admission) {}
                admission.remove(groups.swap_remove(2 * place));
                assert!(!shrink_any(&mut admission), "seed {seed}");
            } else if let Some(path) = paths.iter().find(|&path| admission.admits(Trial::one(path, class)).is_ok()) {
                admission.grow_for(path, class);
                groups.push(admission.add(path, class));
            }
        }
        shrunk += admission.resizes.iter().sum::<u64>();
    }
    assert!(shrunk > 1000, "{shrunk}");
}
