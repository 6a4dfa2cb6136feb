//! The paths that carry calls, found by the channels that they cross. Calls on one path need one check between them.

use std::sync::Arc;

use super::setup::Setup;
use crate::ids::{ChannelId, ClassId, PathId};
use crate::network::{Routes, UNROLLED};

/// A path that carries calls, or lately did.
#[derive(Clone, Copy)]
pub struct Carried {
    pub path: PathId,
    /// The first channels, filled up with one past the last, which loses nothing.
    head: [ChannelId; UNROLLED],
    has_tail: bool,
    /// The tightest of its calls' guarantees; infinite without calls.
    pub guarantee: f64,
    /// A bit for each class present, tightest guarantee first.
    present: u64,
}

impl Carried {
    /// Adds up a value along the path, in order.
    #[inline(always)]
    pub fn sum(&self, routes: &Routes, of: impl Fn(ChannelId) -> f64) -> f64 {
        let add = |sum, &channel: &ChannelId| sum + of(channel);
        let head = self.head.iter().fold(0.0, add);
        if self.has_tail { routes.channels(self.path)[UNROLLED..].iter().fold(head, add) } else { head }
    }
}

pub struct CarriedPaths {
    routes: Arc<Routes>,
    /// Slot 0 stands for no path.
    slots: Vec<Carried>,
    slot_of: Vec<u32>,
    /// The calls of each class, slot after slot.
    calls: Vec<u32>,
    /// The slots that cross each channel. Emptied ones stay until `compact`, since most fill again.
    crossing: Vec<Vec<u32>>,
    compact_at: usize,
    rank_of: Vec<u32>,
    /// The class and guarantee of each rank. The last entry is for a path without calls.
    ranked: [(ClassId, f64); 65],
}

impl CarriedPaths {
    pub fn new(setup: &Setup) -> Self {
        let (classes, channels) = (setup.classes.len(), setup.channels().len());
        let mut ranked = [(ClassId::new(0), f64::INFINITY); 65];
        setup.class_ids().for_each(|class| ranked[class.index()] = (class, setup.classes[class].guarantee));
        ranked.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut rank_of = vec![0; classes];
        (0..classes).for_each(|rank| rank_of[ranked[rank].0] = rank as u32);
        let head = [ChannelId::new(channels); UNROLLED];
        Self {
            routes: setup.table.routes.clone(),
            slots: vec![Carried { path: PathId::new(0), head, has_tail: false, guarantee: f64::INFINITY, present: 0 }],
            slot_of: vec![0; setup.table.routes.len()],
            calls: vec![0; classes],
            crossing: vec![Vec::new(); channels],
            compact_at: 64,
            rank_of,
            ranked,
        }
    }

    /// `None` if the path has no calls.
    pub fn get(&self, path: PathId) -> Option<&Carried> {
        Some(&self.slots[self.slot_of[path] as usize]).filter(|carried| carried.present != 0)
    }

    pub fn crossing(&self, channel: ChannelId) -> impl Iterator<Item = &Carried> {
        self.crossing[channel].iter().map(|&slot| &self.slots[slot as usize])
    }

    /// Moves the path at this place among those that cross a channel to the front.
    pub fn ask_first(&mut self, channel: ChannelId, place: usize) {
        self.crossing[channel].swap(0, place);
    }

    /// The class whose guarantee is the path's, if it has calls.
    pub fn tightest_class(&self, carried: &Carried) -> Option<ClassId> {
        (carried.present != 0).then(|| self.ranked[carried.present.trailing_zeros() as usize].0)
    }

    /// Gives the path if the call made its guarantee tighter.
    #[inline(always)]
    pub fn add(&mut self, path: PathId, class: ClassId) -> Option<&Carried> {
        let slot = match self.slot_of[path] {
            0 => self.list(path),
            slot => slot as usize,
        };
        self.calls[slot * self.rank_of.len() + class.index()] += 1;
        let carried = &mut self.slots[slot];
        let before = carried.guarantee;
        carried.present |= 1 << self.rank_of[class];
        carried.guarantee = self.ranked[carried.present.trailing_zeros() as usize].1;
        (carried.guarantee < before).then_some(carried)
    }

    #[inline(always)]
    pub fn remove(&mut self, path: PathId, class: ClassId) {
        let slot = self.slot_of[path] as usize;
        let calls = &mut self.calls[slot * self.rank_of.len() + class.index()];
        *calls -= 1;
        let carried = &mut self.slots[slot];
        carried.present ^= u64::from(*calls == 0) << self.rank_of[class];
        carried.guarantee = self.ranked[carried.present.trailing_zeros() as usize].1;
    }

    #[inline(never)]
    fn list(&mut self, path: PathId) -> usize {
        if self.slots.len() >= self.compact_at {
            self.compact();
        }
        let channels = self.routes.channels(path);
        let head = std::array::from_fn(|hop| channels.get(hop).copied().unwrap_or(self.slots[0].head[hop]));
        self.slots.push(Carried { path, head, has_tail: channels.len() > UNROLLED, ..self.slots[0] });
        self.calls.resize(self.slots.len() * self.rank_of.len(), 0);
        self.index(self.slots.len() - 1);
        self.slots.len() - 1
    }

    fn index(&mut self, slot: usize) {
        let path = self.slots[slot].path;
        self.slot_of[path] = slot as u32;
        self.routes.channels(path).iter().for_each(|&channel| self.crossing[channel].push(slot as u32));
    }

    /// Forgets the paths without calls.
    fn compact(&mut self) {
        self.crossing.iter_mut().for_each(Vec::clear);
        let (classes, mut kept) = (self.rank_of.len(), 1);
        for slot in 1..self.slots.len() {
            let carried = self.slots[slot];
            self.slot_of[carried.path] = 0;
            if carried.present != 0 {
                self.slots[kept] = carried;
                self.calls.copy_within(slot * classes..(slot + 1) * classes, kept * classes);
                self.index(kept);
                kept += 1;
            }
        }
        self.slots.truncate(kept);
        self.calls.truncate(kept * classes);
        self.compact_at = kept + kept / 2 + 16;
    }
}
