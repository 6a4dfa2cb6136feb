//! Bounded stores of oracle values.

use std::cell::Cell;
use std::hash::Hash;
use std::rc::Rc;
use std::sync::{Mutex, PoisonError};

use prefetch_index::prefetch_index;
use rustc_hash::FxHashMap;

use crate::numeric::Seed;

const INDEX_BITS: usize = 20;
const ENTRIES: usize = 1 << INDEX_BITS;

type Entries = Rc<[Cell<(u64, f64)>; ENTRIES]>;

thread_local! {
    /// Shared by all the replications and sessions of a thread, which visit the same mixes.
    static ENTRIES_OF_THREAD: Entries = {
        let empty: Rc<[_]> = std::iter::repeat_n(Cell::new((0, 0.0)), ENTRIES).collect();
        empty.try_into().unwrap_or_else(|_| unreachable!("the length is ENTRIES"))
    };
}

/// One thread's losses by mix: 16 MB, each key with one place.
///
/// A mix's key is its kind's base plus a stride for each call, so adding a call is one addition. The strides' upper
/// 44 bits are random, which leaves two mixes in one place a chance of 2⁻⁴⁴ of being taken for each other. The place
/// tells a key's lower bits, so an entry uses those for notes on its mix.
pub struct LossCache(Entries);

impl LossCache {
    pub fn of_this_thread() -> Self {
        Self(ENTRIES_OF_THREAD.with(Rc::clone))
    }

    /// With few classes, the lower bits lay near mixes side by side in memory.
    pub fn strides(classes: usize) -> Vec<u64> {
        let radix = (ENTRIES as f64).powf(1.0 / classes as f64) as u64;
        let stride = |class: usize| match Seed(0).with(class as u64).0 {
            random if classes <= 4 => random << INDEX_BITS | radix.pow(class as u32),
            random => random | 1,
        };
        (0..classes).map(stride).collect()
    }

    #[inline]
    pub fn get(&self, key: u64) -> Option<f64> {
        self.get_with_notes(key).map(|(loss, _)| loss)
    }

    /// The notes are 0 until some are added.
    #[inline]
    pub fn get_with_notes(&self, key: u64) -> Option<(f64, u64)> {
        let (held, loss) = self.0[key as usize % ENTRIES].get();
        (held ^ key < ENTRIES as u64).then_some((loss, held ^ key))
    }

    /// Sets bits of an entry's notes, if it is still there. Bits that do not fit are dropped.
    pub fn add_notes(&self, key: u64, bits: u64) {
        if let Some((loss, notes)) = self.get_with_notes(key) {
            self.0[key as usize % ENTRIES].set((key ^ (notes | (bits % ENTRIES as u64)), loss));
        }
    }

    #[inline]
    pub fn prefetch(&self, key: u64) {
        prefetch_index(&self.0[..], key as usize % ENTRIES);
    }

    pub fn put(&self, key: u64, loss: f64) {
        self.0[key as usize % ENTRIES].set((key, loss));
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
