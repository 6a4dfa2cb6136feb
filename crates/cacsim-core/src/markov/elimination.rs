//! A chain of few states, solved outright by the elimination of Grassmann, Taksar and Heyman, "Regenerative Analysis and
//! Steady State Distributions for Markov Chains". It subtracts nothing.

use super::rates::{FLOOR, Rates};

pub struct Eliminated {
    /// The state in each place. The first is eliminated last.
    order: Vec<usize>,
    /// Between the places, as they stood when the later of the two was eliminated.
    rates: Vec<Vec<f64>>,
    /// From each place to all earlier ones, at that time.
    leaving: Vec<f64>,
}

impl Eliminated {
    /// The likeliest state of `law` is kept to the last, since all others reach it soon.
    pub fn new(chain: &Rates, law: &[f64]) -> Self {
        let (count, mut order) = (chain.states(), Vec::from_iter(0..chain.states()));
        order.swap(0, (0..count).rev().max_by(|&a, &b| law[a].total_cmp(&law[b])).unwrap_or(0));
        let (mut rates, mut leaving) = (vec![vec![0.0; count]; count], vec![0.0; count]);
        for (row, &state) in rates.iter_mut().zip(&order) {
            chain.row(state).for_each(|(target, rate)| row[order[target]] = rate);
        }
        for last in (1..count).rev() {
            let (rows, own) = rates.split_at_mut(last);
            leaving[last] = own[0][..last].iter().sum::<f64>().max(FLOOR);
            for row in rows.iter_mut().filter(|row| row[last] > 0.0) {
                let share = row[last] / leaving[last];
                row.iter_mut().zip(&own[0][..last]).for_each(|(rate, onward)| *rate += share * onward);
            }
        }
        Self { order, rates, leaving }
    }

    /// Its sum is 1. The `sources` are the rates at which the states are entered from outside, and must be tiny.
    pub fn law(&self, sources: &[f64]) -> Vec<f64> {
        let mut law = vec![1.0];
        for place in 1..self.order.len() {
            let inflow: f64 = law.iter().zip(&self.rates).map(|(chance, row)| chance * row[place]).sum();
            let chance = inflow / self.leaving[place];
            law.push(chance);
            law.iter_mut().for_each(|each| *each /= 1.0 + chance);
        }
        let (mut sources, mut added) = (Vec::from_iter(self.order.iter().map(|&state| sources[state])), vec![0.0]);
        for last in (1..sources.len()).rev() {
            let time = sources[last] / self.leaving[last];
            sources.iter_mut().zip(&self.rates[last][..last]).for_each(|(source, rate)| *source += time * rate);
        }
        for place in 1..sources.len() {
            let inflow: f64 = added.iter().zip(&self.rates).map(|(chance, row)| chance * row[place]).sum();
            added.push((sources[place] + inflow) / self.leaving[place]);
        }
        self.order.iter().map(|&place| (law[place] + added[place]).max(FLOOR)).collect()
    }

    /// The cost that is expected from each state until the likeliest is reached.
    pub fn values(&self, costs: &[f64]) -> Vec<f64> {
        let (mut costs, mut values) = (Vec::from_iter(self.order.iter().map(|&state| costs[state])), vec![0.0]);
        for last in (1..costs.len()).rev() {
            let visit = costs[last] / self.leaving[last];
            costs.iter_mut().zip(&self.rates[..last]).for_each(|(cost, row)| *cost += row[last] * visit);
        }
        for (place, cost) in costs.iter().enumerate().skip(1) {
            let onward: f64 = values.iter().zip(&self.rates[place]).map(|(value, rate)| value * rate).sum();
            values.push((cost + onward) / self.leaving[place]);
        }
        self.order.iter().map(|&place| values[place]).collect()
    }
}
