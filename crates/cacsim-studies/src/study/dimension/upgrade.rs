//! The cheapest rungs at which the guide meets its aims. Links grow where that buys most, and then give back what the others
//! have made needless. Between solutions of the fixed point, blocking is taken to change in straight lines.

use std::collections::BTreeSet;

use cacsim_core::numeric::last_true;
use rayon::prelude::*;

use super::guide::Guide;

/// A search that has not met its aims may go over its budget by so many solutions.
const GRACE: i64 = 60;
/// About the solutions that one more descent takes.
const FEW: i64 = 12;
/// Plans that meet the aims and are no cheaper than the best, before a descent ends.
const PATIENCE: usize = 3;

pub struct Upgrade<'a, 'b> {
    pub guide: &'b mut Guide<'a>,
    /// For each goal, the most blocking that the guide may predict.
    pub aims: &'b [f64],
    /// The solutions of the fixed point that it may still take.
    pub budget: i64,
    pub goes_on: &'b (dyn Fn() -> bool + Sync),
}

/// How the goals' blocking, as multiples of their aims, would change if a link moved to a rung.
struct RungChange {
    link: usize,
    rung: i64,
    cost: f64,
    changes: Vec<(usize, f64)>,
}

impl Upgrade<'_, '_> {
    /// `None` if no rungs that were tried meet the aims. It begins at `start`, or else sizes each link for its own calls.
    pub fn cheapest(&mut self, start: Option<&[i64]>) -> Option<Vec<i64>> {
        let ranges = self.guide.ranges.clone();
        let start = match start {
            Some(rungs) => {
                rungs.iter().zip(&ranges).map(|(&rung, &[lowest, highest])| rung.clamp(lowest, highest)).collect()
            }
            None => {
                let ample = self.levels(&Vec::from_iter(ranges.iter().map(|range| range[1])));
                ample.iter().all(|&level| level <= 1.0).then(|| self.guide.sized_for(self.aims, 0.7))?
            }
        };
        let mut best = self.descend(start, None, GRACE)?;
        best = self.avoid_dear_links(best);
        // A link is held a rung lower, or higher, to see whether the others can then do the same for less.
        let mut unimproved = 0;
        for (link, sign) in (0..ranges.len()).flat_map(|link| [(link, -1), (link, 1)]).cycle() {
            if self.budget <= 0 || unimproved == 2 * ranges.len() || !(self.goes_on)() {
                break;
            }
            let mut rungs = best.clone();
            rungs[link] =
                (best[link] + sign * self.stride(link, best[link], 0.02, sign)).clamp(ranges[link][0], ranges[link][1]);
            let found = (rungs != best).then(|| self.descend(rungs, Some(link), 0)).flatten();
            let cheaper = found.filter(|found| self.guide.problem.cost(found) < self.guide.problem.cost(&best) - 1e-9);
            unimproved = if cheaper.is_some() { 0 } else { unimproved + 1 };
            best = cheaper.unwrap_or(best);
        }
        Some(best)
    }

    /// Small steps never open a detour whose links all lack room at once. So each link in turn, the dearest first, gains
    /// nothing while the others are sized afresh.
    fn avoid_dear_links(&mut self, mut best: Vec<i64>) -> Vec<i64> {
        let (problem, ranges, kept_back) = (self.guide.problem, self.guide.ranges.clone(), self.budget / 2);
        let mut links = Vec::from_iter((0..ranges.len()).filter(|&link| best[link] > ranges[link][0]));
        links.sort_by(|&a, &b| problem.cost_of(b, best[b]).total_cmp(&problem.cost_of(a, best[a])));
        let mut avoided = Vec::new();
        for link in links {
            if self.budget <= kept_back.max(FEW) || !(self.goes_on)() {
                break;
            }
            let sparing = |mut rungs: Vec<i64>| {
                avoided.iter().chain([&link]).for_each(|&link| rungs[link] = ranges[link][0]);
                rungs
            };
            let is_possible =
                self.levels(&sparing(ranges.iter().map(|range| range[1]).collect())).iter().all(|&level| level <= 1.0);
            let start = is_possible.then(|| sparing(self.guide.sized_for(self.aims, 0.3)));
            let found = start.and_then(|start| self.descend(start, Some(link), 0));
            if let Some(found) = found.filter(|found| problem.cost(found) < problem.cost(&best)) {
                best = found;
                avoided.push(link);
            }
        }
        best
    }

    fn levels(&mut self, rungs: &[i64]) -> Vec<f64> {
        self.budget -= 1;
        self.guide.predict(rungs).iter().zip(self.aims).map(|(loss, aim)| loss / aim).collect()
    }

    fn descend(&mut self, mut rungs: Vec<i64>, held: Option<usize>, grace: i64) -> Option<Vec<i64>> {
        let (problem, mut best, mut seen, mut patience) =
            (self.guide.problem, None::<Vec<i64>>, BTreeSet::new(), PATIENCE);
        // Each plan that overshoots makes the next trim more careful.
        let (mut boldness, mut was_met, mut solutions) = (1.0, false, 0);
        while (self.budget > 0 || best.is_none() && solutions < grace) && seen.insert(rungs.clone()) && (self.goes_on)()
        {
            let mut levels = self.levels(&rungs);
            let is_met = levels.iter().all(|&level| level <= 1.0);
            if is_met && best.as_ref().is_none_or(|best| problem.cost(&rungs) < problem.cost(best)) {
                best = Some(rungs.clone());
            } else if is_met {
                patience -= 1;
            }
            (boldness, was_met, solutions) =
                (if was_met && !is_met { boldness / 2.0 } else { boldness }, is_met, solutions + 1);
            if patience == 0 || self.budget <= 0 && best.is_some() || held.is_some() && solutions > FEW {
                break;
            }
            self.guide.find_slopes();
            if is_met {
                self.trim(&mut rungs, &mut levels, held, boldness);
            } else {
                self.grow(&mut rungs, &mut levels, held);
            }
        }
        best
    }

