//! The event queue, for any holding time, changing load, failures, listed calls, and callers who retry or are few.
//!
//! Ties break as people expect: calls end, then links fail or return, then calls arrive in the order listed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rand::RngExt;

use super::callers::{Callers, Try};
use super::events::{Call, CallHandler, Event, Events, Until};
use super::scenario::{Failure, Scenario};
use crate::admission::NO_GROUP;
use crate::ids::{DemandId, GroupId};
use crate::numeric::{AliasTable, Rng, Seed, exponential};
use crate::routing::OfferCause;
use crate::traffic::Demands;

/// An entry of the queue.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Due {
    /// By its place among the calls.
    Departure(u32),
    /// By the entry in the scenario's failures.
    Repair(u32),
    Failure(u32),
    /// By its place among the callers who wait.
    Retry(u32),
}

pub struct Calendar {
    scenario: Arc<Scenario>,
    /// Calls a second at the top of the profile, which is thinned to the rest.
    top_rate: f64,
    /// Keyed by the bits of the time since the run began, which order as the times do.
    queue: BinaryHeap<Reverse<(u64, Due)>>,
    /// The calls that an endless past would leave and that are yet to be offered, and the law of their demands.
    initial: Option<(u64, AliasTable)>,
    /// A free place holds a call that is in no group.
    pub calls: Vec<Call>,
    free: Vec<u32>,
    /// The call that arrived last.
    latest: Try,
    pub callers: Option<Callers>,
    /// The first tries that could have come, those that were thinned out included.
    drawn: u64,
    /// When the warm-up ends.
    origin: f64,
    now: f64,
    waited: f64,
    next_arrival: f64,
    listed_so_far: usize,
    rng: Rng,
    failure_rng: Rng,
}

impl Calendar {
    pub fn new(scenario: &Arc<Scenario>, load: f64, seed: Seed) -> Self {
        let callers = Callers::new(scenario, load, seed);
        let top_rate = callers.as_ref().and_then(Callers::top_rate);
        let mut calendar = Self {
            scenario: scenario.clone(),
            top_rate: top_rate.unwrap_or(scenario.arrival_rate(load) * scenario.highest_factor()),
            queue: BinaryHeap::new(),
            initial: None,
            calls: Vec::new(),
            free: Vec::new(),
            latest: Try { demand: DemandId::new(0), holding: 0.0, caller: 0, earlier: 0 },
            callers,
            drawn: 0,
            origin: scenario.warmup_seconds(load),
            now: scenario.start(),
            waited: 0.0,
            next_arrival: 0.0,
            listed_so_far: 0,
            rng: seed.named("calls").rng(),
            failure_rng: seed.named("failures").rng(),
        };
        for (entry, failure) in (0..).zip(&scenario.failures) {
            let at = match *failure {
                Failure::Scheduled { at, .. } => calendar.origin + at,
                // A link starts down as often as it is down in the long run.
                Failure::Random { mtbf, mttr, .. } if calendar.failure_rng.random::<f64>() * (mtbf + mttr) < mttr => {
                    calendar.now
                }
                Failure::Random { mtbf, .. } => calendar.now + mtbf * exponential(&mut calendar.failure_rng),
            };
            calendar.schedule(at, Due::Failure(entry));
        }
        if calendar.origin > 0.0
            && let Ok(law) = rand_distr::Poisson::new(load * calendar.factor())
            && let calls @ 1.. = calendar.rng.sample(law) as u64
        {
            let shares: Vec<f64> = scenario.demands.list.iter().map(|demand| demand.share).collect();
            calendar.initial = Some((calls, AliasTable::new(&shares)));
        } else {
            calendar.draw_arrival();
        }
        calendar
    }

    /// Whether a further link fails at this very moment.
    pub fn is_failure_due(&self) -> bool {
        matches!(self.queue.peek(), Some(&Reverse((time, Due::Failure(_)))) if time == self.now.to_bits())
    }

