//! The one loop, which hands events to call control. It runs on to a stop, or pauses at each call for its caller.

use std::collections::VecDeque;

use prefetch_index::prefetch_index;

use super::calendar::Calendar;
use super::callers::{CallerCounts, Callers};
use super::control::{CallControl, Chooser};
use super::events::{Call, Event, Events, HeldCalls, Seat, Until, seats};
use super::jump_chain::JumpChain;
use super::observer::{Observer, Sample};
use super::scenario::OnFailure;
use crate::admission::NO_GROUP;
use crate::ids::{ChannelId, DemandId, GroupId};
use crate::routing::{Offer, OfferCause};
use crate::stats::Tally;

#[expect(clippy::large_enum_variant, reason = "a simulation has one, and a box would slow each event")]
pub enum EventSource {
    JumpChain(JumpChain),
    Calendar(Calendar),
}

impl EventSource {
    /// Every call that is held, in a group or not.
    fn lists<'a>(&'a self, by_hand: &'a [Call]) -> Vec<&'a [Call]> {
        match self {
            Self::JumpChain(chain) => {
                [by_hand].into_iter().chain(chain.cohorts.iter().map(|cohort| &cohort.calls[..])).collect()
            }
            Self::Calendar(calendar) => vec![by_hand, &calendar.calls],
        }
    }
}

/// A call that has not been decided yet.
#[derive(Clone, Copy, PartialEq)]
enum Waiting {
    Arrival,
    ByHand,
    /// It was in progress.
    Reroute(Seat, OfferCause),
}

pub struct Simulation {
    pub control: CallControl,
    events: EventSource,
    /// No source of events holds a call that was placed by hand.
    by_hand: Vec<Call>,
    /// No time passes while any call waits.
    waiting: VecDeque<(Waiting, DemandId)>,
}

/// Hands events to call control until the stop, and counts arrivals off `until`. It gives back what it cannot handle
/// alone: a failure, a repair, an arrival that may pre-empt, and if it `pauses`, any arrival.
#[inline(never)]
fn run(events: &mut impl Events, control: &mut CallControl, until: &mut Until, pauses: bool) -> Option<Event> {
    let (scenario, is_fixed) = (control.scenario.clone(), control.admission.has_fixed_rates());
    let (recounts, has_rules) = (!pauses && control.can_recount(), control.admission.has_class_rules());
    let event = loop {
        let event = match (is_fixed, recounts, has_rules) {
            _ if control.admission.mixes.has_bursts() => {
                let event = events.next(until, &scenario.demands, ());
                control.admission.pass(events.take_wait());
                event
            }
            (true, true, true) => events.next(until, &scenario.demands, control.shortcut::<true, false, true>(pauses)),
            (true, true, false) => {
                events.next(until, &scenario.demands, control.shortcut::<true, false, false>(pauses))
            }
            (true, _, false) => events.next(until, &scenario.demands, control.shortcut::<true, true, false>(pauses)),
            (true, _, true) => events.next(until, &scenario.demands, control.shortcut::<true, true, true>(pauses)),
            (false, _, false) => events.next(until, &scenario.demands, control.shortcut::<false, true, false>(pauses)),
            (false, _, true) => events.next(until, &scenario.demands, control.shortcut::<false, true, true>(pauses)),
        };
        match event {
            Some(Event::Departure(call)) => control.admission.remove(call.group),
            Some(Event::Arrival(demand)) if !pauses && !control.may_preempt(demand) => {
                let group = control.first_fit(demand).unwrap_or_else(|| {
                    control.offer(
                        Offer { demand, time: events.time(), cause: events.cause() },
                        Chooser::Policy,
                        &Vec::new,
                        None,
                    )
                });
                events.hold(control.numbered(group, demand), &scenario.demands);
            }
            _ => break event,
        }
    };
    if recounts {
        control.admission.recount();
    }
    event
}

#[inline(never)]
fn route_uncounted(
    control: &mut CallControl,
    offer: Offer,
    chooser: Chooser,
    held: HeldCalls,
    observer: &mut dyn Observer,
) -> GroupId {
    control.route(offer, chooser, held, observer.sees_uncounted().then_some(observer))
}

impl Simulation {
    pub(super) fn new(control: CallControl, events: EventSource) -> Self {
        Self { control, events, by_hand: Vec::new(), waiting: VecDeque::new() }
    }

    /// Seconds since the warm-up.
    pub fn time(&self) -> f64 {
        match &self.events {
            EventSource::JumpChain(chain) => chain.time(),
            EventSource::Calendar(calendar) => calendar.time(),
        }
    }

    /// Lets the policy decide every call up to the stop. Gives the number that arrived.
    pub fn run(&mut self, until: Until, observer: &mut dyn Observer) -> u64 {
        let (mut left, pauses) = (until, observer.sees_decisions());
        while self.run_to_offer(&mut left, pauses, observer) {
            self.decide(Chooser::Policy, observer);
        }
        until.calls - left.calls
    }

