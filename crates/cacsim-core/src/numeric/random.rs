//! Random streams that depend on what they are for, and on nothing else.

use rand::{Rng as _, RngExt, SeedableRng};

/// A named generator, because `StdRng` and `SmallRng` may change between versions.
pub type Rng = rand_xoshiro::Xoshiro256PlusPlus;

/// A seed, from which independent ones are derived by naming their purpose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seed(pub u64);

impl Seed {
    /// SplitMix64's finaliser, twice, so that zeros and swapped parts still give unrelated seeds.
    pub fn with(self, part: u64) -> Self {
        let scramble = |x: u64| {
            let x = x.wrapping_add(0x9e37_79b9_7f4a_7c15);
            let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
            x ^ (x >> 31)
        };
        Self(scramble(scramble(self.0) ^ part))
    }

    pub fn named(self, purpose: &str) -> Self {
        purpose.bytes().fold(self, |seed, byte| seed.with(byte.into()))
    }

    pub fn rng(self) -> Rng {
        Rng::seed_from_u64(self.0)
    }
}

/// An exponential draw of mean 1.
#[inline]
pub fn exponential(rng: &mut Rng) -> f64 {
    rng.sample(rand_distr::Exp1)
}

/// Draws an index in proportion to `weights`, whose sum is `total`. For short lists that keep changing.
#[inline]
pub fn pick(weights: &[f64], total: f64, rng: &mut Rng) -> usize {
    let point = rng.random::<f64>() * total;
    let (mut sum, mut index) = (0.0, 0);
    for weight in weights {
        sum += weight;
        index += usize::from(sum <= point);
    }
    // Rounding can leave the point past the end.
    if index < weights.len() { index } else { weights.iter().rposition(|&w| w > 0.0).unwrap_or(0) }
}

/// Walker's alias method. Unlike `rand_distr`'s, a draw takes one random word and no branch.
#[derive(Clone, Debug)]
pub struct AliasTable(Vec<(u32, u32)>);

impl AliasTable {
    /// The weights must have a positive sum.
    pub fn new(weights: &[f64]) -> Self {
        let scale = weights.len() as f64 / weights.iter().sum::<f64>();
        let mut left: Vec<f64> = weights.iter().map(|w| w * scale).collect();
        let indices = 0..weights.len() as u32;
        let mut table: Vec<(u32, u32)> = indices.clone().map(|i| (0, i)).collect();
        let (mut small, mut large): (Vec<u32>, Vec<u32>) = indices.partition(|&i| left[i as usize] < 1.0);
        while let (Some(poor), Some(&rich)) = (small.pop(), large.last()) {
            table[poor as usize] = ((left[poor as usize] * 2f64.powi(32)) as u32, rich);
            left[rich as usize] -= 1.0 - left[poor as usize];
            if left[rich as usize] < 1.0 {
                small.extend(large.pop());
            }
        }
        Self(table)
    }

    #[inline]
    pub fn draw(&self, rng: &mut Rng) -> u32 {
        self.at(rng.next_u64())
    }

    /// The draw that a random word stands for.
    #[inline]
    pub fn at(&self, word: u64) -> u32 {
        let point = u128::from(word) * self.0.len() as u128;
        let column = (point >> 64) as u32;
        let (threshold, alias) = self.0[column as usize];
        std::hint::select_unpredictable(((point >> 32) as u32) < threshold, column, alias)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_follow_the_weights() {
        let weights = [0.0, 1.0, 6.0, 0.0, 2.5, 0.5];
        let (table, mut rng) = (AliasTable::new(&weights), Seed(0).rng());
        let mut seen = [[0.0; 6]; 2];
        for _ in 0..100_000 {
            seen[0][table.draw(&mut rng) as usize] += 1.0;
            seen[1][pick(&weights, 10.0, &mut rng)] += 1.0;
        }
        for (count, weight) in seen.iter().flat_map(|counts| counts.iter().zip(weights)) {
            let expected: f64 = weight * 1e4;
            assert!((count - expected).abs() <= 4.0 * expected.sqrt());
        }
    }

    #[test]
    fn swapped_parts_give_different_seeds() {
        assert_ne!(Seed(1).with(2), Seed(2).with(1));
        assert_ne!(Seed(0).with(1).with(2), Seed(0).with(2).with(1));
    }
}
