//! Least-loaded alternate routing. Ties go to the earlier candidate.

use super::widest::widest_among;
use super::{Request, RoutingPolicy};

#[derive(Default)]
pub struct LeastLoaded;

impl RoutingPolicy for LeastLoaded {
    fn choose(&mut self, request: &mut Request) -> Option<usize> {
        match request.shortest_feasible() {
            Ok(shortest) => Some(shortest),
            Err(first_alternate) => widest_among(first_alternate..request.candidates(), request),
        }
    }
}
