//! Single decisions of the real engine, with the figures behind them.

use std::sync::Arc;

use cacsim_core::admission::{AdmissionState, Examination, Refusal, Trial};
use cacsim_core::ids::{ClassId, PathId};
use cacsim_core::network::Routes;
use cacsim_core::routing::Router;
use cacsim_core::sim::{Decision, Observer, Policy, Replication};

/// Under `paths: all` a pair may have thousands. The chosen one is always shown.
const MOST_CANDIDATES: usize = 12;

pub struct CandidateRecord {
    /// Its place among the pair's candidates, from 0.
    pub rank: usize,
    pub path: PathId,
    /// They hold this path and those of the calls that it meets. A run may have found some that the policy began without.
    pub routes: Arc<Routes>,
    /// Whether the routing policy asked about it.
    pub was_tried: bool,
    /// Feasible, but an alternate without room for the reservation too.
    pub is_reserved: bool,
    pub examination: Examination,
    /// What each hop would cost in future worth, if the routing policy goes by prices.
    pub prices: Option<Vec<f64>>,
    /// What the whole path would cost, if the routing policy knows that in place of prices.
    pub cost: Option<f64>,
}

/// The one record of a decision, from which `explain`, the replay and the lab take their words and figures.
pub struct DecisionRecord {
    /// Among the measured calls, from 1.
    pub number: u64,
    pub decision: Decision,
    pub candidates: Vec<CandidateRecord>,
    /// The calls that were ended to clear the path taken.
    pub preempted: Vec<(PathId, ClassId)>,
    /// Whether any link was down.
    pub meets_failure: bool,
}

/// Shows each decision to `see`, with the call's number, until that returns false.
struct Watcher<F> {
    see: F,
    calls: u64,
    is_done: bool,
}

impl<F: FnMut(u64, &Decision, &AdmissionState) -> bool> Observer for Watcher<F> {
    fn sees_decisions(&self) -> bool {
        true
    }

    fn decided(&mut self, decision: &Decision, admission: &AdmissionState) {
        self.calls += 1;
        self.is_done = self.is_done || !(self.see)(self.calls, decision, admission);
    }

    fn has_seen_enough(&self) -> bool {
        self.is_done
    }
}

/// Runs a replication until `see` returns false.
pub fn watch(replication: &Replication, router: Router, see: impl FnMut(u64, &Decision, &AdmissionState) -> bool) {
    replication.run(router, &mut Watcher { see, calls: 0, is_done: false });
}

/// Which calls to explain: those that meet every condition given.
#[derive(Default)]
pub struct CallFilter {
    pub numbers: Vec<u64>,
    pub from: Option<usize>,
    pub to: Option<usize>,
    pub class: Option<usize>,
    pub blocked_only: bool,
    pub count: usize,
}

pub fn records(replication: &Replication, filter: &CallFilter) -> Vec<DecisionRecord> {
    let (policy, mut records) = (&replication.policy, Vec::new());
    watch(replication, policy.router(replication.load), |number, decision, admission| {
        let (from, to) = replication.scenario.demands.ends(decision.offer.demand);
        let conditions = [(filter.from, from), (filter.to, to), (filter.class, decision.class.index())];
        if conditions.iter().all(|&(wanted, found)| wanted.is_none_or(|wanted| wanted == found))
            && (filter.numbers.is_empty() || filter.numbers.contains(&number))
            && (!filter.blocked_only || decision.path.is_none())
        {
            records.push(DecisionRecord::of(number, decision, admission, policy));
        }
        records.len() < filter.count
    });
    records
}

impl DecisionRecord {
    pub fn of(number: u64, decision: &Decision, admission: &AdmissionState, policy: &Policy) -> Self {
        let Decision { class, path: taken, candidates: paths, tried, .. } = *decision;
        let listed = paths.iter().enumerate().filter(|&(rank, path)| rank < MOST_CANDIDATES || taken == Some(path));
        let candidates: Vec<CandidateRecord> = listed
            .map(|(rank, path)| {
                let examination = admission.examine(Trial::one(path, class));
                let calls = admission.routes.calls_to_fit(path, paths, policy.reservation);
                let is_reserved = calls > 1
                    && examination.refusal.is_none()
                    && admission.examine(Trial { path, class, calls }).refusal.is_some();
                let prices =
                    examination.hops.iter().map(|hop| admission.prices.get(hop.channel.index()).copied()).collect();
                let (routes, was_tried) = (admission.routes.clone(), tried.may_hold(rank));
                let cost = admission.path_costs.get(rank).copied().flatten();
                CandidateRecord {
                    rank,
                    path,
                    routes,
                    was_tried: was_tried || cost.is_some(),
                    is_reserved,
                    examination,
                    prices,
                    cost,
                }
            })
            .collect();
        let preempted = admission.preempted.iter().filter_map(|&group| admission.path_and_class(group)).collect();
        Self { number, decision: *decision, candidates, preempted, meets_failure: admission.failures > 0 }
    }

    pub fn taken(&self) -> Option<&CandidateRecord> {
        self.candidates.iter().find(|candidate| Some(candidate.path) == self.decision.path)
    }

    /// The candidates left out of the list.
    pub fn unlisted(&self) -> usize {
        self.decision.candidates.len() - self.candidates.len()
    }
}

impl CandidateRecord {
    pub fn is_feasible(&self) -> bool {
        self.examination.refusal.is_none() && !self.is_reserved
    }

    pub fn price(&self) -> Option<f64> {
        self.cost.or_else(|| Some(self.prices.as_ref()?.iter().sum()))
    }

    /// The place of the hop that a class rule names, or is down, or has the highest F′, or else the most calls.
    pub fn tightest_hop(&self) -> usize {
        if let Some(Refusal::AtLimit(hop) | Refusal::InReserve(hop, _)) = self.examination.refusal {
            return hop;
        }
        let weigh = |hop: usize| {
            let hop = &self.examination.hops[hop];
            (hop.loss_with.map_or(u64::MAX, f64::to_bits), hop.calls.iter().sum::<u32>())
        };
        (0..self.examination.hops.len()).rev().max_by_key(|&hop| weigh(hop)).unwrap_or(0)
    }
}
