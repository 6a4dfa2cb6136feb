//! The Markov chain that sets a source's rate.

use nalgebra::{DMatrix, DVector};

/// An irreducible continuous-time chain with a cell rate in each state.
#[derive(Clone, Debug)]
pub struct Chain {
    pub rates: Vec<f64>,
    pub generator: DMatrix<f64>,
    pub stationary: Vec<f64>,
}

impl Chain {
    pub fn constant(rate: f64) -> Self {
        Self { rates: vec![rate], generator: DMatrix::zeros(1, 1), stationary: vec![1.0] }
    }

    /// State 0 is the silence, left at rate θ; state 1 is the burst, left at rate β.
    pub fn two_state(low: f64, peak: f64, theta: f64, beta: f64) -> Self {
        Self {
            rates: vec![low, peak],
            generator: DMatrix::from_row_slice(2, 2, &[-theta, theta, beta, -beta]),
            stationary: vec![beta / (beta + theta), theta / (beta + theta)],
        }
    }

    /// It draws a rate from the `law` so many times a second.
    pub fn redrawn(law: &[(f64, f64)], draws: f64) -> Self {
        let (rates, stationary): (Vec<f64>, Vec<f64>) = law.iter().copied().unzip();
        let generator = DMatrix::from_fn(law.len(), law.len(), |i, j| draws * (stationary[j] - f64::from(i == j)));
        Self { rates, generator, stationary }
    }

    /// The share of such a chain's variance that is left in its mean over a time of so many draws.
    pub fn variance_kept(draws: f64) -> f64 {
        2.0 * (draws + (-draws).exp_m1()) / (draws * draws)
    }

    pub fn new(rates: Vec<f64>, rows: &[Vec<f64>]) -> Result<Self, String> {
        let n = rates.len();
        if n == 0 || rows.len() != n || rows.iter().any(|row| row.len() != n) {
            return Err(format!("the generator must be square, with a row for each of the {n} rates"));
        }
        let mut generator = DMatrix::from_fn(n, n, |i, j| if i == j { 0.0 } else { rows[i][j] });
        for (i, row) in rows.iter().enumerate() {
            if generator.row(i).iter().any(|&q| q != 0.0 && !(1e-12..=1e12).contains(&q)) {
                return Err(format!("row {} of the generator has a rate that is negative or out of range", i + 1));
            }
            let leaving = generator.row(i).sum();
            if (leaving + row[i]).abs() > 1e-6 * leaving {
                return Err(format!("row {} of the generator sums to {}, not to zero", i + 1, leaving + row[i]));
            }
            generator[(i, i)] = -leaving;
        }
        let stationary = stationary_law(generator.clone())
            .ok_or("the generator is reducible: every state must be reachable from every other")?;
        Ok(Self { rates, generator, stationary })
    }

    pub fn states(&self) -> usize {
        self.rates.len()
    }

    pub fn mean(&self) -> f64 {
        self.rates.iter().zip(&self.stationary).map(|(r, p)| r * p).sum()
    }

    pub fn variance(&self) -> f64 {
        let mean = self.mean();
        self.rates.iter().zip(&self.stationary).map(|(r, p)| (r - mean).powi(2) * p).sum()
    }

    /// The long-run variance of the fluid sent in a second, from the deviation matrix.
    pub fn long_run_variance(&self) -> f64 {
        let (n, mean) = (self.states(), self.mean());
        let deviation = DVector::from_fn(n, |i, _| self.rates[i] - mean);
        let fundamental = DMatrix::from_fn(n, n, |i, j| self.stationary[j] - self.generator[(i, j)]);
        let solve = fundamental.lu().solve(&deviation);
        solve.map_or(0.0, |y| 2.0 * (0..n).map(|i| self.stationary[i] * deviation[i] * y[i]).sum::<f64>())
    }

