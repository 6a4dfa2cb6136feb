//! The exponent of the many-sources asymptotic, from Courcoubetis and Weber, "Buffer Overflow Asymptotics for a Buffer
//! Handling Many Traffic Sources": I(B) = min over t of max over s of s(B + ct) − Σ Λ(s, t).
//!
//! Here the tilt is θ = st, and Λ is taken about the mean, so the inner expression is θ(B/t + c − λ) − Σ Λ.

use super::{Buffer, Mix};
use crate::numeric::last_true;
use crate::traffic::cumulants::{self, TILTS, TIMES};

/// The first look at times is at every fourth one of the grid.
const STRIDE: usize = 4;

/// The likeliest way to overflow.
#[derive(Clone, Copy, Debug)]
pub struct Saddle {
    pub exponent: f64,
    /// θ
    pub tilt: f64,
    /// How long the buffer takes to fill.
    pub time: f64,
}

impl Saddle {
    /// Of the fluid, where λ < c < P.
    pub fn of(buffer: &Buffer, mix: &Mix) -> Self {
        let cumulant = |tilt, time| mix.sum(|source| source.cumulant(tilt, time));
        if buffer.size == 0.0 {
            let guess = cumulants::tilt_index((buffer.capacity - mix.mean()) / mix.variance());
            let (exponent, tilt) = best_tilt(buffer.capacity - mix.mean(), guess, |tilt| cumulant(tilt, 0));
            return Self { exponent, tilt: cumulants::tilt(tilt), time: 0.0 };
        }
        Self::search(buffer, mix, buffer.size / (mix.peak() - buffer.capacity), cumulant)
    }

    /// Over the times from `shortest` on. `cumulant` gives Σ Λ at a point of the grid.
    pub fn search(buffer: &Buffer, mix: &Mix, shortest: f64, cumulant: impl Fn(usize, usize) -> f64) -> Self {
        let (first, spare) = (cumulants::time_index(shortest), buffer.capacity - mix.mean());
        let excess = |time: usize| buffer.size / cumulants::time(time) + spare;
        let at = |time: usize, guess: usize| best_tilt(excess(time), guess, |tilt| cumulant(tilt, time));
        let mut guess = cumulants::tilt_index(excess(first) / mix.variance());
        let (mut time, mut best) = (first, (f64::INFINITY, guess));
        // Sources of unlike time scales can give two dips, so the search goes well past the first.
        for next in (first..TIMES).step_by(STRIDE) {
            let found = at(next, guess);
            guess = found.1;
            if found.0 < best.0 {
                (time, best) = (next, found);
            } else if found.0 > 1.5 * best.0 + 3.0 {
                break;
            }
        }
        let look = |time: Option<usize>, guess| match time.filter(|time| (first..TIMES).contains(time)) {
            Some(time) => at(time, guess),
            None => (f64::INFINITY, guess),
        };
        let mut sides = [best; 2];
        for step in [2, 1] {
            sides = [look(time.checked_sub(step), best.1), look(Some(time + step), best.1)];
            if sides[0].0.min(sides[1].0) < best.0 {
                let is_earlier = sides[0].0 < sides[1].0;
                let (left, direction) = (best, if is_earlier { -1 } else { 1 });
                (time, best) = (time.saturating_add_signed(direction * step as isize), sides[usize::from(!is_earlier)]);
                if step == 1 {
                    sides = [left, look(time.checked_add_signed(direction), best.1)];
                }
            }
        }
        let [a, b] = sides.map(|side| side.0 - best.0);
        // A parabola through three times, unless one is so near the shortest that the exponent soars.
        let dip = if a.min(b) >= 0.0 && a + b > 0.0 && a + b < 0.5 * best.0 {
            (a - b).powi(2) / (8.0 * (a + b))
        } else {
            0.0
        };
        Self { exponent: best.0 - dip, tilt: cumulants::tilt(best.1), time: cumulants::time(time) }
    }
}

/// The most of θ × `excess` − Λ, which is concave in θ, and the nearest place on the grid. A parabola through three
/// tilts refines it, and is exact for a Gaussian rate.
fn best_tilt(excess: f64, guess: usize, cumulant: impl Fn(usize) -> f64) -> (f64, usize) {
    let value = |tilt: usize| cumulants::tilt(tilt) * excess - cumulant(tilt);
    let rises_to = |tilt: u32| value(tilt as usize) > value(tilt as usize - 1);
    let top = (last_true(guess as u32, TILTS as u32 - 2, rises_to) as usize).max(1);
    let [(x0, y0), (x1, y1), (x2, y2)] = [top - 1, top, top + 1].map(|tilt| (cumulants::tilt(tilt), value(tilt)));
    let (before, after) = ((y1 - y0) / (x1 - x0), (y2 - y1) / (x2 - x1));
    let curvature = (after - before) / (x2 - x0);
    let gain = (before + curvature * (x1 - x0)).powi(2) / (-4.0 * curvature);
    (y1 + if before >= 0.0 && after <= 0.0 && gain.is_finite() { gain } else { 0.0 }, top)
}
