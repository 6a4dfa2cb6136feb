//! Callers who try again, or who are few. What they do depends on what became of their calls.
//!
//! Every policy still meets the same chances. A population's calls are thinned from one stream, drawn as if all were
//! idle, and each caller's later tries follow from a seed of that caller's own.

use std::sync::Arc;

use rand::{Rng as _, RngExt};

use super::scenario::Scenario;
use crate::ids::DemandId;
use crate::limits::TRIES;
use crate::numeric::{AliasTable, Rng, Seed, exponential};
use crate::stats::Tally;

/// One try of a caller.
#[derive(Clone, Copy)]
pub struct Try {
    pub demand: DemandId,
    /// It is the same at each try.
    pub holding: f64,
    /// Among the first tries that could have come.
    pub caller: u64,
    /// The tries before this one.
    pub earlier: u32,
}

#[derive(Clone, Default, serde::Serialize, serde::Deserialize)]
pub struct CallerCounts {
    /// For each class, the callers who got through or gave up, and the latter. Empty if calls do not depend on callers.
    pub abandoned: Vec<Tally>,
    /// Those who gave up only at the limit of tries.
    pub exhausted: u64,
    /// Those who wait to try again.
    pub waiting: u64,
}

pub struct Callers {
    scenario: Arc<Scenario>,
    load: f64,
    /// Where any class has a population: the calls a second if all were idle at the top of the profile, and their law.
    top: Option<(f64, AliasTable)>,
    /// There too, for each demand: its callers who are in a call, or wait to try again.
    engaged: Vec<u32>,
    /// By place. Some places are free.
    waiting: Vec<Try>,
    free: Vec<u32>,
    seed: Seed,
    pub counts: CallerCounts,
}

impl Callers {
    /// `None` if the calls are a Poisson stream, or just those listed.
    pub fn new(scenario: &Arc<Scenario>, load: f64, seed: Seed) -> Option<Self> {
        scenario.has_callers().then_some(())?;
        let has_populations = scenario.classes.iter().any(|class| class.population.is_some());
        let (demands, highest) =
            (if has_populations { &scenario.demands.list[..] } else { &[] }, load * scenario.highest_factor());
        let rates = Vec::from_iter(
            demands.iter().map(|demand| scenario.classes[demand.class].call_rate(highest * demand.share, 0)),
        );
        Some(Self {
            scenario: scenario.clone(),
            load,
            top: has_populations.then(|| (rates.iter().sum(), AliasTable::new(&rates))),
            engaged: vec![0; demands.len()],
            waiting: Vec::new(),
            free: Vec::new(),
            seed: seed.named("retries"),
            counts: CallerCounts {
                abandoned: vec![Tally::default(); scenario.classes.len()],
                ..CallerCounts::default()
            },
        })
    }

    /// Where any class has a population: the rate of the stream that [`draw`](Self::draw) thins.
    pub fn top_rate(&self) -> Option<f64> {
        self.top.as_ref().map(|top| top.0)
    }

    /// There, the demand of a call from that stream, and whether it comes, at this factor of the profile.
    #[inline(never)]
    pub fn draw(&self, factor: f64, rng: &mut Rng) -> Option<(DemandId, bool)> {
        let demand = DemandId::new(self.top.as_ref()?.1.at(rng.next_u64()) as usize);
        let (class, erlangs) = (self.scenario.class_of(demand), self.load * self.scenario.demands.list[demand].share);
        let top = class.call_rate(erlangs * self.scenario.highest_factor(), 0);
        Some((demand, rng.random::<f64>() * top < class.call_rate(erlangs * factor, self.engaged[demand])))
    }

    pub fn has_idle(&self, demand: DemandId) -> bool {
        self.scenario.class_of(demand).population.is_none_or(|callers| self.engaged[demand] < callers)
    }

    /// A caller becomes engaged, or with a `step` of −1 idle.
    #[inline]
    pub fn engage(&mut self, demand: DemandId, step: i32) {
        self.engaged.get_mut(demand.index()).into_iter().for_each(|count| *count = count.wrapping_add_signed(step));
    }

    /// If the caller will try again: after how long, and the place for [`return_to_try`](Self::return_to_try).
    #[inline(never)]
    pub fn after(&mut self, tried: Try, is_admitted: bool) -> Option<(f64, u32)> {
        let (class, earlier) = (self.scenario.demands.list[tried.demand].class, tried.earlier + 1);
        let wait = self.scenario.classes[class].retry.filter(|_| !is_admitted).and_then(|retry| {
            let mut rng = self.seed.with(tried.caller).with(earlier.into()).rng();
            (rng.random::<f64>() < retry.probability).then(|| retry.after * exponential(&mut rng))
        });
        if let Some(wait) = wait.filter(|_| earlier < TRIES) {
            let place = self.free.pop().unwrap_or(self.waiting.len() as u32);
            self.waiting.resize(self.waiting.len().max(place as usize + 1), tried);
            self.waiting[place as usize] = Try { earlier, ..tried };
            self.counts.waiting += 1;
            return Some((wait, place));
        }
        self.counts.exhausted += u64::from(wait.is_some());
        self.counts.abandoned[class] += Tally::one(!is_admitted);
        self.engage(tried.demand, -i32::from(!is_admitted));
        None
    }

    pub fn return_to_try(&mut self, place: u32) -> Try {
        self.free.push(place);
        self.counts.waiting -= 1;
        self.waiting[place as usize]
    }

    pub fn end_warmup(&mut self) {
        self.counts.abandoned.fill(Tally::default());
        self.counts.exhausted = 0;
    }
}
