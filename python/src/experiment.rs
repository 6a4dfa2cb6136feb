//! An experiment, with the user's oracles and routing policies.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use pyo3::prelude::*;

use crate::fault::{Fault, raise};
use crate::oracle::UsersOracle;
use crate::results::PythonResults;
use crate::routing::UsersPolicy;
use crate::threads::{quietly, work};

type Named = Vec<(String, Arc<Py<PyAny>>)>;

#[pyclass(name = "Experiment", frozen, module = "cacsim._native")]
#[derive(Clone)]
pub struct PythonExperiment {
    plain: cacsim::Experiment,
    oracles: Named,
    routings: Named,
}

impl PythonExperiment {
    fn new(plain: Result<cacsim::Experiment, cacsim::Error>) -> PyResult<Self> {
        Ok(Self { plain: plain.map_err(raise)?, oracles: Vec::new(), routings: Vec::new() })
    }

    /// With the user's code, whose exceptions go to `fault`.
    pub fn extended(&self, fault: &Fault) -> cacsim::Experiment {
        let mut experiment = self.plain.clone();
        for (name, function) in &self.oracles {
            experiment = experiment.with_oracle(name, UsersOracle { function: function.clone(), fault: fault.clone() });
        }
        for (name, maker) in &self.routings {
            let (maker, fault) = (maker.clone(), fault.clone());
            experiment = experiment.with_routing(name, move || UsersPolicy::start(&maker, &fault));
        }
        experiment
    }
}

#[pymethods]
impl PythonExperiment {
    #[staticmethod]
    fn from_file(path: PathBuf) -> PyResult<Self> {
        Self::new(cacsim::Experiment::from_file(path))
    }

    #[staticmethod]
    fn from_yaml(yaml: &str) -> PyResult<Self> {
        // The working directory may be another by the time that it runs.
        let folder = std::env::current_dir().unwrap_or_default();
        Self::new(cacsim::Experiment::from_yaml(yaml).map(|experiment| experiment.with_folder(folder)))
    }

    #[staticmethod]
    fn unpack(packed: &str) -> PyResult<Self> {
        Self::new(cacsim::Experiment::unpack(packed))
    }

    fn pack(&self, py: Python) -> PyResult<String> {
        let fault = Fault::default();
        quietly(py, &fault, || Ok(self.extended(&fault).pack()))
    }

    fn to_json(&self) -> String {
        self.plain.to_json()
    }

    fn set(&self, setting: &str) -> PyResult<Self> {
        Ok(Self { plain: self.plain.clone().set(setting).map_err(raise)?, ..self.clone() })
    }

    fn with_file(&self, name: &str, text: &str) -> Self {
        Self { plain: self.plain.clone().with_file(name, text), ..self.clone() }
    }

    fn with_oracle(&self, name: String, function: Py<PyAny>) -> Self {
        let mut experiment = self.clone();
        experiment.oracles.push((name, Arc::new(function)));
        experiment
    }

    fn with_routing(&self, name: String, maker: Py<PyAny>) -> Self {
        let mut experiment = self.clone();
        experiment.routings.push((name, Arc::new(maker)));
        experiment
    }

    /// `progress` is told the share that is done, on the calling thread.
    fn run(&self, py: Python, threads: usize, progress: Py<PyAny>) -> PyResult<PythonResults> {
        let (fault, done) = (Fault::default(), AtomicU64::new(0));
        let note = |share: f64| {
            done.store(share.to_bits(), Relaxed);
            if fault.is_set() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let tell = |py: Python| progress.call1(py, (f64::from_bits(done.load(Relaxed)),)).map(drop);
        work(py, threads, &fault, tell, || self.extended(&fault).run_with(note)).map(PythonResults)
    }
}
