//! The ways in which a mix with recordings may overflow, as laws to draw its calls from.
//!
//! A buffer may fill in a moment or over minutes, by one large frame or by many calls that are a little busy. Each way
//! has an exponential tilt of the rate over a window. Drawing from a mixture of them all misses none.

use crate::numeric::last_true;
use crate::oracle::{Buffer, Mix};
use crate::traffic::windows::{LENGTHS_TO_A_DOUBLING, WindowLaw};
use crate::traffic::{Source, cumulants};

const MOST_TILTS: usize = 48;
const MOST_LENGTHS: usize = 200;
/// Of the walks: those that are not tilted, and those dealt out evenly, in case the exponents mislead.
const UNTILTED: f64 = 0.08;
const EVEN: f64 = 0.3;

#[derive(Clone, Copy)]
pub struct Tilt {
    /// The length of the window.
    pub time: f64,
    pub theta: f64,
    /// A recording's rate counts only so far above its mean. Otherwise its largest frame would take all the tilt.
    pub clip: f64,
    /// Chernoff's, for an overflow in this way.
    pub exponent: f64,
    /// The share of the walks that it gets.
    pub share: f64,
}

impl Tilt {
    pub fn law<'a>(&self, source: &'a Source) -> Option<&'a WindowLaw> {
        source.recording().filter(|_| self.theta > 0.0)?.windows().near(self.time)
    }

    /// The logarithm of the factor by which each of a law's bins becomes likelier.
    pub fn gains(&self, law: &WindowLaw) -> Vec<f64> {
        let cumulant = cumulant_of(law, self.theta, self.clip);
        law.bins.iter().map(|bin| self.theta * bin.mean.min(self.clip) - cumulant).collect()
    }
}

fn cumulant_of(law: &WindowLaw, theta: f64, clip: f64) -> f64 {
    let top = theta * law.bins[law.bins.len() - 1].mean.min(clip);
    top + law.bins.iter().map(|bin| bin.chance * (theta * bin.mean.min(clip) - top).exp()).sum::<f64>().ln()
}

/// The rate of a mix over windows of one length, less its mean.
struct WindowRate<'a> {
    mix: &'a Mix<'a>,
    time: f64,
}

impl WindowRate<'_> {
    fn highest_of(&self, source: &Source, clip: f64) -> f64 {
        match source.recording().map(|trace| trace.windows().near(self.time)) {
            Some(law) => law.map_or(0.0, |law| law.bins[law.bins.len() - 1].mean.min(clip)),
            None => source.peak() - source.mean(),
        }
    }

    /// The most that one recorded call can add.
    fn largest_step(&self) -> f64 {
        let recorded = self.mix.classes().filter(|(source, _)| source.recording().is_some());
        recorded.map(|(source, _)| self.highest_of(source, f64::INFINITY)).fold(0.0, f64::max)
    }

    fn cumulant(&self, theta: f64, clip: f64) -> f64 {
        self.mix.sum(|source| match source.recording().map(|trace| trace.windows().near(self.time)) {
            Some(law) => law.map_or(0.0, |law| cumulant_of(law, theta, clip)),
            None => source.chain.cumulant(theta, self.time),
        })
    }

    /// The tilt under which it is about `excess`. Lengths lie on a grid, so one that falls a little short also counts.
    fn tilt_to(&self, excess: f64, clip: f64, guess: &mut u32) -> Option<Tilt> {
        let highest = self.mix.sum(|source| self.highest_of(source, clip));
        (excess > 0.0 && excess < highest * if clip.is_finite() { 0.98 } else { 1.3 }).then_some(())?;
        let value = |theta: f64, target: f64| theta * target - self.cumulant(theta, clip);
        let aimed = |index: u32| value(cumulants::tilt(index as usize), excess.min(0.98 * highest));
        *guess = last_true(*guess, cumulants::TILTS as u32 - 1, |index| {
            cumulants::tilt(index as usize) * highest < 1e-3 || aimed(index) > aimed(index - 1)
        });
        let theta = cumulants::tilt(*guess as usize);
        Some(Tilt { time: self.time, theta, clip, exponent: value(theta, excess).max(0.0), share: 0.0 })
    }
}

