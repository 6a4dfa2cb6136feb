//! True losses by buffer and mix, shared among all the runs of a study.

use std::sync::Arc;

use crate::admission::Memo;
use crate::oracle::fluid::{TrueLoss, quick_bound, true_loss};
use crate::oracle::{Buffer, Mix};
use crate::traffic::{Class, Source};

/// A link whose upper bound is below this share of the tightest guarantee counts as losing nothing.
const NEGLIGIBLE: f64 = 1e-5;

pub struct Truth {
    actual: Vec<Source>,
    floor: f64,
    known: Memo<(u64, u64, usize, Vec<u32>), Arc<TrueLoss>>,
}

impl Truth {
    pub fn new(classes: &[Class]) -> Self {
        Self {
            actual: classes.iter().map(|class| class.actual.clone()).collect(),
            floor: NEGLIGIBLE * classes.iter().map(|class| class.guarantee).fold(1.0, f64::min),
            known: Memo::default(),
        }
    }

    /// `None` where the loss is negligible.
    pub fn at(&self, buffer: &Buffer, calls: &[u32], effort: usize) -> Option<Arc<TrueLoss>> {
        let mix = Mix { sources: &self.actual, calls };
        let key = || (buffer.capacity.to_bits(), buffer.size.to_bits(), effort, calls.to_vec());
        (quick_bound(buffer, &mix) >= self.floor)
            .then(|| self.known.get(key(), || Arc::new(true_loss(buffer, &mix, effort))))
    }
}
