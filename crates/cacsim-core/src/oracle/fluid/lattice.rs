//! Walks shared among neighbouring mixes. The true loss changes by a factor with every call, but its ratio to the
//! many-sources estimate hardly changes, so admission measures that ratio only at the mixes of a coarse lattice.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::importance_sampling::Measure;
use super::solver::{is_solvable, with_effort};
use crate::numeric::Seed;
use crate::oracle::loss::{Loss, Method};
use crate::oracle::many_sources::ManySources;
use crate::oracle::{Buffer, Mix, TrueLoss};
use crate::units::fits;

/// The most that the ratio is taken to change between a mix and its lattice point.
pub const DRIFT: f64 = 1.06;
const MOST_POINTS: usize = 100_000;

/// The ratios at a lattice point, or `None` if they are not to be relied on.
type Ratios = Option<Arc<TrueLoss>>;

#[derive(Default)]
pub struct Lattice(Mutex<FxHashMap<(u64, Vec<u32>), Ratios>>);

impl Lattice {
    /// `None` where the mix is better solved or walked for itself.
    pub fn loss(&self, buffer: &Buffer, mix: &Mix, effort: usize) -> Option<TrueLoss> {
        let calls: Vec<u32> = mix.calls.iter().copied().map(nearest).collect();
        let point = Mix { calls: &calls, ..*mix };
        let is_plain = |mix: &Mix| !fits(mix.peak(), 1.5 * buffer.capacity) && !mix.overloads(0.95 * buffer.capacity);
        (mix.classes().count() > 1 && !mix.has_recording() && !is_solvable(mix) && is_plain(mix) && is_plain(&point))
            .then_some(())?;
        let chains =
            mix.sources.iter().flat_map(|source| source.chain.rates.iter().chain(source.chain.generator.iter()));
        let setting = chains
            .chain([&buffer.capacity, &buffer.size])
            .fold(Seed(effort as u64), |seed, value| seed.with(value.to_bits()));
        let (key, lock) = ((setting.0, calls.clone()), || self.0.lock().unwrap_or_else(PoisonError::into_inner));
        let known = lock().get(&key).cloned();
        let ratios = known.unwrap_or_else(|| {
            let (ratios, mut all) = (ratios(buffer, &point, effort), lock());
            if all.len() >= MOST_POINTS {
                all.clear();
            }
            all.entry(key).or_insert(ratios).clone()
        })?;
        let (estimate, drift) = (ManySources::of(buffer, mix), if calls == mix.calls { 1.0 } else { DRIFT });
        let scale = |ratio: &Loss, share: f64| {
            Loss { error: ratio.error, ..Loss::within_factor(ratio.value, drift) }.times(share * estimate.loss())
        };
        let by_class =
            ratios.by_class.iter().zip(estimate.shares(mix)).map(|(ratio, share)| scale(ratio, share)).collect();
        Some(TrueLoss { overall: scale(&ratios.overall, 1.0), by_class, methods: ratios.methods })
    }
}

/// Within a sixth of the calls.
fn nearest(calls: u32) -> u32 {
    let step = 1 << (calls / 3).max(1).ilog2();
    (calls + step / 2) / step * step
}

fn ratios(buffer: &Buffer, mix: &Mix, effort: usize) -> Ratios {
    let (truth, estimate) = (with_effort(Measure::Loss, buffer, mix, effort), ManySources::of(buffer, mix));
    let ratio = |(own, share): (&Loss, f64)| own.times(if share > 0.0 { 1.0 / (share * estimate.loss()) } else { 0.0 });
    let (overall, by_class) =
        (ratio((&truth.overall, 1.0)), truth.by_class.iter().zip(estimate.shares(mix)).map(ratio).collect());
    (truth.methods == Method::Walks.into() && (0.5..2.0).contains(&overall.value))
        .then(|| Arc::new(TrueLoss { overall, by_class, ..truth }))
}
