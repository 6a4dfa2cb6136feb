//! Reasons to distrust a result, each with its remedy.

use super::{Blocking, Point};
use crate::stats::{mean_and_error, t_quantile};
use crate::units::show::{brief, percent, some_of};

pub fn of(study: &Blocking, points: &[Point]) -> Vec<String> {
    let places = |fault: &dyn Fn(&Point) -> Option<String>| {
        let at = |((policy, load), point): ((&std::sync::Arc<crate::sim::Policy>, f64), _)| {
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
    [capped, drifting, unmeasured].into_iter().flatten().collect()
}

/// A sweep has many points, so only a drift that chance gives once in 5,000 counts.
fn drifts(point: &Point) -> bool {
    let (drift, error) = mean_and_error(&point.drifts);
    let is_significant = drift.abs() > t_quantile(0.9999, point.drifts.len() - 1) * error;
    is_significant && drift.abs() > 0.05 * point.overall().value && point.total(point.all()).lost > 100
}
