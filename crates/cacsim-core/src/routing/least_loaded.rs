//! Least-loaded alternate routing. Ties go to the earlier candidate.

use std::cmp::Reverse;

use super::{Request, RoutingPolicy};

#[derive(Default)]
pub struct LeastLoaded;

impl RoutingPolicy for LeastLoaded {
    fn choose(&mut self, request: &mut Request) -> Option<usize> {
        let alternates = match request.shortest_feasible() {
            Ok(shortest) => return Some(shortest),
            Err(first_alternate) => first_alternate..request.candidates(),
        };
        let rooms = alternates
            .filter_map(|candidate| request.loss(candidate).map(|_| (Reverse(request.room(candidate)), candidate)));
        rooms.min().map(|(_, candidate)| candidate)
    }
}
