//! How audits, timelines and explanations watch a run without the engine knowing of them.

use super::{Call, Decision};
use crate::admission::Ledger;

/// Sees the measured part of a replication. The ledger is lent for its cache, and must be left as found.
pub trait Observer {
    /// Whether `decided` must be called, which costs a draw of the time at each event.
    fn sees_decisions(&self) -> bool {
        false
    }

    /// A call was given its path or refused, and has not yet been added.
    #[inline]
    fn decided(&mut self, _decision: &Decision, _ledger: &mut Ledger) {}

    /// A failure ended a call.
    fn dropped(&mut self, _call: Call, _time: f64) {}

    /// The state at the `index`th of `of` moments, spread evenly over the run.
    fn sample(&mut self, _index: usize, _of: usize, _ledger: &mut Ledger, _calls: &[&[Call]]) {}

    /// Whether the run may end early.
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
    fn decided(&mut self, decision: &Decision, ledger: &mut Ledger) {
        self.iter_mut().for_each(|observer| observer.decided(decision, ledger));
    }

    fn dropped(&mut self, call: Call, time: f64) {
        self.iter_mut().for_each(|observer| observer.dropped(call, time));
    }

    fn sample(&mut self, index: usize, of: usize, ledger: &mut Ledger, calls: &[&[Call]]) {
        self.iter_mut().for_each(|observer| observer.sample(index, of, ledger, calls));
    }
}

impl<A: Observer, B: Observer> Observer for (A, B) {
    fn sees_decisions(&self) -> bool {
        self.0.sees_decisions() || self.1.sees_decisions()
    }

    #[inline]
    fn decided(&mut self, decision: &Decision, ledger: &mut Ledger) {
        self.0.decided(decision, ledger);
        self.1.decided(decision, ledger);
    }

    fn dropped(&mut self, call: Call, time: f64) {
        self.0.dropped(call, time);
        self.1.dropped(call, time);
    }

    fn sample(&mut self, index: usize, of: usize, ledger: &mut Ledger, calls: &[&[Call]]) {
        self.0.sample(index, of, ledger, calls);
        self.1.sample(index, of, ledger, calls);
    }
}
