//! Single decisions of the real engine, with the figures behind them.

use cacsim_core::admission::{Examination, Ledger, Trial};
use cacsim_core::ids::{ClassId, DemandId, PathId};
use cacsim_core::routing::{Router, calls_to_fit};
use cacsim_core::sim::{Decision, Observer, Policy, Replication};

/// Under `paths: all` a pair may have thousands. The chosen one is always shown.
const MOST_CANDIDATES: usize = 12;

pub struct Candidate {
    /// Its place among the pair's candidates, from 0.
    pub rank: usize,
    pub path: PathId,
    /// Whether the routing policy asked about it.
    pub was_tried: bool,
    /// Feasible, but an alternate without room for the reservation too.
    pub is_reserved: bool,
    pub examination: Examination,
}

pub struct Story {
    /// Among the measured calls, from 1.
    pub number: u64,
    pub time: f64,
    pub demand: DemandId,
    pub class: ClassId,
    pub taken: Option<PathId>,
    pub candidates: Vec<Candidate>,
    /// The candidates left out of the list.
    pub unlisted: usize,
}

/// Shows each decision to `see`, with the call's number, until that returns false.
struct Watcher<F> {
    see: F,
    calls: u64,
    is_done: bool,
}

impl<F: FnMut(u64, &Decision, &Ledger) -> bool> Observer for Watcher<F> {
    fn sees_decisions(&self) -> bool {
        true
    }

    fn decided(&mut self, decision: &Decision, ledger: &Ledger) {
        self.calls += 1;
        self.is_done = self.is_done || !(self.see)(self.calls, decision, ledger);
    }

    fn has_seen_enough(&self) -> bool {
        self.is_done
    }
}

/// Runs a replication until `see` returns false.
pub fn watch(replication: &Replication, router: Router, see: impl FnMut(u64, &Decision, &Ledger) -> bool) {
    replication.run(router, &mut Watcher { see, calls: 0, is_done: false });
}

/// Which calls to explain: those that meet every condition given.
#[derive(Default)]
pub struct Selection {
    pub numbers: Vec<u64>,
    pub from: Option<usize>,
    pub to: Option<usize>,
    pub class: Option<usize>,
    pub blocked_only: bool,
    pub count: usize,
}

pub fn stories(replication: &Replication, selection: &Selection) -> Vec<Story> {
    let (policy, mut stories) = (&replication.policy, Vec::new());
    watch(replication, policy.routing.start(), |number, decision, ledger| {
        let (from, to) = replication.scenario.demands.ends(decision.offer.demand);
        let conditions = [(selection.from, from), (selection.to, to), (selection.class, decision.call.class.index())];
        if conditions.iter().all(|&(wanted, found)| wanted.is_none_or(|wanted| wanted == found))
            && (selection.numbers.is_empty() || selection.numbers.contains(&number))
            && (!selection.blocked_only || decision.call.path().is_none())
        {
            stories.push(Story::of(number, decision, ledger, policy));
        }
        stories.len() < selection.count
    });
    stories
}

impl Story {
    pub fn of(number: u64, decision: &Decision, ledger: &Ledger, policy: &Policy) -> Self {
        let Decision { offer, call, candidates: paths, tried } = *decision;
        let (class, taken) = (call.class, call.path());
        let listed = paths.iter().enumerate().filter(|&(rank, path)| rank < MOST_CANDIDATES || taken == Some(path));
        let candidates: Vec<Candidate> = listed
            .map(|(rank, path)| {
                let examination = ledger.examine(Trial::one(path, class));
                let calls = calls_to_fit(&ledger.routes, path, paths, policy.reservation);
                let is_reserved = examination.refusal.is_none() && ledger.check(Trial { path, class, calls }).is_err();
                Candidate { rank, path, was_tried: tried.may_hold(rank), is_reserved, examination }
            })
            .collect();
        let unlisted = paths.len() - candidates.len();
        Self { number, time: offer.time, demand: offer.demand, class, taken, candidates, unlisted }
    }
}

impl Candidate {
    pub fn is_feasible(&self) -> bool {
        self.examination.refusal.is_none() && !self.is_reserved
    }

    /// The place of the hop that is down, or has the highest F′, or else with the most calls.
    pub fn tightest_hop(&self) -> usize {
        let weigh = |hop: usize| {
            let hop = &self.examination.hops[hop];
            (hop.loss_with.map_or(u64::MAX, f64::to_bits), hop.calls.iter().sum::<u32>())
        };
        (0..self.examination.hops.len()).rev().max_by_key(|&hop| weigh(hop)).unwrap_or(0)
    }
}
