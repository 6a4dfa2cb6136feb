//! The spectral solution of the fluid buffer (Anick, Mitra and Sondhi; Mitra), for reversible sources.
//!
//! With G(x) = π − Pr(content ≤ x, state) and u = G/√π, the balance equations are D u′ = −L Lᵀ u, where D holds the
//! drifts and L is the Cholesky factor of the symmetrised generator. So the modes come from the symmetric matrix
//! Lᵀ D⁻¹ L, and solving for G, not for the distribution itself, keeps small losses from cancelling.

use nalgebra::{DMatrix, DVector};
use rustc_hash::FxHashMap;
use statrs::function::factorial::ln_factorial;

use super::importance_sampling::Measure;
use crate::oracle::loss::{Loss, Method, TrueLoss};
use crate::oracle::{Buffer, Mix};
use crate::traffic::Chain;

/// A drift below this share of the capacity is none. Smaller ones would spoil the eigenvalues.
const NO_DRIFT: f64 = 1e-7;

/// How many sources of each class are in each of its states.
struct Occupancy {
    counts: Vec<Vec<u32>>,
    drift: f64,
    root_probability: f64,
}

/// `None` if the mix has more than `most_states` states or is not reversible.
pub fn solve(measure: Measure, buffer: &Buffer, mix: &Mix, most_states: usize) -> Option<TrueLoss> {
    // At λ = c two modes coincide; the loss is continuous there.
    let balanced = (buffer.capacity - mix.mean()).abs() < 3.0 * NO_DRIFT * buffer.capacity;
    let capacity = if balanced { mix.mean() * (1.0 + 3.0 * NO_DRIFT) } else { buffer.capacity };
    let mut states = enumerate(mix, capacity, most_states)?;
    states.sort_by_key(|state| state.drift != 0.0);
    let still = states.iter().filter(|state| state.drift == 0.0).count();
    let factor = cholesky(generator(mix, &states));
    let at_b = departure_at_full(measure, buffer.size, &states[still..], &factor)?;
    let mut loss = 0.0;
    let mut by_class = vec![0.0; mix.calls.len()];
    if measure == Measure::Tail {
        // A state without drift follows the others at once: (Lᵀu)ₖ = 0.
        let mut u = at_b.insert_rows(0, still, 0.0);
        for k in (0..still).rev() {
            u[k] = -factor.column(k).dot(&u) / factor[(k, k)];
        }
        loss = states.iter().zip(&u).map(|(state, u)| state.root_probability * u).sum();
    } else {
        for (state, u) in states[still..].iter().zip(&at_b).filter(|(state, _)| state.drift > 0.0) {
            let lost = state.drift * state.root_probability * u;
            loss += lost / mix.mean();
            for (class, source) in mix.sources.iter().enumerate().filter(|&(class, _)| mix.calls[class] > 0) {
                let share = rate(&source.chain, &state.counts[class]) / (state.drift + capacity);
                by_class[class] += lost * share / (f64::from(mix.calls[class]) * source.mean());
            }
        }
    }
    let (overall, by_class) =
        (Loss::sampled(loss, 0.0), by_class.into_iter().map(|own| Loss::sampled(own, 0.0)).collect());
    (0.0..=1.0).contains(&loss).then_some(TrueLoss { overall, by_class, methods: Method::Eigenvectors.into() })
}

fn rate(chain: &Chain, counts: &[u32]) -> f64 {
    chain.rates.iter().zip(counts).map(|(rate, &count)| rate * f64::from(count)).sum()
}

fn enumerate(mix: &Mix, capacity: f64, most_states: usize) -> Option<Vec<Occupancy>> {
    let ways = |calls: u32, states: usize| (1..states).map(|i| 1.0 + f64::from(calls) / i as f64).product::<f64>();
    let count: f64 = mix.classes().map(|(source, calls)| ways(calls, source.chain.states())).product();
    if count.round() > most_states as f64 || !mix.classes().all(|(source, _)| source.chain.is_reversible()) {
        return None;
    }
    let mut all: Vec<Vec<Vec<u32>>> = vec![vec![]];
    for (source, &calls) in mix.sources.iter().zip(mix.calls) {
        let splits = splits(calls, source.chain.states());
        all = all
            .iter()
            .flat_map(|head| splits.iter().map(|split| [head, std::slice::from_ref(split)].concat()))
            .collect();
    }
    let state = |counts: Vec<Vec<u32>>| {
        let (mut drift, mut ln_probability) = (-capacity, 0.0);
        for ((source, &calls), counts) in mix.sources.iter().zip(mix.calls).zip(&counts) {
            let term = |(&n, p): (&u32, &f64)| f64::from(n) * p.ln() - ln_factorial(n.into());
            drift += rate(&source.chain, counts);
            ln_probability +=
                ln_factorial(calls.into()) + counts.iter().zip(&source.chain.stationary).map(term).sum::<f64>();
        }
        let drift = if drift.abs() < NO_DRIFT * capacity { 0.0 } else { drift };
        Occupancy { counts, drift, root_probability: (ln_probability / 2.0).exp() }
    };
    Some(all.into_iter().map(state).collect())
}

