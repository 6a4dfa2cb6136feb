//! The slotted buffer of "Accurate Approximation of the Cell Loss Ratio in ATM Buffers with Multiple Servers".
//! With s servers and room for K cells, v′ = min(K, (v − s)⁺ + arrivals).

use std::f64::consts::TAU;
use std::sync::Arc;

use nalgebra::Complex;

use super::traits::Built;
use super::{Buffer, LossOracle, Mix, Oracle};
use crate::numeric::{CountLaw, root};
use crate::traffic::Source;
use crate::units::fits;

/// The balance equations take memory for K times the spread of the arrivals.
const MOST_EXACT_CELLS: f64 = 20_000.0;

struct Slotted {
    exact: bool,
}

pub fn approximate() -> Built {
    Ok(Arc::new(Slotted { exact: false }))
}

pub fn exact() -> Built {
    Ok(Arc::new(Slotted { exact: true }))
}

impl LossOracle for Slotted {
    fn loss(&self, buffer: &Buffer, mix: &Mix) -> f64 {
        let (arrivals, servers) = (Arrivals::of(buffer, mix), buffer.servers as usize);
        let room = buffer.whole_cells();
        if self.exact {
            balance(&arrivals, servers, room).clamp(0.0, 1.0)
        } else if arrivals.most() <= servers as f64 {
            0.0
        } else if mix.overloads(buffer.capacity) {
            1.0
        } else {
            closed_form(&arrivals, servers as f64, room as f64).min(1.0)
        }
    }

    fn objection(&self, buffer: &Buffer, source: &Source) -> Option<String> {
        let cells = source.mean() * slot(buffer);
        if !source.is_poisson() && !fits(cells, 1.0) {
            Some(format!("a slotted call sends at most one cell a slot, and this one would send {cells:.3}"))
        } else if !fits(1.0, buffer.size) {
            Some("a slotted buffer needs room for at least one cell".into())
        } else if self.exact && buffer.size > MOST_EXACT_CELLS {
            Some(format!("`slotted-exact` solves buffers of up to {MOST_EXACT_CELLS} cells; use `slotted`"))
        } else {
            None
        }
    }
}

impl Oracle for Slotted {}

fn slot(buffer: &Buffer) -> f64 {
    f64::from(buffer.servers) / buffer.capacity
}

/// The cells that arrive in a slot.
struct Arrivals {
    /// (calls, the chance that each sends a cell)
    bernoulli: Vec<(u32, f64)>,
    poisson: f64,
}

impl Arrivals {
    fn of(buffer: &Buffer, mix: &Mix) -> Self {
        let chance = |(source, calls): (&Source, u32)| (calls, (source.mean() * slot(buffer)).min(1.0));
        Self {
            bernoulli: mix.classes().filter(|(source, _)| !source.is_poisson()).map(chance).collect(),
            poisson: mix.sum(|source| if source.is_poisson() { source.mean() } else { 0.0 }) * slot(buffer),
        }
    }

    fn most(&self) -> f64 {
        if self.poisson > 0.0 { f64::INFINITY } else { self.bernoulli.iter().map(|&(n, _)| f64::from(n)).sum() }
    }

    /// ln A(z)
    fn ln_pgf(&self, z: Complex<f64>) -> Complex<f64> {
        self.bernoulli
            .iter()
            .fold((z - 1.0) * self.poisson, |sum, &(n, p)| sum + ((z - 1.0) * p + 1.0).ln() * f64::from(n))
    }

    /// A′(z)/A(z), which is the mean at 1.
    fn slope(&self, z: f64) -> f64 {
        self.bernoulli.iter().fold(self.poisson, |sum, &(n, p)| sum + f64::from(n) * p / (1.0 + p * (z - 1.0)))
    }

    fn law(&self) -> CountLaw {
        self.bernoulli.iter().fold(CountLaw::poisson(self.poisson), |law, &(n, p)| law.plus(&CountLaw::binomial(n, p)))
    }
}

