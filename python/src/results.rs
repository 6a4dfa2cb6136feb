//! Results, as arrays and texts.

use std::path::PathBuf;

use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList, PyString};

use crate::fault::{Fault, raise};
use crate::threads::quietly;

#[pyclass(name = "Results", frozen, module = "cacsim._native")]
pub struct PythonResults(pub cacsim::Results);

fn values<'py>(py: Python<'py>, column: &cacsim::Column) -> PyResult<Bound<'py, PyAny>> {
    Ok(match (column.numbers(), column.counts()) {
        (Some(numbers), _) => PyArray1::from_slice(py, numbers).into_any(),
        (_, Some(counts)) => PyArray1::from_iter(py, counts.iter().map(|&count| count as i64)).into_any(),
        // Names repeat down a million rows.
        _ => {
            let texts: Vec<_> = column.texts().into_iter().flatten().map(|text| PyString::intern(py, text)).collect();
            PyList::new(py, texts)?.into_any()
        }
    })
}

#[pymethods]
impl PythonResults {
    fn tables<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let tables = PyDict::new(py);
        for table in self.0.tables() {
            let columns = PyDict::new(py);
            for column in table.columns() {
                columns.set_item(column.name(), (values(py, column)?, column.unit(), column.meaning()))?;
            }
            tables.set_item(table.name(), columns)?;
        }
        Ok(tables)
    }

    fn findings(&self) -> Vec<&str> {
        self.0.findings().collect()
    }

    fn warnings(&self) -> Vec<&str> {
        self.0.warnings().collect()
    }

    fn text(&self) -> String {
        self.0.to_string()
    }

    fn figures(&self, py: Python) -> PyResult<Vec<(String, String)>> {
        py.detach(|| self.0.figures()).map_err(raise)
    }

    fn files<'py>(&self, py: Python<'py>) -> PyResult<Vec<(String, Bound<'py, PyBytes>)>> {
        let files = quietly(py, &Fault::default(), || self.0.files())?;
        Ok(files.into_iter().map(|(name, bytes)| (name, PyBytes::new(py, &bytes))).collect())
    }
}

#[pyfunction]
pub fn write_files(py: Python, files: Vec<(String, Bound<PyBytes>)>, folder: PathBuf) -> PyResult<()> {
    let files: Vec<_> = files.into_iter().map(|(name, bytes)| (name, bytes.as_bytes().to_vec())).collect();
    py.detach(|| cacsim::Results::write_files(files, folder)).map_err(raise)
}
