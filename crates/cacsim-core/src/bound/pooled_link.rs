//! The channels of a cut as one link, of which each call takes a fixed width.

#[derive(Clone, Copy, PartialEq)]
pub struct PooledCalls {
    pub width: f64,
    pub holding: f64,
    pub worth: f64,
    pub erlangs: f64,
}

#[derive(Clone, PartialEq)]
pub struct PooledLink {
    pub capacity: f64,
    pub streams: Vec<PooledCalls>,
}

/// About the logarithm of the load that is lost, where the load offered is normal. It only ranks cuts.
pub fn ln_overflow(load: f64, variance: f64, capacity: f64) -> f64 {
    let spare = (capacity - load) / variance.sqrt();
    // The density over the distribution function, which is right at 0 and in both tails.
    let ln_hazard = if spare > 0.0 {
        -spare * spare / 2.0 - 0.92 + 0.69 * (-1.6 * spare).exp()
    } else {
        ((spare * spare + 2.55).sqrt() / 2.0 - spare / 2.0).ln()
    };
    if variance > 0.0 { variance.ln() / 2.0 + ln_hazard } else { f64::NEG_INFINITY }
}

impl PooledLink {
    fn sum(&self, of: impl Fn(&PooledCalls) -> f64) -> f64 {
        self.streams.iter().map(|calls| calls.erlangs * of(calls)).sum()
    }

    /// The worth a second.
    pub fn offered(&self) -> f64 {
        self.sum(|calls| calls.worth / calls.holding)
    }

    /// About the logarithm of the worth a second that it loses. It is no bound.
    pub fn ln_guess(&self) -> f64 {
        let load = self.sum(|calls| calls.width);
        let guess = ln_overflow(load, self.sum(|calls| calls.width * calls.width), self.capacity)
            + (self.offered() / load).ln();
        if self.streams.is_empty() { f64::NEG_INFINITY } else { guess }
    }
}
