//! The stationary law of a mix's rate, by convolution.

use super::Mix;
use crate::numeric::CountLaw;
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
        let mut laws: Vec<Atoms> = mix.classes().map(|(source, calls)| class_law(&source.chain, calls)).collect();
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
        let inner = laws.iter().fold(certainly_zero(), |sum, law| convolve(&sum, law));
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
}

fn certainly_zero() -> Atoms {
    vec![(0.0, 1.0)]
}

/// The law of the rate of `calls` sources, in rising order of rate.
fn class_law(chain: &Chain, calls: u32) -> Atoms {
    if let [low, peak] = chain.rates[..]
        && low < peak
    {
        let rate = |on: usize| f64::from(calls) * low + on as f64 * (peak - low);
        let law = CountLaw::binomial(calls, chain.stationary[1]);
        let atoms: Atoms =
            law.terms().skip_while(|&(_, p)| p < NEGLIGIBLE_BELOW).map(|(on, p)| (rate(on), p)).collect();
        return if atoms.len() > GRID { convolve(&atoms, &certainly_zero()) } else { atoms };
    }
    if let [rate] = chain.rates[..] {
        return vec![(f64::from(calls) * rate, 1.0)];
    }
    let mut one: Atoms = chain.rates.iter().copied().zip(chain.stationary.iter().copied()).collect();
    one.sort_by(|a, b| a.0.total_cmp(&b.0));
    (0..=calls.ilog2()).rev().fold(certainly_zero(), |half, bit| {
        let twice = convolve(&half, &half);
        if calls >> bit & 1 == 1 { convolve(&twice, &one) } else { twice }
    })
}

fn convolve(a: &Atoms, b: &Atoms) -> Atoms {
    let sums = a.iter().flat_map(|x| b.iter().map(move |y| (x.0 + y.0, x.1 * y.1)));
    let mut atoms: Atoms;
    if a.len() * b.len() <= GRID {
        atoms = sums.collect();
        atoms.sort_by(|x, y| x.0.total_cmp(&y.0));
    } else {
        let (lowest, highest) = (a[0].0 + b[0].0, a[a.len() - 1].0 + b[b.len() - 1].0);
        let scale = (GRID - 1) as f64 / (highest - lowest);
        atoms = vec![(0.0, 0.0); GRID];
        sums.for_each(|(rate, probability)| {
            let bin = &mut atoms[(((rate - lowest) * scale) as usize).min(GRID - 1)];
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
