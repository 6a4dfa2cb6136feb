//! The stationary law of a mix's rate, by convolution.

use statrs::function::erf::erfc;

use super::Mix;
use crate::numeric::{CountLaw, root};
use crate::traffic::Chain;
use crate::units::RATE_TOLERANCE;

/// The most atoms that a law keeps. Past it, near ones merge at the highest of their rates, which errs on the safe side.
const GRID: usize = 8192;
/// Low rates this unlikely cannot show in an upper tail.
const NEGLIGIBLE_BELOW: f64 = 1e-25;
const NEGLIGIBLE_ABOVE: f64 = 1e-200;

/// (rate, probability)
type Atoms = Vec<(f64, f64)>;

/// How a mix's rate exceeds a capacity.
pub struct Overflow {
    /// Pr(rate > c)
    pub probability: f64,
    /// E(rate − c)⁺
    pub excess: f64,
}

impl Overflow {
    pub fn of(mix: &Mix, capacity: f64) -> Self {
        let mut laws: Vec<Atoms> = mix.classes().map(|(source, calls)| class_law(&source.chain, calls, GRID)).collect();
        laws.sort_by_key(Vec::len);
        // The largest law is not convolved but looked up, by its tail sums.
        let last = laws.pop().unwrap_or_default();
        let mut tails = vec![(0.0, 0.0); last.len()];
        let (mut mass, mut excess, mut above) = (0.0, 0.0, 0.0);
        for (tail, &(rate, probability)) in tails.iter_mut().zip(&last).rev() {
            excess += mass * (above - rate);
            mass += probability;
            (*tail, above) = ((mass, excess), rate);
        }
        let outer = laws.pop().unwrap_or_else(certainly_zero);
        let inner = laws.iter().fold(certainly_zero(), |sum, law| convolve(&sum, law, GRID));
        let mut overflow = Self { probability: 0.0, excess: 0.0 };
        let threshold = capacity * (1.0 + RATE_TOLERANCE);
        let mut add = |first: f64, weight: f64, rest: &Atoms| {
            let mut from = last.len();
            for &(rate, probability) in rest {
                while from > 0 && first + rate + last[from - 1].0 > threshold {
                    from -= 1;
                }
                if let Some((mass, excess)) = tails.get(from) {
                    overflow.probability += weight * probability * mass;
                    overflow.excess +=
                        weight * probability * (excess + mass * (first + rate + last[from].0 - capacity));
                }
            }
        };
        inner.iter().for_each(|&(rate, probability)| add(rate, probability, &outer));
        overflow
    }

    /// The same, but by a saddle point where convolving would be slow.
    pub fn quickly(mix: &Mix, capacity: f64) -> Self {
        const MOST_WORK: f64 = 2e4;
        let atoms = |(source, calls): (&crate::traffic::Source, u32)| {
            let counts = f64::from(calls).min(15.0 * f64::from(calls).sqrt());
            (1..source.chain.states()).map(|state| 1.0 + counts / state as f64).product::<f64>()
        };
        let sizes: Vec<f64> = mix.classes().map(atoms).collect();
        let is_binomial = mix.classes().all(|(source, _)| source.chain.states() <= 2);
        let largest = sizes.iter().copied().fold(1.0, f64::max);
        let work = sizes.iter().product::<f64>() / largest * if is_binomial { 1.0 } else { largest * largest };
        if work <= MOST_WORK { Self::of(mix, capacity) } else { Self::by_saddle_point(mix, capacity) }
    }

    /// From Lugannani and Rice, "Saddle Point Approximation for the Distribution of the Sum of Independent Random
    /// Variables", and its integral for the excess.
    fn by_saddle_point(mix: &Mix, capacity: f64) -> Self {
        let (spare, deviation) = (capacity - mix.mean(), mix.variance().sqrt());
        let normal = |x: f64| (erfc(x / 2f64.sqrt()) / 2.0, (-x * x / 2.0).exp() / std::f64::consts::TAU.sqrt());
        if spare < 0.01 * deviation {
            let (tail, density) = normal(spare / deviation);
            return Self { probability: tail, excess: deviation * density - spare * tail };
        }
        let moment = |theta: f64, which: usize| mix.sum(|source| tilted(&source.chain, theta)[which]);
        let theta = root(|ln| moment(ln.exp(), 0) - capacity, (spare / mix.variance()).ln(), 50.0).exp();
        if theta.is_infinite() {
            return Self { probability: 0.0, excess: 0.0 };
        }
        let w = (2.0 * (theta * spare - mix.sum(|source| source.chain.cumulant(theta, 0.0)))).sqrt();
        let (u, (tail, density)) = (theta * moment(theta, 1).sqrt(), normal(w));
        Self {
            probability: (tail + density * (1.0 / u - 1.0 / w)).max(0.0),
            excess: (density * (1.0 / (theta * u) - spare / w.powi(3)) - spare * (tail - density / w)).max(0.0),
        }
    }
}

