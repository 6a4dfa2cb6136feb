//! The least capacity to add, link by link. The guide proposes, simulation corrects the guide, and calls that the search
//! has not seen confirm the plan.

use cacsim_core::admission::Reserve;
use cacsim_core::error::Error;
use cacsim_core::ids::DemandId;
use cacsim_core::network::{Carrier, Topology};
use cacsim_core::numeric::{Seed, last_true};
use cacsim_core::stats::{Interval, t_quantile};
use cacsim_core::theory::ReducedLoad;
use cacsim_core::units::show::percent;

use super::goal::{self, DemandGroup};
use super::question::Dimension;
use super::upgrade::{Increments, Upgradable, Upgrade};
use crate::study::blocking::{Point, PointSetting, RunPlan, measure};
use crate::study::{Halt, Runner};

const CORRECTIONS: usize = 5;
const CONFIRMATIONS: u64 = 10;
/// After so many refuted plans, the guide is not trusted to say where capacity lacks.
const GUIDED_CONFIRMATIONS: u64 = 4;

pub struct Outcome {
    pub blocking: Interval,
    pub worst_pair: (DemandId, Interval),
}

pub struct Plan {
    pub topology: Topology,
    pub before: Outcome,
    pub after: Outcome,
    /// The blocking that is held against the target: the highest value of any group, and the highest of each end.
    pub held: Interval,
}

struct LinkSearch<'a> {
    study: &'a Dimension,
    runner: &'a Runner<'a>,
    groups: Vec<DemandGroup>,
    grain: Increments,
}

/// A plan, or why there is none.
pub fn plan(study: &Dimension, runner: &Runner) -> Result<Result<Plan, String>, Halt> {
    let grain =
        if study.modules.is_empty() { Increments::Step(study.step) } else { Increments::of_modules(&study.modules) };
    let (search, base, target) =
        (LinkSearch { study, runner, groups: study.groups(), grain }, &study.base, study.target);
    let mut upgrade = search.start().map_err(|why| Error::input(format!("cannot plan the links: {why}")))?;
    let floors = match search.floors(&upgrade)? {
        Ok(floors) => floors,
        Err(why) => return Ok(Err(why)),
    };
    let advance = || !runner.progress.is_cancelled();
    let (mut aims, mut best): (Vec<f64>, Option<(f64, Vec<i64>)>) =
        (floors.iter().map(|floor| target - floor).collect(), None);
    let unmet = || Ok(Err("the search found no capacity that meets the target".into()));
    let mut tried = Vec::new();
    for _ in 0..CORRECTIONS {
        let rungs =
            upgrade.meet(&aims, advance).then(|| upgrade.links.iter().map(|link| link.rung).collect::<Vec<_>>());
        let Some(rungs) = rungs.filter(|rungs| !tried.contains(rungs)) else { break };
        let seen = search.simulate(&search.topology(&upgrade), 0)?.1;
        let cost = rungs.iter().map(|&rung| search.grain.amount(rung)).sum();
        if search.is_promising(&seen) && best.as_ref().is_none_or(|best| cost < best.0) {
            best = Some((cost, rungs.clone()));
        }
        tried.push(rungs);
        aims = search.corrected(&upgrade.predict(), &seen, &floors);
    }
    match best {
        Some((_, rungs)) => upgrade.links.iter_mut().zip(rungs).for_each(|(link, rung)| link.rung = rung),
        None if upgrade.meet(&aims, advance) => {}
        None if runner.progress.is_cancelled() => return Err(Error::cancelled().into()),
        None => return unmet(),
    }
    for attempt in 1..=CONFIRMATIONS {
        let topology = search.topology(&upgrade);
        let (point, seen) = search.simulate(&topology, attempt)?;
        if !search.is_refuted(&seen) {
            let outcome = |point: &Point| Outcome {
                blocking: point.overall(),
                worst_pair: goal::worst_pair(point, &base.scenario),
            };
            let (before, chance) = (search.simulate(&base.scenario.topology, attempt)?.0, search.chance().max(1.0));
            let highest = |of: &dyn Fn(&Interval) -> f64| {
                seen.iter().map(of).reduce(|a, b| if a > b || a.is_nan() { a } else { b }).unwrap_or(f64::NAN)
            };
            let low = highest(&|seen| seen.value - chance * (seen.value - seen.low)).max(0.0);
            let held = Interval::new(highest(&|seen| seen.value), low, highest(&|seen| seen.high));
            return Ok(Ok(Plan { topology, before: outcome(&before), after: outcome(&point), held }));
        }
        if attempt >= GUIDED_CONFIRMATIONS {
            upgrade.raise_all(0.01 * f64::from(1 << (attempt - GUIDED_CONFIRMATIONS)));
            continue;
        }
        // A refuted plan gives nothing back, or the search would hunt for the guide's errors.
        upgrade.links.iter_mut().for_each(|link| link.lowest = link.rung);
        let predicted = upgrade.predict();
        aims = search.corrected(&predicted, &seen, &floors);
        for ((aim, predicted), _) in aims.iter_mut().zip(predicted).zip(&seen).filter(|(_, seen)| seen.value > target) {
            *aim = aim.min(predicted) * 0.9f64.powi(attempt as i32);
        }
        if !upgrade.meet(&aims, advance) {
            return unmet();
        }
    }
    Ok(Err(format!("simulation refuted each of {CONFIRMATIONS} plans in turn; the search stopped there")))
}

