//! True losses by buffer and mix, shared among all the runs of a study.

use std::sync::Arc;

use crate::admission::Memo;
use crate::oracle::{Buffer, Method, Mix, TrueLoss, fluid, true_loss};
use crate::traffic::{Class, Source};

/// A link counts as losing nothing if a bound on its loss is below this share of the tightest guarantee, and one on
/// each class's own loss below a hundred times that.
const NEGLIGIBLE: f64 = 1e-5;

pub struct Truth {
    actual: Vec<Source>,
    floor: f64,
    known: Memo<(u64, u64, usize, Vec<u32>), Arc<TrueLoss>>,
}

impl Truth {
    pub fn new(classes: &[Class]) -> Self {
        let burstiness = classes.iter().map(|class| class.actual.peak() / class.actual.mean()).fold(100.0, f64::max);
        Self {
            actual: classes.iter().map(|class| class.actual.clone()).collect(),
            floor: NEGLIGIBLE * 100.0 / burstiness * classes.iter().map(|class| class.guarantee).fold(1.0, f64::min),
            known: Memo::default(),
        }
    }

    /// `None` where the loss is negligible.
    pub fn at(&self, buffer: &Buffer, calls: &[u32], effort: usize) -> Option<Arc<TrueLoss>> {
        let mix = Mix { sources: &self.actual, calls };
        let key = || (buffer.capacity.to_bits(), buffer.size.to_bits(), effort, calls.to_vec());
        let has_poisson_cells = mix.classes().any(|(source, _)| source.randomness() > 0.0);
        (has_poisson_cells || fluid::quick_bound(buffer, &mix) >= self.floor)
            .then(|| self.known.get(key(), || Arc::new(true_loss(buffer, &mix, effort))))
            .filter(|found| !(found.methods.holds(Method::Bounds) && found.overall.high(4.0) < self.floor))
    }
}
