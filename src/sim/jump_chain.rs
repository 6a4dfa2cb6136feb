//! Calls with exponential holding times need no event queue: the next event is an arrival or any one departure, in
//! proportion to their rates.

use rand::Rng as _;

use super::{Call, Scenario};
use crate::numeric::{AliasTable, Rng, Seed, exponential};
use crate::traffic::Holding;

/// Rates are whole numbers, in which the shortest calls end at 2^this. Their sums are then exact.
const UNIT_BITS: u32 = 36;
/// A smaller whole number would round a rate by more than a millionth.
const LEAST_RATE: f64 = (1 << 20) as f64;

/// What handles the calls.
pub trait CallHandler {
    fn offer(&mut self, demand: usize, time: f64) -> Call;
    fn release(&mut self, call: Call);
    fn advance(&mut self, seconds: f64);
}

/// The calls, ghosts included, of the classes that share a mean holding time.
struct Group {
    rate: u64,
    calls: Vec<Call>,
}

pub struct JumpChain {
    /// Shortest calls first.
    groups: Vec<Group>,
    group_of: Vec<usize>,
    arrival_rate: u64,
    departure_rate: u64,
    /// The whole-number rate of one event a second.
    unit: f64,
    rng: Rng,
    /// Its own stream, so that the calls are the same whether or not time is kept.
    clock: Option<Rng>,
    pub time: f64,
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
        (scenario.is_steady() && scenario.duration.is_none() && slowest * unit >= LEAST_RATE).then(|| Self {
            groups: distinct
                .iter()
                .map(|mean| Group { rate: (unit / mean).round() as u64, calls: Vec::new() })
                .collect(),
            group_of: means.iter().map(|mean| distinct.partition_point(|other| other < mean)).collect(),
            arrival_rate: (scenario.arrival_rate(load) * unit).round() as u64,
            departure_rate: 0,
            unit,
            rng: seed.named("calls").rng(),
            clock: keeps_time.then(|| seed.named("clock").rng()),
            time: 0.0,
        })
    }

    pub fn calls(&self) -> Vec<&[Call]> {
        self.groups.iter().map(|group| &group.calls[..]).collect()
    }

    /// Offers so many calls, and stops on the brink of the next. The state there is as at a random time (PASTA).
    #[inline(never)]
    pub fn run(&mut self, calls: u64, arrivals: &AliasTable, mut handler: impl CallHandler) {
        // Copies can stay in registers.
        let (mut rng, mut departure_rate, groups) = (self.rng.clone(), self.departure_rate, &mut self.groups[..]);
        for _ in 0..calls {
            let call = handler.offer(arrivals.draw(&mut rng) as usize, self.time);
            let group = match &mut *groups {
                [only] => only,
                groups => &mut groups[self.group_of[call.class as usize]],
            };
            group.calls.push(call);
            departure_rate += group.rate;
            loop {
                let total = self.arrival_rate + departure_rate;
                if let Some(clock) = &mut self.clock {
                    let wait = exponential(clock) * self.unit / total as f64;
                    self.time += wait;
                    handler.advance(wait);
                }
                let point = ((u128::from(rng.next_u64()) * u128::from(total)) >> 64) as u64;
                if point >= departure_rate {
                    break;
                }
                let (group, index) = locate(groups, point);
                departure_rate -= group.rate;
                handler.release(group.calls.swap_remove(index));
            }
        }
        (self.rng, self.departure_rate) = (rng, departure_rate);
    }
}

/// The call whose share of the departure rate holds `point`.
#[inline(always)]
fn locate(groups: &mut [Group], mut point: u64) -> (&mut Group, usize) {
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