/// The last is no tilt at all.
pub fn tilts(buffer: &Buffer, mix: &Mix) -> Vec<Tilt> {
    let (spare, varying) = (buffer.capacity - mix.mean(), || mix.classes().filter(|(source, _)| !source.is_steady()));
    let grain = |(source, _): (&Source, u32)| {
        source.recording().map_or(0.02 / source.switch_rate(), |trace| trace.windows().slot)
    };
    let shortest = varying().map(grain).fold(f64::INFINITY, f64::min).max(buffer.size / (mix.peak() - buffer.capacity));
    let longest = varying().filter_map(|(source, _)| Some(source.recording()?.period())).fold(0.0, f64::max);
    let (mut found, mut best, mut guess) = (Vec::new(), f64::INFINITY, cumulants::tilt_index(1.0 / mix.peak()) as u32);
    for step in 0..MOST_LENGTHS {
        let rate = WindowRate { mix, time: shortest * (step as f64 / LENGTHS_TO_A_DOUBLING).exp2() };
        let excess = buffer.size / rate.time + spare;
        let plain = rate.tilt_to(excess, f64::INFINITY, &mut guess);
        let clips =
            [1.0, 0.5, 0.25].map(|part| part * excess).into_iter().filter(|&clip| 1.5 * clip < rate.largest_step());
        found.extend(clips.filter_map(|clip| rate.tilt_to(excess, clip, &mut guess.clone())).chain(plain));
        best = best.min(plain.map_or(best, |tilt| tilt.exponent));
        if excess <= 0.0 || rate.time > longest && plain.is_none_or(|tilt| tilt.exponent > 2.0 * best + 8.0) {
            break;
        }
    }
    found.retain(|tilt| tilt.exponent <= 2.0 * best + 8.0);
    found.sort_by(|a, b| a.exponent.total_cmp(&b.exponent));
    found.truncate(MOST_TILTS);
    found.iter_mut().for_each(|tilt| tilt.share = ((best - tilt.exponent) / 2.0).min(0.0).exp());

    // A frame far larger than an overflow needs may lose more cells than all the other overflows together.
    let rate = WindowRate { mix, time: shortest };
    let sizes = (0..).map(|step| rate.largest_step() / 4f64.powi(step));
    for size in sizes.take_while(|&size| size > (buffer.size / shortest + spare).max(0.1 * buffer.capacity)) {
        found.extend(rate.tilt_to(0.3 * size, size, &mut guess).map(|tilt| Tilt {
            exponent: best,
            share: 0.2,
            ..tilt
        }));
    }

    // Under a heavy load the buffer is seldom far from full, and one large frame alone may spill.
    if spare < 0.1 * buffer.capacity {
        let rate = WindowRate { mix, time: varying().map(grain).fold(f64::INFINITY, f64::min) };
        let size = rate.largest_step();
        let tilt = (size > buffer.capacity).then(|| rate.tilt_to(0.3 * size, size, &mut guess)).flatten();
        found.extend(tilt.map(|tilt| Tilt { exponent: best, share: 1.0 + found.len() as f64 / 4.0, ..tilt }));
    }

    let (count, sum) = (found.len() as f64, found.iter().map(|tilt| tilt.share).sum::<f64>());
    found.iter_mut().for_each(|tilt| tilt.share = (1.0 - UNTILTED - EVEN) * tilt.share / sum + EVEN / count);
    let share = if found.is_empty() { 1.0 } else { UNTILTED };
    found.push(Tilt { time: 0.0, theta: 0.0, clip: 0.0, exponent: if best.is_finite() { best } else { 0.0 }, share });
    found
}
