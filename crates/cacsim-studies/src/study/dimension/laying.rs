//! Which of the links that are not there yet should be laid. Each choice has other paths, and so a guide of its own.

use std::collections::BTreeSet;

use petgraph::unionfind::UnionFind;

use super::conditions::PlanningProblem;
use super::guide::Guide;
use super::upgrade::Upgrade;

/// The solutions of a proposal times their size, and the same for all the choices of links that it tries.
const WORK: usize = 12_000_000;
const SOLUTIONS: [usize; 2] = [12, 1500];
/// Each choice of links gets so many solutions, and its guide costs about as much as so many more.
const TRIAL: usize = 24;
const SETUP: usize = 6;
/// The same for a sketch, which leaves the outages out.
const SKETCH_WORK: usize = 100_000_000;
const SKETCH_TRIAL: usize = 8;

/// The cheapest plans that the guide can find.
pub struct Proposer<'a> {
    /// That of the last proposal.
    pub guide: Guide<'a>,
    last: Option<Vec<i64>>,
    goes_on: &'a (dyn Fn() -> bool + Sync),
}

impl<'a> Proposer<'a> {
    /// It starts with every link laid.
    pub fn new(problem: &'a PlanningProblem<'a>, goes_on: &'a (dyn Fn() -> bool + Sync)) -> Result<Self, String> {
        Ok(Self { guide: Guide::new(problem, &problem.all_laid(), true)?, last: None, goes_on })
    }

    /// `None` if the guide finds no rungs that meet the aims.
    pub fn propose(&mut self, aims: &[f64]) -> Option<Vec<i64>> {
        let work = if self.last.is_some() { WORK / 3 } else { WORK };
        let start = self.choose_links(aims, work).or(self.last.take());
        let budget = (work / self.guide.size()).clamp(SOLUTIONS[0] * work / WORK, SOLUTIONS[1]) as i64;
        let mut upgrade = Upgrade { guide: &mut self.guide, aims, budget, goes_on: self.goes_on };
        let found = upgrade.cheapest(start.as_deref());
        self.last = found.or_else(|| start.and_then(|_| upgrade.cheapest(None)));
        self.last.clone()
    }

    /// Enlarges every link that carries calls by at least this share of itself.
    pub fn raised(&mut self, rungs: &[i64], share: f64) -> Vec<i64> {
        let (ranges, upgrade) = (
            self.guide.ranges.clone(),
            Upgrade { guide: &mut self.guide, aims: &[], budget: 0, goes_on: self.goes_on },
        );
        let raise =
            |(link, &rung): (usize, &i64)| (rung + upgrade.stride(link, rung, share, 1)).min(ranges[link][1]).max(rung);
        rungs.iter().enumerate().map(raise).collect()
    }

    /// Keeps the guide of the best choice that it finds, and gives its rungs.
    fn choose_links(&mut self, aims: &[f64], work: usize) -> Option<Vec<i64>> {
        let (problem, goes_on) = (self.guide.problem, self.goes_on);
        let optional = Vec::from_iter((0..problem.ladders.len()).filter(|&link| !problem.ladders[link].is_laid()));
        let search = Laying { problem, optional: &optional, aims, goes_on };
        let trials = work / self.guide.size() / (TRIAL + SETUP);
        let mut first = vec![search.choice(|link| self.guide.ranges[link][0] > 0)];
        if optional.is_empty() || trials < 2 && self.last.is_some() {
            return None;
        } else if optional.len() <= 8 && 1 << optional.len() <= trials {
            first.extend(
                (0..1 << optional.len()).map(|bits| (0..optional.len()).map(|place| bits >> place & 1 == 1).collect()),
            );
        } else if self.last.is_none() {
            // A sketch thins the links far more cheaply. It is blind to outages, so some of its stages are judged in full.
            let sketched = search.sketch();
            let stage = |quarters: usize| sketched.get((quarters * sketched.len() / 4).checked_sub(1)?).cloned();
            first.extend([4, 3, 2].into_iter().filter_map(stage));
        }
        first.push(search.choice(|_| false));
        let best = search.improve(&first, trials.max(first.len()), true, &mut Vec::new())?;
        self.guide = best.guide;
        Some(best.rungs)
    }
}

/// Whether each optional link is laid.
type Choice = Vec<bool>;

struct SizedChoice<'a> {
    guide: Guide<'a>,
    rungs: Vec<i64>,
    cost: f64,
}

struct Laying<'a, 'b> {
    problem: &'a PlanningProblem<'a>,
    /// The links that are not there yet.
    optional: &'b [usize],
    aims: &'b [f64],
    goes_on: &'a (dyn Fn() -> bool + Sync),
}

