//! A smaller chain, each of whose states stands for a few of a larger one's that quickly lead to each other.

use super::rates::Rates;

const NONE: u32 = u32::MAX;
/// A state pairs only along a move of at least this share of its fastest one.
const STRONG: f64 = 0.25;

pub struct Merging {
    /// For each state of the larger chain, the one that stands for it.
    pub states: Vec<u32>,
    /// For each of its moves, the place of the smaller chain's; [`NONE`] if it stays within one state.
    moves: Vec<u32>,
}

impl Merging {
    /// States are paired, and then the pairs are.
    pub fn new(fine: &Rates) -> (Self, Rates) {
        let first = pair(fine);
        let second = pair(&contract(fine, &first));
        let states = Vec::from_iter(first.into_iter().map(|state| second[state as usize]));
        let (coarse, mut moves) = (contract(fine, &states), Vec::with_capacity(fine.targets.len()));
        for (state, &own) in states.iter().enumerate() {
            let places = coarse.places(own as usize);
            let place = |target: usize| coarse.targets[places.clone()].binary_search(&states[target]);
            moves
                .extend(fine.row(state).map(|(target, _)| place(target).map_or(NONE, |at| (places.start + at) as u32)));
        }
        (Self { states, moves }, coarse)
    }

    /// The sums over the states that are merged.
    pub fn sums(&self, count: usize, values: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut sums = vec![0.0; count];
        self.states.iter().zip(values).for_each(|(&state, value)| sums[state as usize] += value);
        sums
    }

    /// Sets the smaller chain's rates to what they are under a law of the larger one. Gives its own law then.
    pub fn weigh(&self, fine: &Rates, law: &[f64], coarse: &mut Rates) -> Vec<f64> {
        let sums = self.sums(coarse.states(), law.iter().copied());
        coarse.values.fill(0.0);
        for (state, &own) in self.states.iter().enumerate() {
            let (places, weight) = (fine.places(state), law[state] / sums[own as usize]);
            for (&place, rate) in self.moves[places.clone()].iter().zip(&fine.values[places]) {
                coarse.values.get_mut(place as usize).into_iter().for_each(|sum| *sum += weight * rate);
            }
        }
        sums
    }
}

/// A state with no free partner joins the pair that it leads to fastest.
fn pair(rates: &Rates) -> Vec<u32> {
    let (mut merged, mut count) = (vec![NONE; rates.states()], 0);
    let fastest = |moves: &mut dyn Iterator<Item = (usize, f64)>| moves.max_by(|a, b| a.1.total_cmp(&b.1));
    for state in 0..rates.states() {
        if merged[state] != NONE {
            continue;
        }
        let (nearest, top) = fastest(&mut rates.row(state)).unwrap_or((state, 0.0));
        let free =
            fastest(&mut rates.row(state).filter(|&(other, rate)| merged[other] == NONE && rate >= STRONG * top));
        let partner = free.map_or(nearest, |(other, _)| other);
        if merged[partner] == NONE {
            (merged[partner], count) = (count, count + 1);
        }
        merged[state] = merged[partner];
    }
    merged
}

/// With all states of one weight.
fn contract(fine: &Rates, merged: &[u32]) -> Rates {
    let mut members = Vec::from_iter(0..merged.len() as u32);
    members.sort_by_key(|&state| merged[state as usize]);
    let mut groups = members.chunk_by(|&a, &b| merged[a as usize] == merged[b as usize]);
    Rates::new(merged.iter().max().map_or(0, |&last| last as usize + 1), |_, moves| {
        let group = groups.next().unwrap_or_default();
        let rows = group.iter().flat_map(|&state| fine.row(state as usize));
        moves.extend(rows.map(|(target, rate)| (merged[target], rate / group.len() as f64)));
    })
}
