//! Dynamic alternative routing, from Gibbens, Kelly and Key, "Dynamic Alternative Routing: Modelling and Behaviour".
//! A call that fails on its pair's alternate is lost, and the alternate is drawn afresh from all of them.

use rustc_hash::FxHashMap;

use super::{Request, RoutingPolicy};
use crate::ids::PathId;

#[derive(Default)]
pub struct StickyRandom {
    /// By the pair's first path, since classes that are barred from different VPs have different candidates.
    remembered: FxHashMap<PathId, usize>,
}

impl RoutingPolicy for StickyRandom {
    fn choose(&mut self, request: &mut Request) -> Option<usize> {
        let first = match request.shortest_feasible() {
            Ok(shortest) => return Some(shortest),
            Err(first) if first < request.candidates() => first,
            Err(_) => return None,
        };
        let draw = |request: &mut Request| first + (request.random() * (request.candidates() - first) as f64) as usize;
        let alternate = self.remembered.entry(request.path(0)).or_insert_with(|| draw(request));
        if request.is_feasible(*alternate) {
            return Some(*alternate);
        }
        *alternate = draw(request);
        None
    }
}
