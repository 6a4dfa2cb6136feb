//! The stationary law of a mix's rate, by convolution.

use statrs::function::factorial::ln_binomial;

use super::Mix;
use super::saddle_point::SaddlePoint;
use crate::numeric::CountLaw;
use crate::traffic::{Chain, Source};
use crate::units::RATE_TOLERANCE;

/// The most atoms that a law keeps. Past it, near ones merge at the highest of their rates, which errs on the safe side.
const GRID: usize = 8192;
const MOST_WORK: f64 = 2e4;
const MANY_CALLS: u32 = 200;
/// So far below any guarantee, a rough saddle point will do.
const REMOTE: f64 = 1e-40;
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
    /// By convolving, unless that would be slow and a saddle point is as good.
    pub fn of(mix: &Mix, capacity: f64) -> Self {
        let near = (work(mix) > MOST_WORK)
            .then(|| SaddlePoint::of(mix, capacity))
            .filter(|point| point.probability < REMOTE || point.is_smooth(mix));
        near.map_or_else(|| Self::by_convolving(mix, capacity), |point| point.overflow())
    }

    /// By a saddle point wherever convolving would be slow, though with few calls it is then rough.
    pub fn quickly(mix: &Mix, capacity: f64) -> Self {
        if work(mix) > MOST_WORK {
            SaddlePoint::of(mix, capacity).overflow()
        } else {
            Self::by_convolving(mix, capacity)
        }
    }

    /// If the rate of only one class varies, between two levels and in many calls, its tail is summed without its law.
    fn of_one_binomial(mix: &Mix, capacity: f64) -> Option<Self> {
        let mut varying = mix.classes().filter(|(source, _)| source.chain.states() > 1);
        let (Source { chain, .. }, calls) = varying.next().filter(|class| class.1 >= MANY_CALLS)?;
        let (&[low, peak], None) = (&chain.rates[..], varying.next()) else { return None };
        let least = mix.sum(|source| source.chain.rates[0]);
        let (all, on) = (f64::from(calls), chain.stationary[1]);
        let first = ((capacity * (1.0 + RATE_TOLERANCE) - least) / (peak - low)).floor() + 1.0;
        (low < peak && on < 1.0 && (all * on..=all).contains(&first)).then_some(())?;
        let mut term =
            (ln_binomial(calls.into(), first as u64) + first * on.ln() + (all - first) * (-on).ln_1p()).exp();
        let (mut overflow, mut count) = (Self { probability: 0.0, excess: 0.0 }, first);
        while term > 1e-18 * overflow.probability {
            overflow.probability += term;
            overflow.excess += term * (least + count * (peak - low) - capacity);
            term *= (all - count) / (count + 1.0) * on / (1.0 - on);
            count += 1.0;
        }
        Some(overflow)
    }

    fn by_convolving(mix: &Mix, capacity: f64) -> Self {
        Self::of_one_binomial(mix, capacity).unwrap_or_else(|| Self::by_whole_laws(mix, capacity))
    }

    fn by_whole_laws(mix: &Mix, capacity: f64) -> Self {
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
}

/// About the steps that convolving takes.
fn work(mix: &Mix) -> f64 {
    let atoms = |(source, calls): (&Source, u32)| {
        let counts = f64::from(calls).min(15.0 * f64::from(calls).sqrt());
        (1..source.chain.states()).map(|state| 1.0 + counts / state as f64).product::<f64>().min(GRID as f64)
    };
    let (all, largest) =
        mix.classes().map(atoms).fold((1.0, 1f64), |(all, largest), atoms| (all * atoms, largest.max(atoms)));
    let is_binomial = mix.classes().all(|(source, _)| source.chain.states() <= 2);
    all / largest * if is_binomial { 1.0 } else { largest * largest }
}

impl SaddlePoint {
    fn overflow(&self) -> Overflow {
        Overflow { probability: self.probability, excess: self.excess }
    }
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

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::numeric::Seed;

    #[test]
    fn the_tail_of_one_large_class_is_that_of_its_whole_law() {
        let sources = [Source::on_off(1e4, 0.1, 0.3).unwrap(), Source::cbr(1544.0).unwrap()];
        for (calls, deviations) in [([200, 0], 0.3), ([900, 411], 4.0), ([20_000, 7], 6.5)] {
            let mix = Mix { sources: &sources, calls: &calls };
            let capacity = mix.mean() + deviations * mix.variance().sqrt();
            let (tail, whole) =
                (Overflow::of_one_binomial(&mix, capacity).unwrap(), Overflow::by_whole_laws(&mix, capacity));
            assert!(
                (tail.probability / whole.probability - 1.0).abs() < 1e-8
                    && (tail.excess / whole.excess - 1.0).abs() < 1e-8
            );
        }
    }

    #[test]
    fn where_the_saddle_point_is_trusted_it_is_within_two_percent() {
        let (mut rng, mut trusted) = (Seed(3).rng(), 0);
        for trial in 0..20_000 {
            let mut source = |_| {
                Source::on_off([1e3, 2e3, 5e3, 1e4, 1544.0][rng.random_range(0..5)], 0.1, rng.random_range(0.1..2.0))
                    .unwrap()
            };
            let sources = [0, 1, 2].map(&mut source);
            let calls = [0, 1, 2].map(|_| 10f64.powf(rng.random_range(0.5..2.8)) as u32);
            let mix = Mix { sources: &sources, calls: &calls };
            let spare = if trial % 2 == 0 { 0.5..7.0 } else { -0.1..0.2 };
            let capacity = mix.mean() + rng.random_range(spare) * mix.variance().sqrt();
            let point = SaddlePoint::of(&mix, capacity);
            if point.is_smooth(&mix) {
                let ratio = point.probability / Overflow::by_convolving(&mix, capacity).probability;
                assert!((ratio - 1.0).abs() < 0.02, "{ratio} for {calls:?} of {sources:?}");
                trusted += 1;
            }
        }
        assert!(trusted > 2000, "{trusted}");
    }
}
