//! Oracles in both directions, and what they are asked about.

use std::sync::Arc;

use cacsim::{BuiltInOracle, LossOracle};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyType};

use crate::fault::{Fault, InputError, raise};

/// A buffer, and the link that drains it.
///
/// Each quantity is a text with its unit, or both are numbers: cells a second, and cells.
#[pyclass(name = "Buffer", frozen, eq, module = "cacsim")]
#[derive(PartialEq)]
pub struct PythonBuffer(pub cacsim::Buffer);

#[derive(FromPyObject)]
enum QuantityArgument {
    Number(f64),
    Text(String),
}

impl QuantityArgument {
    fn with(self, unit: &str) -> String {
        match self {
            Self::Number(number) => format!("{number:e} {unit}"),
            Self::Text(text) => text,
        }
    }
}

#[pymethods]
impl PythonBuffer {
    #[new]
    #[pyo3(signature = (capacity, size, servers = 1))]
    fn new(capacity: QuantityArgument, size: QuantityArgument, servers: u32) -> PyResult<Self> {
        let buffer = cacsim::Buffer::parse(&capacity.with("cells/s"), &size.with("cells"));
        buffer.and_then(|buffer| buffer.with_servers(servers)).map(Self).map_err(raise)
    }

    /// c, in cells a second.
    #[getter]
    fn capacity(&self) -> f64 {
        self.0.capacity
    }

    /// B, in cells.
    #[getter]
    fn size(&self) -> f64 {
        self.0.size
    }

    /// How many cells are sent at once.
    #[getter]
    fn servers(&self) -> u32 {
        self.0.servers
    }

    fn __getnewargs__(&self) -> (f64, f64, u32) {
        (self.0.capacity, self.0.size, self.0.servers)
    }

    fn __repr__(&self) -> String {
        format!("Buffer(capacity={}, size={})", self.0.capacity, self.0.size)
    }
}

/// How one call sends, from the keys of a class's `source`, as a mapping or in YAML. Rates are in cells a second.
#[pyclass(name = "Source", frozen, module = "cacsim")]
pub struct PythonSource {
    source: cacsim::Source,
    /// `None` in a source that an experiment made.
    yaml: Option<String>,
}

#[pymethods]
impl PythonSource {
    #[new]
    fn new(keys: &Bound<PyAny>) -> PyResult<Self> {
        let yaml = yaml_of(keys)?;
        Ok(Self { source: cacsim::Source::from_yaml(&yaml).map_err(raise)?, yaml: Some(yaml) })
    }

    /// The mean rate.
    #[getter]
    fn mean(&self) -> f64 {
        self.source.mean()
    }

    /// The highest rate.
    #[getter]
    fn peak(&self) -> f64 {
        self.source.peak()
    }

    /// The variance of the rate.
    #[getter]
    fn variance(&self) -> f64 {
        self.source.variance()
    }

    /// The variance of the cells sent in a long time, for each second of it.
    #[getter]
    fn long_run_variance(&self) -> f64 {
        self.source.long_run_variance()
    }

    /// The capacity at which the tail of this source's queue would decay at the rate z.
    fn effective_bandwidth(&self, z: f64) -> f64 {
        self.source.effective_bandwidth(z)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyType>, (String,))> {
        let refusal = || PyTypeError::new_err("a source from an experiment's mix cannot be pickled");
        Ok((py.get_type::<Self>(), (self.yaml.clone().ok_or_else(refusal)?,)))
    }

    fn __repr__(&self) -> String {
        format!("<Source with mean {:.6} and peak {:.6} cells/s>", self.mean(), self.peak())
    }
}

fn yaml_of(value: &Bound<PyAny>) -> PyResult<String> {
    value.extract().or_else(|_| value.py().import("cacsim._inputs")?.call_method1("plain", (value,))?.extract())
}

