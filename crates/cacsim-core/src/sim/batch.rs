//! Drives the jump chain without stopping at each call.

use super::call::Call;
use super::circuits::{CircuitHandler, Circuits};
use super::control::{CallControl, Chooser};
use super::driver::{Driver, Until};
use super::jump_chain::{JumpChain, Step};
use super::observer::Observer;
use crate::admission::AdmissionState;
use crate::ids::DemandId;
use crate::routing::Offer;
use crate::traffic::Demands;

pub struct Batch {
    pub control: CallControl,
    pub chain: JumpChain<Call>,
    circuits: Option<Circuits>,
}

/// Call control, or a shortcut that decides as it would.
trait CallHandler {
    fn offer(&mut self, demand: DemandId, time: f64) -> Call;
    fn handle(&mut self, step: Step<Call>);
}

impl Batch {
    /// The shortcut for circuits shows no decisions.
    pub fn new(control: CallControl, chain: JumpChain<Call>, shows_decisions: bool) -> Self {
        Self { circuits: if shows_decisions { None } else { Circuits::new(&control) }, control, chain }
    }

    /// Circuits are faster still.
    pub fn may_go_at_once(&self) -> bool {
        self.circuits.is_none() && self.control.admission.is_ever_at_once()
    }
}

#[inline(never)]
fn feed(chain: &mut JumpChain<Call>, calls: u64, demands: &Demands, mut handler: impl CallHandler) {
    chain.run(|chain| {
        for _ in 0..calls {
            let call = handler.offer(chain.arrive(demands), chain.time());
            chain.hold(call.class, call);
            chain.run_to_arrival(
                #[inline(always)]
                |step| handler.handle(step),
            );
        }
    });
}

impl Driver for Batch {
    fn warmup(&self) -> Until {
        Until::calls(self.chain.warmup_calls)
    }

    fn end_warmup(&mut self) {
        self.chain.end_warmup();
        self.counted();
        self.control.end_warmup();
    }

    fn run(&mut self, Until { calls, .. }: Until, observer: &mut impl Observer) -> u64 {
        let Self { control, chain, circuits } = self;
        let scenario = control.scenario.clone();
        let demands = &scenario.demands;
        match circuits {
            None => feed(chain, calls, demands, (control, observer)),
            Some(circuits) => {
                circuits.operate(control, |handler| feed(chain, calls, demands, handler));
                circuits.debug_assert_agrees(control);
            }
        }
        calls
    }

    fn admission(&self) -> &AdmissionState {
        &self.control.admission
    }

    fn counted(&mut self) -> &CallControl {
        self.circuits.iter_mut().for_each(|circuits| self.control.count_first_choices(&mut circuits.first_choices));
        &self.control
    }

    fn calls(&self) -> Vec<&[Call]> {
        self.chain.calls()
    }
}

impl<O: Observer> CallHandler for (&mut CallControl, &mut O) {
    #[inline(always)]
    fn offer(&mut self, demand: DemandId, time: f64) -> Call {
        self.0.offer(Offer { demand, time, is_reroute: false }, Chooser::Policy, self.1)
    }

    #[inline(always)]
    fn handle(&mut self, step: Step<Call>) {
        match step {
            Step::Wait(seconds) => self.0.admission.advance(seconds),
            Step::Departure(call) => self.0.release(call),
        }
    }
}

impl CallHandler for CircuitHandler<'_> {
    #[inline(always)]
    fn offer(&mut self, demand: DemandId, _: f64) -> Call {
        CircuitHandler::offer(self, demand)
    }

    #[inline(always)]
    fn handle(&mut self, step: Step<Call>) {
        if let Step::Departure(call) = step {
            self.release(call);
        }
    }
}
