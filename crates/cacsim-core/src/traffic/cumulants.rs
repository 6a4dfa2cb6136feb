//! A source's cumulants on a grid of tilts and times that all sources share, so that a mix's are sums of table entries.

use std::sync::{LazyLock, OnceLock};

/// Tilts run from 2⁻⁶⁰ to 2²⁰ for each cell a second, four to a doubling.
pub const TILTS: usize = 320;
/// Time 0, then from 2⁻³⁰ to 2³⁴ seconds, two to a doubling.
pub const TIMES: usize = 129;
/// Tilts are computed so many at a time, when first asked for.
const CHUNK: usize = 16;

static TILT: LazyLock<[f64; TILTS]> = LazyLock::new(|| std::array::from_fn(|index| (index as f64 / 4.0 - 60.0).exp2()));

pub fn tilt(index: usize) -> f64 {
    TILT[index]
}

/// The place of the nearest tilt on the grid.
pub fn tilt_index(tilt: f64) -> usize {
    ((4.0 * (tilt.log2() + 60.0)).round() as usize).min(TILTS - 1)
}

pub fn time(index: usize) -> f64 {
    if index == 0 { 0.0 } else { ((index - 1) as f64 / 2.0 - 30.0).exp2() }
}

/// The place of the first time on the grid that is not below this one, and not 0.
pub fn time_index(time: f64) -> usize {
    (1 + (2.0 * (time.log2() + 30.0)).ceil() as usize).min(TIMES - 1)
}

/// ln E exp(x), from the values of an x whose mean is 0, with their probabilities.
pub fn of_law(terms: impl Iterator<Item = (f64, f64)> + Clone) -> f64 {
    match terms.clone().map(|term| term.0).fold(f64::MIN, f64::max) {
        ..1.0 => terms.map(|(x, p)| p * (x.exp_m1() - x)).sum::<f64>().ln_1p(),
        top => top + terms.map(|(x, p)| p * (x - top).exp()).sum::<f64>().ln(),
    }
}

type TiltRow = [OnceLock<Box<[f64; CHUNK]>>; TILTS / CHUNK];

#[derive(Default)]
pub struct Cumulants(OnceLock<Box<[OnceLock<Box<TiltRow>>; TIMES]>>);

impl Cumulants {
    /// `compute` takes a tilt and a time, and must be the same on every call.
    #[inline]
    pub fn get(&self, tilt_index: usize, time_index: usize, compute: impl Fn(f64, f64) -> f64) -> f64 {
        let rows = self.0.get_or_init(|| Box::new([const { OnceLock::new() }; TIMES]));
        let (chunk, place) = (tilt_index / CHUNK, tilt_index % CHUNK);
        let fill = || Box::new(std::array::from_fn(|place| compute(tilt(chunk * CHUNK + place), time(time_index))));
        rows[time_index].get_or_init(Box::default)[chunk].get_or_init(fill)[place]
    }
}

impl std::fmt::Debug for Cumulants {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("..")
    }
}
