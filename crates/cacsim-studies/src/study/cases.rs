//! The cases of a sweep as one list of jobs: one progress bar, one journal, and shards dealt across them all.

use std::sync::Mutex;
use std::sync::PoisonError;

use rayon::prelude::*;

use super::runner::{Halt, Progress, Runner, Shard, Share};

/// How much a study has to do.
#[derive(Clone, Copy)]
pub struct Size {
    /// Those that are known beforehand, and the most that there may be.
    pub jobs: usize,
    pub most_jobs: usize,
    /// In calls, or what takes as long.
    pub work: u64,
    pub rows: usize,
    pub objection_to_shards: Option<&'static str>,
}

impl Size {
    /// So many jobs of equal work, each of which gives a row.
    pub fn of_jobs(jobs: usize, work: u64) -> Self {
        Self { jobs, most_jobs: jobs, work: work.saturating_mul(jobs as u64), rows: jobs, objection_to_shards: None }
    }
}

/// A case's share of the whole progress.
struct CaseProgress<'a> {
    whole: &'a dyn Progress,
    work: u64,
    /// What the case has planned and done, and what the whole was told.
    state: Mutex<[u64; 3]>,
}

impl CaseProgress<'_> {
    fn update(&self, planned: u64, done: u64) {
        let [all, so_far, told] = &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        (*all, *so_far) = (all.saturating_add(planned), so_far.saturating_add(done));
        let due = ((self.work as f64 * (*so_far as f64 / *all as f64).min(1.0)) as u64).max(*told);
        self.whole.advance(due - std::mem::replace(told, due));
    }
}

impl Progress for CaseProgress<'_> {
    fn plan(&self, work: u64) {
        self.update(work.max(1), 0);
    }

    fn advance(&self, work: u64) {
        self.update(0, work);
    }

    fn is_cancelled(&self) -> bool {
        self.whole.is_cancelled()
    }
}

impl Runner<'_> {
    /// Folds the cases in order. Only so many run at once as keep the threads busy, so the others take no memory.
    pub fn each_case<T: Send>(
        &self,
        sizes: &[Size],
        run: impl Fn(usize, &Runner) -> Result<T, Halt> + Sync,
        mut fold: impl FnMut(usize, T),
    ) -> Result<(), Halt> {
        self.progress.plan(sizes.iter().fold(0, |sum, size| sum.saturating_add(size.work)));
        let starts: Vec<usize> =
            sizes.iter().scan(0, |jobs, size| Some(std::mem::replace(jobs, *jobs + size.jobs))).collect();
        let one = |&case: &usize| {
            let part = CaseProgress { whole: self.progress, work: sizes[case].work, state: Mutex::default() };
            let share = match self.share {
                Share::Shard(Shard { index, count }) => {
                    Share::Shard(Shard { index: 1 + (index - 1 + count - starts[case] % count) % count, count })
                }
                share => share,
            };
            let result = run(case, &Runner { progress: &part, saved: self.saved, share, case: Some(case) });
            part.update(0, u64::MAX);
            result
        };
        let together =
            (4 * rayon::current_num_threads()).div_ceil(sizes[0].jobs.max(1)).min(rayon::current_num_threads());
        for cases in Vec::from_iter(0..sizes.len()).chunks(together) {
            for (&case, result) in cases.iter().zip(cases.par_iter().map(one).collect::<Vec<_>>()) {
                match result {
                    Ok(found) => fold(case, found),
                    Err(Halt::ShardDone) => {}
                    Err(failed) => return Err(failed),
                }
            }
        }
        if matches!(self.share, Share::Shard(_)) { Err(Halt::ShardDone) } else { Ok(()) }
    }
}
