//! The loss that each oracle gives for each mix.

use cacsim_core::numeric::Seed;
use cacsim_core::oracle::{Measurement, NamedOracle, WatchedBuffer};
use cacsim_core::stats::Interval;
use serde::{Deserialize, Serialize};

use super::link::{Case, LinkStudy};
use super::{Halt, Runner};

pub struct LossStudy {
    pub link: LinkStudy,
    /// The oracle that the others are divided by.
    pub reference: Option<usize>,
}

pub struct LossValue {
    pub loss: Interval,
    pub by_class: Option<Vec<f64>>,
    pub method: String,
    /// The half width that was asked for, as a share of the value.
    pub precision: Option<f64>,
    pub runs: Option<Measurements>,
}

/// How the single runs of a measuring oracle fell.
pub struct Measurements {
    /// The share of them that had evidence.
    pub measured_share: f64,
    /// Nine in ten of those lie between these.
    pub spread: [f64; 2],
}

/// An oracle's own value, and what each of its measurements gave. JSON has no NaN, so a loss that is unknown is `None`.
#[derive(Deserialize, Serialize)]
struct LossRecord {
    loss: Option<f64>,
    range: [f64; 2],
    by_class: Option<Vec<Option<f64>>>,
    method: String,
    precision: Option<f64>,
    measured: Vec<f64>,
}

impl LossStudy {
    pub fn compute(&self, runner: &Runner) -> Result<Vec<LossValue>, Halt> {
        let study = &self.link;
        let records = runner.map(study.results(), |index| -> LossRecord {
            let (NamedOracle { oracle, .. }, case) = study.result(index);
            if case.mix().is_empty() {
                return LossRecord {
                    loss: Some(0.0),
                    range: [0.0; 2],
                    by_class: None,
                    method: "exact".into(),
                    precision: None,
                    measured: Vec::new(),
                };
            }
            let estimate = oracle.estimate(&case.buffer, &case.mix());
            let seed = |run: u32| {
                case.calls.iter().fold(Seed(study.seed).with(run.into()), |seed, &calls| seed.with(calls.into()))
            };
            let measured = (0..study.replications).filter_map(|run| predict(oracle.measurement()?, case, seed(run)));
            let known = |loss: f64| Some(loss).filter(|loss| !loss.is_nan());
            LossRecord {
                loss: known(estimate.loss.value),
                range: [estimate.loss.low, estimate.loss.high],
                by_class: estimate.by_class.map(|losses| losses.into_iter().map(known).collect()),
                method: estimate.method,
                precision: estimate.precision,
                measured: measured.collect(),
            }
        })?;
        let value = |(index, record)| {
            LossValue::of(record, study.result(index).0.oracle.measurement().map(|_| study.replications))
        };
        Ok(records.into_iter().enumerate().map(value).collect())
    }
}

/// Watches the mix with one call fewer of its first class, and predicts the mix.
fn predict(measurement: &dyn Measurement, case: &Case, seed: Seed) -> Option<f64> {
    let added = case.calls.iter().position(|&calls| calls > 0)?;
    let mut monitor = WatchedBuffer::new(Some(measurement), &case.buffer, &case.traffic.classes, seed);
    for (class, &calls) in case.calls.iter().enumerate() {
        (u32::from(class == added)..calls).for_each(|_| monitor.add(class));
    }
    monitor.advance(measurement.observation_time().unwrap_or(case.observe));
    monitor.loss_with(added)
}

impl LossValue {
    /// Measurements scatter over decades, so they are averaged in logarithms.
    fn of(record: LossRecord, runs: Option<u32>) -> Self {
        let LossRecord { loss, range: [low, high], by_class, method, precision, mut measured } = record;
        let loss = Interval::new(loss.unwrap_or(f64::NAN), low, high);
        let by_class = by_class.map(|losses| losses.into_iter().map(|loss| loss.unwrap_or(f64::NAN)).collect());
        let Some(runs) = runs else { return Self { loss, by_class, method, precision, runs: None } };
        measured.sort_by(f64::total_cmp);
        let rank = |part: f64| measured.get((part * measured.len() as f64) as usize).copied().unwrap_or(f64::NAN);
        let runs = Some(Measurements {
            measured_share: measured.len() as f64 / f64::from(runs),
            spread: [rank(0.05), rank(0.949)],
        });
        if measured.is_empty() {
            return Self { loss, by_class, method: "fallback".into(), precision, runs };
        }
        let logarithms: Vec<f64> = measured.iter().map(|loss| loss.max(f64::MIN_POSITIVE).ln()).collect();
        Self {
            loss: Interval::of_mean(&logarithms).map(|ln| ln.exp().clamp(0.0, 1.0)),
            by_class: None,
            method: "measured".into(),
            precision: None,
            runs,
        }
    }
}
