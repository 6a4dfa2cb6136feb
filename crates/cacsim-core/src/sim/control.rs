//! The network under one policy: it takes calls, whatever makes them, and counts what became of them.

use std::sync::Arc;

use prefetch_index::prefetch_index;

use super::demand_tallies::DemandTallies;
use super::events::{Call, CallHandler, HeldCalls, Seat, seats};
use super::observer::{Decision, Observer};
use super::scenario::{Policy, Scenario};
use crate::admission::{AdmissionState, NO_GROUP, RecomputedPaths, Shortcut};
use crate::ids::{ChannelId, DemandId, GroupId, PathId};
use crate::numeric::{Rng, Seed};
use crate::routing::{
    Carried, Myopic, Offer, Preemptor, Request, Router, RoutingKind, RoutingPolicy, Tried, TriedFurther,
};
use crate::stats::Tally;

/// A demand with more alternates gets a group for each only when a call tries it.
const MOST_LINKED: usize = 16;

/// Among more demands than this, one's next call comes so much later that its group is not worth remembering.
const MOST_REMEMBERED: usize = 1 << 18;

/// So many cache lines hold the tallies of a small network's channels.
const TALLY_LINES: usize = 11;

/// Who chooses a call's path.
#[derive(Clone, Copy)]
pub enum Chooser {
    Policy,
    /// With the candidate, or `None` to refuse.
    Caller(Option<usize>),
}

pub struct CallControl {
    pub scenario: Arc<Scenario>,
    pub policy: Arc<Policy>,
    pub admission: AdmissionState,
    router: Router,
    rng: Rng,
    is_warming_up: bool,
    /// The calls that were decided, but for those rerouted.
    numbered: u64,
    /// So many of a call's first candidates are tried in order, without asking the routing policy.
    in_order: usize,
    /// For each demand, the group of its first candidate, once a call has come.
    first_choices: Vec<GroupId>,
    /// The demands that have one.
    with_first_choice: Vec<DemandId>,
    tried_further: TriedFurther,
    recomputed: Option<RecomputedPaths>,
    /// A bit for each class whose calls may end others.
    preempting: u64,
    /// The calls that the last one pre-empted. They are off the network, and their seats do not yet say so.
    pub(super) victims: Vec<Seat>,
    pub blocked: DemandTallies,
    /// Those of the admitted calls, summed for each class.
    pub hops: Vec<u64>,
    /// For each channel, the tries that crossed it and those that it turned away.
    pub tries: Vec<Tally>,
    /// Cut by a failure and dropped, for each class.
    pub dropped: Vec<Tally>,
    /// Pre-empted and dropped, for each class.
    pub preempted: Vec<Tally>,
    /// For each channel, if any measures: the tries that needed an estimate, and those that found no evidence.
    pub fallbacks: Vec<Tally>,
}

/// Candidates in order, as far as the shortcut can take it.
struct FirstFit<'a, const FIXED: bool, const COUNTS: bool, const RULES: bool> {
    shortcut: Shortcut<'a, FIXED, COUNTS, RULES>,
    first_choices: &'a [GroupId],
    tries: &'a mut [Tally],
    numbered: &'a mut u64,
}

impl<const FIXED: bool, const COUNTS: bool, const RULES: bool> CallHandler for FirstFit<'_, FIXED, COUNTS, RULES> {
    #[inline(always)]
    fn arrive(&mut self, demand: DemandId) -> Option<Call> {
        let group = match *self.first_choices.get(demand.index())? {
            first if self.shortcut.change::<1>(first) => first,
            _ if self.tries.is_empty() => return None,
            first => self.shortcut.overflow(first, |full| self.tries[full].lost += 1)?,
        };
        *self.numbered += 1;
        Some(Call { group, demand, number: *self.numbered })
    }

    #[inline(always)]
    fn depart(&mut self, call: Call) -> bool {
        self.shortcut.change::<-1>(call.group) || call.group == NO_GROUP
    }
}

/// Borrows only what a request needs, which leaves the router free to be called with it.
macro_rules! request {
    ($control:ident, $offer:ident) => {
        Request {
            class: $control.scenario.demands.list[$offer.demand].class,
            paths: $control.admission.setup.table.candidates[$offer.demand],
            admission: &mut $control.admission,
            rng: &mut $control.rng,
            tries: &mut $control.tries,
            topology: &$control.scenario.topology,
            demands: &$control.scenario.demands,
            offer: $offer,
            is_warming_up: $control.is_warming_up,
            reservation: $control.policy.reservation,
            tried: Tried::default(),
            feasible: Tried::default(),
            tried_further: $control.tried_further.emptied(),
        }
    };
}

