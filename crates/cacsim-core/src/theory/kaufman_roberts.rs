//! The Kaufman-Roberts recursion for calls of several widths, of which Erlang B is the case of one.

/// Calls of one width. With a reservation the recursion is Roberts's approximation, which is exact for one width.
#[derive(Clone, Copy)]
pub struct Stream {
    pub width: usize,
    pub erlangs: f64,
    /// Units that a call must leave free.
    pub reserved: usize,
}

/// The blocking of each stream on `capacity` units.
pub fn kaufman_roberts(capacity: usize, streams: &[Stream]) -> Vec<f64> {
    let needs = |stream: &Stream| stream.width + stream.reserved;
    // Only so many of the latest weights are ever read again, so only they need rescaling.
    let window = streams.iter().map(needs).max().unwrap_or(0);
    let (mut weights, mut total) = (vec![1.0], 1.0);
    for busy in 1..=capacity {
        let entering = streams.iter().filter(|stream| stream.width <= busy && busy + stream.reserved <= capacity);
        let weight = entering.map(|s| s.erlangs * s.width as f64 * weights[busy - s.width]).sum::<f64>() / busy as f64;
        weights.push(weight);
        total += weight;
        if total > 1e100 {
            weights[busy.saturating_sub(window)..].iter_mut().for_each(|weight| *weight /= total);
            total = 1.0;
        }
    }
    let tail = |stream: &Stream| weights[capacity + 1 - needs(stream)..].iter().sum::<f64>() / total;
    streams.iter().map(|stream| if needs(stream) > capacity { 1.0 } else { tail(stream).min(1.0) }).collect()
}

/// The largest unit of which each rate is a whole multiple, by Euclid's algorithm.
pub fn common_unit(rates: impl Iterator<Item = f64>) -> f64 {
    rates.fold(0.0, |mut a: f64, mut b| {
        let largest = a.max(b);
        while b > 1e-10 * largest {
            (a, b) = (b, (a - b * (a / b).round()).abs());
        }
        // The remainders gather rounding errors, which the quotient does not.
        if a > 0.0 { largest / (largest / a).round() } else { a }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::erlang_b;

    #[test]
    fn a_hundred_thousand_circuits_do_not_overflow() {
        let blocking = kaufman_roberts(100_000, &[Stream { width: 1, erlangs: 99_900.0, reserved: 0 }]);
        assert!((blocking[0] / erlang_b(99_900.0, 100_000) - 1.0).abs() < 1e-9);
    }

    #[test]
    fn two_widths_on_a_thousand_circuits() {
        let streams = [(1, 500.0), (2, 250.0)].map(|(width, erlangs)| Stream { width, erlangs, reserved: 0 });
        let blocking = kaufman_roberts(1000, &streams);
        assert!((blocking[0] - 0.020_273_689_6).abs() < 1e-9 && (blocking[1] - 0.040_551_885_8).abs() < 1e-9);
    }

    #[test]
    fn rates_in_cells_have_a_common_unit() {
        assert!((common_unit([1.5e6 / 424.0, 64e3 / 424.0].into_iter()) * 424.0 / 4e3 - 1.0).abs() < 1e-9);
    }
}
