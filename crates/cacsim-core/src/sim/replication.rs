//! One independent run: a warm-up, then measured calls, with the state sampled along the way.

use std::sync::Arc;

use super::batch::Batch;
use super::calendar::Calendar;
use super::control::CallControl;
use super::driver::{Driver, Until};
use super::first_fit::FirstFit;
use super::jump_chain::JumpChain;
use super::observer::{Observer, Sample};
use super::scenario::{Policy, Scenario};
use super::stepper::{Engine, Stepper};
use crate::ids::DemandId;
use crate::numeric::Seed;
use crate::routing::{Router, RoutingKind};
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
    /// Cut by a failure and dropped, for each class.
    pub dropped: Vec<Tally>,
    /// For each channel, the estimates asked of its measurements, and those that fell back on a formula.
    pub fallbacks: Vec<Tally>,
}

#[derive(Clone)]
pub struct Replication {
    pub scenario: Arc<Scenario>,
    pub policy: Arc<Policy>,
    pub load: f64,
    pub calls: u64,
    pub seed: u64,
    pub number: u64,
}

impl Replication {
    pub fn run(&self, router: Router, observer: &mut impl Observer) -> ReplicationCounts {
        let (control, policy) = (self.control(router), &self.policy);
        let keeps_time = observer.sees_decisions() || self.needs_time();
        let Some(chain) = JumpChain::new(&self.scenario, self.load, self.streams(), keeps_time) else {
            return self.drive(Stepper::new(control, self.calendar()), observer);
        };
        let takes_first = policy.routing.kind == RoutingKind::TakesFirstFeasible;
        let batch = Batch::new(control, chain, observer.sees_decisions());
        match batch.chain.as_moves().filter(|_| takes_first && batch.may_go_at_once()) {
            Some(moves) => self.drive(FirstFit::new(batch.control, moves, batch.chain.warmup_calls), observer),
            None => self.drive(batch, observer),
        }
    }

    /// The replication at the end of its warm-up, to be stepped through its [`stop`](Self::stop)s.
    pub fn stepper(&self, shows_time: bool, observer: &mut impl Observer) -> Stepper {
        let chain = JumpChain::new(&self.scenario, self.load, self.streams(), shows_time || self.needs_time());
        let engine = chain.map_or_else(|| self.calendar(), |chain| Engine::JumpChain { chain, is_at_arrival: true });
        let mut stepper = Stepper::new(self.control(self.policy.routing.start()), engine);
        self.warm_up(&mut stepper, observer);
        stepper
    }

    /// The `step`th stop of the measured run, counted from 0; `None` past its end.
    /// Each sample stands in the middle of its stretch, so there are two stops to a sample.
    pub fn stop(&self, step: usize) -> Option<Until> {
        let steps = 2 * self.samples();
        let due = |step: usize| (u128::from(self.calls) * step as u128 / steps as u128) as u64;
        (step < steps).then(|| match self.scenario.duration {
            Some(whole) => Until::time(whole * ((step + 1) as f64 / steps as f64)),
            None => Until::calls(due(step + 1) - due(step)),
        })
    }

    /// About how many calls it offers: in the warm-up, and in all.
    pub fn length(&self) -> (u64, u64) {
        let (scenario, warmup) = (&self.scenario, self.scenario.warmup_calls(self.load));
        let measured =
            scenario.duration.map_or(self.calls, |time| 1 + (time * scenario.arrival_rate(self.load)) as u64);
        (warmup, warmup.saturating_add(measured))
    }

    fn needs_time(&self) -> bool {
        self.policy.setup.is_measured() || self.policy.routing.kind.reads_clock()
    }

    /// The policy has no part in the seed, so that every policy meets the same calls.
    fn streams(&self) -> Seed {
        Seed(self.seed).with(self.load.to_bits()).with(self.number)
    }

    fn control(&self, router: Router) -> CallControl {
        CallControl::new(&self.scenario, &self.policy, router, self.streams())
    }

    fn calendar(&self) -> Engine {
        Engine::Calendar(Calendar::new(&self.scenario, self.load, self.streams()))
    }

    /// Enough for means to a part in a thousand, and few enough to cost little beside the calls.
    fn samples(&self) -> usize {
        let channels = self.policy.setup.channels().len().max(1);
        let affordable = if self.scenario.duration.is_some() { 2_000_000 } else { self.calls as usize / 4 };
        (affordable / channels / 600).clamp(1, 8) * 600
    }

    fn warm_up(&self, driver: &mut impl Driver, observer: &mut impl Observer) {
        let (end, (expected, length)) = (driver.warmup(), self.length());
        let (stride, mut done) = (WARMUP_STRIDE * (1 + self.policy.setup.channels().len() as u64), 0);
        while !observer.has_seen_enough() {
            let offered = driver.run(Until { calls: stride.min(end.calls - done), ..end }, &mut ());
            done += offered;
            observer.reached(done.min(expected) as f64 / length as f64);
            if offered < stride {
                break;
            }
        }
        driver.end_warmup();
    }

    fn drive(&self, mut driver: impl Driver, observer: &mut impl Observer) -> ReplicationCounts {
        self.warm_up(&mut driver, observer);
        let (samples, (warmup, length), mut first_half) = (self.samples(), self.length(), Tally::default());
        let warm = warmup as f64 / length as f64;
        for (step, until) in (0..).map_while(|step| Some((step, self.stop(step)?))) {
            if observer.has_seen_enough() {
                break;
            }
            driver.run(until, observer);
            if step % 2 == 0 {
                let admission = driver.admission();
                observer.sample(&Sample { index: step / 2, of: samples, admission, calls: driver.calls() });
            }
            if step + 1 == samples {
                first_half = driver.counted().blocked.iter().copied().sum();
            }
            observer.reached(warm + (1.0 - warm) * (step + 1) as f64 / (2 * samples) as f64);
        }
        let CallControl { admission, blocked, hops, tries, dropped, fallbacks, .. } = driver.counted();
        ReplicationCounts {
            demands: self
                .scenario
                .demands
                .ids()
                .zip(blocked.iter().copied())
                .filter(|(_, tally)| tally.offered > 0)
                .collect(),
            first_half,
            hops: hops.clone(),
            resizes: admission.resizes.clone(),
            tries: tries.by_channel(&self.policy.setup, &self.scenario.demands),
            dropped: dropped.clone(),
            fallbacks: fallbacks.clone(),
        }
    }
}
