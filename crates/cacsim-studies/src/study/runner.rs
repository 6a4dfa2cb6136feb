//! Spreads jobs over threads. Results are folded in the order of the jobs, so the threads leave no trace in them.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use cacsim_core::error::Error;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// Told of work in any one unit. A search plans more as it goes.
pub trait Progress: Sync {
    fn plan(&self, _work: u64) {}
    fn advance(&self, _work: u64) {}

    /// Once this is true, it stays so.
    fn is_cancelled(&self) -> bool {
        false
    }
}

impl Progress for () {}

/// Where finished jobs are kept, as JSON, so that a run can be carried on or shared out.
pub trait SavedJobs: Sync {
    fn holds(&self, key: &str) -> bool;

    fn json(&self, key: &str) -> Option<Vec<u8>>;

    fn save(&self, key: &str, json: &str) -> Result<(), Error>;
}

/// The `index`th of `count` shares, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Shard {
    pub const MOST: usize = 100_000;
}

/// Which jobs are computed here.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Share {
    All,
    Shard(Shard),
    /// Every result must have been saved.
    None,
}

/// Why a study gave no findings.
pub enum Halt {
    /// The shard's jobs are saved.
    ShardDone,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub struct Runner<'a> {
    pub progress: &'a dyn Progress,
    pub saved: Option<&'a dyn SavedJobs>,
    pub share: Share,
    /// In a sweep, counted from 0. It sets the jobs' keys apart from those of other cases.
    pub case: Option<usize>,
}

/// Lets a long job say how far it has come.
pub struct Meter<'a> {
    progress: &'a dyn Progress,
    work: u64,
    told: Cell<u64>,
}

impl Meter<'_> {
    pub fn reach(&self, part: f64) {
        let done = (self.work as f64 * part) as u64;
        self.progress.advance(done.saturating_sub(self.told.replace(done)));
    }

    /// The job may then end at once, since its result will not be used.
    pub fn is_cancelled(&self) -> bool {
        self.progress.is_cancelled()
    }
}

impl<'a> Runner<'a> {
    pub fn new(progress: &'a dyn Progress, saved: Option<&'a dyn SavedJobs>, share: Share) -> Self {
        Self { progress, saved, share, case: None }
    }

    /// `describe` gives a job's key, which is unique within the study, and its amount of work.
    pub fn run<J: Sync, R: Serialize + DeserializeOwned + Send>(
        &self,
        jobs: &[J],
        describe: impl Fn(&J) -> (String, u64) + Sync,
        work: impl Fn(&J, &Meter) -> R + Sync,
        fold: impl FnMut(&J, R) + Send,
    ) -> Result<(), Halt> {
        let describe = |job: &J| {
            let (key, work) = describe(job);
            (self.case.map_or_else(|| key.clone(), |case| format!("{case}:{key}")), work)
        };
        let (first, stride) =
            if let Share::Shard(shard) = self.share { (shard.index - 1, shard.count) } else { (0, 1) };
        let unsaved = jobs.iter().skip(first).step_by(stride).map(&describe);
        let unsaved = unsaved.filter(|(key, _)| !self.saved.is_some_and(|saved| saved.holds(key)));
        self.progress.plan(unsaved.fold(0, |sum, (_, work)| sum.saturating_add(work)));
        let next = AtomicUsize::new(first);
        let state = Mutex::new((0, BTreeMap::new(), fold, None));
        let worker = || {
            while let index = next.fetch_add(stride, Ordering::Relaxed)
                && let Some(job) = jobs.get(index)
            {
                let result = self.obtain(describe(job), |meter| work(job, meter));
                let (folded, waiting, fold, failure) = &mut *state.lock().unwrap_or_else(PoisonError::into_inner);
                match result {
                    Ok(_) if matches!(self.share, Share::Shard(_)) => {}
                    Ok(result) => drop(waiting.insert(index, result)),
                    Err(error) => {
                        next.store(jobs.len(), Ordering::Relaxed);
                        *failure = Some(error);
                    }
                }
                while let Some(result) = waiting.remove(folded) {
                    fold(&jobs[*folded], result);
                    *folded += 1;
                }
            }
        };
        rayon::scope(|scope| (0..rayon::current_num_threads()).for_each(|_| scope.spawn(|_| worker())));
        match state.into_inner().unwrap_or_else(PoisonError::into_inner).3 {
            Some(error) => Err(error.into()),
            None if matches!(self.share, Share::Shard(_)) => Err(Halt::ShardDone),
            None => Ok(()),
        }
    }

    /// Runs `count` jobs of equal work, and gives their results in order.
    pub fn map<R: Serialize + DeserializeOwned + Send>(
        &self,
        count: usize,
        work: impl Fn(usize) -> R + Sync,
    ) -> Result<Vec<R>, Halt> {
        let (jobs, mut results): (Vec<usize>, _) = ((0..count).collect(), Vec::new());
        self.run(&jobs, |job| (job.to_string(), 1), |&job, _| work(job), |_, result| results.push(result))?;
        Ok(results)
    }

    /// Does work on this thread that every shard needs. `work` tells its argument what part is done, and gives up with
    /// `None` if that says no.
    pub fn unsaved<R>(&self, amount: u64, work: impl FnOnce(&dyn Fn(f64) -> bool) -> Option<R>) -> Result<R, Halt> {
        self.progress.plan(amount);
        let meter = Meter { progress: self.progress, work: amount, told: Cell::new(0) };
        let result = work(&|part| {
            meter.reach(part);
            !meter.is_cancelled()
        });
        meter.reach(1.0);
        result.ok_or_else(|| Error::cancelled().into())
    }

    fn obtain<R: Serialize + DeserializeOwned>(
        &self,
        (key, work): (String, u64),
        compute: impl FnOnce(&Meter) -> R,
    ) -> Result<R, Error> {
        if let Some(saved) = self.saved.and_then(|saved| serde_json::from_slice(&saved.json(&key)?).ok()) {
            return Ok(saved);
        }
        if self.share == Share::None {
            return Err(Error::input(format!(
                "no shard holds the run `{key}`: a shard's file is damaged, so run the shards again"
            )));
        }
        let meter = Meter { progress: self.progress, work, told: Cell::new(0) };
        let result = compute(&meter);
        meter.reach(1.0);
        if meter.is_cancelled() {
            return Err(Error::cancelled());
        }
        if let Some(saved) = self.saved {
            saved.save(&key, &serde_json::to_string(&result).map_err(|cause| Error::other(cause.to_string()))?)?;
        }
        Ok(result)
    }
}
