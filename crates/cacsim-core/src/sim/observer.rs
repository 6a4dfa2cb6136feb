//! How audits, timelines and explanations watch a run without the engine knowing of them.

use super::events::Call;
use crate::admission::{AdmissionState, NO_GROUP};
use crate::ids::{ClassId, PathId};
use crate::network::Candidates;
use crate::routing::{Offer, Tried};

/// What became of an offer.
#[derive(Clone, Copy)]
pub struct Decision {
    pub offer: Offer,
    pub class: ClassId,
    /// `None` if the call was refused.
    pub path: Option<PathId>,
    pub candidates: Candidates,
    /// Those that the routing policy checked.
    pub tried: Tried,
}

/// The network at the `index`th of `of` moments, spread evenly over the measured part of a run.
pub struct Sample<'a> {
    pub index: usize,
    pub of: usize,
    pub admission: &'a AdmissionState,
    /// With those that hold no path.
    pub(super) calls: Vec<&'a [Call]>,
}

impl Sample<'_> {
    pub fn calls_in_progress(&self) -> usize {
        self.calls.iter().map(|calls| calls.iter().filter(|call| call.group != NO_GROUP).count()).sum()
    }

    /// The path and class of each call in progress.
    pub fn calls(&self) -> impl Iterator<Item = (PathId, ClassId)> {
        self.calls.iter().copied().flatten().filter_map(|call| self.admission.path_and_class(call.group))
    }
}

/// Sees the measured part of a replication.
pub trait Observer {
    /// Whether `decided` must be called, which costs a draw of the time at each event.
    fn sees_decisions(&self) -> bool {
        false
    }

    /// Whether `decided` is also to be told of calls that are not counted: those placed by hand, or rerouted.
    fn sees_uncounted(&self) -> bool {
        false
    }

    /// A new call was given its path or refused, and has not yet been added.
    fn decided(&mut self, _decision: &Decision, _admission: &AdmissionState) {}

    /// Whether `admitted` is to be called, which takes `sees_decisions` too.
    fn sees_admissions(&self) -> bool {
        false
    }

    /// A call was added, new or rerouted.
    fn admitted(&mut self, _sample: &Sample) {}

    /// A failure or a pre-emption ended a call for good.
    fn dropped(&mut self, _time: f64) {}

    fn sample(&mut self, _sample: &Sample) {}

    /// This part of the replication is done, the warm-up included.
    fn reached(&mut self, _part: f64) {}

    /// Whether the run is to end early. One observer's word is enough.
    fn has_seen_enough(&self) -> bool {
        false
    }
}

impl Observer for () {}

impl<O: Observer> Observer for Option<O> {
    fn sees_decisions(&self) -> bool {
        self.as_ref().is_some_and(O::sees_decisions)
    }

    #[inline]
    fn decided(&mut self, decision: &Decision, admission: &AdmissionState) {
        self.iter_mut().for_each(|observer| observer.decided(decision, admission));
    }

    fn sees_admissions(&self) -> bool {
        self.as_ref().is_some_and(O::sees_admissions)
    }

    fn admitted(&mut self, sample: &Sample) {
        self.iter_mut().for_each(|observer| observer.admitted(sample));
    }

    fn dropped(&mut self, time: f64) {
        self.iter_mut().for_each(|observer| observer.dropped(time));
    }

    fn sample(&mut self, sample: &Sample) {
        self.iter_mut().for_each(|observer| observer.sample(sample));
    }

    fn reached(&mut self, part: f64) {
        self.iter_mut().for_each(|observer| observer.reached(part));
    }

    fn has_seen_enough(&self) -> bool {
        self.as_ref().is_some_and(O::has_seen_enough)
    }
}

impl<A: Observer, B: Observer> Observer for (A, B) {
    fn sees_decisions(&self) -> bool {
        self.0.sees_decisions() || self.1.sees_decisions()
    }

    #[inline]
    fn decided(&mut self, decision: &Decision, admission: &AdmissionState) {
        self.0.decided(decision, admission);
        self.1.decided(decision, admission);
    }

    fn sees_admissions(&self) -> bool {
        self.0.sees_admissions() || self.1.sees_admissions()
    }

    fn admitted(&mut self, sample: &Sample) {
        self.0.admitted(sample);
        self.1.admitted(sample);
    }

    fn dropped(&mut self, time: f64) {
        self.0.dropped(time);
        self.1.dropped(time);
    }

    fn sample(&mut self, sample: &Sample) {
        self.0.sample(sample);
        self.1.sample(sample);
    }

    fn reached(&mut self, part: f64) {
        self.0.reached(part);
        self.1.reached(part);
    }

    fn has_seen_enough(&self) -> bool {
        self.0.has_seen_enough() || self.1.has_seen_enough()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Sated;

    impl Observer for Sated {
        fn has_seen_enough(&self) -> bool {
            true
        }
    }

    #[test]
    fn one_observer_among_several_can_end_a_run() {
        assert!(((), (Some(Sated), ())).has_seen_enough());
        assert!(!((), None::<Sated>).has_seen_enough());
    }
}
