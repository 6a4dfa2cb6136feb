//! Erlang's loss formula.

/// E(load, n) for n = 0, 1, 2 and so on, by the recursion that never overflows.
pub fn erlang_b_series(load: f64) -> impl Iterator<Item = f64> {
    let steps = std::iter::successors(Some((0.0, 1.0)), move |&(n, e): &(f64, f64)| {
        Some((n + 1.0, load * e / (n + 1.0 + load * e)))
    });
    steps.map(|(_, blocking)| blocking)
}

/// The blocking of `load` Erlang on so many circuits.
pub fn erlang_b(load: f64, circuits: u32) -> f64 {
    erlang_b_series(load).nth(circuits as usize).unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn large_groups_do_not_overflow() {
        assert!((erlang_b(171.0, 171) - 0.058_603_966_6).abs() < 1e-10);
        assert!((erlang_b(1000.0, 1000) - 0.024_811_917_6).abs() < 1e-10);
    }
}
