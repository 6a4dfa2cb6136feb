//! Takes the path on which the call would lose least. Ties go to the earlier candidate.

use super::{Request, RoutingPolicy};

#[derive(Default)]
pub struct MinLoss;

impl RoutingPolicy for MinLoss {
    fn choose(&mut self, request: &mut Request) -> Option<usize> {
        let feasible = (0..request.candidates()).filter_map(|candidate| Some((candidate, request.loss(candidate)?)));
        feasible.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(candidate, _)| candidate)
    }
}
