//! What the loop needs of a source of events.

use crate::ids::{DemandId, GroupId};
use crate::routing::OfferCause;
use crate::traffic::Demands;

/// A call once it has been decided. One that was refused or cut is in no group, and is held all the same, so that every
/// policy sees the same events.
#[derive(Clone, Copy)]
pub struct Call {
    pub group: GroupId,
    pub demand: DemandId,
    /// Among all the calls of its replication, from 1.
    pub number: u64,
}

/// Where a call is held: its list, and its place there. No call moves while any waits.
pub type Seat = (usize, usize);

/// Gives the lists of all the calls that are held.
pub type HeldCalls<'a> = &'a dyn Fn() -> Vec<&'a [Call]>;

pub fn seats<'a>(lists: impl IntoIterator<Item = &'a [Call]>) -> impl Iterator<Item = (Seat, Call)> {
    let lists = lists.into_iter().enumerate();
    lists.flat_map(|(list, calls)| calls.iter().enumerate().map(move |(place, &call)| ((list, place), call)))
}

pub enum Event {
    Arrival(DemandId),
    Departure(Call),
    Failure { link: usize },
    Repair { link: usize },
}

/// A run stops on the brink of the arrival after so many more, or just before a time, whichever comes first.
#[derive(Clone, Copy)]
pub struct Until {
    pub calls: u64,
    /// Seconds since the warm-up.
    pub time: f64,
}

impl Until {
    pub(super) fn calls(calls: u64) -> Self {
        Self { calls, time: f64::INFINITY }
    }

    pub(super) fn time(time: f64) -> Self {
        Self { calls: u64::MAX, time }
    }
}

/// What is offered each call first. Where it says no, it has changed nothing.
pub trait CallHandler {
    fn arrive(&mut self, demand: DemandId) -> Option<Call>;

    fn depart(&mut self, call: Call) -> bool;
}

/// It leaves every call to others.
impl CallHandler for () {
    fn arrive(&mut self, _: DemandId) -> Option<Call> {
        None
    }

    fn depart(&mut self, _: Call) -> bool {
        false
    }
}

pub trait Events {
    /// The next event before the stop that the handler does not take. It counts every arrival off `until`.
    fn next(&mut self, until: &mut Until, demands: &Demands, handler: impl CallHandler) -> Option<Event>;

    /// Keeps the call of the arrival that `next` gave, until it ends.
    fn hold(&mut self, call: Call, demands: &Demands);

    /// That of the last arrival.
    fn cause(&self) -> OfferCause {
        OfferCause::New
    }

    /// Seconds since the warm-up; 0 if no time is kept.
    fn time(&self) -> f64;

    /// The seconds that have passed since this was last asked.
    fn take_wait(&mut self) -> f64;
}
