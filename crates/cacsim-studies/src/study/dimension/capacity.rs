//! The least capacity that meets a blocking target. Every link and VP is scaled alike.

use std::collections::BTreeMap;

use cacsim_core::numeric::last_true;
use cacsim_core::stats::Interval;

use super::question::{Dimension, SearchAnswer};
use crate::study::blocking::{PointSetting, measure};
use crate::study::{Halt, Runner};

/// The search ends at this many times the capacity that all the calls' peaks would take on one link.
const HEADROOM: f64 = 100.0;

pub fn least(study: &Dimension, index: usize, load: f64, runner: &Runner) -> Result<SearchAnswer, Halt> {
    let (scenario, target, step) = (&study.base.scenario, study.least_target(), study.step);
    let capacities =
        || scenario.topology.links.iter().filter_map(|link| Some(link.capacity?.cells_per_second(scenario.cell)));
    let (smallest, largest) = (capacities().fold(f64::INFINITY, f64::min), capacities().fold(0.0, f64::max));
    let peak = scenario.classes.iter().map(|class| class.source.peak()).fold(0.0, f64::max);
    let most = (HEADROOM * (load + 10.0) * peak * largest / smallest / step).clamp(1.0, 1e9) as u32;

    let (mut trials, mut failure) = (BTreeMap::new(), None);
    let mut blocking = |steps: u32| {
        *trials.entry(steps).or_insert_with(|| {
            let mut topology = scenario.topology.clone();
            topology
                .hops_mut()
                .for_each(|hop| hop.capacity = hop.capacity.map(|rate| rate.times(f64::from(steps) * step / largest)));
            // A capacity at which the oracle objects admits nothing.
            let Ok((scenario, policy)) = study.remake(&study.base.choices[index], topology) else {
                return Interval::around(1.0, 0.0);
            };
            if let Some(exact) = study.exact_criterion(&scenario, &policy).and_then(|criterion| criterion(load)) {
                return Interval::around(exact, 0.0);
            }
            let setting = PointSetting::new(format!("{index}/{load}/{steps}"), &scenario, &policy, load);
            match failure.is_none().then(|| measure(runner, &[setting], &study.base.run, None)) {
                Some(Ok(points)) => study.criterion(&points[0]),
                halted => {
                    failure = failure.take().or(halted.and_then(Result::err));
                    Interval::around(0.0, 0.0)
                }
            }
        })
    };
    let found = if let unmet = blocking(most)
        && unmet.high > target
        && (unmet.low > target || !study.is_exact())
    {
        Err(if unmet.low > target {
            format!("however large the links, blocking is {}", study.say(unmet.value))
        } else {
            format!(
                "however large the links, these runs cannot show that blocking is below {}; raise `run.calls`",
                study.say(unmet.high)
            )
        })
    } else {
        let mut least =
            |guess, of: fn(Interval) -> f64| 1 + last_true(guess, most, |steps| of(blocking(steps)) > target);
        let value = least(((largest / step) as u32).min(most), |blocking| blocking.value);
        let [low, high] = [least(value, |blocking| blocking.low), least(value, |blocking| blocking.high)];
        Ok(Interval::new(value.into(), low.into(), high.into()).map(|steps| steps * step))
    };
    trials.remove(&most);
    let is_exact = found.as_ref().is_ok_and(|found| {
        trials.get(&((found.value / step).round() as u32)).is_some_and(|trial| trial.low == trial.high)
    });
    let trials = trials.into_iter().map(|(steps, blocking)| (f64::from(steps) * step, blocking)).collect();
    failure.map_or(Ok(SearchAnswer { policy: index, load: Some(load), found, is_exact, trials }), Err)
}
