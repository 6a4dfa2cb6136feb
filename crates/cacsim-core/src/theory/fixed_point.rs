//! The Erlang fixed point (Kelly, "Loss Networks"): links block independently, each under the load that the others
//! let through. Paths are tried in order, and those of one pair may share links.

use std::sync::Arc;

use super::link_model::{ByRole, LinkModel};

const MOST_ROUNDS: usize = 20_000;
/// Keeps theory to a second or so beside the simulation.
const MOST_STEPS: usize = 400_000_000;

pub struct Route {
    pub links: Vec<usize>,
    /// 1 for an alternate path, else 0.
    pub role: usize,
}

/// A demand and its candidates, of which there are at most 63.
pub struct Flow {
    pub class: usize,
    pub share: f64,
    pub routes: Vec<Route>,
    /// Each link that several routes cross, with a bit for each of them.
    shared: Vec<(usize, u64)>,
}

pub struct LossNetwork {
    pub classes: usize,
    pub links: Vec<Arc<LinkModel>>,
    pub flows: Vec<Flow>,
    pub reservation: u32,
}

/// The blocking of each link, class after class.
pub type LinkBlocking = Vec<Vec<ByRole>>;

impl Flow {
    pub fn new(class: usize, share: f64, routes: Vec<Route>) -> Self {
        let mut crossed = indexmap::IndexMap::<usize, u64>::new();
        for (index, route) in routes.iter().enumerate() {
            route.links.iter().for_each(|&link| *crossed.entry(link).or_default() |= 1 << index);
        }
        Self { class, share, routes, shared: crossed.into_iter().filter(|(_, by)| by.count_ones() > 1).collect() }
    }

    /// The chance that each of the first `count` routes is blocked.
    pub fn overflow(&self, count: usize, blocking: &mut [ByRole], steps: &mut usize) -> f64 {
        self.all_blocked((1 << count) - 1, &self.shared, blocking, steps)
    }

    /// Conditions on each shared link in turn, after which the `open` routes are independent.
    fn all_blocked(&self, open: u64, shared: &[(usize, u64)], blocking: &mut [ByRole], steps: &mut usize) -> f64 {
        *steps += 10 * self.routes.len();
        let undecided = |&(link, by): &(usize, u64)| (by & open).count_ones() > 1 && blocking[link][1] > 0.0;
        let Some(place) = shared.iter().position(undecided).filter(|_| *steps < MOST_STEPS) else {
            let routes = self.routes.iter().enumerate().filter(|(index, _)| open >> index & 1 == 1);
            // b + a(1 − b) keeps the digits that 1 − ∏(1 − b) would lose.
            let either = |route: &Route| {
                route.links.iter().map(|&link| blocking[link][route.role]).fold(0.0, |a, b| b + a * (1.0 - b))
            };
            return routes.map(|(_, route)| either(route)).product();
        };
        let ((link, by), rest) = (shared[place], &shared[place + 1..]);
        let [full, reserved] = blocking[link];
        let mut chance = 0.0;
        for (weight, state, open) in
            [(1.0 - reserved, [0.0, 0.0], open), (reserved - full, [0.0, 1.0], open), (full, [1.0, 1.0], open & !by)]
        {
            if weight > 0.0 {
                blocking[link] = state;
                chance += weight * self.all_blocked(open, rest, blocking, steps);
            }
        }
        blocking[link] = [full, reserved];
        chance
    }
}

