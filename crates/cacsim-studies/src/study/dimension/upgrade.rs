//! The least capacity with which the guide meets its targets. Links grow where that buys most, and then give back what
//! the others have made needless. Between solutions of the fixed point, blocking is taken to change in straight lines.

use std::collections::{BTreeMap, BTreeSet};

use cacsim_core::sim::Scenario;
use cacsim_core::theory::ReducedLoad;

use super::goal::{DemandGroup, predicted, slopes};

const MOST_SOLUTIONS: usize = 400;
const MOST_SUMS: usize = 100_000;

/// The amounts that can be added to a link, in cells a second.
pub enum Increments {
    Step(f64),
    /// The sums of modules, rising from 0.
    Modules(Vec<f64>),
}

impl Increments {
    pub fn of_modules(modules: &[f64]) -> Self {
        // Sums are told apart in whole units of this.
        let unit = modules.iter().copied().fold(f64::INFINITY, f64::min) / 1e6;
        let (mut next, mut sums) = (BTreeMap::from([(0u64, 0.0)]), Vec::new());
        while let Some((_, sum)) = next.pop_first().filter(|_| sums.len() < MOST_SUMS) {
            sums.push(sum);
            next.extend(modules.iter().map(|module| (((sum + module) / unit).round() as u64, sum + module)));
        }
        Self::Modules(sums)
    }

    /// A rung below 0 takes capacity away.
    pub fn amount(&self, rung: i64) -> f64 {
        match self {
            Self::Step(step) => rung as f64 * step,
            Self::Modules(sums) => rung.signum() as f64 * sums[(rung.unsigned_abs() as usize).min(sums.len() - 1)],
        }
    }
}

/// One link of the topology.
pub struct Upgradable {
    pub link: usize,
    /// The guide's links that it has, each with its capacity as given.
    pub directions: Vec<(usize, f64)>,
    pub rung: i64,
    pub lowest: i64,
}

pub struct Upgrade<'a> {
    pub reduced_load: ReducedLoad<'a>,
    pub scenario: &'a Scenario,
    pub groups: &'a [DemandGroup],
    pub grain: &'a Increments,
    pub links: Vec<Upgradable>,
}

/// How the groups' blocking, as multiples of their targets, would change if a link moved to a rung.
struct RungChange {
    rung: i64,
    cost: f64,
    changes: Vec<(usize, f64)>,
}

type Slopes = [Vec<(usize, usize, f64)>];