    /// The rate from `i` to `j` when time runs backwards.
    pub fn reversed(&self, i: usize, j: usize) -> f64 {
        self.stationary[j] * self.generator[(j, i)] / self.stationary[i]
    }

    pub fn is_reversible(&self) -> bool {
        let same = |i, j| (self.reversed(i, j) - self.generator[(i, j)]).abs() <= 1e-9 * self.generator[(i, j)];
        (0..self.states()).all(|i| (0..self.states()).all(|j| i == j || same(i, j)))
    }

    /// ln E exp(θ × (the rate averaged over `time` − its mean)). With a time of 0, that of the rate at one moment.
    pub fn cumulant(&self, theta: f64, time: f64) -> f64 {
        let (n, mean) = (self.states(), self.mean());
        let tilts = || self.rates.iter().map(|rate| theta * (rate - mean));
        if n == 1 {
            0.0
        } else if time == 0.0 {
            super::cumulants::of_law(tilts().zip(self.stationary.iter().copied()))
        } else if let ([low, high], [off, on]) = (&self.rates[..], &self.stationary[..]) {
            // From the two eigenvalues of the tilted generator, of which `upper` is the larger.
            let (swing, switches) = (theta * (high - low), -time * self.generator.trace());
            let (b, v) = (switches - swing * (off - on), swing * swing * on * off);
            let gap = (b * b + 4.0 * v).sqrt();
            let upper = if b > 0.0 { 2.0 * v / (b + gap) } else { (gap - b) / 2.0 };
            upper + (upper / gap * (-gap).exp_m1()).ln_1p()
        } else {
            let tilted = &self.generator * time + DMatrix::from_diagonal(&DVector::from_iterator(n, tilts()));
            let (power, ln_scale) = exponential(tilted);
            ln_scale + power.column_sum().iter().zip(&self.stationary).map(|(sum, p)| sum * p).sum::<f64>().ln()
        }
    }

    /// E exp(θ × the rate averaged over the last `time`) given the present state, for each state, up to a factor.
    pub fn tilted_past(&self, theta: f64, time: f64) -> Vec<f64> {
        let tilted = DMatrix::from_fn(self.states(), self.states(), |i, j| {
            self.reversed(i, j) * time + if i == j { theta * self.rates[i] } else { 0.0 }
        });
        let sums = exponential(tilted).0.column_sum();
        sums.iter().map(|sum| sum / sums.max()).collect()
    }

    /// e(z): the largest eigenvalue of diag(rates) + generator/z.
    pub fn effective_bandwidth(&self, z: f64) -> f64 {
        match self.rates[..] {
            [rate] => rate,
            [low, peak] if low <= peak => {
                let (theta, beta, swing) = (self.generator[(0, 1)], self.generator[(1, 0)], peak - low);
                let (b, c) = (swing - (beta + theta) / z, swing * theta / z);
                let root = (b * b + 4.0 * c).sqrt();
                low + if b > 0.0 { (b + root) / 2.0 } else { 2.0 * c / (root - b) }
            }
            _ => self.perron(z).0,
        }
    }

    /// e(z) and its positive eigenvector for the time-reversed chain, by Noda's inverse iteration, which converges
    /// where a general eigenvalue routine may not.
    pub fn perron(&self, z: f64) -> (f64, Vec<f64>) {
        let n = self.states();
        let matrix = DMatrix::from_fn(n, n, |i, j| self.reversed(i, j) / z + if i == j { self.rates[i] } else { 0.0 });
        let mut vector = DVector::from_element(n, 1.0);
        let mut above = self.rates.iter().fold(0.0, |a: f64, &b| a.max(b));
        for _ in 0..100 {
            let shifted = DMatrix::identity(n, n) * above - &matrix;
            let next = shifted.lu().solve(&vector).filter(|y| y.iter().all(|&v| v > 0.0 && v.is_finite()));
            let Some(next) = next else { break };
            let step = vector.component_div(&next).min();
            above -= step;
            vector = &next / next.max();
            if step <= 1e-14 * above {
                break;
            }
        }
        (above.max(self.mean()), vector.data.into())
    }
}