/// Every way to put `calls` sources into `states` states.
fn splits(calls: u32, states: usize) -> Vec<Vec<u32>> {
    if states == 1 {
        return vec![vec![calls]];
    }
    (0..=calls)
        .flat_map(|n| splits(calls - n, states - 1).into_iter().map(move |rest| [rest, vec![n]].concat()))
        .collect()
}

/// The rates between states; the diagonal is left at zero.
fn generator(mix: &Mix, states: &[Occupancy]) -> DMatrix<f64> {
    let index: FxHashMap<_, _> = states.iter().enumerate().map(|(i, state)| (&state.counts, i)).collect();
    let mut rates = DMatrix::zeros(states.len(), states.len());
    for (from, state) in states.iter().enumerate() {
        for (class, counts) in state.counts.iter().enumerate() {
            for (i, &count) in counts.iter().enumerate().filter(|&(_, &count)| count > 0) {
                for j in (0..counts.len()).filter(|&j| j != i) {
                    let mut next = state.counts.clone();
                    next[class][i] -= 1;
                    next[class][j] += 1;
                    rates[(from, index[&next])] = f64::from(count) * mix.sources[class].chain.generator[(i, j)];
                }
            }
        }
    }
    rates
}

/// L, by censoring the chain one state at a time, which never subtracts. Its last column is zero and is left off.
fn cholesky(mut rates: DMatrix<f64>) -> DMatrix<f64> {
    let n = rates.nrows();
    let mut factor = DMatrix::zeros(n, n - 1);
    for k in 0..n - 1 {
        let neighbours: Vec<usize> = (k + 1..n).filter(|&j| rates[(k, j)] > 0.0).collect();
        let leaving: f64 = neighbours.iter().map(|&j| rates[(k, j)]).sum();
        factor[(k, k)] = leaving.sqrt();
        for &j in &neighbours {
            let chance = rates[(k, j)] / leaving;
            factor[(j, k)] = -(chance * rates[(j, k)]).sqrt();
            for &i in &neighbours {
                rates[(i, j)] += rates[(i, k)] * chance;
            }
        }
    }
    factor
}

/// u(B) in the `moving` states, which are the last rows of `factor`.
fn departure_at_full(measure: Measure, size: f64, moving: &[Occupancy], factor: &DMatrix<f64>) -> Option<DVector<f64>> {
    let (n, still) = (moving.len(), factor.nrows() - moving.len());
    let rising: Vec<usize> = (0..n).filter(|&i| moving[i].drift > 0.0).collect();
    if rising.is_empty() || rising.len() == n {
        return None;
    }
    let l = factor.view((still, still), (n, n - 1));
    let scaled = DMatrix::from_fn(n, n - 1, |i, k| l[(i, k)] / moving[i].drift);
    let symmetric = l.transpose() * &scaled;
    let eigen =
        symmetric.iter().all(|x| x.is_finite()).then(|| symmetric.try_symmetric_eigen(f64::EPSILON, 100 * n))??;
    let shapes = scaled * eigen.eigenvectors;
    let mut modes: Vec<(f64, DVector<f64>)> =
        eigen.eigenvalues.iter().zip(shapes.column_iter()).map(|(value, shape)| (-value, shape.normalize())).collect();
    modes.push((0.0, DVector::from_fn(n, |i, _| moving[i].root_probability)));
    // Decaying modes and rising states come first, so that pivoting does not mix large terms into tiny ones.
    modes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut rows = rising.clone();
    match measure {
        Measure::Loss => rows.extend((0..n).filter(|&i| moving[i].drift < 0.0)),
        Measure::Tail => modes.truncate(rising.len()),
    }
    // A growing mode is scaled by exp(−zB).
    let term = |i: usize, k: usize, x: f64| {
        let (z, shape) = &modes[k];
        shape[i] * (z * if *z > 0.0 { x - size } else { x }).exp()
    };
    // While it fills the buffer is not empty: G(0) = π. While it drains it is not full: G(B) = 0.
    let conditions =
        DMatrix::from_fn(rows.len(), rows.len(), |r, k| term(rows[r], k, if r < rising.len() { 0.0 } else { size }));
    let wanted =
        DVector::from_fn(rows.len(), |r, _| if r < rising.len() { moving[rows[r]].root_probability } else { 0.0 });
    let weights = conditions.lu().solve(&wanted)?;
    Some(DVector::from_fn(n, |i, _| weights.iter().enumerate().map(|(k, weight)| weight * term(i, k, size)).sum()))
}
