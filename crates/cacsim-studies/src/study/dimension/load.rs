//! The highest load that meets a blocking target: short runs find the place, and full ones on both sides measure it.

use std::cell::Cell;

use cacsim_core::limits;
use cacsim_core::numeric::root;
use cacsim_core::stats::Interval;
use cacsim_core::units::show::brief;

use super::question::{Dimension, SearchAnswer};
use crate::study::blocking::{PointSetting, measure};
use crate::study::{Halt, Runner};

const LEAST_LOAD: f64 = 1e-3;
/// The ratio of loads at which the short runs stop.
const NEAR: f64 = 1.03;
/// Short runs are long enough to block about this many calls at the target.
const PILOT_BLOCKED: f64 = 1000.0;
const MOST_WIDENINGS: i32 = 7;

pub fn highest(study: &Dimension, index: usize, runner: &Runner) -> Result<SearchAnswer, Halt> {
    let (base, target) = (&study.base, study.least_target());
    let (scenario, policy) = (&base.scenario, &base.policies[index]);
    let exact = study.exact_criterion(scenario, policy);
    let (most, is_exact) =
        (scenario.most_load().map_or(limits::ERLANGS, |most| most.0.min(limits::ERLANGS)), Cell::new(true));
    let solve = |load: f64| exact.as_ref().and_then(|criterion| criterion(load));
    let blocking = |load: f64, calls: u64| {
        if let Some(value) = solve(load) {
            return Ok(Interval::around(value, 0.0));
        }
        is_exact.set(false);
        let setting =
            PointSetting { calls, ..PointSetting::new(format!("{index}/{load}/{calls}"), scenario, policy, load) };
        let run = crate::study::blocking::RunPlan {
            precision: base.run.precision.filter(|_| calls == policy.calls),
            ..base.run
        };
        Ok::<_, Halt>(study.criterion(&measure(runner, &[setting], &run, None)?[0]))
    };
    let pilot =
        ((PILOT_BLOCKED / target / f64::from(base.run.replications)) as u64).max(policy.calls / 20).min(policy.calls);
    let answer =
        |found, trials| Ok(SearchAnswer { policy: index, load: None, found, is_exact: is_exact.get(), trials });

    let (mut low, mut high, mut load) = (0.0, f64::INFINITY, base.loads[0]);
    while high > low * NEAR {
        let seen = blocking(load, pilot)?.value;
        *(if seen <= target { &mut low } else { &mut high }) = load;
        load = if low == 0.0 { load / 4.0 } else { (low * high).sqrt().min(2.0 * low).min(most) };
        if load < LEAST_LOAD {
            return answer(Err(format!("even at {} Erlang, blocking is {}", brief(high), study.say(seen))), Vec::new());
        } else if low >= most {
            return answer(
                Err(format!("the target still holds at {} Erlang, where the search ends", brief(low))),
                Vec::new(),
            );
        }
    }

    let mut trials = Vec::new();
    for direction in [-1, 1] {
        for widening in 0..MOST_WIDENINGS {
            let load = (load * NEAR.powi(direction << widening)).min(most);
            let seen = blocking(load, policy.calls)?;
            trials.push((load, seen));
            if if direction < 0 { seen.high < target } else { seen.low > target } {
                break;
            }
        }
    }
    if exact.is_some() {
        let excess =
            |ln: f64| (Some(ln.exp()).filter(|&load| load <= most).and_then(solve).unwrap_or(1.0) / target).ln();
        let load = root(excess, load.ln(), 1.0).exp();
        // Theory may reach no further than some load, which is then no root.
        if load.is_normal() && excess(load.ln()).abs() < 1e-6 {
            trials.sort_by(|a, b| a.0.total_cmp(&b.0));
            trials.insert(trials.partition_point(|trial| trial.0 < load), (load, Interval::around(target, 0.0)));
            is_exact.set(true);
            return answer(Ok(Interval::around(load, 0.0)), trials);
        }
    }
    if let Some(load) = crossing(&mut trials, target, |blocking| blocking.value) {
        trials.push((load, blocking(load, policy.calls)?));
    }
    // The upper end of the blocking's interval meets the target at the lower end of the load's.
    let mut cross = |of| crossing(&mut trials, target, of);
    let found = match (cross(|b: &Interval| b.value), cross(|b| b.high), cross(|b| b.low)) {
        (Some(value), Some(low), Some(high)) => Ok(Interval::new(value, low, high)),
        _ => Err("blocking stays too near the target to tell; raise `run.calls`".into()),
    };
    answer(found, trials)
}

/// The load at which a curve first rises through the target, along straight lines on logarithmic axes.
fn crossing(trials: &mut [(f64, Interval)], target: f64, of: fn(&Interval) -> f64) -> Option<f64> {
    trials.sort_by(|a, b| a.0.total_cmp(&b.0));
    trials.windows(2).find_map(|pair| {
        let (below, above) = (of(&pair[0].1).max(target * 1e-3), of(&pair[1].1));
        (below <= target && target < above)
            .then(|| pair[0].0 * (pair[1].0 / pair[0].0).powf((target / below).ln() / (above / below).ln()))
    })
}