    #[inline(always)]
    fn next_event(&mut self, until: Until) -> Option<Event> {
        while self.initial.is_some() {
            if let Some(arrival) = (until.calls > 0).then(|| self.initial_call())? {
                return Some(arrival);
            }
        }
        loop {
            let due = self.queue.peek().map(|&Reverse((bits, due))| (f64::from_bits(bits), due));
            let (due, end) = (due.filter(|&(time, _)| time <= self.next_arrival), self.origin + until.time);
            let time = due.map_or(self.next_arrival, |(time, _)| time).min(end);
            self.waited += time - std::mem::replace(&mut self.now, time);
            match due {
                _ if time == end => return None,
                None | Some((_, Due::Retry(_))) if until.calls == 0 => return None,
                None => {
                    if let Some(arrival) = self.arrive() {
                        return Some(arrival);
                    }
                }
                Some((_, due)) => {
                    self.queue.pop();
                    return Some(match due {
                        Due::Departure(place) => Event::Departure(self.end(place)),
                        Due::Repair(entry) | Due::Failure(entry) => self.fail_or_repair(due, entry),
                        Due::Retry(place) => {
                            self.latest = self.callers.as_mut()?.return_to_try(place);
                            Event::Arrival(self.latest.demand)
                        }
                    });
                }
            }
        }
    }

    /// `None` if its demand has no caller left.
    #[cold]
    fn initial_call(&mut self) -> Option<Event> {
        let (left, by_erlangs) = self.initial.as_mut()?;
        let demand = DemandId::new(by_erlangs.draw(&mut self.rng) as usize);
        *left -= 1;
        let (is_last, holding) = (*left == 0, self.draw_holding(demand, true));
        if is_last {
            self.initial = None;
            self.draw_arrival();
        }
        self.drawn += 1;
        self.callers.as_ref().is_none_or(|callers| callers.has_idle(demand)).then(|| self.arrival(demand, holding))
    }

    /// Calls with a heavy tail would take ages to settle: those found at the start stay long, and keep the network as
    /// full or as empty as it began. Blocking on fixed routes does not depend on the holding law, so for the first half
    /// of the warm-up they last exponential times, and those left then go on for a residual time of their own law.
    #[inline]
    fn draw_holding(&mut self, demand: DemandId, is_in_progress: bool) -> f64 {
        let (law, until_switch) = (self.scenario.class_of(demand).holding, self.origin / 2.0 - self.now);
        if law.has_heavy_tail() && until_switch > 0.0 {
            let light = law.mean() * exponential(&mut self.rng);
            if light < until_switch { light } else { until_switch + law.draw_residual(&mut self.rng) }
        } else if is_in_progress {
            law.draw_residual(&mut self.rng)
        } else {
            law.draw(&mut self.rng)
        }
    }

    /// The profile's factor now; the warm-up runs at that of the start.
    fn factor(&self) -> f64 {
        self.scenario.profile.as_ref().map_or(1.0, |profile| profile.at(self.time().max(0.0)))
    }

    fn draw_arrival(&mut self) {
        self.next_arrival = match &self.scenario.listed {
            Some(listed) => listed.get(self.listed_so_far).map_or(f64::INFINITY, |call| call.time),
            None => self.now + exponential(&mut self.rng) / self.top_rate,
        };
    }

    /// `None` if the profile or the population thinned this call out.
    #[inline]
    fn arrive(&mut self) -> Option<Event> {
        let (Scenario { listed, profile, demands, .. }, factor) = (&*self.scenario, self.factor());
        let arrival = if let Some(listed) = listed {
            let call = listed[self.listed_so_far];
            self.listed_so_far += 1;
            Some((call.demand, call.holding))
        } else if let Some((demand, comes)) =
            self.callers.as_ref().and_then(|callers| callers.draw(factor, &mut self.rng))
        {
            Some((demand, self.draw_holding(demand, false))).filter(|_| comes)
        } else if profile.as_ref().is_none_or(|profile| self.rng.random::<f64>() * profile.highest() < factor) {
            let demand = demands.draw(self.rng.random());
            Some((demand, self.draw_holding(demand, false)))
        } else {
            None
        };
        self.drawn += 1;
        self.draw_arrival();
        arrival.map(|(demand, holding)| self.arrival(demand, holding))
    }

