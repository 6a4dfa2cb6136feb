//! The rates at which a chain moves from state to state, and the sweeps of Gauss and Seidel over them.

use std::ops::Range;

/// No probability falls below this, so that a state keeps a weight even if it is never reached.
pub const FLOOR: f64 = 1e-200;

/// A sparse row for each state, in the order of the states that it leads to.
#[derive(Clone, Default)]
pub struct Rates {
    /// Where each row starts, and where its moves to later states start. A last entry ends the last row.
    bounds: Vec<[u32; 2]>,
    pub(super) targets: Vec<u32>,
    pub(super) values: Vec<f64>,
}

impl Rates {
    /// `moves` lists where a state leads, and at what rate. Repeats are added up, and a move to itself is left out.
    pub fn new(states: usize, mut moves: impl FnMut(usize, &mut Vec<(u32, f64)>)) -> Self {
        let (mut rates, mut row) = (Self::default(), Vec::new());
        for state in 0..states {
            moves(state, &mut row);
            row.sort_unstable_by_key(|entry| entry.0);
            let start = rates.targets.len();
            for (target, rate) in row.drain(..).filter(|&(target, rate)| target as usize != state && rate > 0.0) {
                if rates.targets[start..].last() != Some(&target) {
                    rates.targets.push(target);
                    rates.values.push(0.0);
                }
                rates.values[rates.targets.len() - 1] += rate;
            }
            let earlier = rates.targets[start..].partition_point(|&target| (target as usize) < state);
            rates.bounds.push([start as u32, (start + earlier) as u32]);
        }
        rates.bounds.push([rates.targets.len() as u32; 2]);
        rates
    }

    pub fn states(&self) -> usize {
        self.bounds.len() - 1
    }

    /// The places of a state's moves.
    #[inline]
    pub(super) fn places(&self, state: usize) -> Range<usize> {
        self.bounds[state][0] as usize..self.bounds[state + 1][0] as usize
    }

    #[inline]
    pub(super) fn row(&self, state: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.at(self.places(state))
    }

    #[inline]
    fn at(&self, places: Range<usize>) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.targets[places.clone()].iter().zip(&self.values[places]).map(|(&target, &rate)| (target as usize, rate))
    }

    /// Its moves to later states, or to earlier ones.
    #[inline]
    fn half_row(&self, state: usize, later: bool) -> impl Iterator<Item = (usize, f64)> {
        let (Range { start, end }, split) = (self.places(state), self.bounds[state][1] as usize);
        self.at(if later { split..end } else { start..split })
    }

    fn in_order(&self, forward: bool) -> impl Iterator<Item = usize> + use<> {
        let states = self.states();
        (0..states).map(move |step| if forward { step } else { states - 1 - step })
    }

    /// Balances each state's flow in turn. Nothing is subtracted, so small probabilities keep their digits.
    pub(super) fn sweep_law(&self, law: &mut [f64], sources: &[f64], forward: bool) {
        let mut inflow = sources.to_vec();
        for (state, &chance) in law.iter().enumerate() {
            self.half_row(state, !forward).for_each(|(target, rate)| inflow[target] += chance * rate);
        }
        for state in self.in_order(forward) {
            let leaving: f64 = self.values[self.places(state)].iter().sum();
            let chance = if leaving > 0.0 { (inflow[state] / leaving).clamp(FLOOR, 1.0 / FLOOR) } else { law[state] };
            self.half_row(state, forward).for_each(|(target, rate)| inflow[target] += chance * rate);
            law[state] = chance;
        }
    }

    /// A state's cost a second, with the rate at which its value is expected to change. It is 0 at the solution.
    #[inline]
    pub(super) fn residual(&self, state: usize, cost: f64, values: &[f64]) -> f64 {
        cost + self.row(state).map(|(target, rate)| rate * (values[target] - values[state])).sum::<f64>()
    }

    /// The sum of the sizes of the terms of that change.
    #[inline]
    pub(super) fn scale(&self, state: usize, values: &[f64]) -> f64 {
        self.row(state).map(|(target, rate)| rate * (values[target] - values[state]).abs()).sum()
    }

    /// Brings each state's residual to 0 in turn.
    pub(super) fn sweep_values(&self, costs: &[f64], values: &mut [f64], forward: bool) {
        for state in self.in_order(forward) {
            let add = |(sum, leaving), (target, rate): (usize, f64)| (sum + rate * values[target], leaving + rate);
            let (sum, leaving) = self.row(state).fold((costs[state], 0.0), add);
            if leaving > 0.0 {
                values[state] = sum / leaving;
            }
        }
    }
}
