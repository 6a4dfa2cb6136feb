//! The jump chain of calls that share one mean holding time, drawn ahead as moves in a list.
//!
//! The list has an entry for each demand, and after those the calls in progress. An arrival copies its demand's entry
//! to the end. A departure is overwritten by the last call. No processor can foresee which of the two comes next, and
//! in this form nothing has to branch on it.

use std::hint::select_unpredictable;

use crate::numeric::{Rng, Words};
use crate::traffic::Demands;

/// Rates are whole numbers, in which the shortest calls end at 2^this. Their sums are then exact.
pub const UNIT_BITS: u32 = 36;
/// The most moves that are drawn at a time.
pub const BLOCK: usize = 256;

/// Places in the list.
#[derive(Clone, Copy, Default)]
pub struct Move {
    /// The demand whose call arrives, or the call that ends.
    pub subject: u32,
    pub from: u32,
    pub to: u32,
}

pub struct Moves {
    words: Words,
    arrival_rate: u64,
    pub in_progress: u64,
    /// Of the next event: a departure if it is below their rate, and else an arrival.
    point: u64,
}

impl Moves {
    pub(super) fn new(rng: Rng, arrival_rate: u64) -> Self {
        Self { words: Words::new(rng), arrival_rate, in_progress: 0, point: u64::MAX }
    }

    /// Fills the block, or stops on the brink of the arrival after `calls` more. Counts the arrivals off.
    #[inline(never)]
    pub fn draw<'a>(&mut self, calls: &mut u64, demands: &Demands, block: &'a mut [Move; BLOCK]) -> &'a [Move] {
        let (first, mut drawn) = (demands.list.len() as u32, 0);
        while drawn < BLOCK {
            let (index, end) = (self.point >> UNIT_BITS, first + self.in_progress as u32);
            let is_arrival = index >= self.in_progress;
            let Some(left) = calls.checked_sub(is_arrival.into()) else { break };
            let demand = demands.draw(self.words.next(is_arrival)).index() as u32;
            let ending = first.wrapping_add(index as u32);
            block[drawn] = Move {
                subject: select_unpredictable(is_arrival, demand, ending),
                from: select_unpredictable(is_arrival, demand, end - 1),
                to: select_unpredictable(is_arrival, end, ending),
            };
            (*calls, drawn) = (left, drawn + 1);
            self.in_progress = self.in_progress + 2 * u64::from(is_arrival) - 1;
            self.point = below(self.arrival_rate + (self.in_progress << UNIT_BITS), self.words.next(true));
        }
        &block[..drawn]
    }
}

/// A random word, scaled down.
#[inline(always)]
pub fn below(total: u64, word: u64) -> u64 {
    ((u128::from(word) * u128::from(total)) >> 64) as u64
}
