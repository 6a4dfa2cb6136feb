//! Calls with exponential holding times need no event queue: the next event is an arrival or any one departure, in
//! proportion to their rates.

use rand::Rng as _;

use super::moves::{Moves, UNIT_BITS, below};
use super::scenario::Scenario;
use crate::ids::{ClassId, DemandId};
use crate::numeric::{Rng, Seed, exponential};
use crate::traffic::{Demands, Holding};

/// A smaller whole number would round a rate by more than a millionth.
const LEAST_RATE: f64 = (1 << 20) as f64;

/// What happens between two arrivals.
pub enum Step<C> {
    /// So many seconds pass. Only a chain that keeps time says so.
    Wait(f64),
    Departure(C),
}

/// The calls, ghosts included, of the classes that share a mean holding time.
struct Group<C> {
    rate: u64,
    calls: Vec<C>,
}

struct Clock {
    /// Its own stream, so that the calls are the same whether or not time is kept.
    rng: Rng,
    /// The whole-number rate of one event a second.
    unit: f64,
    time: f64,
}

/// `C` is whatever its driver wants back when a call ends.
pub struct JumpChain<C> {
    /// Shortest calls first.
    groups: Vec<Group<C>>,
    group_of: Vec<usize>,
    arrival_rate: u64,
    departure_rate: u64,
    rng: Rng,
    clock: Option<Clock>,
    pub warmup_calls: u64,
}

impl<C> JumpChain<C> {
    /// `None` if the scenario needs a calendar.
    pub fn new(scenario: &Scenario, load: f64, seed: Seed, keeps_time: bool) -> Option<Self> {
        let mean = |holding: Holding| matches!(holding, Holding::Exponential { .. }).then_some(holding.mean());
        let means: Vec<f64> = scenario.classes.iter().map(|class| mean(class.holding)).collect::<Option<_>>()?;
        let mut distinct = means.clone();
        distinct.sort_by(f64::total_cmp);
        distinct.dedup();
        let unit = distinct[0] * (1u64 << UNIT_BITS) as f64;
        let slowest = scenario.arrival_rate(load).min(1.0 / distinct[distinct.len() - 1]);
        (scenario.is_steady() && scenario.duration.is_none() && slowest * unit >= LEAST_RATE).then(|| Self {
            groups: distinct
                .iter()
                .map(|mean| Group { rate: (unit / mean).round() as u64, calls: Vec::new() })
                .collect(),
            group_of: means.iter().map(|mean| distinct.partition_point(|other| other < mean)).collect(),
            arrival_rate: (scenario.arrival_rate(load) * unit).round() as u64,
            departure_rate: 0,
            rng: seed.named("calls").rng(),
            clock: keeps_time.then(|| Clock {
                rng: seed.named("clock").rng(),
                unit,
                time: -scenario.warmup_seconds(load),
            }),
            warmup_calls: scenario.warmup_calls(load),
        })
    }

    pub fn calls(&self) -> Vec<&[C]> {
        self.groups.iter().map(|group| &group.calls[..]).collect()
    }

    /// Lends the chain out as copies, which can stay in registers.
    #[inline(always)]
    pub fn run<T>(&mut self, work: impl FnOnce(&mut Running<C>) -> T) -> T {
        let mut running = Running {
            groups: &mut self.groups,
            group_of: &self.group_of,
            arrival_rate: self.arrival_rate,
            departure_rate: self.departure_rate,
            rng: self.rng.clone(),
            clock: self.clock.as_mut(),
        };
        let result = work(&mut running);
        (self.rng, self.departure_rate) = (running.rng, running.departure_rate);
        result
    }

    /// On an arrival, shows about where in its list lie the calls that the next draws would end.
    #[inline(always)]
    pub fn foresee(&self, draws: usize, mut see: impl FnMut(&[C], usize)) {
        if let [only] = &self.groups[..] {
            let (mut total, mut rng) = (self.arrival_rate + self.departure_rate + only.rate, self.rng.clone());
            for _ in 0..draws {
                let index = (below(total, rng.next_u64()) >> UNIT_BITS) as usize;
                see(&only.calls, index.min(only.calls.len().saturating_sub(1)));
                total = total.saturating_sub(only.rate);
            }
        }
    }

    /// Seconds since the warm-up; 0 if it keeps no time.
    pub fn time(&self) -> f64 {
        self.clock.as_ref().map_or(0.0, |clock| clock.time)
    }

    pub fn end_warmup(&mut self) {
        self.clock.iter_mut().for_each(|clock| clock.time = 0.0);
    }

    /// The same chain as moves, if it is fresh, keeps no time, and has one mean holding time.
    pub fn as_moves(&self) -> Option<Moves> {
        (self.groups.len() == 1 && self.clock.is_none()).then(|| Moves::new(self.rng.clone(), self.arrival_rate))
    }
}

pub struct Running<'a, C> {
    groups: &'a mut [Group<C>],
    group_of: &'a [usize],
    arrival_rate: u64,
    departure_rate: u64,
    rng: Rng,
    clock: Option<&'a mut Clock>,
}

impl<C> Running<'_, C> {
    pub fn time(&self) -> f64 {
        self.clock.as_ref().map_or(0.0, |clock| clock.time)
    }

    /// The demand of the call that arrives now.
    #[inline(always)]
    pub fn arrive(&mut self, demands: &Demands) -> DemandId {
        demands.draw(self.rng.next_u64())
    }

    /// Keeps the call that just arrived until it ends.
    #[inline(always)]
    pub fn hold(&mut self, class: ClassId, call: C) {
        let group = match &mut self.groups[..] {
            [only] => only,
            groups => &mut groups[self.group_of[class]],
        };
        group.calls.push(call);
        self.departure_rate += group.rate;
    }

    /// Stops on the brink of the next arrival. The state there is as at a random time (PASTA).
    #[inline(always)]
    pub fn run_to_arrival(&mut self, mut handle: impl FnMut(Step<C>)) {
        loop {
            let total = self.arrival_rate + self.departure_rate;
            if let Some(clock) = &mut self.clock {
                let wait = exponential(&mut clock.rng) * clock.unit / total as f64;
                clock.time += wait;
                handle(Step::Wait(wait));
            }
            let point = below(total, self.rng.next_u64());
            if point >= self.departure_rate {
                return;
            }
            let (group, index) = locate(self.groups, point);
            self.departure_rate -= group.rate;
            handle(Step::Departure(group.calls.swap_remove(index)));
        }
    }
}

/// The call whose share of the departure rate holds `point`.
#[inline(always)]
fn locate<C>(groups: &mut [Group<C>], mut point: u64) -> (&mut Group<C>, usize) {
    if let [only] = groups {
        return (only, (point >> UNIT_BITS) as usize);
    }
    let mut group = 0;
    while let Some(beyond) = point.checked_sub(groups[group].rate * groups[group].calls.len() as u64) {
        (point, group) = (beyond, group + 1);
    }
    let index = (point / groups[group].rate) as usize;
    (&mut groups[group], index)
}
