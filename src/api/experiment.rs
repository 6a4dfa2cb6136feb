//! An experiment, as a library user sees it.

use std::fmt::{self, Debug, Formatter};
use std::ops::ControlFlow;
use std::path::Path;

use cacsim_core::error::{Error, Result};
use cacsim_core::oracle::LossOracle;
use cacsim_core::routing::{Routing, RoutingPolicy};
use cacsim_studies::experiment::Loaded;
use cacsim_studies::input::{Extensions, Names, Written};
use cacsim_studies::session::Session;
use cacsim_studies::study::{Runner, Share};

use super::callback::Callback;
use super::{Replications, Results};
use crate::host::System;

/// A study as written in YAML. Its keys are checked when it is run.
#[derive(Clone)]
pub struct Experiment {
    written: Written,
    extensions: Extensions,
}

impl Experiment {
    /// Reads an experiment, or the `run.json` of an earlier run.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self { written: Written::read(&System, path.as_ref())?, extensions: Extensions::default() })
    }

    /// Reads an experiment from text. File names in it are relative to the working directory.
    pub fn from_yaml(yaml: &str) -> Result<Self> {
        Ok(Self { written: Written::parse(&System, yaml)?, extensions: Extensions::default() })
    }

    /// Changes one value, as `--set` does: `run.calls=1000`, `loads=[10, 20]`.
    pub fn set(mut self, setting: &str) -> Result<Self> {
        self.written.set(setting).map(|()| self)
    }

    /// Makes the file names in it relative to this folder.
    #[must_use]
    pub fn with_folder(mut self, folder: impl AsRef<Path>) -> Self {
        self.written.move_to(folder.as_ref());
        self
    }

    /// Lets the YAML name a file that is not on disk: a topology, traffic, calls or a trace, in any format of text.
    #[must_use]
    pub fn with_file(mut self, name: &str, text: &str) -> Self {
        self.written.hold(name, text);
        self
    }

    /// Its keys, as they were written and set.
    pub fn to_json(&self) -> String {
        format!("{:#}", self.written.to_json())
    }

    /// A text from which another process can [`unpack`](Self::unpack) it. If the experiment is valid, that holds every
    /// file that it names. Your own oracles and routing policies must be added again.
    pub fn pack(&self) -> String {
        self.written.pack(self.load().map(|loaded| loaded.manifest.inputs).unwrap_or_default())
    }

    /// Undoes [`pack`](Self::pack).
    pub fn unpack(packed: &str) -> Result<Self> {
        Ok(Self { written: Written::unpack(&System, packed)?, extensions: Extensions::default() })
    }

    /// Lets the YAML name an oracle of yours.
    #[must_use]
    pub fn with_oracle(mut self, name: &str, oracle: impl LossOracle + 'static) -> Self {
        self.extensions.oracles.add(name, oracle);
        self
    }

    /// Lets the YAML name a routing policy of yours. `start` makes a fresh one for each replication.
    #[must_use]
    pub fn with_routing<P: RoutingPolicy + 'static>(
        mut self,
        name: &str,
        start: impl Fn() -> P + Send + Sync + 'static,
    ) -> Self {
        self.extensions.routings.insert(0, Routing::added(name, start));
        self
    }

    /// Runs the study on rayon's current thread pool. The number of threads has no effect on the results.
    pub fn run(&self) -> Result<Results> {
        Results::of(self.load()?, &Runner::new(&(), None, Share::All))
    }

    /// The same, telling `progress` the share of the work that is done, up to fifty times a second and from any of the
    /// threads. A search plans more work as it goes, so the share can fall. If `progress` breaks, the run soon ends with
    /// an error that [`is_cancelled`](Error::is_cancelled).
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// let endless = cacsim::Experiment::from_file("experiments/tutorial/1-erlang-b.yaml")?.set("run.calls=1e11")?;
    /// assert!(endless.run_with(|_share| ControlFlow::Break(())).unwrap_err().is_cancelled());
    /// # Ok::<(), cacsim::Error>(())
    /// ```
    pub fn run_with(&self, progress: impl FnMut(f64) -> ControlFlow<()> + Send) -> Result<Results> {
        Results::of(self.load()?, &Runner::new(&Callback::new(progress), None, Share::All))
    }

    /// The first replication of a policy, to be driven call by call. The load, in Erlangs, need not be one of the
    /// experiment's; `None` stands for the highest of those. Of a sweep, it is the first case.
    pub fn session(&self, policy: &str, load: impl Into<Option<f64>>) -> Result<Session> {
        Ok(self.replications(Some(policy), load)?.session(0))
    }

    /// What [`session`](Self::session) starts from. With `None`, the policy is the first.
    pub fn replications(&self, policy: Option<&str>, load: impl Into<Option<f64>>) -> Result<Replications> {
        let loaded = self.load()?;
        let study = loaded.study.network().ok_or_else(|| Error::input("a study of one link has no calls to step"))?;
        let names = Names::of("policy", study.policies.iter().map(|policy| &policy.name));
        let policy_index = policy.map_or(Ok(0), |policy| names.find(policy)).map_err(Error::input)?;
        match load.into().unwrap_or_else(|| study.highest_load()) {
            load if study.loads.contains(&load) => Ok(Replications {
                first: study.first_replication(&study.policies[policy_index], load),
                policy_index,
                shows_time: true,
            }),
            // As a setting, the load meets the same checks as any other.
            load => self.clone().set(&format!("loads=[{load:e}]"))?.replications(policy, None),
        }
    }

    pub(crate) fn load(&self) -> Result<Loaded> {
        let loaded = Loaded::new(&self.written, &self.extensions)?;
        loaded.check_figures().map(|()| loaded)
    }
}

impl Debug for Experiment {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.debug_struct("Experiment").finish_non_exhaustive()
    }
}