/// The calls that share a buffer, from a dict of sources and their numbers of calls. Rates are in cells a second.
#[pyclass(name = "Mix", frozen, module = "cacsim")]
pub struct PythonMix {
    sources: Vec<cacsim::Source>,
    calls: Vec<u32>,
}

impl PythonMix {
    fn view(&self) -> PyResult<cacsim::Mix<'_>> {
        cacsim::Mix::new(&self.sources, &self.calls).map_err(raise)
    }
}

#[pymethods]
impl PythonMix {
    #[new]
    fn new(calls: &Bound<PyDict>) -> PyResult<Self> {
        let class = |(source, calls): (Bound<PyAny>, Bound<PyAny>)| {
            let count =
                calls.extract::<u32>().map_err(|_| InputError::new_err(format!("{calls} is no number of calls")))?;
            Ok((source.cast::<PythonSource>()?.get().source.clone(), count))
        };
        let (sources, calls) = calls.iter().map(class).collect::<PyResult<_>>()?;
        let mix = Self { sources, calls };
        mix.view()?;
        Ok(mix)
    }

    /// The source and the number of calls of each class that is present.
    #[getter]
    fn classes(&self) -> PyResult<Vec<(PythonSource, u32)>> {
        Ok(self
            .view()?
            .classes()
            .map(|(source, calls)| (PythonSource { source: source.clone(), yaml: None }, calls))
            .collect())
    }

    /// λ, the mean rate.
    #[getter]
    fn mean(&self) -> PyResult<f64> {
        Ok(self.view()?.mean())
    }

    /// P, the sum of the peak rates.
    #[getter]
    fn peak(&self) -> PyResult<f64> {
        Ok(self.view()?.peak())
    }

    /// σ², the variance of the rate.
    #[getter]
    fn variance(&self) -> PyResult<f64> {
        Ok(self.view()?.variance())
    }

    /// The z at which the effective bandwidths sum to `capacity`: 0 in overload, infinite where the peaks fit.
    fn decay_rate(&self, capacity: f64) -> PyResult<f64> {
        Ok(self.view()?.decay_rate(capacity))
    }

    fn __repr__(&self) -> String {
        format!("<Mix of {:?} calls>", self.calls)
    }
}

/// The cell loss ratio that a built-in oracle gives.
///
/// `oracle` is a name, or a mapping with a `name` and options. `mix` is a `PythonMix`, or the dict for one.
#[pyfunction]
pub fn loss(py: Python, oracle: &Bound<PyAny>, buffer: &PythonBuffer, mix: &Bound<PyAny>) -> PyResult<f64> {
    let oracle = BuiltInOracle::new(&yaml_of(oracle)?).map_err(raise)?;
    let mix = match mix.cast::<PythonMix>() {
        Ok(mix) => mix.clone(),
        Err(_) => Bound::new(py, PythonMix::new(mix.cast()?)?)?,
    };
    let (buffer, mix) = (&buffer.0, mix.get().view()?);
    match mix.classes().find_map(|(source, _)| oracle.objection(buffer, source)) {
        Some(objection) => Err(InputError::new_err(objection)),
        None => Ok(py.detach(|| oracle.loss(buffer, &mix))),
    }
}

pub struct UsersOracle {
    pub function: Arc<Py<PyAny>>,
    pub fault: Fault,
}

impl LossOracle for UsersOracle {
    fn loss(&self, buffer: &cacsim::Buffer, mix: &cacsim::Mix) -> f64 {
        let ask = |py: Python| {
            let (sources, calls) = mix.classes().map(|(source, calls)| (source.clone(), calls)).unzip();
            let function = self.function.bind(py);
            let loss = function.call1((PythonBuffer(*buffer), PythonMix { sources, calls }))?;
            let refusal = || PyTypeError::new_err(format!("the oracle {function} gave {loss:?}, and not a loss ratio"));
            loss.extract::<f64>().ok().filter(|loss| *loss >= 0.0).ok_or_else(refusal)
        };
        self.fault.guard(ask).unwrap_or(f64::NAN)
    }
}
