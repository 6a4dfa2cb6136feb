//! A waiting call as a row of numbers, for an agent. `docs/guides/python.md` describes each.

use std::collections::HashMap;
use std::f32::consts::LOG10_E;
use std::sync::OnceLock;

use cacsim::Prospect;
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::fault::InputError;
use crate::request::PythonRequest;

/// In powers of ten between Σ F′ and the guarantee.
const MOST_SLACK: f32 = 10.0;

pub type Seen<'py> = (Bound<'py, PyArray1<f32>>, Bound<'py, PyArray1<bool>>);

#[pyclass(name = "Observer", frozen, module = "cacsim._native")]
pub struct PythonObserver {
    #[pyo3(get)]
    nodes: Vec<String>,
    #[pyo3(get)]
    classes: usize,
    #[pyo3(get)]
    pub candidates: usize,
    #[pyo3(get)]
    channels: usize,
    places: HashMap<String, usize>,
    /// The places of each pair's ends, kept once they are looked up.
    ends: Vec<OnceLock<[usize; 2]>>,
}

impl PythonObserver {
    pub fn of(session: &cacsim::Session) -> Self {
        let nodes = session.nodes().map(String::from).collect();
        let observer = Self::new(nodes, session.classes().len(), session.most_candidates(), session.channels().len());
        Self { ends: vec![OnceLock::new(); observer.nodes.len().pow(2)], ..observer }
    }

    pub fn size(&self) -> usize {
        self.classes + 2 * self.nodes.len() + 1 + 5 * self.candidates + self.channels
    }

    fn ends_of(&self, request: &cacsim::Request) -> Option<[usize; 2]> {
        let known = self.ends.get(request.pair());
        known.and_then(OnceLock::get).copied().or_else(|| {
            let (from, to) = request.ends();
            let ends = [*self.places.get(from)?, *self.places.get(to)?];
            Some(known.map_or(ends, |known| *known.get_or_init(|| ends)))
        })
    }

    /// Fills a row of zeros, and the candidates' part of a mask. `None` if the network is not this observer's.
    pub fn fill(&self, request: &mut cacsim::Request, row: &mut [f32], mask: &mut [bool]) -> Option<()> {
        let ([from, to], nodes, most) = (self.ends_of(request)?, self.nodes.len(), self.candidates);
        let fits = request.class() < self.classes && request.candidates() <= most;
        (fits && request.channels().len() == self.channels).then_some(())?;
        let (call, rest) = row.split_at_mut(self.classes + 2 * nodes + 1);
        let (paths, channels) = rest.split_at_mut(5 * most);
        for place in [request.class(), self.classes + from, self.classes + nodes + to] {
            call[place] = 1.0;
        }
        call[self.classes + 2 * nodes] = request.is_reroute().into();
        let guarantee = request.guarantee();
        request.survey(channels, |candidate, Prospect { hops, loss, room, busiest, .. }| {
            let ratio = loss.map_or(0.0, |loss| (guarantee / loss) as f32);
            mask[candidate] = loss.is_some();
            let values = [mask[candidate].into(), hops as f32, ratio, room as f32, busiest.min(1.0)];
            for (part, value) in values.into_iter().enumerate() {
                paths[part * most + candidate] = value;
            }
        });
        // Side by side, the logarithms overlap.
        for slack in &mut paths[2 * most..3 * most] {
            *slack = (slack.max(1.0).ln() * LOG10_E).min(MOST_SLACK);
        }
        channels.iter_mut().for_each(|value| *value = if value.is_nan() { -1.0 } else { value.min(1.0) });
        Some(())
    }
}

#[pymethods]
impl PythonObserver {
    /// One that may meet many experiments, and so remembers no pair.
    #[new]
    fn new(nodes: Vec<String>, classes: usize, candidates: usize, channels: usize) -> Self {
        let places = nodes.iter().cloned().zip(0..).collect();
        Self { nodes, classes, candidates, channels, places, ends: Vec::new() }
    }

    /// The parts of a row in order, each with its name, its length and its bounds.
    fn parts(&self) -> [(&'static str, usize, f32, f32); 10] {
        let (nodes, candidates) = (self.nodes.len(), self.candidates);
        [
            ("class", self.classes, 0.0, 1.0),
            ("origin", nodes, 0.0, 1.0),
            ("destination", nodes, 0.0, 1.0),
            ("reroute", 1, 0.0, 1.0),
            ("feasible", candidates, 0.0, 1.0),
            ("hops", candidates, 0.0, nodes as f32),
            ("slack", candidates, 0.0, MOST_SLACK),
            ("room", candidates, 0.0, Prospect::MOST_ROOM as f32),
            ("busiest", candidates, 0.0, 1.0),
            ("utilisation", self.channels, -1.0, 1.0),
        ]
    }

    /// The observation, and the mask of actions.
    fn observe<'py>(&self, py: Python<'py>, request: &PythonRequest) -> PyResult<Seen<'py>> {
        let (mut row, mut mask) = (vec![0.0; self.size()], vec![false; self.candidates + 1]);
        mask[self.candidates] = true;
        request.ask(|request| self.fill(request, &mut row, &mut mask))?.ok_or_else(|| {
            InputError::new_err("the agent was added for a network with other nodes, classes, links or paths")
        })?;
        Ok((PyArray1::from_vec(py, row), PyArray1::from_vec(py, mask)))
    }
}
