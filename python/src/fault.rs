//! Errors on their way to Python.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(cacsim, InputError, PyValueError, "An experiment, a file or an argument is at fault.");

pub fn raise(error: cacsim::Error) -> PyErr {
    if error.is_bad_input() { InputError::new_err(error.to_string()) } else { PyOSError::new_err(error.to_string()) }
}

/// The first exception in a user's code during some work. The engine cannot carry it, so it waits here.
#[derive(Clone, Default)]
pub struct Fault(Arc<(AtomicBool, OnceLock<PyErr>)>);

impl Fault {
    pub fn is_set(&self) -> bool {
        self.0.0.load(Relaxed)
    }

    /// Runs a user's code, unless some has failed. `None` if any has.
    pub fn guard<T>(&self, code: impl FnOnce(Python) -> PyResult<T>) -> Option<T> {
        if self.is_set() {
            return None;
        }
        let keep = |error| {
            _ = self.0.1.set(error);
            self.0.0.store(true, Relaxed);
        };
        Python::attach(|py| code(py).map_err(keep).ok())
    }

    pub fn check(&self, py: Python) -> PyResult<()> {
        self.0.1.get().map_or(Ok(()), |error| Err(error.clone_ref(py)))
    }
}
