//! Admission regions: the mixes that an oracle admits on a link, or on a path of like links.

use cacsim_core::audit::Verdict;
use cacsim_core::limits;
use cacsim_core::numeric::last_true;
use cacsim_core::oracle::fluid::HIGHEST_EFFORT;
use cacsim_core::oracle::{Loss, Mix, Oracle, true_loss};
use serde::{Deserialize, Serialize};

use super::link::{Case, LinkStudy};
use super::{Halt, Runner};

/// A region may have a notch, so so many refused mixes are looked past.
const LOOK_AHEAD: u32 = 8;

pub struct RegionStudy {
    pub link: LinkStudy,
    pub audit: bool,
}

/// The last admitted mix for each count of the first class. With one class there is one.
pub type Boundary = Vec<Edge>;

#[derive(Deserialize, Serialize)]
pub struct Edge {
    pub calls: Vec<u32>,
    /// The tightest guarantee present.
    pub guarantee: f64,
    pub is_audited: bool,
    /// Along the whole path, if the study has an audit and the loss is known.
    pub true_loss: Option<f64>,
    /// With an audit: the own loss of the class that is worst off, as a multiple of its guarantee.
    pub excess: Option<Loss>,
}

impl RegionStudy {
    pub fn compute(&self, runner: &Runner) -> Result<Vec<Boundary>, Halt> {
        runner.map(self.link.results(), |index| {
            let (named, case) = self.link.result(index);
            boundary(&*named.oracle, case).into_iter().map(|calls| self.edge(case, calls)).collect()
        })
    }

    fn edge(&self, case: &Case, calls: Vec<u32>) -> Edge {
        let mix = Mix { sources: &case.traffic.actual, calls: &calls };
        let hops = f64::from(case.hops);
        let judge = |effort| {
            let found = true_loss(&case.buffer, &mix, effort);
            let present = found.by_class.iter().zip(&case.traffic.classes).zip(&calls).filter(|&(_, &calls)| calls > 0);
            let each = present.map(|((own, class), _)| own.times(hops / class.guarantee));
            let worst =
                each.max_by(|a, b| Verdict::of(*a, 1.0).cmp(&Verdict::of(*b, 1.0)).then(a.value.total_cmp(&b.value)));
            (Some(hops * found.overall.known()).filter(|loss| !loss.is_nan()), worst)
        };
        let (true_loss, excess) = match self.audit.then(|| judge(HIGHEST_EFFORT + 1 - calls.len())) {
            Some((_, Some(excess))) if calls.len() > 1 && Verdict::of(excess, 1.0) == Verdict::Unknown => {
                judge(HIGHEST_EFFORT)
            }
            found => found.unwrap_or_default(),
        };
        Edge { guarantee: guarantee(case, &calls), is_audited: self.audit, true_loss, excess, calls }
    }
}

fn guarantee(case: &Case, calls: &[u32]) -> f64 {
    let present = case.traffic.classes.iter().zip(calls).filter(|&(_, &calls)| calls > 0);
    present.fold(1.0, |tightest, (class, _)| class.guarantee.min(tightest))
}

fn boundary(oracle: &dyn Oracle, case: &Case) -> Vec<Vec<u32>> {
    let limits: Vec<f64> = case.traffic.classes.iter().map(|class| class.guarantee / f64::from(case.hops)).collect();
    let admits = |calls: &[u32]| {
        let (mix, each_hop) =
            (Mix { sources: &case.traffic.declared, calls }, guarantee(case, calls) / f64::from(case.hops));
        mix.is_empty()
            || if oracle.is_by_class() {
                oracle.class_losses(&case.buffer, &mix, &limits).iter().zip(&limits).all(|(loss, limit)| loss <= limit)
            } else {
                oracle.loss_for_admission(&case.buffer, &mix, &[each_hop]) <= each_hop
            }
    };
    let look_ahead = if oracle.is_costly() { 1 } else { LOOK_AHEAD };
    let most = |guess: u32, holds: &dyn Fn(u32) -> bool| {
        let mut most = last_true(guess, limits::CALLS_ON_LINK, holds);
        while let Some(further) =
            (most + 2..=(most + look_ahead).min(limits::CALLS_ON_LINK)).rfind(|&calls| holds(calls))
        {
            most = further;
        }
        most
    };
    let mut second = (case.buffer.capacity / case.traffic.declared[case.traffic.declared.len() - 1].peak()) as u32;
    if case.traffic.declared.len() == 1 {
        return vec![vec![most(second, &|calls| admits(&[calls]))]];
    }
    let mut edges: Vec<Vec<u32>> = Vec::new();
    for first in 0..limits::REGION_ROWS as u32 {
        second = most(second, &|second| admits(&[first, second]));
        if second > 0 || admits(&[first, 0]) {
            edges.push(vec![first, second]);
        } else if edges.last().is_none_or(|edge| first >= edge[0] + look_ahead) {
            break;
        }
    }
    edges
}
