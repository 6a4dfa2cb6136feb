//! From the samples of all replications to a verdict.

use super::record::{ClassRecord, Evidence, Suspect, loss_of};
use super::truth::Truth;
use crate::admission::LossScope;
use crate::ids::ClassId;
use crate::oracle::fluid::HIGHEST_EFFORT;
use crate::oracle::{Buffer, Loss, Methods};

/// A guarantee is broken if it is exceeded by this many standard errors. The worst state was picked from thousands.
const SIGMAS: f64 = 4.0;

/// From the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// No call of the class was in progress at any sample.
    Unseen,
    Kept,
    /// Too near the guarantee for the error of sampling.
    Borderline,
    /// Only an estimate could be had, and it does not settle the matter.
    Unknown,
    Broken,
}

impl Verdict {
    pub fn of(loss: Loss, guarantee: f64) -> Self {
        if loss.low(SIGMAS) > guarantee {
            Self::Broken
        } else if loss.high(2.0) <= guarantee {
            Self::Kept
        } else if loss.doubt[0] + loss.doubt[1] > 2.0 * loss.error {
            Self::Unknown
        } else {
            Self::Borderline
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Unseen => "unseen",
            Self::Kept => "kept",
            Self::Borderline => "borderline",
            Self::Unknown => "unknown",
            Self::Broken => "broken",
        }
    }
}

/// Means are over call-time, and NaN if no call was seen.
#[derive(Clone, Copy, Debug)]
pub struct Judgement {
    pub mean_loss: f64,
    pub worst_loss: f64,
    pub worst_error: f64,
    pub violated_share: f64,
    pub verdict: Verdict,
}

#[derive(Clone, Copy, Debug)]
pub struct ClassAudit {
    pub samples: u64,
    calls: f64,
    pub estimated_loss: f64,
    pub methods: Methods,
    /// By the ratio of all cells on each link, as the papers judge.
    pub overall: Judgement,
    /// By the class's own cells, which is what its guarantee promises.
    pub own: Judgement,
}

impl ClassRecord {
    pub fn conclude(&self, truth: &Truth, class: ClassId, guarantee: f64) -> ClassAudit {
        let [overall, own] = [(0, LossScope::All), (1, LossScope::Of(class))]
            .map(|(index, scope)| self.evidence[index].judge(truth, scope, guarantee, self.calls));
        let Self { samples, calls, methods, .. } = *self;
        ClassAudit { samples, calls, estimated_loss: self.estimated / calls, methods, overall, own }
    }
}

impl Evidence {
    /// The suspects are measured again with more walks, since the highest of many estimates errs upwards.
    fn judge(&self, truth: &Truth, scope: LossScope, guarantee: f64, calls: f64) -> Judgement {
        let measure = |suspect: &Suspect, effort| {
            let at = |(capacity, size, calls): &(f64, f64, Vec<u32>)| {
                truth.at(&Buffer { capacity: *capacity, size: *size, servers: 1 }, calls, effort)
            };
            suspect.hops.iter().filter_map(at).fold(Loss::default(), |sum, link| sum + loss_of(&link, scope))
        };
        let settle = |suspect| match measure(suspect, HIGHEST_EFFORT - 1) {
            loss if (loss.value - guarantee).abs() < 2.0 * SIGMAS * loss.error => measure(suspect, HIGHEST_EFFORT),
            loss if Verdict::of(loss, guarantee) == Verdict::Unknown => measure(suspect, HIGHEST_EFFORT),
            clear => clear,
        };
        let losses: Vec<Loss> = self.suspects().map(settle).collect();
        let least = if calls == 0.0 { Verdict::Unseen } else { Verdict::Kept };
        let verdict = losses.iter().map(|&loss| Verdict::of(loss, guarantee)).fold(least, Verdict::max);
        let worst = losses.into_iter().max_by(|a, b| a.value.total_cmp(&b.value)).unwrap_or_default();
        // The worst state is measured best, so what seems to exceed it, or a guarantee that it keeps, is noise.
        let (mean, violated) = (self.loss / calls, if verdict == Verdict::Kept { 0.0 } else { self.violated });
        let worst_loss = if calls == 0.0 { f64::NAN } else { worst.value };
        Judgement {
            mean_loss: mean.min(worst_loss),
            worst_loss,
            worst_error: worst.error,
            violated_share: violated / calls,
            verdict,
        }
    }
}

impl ClassAudit {
    /// That of all calls together, from that of each class.
    pub fn of_all(classes: &[Self]) -> Self {
        let calls: f64 = classes.iter().map(|class| class.calls).sum();
        let seen = || classes.iter().filter(|class| class.calls > 0.0);
        let mean = |of: &dyn Fn(&Self) -> f64| seen().map(|class| class.calls / calls * of(class)).reduce(|a, b| a + b);
        let mean = |of: &dyn Fn(&Self) -> f64| mean(of).unwrap_or(f64::NAN);
        let join = |of: fn(&Self) -> Judgement| {
            let worst = seen().map(of).max_by(|a, b| a.worst_loss.total_cmp(&b.worst_loss)).unwrap_or(of(&classes[0]));
            Judgement {
                mean_loss: mean(&|class| of(class).mean_loss).min(worst.worst_loss),
                violated_share: mean(&|class| of(class).violated_share),
                verdict: classes.iter().map(|class| of(class).verdict).fold(Verdict::Unseen, Verdict::max),
                ..worst
            }
        };
        Self {
            samples: classes[0].samples,
            calls,
            estimated_loss: mean(&|class| class.estimated_loss),
            methods: classes.iter().fold(Methods::default(), |methods, class| methods.and(class.methods)),
            overall: join(|class| class.overall),
            own: join(|class| class.own),
        }
    }
}