/// The paper's (12): S² z₀^(−K) / (ρs (A′(z₀) − s z₀^(s−1))), in logarithms.
fn closed_form(arrivals: &Arrivals, s: f64, room: f64) -> f64 {
    let growth = |x: f64| (arrivals.ln_pgf(x.exp().exp().into()).re / x.exp() / s).ln();
    // ln z₀ is sought by its own logarithm, between 3e-10 and 600.
    let ln_z0 = root(growth, -7.8, 14.2).exp();
    if ln_z0 == 0.0 || ln_z0.is_infinite() {
        return f64::from(ln_z0 == 0.0);
    }
    let ln_divisor = arrivals.slope(1.0).ln() + s * ln_z0 + (arrivals.slope(ln_z0.exp()) - s / ln_z0.exp()).ln();
    (2.0 * ln_boundary_term(arrivals, s, ln_z0) - room * ln_z0 - ln_divisor).exp()
}

/// ln S, where S = s(1−ρ) ∏ (z₀ − zⱼ)/(1 − zⱼ) over the roots of zˢ = A(z) inside the unit disk.
///
/// Newton's method can find one root twice and miss another. Cauchy's formula for ln(1 − A(z)/zˢ), on a circle
/// between 1 and z₀, gives the product without them.
fn ln_boundary_term(arrivals: &Arrivals, s: f64, ln_z0: f64) -> f64 {
    let z0 = ln_z0.exp();
    if s == 1.0 {
        return (1.0 - arrivals.slope(1.0)).ln();
    }
    let points = (80.0 / ln_z0).clamp(128.0 + 8.0 * s, 4e6) as u32;
    let term = |k: u32| {
        let ln_w = Complex::new(ln_z0 / 2.0, TAU * (f64::from(k) + 0.5) / f64::from(points));
        let w = ln_w.exp();
        ((1.0 - (arrivals.ln_pgf(w) - ln_w * s).exp()).ln() * (1.0 / (1.0 - w.inv()) + 1.0 / (z0 / w - 1.0))).re
    };
    (0..points).map(term).sum::<f64>() / f64::from(points) + s * ln_z0 - ln_z0.exp_m1().ln()
}

/// Solves the K + 1 balance equations by the Grassmann-Taksar-Heyman elimination, which never subtracts.
fn balance(arrivals: &Arrivals, s: usize, room: usize) -> f64 {
    let mean = arrivals.slope(1.0);
    // So deep in overload the servers never rest, and the elimination would divide by nothing.
    if mean > 2.0 * s as f64 + 200.0 {
        return 1.0 - s.min(room) as f64 / mean;
    }
    let law = arrivals.law();
    let most = law.first + law.probabilities.len() - 1;
    if most <= s.min(room) {
        return 0.0;
    }
    if law.first >= s.min(room) {
        return 1.0 - s.min(room) as f64 / mean;
    }
    // Row v holds the chances of the states from (v − s)⁺ upwards.
    let base = |v: usize| v.saturating_sub(s);
    let row = |v: usize| {
        let mut row = vec![0.0; most.max(s).min(room - base(v)) + 1];
        law.terms().for_each(|(cells, p)| row[cells.min(room - base(v))] += p);
        row
    };
    let mut rows: Vec<Vec<f64>> = (0..=room).map(row).collect();
    let feeders = |k: usize| k.saturating_sub(most.max(s))..k;
    // The states below the fewest arrivals are never visited.
    for k in (law.first + 1..=room).rev() {
        let down = rows[k][..k - base(k)].to_vec();
        let leaving: f64 = down.iter().sum();
        for v in feeders(k) {
            if let Some(up) = rows[v].get_mut(k - base(v)) {
                *up /= leaving;
                let up = *up;
                rows[v][base(k) - base(v)..].iter_mut().zip(&down).for_each(|(to, p)| *to += up * p);
            }
        }
    }
    let mut weights = vec![0.0; law.first];
    weights.push(1.0);
    for k in law.first + 1..=room {
        let weight: f64 = feeders(k).filter_map(|v| Some(weights[v] * rows[v].get(k - base(v))?)).sum();
        weights.push(weight);
        if weight > 1e50 {
            weights.iter_mut().for_each(|w| *w /= weight);
        }
    }
    let lost: f64 = weights.iter().enumerate().map(|(v, weight)| weight * law.excess_over(room - base(v))).sum();
    lost / weights.iter().sum::<f64>() / mean
}
