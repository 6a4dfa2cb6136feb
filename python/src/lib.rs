//! The compiled part of the Python package. It uses the library's public API alone, and holds no model.

mod episodes;
mod experiment;
mod fault;
mod observation;
mod oracle;
mod request;
mod results;
mod routing;
mod threads;

use pyo3::prelude::*;

/// It asks for huge pages, which makes many environments together about a seventh faster.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pymodule]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        episodes::{Arena, PythonEpisodes},
        experiment::PythonExperiment,
        fault::InputError,
        observation::PythonObserver,
        oracle::{PythonBuffer, PythonMix, PythonSource, loss},
        request::{PythonChannel, PythonRequest},
        results::{PythonResults, write_files},
    };

    #[pymodule_init]
    fn init(module: &Bound<PyModule>) -> PyResult<()> {
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }

    #[pyfunction]
    fn command(py: Python, arguments: Vec<OsString>, program: Vec<PathBuf>) -> u8 {
        py.detach(|| cacsim::command(arguments, program))
    }
}
