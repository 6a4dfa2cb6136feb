//! What the samples of one class add up to, and the worst states among them.

use serde::{Deserialize, Serialize};

use super::verdict::Verdict;
use crate::admission::LossScope;
use crate::oracle::{Loss, Methods, TrueLoss};

type Ranking = (fn(Loss) -> f64, usize);

/// The ways in which suspects are ranked, and how many each keeps to be measured again. Noise may rank the values
/// wrongly. And where some are only estimates, those must not crowd out one that is surely high, nor be crowded out.
const RANKINGS: [Ranking; 3] = [(|loss| loss.value, 6), (|loss| loss.low(0.0), 2), (|loss| loss.high(0.0), 2)];

/// Sums over the sampled calls of one class.
#[derive(Clone, Default, Deserialize, Serialize)]
pub struct ClassRecord {
    pub(super) samples: u64,
    /// The samples that held a call of the class.
    pub(super) sightings: u64,
    pub(super) calls: f64,
    pub(super) estimated: f64,
    pub(super) methods: Methods,
    /// By the ratio of all cells on each link, then by that of the class's own.
    pub(super) scopes: [ScopeRecord; 2],
}

#[derive(Clone, Default, Deserialize, Serialize)]
pub struct ScopeRecord {
    pub sums: CallSums,
    pub suspects: Vec<Suspect>,
    /// For each ranking, what a loss must reach to be among the suspects.
    thresholds: [f64; 3],
}

/// Over sampled calls: their losses, those above the guarantee, and those of which that is unknown.
#[derive(Clone, Copy, Default, Deserialize, Serialize)]
pub struct CallSums {
    pub loss: Loss,
    pub violated: f64,
    pub unknown: f64,
}

/// The capacity, buffer size and mix of each channel on a path.
pub type PathState = Vec<(f64, f64, Vec<u32>)>;

/// A high loss, with the state that had it.
#[derive(Clone, Deserialize, Serialize)]
pub struct Suspect {
    pub loss: Loss,
    /// The sampled calls that were in it.
    pub calls: f64,
    pub hops: PathState,
}

impl CallSums {
    /// A negative number of `calls` takes them out again.
    pub fn add(&mut self, loss: Loss, calls: f64, guarantee: f64) {
        self.loss = self.loss + loss.times(calls);
        if loss.high(0.0) > guarantee {
            let is_unknown = Verdict::of(loss, guarantee) == Verdict::Unknown;
            self.unknown += calls * f64::from(is_unknown);
            self.violated += calls * f64::from(!is_unknown && loss.value > guarantee);
        }
    }
}

pub fn loss_of(found: &TrueLoss, scope: LossScope) -> Loss {
    if let LossScope::Of(class) = scope { found.by_class[class] } else { found.overall }
}

impl ClassRecord {
    pub fn absorb(&mut self, other: Self) {
        self.samples += other.samples;
        self.sightings += other.sightings;
        self.calls += other.calls;
        self.estimated += other.estimated;
        self.methods = self.methods.and(other.methods);
        for (record, more) in self.scopes.iter_mut().zip(other.scopes) {
            record.sums.loss = record.sums.loss + more.sums.loss;
            record.sums.violated += more.sums.violated;
            record.sums.unknown += more.sums.unknown;
            more.suspects.into_iter().for_each(|suspect| record.note(suspect.loss, suspect.calls, || suspect.hops));
        }
    }
}

impl ScopeRecord {
    /// Whether a loss would be among the suspects.
    pub fn is_suspicious(&self, loss: Loss) -> bool {
        RANKINGS.iter().zip(self.thresholds).any(|((rank, _), threshold)| rank(loss) > 0.0 && rank(loss) >= threshold)
    }

    /// A state that is once pushed out never returns, so those that stay have all their calls counted.
    pub fn note(&mut self, loss: Loss, calls: f64, hops: impl FnOnce() -> PathState) {
        if !self.is_suspicious(loss) {
            return;
        }
        // Equal mixes share their estimate, so an equal loss is the same state on like links.
        if let Some(known) = self.suspects.iter_mut().find(|known| known.loss == loss) {
            known.calls += calls;
            return;
        }
        self.suspects.push(Suspect { loss, calls, hops: hops() });
        let mut kept = Vec::new();
        for ((rank, most), threshold) in RANKINGS.into_iter().zip(&mut self.thresholds) {
            let mut losses: Vec<Loss> = self.suspects.iter().map(|suspect| suspect.loss).collect();
            losses.sort_by(|&a, &b| rank(b).total_cmp(&rank(a)));
            *threshold = losses.get(most - 1).map_or(0.0, |&last| rank(last));
            kept.extend(losses.into_iter().take(most).filter(|&loss| rank(loss) > 0.0));
        }
        self.suspects.retain(|suspect| kept.contains(&suspect.loss));
    }
}
