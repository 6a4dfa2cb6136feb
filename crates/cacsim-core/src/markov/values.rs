//! The relative values of a chain's states: how much more cost is to come in all from one state than from another.

use super::elimination::Eliminated;
use super::multilevel::MarkovChain;

/// The smaller chains spread the rounding of the largest values to all, at about this share of the largest cost.
const ROUNDING: f64 = 1e-11;

/// A round costs about as much as so many sweeps up and down.
const SWEEPS: usize = 4;

/// Values whose error has grown so many times are given up for the best so far.
const RUNAWAY: f64 = 1e8;

impl MarkovChain {
    /// Refines the values of these costs a second until no state's error is above this share of its scale, and says
    /// whether so many rounds were enough. The law must be settled about as well.
    pub fn settle_values(&mut self, costs: &[f64], values: &mut [f64], tolerance: f64, rounds: usize) -> bool {
        self.weigh();
        let (noise, mut is_rough) = (ROUNDING * costs.iter().copied().fold(0.0, f64::max), true);
        let likeliest = (0..costs.len()).max_by(|&a, &b| self.law[a].total_cmp(&self.law[b])).unwrap_or(0);
        let (mut last_error, mut least_error, mut closest) = (f64::INFINITY, f64::INFINITY, values.to_vec());
        for _ in 0..rounds {
            // The error of this mean is the product of those of the law and the values.
            let drift = |state: usize| self.rates.residual(state, costs[state], values);
            let mean: f64 = self.chances().map(|(state, chance)| chance * drift(state)).sum();
            let is_within = |noise: f64| {
                let error = |state: usize| (drift(state) - mean).abs() - noise;
                (0..costs.len())
                    .all(|state| error(state) <= tolerance * self.scale(state, costs[state] + mean.abs(), values))
            };
            if is_within(f64::MIN_POSITIVE.sqrt()) {
                return true;
            }
            is_rough = is_rough && !is_within(noise);
            let error: f64 = (0..costs.len()).map(|state| (drift(state) - mean).abs()).sum();
            if error < least_error {
                least_error = error;
                closest.copy_from_slice(values);
            } else if is_rough && (error > last_error || error.is_nan()) {
                // The smaller chains mislead until the weights of the rarest states have settled too.
                self.refine_law();
                self.weigh();
                if error > RUNAWAY * least_error || error.is_nan() {
                    values.copy_from_slice(&closest);
                    continue;
                }
            }
            last_error = error;
            let excess = Vec::from_iter(costs.iter().map(|cost| cost - mean));
            if is_rough {
                self.correct(&excess, values);
            } else {
                // Where blocking is very rare, only sweeps keep the digits of the small values.
                (0..2 * SWEEPS).for_each(|sweep| self.rates.sweep_values(&excess, values, sweep % 2 == 0));
            }
            let origin = values[likeliest];
            values.iter_mut().for_each(|value| *value -= origin);
        }
        false
    }

    /// What an error in a state's cost a second is measured against: the sizes of all the terms that make that up.
    pub fn scale(&self, state: usize, cost: f64, values: &[f64]) -> f64 {
        cost + self.rates.scale(state, values)
    }

    /// Gives the smaller chains the rates that go with the law.
    fn weigh(&mut self) {
        if let Some((merging, coarse)) = &mut self.coarser {
            coarse.law = merging.weigh(&self.rates, &self.law, &mut coarse.rates);
            coarse.weigh();
        }
    }

    /// One round, for costs whose mean is 0.
    fn correct(&self, costs: &[f64], values: &mut [f64]) {
        let Some((merging, coarse)) = &self.coarser else {
            return values.copy_from_slice(&Eliminated::new(&self.rates, &self.law).values(costs));
        };
        self.rates.sweep_values(costs, values, true);
        let weight = |state: usize| self.law[state] / coarse.law[merging.states[state] as usize];
        let residuals = (0..costs.len()).map(|state| weight(state) * self.rates.residual(state, costs[state], values));
        let (residuals, mut errors) = (merging.sums(coarse.law.len(), residuals), vec![0.0; coarse.law.len()]);
        (0..self.visits()).for_each(|_| coarse.correct(&residuals, &mut errors));
        values.iter_mut().zip(&merging.states).for_each(|(value, &state)| *value += errors[state as usize]);
        self.rates.sweep_values(costs, values, false);
    }
}

#[cfg(test)]
mod tests {
    use crate::markov::{MarkovChain, Rates};
    use crate::numeric::erlang_b;

    /// A call that finds n of C circuits busy costs E(ν, C)/E(ν, n) calls later, as Krishnan and Ott show.
    #[test]
    fn a_call_on_a_group_of_circuits_costs_what_the_formula_says() {
        for (circuits, erlangs) in [(30, 28.0), (500, 480.0), (200, 100.0)] {
            let moves = |busy: usize, moves: &mut Vec<(u32, f64)>| {
                moves
                    .extend([((busy + 1).min(circuits) as u32, erlangs), (busy.saturating_sub(1) as u32, busy as f64)]);
            };
            let (mut chain, mut values) =
                (MarkovChain::new(Rates::new(circuits + 1, moves), None), vec![0.0; circuits + 1]);
            let costs = Vec::from_iter((0..=circuits).map(|busy| if busy == circuits { erlangs } else { 0.0 }));
            chain.settle_law(1e-10, 1000, |chain| vec![chain.law[circuits]]).unwrap();
            assert!(chain.settle_values(&costs, &mut values, 1e-8, 3000));
            for busy in 0..circuits {
                let price = erlang_b(erlangs, circuits as u32) / erlang_b(erlangs, busy as u32);
                assert!(((values[busy + 1] - values[busy]) / price - 1.0).abs() < 1e-4, "{busy} of {circuits}");
            }
        }
    }
}