    fn effects(&self, link: usize, now: i64, rungs: impl IntoIterator<Item = i64>) -> Vec<RungChange> {
        let ([lowest, highest], cost) = (self.guide.ranges[link], |rung| self.guide.problem.cost_of(link, rung));
        let rungs =
            BTreeSet::from_iter(rungs.into_iter().map(|rung| rung.clamp(lowest, highest)).filter(|&rung| rung != now));
        let rungs = Vec::from_iter(rungs);
        let effect = |(mut changes, &rung): (Vec<(usize, f64)>, &i64)| {
            changes.iter_mut().for_each(|(goal, change)| *change /= self.aims[*goal]);
            RungChange { link, rung, cost: cost(rung) - cost(now), changes }
        };
        if rungs.is_empty() {
            Vec::new()
        } else {
            self.guide.changes(link, now, &rungs).into_iter().zip(&rungs).map(effect).collect()
        }
    }

    /// The rungs that move a link's capacity by at least this share of itself.
    pub fn stride(&self, link: usize, rung: i64, share: f64, sign: i64) -> i64 {
        let amount = |rung: i64| self.guide.problem.ladders[link].at(rung).0;
        let is_short = |rungs: u32| {
            (amount(rung + sign * i64::from(rungs)) - amount(rung)).abs()
                < share * (self.guide.given[link] + amount(rung))
        };
        1 + i64::from(last_true(1, self.guide.problem.ladders[link].top as u32, is_short))
    }

    /// Adds the best buys until half the excess is gone, or all of a small one.
    fn grow(&self, rungs: &mut [i64], levels: &mut [f64], held: Option<usize>) {
        let excess = |levels: &[f64]| levels.iter().map(|level| (level - 0.999).max(0.0)).sum::<f64>();
        // Longer moves get past the flat stretches where a further call does not fit yet, and reach the larger modules.
        let moves = |link: usize, now: i64| {
            let stride = if Some(link) == held { 0 } else { self.stride(link, now, 0.004, 1) };
            self.effects(link, now, [1, 2, 3, 4, 8, 16, 128].map(|times| now + times * stride))
        };
        let mut all = Vec::from_par_iter(rungs.par_iter().enumerate().map(|(link, &now)| moves(link, now)));
        let (start, is_near) = (excess(levels), levels.iter().all(|&level| level < 1.5));
        for _ in 0..20 * rungs.len() {
            let gain = |one: &RungChange| {
                one.changes.iter().map(|&(goal, change)| (-change).min(levels[goal] - 0.999).max(0.0)).sum::<f64>()
            };
            let useful = all.iter().flatten().map(|one| (gain(one), one)).filter(|best| best.0 > 1e-9 * start);
            let best = useful.reduce(|a, b| if b.0 * a.1.cost > a.0 * b.1.cost * (1.0 + 1e-9) { b } else { a });
            let Some((_, one)) = best.filter(|_| excess(levels) > if is_near { 0.0 } else { 0.5 * start }) else {
                break;
            };
            one.changes.iter().for_each(|&(goal, change)| levels[goal] += change);
            let link = one.link;
            rungs[link] = one.rung;
            all[link] = moves(link, rungs[link]);
        }
    }

    /// Takes from each link once, those that harm least first, while the goals keep some of their room. A link that is not
    /// `bold` leaves more.
    fn trim(&self, rungs: &mut [i64], levels: &mut [f64], held: Option<usize>, boldness: f64) {
        let of_link = |(link, &now): (usize, &i64)| {
            let shares = [0.3, 0.1, 0.03, 0.01, 0.003, 0.0].into_iter().filter(|_| Some(link) != held);
            self.effects(link, now, shares.map(|share| now - self.stride(link, now, share, -1)))
        };
        let moves = Vec::from_par_iter(rungs.par_iter().enumerate().flat_map_iter(of_link));
        let harm = |one: &RungChange| {
            one.changes.iter().map(|&(goal, change)| change / (1.05 - levels[goal])).fold(0.0, f64::max) / -one.cost
        };
        // Among moves that do no harm to speak of, the largest go first.
        let floor = 1e-3 / moves.iter().map(|one| -one.cost).fold(0.0, f64::max);
        let mut moves = Vec::from_iter(moves.iter().map(|one| (harm(one).max(floor), one)));
        moves.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cost.total_cmp(&b.1.cost)));
        let (mut trimmed, limits) =
            (BTreeSet::new(), Vec::from_iter(levels.iter().map(|level| level + boldness * (1.0 - level))));
        for (_, one) in moves {
            let limit = |goal: usize| if trimmed.is_empty() { 1.0 } else { limits[goal] };
            if !trimmed.contains(&one.link)
                && one.changes.iter().all(|&(goal, change)| levels[goal] + change <= limit(goal))
            {
                one.changes.iter().for_each(|&(goal, change)| levels[goal] += change);
                rungs[one.link] = one.rung;
                trimmed.insert(one.link);
            }
        }
    }
}
