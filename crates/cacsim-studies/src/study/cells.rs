//! Cell loss and runs of losses at one multiplexer, by simulation.

use cacsim_core::numeric::Seed;
use cacsim_core::oracle::Mix;
use cacsim_core::sim::cells::{CellCounts, Runs, Service, hangs_on_phases, simulate};
use cacsim_core::stats::{Confidence, Ratio, Tally};
use cacsim_core::theory::loss_runs::RunLaw;

use super::link::{Case, LinkStudy};
use super::{Halt, Runner};

/// Fewer draws of the phases than this, with a loss in them, say little of how much such draws lose.
const FEW_DRAWS: u64 = 5;

pub struct CellsStudy {
    pub link: LinkStudy,
    pub service: Service,
    /// Counted in each replication.
    pub cells: u64,
    /// The label of the oracle that chose the capacities.
    pub sized_by: Option<String>,
}

/// What was found for one case. Lists by class end with an entry for all cells.
pub struct CellsResult {
    pub losses: Vec<Ratio>,
    pub runs: Vec<RunLengths>,
    /// Class after class.
    pub calls: Vec<Ratio>,
    pub predicted: Option<RunLaw>,
    pub confidence: Confidence,
    draws: Tally,
    /// The draws of the phases, if the loss hangs on those and too few of them lost anything.
    pub few_draws: Option<Tally>,
}

#[derive(Clone, Default)]
pub struct RunLengths(pub Runs);

impl CellsStudy {
    pub fn compute(&self, runner: &Runner) -> Result<Vec<CellsResult>, Halt> {
        let LinkStudy { cases, seed, replications, .. } = &self.link;
        let start = |case: &Case| CellsResult {
            losses: vec![Ratio::default(); case.calls.len() + 1],
            runs: vec![RunLengths::default(); case.calls.len() + 1],
            calls: vec![Ratio::default(); case.calls.iter().sum::<u32>() as usize],
            predicted: RunLaw::predict(&case.buffer, self.service, &actual(case)),
            draws: Tally::default(),
            few_draws: None,
            confidence: Confidence::of(*replications as usize)
                .in_clumps(actual(case).classes().map(|(source, _)| source.burst_cells()).fold(0.0, f64::max)),
        };
        let mut found: Vec<CellsResult> = cases.iter().map(start).collect();
        let jobs: Vec<(usize, u32)> =
            (0..cases.len()).flat_map(|case| (0..*replications).map(move |number| (case, number))).collect();
        runner.run(
            &jobs,
            |(case, number)| (format!("{case}/{number}"), self.cells),
            |&(case, number), _| {
                simulate(
                    &cases[case].buffer,
                    self.service,
                    &actual(&cases[case]),
                    self.cells,
                    Seed(*seed).with(number.into()),
                )
            },
            |&(case, _), counts| found[case].absorb(counts, &cases[case].calls),
        )?;
        for (case, found) in cases.iter().zip(&mut found) {
            if hangs_on_phases(&case.buffer, &actual(case)) && found.draws.lost < FEW_DRAWS {
                let cells = self.cells as f64 * f64::from(*replications) / found.draws.offered.max(1) as f64;
                (found.confidence, found.few_draws) = (found.confidence.in_clumps(cells), Some(found.draws));
            }
        }
        Ok(found)
    }
}

fn actual(case: &Case) -> Mix<'_> {
    Mix { sources: &case.traffic.actual, calls: &case.calls }
}

impl CellsResult {
    fn absorb(&mut self, counts: CellCounts, calls: &[u32]) {
        self.draws += counts.draws;
        let mut tallies = counts.calls.iter().copied();
        self.losses[calls.len()].add(tallies.clone().sum());
        for (loss, &calls) in self.losses.iter_mut().zip(calls) {
            loss.add(tallies.by_ref().take(calls as usize).sum::<Tally>());
        }
        self.calls.iter_mut().zip(counts.calls).for_each(|(ratio, tally)| ratio.add(tally));
        for (sum, runs) in self.runs.iter_mut().zip(counts.runs) {
            runs.into_iter().for_each(|(length, count)| *sum.0.entry(length).or_default() += count);
        }
    }
}

/// Each figure is NaN if nothing was lost.
impl RunLengths {
    pub fn count(&self) -> u64 {
        self.0.values().sum()
    }

    fn average(&self, of: impl Fn(f64) -> f64) -> f64 {
        self.0.iter().map(|(&length, &count)| count as f64 * of(length as f64)).sum::<f64>() / self.count() as f64
    }

    pub fn mean(&self) -> f64 {
        self.average(|length| length)
    }

    pub fn variance(&self) -> f64 {
        let mean = self.mean();
        self.average(|length| (length - mean).powi(2))
    }

    pub fn at_least(&self, length: u64) -> f64 {
        self.0.range(length..).map(|(_, count)| count).sum::<u64>() as f64 / self.count() as f64
    }

    /// The least length that 95% of runs do not exceed.
    pub fn percentile_95(&self) -> f64 {
        let (total, mut so_far) = (self.count(), 0);
        let reaches = |(_, count): &(&u64, &u64)| {
            so_far += **count;
            20 * so_far >= 19 * total
        };
        self.0.iter().find(reaches).map_or(f64::NAN, |(&length, _)| length as f64)
    }
}
