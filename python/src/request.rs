//! A call that waits for a path, as Python sees it. Python may keep the object, so it holds only a ticket.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use cacsim::ChannelState;
use pyo3::exceptions::{PyIndexError, PyRuntimeError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::oracle::PythonBuffer;

/// A request under a ticket. As a trait object it has one lifetime, which is all that the scoped key can hide.
trait Lent {
    fn visit(&mut self, ticket: u64, visitor: &mut dyn FnMut(&mut cacsim::Request));
}

impl Lent for (u64, &mut cacsim::Request<'_, '_>) {
    fn visit(&mut self, ticket: u64, visitor: &mut dyn FnMut(&mut cacsim::Request)) {
        if ticket == self.0 {
            visitor(self.1);
        }
    }
}

scoped_tls_hkt::scoped_thread_local!(static mut LENT: for<'a> &'a mut (dyn Lent + 'a));

/// A call that waits for a path. Its candidates are numbered from 0, in order of hops, then length.
///
/// It can be read only until `choose` returns.
#[pyclass(name = "Request", frozen, module = "cacsim")]
#[derive(Clone, Copy)]
pub struct PythonRequest(u64);

impl PythonRequest {
    /// The object answers while `user` runs, and raises ever after.
    pub fn lend<T>(request: &mut cacsim::Request, user: impl FnOnce(Self) -> T) -> T {
        static TICKETS: AtomicU64 = AtomicU64::new(0);
        let ticket = TICKETS.fetch_add(1, Relaxed);
        LENT.set(&mut (ticket, request), || user(Self(ticket)))
    }

    pub fn ask<T>(&self, question: impl FnOnce(&mut cacsim::Request) -> T) -> PyResult<T> {
        let (mut question, mut answer) = (Some(question), None);
        if LENT.is_set() {
            LENT.with(|lent| lent.visit(self.0, &mut |request| answer = question.take().map(|ask| ask(request))));
        }
        answer.ok_or_else(|| {
            PyRuntimeError::new_err("a request and its channels can be read only within the `choose` that was given it")
        })
    }

    fn about<T>(&self, candidate: i64, question: impl FnOnce(&mut cacsim::Request, usize) -> T) -> PyResult<T> {
        self.ask(|request| among(request, candidate).map(|candidate| question(request, candidate)))?
    }
}

pub fn among(request: &cacsim::Request, candidate: i64) -> PyResult<usize> {
    let count = request.candidates();
    let refusal =
        || PyIndexError::new_err(format!("there is no candidate {candidate}: this call has 0 to {}", count - 1));
    usize::try_from(candidate).ok().filter(|&candidate| candidate < count).ok_or_else(refusal)
}

#[pymethods]
impl PythonRequest {
    /// The call's class, by its place in the experiment.
    #[getter]
    fn class_index(&self) -> PyResult<usize> {
        self.ask(|request| request.class())
    }

    /// The name of that class.
    #[getter]
    fn class_name(&self) -> PyResult<String> {
        self.ask(|request| request.class_name().into())
    }

    /// A number that stands for the call's origin and destination.
    #[getter]
    fn pair(&self) -> PyResult<usize> {
        self.ask(|request| request.pair())
    }

    /// The names of its origin and destination.
    #[getter]
    fn ends(&self) -> PyResult<(String, String)> {
        self.ask(|request| owned(request.ends()))
    }

    /// What losing this call costs.
    #[getter]
    fn worth(&self) -> PyResult<f64> {
        self.ask(|request| request.worth())
    }

    /// That of its class. Under `preempt: true`, a call with no feasible candidate may end those of a lower one.
    #[getter]
    fn priority(&self) -> PyResult<i32> {
        self.ask(|request| request.priority())
    }

    /// The highest cell loss ratio that the call may suffer.
    #[getter]
    fn guarantee(&self) -> PyResult<f64> {
        self.ask(|request| request.guarantee())
    }

    /// Seconds since the end of the warm-up. Before that it is negative or 0.
    #[getter]
    fn time(&self) -> PyResult<f64> {
        self.ask(|request| request.time())
    }

    /// Whether the call comes during the warm-up, and so is not counted.
    #[getter]
    fn is_warming_up(&self) -> PyResult<bool> {
        self.ask(|request| request.is_warming_up())
    }

    /// Whether the call was in progress until a link failed or it was pre-empted, and now seeks another path.
    #[getter]
    fn is_reroute(&self) -> PyResult<bool> {
        self.ask(|request| request.is_reroute())
    }

    /// How many times this caller has tried already, and been refused.
    #[getter]
    fn earlier_tries(&self) -> PyResult<u32> {
        self.ask(|request| request.earlier_tries())
    }

    /// The number of candidate paths, which is at least one.
    #[getter]
    fn candidates(&self) -> PyResult<usize> {
        self.ask(|request| request.candidates())
    }

    /// Every channel of the network.
    #[getter]
    fn channels(&self) -> PyResult<Vec<PythonChannel>> {
        self.ask(|request| request.channels().map(|channel| PythonChannel(*self, channel.index())).collect())
    }

    /// The calls in progress, by their class's index and their path. A bidirectional call also counts on its way back.
    #[getter]
    fn calls_by_path<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let calls = PyDict::new(py);
        for ((class, path), count) in self.ask(|request| request.calls_by_path())? {
            calls.set_item((class, PyTuple::new(py, path)?), count)?;
        }
        Ok(calls)
    }

    /// A random number from 0 up to 1, from a stream of the replication's seed that the calls do not depend on.
    fn random(&self) -> PyResult<f64> {
        self.ask(|request| request.random())
    }

    /// The number of links and VPs on a candidate.
    fn hops(&self, candidate: i64) -> PyResult<usize> {
        self.about(candidate, |request, candidate| request.hops(candidate))
    }

    /// Whether a candidate ranks behind the pair's first: by default, whether it has more hops.
    fn is_alternate(&self, candidate: i64) -> PyResult<bool> {
        self.about(candidate, |request, candidate| request.is_alternate(candidate))
    }

    /// The length of a candidate in kilometres. A link whose length is not known counts as 0.
    fn length_km(&self, candidate: i64) -> PyResult<f64> {
        self.about(candidate, |request, candidate| request.length_km(candidate))
    }

    /// The seconds that a cell takes to cross a candidate's links, without any wait in their buffers.
    fn delay(&self, candidate: i64) -> PyResult<f64> {
        self.about(candidate, |request, candidate| request.delay(candidate))
    }

    /// A candidate as `calls_by_path` names it: the places of its channels in `channels`, from its origin.
    fn path<'py>(&self, py: Python<'py>, candidate: i64) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, self.about(candidate, |request, candidate| request.channel_places(candidate))?)
    }

    /// The channels that the call would load on a candidate, from its origin.
    fn channels_on(&self, candidate: i64) -> PyResult<Vec<PythonChannel>> {
        self.about(candidate, |request, candidate| {
            request.channels_on(candidate).map(|channel| PythonChannel(*self, channel.index())).collect()
        })
    }

    /// Σ F′ along a candidate, or None if it is not feasible.
    fn loss(&self, candidate: i64) -> PyResult<Option<f64>> {
        self.about(candidate, |request, candidate| request.loss(candidate))
    }

    /// Whether a candidate keeps every guarantee, and as an alternate leaves the reservation.
    fn is_feasible(&self, candidate: i64) -> PyResult<bool> {
        self.about(candidate, |request, candidate| request.is_feasible(candidate))
    }

    /// How many calls of this class, this one included, a candidate has room for.
    fn room(&self, candidate: i64) -> PyResult<u32> {
        self.about(candidate, |request, candidate| request.room(candidate))
    }
}