/// The mean and the variance of a source's rate, with each state's odds multiplied by exp(θ × its rate).
fn tilted(chain: &Chain, theta: f64) -> [f64; 2] {
    let top = chain.rates.iter().copied().fold(0.0, f64::max);
    let sums = chain.rates.iter().zip(&chain.stationary).fold([0.0; 3], |sums, (rate, p)| {
        let (weight, below) = (p * (theta * (rate - top)).exp(), top - rate);
        [sums[0] + weight, sums[1] + weight * below, sums[2] + weight * below * below]
    });
    let below = sums[1] / sums[0];
    [top - below, sums[2] / sums[0] - below * below]
}

/// The law of the rate of some classes, in rising order and with at most `grid` atoms.
pub fn law<'a>(classes: impl Iterator<Item = (&'a Chain, u32)>, grid: usize) -> Atoms {
    classes.fold(certainly_zero(), |sum, (chain, calls)| convolve(&sum, &class_law(chain, calls, grid), grid))
}

fn certainly_zero() -> Atoms {
    vec![(0.0, 1.0)]
}

/// The law of the rate of `calls` sources, in rising order of rate.
fn class_law(chain: &Chain, calls: u32, grid: usize) -> Atoms {
    if let [low, peak] = chain.rates[..]
        && low < peak
    {
        let rate = |on: usize| f64::from(calls) * low + on as f64 * (peak - low);
        let law = CountLaw::binomial(calls, chain.stationary[1]);
        let atoms: Atoms =
            law.terms().skip_while(|&(_, p)| p < NEGLIGIBLE_BELOW).map(|(on, p)| (rate(on), p)).collect();
        return if atoms.len() > grid { convolve(&atoms, &certainly_zero(), grid) } else { atoms };
    }
    if let [rate] = chain.rates[..] {
        return vec![(f64::from(calls) * rate, 1.0)];
    }
    let mut one: Atoms = chain.rates.iter().copied().zip(chain.stationary.iter().copied()).collect();
    one.sort_by(|a, b| a.0.total_cmp(&b.0));
    (0..=calls.ilog2()).rev().fold(certainly_zero(), |half, bit| {
        let twice = convolve(&half, &half, grid);
        if calls >> bit & 1 == 1 { convolve(&twice, &one, grid) } else { twice }
    })
}

fn convolve(a: &Atoms, b: &Atoms, grid: usize) -> Atoms {
    let sums = a.iter().flat_map(|x| b.iter().map(move |y| (x.0 + y.0, x.1 * y.1)));
    let mut atoms: Atoms;
    if a.len() * b.len() <= grid {
        atoms = sums.collect();
        atoms.sort_by(|x, y| x.0.total_cmp(&y.0));
    } else {
        let (lowest, highest) = (a[0].0 + b[0].0, a[a.len() - 1].0 + b[b.len() - 1].0);
        let scale = (grid - 1) as f64 / (highest - lowest);
        atoms = vec![(0.0, 0.0); grid];
        sums.for_each(|(rate, probability)| {
            let bin = &mut atoms[(((rate - lowest) * scale) as usize).min(grid - 1)];
            *bin = (bin.0.max(rate), bin.1 + probability);
        });
    }
    atoms.retain(|atom| atom.1 > NEGLIGIBLE_ABOVE);
    atoms.dedup_by(|next, kept| {
        let same = next.0 - kept.0 <= 1e-12 * next.0;
        if same {
            kept.1 += next.1;
        }
        same
    });
    let first = atoms.iter().position(|atom| atom.1 >= NEGLIGIBLE_BELOW).unwrap_or(0);
    atoms.split_off(first)
}
