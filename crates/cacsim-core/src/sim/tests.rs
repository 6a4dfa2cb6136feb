//! The loop, running, observed and stepped, against the plain check, call by call, on random networks.

use std::sync::Arc;

use rand::RngExt;

use super::calendar::Calendar;
use super::control::CallControl;
use super::events::{Event, Events};
use super::jump_chain::JumpChain;
use super::simulation::EventSource;
use super::*;
use crate::admission::reference::{ORACLE_SETS, PlainNetwork, RandomNetwork, random_class_rules};
use crate::admission::{AdmissionState, Rule, Trial};
use crate::ids::{ClassId, DemandId, GroupId, PathId};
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
        let mut setup = network.setup(oracles, rule);
        if !resizes && number >= 2 * ORACLE_SETS.len() {
            setup.class_rules = random_class_rules(&mut rng);
        }
        let policy = Policy {
            name: String::new(),
            setup: setup.into(),
            routing: Routing::named("myopic", &[]).unwrap(),
            reservation: if !resizes && rng.random_bool(0.3) { 2 } else { 0 },
            preempts: false,
            optimal: None,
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

    fn events(&self) -> EventSource {
        let calendar = || EventSource::Calendar(Calendar::new(&self.scenario, self.load, self.seed));
        JumpChain::new(&self.scenario, self.load, self.seed, false).map_or_else(calendar, EventSource::JumpChain)
    }

    fn simulation(&self) -> Simulation {
        let mut control = CallControl::new(&self.scenario, &self.policy, Router::Myopic, self.seed, false);
        control.end_warmup();
        Simulation::new(control, self.events())
    }

    /// From a source of events alone, with no network.
    fn arrivals(&self, mut events: impl Events) -> Vec<Arrival> {
        let (demands, mut arrivals) = (&self.scenario.demands, Vec::<Arrival>::new());
        let mut until = Until::calls(CALLS as u64);
        while let Some(event) = events.next(&mut until, demands, ()) {
            match event {
                Event::Arrival(demand) => {
                    events.hold(Call { group: GroupId::new(1), demand, number: arrivals.len() as u64 }, demands);
                    arrivals.push((demand, Vec::new()));
                }
                Event::Departure(call) => arrivals.last_mut().unwrap().1.push(call.number as usize),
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
        let (mut plain, mut watched) = (PlainNetwork::new(&self.policy.setup), self.simulation());
        let mut taken = Vec::<Option<(PathId, ClassId)>>::new();
        let (mut tallies, mut states) = (vec![Tally::default(); self.scenario.demands.list.len()], Vec::new());
        let arrivals = match self.events() {
            EventSource::JumpChain(chain) => self.arrivals(chain),
            EventSource::Calendar(calendar) => self.arrivals(calendar),
        };
        for (demand, departures) in arrivals {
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
            (plain.calls, plain.buffers) =
                (taken.iter().flatten().copied().collect(), buffers(&watched.control.admission));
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
        *self = Self { path: decision.path, buffers: buffers(admission) };
    }
}

fn buffers(admission: &AdmissionState) -> Vec<Buffer> {
    admission.setup.channels().map(|channel| *admission.mixes.buffer(channel)).collect()
}

/// `step` takes the simulation past one call.
fn assert_follows(name: &str, mut simulation: Simulation, expected: &[Snapshot], step: impl Fn(&mut Simulation)) {
    for (call, expected) in expected.iter().enumerate() {
        step(&mut simulation);
        simulation.control.settle_counts();
        let CallControl { admission, blocked, scenario, .. } = &simulation.control;
        let mixes = admission.setup.channels().map(|channel| admission.mixes.calls(channel).to_vec()).collect();
        let mut tallies = vec![Tally::default(); scenario.demands.list.len()];
        blocked.with_calls().for_each(|(demand, tally)| tallies[demand] = tally);
        assert_eq!(Snapshot { mixes, buffers: buffers(admission), tallies }, *expected, "{name}, call {call}");
    }
}

/// As an agent would, which asks about every candidate before it takes the first feasible one.
fn choose_by_hand(simulation: &mut Simulation) {
    let mut until = Until::calls(1);
    while simulation.run_to_offer(&mut until, true, &mut ()) {
        let mut request = simulation.control.request(simulation.offer().unwrap());
        let choice = (0..request.candidates()).rev().filter(|&candidate| request.is_feasible(candidate)).min();
        simulation.decide(Chooser::Caller(choice), &mut ());
    }
}

fn hold_against_plain_check(holdings: [Holding; 3], resizes: bool) {
    let (mut refused, mut grown) = (0, 0);
    for number in 0..4 * ORACLE_SETS.len() {
        let case = RandomRun::new(number, holdings, resizes);
        let (expected, lost) = case.expected();
        refused += lost;
        grown += expected.iter().filter(|state| state.buffers != expected[0].buffers).count();
        assert_follows("running", case.simulation(), &expected, |run| _ = run.run(Until::calls(1), &mut ()));
        assert_follows("stepped", case.simulation(), &expected, choose_by_hand);
    }
    assert!(refused > 1000 && (grown > 1000) == resizes, "{refused} refused, {grown} grown");
}

#[test]
fn with_equal_holding_times() {
    hold_against_plain_check(EQUAL, false);
}

#[test]
fn with_unequal_holding_times() {
    hold_against_plain_check(UNEQUAL, false);
}

#[test]
fn with_an_event_queue() {
    hold_against_plain_check(NOT_EXPONENTIAL, false);
}

/// The calls in progress, oldest first, each with its number.
fn carried(simulation: &Simulation) -> Vec<(u64, (PathId, ClassId))> {
    let admission = &simulation.control.admission;
    let mut calls: Vec<_> =
        simulation.in_progress().map(|call| (call.number, admission.path_and_class(call.group).unwrap())).collect();
    calls.sort_unstable();
    calls
}

#[test]
fn preemption_ends_the_lowest_and_newest_calls_and_none_needlessly() {
    let mut ended = 0;
    for number in 0..3 * ORACLE_SETS.len() {
        let mut case = RandomRun::new(number, [UNEQUAL, NOT_EXPONENTIAL][number % 2], false);
        let (scenario, policy) = (Arc::get_mut(&mut case.scenario).unwrap(), Arc::get_mut(&mut case.policy).unwrap());
        for (place, class) in scenario.classes.iter_mut().enumerate() {
            class.priority = [[0, 1, 2], [1, 0, 0], [0, 5, -1]][number % 3][place];
        }
        Arc::get_mut(&mut policy.setup).unwrap().classes.clone_from(&scenario.classes);
        (policy.preempts, policy.reservation, scenario.on_failure) = (true, 0, OnFailure::Drop);
        let (setup, mut simulation, mut until) = (&case.policy.setup, case.simulation(), Until::calls(CALLS as u64));
        while simulation.run_to_offer(&mut until, true, &mut ()) {
            let (before, demand) = (carried(&simulation), simulation.offer().unwrap().demand);
            let class = case.scenario.demands.list[demand].class;
            let admits_without = |path, gone: &[u64]| {
                let mut plain = PlainNetwork::new(setup);
                plain.calls = before.iter().filter(|call| !gone.contains(&call.0)).map(|call| call.1).collect();
                plain.admits(Trial::one(path, class))
            };
            let rivals = |path| {
                let shares = |&(own, other)| {
                    setup.channels_of(own, other).any(|hop| setup.channels_of(path, class).any(|own| own == hop))
                };
                let mut rivals = Vec::from_iter(before.iter().filter(|(_, call)| {
                    setup.classes[call.1].priority < setup.classes[class].priority && shares(call)
                }));
                rivals.sort_by_key(|(number, call)| (setup.classes[call.1].priority, std::cmp::Reverse(*number)));
                Vec::from_iter(rivals.into_iter().map(|call| call.0))
            };
            let paths = setup.table.candidates[demand];
            let free = paths.iter().find(|&path| admits_without(path, &[]));
            let expected = free.or_else(|| paths.iter().find(|&path| admits_without(path, &rivals(path))));
            let admitted = simulation.decide(Chooser::Policy, &mut ());
            let after = carried(&simulation);
            assert_eq!(admitted.map(|_| after[after.len() - 1].1.0), expected);
            let gone = Vec::from_iter(before.iter().filter(|call| !after.contains(call)).map(|call| call.0));
            assert_eq!(gone.is_empty(), free.is_some() || expected.is_none());
            if let Some(path) = expected.filter(|_| !gone.is_empty()) {
                let order = rivals(path);
                let enough = (1..).find(|&count| admits_without(path, &order[..count])).unwrap();
                assert!(admits_without(path, &gone) && gone.iter().all(|call| order[..enough].contains(call)));
                let others = |spared| Vec::from_iter(gone.iter().copied().filter(|&call| call != spared));
                assert!(gone.iter().all(|&spared| !admits_without(path, &others(spared))));
                ended += gone.len();
            }
        }
        let mut running = case.simulation();
        running.run(Until::calls(CALLS as u64), &mut ());
        assert_eq!(carried(&running), carried(&simulation));
    }
    assert!(ended > 500, "{ended}");
}

#[test]
fn with_resizing() {
    hold_against_plain_check(EQUAL, true);
    hold_against_plain_check(UNEQUAL, true);
}
