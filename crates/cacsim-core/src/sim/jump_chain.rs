//! Calls with exponential holding times need no event queue: the next event is an arrival or any one departure, in
//! proportion to their rates.

use std::hint::select_unpredictable;

use rand::Rng as _;

use super::events::{Call, CallHandler, Event, Events, Until};
use super::scenario::Scenario;
use crate::numeric::{Rng, Seed, exponential};
use crate::traffic::{Demands, Holding};

/// Rates are whole numbers, in which the shortest calls end at 2^this. Their sums are then exact.
const UNIT_BITS: u32 = 36;

/// A smaller whole number would round a rate by more than a millionth.
const LEAST_RATE: f64 = (1 << 20) as f64;

/// The calls, refused ones included, of the classes that share a mean holding time.
pub struct Cohort {
    rate: u64,
    pub calls: Vec<Call>,
}

struct Clock {
    /// Its own stream, so that the calls are the same whether or not time is kept.
    rng: Rng,
    /// The whole-number rate of one event a second.
    unit: f64,
    time: f64,
    waited: f64,
}

pub struct JumpChain {
    /// Shortest calls first.
    pub cohorts: Vec<Cohort>,
    cohort_of: Vec<usize>,
    arrival_rate: u64,
    departure_rate: u64,
    rng: Rng,
    clock: Option<Clock>,
    /// Whether the next event is known to be an arrival. The state there is as at a random time (PASTA).
    is_at_arrival: bool,
}

impl JumpChain {
    /// `None` if the scenario needs a calendar.
    pub fn new(scenario: &Scenario, load: f64, seed: Seed, keeps_time: bool) -> Option<Self> {
        let mean = |holding: Holding| matches!(holding, Holding::Exponential { .. }).then_some(holding.mean());
        let means: Vec<f64> = scenario.classes.iter().map(|class| mean(class.holding)).collect::<Option<_>>()?;
        let mut distinct = means.clone();
        distinct.sort_by(f64::total_cmp);
        distinct.dedup();
        let unit = distinct[0] * (1u64 << UNIT_BITS) as f64;
        let slowest = scenario.arrival_rate(load).min(1.0 / distinct[distinct.len() - 1]);
        let is_poisson = scenario.is_steady() && !scenario.has_callers();
        (is_poisson && scenario.duration.is_none() && slowest * unit >= LEAST_RATE).then(|| Self {
            cohorts: distinct
                .iter()
                .map(|mean| Cohort { rate: (unit / mean).round() as u64, calls: Vec::new() })
                .collect(),
            cohort_of: means.iter().map(|mean| distinct.partition_point(|other| other < mean)).collect(),
            arrival_rate: (scenario.arrival_rate(load) * unit).round() as u64,
            departure_rate: 0,
            rng: seed.named("calls").rng(),
            clock: keeps_time.then(|| Clock {
                rng: seed.named("clock").rng(),
                unit,
                time: -scenario.warmup_seconds(load),
                waited: 0.0,
            }),
            is_at_arrival: true,
        })
    }

    pub fn end_warmup(&mut self) {
        self.clock.iter_mut().for_each(|clock| clock.time = 0.0);
    }

    /// While an arrival waits: about where in their lists lie the calls that the next draws would end.
    #[inline(always)]
    pub(super) fn foresee(&self, draws: usize, mut see: impl FnMut(&[Call], usize)) {
        let (mut rng, mut rate) = (self.rng.clone(), self.departure_rate + self.cohorts[0].rate);
        for _ in 0..draws {
            let point = below(self.arrival_rate + rate, &mut rng).min(rate.saturating_sub(1));
            let (cohort, index) =
                if self.cohorts.len() == 1 { (0, point >> UNIT_BITS) } else { locate(&self.cohorts, point) };
            let Cohort { calls, rate: own } = &self.cohorts[cohort];
            see(calls, (index as usize).min(calls.len().saturating_sub(1)));
            rate = rate.saturating_sub(*own);
        }
    }

