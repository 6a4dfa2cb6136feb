//! A first-come, first-served buffer that tells whether an arriving cell finds room.

use crate::numeric::{Rng, Seed, exponential};
use crate::oracle::Buffer;

pub trait Queue {
    /// Takes a cell if there is room. Times never fall.
    fn accepts(&mut self, time: f64) -> bool;
}

/// Cells leave in order, so there is room once the cell K places ahead has left.
pub struct DeterministicQueue {
    /// When each of the last K cells leaves.
    departures: Vec<f64>,
    /// The cell K places ahead of the next, and the one whose server the next will take.
    oldest: usize,
    same_server: usize,
    service_time: f64,
}

impl DeterministicQueue {
    pub fn new(buffer: &Buffer) -> Self {
        let room = buffer.whole_cells();
        Self {
            departures: vec![0.0; room],
            oldest: 0,
            same_server: room.saturating_sub(buffer.servers as usize),
            service_time: f64::from(buffer.servers) / buffer.capacity,
        }
    }
}

impl Queue for DeterministicQueue {
    #[inline]
    fn accepts(&mut self, time: f64) -> bool {
        // A cell that arrives just as one leaves finds room, however the two times were rounded.
        if self.departures[self.oldest] > time + 1e-6 * self.service_time {
            return false;
        }
        let free = self.departures[self.same_server];
        self.departures[self.oldest] = if free > time { free } else { time } + self.service_time;
        for place in [&mut self.oldest, &mut self.same_server] {
            *place = if *place + 1 == self.departures.len() { 0 } else { *place + 1 };
        }
        true
    }
}

pub struct ExponentialQueue {
    buffer: Buffer,
    room: usize,
    cells: usize,
    now: f64,
    rng: Rng,
}

impl ExponentialQueue {
    pub fn new(buffer: &Buffer, seed: Seed) -> Self {
        Self { buffer: *buffer, room: buffer.whole_cells(), cells: 0, now: 0.0, rng: seed.rng() }
    }
}

impl Queue for ExponentialQueue {
    fn accepts(&mut self, time: f64) -> bool {
        let servers = f64::from(self.buffer.servers);
        // Service has no memory, so a wait that outlasts the gap is thrown away.
        while self.cells > 0 {
            self.now += exponential(&mut self.rng) * servers / (self.buffer.capacity * servers.min(self.cells as f64));
            if self.now > time {
                break;
            }
            self.cells -= 1;
        }
        self.now = time;
        let has_room = self.cells < self.room;
        self.cells += usize::from(has_room);
        has_room
    }
}
