//! How blocked calls bunch. What an interval rests on is the number of separate episodes, and not that of calls.

use std::sync::Arc;

use cacsim_core::admission::Setup;
use cacsim_core::ids::{ChannelId, DemandId};
use cacsim_core::limits::TRIES;
use cacsim_core::sim::{Failure, Policy, Scenario};
use cacsim_core::stats::Outages;
use cacsim_core::traffic::Class;

/// A channel that would hold its calls' peaks at this many deviations above their mean never blocks.
const SAFE_DEVIATIONS: f64 = 8.0;

/// About twice the calls that are lost in one episode.
pub struct Episodes {
    /// For each class, then for all calls.
    pub of_class: Vec<f64>,
    scenario: Arc<Scenario>,
    setup: Arc<Setup>,
    /// At the top of the profile.
    load: f64,
    /// For each class, its width over its holding time; and for each channel, τ/σ.
    per_erlang: Vec<f64>,
    reach: Vec<f64>,
}

fn first_choice<'a>(
    scenario: &Scenario,
    setup: &'a Setup,
    demand: DemandId,
) -> impl Iterator<Item = ChannelId> + use<'a> {
    let class = scenario.demands.list[demand].class;
    setup.table.candidates[demand].iter().take(1).flat_map(move |path| setup.channels_of(path, class))
}

/// About how often a caller tries within one episode.
fn tries(class: &Class) -> f64 {
    1.0 + class
        .retry
        .map_or(0.0, |retry| retry.further_tries().min(class.holding.mean() / retry.after).min(TRIES.into()))
}

impl Episodes {
    /// A link's occupancy wanders with a deviation σ and a memory τ. Once at the top, it turns away calls of width w
    /// that come at rate Λ until about Λτw/σ are lost. On a group of N circuits that is √N.
    pub fn of(scenario: &Arc<Scenario>, policy: &Policy, load: f64) -> Self {
        let (setup, classes, demands) = (&policy.setup, &scenario.classes, &scenario.demands);
        let load = load * scenario.highest_factor();
        let mut erlangs = vec![vec![0.0; classes.len()]; setup.channels().len()];
        for (id, demand) in demands.ids().zip(&demands.list) {
            first_choice(scenario, setup, id).for_each(|channel| erlangs[channel][demand.class] += load * demand.share);
        }
        let widths: Vec<f64> =
            classes.iter().map(|class| class.source.mean() + class.source.variance().sqrt()).collect();
        let per_erlang: Vec<f64> =
            widths.iter().zip(classes).map(|(width, class)| width / class.holding.mean() * tries(class)).collect();
        let reach = |channel: ChannelId| {
            let sum = |of: &dyn Fn(usize) -> f64| {
                (0..classes.len()).map(|class| erlangs[channel][class] * of(class)).sum::<f64>()
            };
            let peak = |class: usize| classes[class].source.peak();
            let highest = sum(&peak) + SAFE_DEVIATIONS * sum(&|class| peak(class).powi(2)).sqrt();
            let variance = sum(&|class| widths[class].powi(2));
            let memory = sum(&|class| widths[class].powi(2) * classes[class].holding.mean()) / variance;
            if highest > setup.model(channel).buffer.capacity { memory / variance.sqrt() } else { 0.0 }
        };
        let reach: Vec<f64> = setup.channels().map(reach).collect();
        let mut of_class = vec![0f64; classes.len() + 1];
        for (erlangs, reach) in erlangs.iter().zip(&reach) {
            let lost: Vec<f64> =
                erlangs.iter().zip(&per_erlang).map(|(erlangs, rate)| erlangs * rate * reach).collect();
            of_class
                .iter_mut()
                .zip(lost.iter().chain([&lost.iter().sum()]))
                .for_each(|(most, lost)| *most = most.max(1.0 + lost));
        }
        Self { of_class, scenario: scenario.clone(), setup: setup.clone(), load, per_erlang, reach }
    }

    pub fn of_demand(&self, id: DemandId) -> f64 {
        let reach =
            first_choice(&self.scenario, &self.setup, id).map(|channel| self.reach[channel]).fold(0.0, f64::max);
        let demand = &self.scenario.demands.list[id];
        f64::from((1.0 + self.load * demand.share * self.per_erlang[demand.class] * reach) as f32)
    }
}

/// Random failures that are alike: their share of time down, summed, and how many a second there are of one and of all.
pub fn failure_kinds(scenario: &Scenario) -> Vec<(f64, f64, f64)> {
    let mut kinds = indexmap::IndexMap::<_, (f64, f64, f64)>::new();
    for failure in &scenario.failures {
        if let Failure::Random { mtbf, mttr, .. } = *failure {
            let (kind, rate) = (kinds.entry((mtbf.to_bits(), mttr.to_bits())).or_default(), 1.0 / (mtbf + mttr));
            *kind = (kind.0 + mttr * rate, rate, kind.2 + rate);
        }
    }
    kinds.into_values().collect()
}

/// Failures block at most the share of time that something is down. Of that, by the rule of three, 3/m may belong to
/// failures unlike the m that a run of so many `seconds` meets, until each link has failed many times.
pub fn outages(kinds: &[(f64, f64, f64)], seconds: f64) -> Outages {
    kinds.iter().fold(Outages::default(), |Outages { unseen, chance }, &(down, one, all)| {
        let few = (4.0 / (all * seconds)).min(1.0);
        Outages {
            unseen: unseen + down * (3.0 / (all * seconds)).min(1.0) * (-(one * seconds - 4.0).max(0.0) / 8.0).exp(),
            chance: (chance.0 + down * few, chance.1.max(few)),
        }
    })
}