impl CallControl {
    pub(super) fn new(
        scenario: &Arc<Scenario>,
        policy: &Arc<Policy>,
        router: Router,
        seed: Seed,
        counts_loss: bool,
    ) -> Self {
        let (channels, demands) = (policy.setup.channels().len(), scenario.demands.list.len());
        let in_order = match policy.routing.kind {
            _ if demands > MOST_REMEMBERED => 0,
            RoutingKind::TakesFirstFeasible if policy.reservation == 0 => usize::MAX,
            RoutingKind::TakesFirstFeasible | RoutingKind::RanksAlternates => 1,
            _ => 0,
        };
        Self {
            scenario: scenario.clone(),
            policy: policy.clone(),
            admission: AdmissionState::counting(&policy.setup, seed.named("sources"), counts_loss),
            in_order,
            first_choices: vec![NO_GROUP; if demands > MOST_REMEMBERED { 0 } else { demands }],
            with_first_choice: Vec::new(),
            tried_further: TriedFurther::default(),
            recomputed: policy.setup.recomputes_paths.then(|| RecomputedPaths::new(&policy.setup.table)),
            preempting: policy.preempting_classes(scenario),
            victims: Vec::new(),
            router,
            rng: seed.named("routing").rng(),
            is_warming_up: true,
            numbered: 0,
            blocked: DemandTallies::new(demands),
            hops: vec![0; scenario.classes.len()],
            tries: vec![Tally::default(); channels],
            dropped: vec![Tally::default(); scenario.classes.len()],
            preempted: vec![Tally::default(); scenario.classes.len()],
            fallbacks: vec![Tally::default(); if policy.setup.is_measured() { channels } else { 0 }],
        }
    }

    pub fn request(&mut self, offer: Offer) -> Request<'_, '_> {
        request!(self, offer)
    }

    /// Sends for the memory that a call of this demand would change on its first candidate.
    #[inline]
    pub(super) fn prefetch(&self, demand: DemandId) {
        self.first_choices.get(demand.index()).into_iter().for_each(|&first| self.admission.prefetch_group(first));
        self.blocked.prefetch(demand);
        (0..TALLY_LINES).for_each(|line| prefetch_index(&self.tries, 4 * line));
    }

    /// The shortcut, for the calls that end, and unless the run `pauses` at each, for those that arrive.
    #[inline(always)]
    pub(super) fn shortcut<const FIXED: bool, const COUNTS: bool, const RULES: bool>(
        &mut self,
        pauses: bool,
    ) -> impl CallHandler {
        FirstFit::<FIXED, COUNTS, RULES> {
            first_choices: if pauses || self.in_order == 0 { &[] } else { &self.first_choices },
            // A link that is down takes the blame before one that is full.
            tries: if self.admission.failures > 0 { &mut [] } else { &mut self.tries },
            shortcut: self.admission.shortcut(),
            numbered: &mut self.numbered,
        }
    }

    /// Whether no one reads the counts of calls while the loop runs, and they follow from the rates in use.
    pub(super) fn can_recount(&self) -> bool {
        let is_plain = self.scenario.classes.len() == 1 && !self.policy.setup.class_rules.has_limits();
        self.admission.has_fixed_rates()
            && !self.admission.mixes.has_bursts()
            && is_plain
            && self.in_order == usize::MAX
    }

    /// Such a call is never refused without a look at the calls that are held.
    #[inline]
    pub(super) fn may_preempt(&self, demand: DemandId) -> bool {
        self.preempting != 0 && self.preempting >> self.scenario.demands.list[demand].class.index() & 1 == 1
    }

    pub(super) fn numbered(&mut self, group: GroupId, demand: DemandId) -> Call {
        self.numbered += 1;
        Call { group, demand, number: self.numbered }
    }

