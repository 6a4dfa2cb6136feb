//! An experiment, as a library user sees it.

use std::fmt::{self, Debug, Formatter};
use std::path::Path;
use std::sync::Arc;

use super::Results;
use crate::error::Result;
use crate::input::{Extensions, Loaded, Written};
use crate::oracle::LossOracle;
use crate::routing::{Routing, RoutingPolicy};
use crate::study::{Runner, Share};

/// A study as written in YAML. Its keys are checked when it is run.
#[derive(Clone)]
pub struct Experiment {
    written: Written,
    extensions: Extensions,
}

impl Experiment {
    /// Reads an experiment, or the `run.json` of an earlier run.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self { written: Written::read(path.as_ref())?, extensions: Extensions::default() })
    }

    /// Reads an experiment from text. File names in it are relative to the working directory.
    pub fn from_yaml(yaml: &str) -> Result<Self> {
        Ok(Self { written: Written::parse(yaml)?, extensions: Extensions::default() })
    }

    /// Changes one value, as `--set` does: `run.calls=1000`, `loads=[10, 20]`.
    pub fn set(mut self, setting: &str) -> Result<Self> {
        self.written.set(setting).map(|()| self)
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
        let routing = Routing { name: name.into(), start: Arc::new(move || Box::new(start())), is_built_in: false };
        self.extensions.routings.insert(0, routing);
        self
    }

    /// Runs the study on rayon's current thread pool. The number of threads has no effect on the results.
    pub fn run(&self) -> Result<Results> {
        Results::of(self.load()?, &Runner { progress: &(), journals: &[], share: Share::All })
    }

    pub(crate) fn load(&self) -> Result<Loaded> {
        self.written.load(&self.extensions)
    }
}

impl Debug for Experiment {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.debug_struct("Experiment").finish_non_exhaustive()
    }
}