    /// Runs until a call waits, and counts arrivals off `until`. False if the stop comes first. Unless it `pauses`, the
    /// policy decides new calls on the way, unobserved.
    #[inline]
    pub fn run_to_offer(&mut self, until: &mut Until, pauses: bool, observer: &mut dyn Observer) -> bool {
        loop {
            let Self { control, events, waiting, .. } = self;
            let event = match events {
                // Links that fail together are all down before any call tries again.
                EventSource::Calendar(calendar) if calendar.is_failure_due() || waiting.is_empty() => {
                    run(calendar, control, until, pauses)
                }
                EventSource::JumpChain(chain) if waiting.is_empty() => run(chain, control, until, pauses),
                _ => return true,
            };
            match event {
                Some(Event::Arrival(demand)) => self.waiting.push_back((Waiting::Arrival, demand)),
                Some(Event::Failure { link }) => self.fail(link, observer),
                Some(Event::Repair { link }) => self.repair(link),
                _ => return !self.waiting.is_empty(),
            }
        }
    }

    /// The call that is to be decided next, if one waits.
    #[inline]
    pub fn offer(&self) -> Option<Offer> {
        let &(waiting, demand) = self.waiting.front()?;
        let cause = match (waiting, &self.events) {
            (Waiting::Reroute(_, cause), _) => cause,
            (Waiting::Arrival, EventSource::Calendar(calendar)) => calendar.cause(),
            _ => OfferCause::New,
        };
        Some(Offer { demand, time: self.time(), cause })
    }

    /// Sends for the memory that the next decision is likely to need.
    #[inline]
    pub fn prefetch(&self) {
        self.control.admission.prefetch_channels();
        if let (Some(&(_, demand)), EventSource::JumpChain(chain)) = (self.waiting.front(), &self.events) {
            self.control.prefetch(demand);
            chain.foresee(3, |calls, index| prefetch_index(calls, index));
        }
    }

    /// The next stage, once those calls have come: their groups.
    #[inline]
    fn prefetch_departures(&self) {
        if let EventSource::JumpChain(chain) = &self.events {
            let admission = &self.control.admission;
            chain.foresee(2, |calls, index| {
                calls.get(index).into_iter().for_each(|call| admission.prefetch_group(call.group))
            });
        }
    }

    /// Decides the first waiting call. Gives its number if it was admitted.
    pub fn decide(&mut self, chooser: Chooser, observer: &mut dyn Observer) -> Option<u64> {
        let (offer, (waiting, demand)) = (self.offer()?, self.waiting.pop_front()?);
        if let Chooser::Caller(_) = chooser {
            self.prefetch_departures();
        }
        let held = || self.events.lists(&self.by_hand);
        let group = match waiting {
            Waiting::Arrival => self.control.offer(offer, chooser, &held, Some(observer)),
            _ => route_uncounted(&mut self.control, offer, chooser, &held, observer),
        };
        let call = if let Waiting::Reroute(seat, cause) = waiting {
            self.after_cut(seat, cause, group, observer)
        } else {
            self.control.numbered(group, demand)
        };
        match (waiting, &mut self.events) {
            (Waiting::Arrival, EventSource::JumpChain(chain)) => chain.hold(call, &self.control.scenario.demands),
            (Waiting::Arrival, EventSource::Calendar(calendar)) => calendar.hold(call, &self.control.scenario.demands),
            (Waiting::ByHand, _) => self.by_hand.push(call),
            (Waiting::Reroute(..), _) => {}
        }
        if !self.control.victims.is_empty() {
            let victims = std::mem::take(&mut self.control.victims);
            victims.iter().for_each(|&seat| _ = self.regroup(seat, NO_GROUP));
            self.reroute_or_drop(&victims, OfferCause::Preempted, observer);
        }
        if group != NO_GROUP && observer.sees_admissions() {
            observer.admitted(&self.sample(0, 1));
        }
        (group != NO_GROUP).then_some(call.number)
    }

    /// Puts a call before all that wait. It is not counted, and lasts until it is ended.
    pub fn place(&mut self, demand: DemandId) {
        if self.waiting.iter().all(|waiting| !matches!(waiting.0, Waiting::Reroute(..))) {
            self.by_hand.retain(|call| call.group != NO_GROUP);
        }
        self.waiting.push_front((Waiting::ByHand, demand));
    }

    /// Ends a call before its time, even while it waits to be rerouted. False if it is not in progress.
    pub fn end(&mut self, number: u64) -> bool {
        let Some((seat, call)) = self.seats().find(|(_, call)| call.number == number) else { return false };
        let place =
            self.waiting.iter().position(|waiting| matches!(waiting.0, Waiting::Reroute(own, _) if own == seat));
        if let Some((Waiting::Reroute(_, cause), _)) = place.and_then(|place| self.waiting.remove(place)) {
            self.count_cut(call.demand, cause, false);
            return true;
        }
        self.release(seat) != NO_GROUP
    }

