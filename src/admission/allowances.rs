//! Lets most decisions skip the calls in progress, and still be exact.
//!
//! Each channel has an allowance, never below its F. Along every path that carries calls, the allowances sum to less
//! than the tightest guarantee there, or else the path is `watched`. So a new call that keeps each F′ within its
//! allowance can break no guarantee off the watched paths.

use crate::network::{PathId, Routes, UNROLLED};
use crate::traffic::Class;

/// Allowances leave this much of a guarantee unused, so that the order of a sum cannot matter.
const BUDGET: f64 = 1.0 - 1e-9;

/// A path that carries calls, or lately did.
#[derive(Clone, Copy)]
pub struct Carried<'a> {
    pub path: PathId,
    pub channels: &'a [u32],
    /// The first channels, filled up with one past the last, which loses nothing.
    head: [u32; UNROLLED],
    /// The tightest of its calls' guarantees; infinite without calls.
    pub guarantee: f64,
    /// A bit for each class present, tightest guarantee first.
    present: u64,
    watched: bool,
}

impl Carried<'_> {
    /// Adds up a value along the path, in order.
    #[inline(always)]
    pub fn sum(&self, of: impl Fn(usize) -> f64) -> f64 {
        let add = |sum, &channel: &u32| sum + of(channel as usize);
        let head = self.head.iter().fold(0.0, add);
        if self.channels.len() > UNROLLED { self.channels[UNROLLED..].iter().fold(head, add) } else { head }
    }
}

#[derive(Clone, Copy)]
pub struct Level {
    pub loss: f64,
    /// F′ while a call is on trial here, and F otherwise.
    pub outlook: f64,
    pub allowance: f64,
}

pub struct Allowances<'a> {
    routes: &'a Routes,
    pub levels: Vec<Level>,
    /// Slot 0 stands for no path.
    carried: Vec<Carried<'a>>,
    slot_of: Vec<u32>,
    /// The calls of each class, slot after slot.
    calls: Vec<u32>,
    /// The slots that cross each channel. Emptied ones stay until `compact`, since most fill again.
    crossing: Vec<Vec<u32>>,
    watched: Vec<u32>,
    compact_at: usize,
    rank_of: Vec<u32>,
    /// The class and guarantee of each rank. The last entry is for a path without calls.
    ranked: [(usize, f64); 65],
}

impl<'a> Allowances<'a> {
    pub fn new(routes: &'a Routes, channels: usize, classes: &[Class]) -> Self {
        let mut ranked = [(0, f64::INFINITY); 65];
        classes.iter().enumerate().for_each(|(index, class)| ranked[index] = (index, class.guarantee));
        ranked.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut rank_of = vec![0; classes.len()];
        (0..classes.len()).for_each(|rank| rank_of[ranked[rank].0] = rank as u32);
        Self {
            routes,
            levels: (0..=channels)
                .map(|channel| Level { loss: 0.0, outlook: 0.0, allowance: f64::from(channel < channels) })
                .collect(),
            carried: vec![Carried {
                path: 0,
                channels: &[],
                head: [channels as u32; UNROLLED],
                guarantee: f64::INFINITY,
                present: 0,
                watched: false,
            }],
            slot_of: vec![0; routes.len()],
            calls: vec![0; classes.len()],
            crossing: vec![Vec::new(); channels],
            watched: Vec::new(),
            compact_at: 64,
            rank_of,
            ranked,
        }
    }

    /// The sum along the path of calls in progress: F′ where the new call goes, F elsewhere.
    #[inline(always)]
    pub fn outlook(&self, carried: &Carried) -> f64 {
        carried.sum(|channel| self.levels[channel].outlook)
    }

    /// Whether the call on trial spares all calls that cross a channel, watched ones apart.
    #[inline]
    pub fn spares(&mut self, channel: usize) -> bool {
        let Level { outlook, allowance, .. } = self.levels[channel];
        outlook <= allowance
            || self.raise(channel, true)
            || self.crossing(channel).all(|carried| self.outlook(carried) <= carried.guarantee)
    }