fn owned((from, to): (&str, &str)) -> (String, String) {
    (from.into(), to.into())
}

/// One direction of a link or VP, or both directions of a shared one. It can be read for as long as its request.
#[pyclass(name = "Channel", frozen, module = "cacsim")]
pub struct PythonChannel(PythonRequest, usize);

impl PythonChannel {
    fn ask<T>(&self, question: impl FnOnce(ChannelState) -> T) -> PyResult<T> {
        let answer = self.0.ask(|request| request.channels().nth(self.1).map(question))?;
        answer.ok_or_else(|| PyIndexError::new_err("there is no such channel"))
    }
}

#[pymethods]
impl PythonChannel {
    /// Its place among all channels, which is its row among a point's in the table `links`.
    #[getter]
    fn index(&self) -> usize {
        self.1
    }

    /// The name of its link or VP.
    #[getter]
    fn name(&self) -> PyResult<String> {
        self.ask(|channel| channel.name().into())
    }

    /// The names of the nodes where it starts and ends.
    #[getter]
    fn ends(&self) -> PyResult<(String, String)> {
        self.ask(|channel| owned(channel.ends()))
    }

    /// Whether it belongs to a VP, and not to a link.
    #[getter]
    fn is_virtual_path(&self) -> PyResult<bool> {
        self.ask(|channel| channel.is_virtual_path())
    }

    /// Its capacity and the size of its buffer. A link has what its VPs leave.
    #[getter]
    fn buffer(&self) -> PyResult<PythonBuffer> {
        self.ask(|channel| PythonBuffer(channel.buffer()))
    }

    /// The calls in progress of each class, in the order of the experiment.
    #[getter]
    fn calls(&self) -> PyResult<Vec<u32>> {
        self.ask(|channel| channel.calls().to_vec())
    }

    /// The mean rate that those calls declared, as a share of the capacity.
    #[getter]
    fn utilisation(&self) -> PyResult<f64> {
        self.ask(|channel| channel.utilisation())
    }

    /// Its estimate of the rate in use, in cells a second. `None` unless its oracle is `measured-sum` or `hoeffding`.
    #[getter]
    fn measured_rate(&self) -> PyResult<Option<f64>> {
        self.ask(|channel| channel.measured_rate())
    }

    /// Whether a link beneath it has failed.
    #[getter]
    fn is_down(&self) -> PyResult<bool> {
        self.ask(|channel| channel.is_down())
    }

    /// F: the oracle's estimate of the loss now.
    #[getter]
    fn loss(&self) -> PyResult<f64> {
        self.ask(|channel| channel.loss())
    }

    /// F′: the estimate with one more call of a class. None if the channel is down, or there is no such class.
    fn loss_with(&self, class_index: usize) -> PyResult<Option<f64>> {
        self.ask(|channel| channel.loss_with(class_index))
    }
}
