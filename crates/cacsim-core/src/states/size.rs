//! How many states there are if any feasible route may be taken, found without listing them.

use rand::RngExt;

use super::parts::{CallRoute, Part};
use super::walker::StateWalker;
use crate::admission::{AdmissionState, Trial};
use crate::limits::CALLS_ON_LINK;
use crate::numeric::{Rng, Seed, last_true};
use crate::stats::mean_and_error;
use crate::units::show::{brief, rounded};

/// With more routes than this, the estimates spread too widely to tell much.
const MOST_ESTIMATED_ROUTES: usize = 60;
/// For each route, so many states are worth one estimate.
const STATES_PER_STEP: usize = 20;
const MOST_CALLS: usize = 100_000;

/// If the states of all the parts are clearly more than `most`, how many they are, as in `about 3e6`. The count goes on
/// no further than `enough`.
pub fn too_many(admission: &mut AdmissionState, parts: &[Part], most: usize, enough: f64) -> Option<String> {
    let least: f64 = parts.iter().map(|part| StateWalker::new(admission, part).least_states(enough)).sum();
    let routes = parts.iter().map(|part| part.routes.len()).sum::<usize>().max(1);
    let (mut rng, count) = (Seed(0).rng(), (most / STATES_PER_STEP / routes).clamp(30, 5000));
    let estimate = |_| parts.iter().map(|part| StateWalker::new(admission, part).estimate_states(&mut rng)).sum();
    let count =
        if least >= enough || parts.iter().any(|part| part.routes.len() > MOST_ESTIMATED_ROUTES) { 0 } else { count };
    match mean_and_error(&Vec::from_iter((0..count).map(estimate))) {
        (mean, error) if mean - 4.0 * error > most as f64 && error < 0.1 * mean => {
            Some(format!("about {}", brief(rounded(mean, 2))))
        }
        (mean, error) => {
            let least = least.max(mean - 4.0 * error).min(1e300);
            let unit = 10f64.powi(least.log10() as i32 - 1);
            (least > most as f64).then(|| format!("at least {}", brief((least / unit).floor() * unit)))
        }
    }
}

impl StateWalker<'_> {
    fn most_calls(&self, route: usize) -> u32 {
        self.admission.setup.classes[self.part.routes[route].class]
            .population
            .unwrap_or(CALLS_ON_LINK)
            .min(CALLS_ON_LINK)
    }

    /// The routes get a call each in turn while they can. Any of those calls may then end, which gives so many states.
    fn least_states(&mut self, enough: f64) -> f64 {
        let (mut open, mut calls) = (Vec::from_iter(0..self.part.routes.len()), 0);
        while !open.is_empty() && calls < MOST_CALLS {
            calls += open.len();
            let mut states = self.box_states();
            open.retain(|&route| {
                let admits = states < enough && self.counts()[route] < self.most_calls(route) && self.admits(route);
                self.set(route, self.counts()[route] + u32::from(admits));
                states *= if admits { 1.0 + 1.0 / f64::from(self.counts()[route]) } else { 1.0 };
                admits
            });
        }
        self.box_states()
    }

    fn box_states(&self) -> f64 {
        self.counts().iter().map(|&calls| f64::from(calls + 1)).product()
    }

    /// The mean of these tends to the true number, as in Knuth, "Estimating the Efficiency of Backtrack Programs".
    fn estimate_states(&mut self, rng: &mut Rng) -> f64 {
        let mut states = 1.0;
        for (route, &CallRoute { path, class, calls_to_fit }) in self.part.routes.iter().enumerate() {
            let most = self.most_calls(route);
            let fits = |calls| self.admission.admits(Trial { path, class, calls: calls + calls_to_fit - 1 }).is_ok();
            let room = last_true(4, most, fits);
            states *= f64::from(room + 1);
            self.set(route, rng.random_range(0..=room));
        }
        states
    }
}
