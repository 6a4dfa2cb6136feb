//! The myopic policy of Courcoubetis et al., section II: admit whenever some path is feasible.

use super::{Request, RoutingPolicy};

#[derive(Default)]
pub struct Myopic;

impl RoutingPolicy for Myopic {
    #[inline(always)]
    #[expect(clippy::manual_find, reason = "`find` is not inlined, which slows every call")]
    fn choose(&mut self, request: &mut Request) -> Option<usize> {
        for candidate in 0..request.candidates() {
            if request.is_feasible(candidate) {
                return Some(candidate);
            }
        }
        None
    }
}
