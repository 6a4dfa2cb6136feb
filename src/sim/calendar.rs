//! The engine with an event queue, for any holding time, changing load, failures and listed calls.
//!
//! Ties break as people expect: calls end, then links fail or return, then calls arrive in the order listed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;

use super::{Call, CallControl, Failure, Observer, OnFailure, Scenario, Span};
use crate::numeric::{Rng, Seed, exponential};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    /// By the call's slot.
    Departure(u32),
    /// By the entry in the scenario's failures.
    Repair(u32),
    Failure(u32),
}

pub struct Calendar<'a> {
    scenario: &'a Scenario,
    /// Calls a second at the top of the profile, which is thinned to the rest.
    top_rate: f64,
    /// Keyed by the bits of the time since the run began, which order as the times do.
    events: BinaryHeap<Reverse<(u64, Event)>>,
    /// A cut call stays in its slot as a ghost, so no event is ever cancelled.
    slots: Vec<Call>,
    demand_of: Vec<u32>,
    free: Vec<u32>,
    /// When the warm-up ends.
    origin: f64,
    now: f64,
    next_arrival: f64,
    listed_so_far: usize,
    rng: Rng,
    failure_rng: Rng,
}

impl<'a> Calendar<'a> {
    /// Runs the warm-up.
    pub fn warmed_up(scenario: &'a Scenario, load: f64, seed: Seed, control: &mut CallControl) -> Self {
        let mut calendar = Self {
            scenario,
            top_rate: scenario.arrival_rate(load) * scenario.profile.as_ref().map_or(1.0, |profile| profile.highest()),
            events: BinaryHeap::new(),
            slots: Vec::new(),
            demand_of: Vec::new(),
            free: Vec::new(),
            origin: scenario.warmup_seconds(load),
            now: 0.0,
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
                    0.0
                }
                Failure::Random { mtbf, .. } => mtbf * exponential(&mut calendar.failure_rng),
            };
            calendar.schedule(at, Event::Failure(entry));
        }
        if calendar.origin > 0.0 {
            calendar.populate(load * calendar.factor(0.0), control);
        }
        calendar.draw_arrival();
        calendar.run_until(Span::Seconds(0.0), control, &mut ());
        calendar
    }

    pub fn calls(&self) -> Vec<&[Call]> {
        vec![&self.slots]
    }

    /// Starts with the calls that an endless past would leave. No warm-up could gather those of a heavy tail.
    fn populate(&mut self, erlangs: f64, control: &mut CallControl) {
        let (demands, classes) = (&self.scenario.demands, &self.scenario.classes);
        let by_erlangs =
            crate::numeric::AliasTable::new(&demands.list.iter().map(|demand| demand.share).collect::<Vec<_>>());
        for _ in 0..rand_distr::Poisson::new(erlangs).map_or(0, |law| self.rng.sample(law) as u64) {
            let demand = by_erlangs.draw(&mut self.rng);
            let left = classes[demands.list[demand as usize].class as usize].holding.draw_residual(&mut self.rng);
            self.start(demand, left, control, &mut ());
        }
    }

    /// The profile's factor; the warm-up runs at that of the start.
    fn factor(&self, time: f64) -> f64 {
        self.scenario.profile.as_ref().map_or(1.0, |profile| profile.at((time - self.origin).max(0.0)))
    }

    fn draw_arrival(&mut self) {
        self.next_arrival = match &self.scenario.listed {
            Some(listed) => listed.get(self.listed_so_far).map_or(f64::INFINITY, |call| self.tidy(call.time)),
            None => self.now + exponential(&mut self.rng) / self.top_rate,
        };
    }

    /// Runs for so many more calls, or until just before a time after the warm-up.
    pub fn run_until(&mut self, until: Span, control: &mut CallControl, observer: &mut impl Observer) {
        let (mut calls, end) = match until {
            Span::Calls(calls) => (calls, f64::INFINITY),
            Span::Seconds(seconds) => (u64::MAX, self.origin + seconds),
        };
        loop {
            let next = self.events.peek().map(|&Reverse((bits, event))| (f64::from_bits(bits), event));
            let next = next.filter(|&(time, _)| time <= self.next_arrival);
            let time = next.map_or(self.next_arrival, |(time, _)| time).min(end);
            control.ledger.advance(time - self.now);
            self.now = time;
            match next {
                _ if time == end => return,
                None if calls == 0 => return,
                None => calls -= self.arrive(control, observer),
                Some((_, event)) => {
                    self.events.pop();
                    self.handle(event, control, observer);
                }
            }
        }
    }

    /// Gives the number of calls offered: 0 if the profile thinned this one out.
    fn arrive(&mut self, control: &mut CallControl, observer: &mut impl Observer) -> u64 {
        let Scenario { listed, profile, demands, classes, .. } = self.scenario;
        let is_kept =
            profile.as_ref().is_none_or(|profile| self.rng.random::<f64>() * profile.highest() < self.factor(self.now));
        if let Some(listed) = listed {
            let call = listed[self.listed_so_far];
            self.listed_so_far += 1;
            self.start(call.demand, call.holding, control, observer);
        } else if is_kept {
            let demand = demands.arrivals.draw(&mut self.rng);
            let holding = classes[demands.list[demand as usize].class as usize].holding.draw(&mut self.rng);
            self.start(demand, holding, control, observer);
        }
        self.draw_arrival();
        is_kept.into()
    }

    fn start(&mut self, demand: u32, holding: f64, control: &mut CallControl, observer: &mut impl Observer) {
        let call = control.offer(demand as usize, self.now - self.origin, observer);
        if call.path().is_some() {
            let slot = self.free.pop().unwrap_or_else(|| {
                self.slots.push(call);
                self.demand_of.push(demand);
                self.slots.len() as u32 - 1
            });
            (self.slots[slot as usize], self.demand_of[slot as usize]) = (call, demand);
            self.schedule(self.now + holding, Event::Departure(slot));
        }
    }

    /// Listed times tie as they are written, though 0.1 + 0.2 is not 0.3 in binary.
    fn tidy(&self, time: f64) -> f64 {
        if self.scenario.listed.is_some() { crate::units::show::rounded(time, 15) } else { time }
    }

    fn schedule(&mut self, time: f64, event: Event) {
        let time = self.tidy(time);
        self.events.push(Reverse((time.abs().to_bits(), event)));
    }

    fn handle(&mut self, event: Event, control: &mut CallControl, observer: &mut impl Observer) {
        let entry = match event {
            Event::Departure(slot) => {
                let call = &mut self.slots[slot as usize];
                control.release(std::mem::replace(call, call.ghost()));
                return self.free.push(slot);
            }
            Event::Repair(entry) | Event::Failure(entry) => entry,
        };
        let (link, up, down) = match self.scenario.failures[entry as usize] {
            Failure::Scheduled { link, lasts, .. } => (link, f64::INFINITY, lasts),
            Failure::Random { link, mtbf, mttr } => {
                let draw = exponential(&mut self.failure_rng);
                (link, mtbf * draw, mttr * draw)
            }
        };
        let channels = control.ledger.setup.table.overlay.channels.iter().enumerate();
        let failed: Vec<usize> =
            channels.filter(|(_, channel)| channel.rests_on(link)).map(|(index, _)| index).collect();
        if event == Event::Repair(entry) {
            failed.iter().for_each(|&channel| control.ledger.repair(channel));
            self.schedule(self.now + up, Event::Failure(entry));
        } else {
            self.cut(&failed, control, observer);
            self.schedule(self.now + down, Event::Repair(entry));
        }
    }

    /// All the cut calls leave before any tries again.
    fn cut(&mut self, failed: &[usize], control: &mut CallControl, observer: &mut impl Observer) {
        let is_cut = |call: Call| {
            call.path()
                .is_some_and(|path| control.ledger.channels(path, call.class as usize).any(|c| failed.contains(&c)))
        };
        let cut: Vec<usize> = (0..self.slots.len()).filter(|&slot| is_cut(self.slots[slot])).collect();
        cut.iter().for_each(|&slot| control.release(self.slots[slot]));
        failed.iter().for_each(|&channel| control.ledger.fail(channel));
        for slot in cut {
            let call = match self.scenario.on_failure {
                OnFailure::Reroute => control.route(self.demand_of[slot] as usize, self.now - self.origin, &mut ()),
                OnFailure::Drop => self.slots[slot].ghost(),
            };
            control.dropped[call.class as usize] += (1, call.path().is_none().into()).into();
            if call.path().is_none() {
                observer.dropped(call, self.now - self.origin);
            }
            self.slots[slot] = call;
        }
    }
}
