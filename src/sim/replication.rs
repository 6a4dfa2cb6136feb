//! One independent run: a warm-up, then measured calls, with the state sampled along the way.

use super::calendar::Calendar;
use super::circuits::Circuits;
use super::jump_chain::JumpChain;
use super::{CallControl, Observer, Policy, Scenario, Span};
use crate::numeric::Seed;
use crate::stats::Tally;

/// What a replication counted after its warm-up.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Counts {
    /// Offered and blocked, for each demand that had calls.
    pub demands: Vec<(u32, Tally)>,
    /// The same for all calls in the first half of the run, which shows a warm-up that was too short.
    pub first_half: Tally,
    /// Cut by a failure and dropped, for each class.
    pub dropped: Vec<Tally>,
    /// For each channel, the estimates asked of its measurements, and those that fell back on a formula.
    pub fallbacks: Vec<Tally>,
}

#[derive(Clone, Copy)]
pub struct Replication<'a> {
    pub scenario: &'a Scenario,
    pub policy: &'a Policy,
    pub load: f64,
    pub calls: u64,
    pub seed: u64,
    pub number: u32,
}

enum Engine<'a> {
    JumpChain(JumpChain, Option<Circuits>),
    Calendar(Calendar<'a>),
}

impl Replication<'_> {
    pub fn run(&self, observer: &mut impl Observer) -> Counts {
        let Self { scenario, policy, load, .. } = *self;
        // The policy has no part in the seed, so that every policy meets the same calls.
        let seed = Seed(self.seed).with(load.to_bits()).with(self.number.into());
        let mut control = CallControl::new(policy, &scenario.demands, seed);
        let mut engine =
            match JumpChain::new(scenario, load, seed, observer.sees_decisions() || policy.setup.is_measured()) {
                Some(mut chain) => {
                    let mut circuits = if observer.sees_decisions() { None } else { Circuits::new(policy, &control) };
                    run_chain(&mut chain, &mut circuits, scenario.warmup_calls(load), &mut control, &mut ());
                    chain.time = 0.0;
                    Engine::JumpChain(chain, circuits)
                }
                None => Engine::Calendar(Calendar::warmed_up(scenario, load, seed, &mut control)),
            };
        control.end_warmup();
        let (samples, mut first_half, mut offered) = (self.samples(), Tally::default(), 0);
        // Each sample stands in the middle of its stretch, so there are two steps to a sample.
        for step in 1..=2 * samples {
            let due = (u128::from(self.calls) * step as u128 / (2 * samples) as u128) as u64;
            let calls = due - std::mem::replace(&mut offered, due);
            match &mut engine {
                Engine::JumpChain(chain, circuits) => run_chain(chain, circuits, calls, &mut control, observer),
                Engine::Calendar(calendar) => {
                    let by_time =
                        scenario.duration.map(|whole| Span::Seconds(whole * (step as f64 / (2 * samples) as f64)));
                    calendar.run_until(by_time.unwrap_or(Span::Calls(calls)), &mut control, observer);
                }
            }
            if step % 2 == 1 {
                observer.sample(step / 2, samples, &mut control.ledger, &engine.calls());
            }
            if step == samples {
                first_half = control.blocked.iter().copied().sum();
            }
            if observer.has_seen_enough() {
                break;
            }
        }
        Counts {
            demands: (0..).zip(control.blocked).filter(|(_, tally)| tally.offered > 0).collect(),
            first_half,
            dropped: control.dropped,
            fallbacks: control.ledger.close(),
        }
    }

    /// Enough for means to a part in a thousand, and few enough to cost little beside the calls.
    fn samples(&self) -> usize {
        let channels = self.policy.setup.channels().max(1);
        let affordable = if self.scenario.duration.is_some() { 2_000_000 } else { self.calls as usize / 4 };
        (affordable / channels / 600).clamp(1, 8) * 600
    }
}

fn run_chain(
    chain: &mut JumpChain,
    circuits: &mut Option<Circuits>,
    calls: u64,
    control: &mut CallControl,
    observer: &mut impl Observer,
) {
    let arrivals = &control.demands.arrivals;
    match circuits {
        Some(circuits) => circuits.operate(control, |handler| chain.run(calls, arrivals, handler)),
        None => chain.run(calls, arrivals, (control, observer)),
    }
}

impl Engine<'_> {
    fn calls(&self) -> Vec<&[super::Call]> {
        match self {
            Self::JumpChain(chain, _) => chain.calls(),
            Self::Calendar(calendar) => calendar.calls(),
        }
    }
}
