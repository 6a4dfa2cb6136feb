//! The library's face: an experiment, and its results.

use std::fmt::{self, Debug, Display, Formatter};
use std::path::Path;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::input::{Extensions, Loaded, Written};
use crate::oracle::LossOracle;
use crate::report::{Folder, Report};
use crate::routing::{Routing, RoutingPolicy};
use crate::stats::Interval;
use crate::study::{Halt, Runner, Share, StudyResult};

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

/// What a study found. It displays as the command's tables and findings.
pub struct Results {
    loaded: Loaded,
    pub(crate) report: Report,
    /// For each point of a study of blocking, by class and then for all calls.
    blocking: Vec<Vec<Interval>>,
}

impl Results {
    pub(crate) fn of(loaded: Loaded, runner: &Runner) -> Result<Self> {
        let result = loaded.study.run(runner).map_err(|halt| match halt {
            Halt::Failed(error) => error,
            Halt::ShardDone => Error::other("a shard has no results until it is merged"),
        })?;
        let points = if let StudyResult::Blocking(_, found) = &result { &found.points[..] } else { &[] };
        let blocking =
            points.iter().map(|point| (0..=point.all()).map(|class| point.blocking(class)).collect()).collect();
        let report = Report::of(&result);
        drop(result);
        Ok(Self { loaded, report, blocking })
    }

    /// The blocking of a class, or of `all`, in a study of blocking.
    pub fn blocking(&self, policy: &str, load: f64, class: &str) -> Option<Interval> {
        let study = self.loaded.study.network()?;
        let point = study.grid().position(|point| point.0.name == policy && (point.1 - load).abs() <= 1e-9 * load)?;
        Some(self.blocking.get(point)?[study.class_names().position(|name| name == class)?])
    }

    /// The text of one of the tables, such as `audit.csv`.
    pub fn table(&self, file_name: &str) -> Option<&str> {
        str::from_utf8(&self.report.texts.iter().find(|file| file.name == file_name)?.bytes).ok()
    }

    /// Reasons to distrust the input or the results.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.loaded.warnings.iter().chain(&self.report.warnings).map(String::as_str)
    }

    /// Writes the tables, the plots, `report.html` and `run.json`, in place of an earlier run's.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<()> {
        self.publish(&Folder::open(folder.as_ref())?)
    }

    pub(crate) fn publish(&self, folder: &Folder) -> Result<()> {
        folder.publish(self.report.texts.iter().chain(&self.report.draw(&self.loaded)?), &self.loaded.manifest)
    }
}

impl Display for Results {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        self.report.sheets.iter().try_for_each(|sheet| writeln!(f, "{sheet}"))?;
        self.report.findings.iter().try_for_each(|finding| writeln!(f, "{finding}"))
    }
}

impl Debug for Experiment {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.debug_struct("Experiment").finish_non_exhaustive()
    }
}

impl Debug for Results {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.debug_struct("Results").field("name", &self.loaded.name).finish_non_exhaustive()
    }
}
