//! Sessions as the episodes of Gymnasium's environments.

use fragile::{StackToken, Sticky, stack_token};
use numpy::ndarray::Array2;
use numpy::{Element, PyArray1, PyArray2, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::experiment::PythonExperiment;
use crate::fault::Fault;
use crate::observation::{PythonObserver, Seen};
use crate::threads::quietly;

/// One episode follows another in a replication, which spares each a warm-up.
const ENDLESS: u64 = 1_000_000_000_000;

/// One policy at one load: what all episodes share.
#[pyclass(frozen, module = "cacsim._native")]
pub struct Arena {
    replications: cacsim::Replications,
    episode_calls: u64,
    fault: Fault,
    #[pyo3(get)]
    observer: Py<PythonObserver>,
}

#[pymethods]
impl Arena {
    #[new]
    fn new(
        py: Python,
        experiment: &PythonExperiment,
        policy: Option<&str>,
        load: Option<f64>,
        episode_calls: u64,
    ) -> PyResult<Self> {
        let fault = Fault::default();
        let (replications, observer) = quietly(py, &fault, || {
            let all = experiment.extended(&fault).replications(policy, load)?.with_calls(ENDLESS)?.without_clock();
            let observer = PythonObserver::of(&all.session(0));
            Ok((all, observer))
        })?;
        Ok(Self { replications, episode_calls, fault, observer: Py::new(py, observer)? })
    }

    /// Whether a user's code has failed, and may have left wrong values in the cache.
    #[getter]
    fn is_spoilt(&self) -> bool {
        self.fault.is_set()
    }

    #[getter]
    fn policy_index(&self) -> usize {
        self.replications.policy_index()
    }
}

struct Episode {
    session: cacsim::Session,
    number: u64,
    steps: u64,
    /// That of the waiting call; `None` once there is none.
    worth: Option<f64>,
    /// Whether the replication has reached its end. A call that waits then lies beyond that, and is only shown.
    is_spent: bool,
}

impl Episode {
    fn start(arena: &Arena, number: u64) -> Self {
        Self { session: arena.replications.session(number), number, steps: 0, worth: None, is_spent: false }
    }

    /// Starts the next episode where this one stands, or in the next replication if this has no more calls.
    fn go_on(&mut self, arena: &Arena) {
        self.steps = 0;
        if self.is_spent {
            *self = Self::start(arena, self.number.wrapping_add(1));
        }
    }

    fn is_over(&self, arena: &Arena) -> bool {
        self.is_spent || self.steps >= arena.episode_calls
    }

    fn observe(&mut self, observer: &PythonObserver, row: &mut [f32], mask: &mut [bool]) {
        mask[observer.candidates] = true;
        self.worth = self.session.next_request().map(|mut request| {
            observer.fill(&mut request, row, mask);
            request.worth()
        });
        // A learner values the last observation of a truncated episode, so that must be a state which exists.
        if self.worth.is_none() && self.session.outlast_run() {
            self.is_spent = true;
            self.observe(observer, row, mask);
        }
    }

    /// Gives the reward.
    fn act(&mut self, action: usize) -> f64 {
        self.steps += 1;
        self.worth
            .filter(|_| !self.is_spent)
            .map_or(0.0, |worth| if self.session.decide(Some(action)).is_some() { worth } else { -worth })
    }
}

/// Episodes that are stepped together.
#[pyclass(name = "Episodes", module = "cacsim._native")]
pub struct PythonEpisodes {
    arena: Py<Arena>,
    /// A session cannot leave its thread, though Python may drop this on any.
    all: Sticky<Vec<Episode>>,
    count: usize,
    is_backwards: bool,
}

fn on_this_thread<'a>(all: &'a mut Sticky<Vec<Episode>>, token: &'a StackToken) -> PyResult<&'a mut Vec<Episode>> {
    all.try_get_mut(token).map_err(|_| PyValueError::new_err("these episodes were started on another thread"))
}

/// The observations and the masks, flat; and for each episode whether no call can come, and whether it is over.
type Outlook = (Vec<f32>, Vec<bool>, Vec<[bool; 2]>);

impl PythonEpisodes {
    /// Does something to each episode, and observes it at once, while its state is in the processor's cache.
    fn each(&mut self, py: Python, mut step: impl FnMut(usize, &mut Episode, &Arena)) -> PyResult<Outlook> {
        stack_token!(token);
        let (arena, all) = (self.arena.get(), on_this_thread(&mut self.all, token)?);
        let observer = arena.observer.get();
        let (size, actions) = (observer.size(), observer.candidates + 1);
        let (mut rows, mut masks) = (vec![0.0; size * all.len()], vec![false; actions * all.len()]);
        // Those that came last are still in the cache.
        self.is_backwards ^= true;
        let (count, is_backwards) = (all.len(), self.is_backwards);
        let mut order = (0..count).map(|turn| if is_backwards { count - 1 - turn } else { turn }).peekable();
        while let Some(index) = order.next() {
            if let Some(&next) = order.peek() {
                all[next].session.prefetch();
            }
            let episode = &mut all[index];
            step(index, episode, arena);
            episode.observe(observer, &mut rows[index * size..][..size], &mut masks[index * actions..][..actions]);
        }
        arena.fault.check(py)?;
        Ok((rows, masks, all.iter().map(|episode| [episode.worth.is_none(), episode.is_over(arena)]).collect()))
    }

    fn action(&self, action: i64) -> PyResult<usize> {
        let refusal = self.arena.get().observer.get().candidates;
        let error = || PyValueError::new_err(format!("{action} is no action: they run from 0 to {refusal}"));
        usize::try_from(action).ok().filter(|&action| action <= refusal).ok_or_else(error)
    }
}

#[pymethods]
impl PythonEpisodes {
    #[new]
    fn new(arena: Py<Arena>) -> Self {
        Self { arena, all: Sticky::new(Vec::new()), count: 0, is_backwards: false }
    }

    /// Whether this is the thread that made them, the only one that can step them.
    #[getter]
    fn is_here(&self) -> bool {
        self.all.is_valid()
    }

    /// Starts each chosen episode in the replication of a number, or without one where it stands. The arrays are flat.
    fn reset<'py>(&mut self, py: Python<'py>, numbers: Vec<Option<u64>>, chosen: Vec<bool>) -> PyResult<Seen<'py>> {
        stack_token!(token);
        let (arena, all) = (self.arena.get(), on_this_thread(&mut self.all, token)?);
        for (index, (number, is_chosen)) in numbers.into_iter().zip(chosen).enumerate() {
            py.check_signals()?;
            match (all.get_mut(index), number) {
                (Some(_), _) if !is_chosen => {}
                (Some(episode), None) => episode.go_on(arena),
                (Some(episode), Some(number)) => *episode = Episode::start(arena, number),
                (None, number) => all.push(Episode::start(arena, number.unwrap_or(0))),
            }
        }
        self.count = all.len();
        let (rows, masks, _) = self.each(py, |_, _, _| {})?;
        Ok((PyArray1::from_vec(py, rows), PyArray1::from_vec(py, masks)))
    }

    /// For a lone episode: what is seen next, the reward, and whether it is terminated and whether truncated.
    fn step<'py>(&mut self, py: Python<'py>, action: i64) -> PyResult<(Seen<'py>, f64, bool, bool)> {
        let (action, mut reward) = (self.action(action)?, 0.0);
        let (row, mask, ends) = self.each(py, |_, episode, _| reward = episode.act(action))?;
        let [is_terminated, is_truncated] = ends.first().copied().unwrap_or_default();
        Ok(((PyArray1::from_slice(py, &row), PyArray1::from_slice(py, &mask)), reward, is_terminated, is_truncated))
    }

    /// The same for many, in the form that Gymnasium wants, which is slower to make in NumPy.
    /// An episode that is over ignores its action, and goes on to the next.
    fn step_all<'py>(&mut self, py: Python<'py>, actions: PyReadonlyArray1<i64>) -> PyResult<Bound<'py, PyTuple>> {
        let actions = actions.as_array().iter().map(|&action| self.action(action)).collect::<PyResult<Vec<_>>>()?;
        if actions.len() != self.count {
            return Err(PyValueError::new_err(format!("{} actions for {} environments", actions.len(), self.count)));
        }
        let mut rewards = vec![0.0; actions.len()];
        let (rows, masks, ends) = self.each(py, |index, episode, arena| {
            if episode.is_over(arena) {
                episode.go_on(arena);
            } else {
                rewards[index] = episode.act(actions[index]);
            }
        })?;
        let (count, info) = (rewards.len(), PyDict::new(py));
        let flags = |is_set: fn(f64) -> bool| PyArray1::from_iter(py, rewards.iter().map(|&reward| is_set(reward)));
        info.set_item(intern!(py, "action_mask"), matrix(py, count, masks)?)?;
        info.set_item(intern!(py, "_action_mask"), flags(|_| true))?;
        info.set_item(intern!(py, "admitted"), flags(|reward| reward > 0.0))?;
        info.set_item(intern!(py, "_admitted"), flags(|reward| reward != 0.0))?;
        let [terminated, truncated] = [0, 1].map(|kind| PyArray1::from_iter(py, ends.iter().map(|end| end[kind])));
        (matrix(py, count, rows)?, PyArray1::from_slice(py, &rewards), terminated, truncated, info).into_pyobject(py)
    }
}

fn matrix<T: Element>(py: Python, rows: usize, values: Vec<T>) -> PyResult<Bound<PyArray2<T>>> {
    let shaped = Array2::from_shape_vec((rows, values.len() / rows.max(1)), values);
    Ok(PyArray2::from_owned_array(py, shaped.map_err(|error| PyValueError::new_err(error.to_string()))?))
}
