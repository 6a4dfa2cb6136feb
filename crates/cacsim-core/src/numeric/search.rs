//! Where a function crosses zero, and where a predicate turns.

/// The root of a rising `f`, searched outwards from `guess`. Gives ±∞ if `f` keeps its sign within ±`reach` of it.
///
/// It ends on the width of the bracket and never on the size of `f`, which may be tiny everywhere.
pub fn root(mut f: impl FnMut(f64) -> f64, guess: f64, reach: f64) -> f64 {
    let (mut a, mut fa) = (guess, f(guess));
    let mut step: f64 = if fa > 0.0 { -1.0 } else { 1.0 };
    let (mut b, mut fb) = (a + step, f(a + step));
    while (fa > 0.0) == (fb > 0.0) {
        if (b - guess).abs() >= reach {
            return f64::INFINITY.copysign(step);
        }
        step *= 2.0;
        (a, fa) = (b, fb);
        b = (a + step).clamp(guess - reach, guess + reach);
        fb = f(b);
    }
    // The Illinois method: false position, halving the end that stays put.
    for round in 1..300 {
        if fb == 0.0 || (b - a).abs() <= 1e-14 * b.abs().max(1.0) {
            break;
        }
        let secant = b - fb * (b - a) / (fb - fa);
        // A lopsided function stalls the secant, so a slow search bisects every other round.
        let trusted = round < 12 || round % 2 == 0;
        let x = if trusted && (a.min(b)..=a.max(b)).contains(&secant) { secant } else { a.midpoint(b) };
        let fx = f(x);
        if (fx > 0.0) == (fb > 0.0) {
            fa /= 2.0;
        } else {
            (a, fa) = (b, fb);
        }
        (b, fb) = (x, fx);
    }
    b
}

/// The same as [`last_true`] where `most` itself is likely.
pub fn bisect(most: u32, mut holds: impl FnMut(u32) -> bool) -> u32 {
    if holds(most) {
        return most;
    }
    let (mut good, mut span) = (0, most);
    while span > 1 {
        let half = span / 2;
        good += if holds(good + half) { half } else { 0 };
        span -= half;
    }
    good
}

/// The largest n in `1..=most` for which `holds`, or 0, where `holds` is true up to some n and false beyond.
/// Costs about twice the logarithm of the distance from `guess`.
pub fn last_true(guess: u32, most: u32, mut holds: impl FnMut(u32) -> bool) -> u32 {
    let (mut good, mut bad) = (0, most + 1);
    let (mut next, mut step) = (guess.max(1).min(most), 1u32);
    while good < next && next < bad {
        if holds(next) {
            (good, next) = (next, next.saturating_add(step));
        } else {
            (bad, next) = (next, next.saturating_sub(step));
        }
        step = step.saturating_mul(2);
    }
    while bad - good > 1 {
        let middle = good.midpoint(bad);
        if holds(middle) { good = middle } else { bad = middle }
    }
    good
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tiny_function_does_not_pass_for_a_root() {
        let x = root(|x| 1e-12 * (x.powi(3) - 5.0), 40.0, 100.0);
        assert!((x - 5f64.cbrt()).abs() < 1e-12);
        assert_eq!(root(|_| -1.0, 0.0, 50.0), f64::INFINITY);
    }

    #[test]
    fn the_turn_is_found_from_any_guess() {
        for turn in 0..=40 {
            for guess in 0..50 {
                assert_eq!(last_true(guess, 30, |n| n <= turn), turn.min(30));
            }
        }
        assert_eq!(last_true(3, 0, |_| true), 0);
    }
}
