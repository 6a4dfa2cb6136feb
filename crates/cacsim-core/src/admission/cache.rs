//! Bounded stores of oracle values.

use std::cell::Cell;
use std::hash::Hash;
use std::rc::Rc;
use std::sync::{Mutex, PoisonError};

use prefetch_index::prefetch_index;
use rustc_hash::FxHashMap;

use crate::limits::CLASSES;
use crate::numeric::Seed;

const INDEX_BITS: usize = 20;
const ENTRIES: usize = 1 << INDEX_BITS;
const WORDS: usize = 3 * ENTRIES;

/// A level keeps the exponent of a loss and the first ten bits of its mantissa.
const DROPPED_BITS: u32 = 42;

/// A loss from 0 to 1 in 20 bits, good to a part in a thousand. Levels are in the order of their losses.
#[derive(Clone, Copy)]
pub struct LossLevel(pub u64);

impl LossLevel {
    /// Above every level.
    pub const END: u64 = ENTRIES as u64;

    pub fn at_or_above(loss: f64) -> Self {
        Self(loss.to_bits().div_ceil(1 << DROPPED_BITS))
    }

    #[inline]
    pub fn first_above(loss: f64) -> Self {
        Self((loss.to_bits() >> DROPPED_BITS) + 1)
    }

    #[inline]
    pub fn value(self) -> f64 {
        f64::from_bits(self.0 << DROPPED_BITS)
    }
}

thread_local! {
    /// Shared by all the replications and sessions of a thread, which visit the same mixes.
    static CACHE_OF_THREAD: LossCache = LossCache(Rc::new(zeroed()));
}

fn zeroed() -> Box<[Cell<u64>; WORDS]> {
    // Collecting in place leaves the pages untouched, and the system backs only those that are then written.
    let words: Vec<Cell<u64>> = vec![0; WORDS].into_iter().map(Cell::new).collect();
    words.try_into().unwrap_or_else(|_| unreachable!("the length is WORDS"))
}

/// One thread's losses by mix, in up to 24 MB. Each key has one place for its level, and one for its exact loss.
///
/// A mix's key is its model's base plus a stride for each call, so adding a call is one addition. The strides' upper
/// 44 bits are random, which leaves two mixes in one place a chance of 2⁻⁴⁴ of being taken for each other. The place
/// tells a key's lower bits, so an entry uses those for the level, or for notes on its mix.
#[derive(Clone)]
#[expect(clippy::redundant_allocation, reason = "moving the words into an `Rc` would touch every page")]
pub struct LossCache(Rc<Box<[Cell<u64>; WORDS]>>);

/// The part of the cache that holds, for each key, the key plus its level.
#[derive(Clone, Copy)]
pub struct LossLevels<'a>(&'a [Cell<u64>; ENTRIES]);

impl LossLevels<'_> {
    /// The key's level if it is here, and otherwise a number above every level. So one comparison tests both.
    #[inline(always)]
    pub fn at_least(self, key: u64) -> u64 {
        self.0[key as usize % ENTRIES].get().wrapping_sub(key)
    }
}

impl LossCache {
    pub fn of_this_thread() -> Self {
        CACHE_OF_THREAD.with(Self::clone)
    }

    /// With few classes, the lower bits lay near mixes side by side in memory.
    pub fn strides(classes: usize) -> [u64; CLASSES] {
        let radix = (ENTRIES as f64).powf(1.0 / classes as f64) as u64;
        std::array::from_fn(|class| match Seed(0).with(class as u64).0 {
            random if class < classes && classes <= 4 => random << INDEX_BITS | radix.pow(class as u32),
            random => random | 1,
        })
    }

    #[inline(always)]
    pub fn levels(&self) -> LossLevels<'_> {
        LossLevels(self.0.first_chunk().unwrap_or_else(|| unreachable!("the levels come first")))
    }

    #[inline(always)]
    pub fn level(&self, key: u64) -> Option<LossLevel> {
        Some(LossLevel(self.levels().at_least(key))).filter(|level| level.0 < LossLevel::END)
    }

    pub fn put_level(&self, key: u64, level: LossLevel) {
        self.0[key as usize % ENTRIES].set(key.wrapping_add(level.0));
    }

    /// The key with its notes, and the bits of the loss.
    #[inline(always)]
    fn entry(&self, key: u64) -> &[Cell<u64>; 2] {
        &self.0[ENTRIES..].as_chunks().0[key as usize % ENTRIES]
    }

    #[inline(always)]
    pub fn loss(&self, key: u64) -> Option<f64> {
        let [held, loss] = self.entry(key);
        (held.get() ^ key < ENTRIES as u64).then(|| f64::from_bits(loss.get()))
    }

    pub fn put_loss(&self, key: u64, loss: f64) {
        self.entry(key).iter().zip([key, loss.to_bits()]).for_each(|(word, value)| word.set(value));
    }

    /// They are 0 until some are added.
    #[inline]
    pub fn notes(&self, key: u64) -> u64 {
        self.loss(key).map_or(0, |_| self.entry(key)[0].get() ^ key)
    }

    /// Sets bits of an entry's notes, if it is still there. Bits that do not fit are dropped.
    pub fn add_notes(&self, key: u64, bits: u64) {
        if self.loss(key).is_some() {
            self.entry(key)[0].set(key ^ (self.notes(key) | (bits % ENTRIES as u64)));
        }
    }

    #[inline]
    pub fn prefetch(&self, key: u64) {
        prefetch_index(self.entry(key), 0);
        prefetch_index(self.levels().0, key as usize % ENTRIES);
    }
}

/// Costly values, shared among threads. It starts afresh when full.
pub struct Memo<K, V>(Mutex<FxHashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Hash + Eq, V: Clone> Memo<K, V> {
    const MOST: usize = 200_000;

    pub fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(value) = lock().get(&key) {
            return value.clone();
        }
        let value = compute();
        let mut values = lock();
        if values.len() >= Self::MOST {
            values.clear();
        }
        values.insert(key, value.clone());
        value
    }
}
