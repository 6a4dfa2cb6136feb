//! A bound for a pooled link whose mixes are too many to list. Its state is only the capacity in use, and the policy may
//! also choose which kind of call fills that, and so how it drains. A real policy has no such choice, and can do no better.

use super::pooled_link::{PooledCalls, PooledLink};

/// The narrowest call takes at most so many units, and the link holds at most so many.
const MOST_PARTS: u32 = 40;
const MOST_UNITS: f64 = 8_000.0;
/// The steps of the iteration, times its states and streams.
const MOST_WORK: usize = 600_000_000;
/// The iteration ends once its bound is within this share of its limit.
const NEAR: f64 = 0.01;

/// The worth a second that the link must lose, by value iteration. At any step, the least rate at which a state's value
/// grows is a bound, as in Odoni, "On Finding the Maximal Gain for Markov Decision Processes".
pub fn least_lost(link: &PooledLink) -> f64 {
    let Some(unit) = unit(link) else { return 0.0 };
    let (top, jump) = ((link.capacity / unit) as usize, |calls: &PooledCalls| units(calls, unit) as usize);
    let ending = |calls: &PooledCalls| 1.0 / (calls.holding * jump(calls) as f64);
    let arriving: f64 = link.streams.iter().map(|calls| calls.erlangs / calls.holding).sum();
    let step = 1.0 / (arriving + top as f64 * link.streams.iter().map(ending).fold(0.0, f64::max));
    let used = Vec::from_iter((0..=top).map(|units| units as f64));
    let (mut values, mut growth, mut best) = (vec![0.0; top + 1], vec![0.0; top + 1], 0f64);
    for round in 0..MOST_WORK / (values.len() * link.streams.len()) {
        growth.fill(f64::MAX);
        for calls in &link.streams {
            let (rate, jump) = (ending(calls), jump(calls).min(top + 1));
            let after =
                |used: f64, own: f64, lower: f64, least: &mut f64| *least = lesser(*least, rate * used * (lower - own));
            let (few, more) = growth.split_at_mut(jump);
            few.iter_mut()
                .zip(&used)
                .zip(&values)
                .for_each(|((least, &used), &own)| after(used, own, values[0], least));
            let states = more.iter_mut().zip(&used[jump..]).zip(values[jump..].iter().zip(&values));
            states.for_each(|((least, &used), (&own, &lower))| after(used, own, lower, least));
        }
        for calls in &link.streams {
            let (rate, jump) = (calls.erlangs / calls.holding, jump(calls).min(top + 1));
            let (fitting, full) = growth.split_at_mut(top + 1 - jump);
            let states = fitting.iter_mut().zip(values[jump..].iter().zip(&values));
            states.for_each(|(growth, (higher, own))| *growth += rate * lesser(higher - own, calls.worth));
            full.iter_mut().for_each(|growth| *growth += rate * calls.worth);
        }
        if round % 64 == 0 {
            best = best.max(growth.iter().copied().fold(f64::MAX, lesser) - 1e-11 * link.offered());
            if growth.iter().all(|&growth| growth <= (1.0 + NEAR) * best + 1e-9 * link.offered()) {
                break;
            }
        }
        let origin = growth[0];
        values.iter_mut().zip(&growth).for_each(|(value, growth)| *value += step * (growth - origin));
    }
    best
}

/// Unlike `f64::min`, it can be done for several states at once.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// Rounded down, which only helps the policy.
fn units(calls: &PooledCalls, unit: f64) -> f64 {
    (calls.width / unit * (1.0 + 1e-12)).floor()
}

/// That at which the rounding takes least off the load; `None` if the link is too large.
fn unit(link: &PooledLink) -> Option<f64> {
    let narrowest = link.streams.iter().map(|calls| calls.width).reduce(f64::min)?;
    let kept = |unit: f64| link.streams.iter().map(|calls| calls.erlangs * units(calls, unit) * unit).sum::<f64>();
    let parts = link.streams.iter().flat_map(|calls| (1..=MOST_PARTS).map(|parts| calls.width / f64::from(parts)));
    let units = parts.filter(|&unit| unit <= narrowest && link.capacity / unit <= MOST_UNITS);
    // A finer unit must earn its further states.
    let score = |&unit: &f64| kept(unit) * (1.0 - 1e-3 * link.capacity / unit / MOST_UNITS);
    units.max_by(|a, b| score(a).total_cmp(&score(b)))
}
