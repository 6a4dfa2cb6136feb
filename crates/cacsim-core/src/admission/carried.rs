//! The paths that carry calls, found by the channels that they cross. Calls on one path need one check between them.

use std::cell::Cell;
use std::sync::Arc;

use super::setup::Setup;
use crate::ids::{ChannelId, ClassId, PathId};
use crate::network::{Routes, UNROLLED};

/// Marks the slot of a path that is longer than its head.
const HAS_TAIL: u32 = 1 << 31;

/// A path that carries calls, or lately did. It fills half of a cache line.
#[derive(Clone)]
#[repr(align(32))]
pub struct Carried {
    pub path: PathId,
    marked_slot: u32,
    /// The first channels, filled up with one past the last, which loses nothing.
    pub head: [ChannelId; UNROLLED],
    /// The guarantee that its allowances keep: that of its tightest call, or of a tighter one that has left.
    pub guarded: Cell<f64>,
}

impl Carried {
    #[inline(always)]
    pub fn has_tail(&self) -> bool {
        self.marked_slot >= HAS_TAIL
    }

    /// Adds up a value along the path, in order.
    #[inline(always)]
    pub fn sum(&self, routes: &Routes, of: impl Fn(ChannelId) -> f64) -> f64 {
        let add = |sum, &channel: &ChannelId| sum + of(channel);
        let head = self.head.iter().fold(0.0, add);
        if self.has_tail() { routes.channels(self.path)[UNROLLED..].iter().fold(head, add) } else { head }
    }
}

pub struct CarriedPaths {
    routes: Arc<Routes>,
    /// Slot 0 stands for no path.
    pub(super) slots: Vec<Carried>,
    pub(super) slot_of: Vec<u32>,
    /// The calls of each class, slot after slot.
    pub(super) calls: Vec<u32>,
    /// The slots that cross each channel. Emptied ones stay until `compact`, since most fill again.
    crossing: Vec<Vec<u32>>,
    compact_at: usize,
    /// Each class with its guarantee, the tightest first.
    ranked: Vec<(ClassId, f64)>,
}

impl CarriedPaths {
    pub fn new(setup: &Setup) -> Self {
        let (classes, channels) = (setup.classes.len(), setup.channels().len());
        let mut ranked: Vec<_> = setup.class_ids().map(|class| (class, setup.classes[class].guarantee)).collect();
        ranked.sort_by(|a, b| a.1.total_cmp(&b.1));
        let (head, guarded) = ([ChannelId::new(channels); UNROLLED], f64::INFINITY.into());
        Self {
            routes: setup.table.routes.clone(),
            slots: vec![Carried { path: PathId::new(0), marked_slot: 0, head, guarded }],
            slot_of: vec![0; setup.table.routes.len()],
            calls: vec![0; classes],
            crossing: vec![Vec::new(); channels],
            compact_at: 64,
            ranked,
        }
    }

    /// A path that is not listed has no channels here, and guards nothing.
    #[inline(always)]
    pub fn get(&self, path: PathId) -> &Carried {
        &self.slots[self.slot_of[path] as usize]
    }

    pub fn crossing(&self, channel: ChannelId) -> impl Iterator<Item = &Carried> {
        self.crossing[channel].iter().map(|&slot| &self.slots[slot as usize])
    }

    /// Moves the path at this place among those that cross a channel to the front.
    pub fn ask_first(&mut self, channel: ChannelId, place: usize) {
        self.crossing[channel].swap(0, place);
    }

    /// Of the path's calls, the class with the tightest guarantee, and that guarantee.
    #[inline]
    pub fn tightest(&self, carried: &Carried) -> Option<(ClassId, f64)> {
        let calls = &self.calls[(carried.marked_slot % HAS_TAIL) as usize * self.ranked.len()..];
        self.ranked.iter().copied().find(|&(class, _)| calls[class] > 0)
    }

    /// Lets the path guard no more than its calls need, and gives that guarantee: infinite without calls.
    #[inline]
    pub fn relax(&self, carried: &Carried) -> f64 {
        carried.guarded.set(self.tightest(carried).map_or(f64::INFINITY, |(_, guarantee)| guarantee));
        carried.guarded.get()
    }

    /// Gives the path if the call made it guard more.
    #[inline(always)]
    pub fn add(&mut self, path: PathId, class: ClassId, guarantee: f64) -> Option<&Carried> {
        if self.slot_of[path] == 0 {
            self.list(path);
        }
        self.calls[self.slot_of[path] as usize * self.ranked.len() + class.index()] += 1;
        let carried = self.get(path);
        (guarantee < carried.guarded.get()).then(|| carried.guarded.set(guarantee)).map(|()| carried)
    }

    /// A short path goes on guarding what it did, since a call of that class is likely to come again.
    #[inline(always)]
    pub fn remove(&mut self, path: PathId, class: ClassId) {
        self.calls[self.slot_of[path] as usize * self.ranked.len() + class.index()] -= 1;
        if self.get(path).has_tail() {
            self.relax(self.get(path));
        }
    }

    #[inline(never)]
    fn list(&mut self, path: PathId) {
        if self.slots.len() >= self.compact_at {
            self.compact();
        }
        let (channels, none) = (self.routes.channels(path), self.slots[0].clone());
        let head = std::array::from_fn(|hop| channels.get(hop).copied().unwrap_or(none.head[0]));
        self.slots.push(Carried { path, head, ..none });
        self.calls.resize(self.slots.len() * self.ranked.len(), 0);
        self.index(self.slots.len() - 1);
    }

    fn index(&mut self, slot: usize) {
        let path = self.slots[slot].path;
        let mark = if self.routes.hops(path) > UNROLLED { HAS_TAIL } else { 0 };
        (self.slot_of[path], self.slots[slot].marked_slot) = (slot as u32, slot as u32 + mark);
        self.routes.channels(path).iter().for_each(|&channel| self.crossing[channel].push(slot as u32));
    }

    /// Forgets the paths without calls.
    fn compact(&mut self) {
        self.crossing.iter_mut().for_each(Vec::clear);
        let (classes, mut kept) = (self.ranked.len(), 1);
        for slot in 1..self.slots.len() {
            let carried = self.slots[slot].clone();
            self.slot_of[carried.path] = 0;
            if self.tightest(&carried).is_some() {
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
