//! Takes admission control from state to state.

use std::sync::Arc;

use rand::RngExt;

use super::parts::{CallRoute, Part};
use crate::admission::{AdmissionState, Trial};
use crate::limits::CALLS_ON_LINK;
use crate::numeric::{Rng, last_true};

/// It leaves the network empty again.
pub struct StateWalker<'a> {
    pub admission: &'a mut AdmissionState,
    pub part: &'a Part,
    /// The calls on each route.
    counts: Vec<u32>,
}

impl<'a> StateWalker<'a> {
    /// The network must be empty.
    pub fn new(admission: &'a mut AdmissionState, part: &'a Part) -> Self {
        Self { admission, part, counts: vec![0; part.routes.len()] }
    }

    pub fn counts(&self) -> &[u32] {
        &self.counts
    }

    pub fn set(&mut self, route: usize, calls: u32) {
        let (CallRoute { path, class, .. }, before) =
            (self.part.routes[route], std::mem::replace(&mut self.counts[route], calls));
        if calls != before {
            self.admission.shift_calls(path, class, calls.wrapping_sub(before).cast_signed());
        }
    }

    /// Calls leave before others come, so that no oracle is asked about a link that is overfull.
    pub fn go_to(&mut self, counts: &[u32]) {
        counts.iter().enumerate().for_each(|(route, &calls)| self.set(route, calls.min(self.counts[route])));
        counts.iter().enumerate().for_each(|(route, &calls)| self.set(route, calls));
    }

    fn empty(&mut self) {
        (0..self.counts.len()).for_each(|route| self.set(route, 0));
    }

    /// Whether a further call may take a route.
    pub fn admits(&mut self, route: usize) -> bool {
        let CallRoute { path, class, calls_to_fit } = self.part.routes[route];
        self.admission.admits_with_room(Trial { path, class, calls: calls_to_fit })
    }

    /// One estimate of the number of states, if any feasible route may be taken. Their mean tends to the true number,
    /// as in Knuth, "Estimating the Efficiency of Backtrack Programs". It stops once it is past `enough`.
    pub fn estimate_states(&mut self, enough: f64, rng: &mut Rng) -> f64 {
        let (setup, mut states) = (Arc::clone(&self.admission.setup), 1.0);
        for (route, &CallRoute { path, class, calls_to_fit }) in self.part.routes.iter().enumerate() {
            let most = setup.classes[class].population.unwrap_or(CALLS_ON_LINK).min(CALLS_ON_LINK);
            let room = last_true(4, most, |calls| {
                self.admission.admits(Trial { path, class, calls: calls + calls_to_fit - 1 }).is_ok()
            });
            states *= f64::from(room + 1);
            if states > enough {
                break;
            }
            self.set(route, rng.random_range(0..=room));
        }
        self.empty();
        states
    }
}

impl Drop for StateWalker<'_> {
    fn drop(&mut self) {
        self.empty();
    }
}
