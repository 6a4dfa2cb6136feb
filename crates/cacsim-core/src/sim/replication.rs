//! One independent run: a warm-up, then measured calls, with the state sampled along the way.

use std::sync::Arc;

use super::calendar::Calendar;
use super::callers::CallerCounts;
use super::control::CallControl;
use super::events::Until;
use super::jump_chain::JumpChain;
use super::observer::Observer;
use super::scenario::{Policy, Scenario};
use super::simulation::{EventSource, Simulation};
use crate::admission::CountedCells;
use crate::ids::DemandId;
use crate::numeric::Seed;
use crate::routing::Router;
use crate::stats::Tally;

/// The warm-up stops to report after so many calls for each channel.
const WARMUP_STRIDE: u64 = 32;

/// What a replication counted after its warm-up.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct ReplicationCounts {
    /// Offered and blocked, for each demand that had calls.
    pub demands: Vec<(DemandId, Tally)>,
    /// The same for all calls in the first half of the run, which shows a warm-up that was too short.
    pub first_half: Tally,
    /// Those of the admitted calls, summed for each class.
    pub hops: Vec<u64>,
    /// Of VPs, by the class of the call that caused them.
    pub resizes: Vec<u64>,
    /// For each channel, the tries that crossed it and those that it turned away.
    pub tries: Vec<Tally>,
    /// For each channel, those of them that it turned away by being down.
    pub refused_while_down: Vec<u64>,
    /// Cut by a failure and dropped, for each class.
    pub dropped: Vec<Tally>,
    /// Pre-empted and dropped, for each class.
    #[serde(default)]
    pub preempted: Vec<Tally>,
    #[serde(default)]
    pub callers: CallerCounts,
    /// For each channel, the estimates asked of its measurements, and those that fell back on a formula.
    pub fallbacks: Vec<Tally>,
    #[serde(default)]
    pub cells: CountedCells,
}

#[derive(Clone)]
pub struct Replication {
    pub scenario: Arc<Scenario>,
    pub policy: Arc<Policy>,
    pub load: f64,
    pub calls: u64,
    pub seed: u64,
    pub number: u64,
    /// Whether the bursts run through every buffer. That changes no decision.
    pub counts_loss: bool,
    /// The links that are down from the start, and for good.
    pub down: Vec<usize>,
}

impl Replication {
    pub fn run(&self, router: Router, observer: &mut dyn Observer) -> ReplicationCounts {
        let mut simulation = self.start(router, observer.sees_decisions(), observer);
        let (samples, (warmup, length), mut first_half) = (self.samples(), self.length(), Tally::default());
        let warm = warmup as f64 / length as f64;
        for (step, until) in (0..).map_while(|step| Some((step, self.stop(step)?))) {
            if observer.has_seen_enough() {
                break;
            }
            simulation.run(until, observer);
            if step % 2 == 0 {
                observer.sample(&simulation.sample(step / 2, samples));
            }
            if step + 1 == samples {
                simulation.control.settle_counts();
                first_half = simulation.control.blocked.with_calls().map(|(_, tally)| tally).sum();
            }
            observer.reached(warm + (1.0 - warm) * (step + 1) as f64 / (2 * samples) as f64);
        }
        simulation.control.settle_counts();
        let callers = simulation.caller_counts().cloned().unwrap_or_default();
        let control = &simulation.control;
        let mut demands = Vec::from_iter(control.blocked.with_calls());
        demands.sort_unstable_by_key(|&(demand, _)| demand);
        ReplicationCounts {
            demands,
            first_half,
            hops: control.hops.clone(),
            resizes: control.admission.resizes.clone(),
            tries: control.tries.clone(),
            refused_while_down: control.admission.refused_while_down.clone(),
            dropped: control.dropped.clone(),
            preempted: control.preempted.clone(),
            callers,
            fallbacks: control.fallbacks.clone(),
            cells: self.count_cells(simulation),
        }
    }

