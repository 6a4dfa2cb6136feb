//! MINOS, from Courcoubetis, Kesidis, Ridder, Walrand and Weber, "Admission Control and Routing in ATM Networks using
//! Inferences from Measured Buffer Occupancy". Small virtual buffers overflow often enough to be measured, and their
//! losses are extrapolated to the real buffer.

mod bank;
mod fit;
mod memory;
mod monitor;

use std::sync::Arc;

use fit::Fit;
use memory::Retention;

use super::options::Options;
use super::traits::Built;
use super::{Buffer, LossOracle, Measurement, Mix, Monitor, Oracle};
use crate::traffic::Source;
use crate::units::{Fraction, Seconds, number};

/// `docs/background/models.md` has the experiment behind this default.
const MIN_OVERFLOWS: u32 = 10;

#[derive(Clone, Copy)]
struct Settings {
    fit: Fit,
    /// The virtual buffers are B/k for these k, largest k first.
    divisors: [f64; 3],
    min_overflows: f64,
    retention: Retention,
}

struct Minos {
    settings: Settings,
    fallback: Arc<dyn Oracle>,
    observe: Option<f64>,
}

/// Finds the fallback by its name.
pub type Lookup<'a> = &'a dyn Fn(&str) -> Built;

pub fn three_point(options: &mut Options, named: Lookup) -> Built {
    build(Fit::ThreePoint, options, named)
}

pub fn kullback_leibler(options: &mut Options, named: Lookup) -> Built {
    build(Fit::KullbackLeibler, options, named)
}

fn build(fit: Fit, options: &mut Options, named: Lookup) -> Built {
    let divisors = options.list("divisors").map_or(Ok([20.0, 15.0, 9.0]), divisors)?;
    let min_overflows = options.parse::<u32>("min_overflows")?.unwrap_or(MIN_OVERFLOWS).max(1).into();
    let Fraction(pool) = options.parse("pool")?.unwrap_or(Fraction(0.01));
    let retention = match options.text("memory")?.filter(|text| !text.eq_ignore_ascii_case("per-mix")) {
        None if (0.0..=1.0).contains(&pool) => Retention::PerMix { pool },
        None => return Err("`pool` runs from 0 to 100%".into()),
        Some(time) => match time.parse() {
            Ok(Seconds(seconds)) if seconds >= 1e-3 => Retention::Fading { seconds },
            _ => return Err("`memory` is `per-mix`, or a time of 1 ms or more, like 60 s".into()),
        },
    };
    let fallback = named(options.text("fallback")?.unwrap_or("p7"))?;
    if fallback.measurement().is_some() {
        return Err("`fallback` must be an oracle that needs no measurement".into());
    }
    let observe = options.parse("observe")?.map(|Seconds(seconds)| seconds);
    Ok(Arc::new(Minos { settings: Settings { fit, divisors, min_overflows, retention }, fallback, observe }))
}

fn divisors(texts: &[String]) -> Result<[f64; 3], String> {
    let mut values = texts.iter().map(|text| number(text)).collect::<Result<Vec<_>, _>>()?;
    values.sort_by(|a, b| b.total_cmp(a));
    match values[..] {
        [a, b, c] if a > b && b > c && c >= 1.0 => Ok([a, b, c]),
        _ => Err("`divisors` takes three different numbers of 1 or more, like [20, 15, 9]".into()),
    }
}

impl LossOracle for Minos {
    fn loss(&self, buffer: &Buffer, mix: &Mix) -> f64 {
        self.fallback.loss(buffer, mix)
    }

    fn objection(&self, buffer: &Buffer, source: &Source) -> Option<String> {
        self.fallback.objection(buffer, source)
    }
}

impl Oracle for Minos {
    fn loss_for_admission(&self, buffer: &Buffer, mix: &Mix, guarantees: &[f64]) -> f64 {
        self.fallback.loss_for_admission(buffer, mix, guarantees)
    }

    fn is_costly(&self) -> bool {
        self.fallback.is_costly()
    }

    fn measurement(&self) -> Option<&dyn Measurement> {
        Some(self)
    }
}

impl Measurement for Minos {
    fn monitor(&self, buffer: &Buffer, declared: &[Source]) -> Box<dyn Monitor> {
        Box::new(monitor::MinosMonitor::new(self.settings, buffer, declared))
    }

    fn observation_time(&self) -> Option<f64> {
        self.observe
    }
}
