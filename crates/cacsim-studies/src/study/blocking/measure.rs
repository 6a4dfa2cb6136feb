//! Replications at each of several settings, as many as were asked for or as the precision needs.

use std::sync::Arc;

use cacsim_core::audit::{Auditor, Truth};
use cacsim_core::routing::{OptimalPolicies, Optimum, RecordedChoices, RoutingKind};
use cacsim_core::sim::{Policy, Replication, Scenario};

use super::observers::{LinkObserver, Timeline};
use super::point::{Point, Record};
use crate::study::runner::Meter;
use crate::study::{Halt, Runner};

#[derive(Clone, Copy)]
pub struct RunPlan {
    pub seed: u64,
    /// With a precision, the number to begin with.
    pub replications: u32,
    /// The half width of the interval of all calls' blocking, as a share of its value.
    pub precision: Option<f64>,
    pub max_replications: u32,
    pub counts_loss: bool,
}

pub struct PointSetting<'a> {
    /// Sets its runs apart from all others of the study.
    pub key: String,
    pub scenario: &'a Arc<Scenario>,
    pub policy: &'a Arc<Policy>,
    pub load: f64,
    pub calls: u64,
    /// The calls of its first replication for which the choices of a user's policy are kept.
    pub recorded_calls: u64,
    /// The links that are down for good. Such a run only counts calls.
    pub down: Vec<usize>,
}

pub fn measure(
    runner: &Runner,
    settings: &[PointSetting],
    plan: &RunPlan,
    truth: Option<&Truth>,
) -> Result<Vec<Point>, Halt> {
    let mut points: Vec<Point> = settings.iter().map(|setting| Point::new(&setting.replication(0, 0))).collect();
    settings.iter().try_for_each(|setting| {
        setting.policy.optimal.iter().try_for_each(|optimal| solve(runner, optimal, setting.load).map(drop))
    })?;
    loop {
        let more = |(index, point): (usize, &Point)| {
            (point.replications() as u32..plan.wanted(point)).map(move |number| (index, number))
        };
        let jobs: Vec<(usize, u32)> = points.iter().enumerate().flat_map(more).collect();
        if jobs.is_empty() {
            return Ok(points);
        }
        runner.run(
            &jobs,
            |&(index, number)| {
                (format!("{}/{number}", settings[index].key), settings[index].replication(0, 0).length().1)
            },
            |&(index, number), meter| settings[index].run(plan, number, truth, meter),
            |&(index, _), record| points[index].absorb(record, settings[index].scenario),
        )?;
        points.iter_mut().for_each(Point::settle);
    }
}

/// A state takes about as long to solve as so many calls take to simulate.
pub(super) const CALLS_PER_STATE: u64 = 200;

/// With its progress shown. The solution is kept for the replications.
fn solve(runner: &Runner, optimal: &Arc<OptimalPolicies>, load: f64) -> Result<Optimum, Halt> {
    runner.unsaved(CALLS_PER_STATE * optimal.states() as u64, |goes_on| optimal.solve(load, goes_on))
}

impl RunPlan {
    pub fn is_precise(&self, point: &Point) -> bool {
        self.precision.is_none_or(|precision| point.relative_width() <= precision)
    }

    /// The width falls as the root of the replications, but a few of them tell it poorly, so growth is bounded.
    fn wanted(&self, point: &Point) -> u32 {
        let done = point.replications() as f64;
        match self.precision {
            Some(precision) if done > 0.0 && !self.is_precise(point) => {
                let needed = done * (point.relative_width() / precision).powi(2);
                (needed.min(3.0 * done).max(done + 2.0).ceil() as u32).min(self.max_replications)
            }
            _ => self.replications,
        }
    }
}

impl<'a> PointSetting<'a> {
    pub fn new(key: String, scenario: &'a Arc<Scenario>, policy: &'a Arc<Policy>, load: f64) -> Self {
        Self { key, scenario, policy, load, calls: policy.calls, recorded_calls: 0, down: Vec::new() }
    }

    fn replication(&self, seed: u64, number: u32) -> Replication {
        let Self { scenario, policy, load, calls, .. } = *self;
        let (scenario, policy, down) = (scenario.clone(), policy.clone(), self.down.clone());
        Replication { scenario, policy, load, calls, seed, number: number.into(), counts_loss: false, down }
    }

    fn run(&self, plan: &RunPlan, number: u32, truth: Option<&Truth>, meter: &Meter) -> Record {
        let Self { scenario, policy, .. } = *self;
        let auditor = truth.filter(|_| self.down.is_empty()).map(|truth| Auditor::new(truth, scenario));
        let mut observers = (
            (meter, LinkObserver::new(&policy.setup)),
            (auditor, scenario.duration.map(|duration| Timeline::new(scenario.start(), duration))),
        );
        let replication = Replication {
            counts_loss: plan.counts_loss && self.down.is_empty(),
            ..self.replication(plan.seed, number)
        };
        let mut run = |router| replication.run(router, &mut observers);
        let (counts, recorded) =
            if number == 0 && self.recorded_calls > 0 && policy.routing.kind == RoutingKind::Unknown {
                let (counts, recorded) = RecordedChoices::record(policy.routing.start(), self.recorded_calls, run);
                (counts, Some(Arc::new(recorded)))
            } else {
                (run(policy.router(self.load)), None)
            };
        let ((_, link_observer), (auditor, timeline)) = observers;
        Record {
            counts,
            links: link_observer.means,
            audit: auditor.map_or(Vec::new(), |auditor| auditor.records),
            timeline: timeline.map_or(Vec::new(), |timeline| timeline.bins),
            recorded,
        }
    }
}
