//! From the cells that the replications counted to each class's loss, and what that says of its guarantee.

use std::collections::BTreeSet;

use cacsim_core::audit::Verdict;
use cacsim_core::bursts::CellCount;
use cacsim_core::sim::Policy;
use cacsim_core::stats::{Interval, poisson_factors, t_quantile};

use super::point::Point;
use super::study::Blocking;
use crate::study::input_warnings::shallow_buffer;

/// Fewer episodes of loss do not tell how large one may be, so they cannot show that a guarantee is kept.
pub const FEWEST_EPISODES: u64 = 10;

/// So many episodes tell as much as one would if all were of one size.
const UNEVEN: f64 = 5.0;

/// Why a count does not tell whether a guarantee was kept.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unsettled {
    NoCells,
    OneReplication,
    TooRare,
    TooNear,
    /// Bursts lose little enough, but the spacing of single cells may lose more.
    CellScale,
    /// The buffers kept cells that in a longer run they would have lost.
    Filling,
}

#[derive(Clone, Copy)]
pub struct CountedLoss {
    /// Over all replications.
    pub cells: CellCount,
    /// It has no upper end where nothing was lost, unless nothing can be.
    pub loss: Interval,
    /// Whether the guarantee was kept, or why that is not known.
    pub is_kept: Result<bool, Unsettled>,
}

impl CountedLoss {
    pub fn verdict(&self) -> Verdict {
        match self.is_kept {
            Ok(true) => Verdict::Kept,
            Ok(false) => Verdict::Broken,
            Err(Unsettled::NoCells) => Verdict::Unseen,
            Err(Unsettled::TooNear) => Verdict::Borderline,
            Err(_) => Verdict::Unknown,
        }
    }
}

/// Loss comes in episodes, and those in clusters, so its law is skewed. The interval is that of a Poisson count of as many
/// equal episodes as would give the spread of the replications; but of fewer than were seen, since their sizes vary too.
fn interval(replications: &[CellCount], total: CellCount) -> Interval {
    let (count, ratio) = (replications.len() as f64, total.lost / total.sent);
    if total.lost == 0.0 || replications.len() < 2 {
        return Interval::new(
            if ratio > 1.0 { 1.0 } else { ratio },
            if count > 1.0 { ratio } else { f64::NAN },
            f64::NAN,
        );
    }
    let squares: f64 = replications.iter().map(|each| (each.lost - ratio * each.sent).powi(2)).sum();
    let widening = (t_quantile(0.975, replications.len() - 1) / 1.96).powi(2);
    let episodes =
        (total.lost.powi(2) / (widening * squares * count / (count - 1.0))).min(total.episodes as f64 / UNEVEN);
    let [low, high] = poisson_factors(episodes);
    // The losses of the hops are added, which overstates a very large one.
    Interval::new(ratio, ratio * low, ratio * high).map(|loss| loss.min(1.0))
}

impl Blocking {
    /// That of the directions of links which some policy's candidates cross. It is the same for all policies, so that the
    /// one which delivers more has the higher utilisation.
    pub fn capacity_in_reach(&self) -> f64 {
        let (topology, mut pools) = (&self.scenario.topology, BTreeSet::new());
        for setup in self.policies.iter().map(|policy| &policy.setup) {
            let mut is_crossed = vec![false; setup.channels().len()];
            for (demand, paths) in self.scenario.demands.list.iter().zip(&setup.table.candidates) {
                paths
                    .iter()
                    .flat_map(|path| setup.channels_of(path, demand.class))
                    .for_each(|hop| is_crossed[hop] = true);
            }
            let crossed = setup.table.overlay.channels.iter().zip(is_crossed).filter(|channel| channel.1);
            pools.extend(crossed.flat_map(|(channel, _)| channel.pools(topology)));
        }
        let capacity =
            |(link, _): (usize, bool)| Some(topology.links[link].capacity?.cells_per_second(self.scenario.cell));
        pools.into_iter().filter_map(capacity).sum()
    }

    /// For each class, then for all, which has the worst of their verdicts. Empty unless lost cells were counted.
    pub fn counted(&self, policy: &Policy, point: &Point) -> Vec<CountedLoss> {
        let (scenario, classes) = (&self.scenario, &self.scenario.classes);
        if point.cells.is_empty() {
            return Vec::new();
        }
        let of_class = |class: usize| Vec::from_iter(point.cells.iter().map(|counts| counts[class]));
        let is_random = |class: usize| classes[class].actual.randomness() > 0.0 && point.total(class).offered > 0;
        let misses_some = (0..classes.len()).any(is_random) || shallow_buffer(scenario, policy).is_some();
        let is_lossless = self.covers_peaks(policy) && !misses_some;
        let stored =
            Interval::of_mean(&Vec::from_iter(of_class(classes.len()).iter().map(|all| all.stored / all.sent)));
        let judge = |class: usize, guarantee: f64| {
            let replications = of_class(class);
            let cells: CellCount = replications.iter().copied().sum();
            let loss = if is_lossless && cells.sent > 0.0 {
                Interval::around(0.0, 0.0)
            } else {
                interval(&replications, cells)
            };
            let is_kept = match () {
                () if cells.sent == 0.0 => Err(Unsettled::NoCells),
                () if is_lossless => Ok(true),
                () if replications.len() < 2 => Err(Unsettled::OneReplication),
                () if loss.low > guarantee => Ok(false),
                () if loss.high > guarantee && cells.episodes >= FEWEST_EPISODES => Err(Unsettled::TooNear),
                () if stored.low > 0.0 && loss.high.max(0.0) + stored.high > guarantee => Err(Unsettled::Filling),
                () if misses_some => Err(Unsettled::CellScale),
                () if cells.episodes < FEWEST_EPISODES => Err(Unsettled::TooRare),
                () => Ok(true),
            };
            CountedLoss { cells, loss, is_kept }
        };
        let mut counted =
            Vec::from_iter(classes.iter().enumerate().map(|(place, class)| judge(place, class.guarantee)));
        let worst =
            counted.iter().max_by_key(|class| class.verdict()).map_or(Err(Unsettled::NoCells), |worst| worst.is_kept);
        counted.push(CountedLoss { is_kept: worst, ..judge(classes.len(), 1.0) });
        counted
    }
}
