//! Reasons to distrust a result, each with its remedy.

use std::sync::Arc;

use cacsim_core::bursts::CellCount;
use cacsim_core::limits::TRIES;
use cacsim_core::sim::Policy;
use cacsim_core::stats::{mean_and_error, t_quantile};
use cacsim_core::units::show::{brief, percent, some_of};

use super::{Blocking, Lost, Point};

/// Episodes of blocking, or failures. So many give a value to about a quarter of itself.
const ENOUGH: f64 = 100.0;
const FEW: f64 = 10.0;
/// Where nothing was blocked and episodes are smaller than this, the upper bound is too low to be worth a warning.
const LARGE_EPISODE: f64 = 20.0;

const LARGE_LOSS: f64 = 0.05;

pub fn of(study: &Blocking, points: &[Point]) -> Vec<String> {
    let places = |fault: &dyn Fn(&Point) -> Option<String>| {
        let at = |((policy, load), point): ((&Arc<Policy>, f64), _)| {
            Some(format!("{} at {} Erlang{}", policy.name, brief(load), fault(point)?))
        };
        let places: Vec<String> = study.grid().zip(points).filter_map(at).collect();
        (!places.is_empty()).then(|| some_of(&places))
    };
    let capped = places(&|point| (!study.run.is_precise(point)).then(String::new)).map(|places| {
        format!(
            "the cap of {} replications came before the precision for {places}; raise `run.calls` or `run.max_replications`",
            study.run.max_replications
        )
    });
    let drifting = places(&|point| (study.scenario.is_steady() && drifts(point)).then(String::new)).map(|places| {
        format!(
            "blocking differs between the halves of the runs for {places}: the network is still settling, or the \
             policy still learning; raise `run.warmup`"
        )
    });
    let unmeasured = places(&|point| (point.measured_share() < 0.5).then(|| format!(" ({})", percent(point.measured_share())))).map(|places| {
        format!(
            "under half of the estimates were measured for {places}, and the rest came from the fallback formula; raise \
             `run.warmup` or `run.calls`, or give the oracle larger `divisors` or a wider `pool`"
        )
    });
    let scenario = &study.scenario;
    let longer = |factor: f64| match scenario.duration {
        Some(_) => format!("`run.replications` of {}", round_up(factor * f64::from(study.run.replications))),
        None => format!(
            "`run.calls` of {}",
            round_up(factor * study.policies.iter().map(|policy| policy.calls).max().unwrap_or(1) as f64)
        ),
    };
    let most = |lack: fn(&Point) -> Option<f64>| points.iter().filter_map(lack).fold(1.0, f64::max);
    let thin = places(&|point| lack_of_episodes(point).filter(|_| scenario.listed.is_none()).map(|_| String::new())).map(|places| {
        let remedy = longer(most(lack_of_episodes));
        format!("blocking came in fewer than {FEW} separate episodes for {places}, so the interval is wide; {remedy} or more would be needed to see {ENOUGH}")
    });
    let unfailed = points.iter().any(|point| lack_of_failures(point).is_some()).then(|| {
        let remedy = longer(most(lack_of_failures));
        format!("the runs are too short to meet {FEW} of the random failures, so the intervals allow for those not seen; {remedy} would meet about {ENOUGH}")
    });
    let of_callers = |count: u64, point: &Point, least: f64| {
        let share = count as f64 / (point.count(Lost::Abandoned, point.all()).offered + point.waiting) as f64;
        (share > least).then(|| format!(" ({})", percent(share)))
    };
    let exhausted = places(&|point| of_callers(point.exhausted, point, 1e-3 * point.share(Lost::Abandoned, point.all()).value)).map(|places| {
        format!(
            "some callers gave up only at the limit of {TRIES} tries for {places}, and they count as abandoned; without \
             that limit the callers might pile up for ever, so lower `retry.probability` or lengthen `retry.after`"
        )
    });
    let waiting = places(&|point| of_callers(point.waiting, point, 0.02)).map(|places| {
        format!(
            "many callers still waited to try again when the runs ended for {places}, and `abandoned` leaves them out; \
             raise `run.{}`",
            if scenario.duration.is_some() { "duration" } else { "calls" }
        )
    });
    let is_unsettled =
        |(policy, load): &(&Arc<Policy>, f64)| policy.optimal.as_ref().is_some_and(|all| !all.at(*load).is_settled());
    let unsettled = study.grid().find(is_unsettled).map(|(policy, load)| {
        format!(
            "the search for the optimum stopped early for {} at {} Erlang, so a better policy may exist",
            policy.name,
            brief(load)
        )
    });
    let is_overstated = |point: &Point| {
        let all: CellCount = point.cells.iter().map(|classes| classes[point.all()]).sum();
        all.lost > LARGE_LOSS * all.sent && point.mean_hops(point.all()) > 1.0
    };
    let overstated = places(&|point| is_overstated(point).then(String::new)).map(|places| {
        format!(
            "the counted loss is so large for {places} that it is only an upper bound: each hop counts cells that an earlier \
             one has already lost"
        )
    });
    [unsettled, overstated, exhausted, waiting, capped, drifting, unmeasured, thin, unfailed]
        .into_iter()
        .flatten()
        .collect()
}

/// A sweep has many points, so only a drift that chance gives once in 5,000 counts.
fn drifts(point: &Point) -> bool {
    let (drift, error) = mean_and_error(&point.drifts);
    let is_significant = drift.abs() > t_quantile(0.9999, point.drifts.len() - 1) * error;
    is_significant && drift.abs() > 0.05 * point.overall().value && point.total(point.all()).lost > 100
}

/// How many times longer the runs should be, if they saw few episodes.
fn lack_of_episodes(point: &Point) -> Option<f64> {
    let (episodes, size) = point.episodes();
    (episodes < FEW && (episodes > 0.0 || size > LARGE_EPISODE)).then(|| ENOUGH / episodes.max(1.0))
}

fn lack_of_failures(point: &Point) -> Option<f64> {
    let fewest = point.failure_kinds.iter().map(|&(_, _, rate)| rate * point.seconds()).reduce(f64::min)?;
    (fewest < FEW).then(|| ENOUGH / fewest)
}

fn round_up(count: f64) -> String {
    let unit = 10f64.powf(count.log10().floor());
    brief((count / unit).ceil() * unit)
}
