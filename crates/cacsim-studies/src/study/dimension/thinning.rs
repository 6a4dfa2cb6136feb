//! Which VPs to lay when calls may join several. It starts from a VP for every pair and link, and takes away the one whose
//! calls cost least to carry on others, since fewer and fatter VPs need less spare capacity.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

/// Of some calls: their mean rate, and its variances from calls that come and go, and from bursts.
pub type Load = [f64; 3];

pub struct CandidatePath {
    pub ends: (usize, usize),
    /// Of a unit of capacity along it.
    pub price: f64,
    /// In metres, which break ties between the paths of calls.
    pub length: u64,
}

pub struct Mesh<'a> {
    pub nodes: usize,
    pub is_duplex: bool,
    pub most_hops: usize,
    pub candidates: &'a [CandidatePath],
    pub demands: &'a [((usize, usize), Load)],
}

/// The capacity that a load needs, in deviations that suit usual blocking and usual guarantees.
fn need([mean, of_calls, of_bursts]: Load) -> f64 {
    mean + 1.5 * of_calls.max(0.0).sqrt() + 4.0 * of_bursts.max(0.0).sqrt()
}

struct Layout<'a> {
    mesh: &'a Mesh<'a>,
    /// The VPs out of each node, with their far ends.
    out: Vec<Vec<(usize, usize)>>,
    /// The VPs of each demand's path, and the demands on each VP.
    paths: Vec<Vec<usize>>,
    users: Vec<BTreeSet<usize>>,
    loads: Vec<Load>,
}

impl Mesh<'_> {
    /// The places of the VPs to lay: at most so many, or else the fewest that were found to serve every pair. It stops
    /// at `enough` even if fewer seem cheaper.
    pub fn thin(&self, most: usize, enough: usize) -> Vec<usize> {
        // Thinning can get stuck with more VPs than a star has, so it is also tried with the best star kept whole.
        let at = |node: usize| self.candidates.iter().filter(move |vp| vp.ends.0 == node || vp.ends.1 == node);
        let hub = (0..self.nodes).min_by(|&a, &b| {
            at(b)
                .count()
                .cmp(&at(a).count())
                .then(at(a).map(|vp| vp.price).sum::<f64>().total_cmp(&at(b).map(|vp| vp.price).sum()))
        });
        let tries = [None, hub].map(|hub| Layout::new(self).thin(most, enough, hub));
        tries
            .into_iter()
            .min_by(|a, b| a.0.len().max(most).cmp(&b.0.len().max(most)).then(a.1.total_cmp(&b.1)))
            .unwrap_or_default()
            .0
    }
}

impl<'a> Layout<'a> {
    fn new(mesh: &'a Mesh<'a>) -> Self {
        let (count, mut out) = (mesh.candidates.len(), vec![Vec::new(); mesh.nodes]);
        for (vp, &CandidatePath { ends: (from, to), .. }) in mesh.candidates.iter().enumerate() {
            out[from].push((vp, to));
            out[to].extend(mesh.is_duplex.then_some((vp, from)));
        }
        let mut layout = Self {
            mesh,
            out,
            paths: vec![Vec::new(); mesh.demands.len()],
            users: vec![BTreeSet::new(); count],
            loads: vec![[0.0; 3]; count],
        };
        (0..mesh.demands.len())
            .for_each(|demand| _ = layout.send(demand, layout.path(demand, usize::MAX).unwrap_or_default()));
        layout
    }

