//! The fastest driver, for a policy that takes the first feasible path. Most calls take their first candidate and
//! later leave it with no more than a shortcut's look; call control gets the rest.

use super::call::Call;
use super::control::{CallControl, Chooser};
use super::driver::{Driver, Until};
use super::moves::{BLOCK, Move, Moves};
use super::observer::Observer;
use crate::admission::AdmissionState;
use crate::ids::DemandId;
use crate::routing::Offer;

pub struct FirstFit {
    control: CallControl,
    moves: Moves,
    list: List,
    warmup_calls: u64,
}

/// The list in which calls move.
struct List {
    demands: usize,
    /// Each demand's call on its first candidate, then the calls in progress, then room for more.
    calls: Vec<Call>,
    /// How often each entry was settled by a shortcut. Call control has yet to count those of the demands.
    settled: Vec<u64>,
}

impl FirstFit {
    /// The ledger must be one whose calls can be changed at once.
    pub fn new(control: CallControl, moves: Moves, warmup_calls: u64) -> Self {
        let calls: Vec<Call> = control.scenario.demands.ids().map(|demand| control.first_choice(demand)).collect();
        let list = List { demands: calls.len(), settled: vec![0; calls.len()], calls };
        Self { control, moves, list, warmup_calls }
    }
}

impl List {
    /// Makes moves for as long as `change` can add or end each call. Gives the one that it could not, and its call.
    #[inline(always)]
    fn make(&mut self, moves: &mut &[Move], mut change: impl FnMut(Call, bool) -> bool) -> Option<(Move, Call)> {
        let (calls, demands) = (&mut self.calls[..], self.demands);
        let (settled, mut rest) = (&mut self.settled[..calls.len()], moves.iter());
        while let Some(&made @ Move { subject, from, to }) = rest.next() {
            let call = calls[subject as usize];
            calls[to as usize] = calls[from as usize];
            if !change(call, (subject as usize) < demands) {
                *moves = rest.as_slice();
                return Some((made, call));
            }
            settled[subject as usize] += 1;
        }
        None
    }

    fn demand(&self, made: Move) -> Option<DemandId> {
        Some(made.subject as usize).filter(|&subject| subject < self.demands).map(DemandId::new)
    }

    fn make_all(&mut self, mut moves: &[Move], control: &mut CallControl) {
        while let Some((made, call)) = self.make_at_once(&mut moves, &mut control.admission) {
            let Some(demand) = self.demand(made) else {
                control.release(call);
                continue;
            };
            let offer = Offer { demand, time: 0.0, is_reroute: false };
            self.calls[made.to as usize] = control.offer(offer, Chooser::Policy, &mut ());
        }
    }

    #[inline(never)]
    fn make_at_once(&mut self, moves: &mut &[Move], admission: &mut AdmissionState) -> Option<(Move, Call)> {
        let Some(mut at_once) = admission.at_once() else { return self.make(moves, |_, _| false) };
        self.make(
            moves,
            #[inline(always)]
            |call, is_arrival| at_once.change(call.path_or_beyond(), call.class, is_arrival),
        )
    }
}

impl Driver for FirstFit {
    fn warmup(&self) -> Until {
        Until::calls(self.warmup_calls)
    }

    fn end_warmup(&mut self) {
        self.counted();
        self.control.end_warmup();
    }

    fn run(&mut self, Until { calls, .. }: Until, _: &mut impl Observer) -> u64 {
        let Self { control, moves, list, .. } = self;
        let (mut left, mut block) = (calls, [Move::default(); BLOCK]);
        loop {
            let room = list.calls.len().max(list.demands + moves.in_progress as usize + BLOCK);
            list.calls.resize(room, list.calls[0]);
            list.settled.resize(room, 0);
            match moves.draw(&mut left, &control.scenario.demands, &mut block) {
                [] => break,
                drawn => list.make_all(drawn, control),
            }
        }
        calls
    }

    fn admission(&self) -> &AdmissionState {
        &self.control.admission
    }

    fn counted(&mut self) -> &CallControl {
        self.control.count_first_choices(&mut self.list.settled);
        &self.control
    }

    fn calls(&self) -> Vec<&[Call]> {
        vec![&self.list.calls[self.list.demands..][..self.moves.in_progress as usize]]
    }
}