    #[inline]
    pub fn crossing(&self, channel: usize) -> impl Iterator<Item = &Carried<'a>> {
        self.crossing[channel].iter().map(|&slot| &self.carried[slot as usize])
    }

    #[inline]
    pub fn watched(&self) -> impl ExactSizeIterator<Item = &Carried<'a>> {
        self.watched.iter().map(|&slot| &self.carried[slot as usize])
    }

    /// The class whose guarantee is the path's.
    pub fn tightest_class(&self, carried: &Carried) -> usize {
        self.ranked[carried.present.trailing_zeros() as usize].0
    }

    /// Records a call's arrival, or with a `STEP` of −1 its departure. `loss` gives each channel's F after it.
    #[inline(always)]
    pub fn record<const STEP: i32>(
        &mut self,
        path: PathId,
        channels: &[u32],
        class: usize,
        mut loss: impl FnMut(usize) -> f64,
    ) {
        if STEP < 0 {
            self.remove(path, class);
        }
        // A departure can raise F too, since a smooth call dilutes the ratio.
        for &channel in channels {
            self.set_loss(channel as usize, loss(channel as usize));
        }
        if STEP > 0 {
            self.add(path, class);
        }
        self.review();
    }

    #[inline(always)]
    fn add(&mut self, path: PathId, class: usize) {
        let slot = match self.slot_of[path as usize] {
            0 => self.list(path),
            slot => slot as usize,
        };
        self.calls[slot * self.rank_of.len() + class] += 1;
        let carried = &mut self.carried[slot];
        let before = carried.guarantee;
        carried.present |= 1 << self.rank_of[class];
        carried.guarantee = self.ranked[carried.present.trailing_zeros() as usize].1;
        if carried.guarantee < before
            && carried.sum(|channel| self.levels[channel].allowance) > carried.guarantee * BUDGET
        {
            self.cut_or_watch(slot);
        }
    }

    #[inline(always)]
    fn remove(&mut self, path: PathId, class: usize) {
        let slot = self.slot_of[path as usize] as usize;
        let calls = &mut self.calls[slot * self.rank_of.len() + class];
        *calls -= 1;
        let carried = &mut self.carried[slot];
        carried.present ^= u64::from(*calls == 0) << self.rank_of[class];
        carried.guarantee = self.ranked[carried.present.trailing_zeros() as usize].1;
    }

    #[inline(always)]
    pub fn set_loss(&mut self, channel: usize, loss: f64) {
        let level = &mut self.levels[channel];
        (level.loss, level.outlook) = (loss, loss);
        if loss > level.allowance {
            self.raise(channel, false);
        }
    }

    /// Gives a channel all that its paths have spare, and takes from their other channels where that is too little.
    /// For a call that is only on trial, it gives up at the first path without slack, and asks that one first next time.
    #[inline(never)]
    fn raise(&mut self, channel: usize, is_trial: bool) -> bool {
        let (needed, mut allowance) = (self.levels[channel].outlook, 1f64);
        let before = std::mem::take(&mut self.levels[channel].allowance);
        let mut start = 0;
        while let Some(skipped) = self.crossing[channel][start..].iter().position(|&slot| {
            let carried = &self.carried[slot as usize];
            let spare = carried.guarantee * BUDGET - carried.sum(|other| self.levels[other].allowance);
            allowance = if spare >= needed && spare < allowance { spare } else { allowance };
            spare < needed
        }) {
            start += skipped + 1;
            let slot = self.crossing[channel][start - 1] as usize;
            self.levels[channel].allowance = allowance;
            if !is_trial {
                self.cut_or_watch(slot);
            } else if !self.cut(slot) {
                self.crossing[channel].swap(0, start - 1);
                self.levels[channel].allowance = before;
                return false;
            }
            allowance = std::mem::take(&mut self.levels[channel].allowance);
        }
        self.levels[channel].allowance = allowance;
        true
    }

    /// Cuts a path's allowances to fit its guarantee, if its losses leave any slack.
    #[inline(never)]
    fn cut(&mut self, slot: usize) -> bool {
        let (carried, floor) = (self.carried[slot], |level: &Level| level.loss.max(level.outlook));
        let total = carried.sum(|channel| floor(&self.levels[channel]));
        let slack = carried.guarantee * BUDGET - total;
        if slack < 0.0 {
            return false;
        }
        // A call multiplies F, so most of the slack goes where F is high.
        let even = if total > 0.0 { 0.2 } else { 1.0 } * slack / carried.channels.len() as f64;
        for &channel in carried.channels {
            let level = &mut self.levels[channel as usize];
            let weighted = if total > 0.0 { 0.8 * slack * (floor(level) / total) } else { 0.0 };
            level.allowance = level.allowance.min(floor(level) + even + weighted);
        }
        true
    }

    fn cut_or_watch(&mut self, slot: usize) {
        if !self.cut(slot) && !std::mem::replace(&mut self.carried[slot].watched, true) {
            self.watched.push(slot as u32);
        }
    }

    /// Stops watching the paths that have slack again, or no calls.
    #[inline(always)]
    pub fn review(&mut self) {
        if !self.watched.is_empty() {
            self.review_watched();
        }
    }

    #[cold]
    fn review_watched(&mut self) {
        // Those that stay watched are added again at the end.
        let count = self.watched.len();
        for index in 0..count {
            let slot = self.watched[index] as usize;
            self.carried[slot].watched = false;
            if self.carried[slot].present != 0 {
                self.cut_or_watch(slot);
            }
        }
        self.watched.drain(..count);
    }

    #[inline(never)]
    fn list(&mut self, path: PathId) -> usize {
        if self.carried.len() >= self.compact_at {
            self.compact();
        }
        let channels = self.routes.channels(path);
        let head = std::array::from_fn(|hop| channels.get(hop).copied().unwrap_or(self.carried[0].head[hop]));
        self.carried.push(Carried { path, channels, head, ..self.carried[0] });
        self.calls.resize(self.carried.len() * self.rank_of.len(), 0);
        self.index(self.carried.len() - 1);
        self.carried.len() - 1
    }

    fn index(&mut self, slot: usize) {
        let Carried { path, channels, watched, .. } = self.carried[slot];
        self.slot_of[path as usize] = slot as u32;
        channels.iter().for_each(|&channel| self.crossing[channel as usize].push(slot as u32));
        self.watched.extend(watched.then_some(slot as u32));
    }

    /// Forgets the paths without calls.
    fn compact(&mut self) {
        self.crossing.iter_mut().for_each(Vec::clear);
        self.watched.clear();
        let (classes, mut kept) = (self.rank_of.len(), 1);
        for slot in 1..self.carried.len() {
            let carried = self.carried[slot];
            self.slot_of[carried.path as usize] = 0;
            if carried.present != 0 {
                self.carried[kept] = carried;
                self.calls.copy_within(slot * classes..(slot + 1) * classes, kept * classes);
                self.index(kept);
                kept += 1;
            }
        }
        self.carried.truncate(kept);
        self.calls.truncate(kept * classes);
        self.compact_at = kept + kept / 2 + 16;
    }
}
