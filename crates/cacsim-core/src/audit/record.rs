//! What the samples of one class add up to, and the worst states among them.

use serde::{Deserialize, Serialize};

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
    pub(super) calls: f64,
    pub(super) estimated: f64,
    pub(super) methods: Methods,
    /// By the ratio of all cells on each link, then by that of the class's own.
    pub(super) evidence: [Evidence; 2],
}

#[derive(Clone, Default, Deserialize, Serialize)]
pub struct Evidence {
    pub loss: f64,
    pub violated: f64,
    /// For each ranking, the highest first.
    suspects: [Vec<Suspect>; 3],
}

/// A high loss, with the capacity, buffer size and mix of each channel on the path that had it.
#[derive(Clone, Deserialize, Serialize)]
pub struct Suspect {
    pub loss: Loss,
    pub hops: Vec<(f64, f64, Vec<u32>)>,
}

pub fn loss_of(found: &TrueLoss, scope: LossScope) -> Loss {
    if let LossScope::Of(class) = scope { found.by_class[class] } else { found.overall }
}

impl ClassRecord {
    pub fn absorb(&mut self, other: Self) {
        self.samples += other.samples;
        self.calls += other.calls;
        self.estimated += other.estimated;
        self.methods = self.methods.and(other.methods);
        for (evidence, more) in self.evidence.iter_mut().zip(other.evidence) {
            evidence.loss += more.loss;
            evidence.violated += more.violated;
            more.suspects().for_each(|suspect| evidence.note(suspect));
        }
    }
}

impl Evidence {
    /// Whether a loss would be among the suspects.
    pub fn is_suspicious(&self, loss: Loss) -> bool {
        let passes = |((rank, most), list): (&Ranking, &Vec<Suspect>)| {
            rank(loss) > list.get(most - 1).map_or(0.0, |last| rank(last.loss))
        };
        RANKINGS.iter().zip(&self.suspects).any(passes)
    }

    pub fn note(&mut self, suspect: &Suspect) {
        for ((rank, most), list) in RANKINGS.into_iter().zip(&mut self.suspects) {
            // Equal mixes share their estimate, so an equal loss is the same state on like links.
            if let Err(place) = list.binary_search_by(|other| rank(suspect.loss).total_cmp(&rank(other.loss)))
                && place < most
            {
                list.insert(place, suspect.clone());
                list.truncate(most);
            }
        }
    }

    pub fn suspects(&self) -> impl Iterator<Item = &Suspect> {
        self.suspects.iter().flatten()
    }
}
