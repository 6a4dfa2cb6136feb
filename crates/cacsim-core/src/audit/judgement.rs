//! From the samples of all replications to a verdict.

use super::record::{CallSums, ClassRecord, ScopeRecord, Suspect, loss_of};
use super::truth::Truth;
use super::verdict::{SIGMAS, Verdict};
use crate::admission::LossScope;
use crate::ids::ClassId;
use crate::oracle::fluid::HIGHEST_EFFORT;
use crate::oracle::{Buffer, Loss, Methods};

/// Means are over call-time. A value is NaN if no call was seen, or if it is not known.
#[derive(Clone, Copy, Debug)]
pub struct Judgement {
    pub mean_loss: f64,
    pub worst_loss: f64,
    pub worst_error: f64,
    /// What the worst loss lies between, with two standard errors and all doubt allowed for.
    pub worst_range: [f64; 2],
    /// The shares of call-time in which the loss was above the guarantee, and in which that is unknown.
    pub violated_share: f64,
    pub unknown_share: f64,
    pub verdict: Verdict,
}

#[derive(Clone, Copy, Debug)]
pub struct ClassAudit {
    pub samples: u64,
    /// The samples that held a call of the class.
    pub sightings: u64,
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
        let Self { samples, sightings, calls, mut methods, .. } = *self;
        let [overall, own] = [(0, LossScope::All), (1, LossScope::Of(class))].map(|(index, scope)| {
            let (sums, losses) = self.scopes[index].measured_again(truth, scope, guarantee, &mut methods);
            self.judge(sums, &losses, guarantee)
        });
        ClassAudit { samples, sightings, calls, estimated_loss: self.estimated / calls, methods, overall, own }
    }

    /// From the sums over all sampled calls, and the losses of the worst states.
    fn judge(&self, sums: CallSums, losses: &[Loss], guarantee: f64) -> Judgement {
        let of_the_rest = match sums {
            _ if self.sightings == 0 => Verdict::Unseen,
            CallSums { unknown: 0.5.., .. } => Verdict::Unknown,
            CallSums { violated: 0.5.., .. } => Verdict::Borderline,
            _ => Verdict::Kept,
        };
        let highest = |of: fn(Loss) -> f64| losses.iter().copied().map(of).fold(0.0, f64::max);
        let worst = losses.iter().copied().max_by(|a, b| a.value.total_cmp(&b.value)).unwrap_or_default();
        // A state that has only bounds may be worse than any whose loss is known.
        let unknown = highest(|loss| if loss.known().is_nan() { loss.high(0.0) } else { 0.0 }) - worst.value;
        let worst = Loss { unknown: worst.unknown.max(unknown), ..worst };
        let if_seen = |value: f64| if self.sightings == 0 { f64::NAN } else { value };
        Judgement {
            mean_loss: sums.loss.times(1.0 / self.calls).known(),
            worst_loss: if_seen(worst.known()),
            worst_error: if worst.known().is_nan() { f64::NAN } else { if_seen(worst.error) },
            worst_range: [highest(|loss| loss.low(2.0)), highest(|loss| loss.high(2.0))].map(if_seen),
            violated_share: sums.violated / self.calls,
            unknown_share: sums.unknown / self.calls,
            verdict: losses.iter().map(|&loss| Verdict::of(loss, guarantee)).fold(of_the_rest, Verdict::max),
        }
    }
}

impl ScopeRecord {
    /// The suspects get more walks, since the highest of many estimates errs upwards. Gives their new losses, and the
    /// sums with those in place of the old.
    fn measured_again(
        &self,
        truth: &Truth,
        scope: LossScope,
        guarantee: f64,
        methods: &mut Methods,
    ) -> (CallSums, Vec<Loss>) {
        let mut measure = |suspect: &Suspect, effort| {
            let at = |(capacity, size, calls): &(f64, f64, Vec<u32>)| {
                truth.at(&Buffer { capacity: *capacity, size: *size, servers: 1 }, calls, effort)
            };
            let links = suspect.hops.iter().filter_map(at).inspect(|link| *methods = methods.and(link.methods));
            links.fold(Loss::default(), |sum, link| sum + loss_of(&link, scope))
        };
        let (mut sums, mut losses) = (self.sums, Vec::new());
        for suspect in &self.suspects {
            let mut loss = measure(suspect, HIGHEST_EFFORT - 1);
            let is_near = (loss.value - guarantee).abs() < 2.0 * SIGMAS * loss.error;
            if is_near || Verdict::of(loss, guarantee) == Verdict::Unknown {
                loss = measure(suspect, HIGHEST_EFFORT);
            }
            sums.add(suspect.loss, -suspect.calls, guarantee);
            sums.add(loss, suspect.calls, guarantee);
            losses.push(loss);
        }
        // What was taken out again may leave its rounding error.
        let settle = |after: f64, before: f64| if after.abs() <= 1e-9 * before { 0.0 } else { after };
        sums.loss.value = settle(sums.loss.value, self.sums.loss.value);
        sums.loss.unknown = settle(sums.loss.unknown, self.sums.loss.unknown);
        (sums, losses)
    }
}

impl ClassAudit {
    /// That of all calls together, from that of each class.
    pub fn of_all(classes: &[Self]) -> Self {
        let calls: f64 = classes.iter().map(|class| class.calls).sum();
        let mean = |of: &dyn Fn(&Self) -> f64| {
            let parts = classes.iter().filter(|class| class.calls > 0.0).map(|class| class.calls / calls * of(class));
            parts.reduce(|a, b| a + b).unwrap_or(f64::NAN)
        };
        let join = |of: fn(&Self) -> Judgement| {
            let seen = || classes.iter().filter(|class| class.sightings > 0).map(of);
            let reach =
                |found: &Judgement| if found.worst_loss.is_nan() { found.worst_range[1] } else { found.worst_loss };
            Judgement {
                mean_loss: mean(&|class| of(class).mean_loss),
                worst_range: [0, 1].map(|end| seen().map(|found| found.worst_range[end]).fold(f64::NAN, f64::max)),
                violated_share: mean(&|class| of(class).violated_share),
                unknown_share: mean(&|class| of(class).unknown_share),
                verdict: classes.iter().map(|class| of(class).verdict).fold(Verdict::Unseen, Verdict::max),
                ..seen().max_by(|a, b| reach(a).total_cmp(&reach(b))).unwrap_or(of(&classes[0]))
            }
        };
        Self {
            samples: classes[0].samples,
            sightings: classes.iter().map(|class| class.sightings).max().unwrap_or(0),
            calls,
            estimated_loss: mean(&|class| class.estimated_loss),
            methods: classes.iter().fold(Methods::default(), |methods, class| methods.and(class.methods)),
            overall: join(|class| class.overall),
            own: join(|class| class.own),
        }
    }
}
