//! Load that changes with time.

/// A factor on the load: straight lines between (time, factor) points in order of time, level beyond the ends.
#[derive(Clone, Debug)]
pub struct Profile(pub Vec<(f64, f64)>);

impl Profile {
    pub fn at(&self, time: f64) -> f64 {
        let next = self.0.partition_point(|point| point.0 <= time);
        match (self.0[next.saturating_sub(1)], self.0.get(next)) {
            ((t0, f0), Some(&(t1, f1))) if next > 0 => f0 + (f1 - f0) * (time - t0) / (t1 - t0),
            ((_, factor), _) => factor,
        }
    }

    pub fn highest(&self) -> f64 {
        self.0.iter().map(|point| point.1).fold(0.0, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ramps_steps_and_ends() {
        let profile = Profile(vec![(10.0, 1.0), (20.0, 3.0), (20.0, 0.5)]);
        assert_eq!([-5.0, 15.0, 20.0, 99.0].map(|t| profile.at(t)), [1.0, 2.0, 0.5, 0.5]);
    }
}