    /// Tries candidates in order without a request, for a simple class. `None` leaves the call to the policy itself.
    #[inline(always)]
    pub(super) fn first_fit(&mut self, demand: DemandId) -> Option<GroupId> {
        let mut group = (self.in_order > 0).then(|| self.first_choice(demand))??;
        let mut left = self.admission.setup.table.candidates[demand].len();
        while let Err(blamed) = self.admission.try_add(group) {
            left -= 1;
            if left > 0 && self.in_order == 1 {
                self.admission.groups[group].refused -= 1;
                return None;
            }
            self.admission.count_refusal(blamed, &mut self.tries);
            if left == 0 {
                return Some(NO_GROUP);
            } else if self.admission.groups[group].next == NO_GROUP {
                self.link_next(group);
            }
            group = self.admission.groups[group].next;
        }
        Some(group)
    }

    /// It stays guarded, so that its calls can end by the shortcut under any policy.
    #[inline(always)]
    fn first_choice(&mut self, demand: DemandId) -> Option<GroupId> {
        match *self.first_choices.get(demand.index())? {
            NO_GROUP => self.link_first_choice(demand),
            first => Some(first),
        }
    }

    #[cold]
    fn link_first_choice(&mut self, demand: DemandId) -> Option<GroupId> {
        let class = Some(self.scenario.demands.list[demand].class).filter(|&class| self.admission.is_simple[class])?;
        let path = self.admission.setup.table.candidates[demand].iter().next()?;
        self.limit_groups();
        let group = self.admission.group(path, class);
        self.admission.keep_guarded(group);
        self.first_choices[demand] = group;
        self.with_first_choice.push(demand);
        let alternates = self.admission.setup.table.candidates[demand].len() - 1;
        let is_no_final = self.admission.has_fixed_rates() && self.admission.setup.class_rules.equalised.is_empty();
        if is_no_final && !self.may_preempt(demand) && self.in_order == usize::MAX && alternates <= MOST_LINKED {
            let (mut last, mut are_short) = (group, self.admission.groups[group].has_shortcut);
            for _ in 0..alternates {
                last = self.link_next(last);
                self.admission.keep_guarded(last);
                are_short &= self.admission.groups[last].has_shortcut;
            }
            self.admission.groups[group].has_short_alternates = are_short;
        }
        Some(group)
    }

    #[cold]
    fn link_next(&mut self, group: GroupId) -> GroupId {
        let (path, class) = (self.admission.groups[group].path, self.admission.groups[group].class);
        self.admission.groups[group].next = self.admission.group(PathId::new(path.index() + 1), class);
        self.admission.groups[group].next
    }

    #[inline]
    fn limit_groups(&mut self) {
        if self.admission.groups.are_too_many() {
            self.forget_first_choices();
            self.admission.forget_idle_groups();
        }
    }

    fn forget_first_choices(&mut self) {
        self.settle_counts();
        self.with_first_choice.drain(..).for_each(|demand| self.first_choices[demand] = NO_GROUP);
    }

    /// Closes channels, whose calls must have been removed. With a `step` of −1, undoes that once.
    pub(super) fn count_failure(&mut self, channels: &[ChannelId], step: i32) {
        channels.iter().for_each(|&channel| self.admission.count_failure(channel, step));
        if let Some(recomputed) = &mut self.recomputed {
            let is_down = Vec::from_iter(self.admission.setup.channels().map(|hop| self.admission.mixes.is_down(hop)));
            let table = recomputed.table(&self.scenario.demands, &is_down);
            self.forget_first_choices();
            self.admission.set_table(table);
        }
    }

    /// Takes over the counts that the groups hold.
    pub(super) fn settle_counts(&mut self) {
        for &demand in &self.with_first_choice {
            let (mut id, mut tally) = (self.first_choices[demand], Tally::default());
            let candidates = self.admission.setup.table.candidates[demand].len();
            for rank in 1..=candidates {
                let group = &mut self.admission.groups[id];
                let (admitted, refused) = (std::mem::take(&mut group.admitted), std::mem::take(&mut group.refused));
                if admitted + refused == 0 || self.is_warming_up {
                    id = group.next;
                    continue;
                }
                let channels = self.admission.routes.channels(group.path);
                channels.iter().for_each(|&channel| self.tries[channel].offered += admitted + refused);
                self.hops[group.class] += admitted * channels.len() as u64;
                let lost = if rank == candidates { refused } else { 0 };
                (tally, id) = (Tally { offered: tally.offered + admitted + lost, lost }, group.next);
            }
            if tally.offered > 0 {
                self.blocked.add(demand, tally);
            }
        }
    }