    /// As calls choose: by hops, then by length.
    fn path(&self, demand: usize, avoided: usize) -> Option<Vec<usize>> {
        let (from, to) = self.mesh.demands[demand].0;
        let mut reached: Vec<Option<(usize, u64, usize, usize)>> = vec![None; self.mesh.nodes];
        let mut front = vec![from];
        reached[from] = Some((0, 0, 0, 0));
        for hops in 1..=self.mesh.most_hops {
            for node in std::mem::take(&mut front) {
                for &(vp, next) in self.out[node].iter().filter(|arc| arc.0 != avoided) {
                    let way = (hops, reached[node]?.1 + self.mesh.candidates[vp].length, vp, node);
                    front.extend(reached[next].is_none().then_some(next));
                    reached[next] = Some(reached[next].map_or(way, |known| known.min(way)));
                }
            }
            if reached[to].is_some() {
                let back = std::iter::successors(reached[to], |way| reached[way.3].filter(|way| way.0 > 0));
                return Some(back.map(|way| way.2).collect());
            }
        }
        None
    }

    /// Gives the old path, and what the change costs.
    fn send(&mut self, demand: usize, path: Vec<usize>) -> (Vec<usize>, f64) {
        let (old, mut cost) = (std::mem::replace(&mut self.paths[demand], path.clone()), 0.0);
        for (vp, sign) in old.iter().map(|&vp| (vp, -1.0)).chain(path.into_iter().map(|vp| (vp, 1.0))) {
            _ = if sign > 0.0 { self.users[vp].insert(demand) } else { self.users[vp].remove(&demand) };
            let before = need(self.loads[vp]);
            self.loads[vp] = std::array::from_fn(|part| {
                if self.users[vp].is_empty() {
                    0.0
                } else {
                    self.loads[vp][part] + sign * self.mesh.demands[demand].1[part]
                }
            });
            cost += self.mesh.candidates[vp].price * (need(self.loads[vp]) - before);
        }
        (old, cost)
    }

    /// What moving a VP's calls to others costs; `None` if some have no other path. They stay moved if `for_good`.
    fn vacate(&mut self, vp: usize, for_good: bool) -> Option<f64> {
        let moves: Vec<_> =
            self.users[vp].iter().map(|&demand| Some((demand, self.path(demand, vp)?))).collect::<Option<_>>()?;
        let moved: Vec<_> = moves.into_iter().map(|(demand, path)| (demand, self.send(demand, path))).collect();
        let cost = moved.iter().map(|moved| moved.1.1).sum();
        if for_good {
            self.out.iter_mut().for_each(|arcs| arcs.retain(|arc| arc.0 != vp));
        } else {
            moved.into_iter().for_each(|(demand, (old, _))| _ = self.send(demand, old));
        }
        Some(cost)
    }

    /// The VPs that stay, and their cost.
    fn thin(mut self, most: usize, enough: usize, hub: Option<usize>) -> (Vec<usize>, f64) {
        let candidates = self.mesh.candidates;
        let scale = (0..candidates.len()).map(|vp| candidates[vp].price * need(self.loads[vp])).sum::<f64>() / 1e12;
        let mut kept: BTreeSet<usize> = (0..candidates.len()).collect();
        loop {
            // Costs change little with each removal, so only the least is worked out afresh before it is trusted.
            let is_free =
                |vp: &&usize| hub.is_none_or(|hub| ![candidates[**vp].ends.0, candidates[**vp].ends.1].contains(&hub));
            let costs = kept
                .iter()
                .filter(is_free)
                .filter_map(|&vp| Some(Reverse(((self.vacate(vp, false)? / scale) as i64, vp))));
            let (mut queue, before): (BinaryHeap<_>, _) = (costs.collect(), kept.len());
            while let Some(Reverse((_, vp))) = queue.pop() {
                let Some(cost) = self.vacate(vp, false).map(|cost| (cost / scale) as i64) else { continue };
                if queue.peek().is_some_and(|next| next.0.0 < cost) {
                    queue.push(Reverse((cost, vp)));
                } else if cost < 0 && kept.len() > enough || kept.len() > most {
                    self.vacate(vp, true);
                    kept.remove(&vp);
                }
            }
            if kept.len() == before {
                kept.retain(|&vp| !self.users[vp].is_empty());
                return (
                    kept.iter().copied().collect(),
                    kept.iter().map(|&vp| candidates[vp].price * need(self.loads[vp])).sum(),
                );
            }
        }
    }
}