impl<'a> LinkSearch<'a> {
    fn start(&'a self) -> Result<Upgrade<'a>, String> {
        let base = &self.study.base;
        let (reduced_load, channels) = (
            ReducedLoad::new(&base.scenario, &base.policies[0], base.loads[0])?,
            &base.policies[0].setup.table.overlay.channels,
        );
        let mut directions = vec![Vec::new(); base.scenario.topology.links.len()];
        for (index, channel) in reduced_load.channels().map(|channel| &channels[channel]).enumerate() {
            if let Carrier::Link(link) = channel.carrier {
                directions[link].push((index, channel.capacity));
            }
        }
        let upgradable = |(link, directions): (usize, Vec<(usize, f64)>)| {
            // A link keeps some capacity of its own, so that the paths stay as they are.
            let spare = base.policies[0].setup.table.overlay.spare[link].into_iter().fold(f64::INFINITY, f64::min);
            let given_up = if self.study.shrink {
                last_true(1, 1 << 30, |rungs| self.grain.amount(rungs.into()) < 0.999 * spare)
            } else {
                0
            };
            Upgradable { link, directions, rung: 0, lowest: -i64::from(given_up) }
        };
        let links = directions
            .into_iter()
            .enumerate()
            .filter(|(_, directions)| self.study.shrink || !directions.is_empty())
            .map(upgradable)
            .collect();
        Ok(Upgrade { reduced_load, scenario: &base.scenario, groups: &self.groups, grain: &self.grain, links })
    }

    fn topology(&self, upgrade: &Upgrade) -> Topology {
        self.with(upgrade.links.iter().map(|link| (link.link, self.grain.amount(link.rung))))
    }

    fn with(&self, added: impl Iterator<Item = (usize, f64)>) -> Topology {
        let (mut topology, cell) = (self.study.base.scenario.topology.clone(), self.study.base.scenario.cell);
        for (link, added) in added.filter(|added| added.1 != 0.0) {
            let capacity = &mut topology.links[link].capacity;
            *capacity = capacity.map(|rate| rate.with_cells(rate.cells_per_second(cell) + added, cell));
        }
        topology
    }

    /// The search meets the calls of stream 0, and each confirmation those of another.
    fn simulate(&self, topology: &Topology, stream: u64) -> Result<(Point, Vec<Interval>), Halt> {
        let base = &self.study.base;
        let (scenario, policy) = self.study.remake(&base.choices[0], topology.clone()).map_err(Error::input)?;
        let capacities = topology
            .links
            .iter()
            .filter_map(|link| link.capacity)
            .map(|rate| rate.cells_per_second(scenario.cell).to_bits());
        let key = format!("{stream}/{:x}", capacities.fold(Seed(0), Seed::with).0);
        let run = RunPlan { seed: Seed(base.run.seed).with(stream).0, ..base.run };
        let point =
            measure(self.runner, &[PointSetting::new(key, &scenario, &policy, base.loads[0])], &run, None)?.remove(0);
        let seen = self.groups.iter().map(|group| goal::simulated(group, &point, &scenario)).collect();
        Ok((point, seen))
    }

    /// The blocking of each group that no capacity removes: calls without a path, on full VPs, at a limit, or cut off by failures.
    fn floors(&self, upgrade: &Upgrade) -> Result<Result<Vec<f64>, String>, Halt> {
        let (base, target) = (&self.study.base, self.study.target);
        let has_no_path = |member: &&(DemandId, f64)| base.policies[0].setup.table.candidates[member.0].is_empty();
        let mut floors: Vec<f64> =
            self.groups.iter().map(|group| group.iter().filter(has_no_path).map(|member| member.1).sum()).collect();
        let mut cause = "have no path";
        let is_plain = base.scenario.failures.is_empty() && base.scenario.topology.virtual_paths.is_empty();
        let rules = &base.policies[0].setup.class_rules;
        if floors.iter().all(|&floor| floor < target) && (rules.has_limits() || !is_plain) {
            let ample = 4.0
                * (base.loads[0] + 100.0)
                * base.scenario.classes.iter().map(|class| class.source.peak()).fold(0.0, f64::max);
            let with_reserve = |reserve: &Reserve| match *reserve {
                Reserve::Rate(rate) => ample + rate,
                Reserve::Share(share) => ample / (1.0 - share).max(1e-3),
            };
            let ample = rules.reserves.iter().flatten().map(with_reserve).fold(ample, f64::max);
            floors = self
                .simulate(&self.with(upgrade.links.iter().map(|link| (link.link, ample))), 0)?
                .1
                .iter()
                .map(|seen| seen.value)
                .collect();
            cause = match (rules.has_limits(), is_plain, base.scenario.failures.is_empty()) {
                (true, true, _) => "meet the `class_limit`",
                (true, false, _) => "are blocked by the `class_limit`, by failures or by full VPs",
                (false, _, true) => "find their VPs full",
                (false, _, false) => "are blocked by failures or full VPs",
            };
        }
        Ok(match floors.iter().copied().fold(0.0, f64::max) {
            floor if floor < target => Ok(floors),
            floor => Err(format!(
                "however large the links, {} of {} {cause}",
                percent(floor),
                if self.groups.len() > 1 { "the calls of some pair or class" } else { "the calls" }
            )),
        })
    }

    /// The share of the target to stay under, so that other calls meet it too. Pairs are too many to show each.
    fn margin(&self, seen: &Interval) -> f64 {
        (1.3 * (seen.value - seen.low) / self.study.target).min(if self.study.each_pair { 0.03 } else { 0.15 })
    }

    /// How far off a value may be by chance, in half widths of its interval, where it is one of so many.
    fn chance(&self) -> f64 {
        let freedom = self.study.base.run.replications as usize - 1;
        if self.study.each_pair {
            t_quantile(1.0 - 0.05 / self.groups.len() as f64, freedom) / t_quantile(0.975, freedom)
        } else {
            0.0
        }
    }

    fn is_refuted(&self, seen: &[Interval]) -> bool {
        let chance = self.chance();
        seen.iter().any(|seen| seen.value - chance * (seen.value - seen.low) > self.study.target)
    }

    fn is_promising(&self, seen: &[Interval]) -> bool {
        let room = |seen: &Interval| {
            if self.study.each_pair { seen.low } else { seen.value / (1.0 - 0.7 * self.margin(seen)) }
        };
        !self.is_refuted(seen) && seen.iter().filter(|seen| room(seen) > self.study.target).count() <= seen.len() / 40
    }

    /// What the guide must predict for each group if simulation is to meet the target. A group that does not clearly
    /// differ from the rest takes the error of them all.
    fn corrected(&self, predicted: &[f64], seen: &[Interval], floors: &[f64]) -> Vec<f64> {
        let (target, tiny) = (self.study.target, 0.02 * self.study.target);
        let above = |group: usize, value: f64| (value - floors[group]).max(0.0) + tiny;
        let sum = |of: &dyn Fn(usize) -> f64| (0..seen.len()).map(of).sum::<f64>();
        let common = sum(&|group| above(group, seen[group].value)) / sum(&|group| predicted[group] + tiny);
        let aim = |group: usize| {
            let [low, high] =
                [seen[group].low, seen[group].high].map(|value| above(group, value) / (predicted[group] + tiny));
            let error = if self.study.each_pair {
                common.max(low).min(high)
            } else {
                above(group, seen[group].value) / (predicted[group] + tiny)
            };
            let aim = (target * (1.0 - self.margin(&seen[group])) - floors[group]).max(0.1 * (target - floors[group]))
                / error;
            // Far from the target, the error says little of what it will be there.
            aim.min(predicted[group].sqrt().max(predicted[group] + 0.1).min(0.9).max(2.0 * target))
        };
        (0..seen.len()).map(aim).collect()
    }
}
