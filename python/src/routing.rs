//! A routing policy that is written in Python.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyBool;

use crate::fault::Fault;
use crate::request::{PythonRequest, among};

pub struct UsersPolicy {
    /// The bound method; `None` if the policy could not be made.
    choose: Option<Py<PyAny>>,
    fault: Fault,
}

impl UsersPolicy {
    pub fn start(maker: &Py<PyAny>, fault: &Fault) -> Self {
        Self { choose: fault.guard(|py| maker.call0(py)?.getattr(py, "choose")), fault: fault.clone() }
    }
}

impl cacsim::RoutingPolicy for UsersPolicy {
    fn choose(&mut self, request: &mut cacsim::Request) -> Option<usize> {
        let choose = self.choose.as_ref()?;
        self.fault.guard(|py| {
            let choice = PythonRequest::lend(request, |lent| choose.bind(py).call1((lent,)))?;
            let refusal =
                || PyTypeError::new_err(format!("{choose} gave {choice:?}, and not a candidate's number or None"));
            // True would pass for candidate 1.
            let number = choice.extract::<Option<i64>>().ok().filter(|_| !choice.is_instance_of::<PyBool>());
            number.ok_or_else(refusal)?.map(|candidate| among(request, candidate)).transpose()
        })?
    }
}
