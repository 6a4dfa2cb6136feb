//! Takes admission control from state to state.

use super::parts::{CallRoute, Part};
use super::space::StateSpace;
use crate::admission::{AdmissionState, Trial};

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

    /// Whether a further call may take a route.
    pub fn admits(&mut self, route: usize) -> bool {
        let CallRoute { path, class, calls_to_fit } = self.part.routes[route];
        self.admission.admits_with_room(Trial { path, class, calls: calls_to_fit })
    }

    /// All the states that so many kinds of arrival lead to. `arrive` is as for [`StateSpace::explore`], and is also
    /// given the walker at that state.
    pub fn explore(
        &mut self,
        arrivals: usize,
        most: usize,
        mut arrive: impl FnMut(&mut Self, usize, &mut [u32]) -> bool,
    ) -> Option<StateSpace> {
        StateSpace::explore(self.counts.len(), arrivals, most, |arrival, counts| {
            if arrival == 0 {
                self.go_to(counts);
            }
            arrive(self, arrival, counts)
        })
    }
}

impl Drop for StateWalker<'_> {
    fn drop(&mut self) {
        (0..self.counts.len()).for_each(|route| self.set(route, 0));
    }
}
