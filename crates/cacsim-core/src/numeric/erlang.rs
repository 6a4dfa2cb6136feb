//! Erlang's loss formula.

/// The blocking of `load` Erlang on so many circuits, by the recursion that never overflows.
pub fn erlang_b(load: f64, circuits: u32) -> f64 {
    (1..=circuits).fold(1.0, |blocking, n| load * blocking / (f64::from(n) + load * blocking))
}

/// The same for any real number of circuits, in about √load steps.
pub fn erlang_b_real(load: f64, circuits: f64) -> f64 {
    // Far below the load, every circuit is busy; and the recursion forgets where it began.
    let skipped = (circuits.min(load) - 8.0 * load.sqrt() - 20.0).max(0.0).floor();
    let (x, spread) = (circuits.fract(), (1.0 + load).powi(2) + load);
    // Rapp's parabola serves below one circuit.
    let blocking = if skipped > 0.0 {
        1.0 - (skipped + x) / load
    } else {
        1.0 - (load + 2.0) / spread * x + x * x / ((1.0 + load) * spread)
    };
    // The recursion for its inverse needs no division.
    let (mut inverse, mut n, share) = (1.0 / blocking, skipped + x + 1.0, 1.0 / load);
    while n < circuits + 0.5 && inverse < 1e200 {
        (inverse, n) = (1.0 + n * share * inverse, n + 1.0);
    }
    1.0 / inverse
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn real_circuits_agree_with_whole_ones_and_lie_between() {
        for (load, circuits) in [(0.5, 1), (9.0, 10), (5000.0, 4000), (5000.0, 5200)] {
            let [at, half, next] = [0.0, 0.5, 1.0].map(|more| erlang_b_real(load, f64::from(circuits) + more));
            assert!((at / erlang_b(load, circuits) - 1.0).abs() < 1e-9 && at > half && half > next);
        }
    }

    #[test]
    fn large_groups_do_not_overflow() {
        assert!((erlang_b(171.0, 171) - 0.058_603_966_6).abs() < 1e-10);
        assert!((erlang_b(1000.0, 1000) - 0.024_811_917_6).abs() < 1e-10);
    }
}
