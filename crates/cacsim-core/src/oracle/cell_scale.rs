//! What Poisson cells lose beyond the fluid: they queue even while the rate is below the capacity.
//!
//! If bursts are long beside that queue, the loss is the mean, over the law of the rate, of that of M/D/1/B. If they are
//! very short, it is that of M/D/1/B at the mean rate. The many-sources exponent says where between the two it lies.

use super::exponent::Saddle;
use super::loss::{Loss, Method, TrueLoss};
use super::many_sources::{Depth, ManySources, shares};
use super::rate_law::law;
use super::{Buffer, Mix, fluid};
use crate::numeric::root;
use crate::traffic::{Source, cumulants};
use crate::units::fits;

const GRID: usize = 512;

#[derive(Clone, Copy)]
enum BurstLength {
    Endless,
    AsGiven,
    Fleeting,
}

/// How far a class's share of the loss may be from the fluid's where even cells meet Poisson ones. The even ones take
/// more than their share of the places that come free in a full buffer.
const SHARE_FACTOR: f64 = 2.0;
/// The share of Poisson cells that a bound leaves outside its fluid.
const OUTSIDE: f64 = 1e-17;

/// The loss of the fluid, with that of Poisson cells on top of it.
pub fn true_loss(buffer: &Buffer, mix: &Mix, effort: usize) -> TrueLoss {
    let mut found = fluid::true_loss(buffer, mix, effort);
    if mix.classes().all(|(source, _)| source.randomness() == 0.0) {
        return found;
    }
    let extra = if mix.has_recording() {
        beside_recordings(buffer, mix, found.overall, effort)
    } else {
        extra_loss(buffer, mix)
    };
    let factor = if mix.classes().any(|(source, _)| source.randomness() == 0.0) { SHARE_FACTOR } else { 1.0 };
    found.overall = found.overall + extra.overall;
    found.by_class.iter_mut().zip(extra.by_class).for_each(|(own, extra)| *own = own.doubted(factor) + extra);
    found.methods = found.methods.and(extra.methods);
    found
}

fn extra_loss(buffer: &Buffer, mix: &Mix) -> TrueLoss {
    let frozen = Depth::of_loss(with_endless_bursts(buffer, mix).max(1e-300), buffer.capacity, mix.mean());
    let (relief, tilt) = if frozen.is_diffusive(mix) {
        let alpha = |source: &Source| source.chain.long_run_variance() + source.mean() * source.randomness();
        let is_steady = mix.classes().all(|(source, _)| source.is_steady());
        (if is_steady { 0.0 } else { frozen.diffusion(buffer.size, mix.sum(alpha)) }, 0.0)
    } else {
        let [endless, given, fleeting] = [BurstLength::Endless, BurstLength::AsGiven, BurstLength::Fleeting]
            .map(|bursts| saddle(buffer, mix, bursts));
        let steady = Depth::of_loss(with_fleeting_bursts(buffer, mix), buffer.capacity, mix.mean());
        let slope = (steady.value - frozen.value) / (fleeting.exponent - endless.exponent);
        let slope = if slope.is_finite() { slope.clamp(0.0, 1.0) } else { 1.0 };
        (slope * (given.exponent - endless.exponent).max(0.0), given.tilt)
    };
    let fluid = if fits(mix.peak(), buffer.capacity) { 0.0 } else { ManySources::of(buffer, mix).loss() };
    let is_pure = mix.classes().all(|(source, _)| source.randomness() == 1.0);
    // M/D/1/B is exact for steady Poisson cells, and each further assumption costs accuracy.
    let doubt = (if is_pure { 1.1 } else { 2.0 } + 3.0 * relief.abs()).min(fluid::FACTOR);
    let extra = Loss::within_factor((frozen.plus(relief).loss() - fluid).max(0.0), doubt);
    TrueLoss::shared(extra, shares(mix, tilt), Method::CellScale)
}