/// exp of a matrix that is negative only on its diagonal, as a matrix and the logarithm of a factor, by scaling and
/// squaring. Every term is positive, so nothing cancels or overflows.
fn exponential(matrix: DMatrix<f64>) -> (DMatrix<f64>, f64) {
    let (identity, shift) = (DMatrix::identity(matrix.nrows(), matrix.nrows()), matrix.diagonal().min());
    let positive = matrix - &identity * shift;
    let squarings = (4.0 * positive.column_sum().max()).log2().ceil().clamp(0.0, 200.0) as i32;
    let small = positive / 2f64.powi(squarings);
    let mut power = (1..=12).rev().fold(identity.clone(), |sum, term| &identity + &small * sum / f64::from(term));
    let mut ln_scale = shift / 2f64.powi(squarings);
    for _ in 0..squarings {
        power = &power * &power;
        let largest = power.max();
        (power, ln_scale) = (power / largest, 2.0 * ln_scale + largest.ln());
    }
    (power, ln_scale)
}

/// The Grassmann-Taksar-Heyman elimination, which never subtracts. `None` if the chain is reducible.
fn stationary_law(mut q: DMatrix<f64>) -> Option<Vec<f64>> {
    let n = q.nrows();
    for k in (1..n).rev() {
        let down: f64 = (0..k).map(|j| q[(k, j)]).sum();
        for i in 0..k {
            q[(i, k)] /= down;
            for j in 0..k {
                q[(i, j)] += q[(i, k)] * q[(k, j)];
            }
        }
    }
    let mut law = vec![1.0];
    for k in 1..n {
        law.push((0..k).map(|i| law[i] * q[(i, k)]).sum());
    }
    let total: f64 = law.iter().sum();
    law.iter().map(|p| Some(p / total).filter(|&p| p > 0.0)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_states_that_are_two_on_off_sources() {
        let one = Chain::two_state(0.0, 100.0, 3.0, 7.0);
        let rows = [vec![-6.0, 6.0, 0.0], vec![7.0, -10.0, 3.0], vec![0.0, 14.0, -14.0]];
        let two = Chain::new(vec![0.0, 100.0, 200.0], &rows).unwrap();
        assert!(two.is_reversible());
        assert!((two.long_run_variance() - 2.0 * (2.0 * 0.21 * 1e4 / 10.0)).abs() < 1e-9);
        for (theta, time) in [(1e-4, 0.0), (0.05, 0.0), (0.05, 1e-9), (0.01, 0.1), (0.5, 30.0), (-0.02, 2.0)] {
            assert!((two.cumulant(theta, time) / one.cumulant(theta, time) - 2.0).abs() < 1e-7, "{theta} {time}");
        }
        assert!((one.cumulant(0.05, 1e-9) / one.cumulant(0.05, 0.0) - 1.0).abs() < 1e-7);
        for z in [1e-6, 0.01, 0.3, 50.0, 1e6] {
            assert!((two.effective_bandwidth(z) / one.effective_bandwidth(z) - 2.0).abs() < 1e-7, "{z}");
        }
    }

    #[test]
    fn bad_generators_are_refused() {
        let refusal = |rows: [[f64; 2]; 2]| Chain::new(vec![0.0, 1.0], &rows.map(Vec::from)).unwrap_err();
        assert!(refusal([[-1.0, 2.0], [1.0, -1.0]]).contains("not to zero"));
        assert!(refusal([[0.0, 0.0], [1.0, -1.0]]).contains("reducible"));
        assert!(refusal([[-1.0, 1.0], [0.0, 0.0]]).contains("reducible"));
        assert!(refusal([[1.0, -1.0], [1.0, -1.0]]).contains("negative"));
    }
}