    /// The loop. It is compiled apart for a chain that keeps no time, and for one with a single cohort.
    #[inline(never)]
    fn run<const KEEPS_TIME: bool, const IS_SINGLE: bool>(
        &mut self,
        calls: &mut u64,
        demands: &Demands,
        mut handler: impl CallHandler,
    ) -> Option<Event> {
        // Copies can stay in registers.
        let (mut rng, mut departure_rate, mut left) = (self.rng.clone(), self.departure_rate, *calls);
        let (cohorts, mut is_at_arrival) = (&mut self.cohorts[..], self.is_at_arrival);
        let event = 'events: loop {
            #[expect(clippy::while_immutable_condition, reason = "the departures end where an arrival is drawn")]
            while !is_at_arrival {
                let total = self.arrival_rate + departure_rate;
                if KEEPS_TIME && let Some(clock) = &mut self.clock {
                    let seconds = exponential(&mut clock.rng) * clock.unit / total as f64;
                    (clock.time, clock.waited) = (clock.time + seconds, clock.waited + seconds);
                }
                let point = below(total, &mut rng);
                if point >= departure_rate {
                    break;
                }
                let (cohort, index) = if IS_SINGLE { (0, point >> UNIT_BITS) } else { locate(cohorts, point) };
                departure_rate -= if IS_SINGLE { 1 << UNIT_BITS } else { cohorts[cohort].rate };
                let call = cohorts[cohort].calls.swap_remove(index as usize);
                if !handler.depart(call) {
                    break 'events Some(Event::Departure(call));
                }
            }
            is_at_arrival = left == 0;
            if is_at_arrival {
                break None;
            }
            left -= 1;
            let demand = demands.draw(rng.next_u64());
            let cohort = &mut cohorts[if IS_SINGLE { 0 } else { self.cohort_of[demands.list[demand].class] }];
            // Growing the list is left to `hold`, so that this loop calls nothing.
            if cohort.calls.len() == cohort.calls.capacity() {
                break Some(Event::Arrival(demand));
            }
            let Some(call) = handler.arrive(demand) else { break Some(Event::Arrival(demand)) };
            cohort.calls.push(call);
            departure_rate += if IS_SINGLE { 1 << UNIT_BITS } else { cohort.rate };
        };
        (self.rng, self.departure_rate, self.is_at_arrival, *calls) = (rng, departure_rate, is_at_arrival, left);
        event
    }
}

#[inline(always)]
fn below(total: u64, rng: &mut Rng) -> u64 {
    ((u128::from(rng.next_u64()) * u128::from(total)) >> 64) as u64
}

/// The cohort and the place of the call whose share of the departure rate holds `point`.
#[inline(always)]
fn locate(cohorts: &[Cohort], point: u64) -> (usize, u64) {
    let (mut place, mut start, mut end) = (0, 0, 0);
    for cohort in &cohorts[..cohorts.len() - 1] {
        end += cohort.rate * cohort.calls.len() as u64;
        (place, start) = (place + usize::from(point >= end), select_unpredictable(point >= end, end, start));
    }
    (place, (point - start) / cohorts[place].rate)
}

impl Events for JumpChain {
    #[inline(always)]
    fn next(&mut self, until: &mut Until, demands: &Demands, handler: impl CallHandler) -> Option<Event> {
        match (&self.clock, self.cohorts.len()) {
            (None, 1) => self.run::<false, true>(&mut until.calls, demands, handler),
            (None, _) => self.run::<false, false>(&mut until.calls, demands, handler),
            (Some(_), _) => self.run::<true, false>(&mut until.calls, demands, handler),
        }
    }

    #[inline]
    fn hold(&mut self, call: Call, demands: &Demands) {
        let cohort = &mut self.cohorts[self.cohort_of[demands.list[call.demand].class]];
        cohort.calls.push(call);
        self.departure_rate += cohort.rate;
    }

    #[inline]
    fn time(&self) -> f64 {
        self.clock.as_ref().map_or(0.0, |clock| clock.time)
    }

    fn take_wait(&mut self) -> f64 {
        self.clock.as_mut().map_or(0.0, |clock| std::mem::take(&mut clock.waited))
    }
}
