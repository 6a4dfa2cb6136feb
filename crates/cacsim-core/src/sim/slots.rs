//! The admitted calls of a stepper, each in a slot that its engine hands back when the call ends.

use prefetch_index::prefetch_index;

use super::call::Call;
use crate::ids::DemandId;

/// What tells a call from others on its path.
#[derive(Clone, Copy)]
pub struct Ticket {
    /// Among the admitted calls, those of the warm-up included.
    pub number: u64,
    pub demand: DemandId,
    /// No engine holds a call that was placed by hand.
    is_by_hand: bool,
}

#[derive(Default)]
pub struct Slots {
    /// A ghost stands in a free slot, and in one whose call ended early.
    calls: Vec<Call>,
    tickets: Vec<Ticket>,
    free: Vec<u32>,
    admitted: u64,
}

impl Slots {
    /// A refused call gets no slot.
    #[inline(always)]
    pub fn fill(&mut self, call: Call, demand: DemandId, is_by_hand: bool) -> Option<u32> {
        call.path()?;
        self.admitted += 1;
        let ticket = Ticket { number: self.admitted, demand, is_by_hand };
        let slot = self.free.pop().unwrap_or_else(|| {
            self.calls.push(call);
            self.tickets.push(ticket);
            self.calls.len() as u32 - 1
        });
        (self.calls[slot as usize], self.tickets[slot as usize]) = (call, ticket);
        Some(slot)
    }

    /// Sends for the slot that is filled next.
    #[inline]
    pub fn prefetch_free(&self) {
        if let Some(&slot) = self.free.last() {
            self.prefetch(slot);
            prefetch_index(&self.tickets, slot as usize);
        }
    }

    #[inline]
    pub fn prefetch(&self, slot: u32) {
        prefetch_index(&self.calls, slot as usize);
    }

    pub fn replace(&mut self, slot: u32, call: Call) -> Call {
        std::mem::replace(&mut self.calls[slot as usize], call)
    }

    #[inline]
    pub fn free(&mut self, slot: u32) -> Call {
        self.free.push(slot);
        self.replace(slot, self.calls[slot as usize].ghost())
    }

    /// The slot stays taken for as long as an engine holds it.
    pub fn end_early(&mut self, slot: u32) -> Call {
        if self.ticket(slot).is_by_hand {
            self.free(slot)
        } else {
            self.replace(slot, self.calls[slot as usize].ghost())
        }
    }

    pub fn ticket(&self, slot: u32) -> Ticket {
        self.tickets[slot as usize]
    }

    pub fn calls(&self) -> &[Call] {
        &self.calls
    }

    pub fn in_progress(&self) -> impl Iterator<Item = (u32, Call)> {
        (0..).zip(self.calls.iter().copied()).filter(|(_, call)| call.path().is_some())
    }
}
