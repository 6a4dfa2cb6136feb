//! Hints that send for memory before it is needed. No answer depends on them.

use prefetch_index::prefetch_index;

use super::mixes::Mixes;
use super::state::AdmissionState;
use crate::ids::{ClassId, PathId};
use crate::network::Candidates;

const LINE_BYTES: usize = 64;
/// Of a list by channel, so many cache lines are sent for: all of a small network's.
const LINES: usize = 7;

impl AdmissionState {
    /// The record of the calls on a path.
    #[inline]
    pub fn prefetch_path(&self, path: PathId) {
        if let Some(paths) = self.allowances.first().map(|allowances| &allowances.carried) {
            let slot = paths.slot_of[path] as usize;
            prefetch_index(&paths.slots, slot);
            prefetch_index(&paths.calls, slot * self.mixes.strides.len());
        }
    }

    /// The mixes, losses and allowances.
    #[inline]
    pub fn prefetch_channels(&self) {
        prefetch_start(&self.mixes.keys);
        prefetch_start(&self.mixes.calls);
        if let Some(allowances) = self.allowances.first() {
            prefetch_start(&allowances.levels.outlook);
            prefetch_start(&allowances.levels.allowance);
        }
    }

    /// The cached F′ on the first hops of each path.
    #[inline]
    pub fn prefetch_losses(&self, paths: Candidates, class: ClassId) {
        let (Mixes { keys, strides, cache, .. }, heads) = (&self.mixes, &self.setup.table.heads);
        for head in paths.iter().map_while(|path| heads.get(path.index())) {
            for &channel in head {
                cache.prefetch(keys[channel].wrapping_add(strides[class]));
            }
        }
    }
}

#[inline(always)]
fn prefetch_start<T>(list: &[T]) {
    for line in 0..LINES {
        prefetch_index(list, line * LINE_BYTES / size_of::<T>());
    }
}