/// Where between the two ends the loss lies is not known for recordings, so it is only bounded. Endless bursts give one
/// bound. The other, for deep buffers, leaves a third of the buffer to Poisson cells, and takes them for a faster fluid.
fn beside_recordings(buffer: &Buffer, mix: &Mix, of_fluid: Loss, effort: usize) -> TrueLoss {
    let marginals: Vec<Source> = mix.sources.iter().map(|source| source.marginal().clone()).collect();
    let mut most = SHARE_FACTOR * with_endless_bursts(buffer, &Mix { sources: &marginals, ..*mix });
    let room = buffer.size / 3.0;
    if let Some(haste) =
        (0..40).map(|step| 1.0 + 1e-3 * 1.2f64.powi(step)).find(|haste| md1k(1.0 / haste, room) < OUTSIDE)
    {
        let faster = |source: &Source| if source.randomness() > 0.0 { source.scaled(haste) } else { source.clone() };
        let sources: Vec<Source> = mix.sources.iter().map(faster).collect();
        let rest = Buffer { size: buffer.size - room, ..*buffer };
        most = most.min(
            OUTSIDE + haste * fluid::true_loss(&rest, &Mix { sources: &sources, ..*mix }, effort).overall.high(4.0),
        );
    }
    let share =
        |(source, &calls): (&Source, &u32)| f64::from(calls > 0) * (source.peak() / source.mean()).max(SHARE_FACTOR);
    TrueLoss::shared(
        Loss::bounded(0.0, [0.0, (most - of_fluid.low(4.0).max(0.0)).max(0.0)]),
        mix.sources.iter().zip(mix.calls).map(share),
        Method::Bounds,
    )
}

/// With Λ for the cells, which for Poisson ones is the fluid's at exp(s) − 1.
fn saddle(buffer: &Buffer, mix: &Mix, bursts: BurstLength) -> Saddle {
    Saddle::search(buffer, mix, buffer.size.max(1.0) / buffer.capacity / 64.0, |tilt, time| {
        let (theta, time) = (cumulants::tilt(tilt), cumulants::time(time));
        let s = (theta / time).min(200.0);
        mix.sum(|source| {
            let further = source.randomness() * (s.exp_m1() - s) * time;
            let swings = match bursts {
                BurstLength::Endless => source.chain.cumulant(theta + further, 0.0),
                BurstLength::AsGiven => source.chain.cumulant(theta + further, time),
                BurstLength::Fleeting => 0.0,
            };
            swings + further * source.mean()
        })
    })
}

fn with_fleeting_bursts(buffer: &Buffer, mix: &Mix) -> f64 {
    let random = mix.sum(|source| source.mean() * source.randomness());
    random * md1k(random / (buffer.capacity - mix.mean() + random), buffer.size.max(1.0)) / mix.mean()
}

/// Evenly spaced cells are a fluid that takes its rate from the capacity.
fn with_endless_bursts(buffer: &Buffer, mix: &Mix) -> f64 {
    let law_of = |is_random: bool| {
        let classes = mix.classes().filter(move |(source, _)| (source.randomness() > 0.0) == is_random);
        law(classes.map(|(source, calls)| (&source.chain, calls)), GRID)
    };
    let (random, even) = (law_of(true), law_of(false));
    // A minimum gap makes part of a steady rate as good as even.
    let evened = mix.sum(|source| if source.is_poisson() { source.mean() * (1.0 - source.randomness()) } else { 0.0 });
    let mut lost = 0.0;
    for &(taken, weight) in even.iter().rev() {
        let left = buffer.capacity - taken - evened;
        for (rate, chance) in random.iter().rev().map(|&(rate, p)| ((rate - evened).max(0.0), weight * p)) {
            let spilt = if left > 0.0 { rate * md1k(rate / left, buffer.size.max(1.0)) } else { rate - left };
            lost += chance * spilt;
            if spilt <= 1e-6 * lost {
                break;
            }
        }
    }
    lost / mix.mean()
}

/// The loss of M/D/1/K, from the geometric tail of M/D/1. It is within a few percent from K = 3 on.
fn md1k(rho: f64, room: f64) -> f64 {
    if (rho - 1.0).abs() < 1e-6 {
        return 1.0 / (2.0 * room - 2.0 / 3.0).max(2.0);
    } else if rho < 1e-12 || (rho - 1.0) * room > 20.0 {
        return (1.0 - 1.0 / rho).max(0.0);
    }
    // The decay rate solves ρ(exp(z) − 1) = z.
    let decay = root(|z| if z == 0.0 { rho.ln() } else { (rho * z.exp_m1() / z).ln() }, -2.0 * rho.ln(), 100.0);
    let tail = (1.0 - rho) / (rho * decay.exp() - 1.0) * (decay * (1.0 - room)).exp();
    ((1.0 - rho) * tail / (1.0 - rho * tail)).clamp(0.0, rho / (1.0 + rho))
}
