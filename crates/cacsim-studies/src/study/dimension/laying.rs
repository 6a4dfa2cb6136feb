//! Which of the links that are not there yet should be laid. Each choice has other paths, and so a guide of its own.

use super::conditions::PlanningProblem;
use super::guide::Guide;
use super::upgrade::Upgrade;

/// The solutions of a proposal times their size, and the same for all the choices of links that it tries.
const WORK: usize = 12_000_000;
const SOLUTIONS: [usize; 2] = [12, 1500];
/// Each choice of links gets so many solutions, and its guide costs about as much as so many more.
const TRIAL: usize = 24;
const SETUP: usize = 6;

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
        Ok(Self { guide: Guide::new(problem, &problem.all_laid())?, last: None, goes_on })
    }

    /// `None` if the guide finds no rungs that meet the aims.
    pub fn propose(&mut self, aims: &[f64]) -> Option<Vec<i64>> {
        let work = if self.last.is_some() { WORK / 3 } else { WORK };
        let start = self.choose_links(aims, work / self.guide.size() / (TRIAL + SETUP)).or(self.last.take());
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

    /// Makes up to so many trials, keeps the best choice's guide, and gives its rungs. It tries the obvious choices first, and
    /// then all of them if they are few, or else lays, leaves or exchanges one link at a time.
    fn choose_links(&mut self, aims: &[f64], mut trials: usize) -> Option<Vec<i64>> {
        let problem = self.guide.problem;
        let optional = Vec::from_iter((0..problem.ladders.len()).filter(|&link| !problem.ladders[link].is_laid()));
        (!optional.is_empty() && trials > 1).then_some(())?;
        let present = Vec::from_iter(optional.iter().map(|&link| self.guide.ranges[link][0] > 0));
        let mut queue = vec![vec![true; optional.len()], vec![false; optional.len()], present];
        if optional.len() <= 8 && 1 << optional.len() <= trials {
            queue.extend(
                (0..1 << optional.len()).map(|bits| (0..optional.len()).map(|place| bits >> place & 1 == 1).collect()),
            );
        }
        let (mut best, mut tried) = (None::<(f64, Vec<i64>)>, std::collections::BTreeSet::new());
        let mut moves: Vec<Vec<bool>> = Vec::new();
        while let Some(choice) = queue.pop().or_else(|| moves.pop()).filter(|_| trials > 0 && (self.goes_on)()) {
            if !tried.insert(choice.clone()) {
                continue;
            }
            trials -= 1;
            let mut laid = vec![0; problem.ladders.len()];
            optional.iter().zip(&choice).for_each(|(&link, &is_laid)| laid[link] = is_laid.into());
            let Ok(mut guide) = Guide::new(problem, &laid) else { continue };
            let Some(rungs) =
                Upgrade { guide: &mut guide, aims, budget: TRIAL as i64, goes_on: self.goes_on }.cheapest(None)
            else {
                continue;
            };
            if best.as_ref().is_none_or(|best| problem.cost(&rungs) < best.0) {
                moves = neighbours(&choice, |place| problem.ladders[optional[place]].at(rungs[optional[place]]));
                (best, self.guide) = (Some((problem.cost(&rungs), rungs)), guide);
            }
        }
        best.map(|best| best.1)
    }
}

/// The most promising last: to leave out a link that is dear for its capacity, to lay one more, and to do both.
fn neighbours(choice: &[bool], bought: impl Fn(usize) -> (f64, f64)) -> Vec<Vec<bool>> {
    let (mut laid, unlaid): (Vec<usize>, Vec<usize>) = (0..choice.len()).partition(|&place| choice[place]);
    laid.sort_by(|&a, &b| (bought(a).1 / bought(a).0).total_cmp(&(bought(b).1 / bought(b).0)));
    let flipped = |places: &[usize]| {
        Vec::from_iter(choice.iter().enumerate().map(|(place, &is_laid)| is_laid != places.contains(&place)))
    };
    let exchanges = laid.iter().flat_map(|&out| unlaid.iter().map(move |&into| [out, into])).take(1000);
    exchanges.map(|pair| flipped(&pair)).chain(unlaid.iter().chain(&laid).map(|&place| flipped(&[place]))).collect()
}
