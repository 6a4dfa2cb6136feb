//! Drives either engine from one request to the next, and carries out failures and repairs.

use std::collections::VecDeque;

use prefetch_index::prefetch_index;

use super::calendar::{Calendar, Event};
use super::call::Call;
use super::control::{CallControl, Chooser};
use super::driver::{Driver, Until};
use super::jump_chain::{JumpChain, Step};
use super::observer::Observer;
use super::scenario::OnFailure;
use super::slots::{Slots, Ticket};
use crate::admission::AdmissionState;
use crate::ids::{ChannelId, DemandId, PathId};
use crate::routing::Offer;
use crate::stats::Tally;

/// An admitted call's slot, and as a hint for fetching memory early, the path that it first took.
type Held = (u32, PathId);

pub enum Engine {
    /// It holds `None` for a refused call, and stands either on the brink of an arrival or just after one.
    JumpChain {
        chain: JumpChain<Option<Held>>,
        is_at_arrival: bool,
    },
    Calendar(Calendar),
}

/// A call that has not been decided yet.
#[derive(Clone, Copy)]
enum Waiting {
    /// The jump chain needs no holding time.
    Arrival {
        demand: DemandId,
        holding: Option<f64>,
    },
    ByHand {
        demand: DemandId,
    },
    /// It was cut by a failure, and keeps its slot.
    Reroute {
        slot: u32,
    },
}

pub struct Stepper {
    pub control: CallControl,
    /// The calls that arrived and were decided since the warm-up.
    pub arrivals: u64,
    engine: Engine,
    slots: Slots,
    /// No time passes while any call waits.
    waiting: VecDeque<Waiting>,
}

impl Stepper {
    pub(super) fn new(control: CallControl, engine: Engine) -> Self {
        Self { control, arrivals: 0, engine, slots: Slots::default(), waiting: VecDeque::new() }
    }

    /// Seconds since the warm-up.
    pub fn time(&self) -> f64 {
        match &self.engine {
            Engine::JumpChain { chain, .. } => chain.time(),
            Engine::Calendar(calendar) => calendar.time(),
        }
    }

    /// The call that is to be decided next, if one waits.
    pub fn offer(&self) -> Option<Offer> {
        let (demand, is_reroute) = match *self.waiting.front()? {
            Waiting::Arrival { demand, .. } | Waiting::ByHand { demand } => (demand, false),
            Waiting::Reroute { slot } => (self.slots.ticket(slot).demand, true),
        };
        Some(Offer { demand, time: self.time(), is_reroute })
    }

    /// Runs until a call waits, and counts arrivals off `until`. False if the stop comes first.
    #[inline]
    pub fn run_to_offer(&mut self, until: &mut Until, observer: &mut impl Observer) -> bool {
        // Links that fail together are all down before any call tries again.
        while self.waiting.is_empty() || matches!(&self.engine, Engine::Calendar(calendar) if calendar.is_failure_due())
        {
            let Self { control, slots, .. } = self;
            let event = match &mut self.engine {
                Engine::Calendar(calendar) => calendar.next(*until, |seconds| control.admission.advance(seconds)),
                Engine::JumpChain { chain, is_at_arrival } => {
                    if !std::mem::replace(is_at_arrival, true) {
                        chain.run(|chain| {
                            chain.run_to_arrival(
                                #[inline(always)]
                                |step| match step {
                                    Step::Wait(seconds) => control.admission.advance(seconds),
                                    Step::Departure(Some((slot, _))) => control.release_at_once(slots.free(slot)),
                                    Step::Departure(None) => {}
                                },
                            )
                        });
                    }
                    let Some(left) = until.calls.checked_sub(1) else { return false };
                    (until.calls, *is_at_arrival) = (left, false);
                    let demand = chain.run(|chain| chain.arrive(&control.scenario.demands));
                    self.waiting.push_back(Waiting::Arrival { demand, holding: None });
                    continue;
                }
            };
            match event {
                None => return !self.waiting.is_empty(),
                Some(Event::Arrival { demand, holding }) => {
                    until.calls -= 1;
                    self.waiting.push_back(Waiting::Arrival { demand, holding: Some(holding) });
                }
                Some(Event::Departure(slot)) => control.release_at_once(slots.free(slot)),
                Some(Event::Failure { link }) => self.fail(link, observer),
                Some(Event::Repair { link }) => self.repair(link),
            }
        }
        true
    }

    /// Sends for the memory that the next decision and departures are likely to need.
    pub fn prefetch(&self) {
        if let Some(&Waiting::Arrival { demand, .. }) = self.waiting.front() {
            self.control.prefetch(demand);
        }
        self.control.admission.prefetch_channels();
        self.slots.prefetch_free();
        if let Engine::JumpChain { chain, .. } = &self.engine {
            chain.foresee(3, |calls, index| prefetch_index(calls, index));
        }
    }

    /// The next stage, once the chain's entries have come.
    #[inline]
    fn prefetch_departures(&self) {
        if let Engine::JumpChain { chain, .. } = &self.engine {
            chain.foresee(2, |calls, index| {
                if let Some(&Some((slot, path))) = calls.get(index) {
                    self.slots.prefetch(slot);
                    self.control.admission.prefetch_path(path);
                }
            });
        }
    }

