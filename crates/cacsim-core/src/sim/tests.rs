//! Every driver against the plain check, call by call, on random networks.

use std::sync::Arc;

use rand::RngExt;

use super::batch::Batch;
use super::calendar::{Calendar, Event};
use super::control::CallControl;
use super::driver::Driver;
use super::first_fit::FirstFit;
use super::jump_chain::{JumpChain, Step};
use super::stepper::Engine;
use super::*;
use crate::admission::reference::{ORACLE_SETS, PlainNetwork, RandomNetwork};
use crate::admission::{AdmissionState, Rule, Trial};
use crate::ids::{ChannelId, ClassId, DemandId, PathId};
use crate::numeric::Seed;
use crate::oracle::Buffer;
use crate::routing::{Router, Routing};
use crate::stats::Tally;
use crate::traffic::Holding;

const CALLS: usize = 700;
const EQUAL: [Holding; 3] = [Holding::Exponential { mean: 1.0 }; 3];
const UNEQUAL: [Holding; 3] =
    [Holding::Exponential { mean: 3.0 }, Holding::Exponential { mean: 0.3 }, Holding::Exponential { mean: 1.0 }];
const NOT_EXPONENTIAL: [Holding; 3] =
    [Holding::Deterministic { mean: 1.0 }, Holding::Lognormal { mean: 2.0, cv: 0.5 }, EQUAL[0]];

/// The demand of a call, and the earlier calls, by their numbers, that end before the next one comes.
type Arrival = (DemandId, Vec<usize>);

struct RandomRun {
    scenario: Arc<Scenario>,
    policy: Arc<Policy>,
    load: f64,
    seed: Seed,
    /// Whether F falls as capacity grows and as calls leave.
    is_monotone: bool,
}

impl RandomRun {
    fn new(number: usize, holdings: [Holding; 3], resizes: bool) -> Self {
        let (seed, oracles) = (Seed(number as u64), ORACLE_SETS[number % ORACLE_SETS.len()]);
        let mut rng = seed.rng();
        let network = RandomNetwork::new(&mut rng, holdings, resizes);
        let rule = if rng.random_bool(0.2) { Rule::PerLink { target: 1e-5 } } else { Rule::EndToEnd };
        let policy = Policy {
            name: String::new(),
            setup: network.setup(oracles, rule).into(),
            routing: Routing::named("myopic", &[]).unwrap(),
            reservation: if !resizes && rng.random_bool(0.3) { 2 } else { 0 },
            calls: CALLS as u64,
        };
        let RandomNetwork { topology, classes, demands } = network;
        let scenario = Scenario {
            topology,
            cell: Default::default(),
            classes,
            demands,
            listed: None,
            profile: None,
            failures: Vec::new(),
            on_failure: OnFailure::Reroute,
            duration: None,
            warmup: Some(Span::Calls(0)),
        };
        let is_monotone = [["peak"], ["mean"]].iter().any(|set| set == oracles);
        Self {
            scenario: scenario.into(),
            policy: policy.into(),
            load: rng.random_range(80.0..400.0),
            seed,
            is_monotone,
        }
    }

    fn control(&self) -> CallControl {
        CallControl::new(&self.scenario, &self.policy, Router::Myopic, self.seed)
    }

    fn chain<C>(&self) -> Option<JumpChain<C>> {
        JumpChain::new(&self.scenario, self.load, self.seed, false)
    }

    fn stepper(&self) -> Stepper {
        let calendar = || Engine::Calendar(Calendar::new(&self.scenario, self.load, self.seed));
        let engine = self.chain().map_or_else(calendar, |chain| Engine::JumpChain { chain, is_at_arrival: true });
        Stepper::new(self.control(), engine)
    }

    /// From an engine alone, with no network.
    fn arrivals(&self) -> Vec<Arrival> {
        let (demands, mut arrivals) = (&self.scenario.demands, Vec::<Arrival>::new());
        if let Some(mut chain) = self.chain::<usize>() {
            chain.run(|chain| {
                for number in 0..CALLS {
                    arrivals.push((chain.arrive(demands), Vec::new()));
                    chain.hold(demands.list[arrivals[number].0].class, number);
                    chain.run_to_arrival(|step| {
                        if let Step::Departure(call) = step {
                            arrivals[number].1.push(call);
                        }
                    });
                }
            });
            return arrivals;
        }
        let mut calendar = Calendar::new(&self.scenario, self.load, self.seed);
        while let Some(event) = calendar.next(Until::calls((CALLS - arrivals.len()) as u64), |_| {}) {
            match event {
                Event::Arrival { demand, holding } => {
                    calendar.hold(arrivals.len() as u32, holding);
                    arrivals.push((demand, Vec::new()));
                }
                Event::Departure(call) => arrivals.last_mut().unwrap().1.push(call as usize),
                _ => unreachable!("no link fails here"),
            }
        }
        arrivals
    }

    /// The myopic policy, on the capacities as they are.
    fn first_feasible(&self, plain: &PlainNetwork, demand: DemandId) -> Option<PathId> {
        let (table, class) = (&self.policy.setup.table, self.scenario.demands.list[demand].class);
        let paths = table.candidates[demand];
        paths.iter().find(|&path| {
            let reserve =
                if table.routes.hops(path) > table.routes.hops(paths.nth(0)) { self.policy.reservation } else { 0 };
            [1, 1 + reserve].iter().all(|&calls| plain.admits(Trial { path, class, calls }))
        })
    }

