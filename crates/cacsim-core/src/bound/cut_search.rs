//! Finds the sets of nodes whose calls to the rest seem likeliest to be lost.

use indexmap::IndexMap;

use super::pooled_link::ln_overflow;

/// With so few nodes, every set is looked at.
const FEW_NODES: usize = 16;
const MOST_SEEDS: usize = 120;
const MOST_KEPT: usize = 100;

/// The load, its variance and the capacity.
pub type CutSums = [f64; 3];

pub struct CutSearch {
    /// For each node: the others, each with what goes to it, and what comes from it.
    neighbours: Vec<Vec<(usize, [CutSums; 2])>>,
    is_inside: Vec<bool>,
    /// For each node, what the sums gain if it moves in, or lose if it moves out.
    gains: Vec<CutSums>,
    sums: CutSums,
    /// A smaller variance is what rounding left of none.
    least_variance: f64,
    kept: IndexMap<Vec<bool>, f64>,
    worst_kept: f64,
}

fn add(sums: &mut CutSums, sign: f64, more: CutSums) {
    sums.iter_mut().zip(more).for_each(|(sum, more)| *sum += sign * more);
}

impl CutSearch {
    /// From what leads from one node to another.
    pub fn new(nodes: usize, edges: impl Iterator<Item = ((usize, usize), CutSums)>) -> Self {
        let (mut pairs, mut gains) = (vec![IndexMap::<usize, [CutSums; 2]>::new(); nodes], vec![[0.0; 3]; nodes]);
        for ((from, to), sums) in edges.filter(|((from, to), _)| from != to) {
            add(&mut pairs[from].entry(to).or_default()[0], 1.0, sums);
            add(&mut pairs[to].entry(from).or_default()[1], 1.0, sums);
            add(&mut gains[from], 1.0, sums);
        }
        Self {
            neighbours: pairs.into_iter().map(Vec::from_iter).collect(),
            is_inside: vec![false; nodes],
            least_variance: 1e-10 * gains.iter().map(|sums| sums[1]).sum::<f64>(),
            gains,
            sums: [0.0; 3],
            kept: IndexMap::new(),
            worst_kept: f64::NEG_INFINITY,
        }
    }

    pub fn best(mut self) -> impl Iterator<Item = Vec<bool>> {
        let nodes = self.is_inside.len();
        if nodes <= FEW_NODES {
            // In the order of a Gray code, one node moves at a time.
            (1..1usize << nodes).for_each(|step| self.shift(step.trailing_zeros() as usize));
        } else {
            (0..nodes).step_by(nodes.div_ceil(MOST_SEEDS)).for_each(|seed| self.grow(seed));
        }
        self.prune();
        self.kept.into_keys()
    }

    fn score(&self, [load, variance, capacity]: CutSums) -> f64 {
        if variance > self.least_variance { ln_overflow(load, variance, capacity) } else { f64::NEG_INFINITY }
    }

    fn sums_after(&self, node: usize) -> CutSums {
        let mut sums = self.sums;
        add(&mut sums, if self.is_inside[node] { -1.0 } else { 1.0 }, self.gains[node]);
        sums
    }

    /// Moves a node to the other side.
    fn shift(&mut self, node: usize) {
        let sign = if self.is_inside[node] { 1.0 } else { -1.0 };
        (self.sums, self.is_inside[node]) = (self.sums_after(node), !self.is_inside[node]);
        for &(other, ways) in &self.neighbours[node] {
            ways.into_iter().for_each(|sums| add(&mut self.gains[other], sign, sums));
        }
        if self.score(self.sums) > self.worst_kept {
            self.kept.insert(self.is_inside.clone(), self.score(self.sums));
            if self.kept.len() > 4 * MOST_KEPT {
                self.prune();
            }
        }
    }

    fn prune(&mut self) {
        self.kept.sort_by(|_, a, _, b| b.total_cmp(a));
        self.kept.truncate(MOST_KEPT);
        self.worst_kept = self.kept.get_index(MOST_KEPT - 1).map_or(f64::NEG_INFINITY, |entry| *entry.1);
    }

    /// Of the nodes that `may_move`, the one whose move gives the best score, and that score.
    fn best_move(&self, may_move: impl Fn(usize) -> bool) -> Option<(usize, f64)> {
        let moves = (0..self.is_inside.len()).filter(|&node| may_move(node));
        moves.map(|node| (node, self.score(self.sums_after(node)))).max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The set grows from a seed to the whole network. It then shrinks again, and from its best size it takes single
    /// moves for as long as they help.
    fn grow(&mut self, seed: usize) {
        let (mut added, mut next) = (Vec::new(), Some(seed));
        while let Some(node) = next {
            self.shift(node);
            added.push((node, self.score(self.sums)));
            next = self.best_move(|node| !self.is_inside[node]).map(|best| best.0);
        }
        let best = (0..added.len()).max_by(|&a, &b| added[a].1.total_cmp(&added[b].1)).unwrap_or(0);
        added[best + 1..].iter().rev().for_each(|&(node, _)| self.shift(node));
        for _ in 0..added.len() {
            let Some((node, _)) = self.best_move(|_| true).filter(|best| best.1 > self.score(self.sums)) else { break };
            self.shift(node);
        }
        Vec::from_iter((0..added.len()).filter(|&node| self.is_inside[node]))
            .into_iter()
            .for_each(|node| self.shift(node));
    }
}