    /// A run of listed calls ends with the last arrival, but their cells are counted until the last call ends.
    fn count_cells(&self, mut simulation: Simulation) -> CountedCells {
        let listed = self.scenario.listed.as_deref().filter(|_| self.counts_loss).unwrap_or_default();
        if listed.last().is_some_and(|last| last.time <= simulation.time()) {
            let ends = listed.iter().map(|call| call.time + call.holding).filter(|end| end.is_finite());
            simulation.run(Until::time(ends.fold(simulation.time(), f64::max)), &mut ());
        }
        simulation.control.admission.take_counted_cells()
    }

    /// The replication at the end of its warm-up, to be run through its [`stop`](Self::stop)s.
    pub fn start(&self, router: Router, shows_time: bool, observer: &mut dyn Observer) -> Simulation {
        // The policy has no part in the seed, so that every policy meets the same calls.
        let (scenario, seed) = (&self.scenario, Seed(self.seed).with(self.load.to_bits()).with(self.number));
        let has_bursts = self.counts_loss || self.policy.setup.is_measured();
        let keeps_time = shows_time || has_bursts || self.policy.routing.kind.reads_clock();
        let (expected, length) = self.length();
        let (events, end) = match JumpChain::new(scenario, self.load, seed, keeps_time) {
            Some(chain) => (EventSource::JumpChain(chain), Until::calls(expected)),
            None => (EventSource::Calendar(Calendar::new(scenario, self.load, seed)), Until::time(scenario.start())),
        };
        let mut simulation =
            Simulation::new(CallControl::new(scenario, &self.policy, router, seed, self.counts_loss), events);
        self.down.iter().for_each(|&link| simulation.fail(link, &mut ()));
        let (stride, mut done) = (WARMUP_STRIDE * (1 + self.policy.setup.channels().len() as u64), 0);
        while !observer.has_seen_enough() {
            let offered = simulation.run(Until { calls: stride.min(end.calls - done), ..end }, &mut ());
            done += offered;
            observer.reached(done.min(expected) as f64 / length as f64);
            if offered < stride {
                break;
            }
        }
        simulation.end_warmup();
        simulation
    }

    /// The `step`th stop of the measured run, counted from 0; `None` past its end.
    /// Each sample stands in the middle of its stretch, so there are two stops to a sample.
    pub fn stop(&self, step: usize) -> Option<Until> {
        let steps = 2 * self.samples();
        let due = |step: usize| (u128::from(self.calls) * step as u128 / steps as u128) as u64;
        (step < steps).then(|| match self.duration() {
            Some(whole) => Until::time(self.scenario.start() + whole * ((step + 1) as f64 / steps as f64)),
            None => Until::calls(due(step + 1) - due(step)),
        })
    }

    /// The measured time, if that ends the run. Callers who retry or are few do not see the network as at a random time,
    /// and their number depends on the policy. So there it is the time in which so many calls come if none is blocked.
    pub fn duration(&self) -> Option<f64> {
        let scenario = &self.scenario;
        scenario.duration.or(scenario.has_callers().then(|| self.calls as f64 / scenario.arrival_rate(self.load)))
    }

    /// About how many calls it offers: in the warm-up, and in all.
    pub fn length(&self) -> (u64, u64) {
        let (scenario, warmup) = (&self.scenario, self.scenario.warmup_calls(self.load));
        let measured =
            scenario.duration.map_or(self.calls, |time| 1 + (time * scenario.arrival_rate(self.load)) as u64);
        (warmup, warmup.saturating_add(measured))
    }

    /// Enough for means to a part in a thousand, and few enough to cost little beside the calls.
    fn samples(&self) -> usize {
        let channels = self.policy.setup.channels().len().max(1);
        let affordable = if self.scenario.duration.is_some() { 2_000_000 } else { self.calls as usize / 4 };
        (affordable / channels / 600).clamp(1, 8) * 600
    }
}