impl Upgrade<'_> {
    /// The blocking of each group at the present rungs.
    pub fn predict(&mut self) -> Vec<f64> {
        for link in &self.links {
            link.directions
                .iter()
                .for_each(|&(index, given)| self.reduced_load.capacities[index] = given + self.grain.amount(link.rung));
        }
        self.reduced_load.settle();
        predicted(self.groups, &mut self.reduced_load)
    }

    /// False if no capacity that was tried meets them. `advance` is told of each solution, and may stop the search.
    pub fn meet(&mut self, targets: &[f64], advance: impl Fn() -> bool) -> bool {
        let rungs = |upgrade: &Self| upgrade.links.iter().map(|link| link.rung).collect::<Vec<_>>();
        let (mut best, mut seen, mut patience): (Option<(f64, Vec<i64>)>, _, _) = (None, BTreeSet::new(), 12);
        for _ in (0..MOST_SOLUTIONS).take_while(|_| advance()) {
            let mut levels: Vec<f64> = self.predict().iter().zip(targets).map(|(loss, target)| loss / target).collect();
            let (slopes, is_met) =
                (slopes(self.groups, &self.reduced_load, self.scenario), levels.iter().all(|&level| level <= 1.0));
            let cost = self.links.iter().map(|link| self.grain.amount(link.rung)).sum();
            if is_met && best.as_ref().is_none_or(|best| cost < best.0) {
                best = Some((cost, rungs(self)));
            } else if is_met {
                patience -= 1;
            }
            let has_moved = if is_met {
                self.trim(&mut levels, targets, &slopes)
            } else {
                self.grow(&mut levels, targets, &slopes)
            };
            if !has_moved || patience == 0 || !seen.insert(rungs(self)) && best.is_some() {
                break;
            }
        }
        best.map(|(_, rungs)| self.links.iter_mut().zip(rungs).for_each(|(link, rung)| link.rung = rung)).is_some()
    }

    /// Enlarges every link that carries calls by at least this share of itself.
    pub fn raise_all(&mut self, share: f64) {
        for link in 0..self.links.len() {
            if !self.links[link].directions.is_empty() {
                self.links[link].rung += self.stride(&self.links[link], share, 1);
            }
        }
    }

    fn effect(&self, link: usize, rung: i64, targets: &[f64], slopes: &Slopes) -> RungChange {
        let (Upgradable { directions, rung: now, .. }, mut changes) =
            (&self.links[link], indexmap::IndexMap::<usize, f64>::new());
        for &(index, given) in directions {
            let [before, after] =
                [*now, rung].map(|rung| self.reduced_load.blocking_at(index, given + self.grain.amount(rung)));
            slopes[index].iter().for_each(|&(group, class, slope)| {
                *changes.entry(group).or_default() += slope * (after[class] - before[class]) / targets[group]
            });
        }
        RungChange {
            rung,
            cost: self.grain.amount(rung) - self.grain.amount(*now),
            changes: changes.into_iter().collect(),
        }
    }

    /// The rungs from `rung` that move a link's capacity by at least this share of itself.
    fn stride(&self, link: &Upgradable, share: f64, sign: i64) -> i64 {
        let (now, given) = (
            self.grain.amount(link.rung),
            link.directions.first().map_or(-self.grain.amount(link.lowest), |direction| direction.1),
        );
        let is_short =
            |rungs: u32| (self.grain.amount(link.rung + sign * i64::from(rungs)) - now).abs() < share * (given + now);
        1 + i64::from(cacsim_core::numeric::last_true(1, 1 << 30, is_short))
    }

    /// Adds the best buys until a third of the excess is gone.
    fn grow(&mut self, levels: &mut [f64], targets: &[f64], slopes: &Slopes) -> bool {
        let excess = |levels: &[f64]| levels.iter().map(|level| (level - 1.0).max(0.0)).sum::<f64>();
        // Longer moves get past the flat stretches where a further call does not fit yet.
        let moves = |upgrade: &Self, link: usize| {
            let (own, stride) = (&upgrade.links[link], upgrade.stride(&upgrade.links[link], 0.004, 1));
            [1, 2, 4, 16, 128].map(|times| upgrade.effect(link, own.rung + times * stride, targets, slopes))
        };
        let (mut all, start, mut has_moved): (Vec<_>, _, _) =
            ((0..self.links.len()).map(|link| moves(self, link)).collect(), excess(levels), false);
        for _ in 0..20 * self.links.len() {
            let worth = |one: &RungChange| {
                one.changes.iter().map(|&(group, change)| (-change).min(levels[group] - 1.0).max(0.0)).sum::<f64>()
                    / one.cost
            };
            let each = all.iter().enumerate().flat_map(|(link, moves)| moves.iter().map(move |one| (link, one)));
            let best = each
                .map(|(link, one)| (worth(one), link, one))
                .filter(|best| best.0 > 0.0 && best.0 * best.2.cost > 1e-9 * start)
                .reduce(|a, b| if b.0 > a.0 * (1.0 + 1e-9) { b } else { a });
            let Some((_, link, one)) = best.filter(|_| excess(levels) > if start < 0.05 { 0.0 } else { 0.67 * start })
            else {
                break;
            };
            one.changes.iter().for_each(|&(group, change)| levels[group] += change);
            (self.links[link].rung, has_moved) = (one.rung, true);
            all[link] = moves(self, link);
        }
        has_moved
    }

    /// Takes from each link once, those that harm least first, while the targets hold. If none can give, one gives anyway,
    /// in the hope that another can make up for it more cheaply.
    fn trim(&mut self, levels: &mut [f64], targets: &[f64], slopes: &Slopes) -> bool {
        let mut moves = Vec::new();
        for (link, own) in self.links.iter().enumerate().filter(|(_, own)| own.rung > own.lowest) {
            let rungs = [0.3, 0.1, 0.03, 0.01, 0.003, 0.0]
                .map(|share| (own.rung - self.stride(own, share, -1)).max(own.lowest));
            moves
                .extend(BTreeSet::from(rungs).into_iter().map(|rung| (link, self.effect(link, rung, targets, slopes))));
        }
        let harm = |one: &RungChange| {
            one.changes.iter().map(|&(group, change)| change / (1.05 - levels[group])).fold(0.0, f64::max) / -one.cost
        };
        // Among moves that do no harm to speak of, the largest go first.
        let floor = 1e-3 / moves.iter().map(|(_, one)| -one.cost).fold(0.0, f64::max);
        moves.sort_by(|a, b| {
            harm(&a.1).max(floor).total_cmp(&harm(&b.1).max(floor)).then(a.1.cost.total_cmp(&b.1.cost))
        });
        let mut trimmed = BTreeSet::new();
        for (link, one) in &moves {
            if !trimmed.contains(link) && one.changes.iter().all(|&(group, change)| levels[group] + change <= 1.0) {
                one.changes.iter().for_each(|&(group, change)| levels[group] += change);
                self.links[*link].rung = one.rung;
                trimmed.insert(*link);
            }
        }
        if let Some((link, one)) = moves.first().filter(|_| trimmed.is_empty()) {
            self.links[*link].rung = one.rung;
        }
        !moves.is_empty()
    }
}
