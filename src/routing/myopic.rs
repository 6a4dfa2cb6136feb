//! The myopic policy of Courcoubetis et al., section II: admit whenever some path is feasible.

use super::{Request, RoutingPolicy};

#[derive(Default)]
pub struct Myopic;

impl RoutingPolicy for Myopic {
    #[inline(always)]
    fn choose(&mut self, request: &mut Request) -> Option<usize> {
        (0..request.candidates()).find(
            #[inline(always)]
            |&candidate| request.is_feasible(candidate),
        )
    }
}