impl<'a> Laying<'a, '_> {
    fn choice(&self, is_laid: impl Fn(usize) -> bool) -> Choice {
        self.optional.iter().map(|&link| is_laid(link)).collect()
    }

    /// Ever cheaper choices for the network with every link up, from that of all links.
    fn sketch(&self) -> Vec<Choice> {
        let size = Guide::new(self.problem, &self.problem.all_laid(), false).map_or(usize::MAX, |guide| guide.size());
        let mut stages = Vec::new();
        self.improve(&[self.choice(|_| true)], SKETCH_WORK / size / (SKETCH_TRIAL + SETUP), false, &mut stages);
        stages
    }

    /// Tries the `first` choices, and then lays, leaves or exchanges one link at a time. Each new best joins the `stages`.
    fn improve(
        &self,
        first: &[Choice],
        mut trials: usize,
        outages: bool,
        stages: &mut Vec<Choice>,
    ) -> Option<SizedChoice<'a>> {
        let (mut best, mut tried) = (None::<SizedChoice>, BTreeSet::new());
        let (mut first, mut moves, mut failed) = (first.iter(), Vec::<Vec<usize>>::new(), BTreeSet::new());
        let weakest = self.weaknesses(&self.choice(|_| true));
        while trials > 0 && (self.goes_on)() {
            let (choice, start) = if let Some(choice) = first.next() {
                (choice.clone(), None)
            } else if let (Some(places), Some(choice), Some(best)) = (moves.pop(), stages.last(), &best) {
                let flipped = choice.iter().enumerate().map(|(place, &is_laid)| is_laid != places.contains(&place));
                let flipped = Vec::from_iter(flipped);
                failed.insert(places);
                (flipped, Some(&best.rungs[..]))
            } else {
                break;
            };
            // Blind to outages, it must not open the network to being cut in two.
            if !tried.insert(choice.clone()) || !outages && self.weaknesses(&choice) > weakest {
                continue;
            }
            trials -= 1;
            let found = self.size(&choice, start, outages);
            if let Some(mut found) = found.filter(|found| best.as_ref().is_none_or(|best| found.cost < best.cost)) {
                moves = self.moves(&choice, &mut found);
                moves.sort_by_key(|places| !failed.contains(places));
                stages.push(choice);
                best = Some(found);
            }
        }
        best
    }

    fn size(&self, choice: &[bool], start: Option<&[i64]>, outages: bool) -> Option<SizedChoice<'a>> {
        let mut laid = vec![0; self.problem.ladders.len()];
        self.optional.iter().zip(choice).for_each(|(&link, &is_laid)| laid[link] = is_laid.into());
        let mut guide = Guide::new(self.problem, &laid, outages).ok()?;
        let budget = if outages { (WORK / guide.size()).clamp(SKETCH_TRIAL, TRIAL) } else { SKETCH_TRIAL } as i64;
        let start = start.filter(|_| !outages);
        let rungs = Upgrade { guide: &mut guide, aims: self.aims, budget, goes_on: self.goes_on }.cheapest(start)?;
        Some(SizedChoice { cost: self.problem.cost(&rungs), guide, rungs })
    }

    /// The places to flip, the most promising last: to leave out a link that is dear for its calls, to lay one more, and both.
    fn moves(&self, choice: &[bool], sized: &mut SizedChoice) -> Vec<Vec<usize>> {
        sized.guide.predict(&sized.rungs);
        let dearness = |place: &usize| {
            let link = self.optional[*place];
            self.problem.cost_of(link, sized.rungs[link]) / (sized.guide.erlangs(link) + 1e-9)
        };
        let (mut laid, unlaid): (Vec<usize>, Vec<usize>) = (0..choice.len()).partition(|&place| choice[place]);
        laid.sort_by(|a, b| dearness(a).total_cmp(&dearness(b)));
        let ends = |place: usize| {
            let link = &self.problem.study.base.scenario.topology.links[self.optional[place]];
            [link.from, link.to]
        };
        let exchanges = laid.iter().flat_map(|&out| unlaid.iter().map(move |&into| vec![out, into]));
        let nearby =
            exchanges.filter(|pair| choice.len() <= 12 || ends(pair[0]).iter().any(|end| ends(pair[1]).contains(end)));
        nearby.chain(unlaid.iter().chain(&laid).map(|&place| vec![place])).collect()
    }

    /// Where failures must be survived: the parts that the network is in, and the links whose loss would part it further.
    fn weaknesses(&self, choice: &[bool]) -> (usize, usize) {
        let (study, mut rungs) = (self.problem.study, self.problem.all_laid());
        if study.survive.is_none() {
            return (0, 0);
        }
        self.optional.iter().zip(choice).for_each(|(&link, &is_laid)| rungs[link] = is_laid.into());
        let topology = &study.base.scenario.topology;
        let present =
            Vec::from_iter((0..rungs.len()).filter(|&link| self.problem.ladders[link].is_laid() || rungs[link] > 0));
        let parts = |without: usize| {
            let mut sets = UnionFind::new(topology.nodes.len());
            let links = present.iter().filter(|&&link| link != without).map(|&link| &topology.links[link]);
            topology.nodes.len() - links.filter(|link| sets.union(link.from, link.to)).count()
        };
        let whole = parts(usize::MAX);
        (whole, present.iter().filter(|&&link| parts(link) > whole).count())
    }
}
