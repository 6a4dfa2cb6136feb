//! Large chains, by the method of Horton and Leutenegger, "A Multi-Level Solution Algorithm for Steady-State Markov
//! Chains". Sweeps settle what differs between neighbouring states, and ever smaller chains settle the rest. So neither
//! a wide link nor holding times that lie far apart make it slow.

use super::elimination::Eliminated;
use super::merging::Merging;
use super::rates::{FLOOR, Rates};

/// A chain of so few states is solved outright.
const FEW_STATES: usize = 60;

/// A smaller chain with at most this share of the moves is worked on twice in each round.
const CHEAP: f64 = 0.3;

/// Every state is also entered from outside at this rate. Those that are never reached then have weights that suit their
/// moves, and without such weights the smaller chains would drive their values further and further off.
const SOURCE: f64 = 1e15 * FLOOR;

/// A probability below this may owe its digits to the floor, and counts as 0.
const NEGLIGIBLE: f64 = 1e50 * FLOOR;

pub struct MarkovChain {
    pub(super) rates: Rates,
    /// The stationary law, as far as it is known.
    pub law: Vec<f64>,
    /// The rate at which each state is entered from outside.
    sources: Vec<f64>,
    pub(super) coarser: Option<(Merging, Box<Self>)>,
}

impl MarkovChain {
    /// There must be one state that all others lead to in the end. `guess` is for the law.
    pub fn new(rates: Rates, guess: Option<Vec<f64>>) -> Self {
        Self::with_sources(vec![SOURCE; rates.states()], rates, guess)
    }

    fn with_sources(sources: Vec<f64>, rates: Rates, guess: Option<Vec<f64>>) -> Self {
        let coarser = (rates.states() > FEW_STATES).then(|| Merging::new(&rates)).map(|(merging, coarse)| {
            let sources = merging.sums(coarse.states(), sources.iter().copied());
            (merging, Self::with_sources(sources, coarse, None).into())
        });
        let law = guess.unwrap_or_else(|| vec![1.0 / rates.states() as f64; rates.states()]);
        Self { rates, law, sources, coarser }
    }

    /// Their number tells what a round costs.
    pub fn moves(&self) -> usize {
        self.rates.targets.len()
    }

    /// Each state that counts, with its probability.
    pub fn chances(&self) -> impl Iterator<Item = (usize, f64)> {
        self.law.iter().copied().enumerate().filter(|&(_, chance)| chance > NEGLIGIBLE)
    }

    /// Refines the law until a round changes neither it nor any of the figures that `measure` takes by more than this
    /// share. Gives those figures, or `None` if so many rounds were not enough.
    pub fn settle_law(
        &mut self,
        tolerance: f64,
        rounds: usize,
        mut measure: impl FnMut(&Self) -> Vec<f64>,
    ) -> Option<Vec<f64>> {
        let mut earlier = Vec::new();
        for _ in 0..rounds {
            let before = self.law.clone();
            self.refine_law();
            let change: f64 = before.iter().zip(&self.law).map(|(old, new)| (new - old).abs()).sum();
            let figures = measure(self);
            let is_still = |(new, old): (&f64, &f64)| (new - old).abs() <= tolerance * new.abs();
            if change <= tolerance && earlier.len() == figures.len() && figures.iter().zip(&earlier).all(is_still) {
                return Some(figures);
            }
            earlier = figures;
        }
        None
    }

    pub(super) fn visits(&self) -> usize {
        let is_cheap =
            |coarse: &Self| coarse.coarser.is_some() && (coarse.moves() as f64) < CHEAP * self.moves() as f64;
        1 + usize::from(self.coarser.as_ref().is_some_and(|coarser| is_cheap(&coarser.1)))
    }

    pub(super) fn refine_law(&mut self) {
        let visits = self.visits();
        let Some((merging, coarse)) = &mut self.coarser else {
            self.law = Eliminated::new(&self.rates, &self.law).law(&self.sources);
            return;
        };
        self.rates.sweep_law(&mut self.law, &self.sources, true);
        let before = merging.weigh(&self.rates, &self.law, &mut coarse.rates);
        coarse.law.clone_from(&before);
        (0..visits).for_each(|_| coarse.refine_law());
        for (chance, &state) in self.law.iter_mut().zip(&merging.states) {
            *chance = *chance / before[state as usize] * coarse.law[state as usize];
        }
        self.rates.sweep_law(&mut self.law, &self.sources, false);
        let total: f64 = self.law.iter().sum();
        self.law.iter_mut().for_each(|chance| *chance = (*chance / total).max(FLOOR));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::erlang_b_real;

    /// Two groups of circuits that have nothing to do with each other, and whose calls last 1 s and `holding`.
    fn two_groups(circuits: usize, erlangs: f64, holding: f64) -> MarkovChain {
        let side = circuits + 1;
        let moves = |state: usize, moves: &mut Vec<(u32, f64)>| {
            for (calls, stride, holding) in [(state % side, 1, 1.0), (state / side, side, holding)] {
                moves.extend((calls < circuits).then(|| ((state + stride) as u32, erlangs / holding)));
                moves.extend((calls > 0).then(|| ((state - stride) as u32, calls as f64 / holding)));
            }
        };
        MarkovChain::new(Rates::new(side * side, moves), None)
    }

    #[test]
    fn small_probabilities_keep_their_digits_whatever_the_holding_times() {
        for (circuits, erlangs, holding) in [(5, 3.0, 1.0), (80, 70.0, 1e4), (60, 2.0, 3.0), (40, 900.0, 0.01)] {
            let both_full = |chain: &MarkovChain| vec![chain.law[chain.law.len() - 1]];
            let found = two_groups(circuits, erlangs, holding).settle_law(1e-9, 500, both_full).unwrap()[0];
            let expected = erlang_b_real(erlangs, circuits as f64).powi(2);
            assert!((found / expected - 1.0).abs() < 1e-6, "{found} for {expected}");
        }
    }
}