/// The Erlangs of each class that reach each link, while the links block as they do.
pub fn offered(flows: &[Flow], load: f64, blocking: &mut LinkBlocking, steps: &mut usize) -> Vec<Vec<ByRole>> {
    let mut offered = vec![vec![[0.0; 2]; blocking.len()]; blocking[0].len()];
    let mut saved = Vec::new();
    for flow in flows {
        let blocking = &mut blocking[flow.class];
        for (index, Route { links, role }) in flow.routes.iter().enumerate() {
            saved.clear();
            saved.extend(links.iter().map(|&link| std::mem::take(&mut blocking[link])));
            let reaching = load * flow.share * flow.overflow(index, blocking, steps);
            for (hop, &link) in links.iter().enumerate() {
                blocking[link] = saved[hop];
                let others = saved.iter().enumerate().filter(|&(other, _)| other != hop);
                offered[link][flow.class][*role] += reaching * others.map(|(_, b)| 1.0 - b[*role]).product::<f64>();
            }
            *steps += links.len().pow(2);
        }
    }
    offered
}

impl LossNetwork {
    /// Iterates from every link blocking `start`. Half steps damp the swings of long paths.
    pub fn settle(&self, load: f64, start: f64) -> Result<LinkBlocking, String> {
        let mut blocking = vec![vec![[start; 2]; self.links.len()]; self.classes];
        let (mut steps, mut damping, mut last_change) = (0, 0.5, vec![]);
        for _ in 0..MOST_ROUNDS {
            let next = self.respond(load, &mut blocking, &mut steps);
            if steps >= MOST_STEPS {
                return Err("the Erlang fixed point would take too long with so many paths or circuits".into());
            }
            let pairs = || blocking.iter().flatten().flatten().zip(next.iter().flatten().flatten());
            if pairs().all(|(old, new)| (new - old).abs() <= 1e-10 * new + 1e-30) {
                return Ok(next);
            }
            let change: Vec<f64> = pairs().map(|(old, new)| new - old).collect();
            let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
            if dot(&change, &last_change) < -0.8 * dot(&last_change, &last_change) {
                damping /= 2.0;
            }
            blocking.iter_mut().flatten().flatten().zip(&change).for_each(|(old, change)| *old += damping * change);
            last_change = change;
        }
        Err("the Erlang fixed point does not settle".into())
    }

    /// The blocking that each link would show under the load which `blocking` sends it.
    pub fn respond(&self, load: f64, blocking: &mut LinkBlocking, steps: &mut usize) -> LinkBlocking {
        let offered = offered(&self.flows, load, blocking, steps);
        *steps +=
            self.links.iter().zip(&offered).map(|(link, erlangs)| link.cost(erlangs, self.reservation)).sum::<usize>();
        let by_link: Vec<_> =
            self.links.iter().zip(&offered).map(|(link, erlangs)| link.blocking(erlangs, self.reservation)).collect();
        (0..self.classes).map(|class| by_link.iter().map(|link| link[class]).collect()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn circuits(links: usize, capacity: usize, flows: Vec<Flow>) -> LossNetwork {
        let link = Arc::new(LinkModel::Circuits { capacity, widths: vec![1] });
        LossNetwork { classes: 1, links: vec![link; links], flows, reservation: 0 }
    }

    #[test]
    fn a_mesh_has_two_stable_roots() {
        let routes = |l: usize| {
            vec![Route { links: vec![l], role: 0 }, Route { links: vec![(l + 1) % 3, (l + 2) % 3], role: 1 }]
        };
        let mesh = circuits(3, 600, (0..3).map(|link| Flow::new(0, 1.0, routes(link))).collect());
        for (start, root) in [(0.0, 0.007_548_2), (0.5, 0.174_550_1)] {
            assert!((mesh.settle(560.0, start).unwrap()[0][0][0] - root).abs() < 1e-7);
        }
    }

    #[test]
    fn paths_that_share_a_link_fail_together() {
        let flow =
            Flow::new(0, 1.0, vec![Route { links: vec![0, 1], role: 0 }, Route { links: vec![0, 2, 3], role: 1 }]);
        let found = flow.overflow(2, &mut [[0.1, 0.3], [0.2, 0.2], [0.5, 0.5], [0.0, 0.0]], &mut 0);
        assert!((found - (0.1 + 0.2 * 0.2 + 0.7 * 0.2 * 0.5)).abs() < 1e-12);
    }
}