    /// Routes a new call, and counts it.
    #[inline(never)]
    pub(super) fn offer(
        &mut self,
        offer: Offer,
        chooser: Chooser,
        held: HeldCalls,
        observer: Option<&mut dyn Observer>,
    ) -> GroupId {
        self.limit_groups();
        let group = self.route(offer, chooser, held, observer);
        if !self.is_warming_up {
            self.blocked.add(offer.demand, Tally::one(group == NO_GROUP));
        }
        if let Some((path, class)) = self.admission.path_and_class(group) {
            self.hops[class] += self.admission.routes.hops(path) as u64;
        }
        group
    }

    /// Finds a call its path and adds it.
    #[inline(always)]
    pub(super) fn route(
        &mut self,
        offer: Offer,
        chooser: Chooser,
        held: HeldCalls,
        observer: Option<&mut dyn Observer>,
    ) -> GroupId {
        let mut request = request!(self, offer);
        let (class, candidates) = (request.class, request.paths);
        let (choice, tried) = match (chooser, &mut self.router) {
            (Chooser::Caller(choice), _) => (request.confirm(choice), request.tried),
            (Chooser::Policy, Router::Myopic) => (Myopic.choose(&mut request), request.tried),
            // A copy, so that the request need not live in memory on the myopic path.
            (Chooser::Policy, Router::Other(policy)) => consult(&mut **policy, Request { ..request }),
        };
        let path = choice.map(|candidate| candidates.nth(candidate));
        let decision = Decision { offer, class, path, candidates, tried };
        if choice.is_none() && self.may_preempt(offer.demand) {
            return self.preempt(decision, held, observer);
        }
        if self.admission.mixes.is_measured() {
            self.count_evidence(&decision);
        } else if let (Some(path), Some(_)) = (path, &self.admission.setup.resizing) {
            self.admission.grow_for(path, class);
        }
        observer.into_iter().for_each(|observer| observer.decided(&decision, &self.admission));
        match choice.filter(|&choice| choice == 0).and_then(|_| self.first_choice(offer.demand)) {
            Some(first) => self.admission.add_to(first),
            None => path.map_or(NO_GROUP, |path| self.admission.add(path, class)),
        }
    }

    /// Admits a call that was refused, if it can clear a path.
    #[inline(never)]
    fn preempt(&mut self, refusal: Decision, held: HeldCalls, observer: Option<&mut dyn Observer>) -> GroupId {
        let (Decision { class, candidates: paths, .. }, reservation) = (refusal, self.policy.reservation);
        let calls = || seats(held()).map(|(key, Call { number, group, .. })| Carried { number, group, key });
        let cleared = Preemptor { admission: &mut self.admission, class, paths, reservation }.clear(calls);
        let (path, victims) = cleared.map_or((None, Vec::new()), |(rank, victims)| (Some(paths.nth(rank)), victims));
        self.admission.preempted.extend(victims.iter().map(|call| call.group));
        observer.into_iter().for_each(|observer| observer.decided(&Decision { path, ..refusal }, &self.admission));
        self.admission.preempted.clear();
        for call in victims {
            self.admission.remove(call.group);
            self.victims.push(call.key);
        }
        path.map_or(NO_GROUP, |path| self.admission.add(path, class))
    }

    /// Counts each hop of each path tried once, however often the policy asked about it.
    fn count_evidence(&mut self, &Decision { class, candidates, tried, .. }: &Decision) {
        for (_, path) in candidates.iter().enumerate().filter(|&(rank, _)| tried.holds(rank)) {
            for channel in self.admission.setup.channels_of(path, class) {
                if let Some(has_evidence) = self.admission.mixes.has_evidence(channel, class) {
                    self.fallbacks[channel] += Tally::one(!has_evidence);
                }
            }
        }
    }

    pub(super) fn end_warmup(&mut self) {
        self.settle_counts();
        self.is_warming_up = false;
        self.hops.fill(0);
        self.admission.take_counted_cells();
        self.admission.resizes.fill(0);
        self.admission.refused_while_down.fill(0);
        for tallies in [&mut self.tries, &mut self.dropped, &mut self.preempted, &mut self.fallbacks] {
            tallies.fill(Tally::default());
        }
    }
}

/// The policy's choice, if it is feasible, and the candidates that it tried.
fn consult(policy: &mut dyn RoutingPolicy, mut request: Request) -> (Option<usize>, Tried) {
    let choice = if request.paths.is_empty() { None } else { policy.choose(&mut request) };
    (request.confirm(choice), request.tried)
}