    fn arrival(&mut self, demand: DemandId, holding: f64) -> Event {
        self.latest = Try { demand, holding, caller: self.drawn, earlier: 0 };
        self.callers.iter_mut().for_each(|callers| callers.engage(demand, 1));
        Event::Arrival(demand)
    }

    fn end(&mut self, place: u32) -> Call {
        self.free.push(place);
        Call { group: self.regroup(place as usize, NO_GROUP), ..self.calls[place as usize] }
    }

    /// Gives the group that the call was in. The caller of one in no group is idle.
    #[inline]
    pub fn regroup(&mut self, place: usize, group: GroupId) -> GroupId {
        let old = std::mem::replace(&mut self.calls[place].group, group);
        if let Some(callers) = &mut self.callers {
            callers.engage(self.calls[place].demand, i32::from(group != NO_GROUP) - i32::from(old != NO_GROUP));
        }
        old
    }

    #[cold]
    fn fail_or_repair(&mut self, due: Due, entry: u32) -> Event {
        let (link, up, down) = match self.scenario.failures[entry as usize] {
            Failure::Scheduled { link, lasts, .. } => (link, f64::INFINITY, lasts),
            Failure::Random { link, mtbf, mttr } => {
                let draw = exponential(&mut self.failure_rng);
                (link, mtbf * draw, mttr * draw)
            }
        };
        if due == Due::Repair(entry) {
            self.schedule(self.now + up, Due::Failure(entry));
            Event::Repair { link }
        } else {
            self.schedule(self.now + down, Due::Repair(entry));
            Event::Failure { link }
        }
    }

    /// Listed times tie as they are written, though 0.1 + 0.2 is not 0.3 in binary.
    fn tidy(&self, time: f64) -> f64 {
        if self.scenario.listed.is_some() { crate::units::show::rounded(time, 15) } else { time }
    }

    fn schedule(&mut self, time: f64, due: Due) {
        let time = self.tidy(time);
        self.queue.push(Reverse((time.abs().to_bits(), due)));
    }
}

impl Events for Calendar {
    fn next(&mut self, until: &mut Until, demands: &Demands, mut handler: impl CallHandler) -> Option<Event> {
        loop {
            let event = self.next_event(*until)?;
            match event {
                Event::Arrival(demand) => {
                    until.calls -= 1;
                    let Some(call) = handler.arrive(demand) else { return Some(event) };
                    self.hold(call, demands);
                }
                Event::Departure(call) if handler.depart(call) => {}
                _ => return Some(event),
            }
        }
    }

    /// No event is ever cancelled: a call that is cut stays until its time. A refused one need not be held at all.
    #[inline]
    fn hold(&mut self, call: Call, _: &Demands) {
        if call.group != NO_GROUP {
            let place = self.free.pop().unwrap_or(self.calls.len() as u32);
            self.calls.resize(self.calls.len().max(place as usize + 1), call);
            self.calls[place as usize] = call;
            self.schedule(self.now + self.latest.holding, Due::Departure(place));
        }
        if let Some((wait, place)) =
            self.callers.as_mut().and_then(|callers| callers.after(self.latest, call.group != NO_GROUP))
        {
            self.schedule(self.now + wait, Due::Retry(place));
        }
    }

    fn cause(&self) -> OfferCause {
        if self.latest.earlier > 0 { OfferCause::Retry(self.latest.earlier) } else { OfferCause::New }
    }

    fn time(&self) -> f64 {
        self.now - self.origin
    }

    fn take_wait(&mut self) -> f64 {
        std::mem::take(&mut self.waited)
    }
}
