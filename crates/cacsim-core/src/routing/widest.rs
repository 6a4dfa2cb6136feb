//! Takes the feasible path with room for the most calls, however long it is. Ties go to the earlier candidate.

use std::cmp::Reverse;
use std::ops::Range;

use super::{Request, RoutingPolicy};

#[derive(Default)]
pub struct Widest;

impl RoutingPolicy for Widest {
    fn choose(&mut self, request: &mut Request) -> Option<usize> {
        widest_among(0..request.candidates(), request)
    }
}

pub fn widest_among(candidates: Range<usize>, request: &mut Request) -> Option<usize> {
    let rooms = candidates
        .filter_map(|candidate| request.loss(candidate).map(|_| (Reverse(request.room(candidate)), candidate)));
    rooms.min().map(|(_, candidate)| candidate)
}