    /// The state after each call and the departures that follow it, and how many calls were refused.
    fn expected(&self) -> (Vec<Snapshot>, usize) {
        let (mut plain, mut watched) = (PlainNetwork::new(&self.policy.setup), self.stepper());
        let mut taken = Vec::<Option<(PathId, ClassId)>>::new();
        let (mut tallies, mut states) = (vec![Tally::default(); self.scenario.demands.list.len()], Vec::new());
        for (demand, departures) in self.arrivals() {
            let (class, mut path) = (self.scenario.demands.list[demand].class, self.first_feasible(&plain, demand));
            let mut decided = LastDecision::default();
            watched.run(Until::calls(1), &mut decided);
            if self.policy.setup.resizing.is_some() {
                // Growth may open an earlier candidate. Which VPs grow is the engine's choice, and the rest is checked.
                assert!(path.is_none_or(|path| decided.path.is_some_and(|taken| taken <= path)));
                (path, plain.buffers) = (decided.path, decided.buffers);
                assert!(path.is_none_or(|path| plain.admits(Trial::one(path, class))));
            }
            assert_eq!(decided.path, path);
            tallies[demand] += Tally::one(path.is_none());
            taken.push(path.map(|path| (path, class)));
            departures.into_iter().for_each(|call| taken[call] = None);
            (plain.calls, plain.buffers) = (taken.iter().flatten().copied().collect(), buffers(watched.admission()));
            if self.is_monotone {
                assert!(plain.keeps_guarantees(&Vec::from_iter(self.policy.setup.channels()), None));
            }
            self.assert_capacity_is_conserved(&plain.buffers);
            states.push(Snapshot {
                mixes: plain.mixes(None),
                buffers: plain.buffers.clone(),
                tallies: tallies.clone(),
            });
        }
        (states, tallies.iter().map(|tally| tally.lost as usize).sum())
    }

    /// What a link's VPs have, with what they leave of it, never changes.
    fn assert_capacity_is_conserved(&self, buffers: &[Buffer]) {
        let (setup, mut gained) = (&self.policy.setup, vec![[0.0; 2]; self.scenario.topology.links.len()]);
        for (channel, now) in setup.table.overlay.channels.iter().zip(buffers) {
            for (link, backward) in channel.pools(&self.scenario.topology) {
                gained[link][usize::from(backward)] += now.capacity - channel.capacity;
            }
        }
        assert!(gained.iter().flatten().all(|gain: &f64| gain.abs() < 1e-6), "{gained:?}");
    }
}

#[derive(Debug, PartialEq)]
struct Snapshot {
    mixes: Vec<Vec<u32>>,
    buffers: Vec<Buffer>,
    tallies: Vec<Tally>,
}

#[derive(Default)]
struct LastDecision {
    path: Option<PathId>,
    buffers: Vec<Buffer>,
}

impl Observer for LastDecision {
    fn sees_decisions(&self) -> bool {
        true
    }

    fn decided(&mut self, decision: &Decision, admission: &AdmissionState) {
        *self = Self { path: decision.call.path(), buffers: buffers(admission) };
    }
}

fn buffers(admission: &AdmissionState) -> Vec<Buffer> {
    admission.setup.channels().map(|channel| *admission.mixes.buffer(channel)).collect()
}

fn assert_follows(name: &str, mut driver: impl Driver, expected: &[Snapshot]) {
    for (call, expected) in expected.iter().enumerate() {
        driver.run(Until::calls(1), &mut ());
        let CallControl { admission, blocked, .. } = driver.counted();
        let mixes =
            admission.setup.channels().map(|channel: ChannelId| admission.mixes.calls(channel).to_vec()).collect();
        assert_eq!(
            Snapshot { mixes, buffers: buffers(admission), tallies: blocked.clone() },
            *expected,
            "{name}, call {call}"
        );
    }
}

fn hold_every_driver(holdings: [Holding; 3], resizes: bool) {
    let (mut refused, mut grown) = (0, 0);
    for number in 0..3 * ORACLE_SETS.len() {
        let case = RandomRun::new(number, holdings, resizes);
        let (expected, lost) = case.expected();
        refused += lost;
        grown += expected.iter().filter(|state| state.buffers != expected[0].buffers).count();
        assert_follows("stepper", case.stepper(), &expected);
        let Some(chain) = case.chain() else { continue };
        let batch = Batch::new(case.control(), chain, false);
        if let Some(moves) = batch.chain.as_moves().filter(|_| batch.may_go_at_once()) {
            assert_follows("first fit", FirstFit::new(case.control(), moves, 0), &expected);
        }
        assert_follows("batch or circuits", batch, &expected);
    }
    assert!(refused > 1000 && (grown > 1000) == resizes, "{refused} refused, {grown} grown");
}

#[test]
fn with_equal_holding_times() {
    hold_every_driver(EQUAL, false);
}

#[test]
fn with_unequal_holding_times() {
    hold_every_driver(UNEQUAL, false);
}

#[test]
fn with_an_event_queue() {
    hold_every_driver(NOT_EXPONENTIAL, false);
}

#[test]
fn with_resizing() {
    hold_every_driver(EQUAL, true);
    hold_every_driver(UNEQUAL, true);
}
