//! The length of a run of lost cells, from Branch's thesis on cell loss patterns.

use crate::numeric::CountLaw;
use crate::oracle::{Buffer, Mix};
use crate::sim::cells::Service;
use crate::traffic::Pacing;

const LONGEST: usize = 2_000;
const MOST_LOAD: f64 = 50.0;

pub struct RunLaw {
    /// Pr(run ≥ k) for k = 1, 2 and so on, until it is negligible.
    pub at_least: Vec<f64>,
    pub method: &'static str,
}

impl RunLaw {
    /// `None` where Branch gives no formula.
    pub fn predict(buffer: &Buffer, service: Service, mix: &Mix) -> Option<Self> {
        let rho = mix.mean() / buffer.capacity;
        if buffer.servers != 1 || mix.peak() > MOST_LOAD * buffer.capacity {
            return None;
        }
        let is_poisson =
            mix.classes().all(|(source, _)| source.is_steady() && source.pacing == Pacing::Poisson { min_gap: 0.0 });
        let lone = mix.classes().next().filter(|_| mix.sum(|_| 1.0) == 1.0).map(|(source, _)| (source, source.pacing));
        Some(match (service, lone) {
            (Service::Exponential, _) if is_poisson => {
                Self::new("M/M/1/K (exact)", |k| (rho / (1.0 + rho)).powi(k as i32 - 1))
            }
            (Service::Deterministic, _) if is_poisson => {
                Self::new("M/D/1/K (approximation)", |k| deterministic(rho, 0.0, k))
            }
            (Service::Deterministic, Some((source, Pacing::Poisson { min_gap }))) if source.is_steady() => {
                let gap = min_gap * buffer.capacity;
                Self::new("minimum gap (approximation)", |k| deterministic(1.0 / (1.0 / rho - gap), gap, k))
            }
            // Chapter 6 weights each rate by its share of the time.
            (Service::Deterministic, Some((source, Pacing::Poisson { .. }))) => {
                Self::new("switched Poisson (approximation)", |k| {
                    let states =
                        || source.chain.rates.iter().zip(&source.chain.stationary).filter(|(rate, _)| **rate > 0.0);
                    states().map(|(rate, p)| p * deterministic(rate / buffer.capacity, 0.0, k)).sum::<f64>()
                        / states().map(|(_, p)| p).sum::<f64>()
                })
            }
            _ => return None,
        })
    }

    fn new(method: &'static str, at_least: impl Fn(usize) -> f64) -> Self {
        Self { at_least: (1..=LONGEST).map(at_least).take_while(|&p| p > 1e-18).collect(), method }
    }

    pub fn mean(&self) -> f64 {
        self.at_least.iter().sum()
    }

    pub fn variance(&self) -> f64 {
        (1..).zip(&self.at_least).map(|(k, p)| f64::from(2 * k - 1) * p).sum::<f64>() - self.mean().powi(2)
    }
}

/// Equations (19) and (27), in units of the service time: k arrivals come before the end of a service that is
/// uniformly far along. The integral is E(N − k)⁺, for N Poisson over what k gaps leave of the service.
fn deterministic(rate: f64, gap: f64, k: usize) -> f64 {
    let before_service = |k: usize| CountLaw::poisson(rate * (1.0 - k as f64 * gap).max(0.0)).excess_over(k);
    if k == 1 { 1.0 } else { (before_service(k) / before_service(1)).max(0.0) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::traffic::Source;

    fn law(service: Service, rho: f64) -> RunLaw {
        let mix = Mix { sources: &[Source::poisson(rho, 0.0).unwrap()], calls: &[1] };
        RunLaw::predict(&Buffer { capacity: 1.0, size: 5.0, servers: 1 }, service, &mix).unwrap()
    }

    #[test]
    fn moments_are_those_of_equations_7_8_21_and_22() {
        for rho in [0.4f64, 0.9] {
            let (markov, fixed, e) = (law(Service::Exponential, rho), law(Service::Deterministic, rho), rho.exp());
            assert!((markov.mean() - 1.0 - rho).abs() < 1e-12 && (markov.variance() - rho * (1.0 + rho)).abs() < 1e-12);
            assert!((fixed.mean() - rho * rho / (2.0 * (rho + 1.0 / e - 1.0))).abs() < 1e-12);
            let variance = e * rho * rho * (6.0 - 6.0 * e + 4.0 * rho + 2.0 * e * rho + e * rho * rho)
                / (12.0 * (1.0 - e + e * rho).powi(2));
            assert!((fixed.variance() - variance).abs() < 1e-10);
        }
    }
}