    /// Decides the first waiting call. Gives its ticket's number if it was admitted.
    #[inline]
    pub fn decide<O: Observer>(&mut self, chooser: Chooser, observer: &mut O) -> Option<u64> {
        let offer = self.offer()?;
        let route = |control: &mut CallControl, observer: &mut O| match O::SEES_UNCOUNTED {
            true => control.route(offer, chooser, observer),
            false => control.route(offer, chooser, &mut ()),
        };
        let slot = match self.waiting.pop_front()? {
            Waiting::Arrival { demand, holding } => {
                self.arrivals += 1;
                if let Chooser::Caller(_) = chooser {
                    self.prefetch_departures();
                }
                let quick = if observer.sees_decisions() { None } else { self.control.offer_at_once(demand, chooser) };
                let call = quick.unwrap_or_else(|| self.control.offer(offer, chooser, observer));
                let slot = self.slots.fill(call, demand, false);
                match (&mut self.engine, slot.zip(holding)) {
                    (Engine::JumpChain { chain, .. }, _) => {
                        chain.run(|chain| chain.hold(call.class, slot.zip(call.path())))
                    }
                    (Engine::Calendar(calendar), Some((slot, holding))) => calendar.hold(slot, holding),
                    (Engine::Calendar(_), None) => {}
                }
                slot
            }
            Waiting::ByHand { demand } => self.slots.fill(route(&mut self.control, observer), demand, true),
            Waiting::Reroute { slot } => {
                let call = route(&mut self.control, observer);
                self.after_cut(slot, call, observer);
                call.path().map(|_| slot)
            }
        };
        slot.map(|slot| self.slots.ticket(slot).number)
    }

    /// Puts a call before all that wait. It is not counted, and lasts until it is ended.
    pub fn place(&mut self, demand: DemandId) {
        self.waiting.push_front(Waiting::ByHand { demand });
    }

    /// Ends a call before its time, even while it waits to be rerouted. False if it is not in progress.
    pub fn end(&mut self, number: u64) -> bool {
        let is_meant = |waiting: &Waiting| matches!(*waiting, Waiting::Reroute { slot } if self.slots.ticket(slot).number == number);
        if let Some(Waiting::Reroute { slot }) =
            self.waiting.iter().position(is_meant).and_then(|place| self.waiting.remove(place))
        {
            let call = self.slots.end_early(slot);
            self.control.dropped[call.class] += Tally::one(false);
            return true;
        }
        let found = self.slots.in_progress().find(|&(slot, _)| self.slots.ticket(slot).number == number);
        found.map(|(slot, _)| self.control.release(self.slots.end_early(slot))).is_some()
    }

    pub fn in_progress(&self) -> impl Iterator<Item = (Ticket, Call)> {
        self.slots.in_progress().map(|(slot, call)| (self.slots.ticket(slot), call))
    }

    /// All the cut calls leave before any tries again.
    pub fn fail(&mut self, link: usize, observer: &mut impl Observer) {
        let (failed, setup) = (self.resting_on(link), self.control.admission.setup.clone());
        let is_cut = |&(_, call): &(u32, Call)| {
            call.path().is_some_and(|path| setup.channels_of(path, call.class).any(|channel| failed.contains(&channel)))
        };
        // Cut calls come before any new call that waits.
        let mut place = self.waiting.iter().take_while(|waiting| matches!(waiting, Waiting::Reroute { .. })).count();
        for (slot, call) in self.slots.in_progress().filter(is_cut).collect::<Vec<_>>() {
            self.control.release(call);
            self.slots.replace(slot, call.ghost());
            match self.control.scenario.on_failure {
                OnFailure::Reroute => {
                    self.waiting.insert(place, Waiting::Reroute { slot });
                    place += 1;
                }
                OnFailure::Drop => self.after_cut(slot, call.ghost(), observer),
            }
        }
        failed.into_iter().for_each(|channel| self.control.admission.mixes.fail(channel));
    }

    /// Undoes one failure of the link.
    pub fn repair(&mut self, link: usize) {
        self.resting_on(link).into_iter().for_each(|channel| self.control.admission.mixes.repair(channel));
    }

    fn resting_on(&self, link: usize) -> Vec<ChannelId> {
        let setup = &self.control.admission.setup;
        setup.channels().filter(|&channel| setup.table.overlay.channels[channel].rests_on(link)).collect()
    }

    fn after_cut(&mut self, slot: u32, call: Call, observer: &mut impl Observer) {
        self.control.dropped[call.class] += Tally::one(call.path().is_none());
        self.slots.replace(slot, call);
        if call.path().is_none() {
            self.slots.end_early(slot);
            observer.dropped(self.time());
        }
    }
}

impl Driver for Stepper {
    fn warmup(&self) -> Until {
        match &self.engine {
            Engine::JumpChain { chain, .. } => Until::calls(chain.warmup_calls),
            Engine::Calendar(_) => Until::time(0.0),
        }
    }

    fn end_warmup(&mut self) {
        if let Engine::JumpChain { chain, .. } = &mut self.engine {
            chain.end_warmup();
        }
        self.arrivals = 0;
        self.control.end_warmup();
    }

    fn run(&mut self, until: Until, observer: &mut impl Observer) -> u64 {
        let mut left = until;
        while self.run_to_offer(&mut left, observer) {
            self.decide(Chooser::Policy, observer);
        }
        until.calls - left.calls
    }

    fn admission(&self) -> &AdmissionState {
        &self.control.admission
    }

    fn counted(&mut self) -> &CallControl {
        &self.control
    }

    fn calls(&self) -> Vec<&[Call]> {
        vec![self.slots.calls()]
    }
}
