//! Erlang's loss formula.

/// The blocking of `load` Erlang on so many circuits, by the recursion that never overflows.
pub fn erlang_b(load: f64, circuits: u32) -> f64 {
    (1..=circuits).fold(1.0, |blocking, n| load * blocking / (f64::from(n) + load * blocking))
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
