//! Single decisions of the real engine, with the figures behind them.

use super::blocking::Blocking;
use crate::admission::{Examination, Ledger, Verdict};
use crate::network::PathId;
use crate::sim::{Decision, Observer, Policy, Replication};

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
    pub demand: usize,
    pub class: usize,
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

impl<F: FnMut(u64, &Decision, &mut Ledger) -> bool> Observer for Watcher<F> {
    fn sees_decisions(&self) -> bool {
        true
    }

    fn decided(&mut self, decision: &Decision, ledger: &mut Ledger) {
        self.calls += 1;
        self.is_done = self.is_done || !(self.see)(self.calls, decision, ledger);
    }

    fn has_seen_enough(&self) -> bool {
        self.is_done
    }
}

/// Runs the study's first replication again, until `see` returns false.
pub fn watch(study: &Blocking, policy: &Policy, load: f64, see: impl FnMut(u64, &Decision, &mut Ledger) -> bool) {
    let replication =
        Replication { scenario: &study.scenario, policy, load, calls: policy.calls, seed: study.run.seed, number: 0 };
    replication.run(&mut Watcher { see, calls: 0, is_done: false });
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

pub fn stories(study: &Blocking, policy: &Policy, load: f64, selection: &Selection) -> Vec<Story> {
    let mut stories = Vec::new();
    watch(study, policy, load, |number, decision, ledger| {
        let (from, to) = study.scenario.demands.ends(decision.demand);
        let conditions = [(selection.from, from), (selection.to, to), (selection.class, decision.call.class as usize)];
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
    pub(super) fn of(number: u64, decision: &Decision, ledger: &mut Ledger, policy: &Policy) -> Self {
        let (class, taken) = (decision.call.class as usize, decision.call.path());
        let hops = |path| policy.setup.table.routes.channels(path).len();
        let listed = decision
            .candidates
            .clone()
            .enumerate()
            .filter(|&(rank, path)| rank < MOST_CANDIDATES || taken == Some(path));
        let candidates: Vec<Candidate> = listed
            .map(|(rank, path)| {
                let examination = ledger.examine(path, class);
                let is_reserved = examination.verdict == Verdict::Feasible
                    && hops(path) > hops(decision.candidates.start)
                    && ledger.admits_several(path, class, 1 + policy.reservation).is_none();
                Candidate { rank, path, was_tried: decision.tried >> rank.min(63) & 1 == 1, is_reserved, examination }
            })
            .collect();
        let unlisted = decision.candidates.len() - candidates.len();
        Self { number, time: decision.time, demand: decision.demand, class, taken, candidates, unlisted }
    }
}

impl Candidate {
    pub fn is_feasible(&self) -> bool {
        self.examination.verdict == Verdict::Feasible && !self.is_reserved
    }

    /// The place of the hop with the highest F′, or else with the most calls.
    pub fn tightest_hop(&self) -> usize {
        let weigh = |hop: usize| {
            let hop = &self.examination.hops[hop];
            (hop.loss_with.to_bits(), hop.calls.iter().sum::<u32>())
        };
        (0..self.examination.hops.len()).rev().max_by_key(|&hop| weigh(hop)).unwrap_or(0)
    }
}