    /// All the cut calls leave before any tries again.
    pub fn fail(&mut self, link: usize, observer: &mut dyn Observer) {
        let (failed, admission) = (self.resting_on(link), &self.control.admission);
        let is_cut = |(_, call): &(Seat, Call)| {
            let channels =
                admission.path_and_class(call.group).map(|(path, class)| admission.setup.channels_of(path, class));
            channels.into_iter().flatten().any(|channel| failed.contains(&channel))
        };
        let cut: Vec<Seat> = self.seats().filter(is_cut).map(|(seat, _)| seat).collect();
        cut.iter().for_each(|&seat| _ = self.release(seat));
        self.reroute_or_drop(&cut, OfferCause::Cut, observer);
        self.control.count_failure(&failed, 1);
    }

    /// Calls that were taken off the network come before any new call that waits.
    fn reroute_or_drop(&mut self, seats: &[Seat], cause: OfferCause, observer: &mut dyn Observer) {
        let first = self.waiting.iter().take_while(|waiting| matches!(waiting.0, Waiting::Reroute(..))).count();
        for (place, &seat) in (first..).zip(seats) {
            let demand = self.call_at(seat).demand;
            match self.control.scenario.on_failure {
                OnFailure::Reroute => self.waiting.insert(place, (Waiting::Reroute(seat, cause), demand)),
                OnFailure::Drop => _ = self.after_cut(seat, cause, NO_GROUP, observer),
            }
        }
    }

    /// Undoes one failure of the link.
    pub fn repair(&mut self, link: usize) {
        self.control.count_failure(&self.resting_on(link), -1);
    }

    fn resting_on(&self, link: usize) -> Vec<ChannelId> {
        let setup = &self.control.admission.setup;
        setup.channels().filter(|&channel| setup.table.overlay.channels[channel].rests_on(link)).collect()
    }

    fn count_cut(&mut self, demand: DemandId, cause: OfferCause, is_dropped: bool) {
        let tallies =
            if cause == OfferCause::Preempted { &mut self.control.preempted } else { &mut self.control.dropped };
        tallies[self.control.scenario.demands.list[demand].class] += Tally::one(is_dropped);
    }

    fn after_cut(&mut self, seat: Seat, cause: OfferCause, group: GroupId, observer: &mut dyn Observer) -> Call {
        self.regroup(seat, group);
        let call = *self.call_at(seat);
        self.count_cut(call.demand, cause, group == NO_GROUP);
        if group == NO_GROUP {
            observer.dropped(self.time());
        }
        call
    }

    /// Takes a call off the network, and gives the group that it was in. Its source of events still holds it.
    fn release(&mut self, seat: Seat) -> GroupId {
        let group = self.regroup(seat, NO_GROUP);
        self.control.admission.remove(group);
        group
    }

    /// Gives the group that the call was in.
    fn regroup(&mut self, seat: Seat, group: GroupId) -> GroupId {
        match (seat, &mut self.events) {
            ((1.., place), EventSource::Calendar(calendar)) => calendar.regroup(place, group),
            _ => std::mem::replace(&mut self.call_at(seat).group, group),
        }
    }

    fn call_at(&mut self, (list, place): Seat) -> &mut Call {
        match (list.checked_sub(1), &mut self.events) {
            (None, _) => &mut self.by_hand[place],
            (Some(cohort), EventSource::JumpChain(chain)) => &mut chain.cohorts[cohort].calls[place],
            (Some(_), EventSource::Calendar(calendar)) => &mut calendar.calls[place],
        }
    }

    fn lists(&self) -> Vec<&[Call]> {
        self.events.lists(&self.by_hand)
    }

    fn seats(&self) -> impl Iterator<Item = (Seat, Call)> {
        seats(self.lists())
    }

    pub fn in_progress(&self) -> impl Iterator<Item = Call> {
        self.lists().into_iter().flatten().copied().filter(|call| call.group != NO_GROUP)
    }

    /// `None` unless some callers try again, or are few.
    pub fn caller_counts(&self) -> Option<&CallerCounts> {
        let EventSource::Calendar(calendar) = &self.events else { return None };
        calendar.callers.as_ref().map(|callers| &callers.counts)
    }

    pub(super) fn sample(&self, index: usize, of: usize) -> Sample<'_> {
        Sample { index, of, admission: &self.control.admission, calls: self.lists() }
    }

    pub(super) fn end_warmup(&mut self) {
        match &mut self.events {
            EventSource::JumpChain(chain) => chain.end_warmup(),
            EventSource::Calendar(calendar) => calendar.callers.iter_mut().for_each(Callers::end_warmup),
        }
        self.control.end_warmup();
    }
}
