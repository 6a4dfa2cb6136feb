//! Whether guarantees were kept: by a policy, and within an admission region.

use cacsim_core::audit::{ClassAudit, Judgement, Verdict};
use cacsim_core::oracle::Loss;
use cacsim_core::stats::Interval;
use cacsim_core::traffic::Class;
use cacsim_core::units::show::{brief, counted, listed, percent, times};

use super::{Evidence, Figures, Finding, Status};

/// A class that fewer samples held is said to be rare.
const FEW_SIGHTINGS: u64 = 100;
/// A loss whose range spans more than this factor is given by that range.
const ROUGH: f64 = 2.0;

fn status(verdict: Verdict) -> Status {
    match verdict {
        Verdict::Kept => Status::Shown,
        Verdict::Broken => Status::Refuted,
        Verdict::Unseen | Verdict::Borderline | Verdict::Unknown => Status::Open,
    }
}

/// The audits of one policy.
pub struct PolicyAudit<'a> {
    pub policy: &'a str,
    /// Those that the traffic has calls of, each with its place.
    pub classes: Vec<(usize, &'a Class)>,
    /// Each load, with the audit of each class and then of all.
    pub loads: Vec<(f64, &'a [ClassAudit])>,
    /// Whether even evenly spaced cells may overflow a buffer, which the audit does not see.
    pub is_shallow: bool,
    /// The places of the classes whose guarantee the count of lost cells found broken. None of those is called kept.
    pub counted_broken: Vec<usize>,
}

impl PolicyAudit<'_> {
    /// The load at which a class fared worst, and how.
    fn worst(&self, class: usize) -> Option<(f64, Judgement)> {
        let badness = |found: &Judgement| (found.verdict, found.worst_range[1], found.violated_share);
        let all = self.loads.iter().map(|(load, audits)| (*load, audits[class].own));
        all.max_by(|a, b| badness(&a.1).partial_cmp(&badness(&b.1)).unwrap_or(std::cmp::Ordering::Equal))
    }

    /// Whether some calls were seen, and all of those kept their guarantees.
    pub fn is_kept(&self) -> bool {
        !self.is_shallow
            && self.counted_broken.is_empty()
            && self.classes.iter().filter_map(|&(class, _)| Some(self.worst(class)?.1.verdict)).max()
                == Some(Verdict::Kept)
    }

    /// One for each class whose guarantee is not shown to be kept, the worst first, and one for all the others.
    pub fn findings(&self) -> Vec<Finding> {
        let sightings = |class: usize| self.loads.iter().map(|(_, audits)| audits[class].sightings).sum::<u64>();
        let (mut doubted, mut kept) = (Vec::new(), Vec::new());
        for &(index, class) in &self.classes {
            let Some((load, judgement)) = self.worst(index) else { continue };
            if judgement.verdict == Verdict::Kept && self.counted_broken.contains(&index) {
                continue;
            } else if judgement.verdict == Verdict::Kept {
                kept.push((class.name.clone(), sightings(index), judgement.worst_range[1] / class.guarantee));
            } else {
                let (policy, guarantee, class) = (self.policy.into(), class.guarantee, class.name.clone());
                doubted.push(NotKept { policy, class, guarantee, load, judgement });
            }
        }
        doubted
            .sort_by(|a, b| b.judgement.verdict.cmp(&a.judgement.verdict).then(b.range()[1].total_cmp(&a.range()[1])));
        let kept = (!kept.is_empty()).then(|| Kept {
            policy: self.policy.into(),
            is_every_class: doubted.is_empty() && self.counted_broken.is_empty(),
            moments: sightings(self.loads[0].1.len() - 1),
            classes: kept,
            is_shallow: self.is_shallow,
        });
        let doubted = doubted.into_iter().map(|evidence| Finding::new("guarantee", self.policy, evidence));
        doubted.chain(kept.map(|evidence| Finding::new("guarantee", self.policy, evidence))).collect()
    }
}

struct Kept {
    policy: String,
    /// The name of each, the samples that held it, and the most that its worst loss can be beside its guarantee.
    classes: Vec<(String, u64, f64)>,
    is_every_class: bool,
    /// The samples that held any call.
    moments: u64,
    is_shallow: bool,
}

impl Kept {
    fn what(&self) -> String {
        let names: Vec<&str> = self.classes.iter().map(|class| &*class.0).collect();
        match self.is_every_class {
            _ if self.is_shallow => format!(
                "It is not established that {} kept the guarantee of {}: a buffer is so small that evenly spaced cells can \
                 overflow it, and the audit found only that bursts lose little enough",
                self.policy,
                listed(&names)
            ),
            true => format!("{} kept every call's own guarantee", self.policy),
            false => format!("{} kept the guarantee of {}", self.policy, listed(&names)),
        }
    }
}

impl Evidence for Kept {
    fn status(&self) -> Status {
        if self.is_shallow { Status::Open } else { Status::Shown }
    }

    fn sentence(&self) -> String {
        let rarest =
            self.classes.iter().filter(|class| class.1 < FEW_SIGHTINGS.min(self.moments)).min_by_key(|class| class.1);
        let rarest = rarest.map(|(name, sightings, _)| format!(" Only {sightings} of those held a call of {name}."));
        let moments = counted(self.moments as usize, "moment");
        format!("{}, at the {moments} at which the audit saw calls.{}", self.what(), rarest.unwrap_or_default())
    }

    fn claim(&self) -> Option<String> {
        Some(format!("{}, at every moment that the audit sampled.", self.what()))
    }

    fn figures(&self) -> Figures<'_> {
        let highest = self.classes.iter().map(|class| class.2).fold(0.0, f64::max);
        let class = if let [only] = &self.classes[..] { &only.0 } else { "" };
        Figures { class, value: Interval::new(f64::NAN, f64::NAN, highest), limit: 1.0, ..Figures::default() }
    }
}

struct NotKept {
    policy: String,
    class: String,
    guarantee: f64,
    load: f64,
    judgement: Judgement,
}

impl NotKept {
    /// As multiples of the guarantee.
    fn range(&self) -> [f64; 2] {
        self.judgement.worst_range.map(|loss| loss.max(0.0) / self.guarantee)
    }

    fn what(&self) -> String {
        let Self { policy, class, .. } = self;
        match self.judgement.verdict {
            Verdict::Broken => format!("{policy} broke the guarantee of {class}"),
            Verdict::Unknown => format!("It is unknown whether {policy} kept the guarantee of {class}"),
            Verdict::Unseen => format!("It is not established that {policy} kept the guarantee of {class}"),
            _ => format!("{policy} came too near the guarantee of {class} to tell whether it was kept"),
        }
    }
}

impl Evidence for NotKept {
    fn status(&self) -> Status {
        status(self.judgement.verdict)
    }

    fn sentence(&self) -> String {
        let (Judgement { verdict, worst_loss, violated_share, unknown_share, .. }, [low, high]) =
            (self.judgement, self.range().map(times));
        let (what, load) = (self.what(), brief(self.load));
        match verdict {
            Verdict::Unseen => format!("{what}: the audit saw no such call in progress."),
            Verdict::Broken => {
                let worst = match worst_loss / self.guarantee {
                    excess if excess.is_nan() => format!("at least {low}"),
                    _ if self.range()[1] > ROUGH * self.range()[0] => format!("between {low} and {high}"),
                    excess if self.range()[1] > 1.1 * self.range()[0] => format!("about {}", times(excess)),
                    excess => times(excess),
                };
                let time = match percent(violated_share) {
                    share if violated_share > 0.0 && unknown_share > 0.0 => {
                        format!("for at least {share} of call-time")
                    }
                    share if violated_share > 0.0 => format!("for {share} of call-time"),
                    _ => "too briefly for its share of call-time to be measured".into(),
                };
                format!(
                    "{what}: at {load} Erlang a call's own loss reached {worst} the guarantee, and was above it {time}."
                )
            }
            Verdict::Unknown => {
                format!(
                    "{what}: at {load} Erlang a call's worst loss could only be placed between {low} and {high} the guarantee."
                )
            }
            _ => format!("{what}: at {load} Erlang a call's worst loss was between {low} and {high} the guarantee."),
        }
    }

    fn claim(&self) -> Option<String> {
        Some(if self.judgement.verdict == Verdict::Unseen { self.sentence() } else { self.what() + "." })
    }

    fn figures(&self) -> Figures<'_> {
        let ([low, high], value) = (self.range(), self.judgement.worst_loss / self.guarantee);
        let value = if self.judgement.verdict == Verdict::Unseen {
            Figures::default().value
        } else {
            Interval::new(value, low, high)
        };
        Figures { class: &self.class, load: self.load, value, limit: 1.0, ..Figures::default() }
    }
}

struct RegionAudit {
    oracle: String,
    /// The worst mix on its boundaries in words, and its worst own loss as a multiple of the guarantee.
    worst: Option<(String, Loss)>,
    mixes: usize,
}

impl RegionAudit {
    fn verdict(&self) -> Verdict {
        self.worst.as_ref().map_or(Verdict::Unseen, |worst| Verdict::of(worst.1, 1.0))
    }

    fn what(&self) -> String {
        let oracle = &self.oracle;
        match self.verdict() {
            Verdict::Broken => format!("{oracle} admits mixes in which a call's own loss exceeds its guarantee"),
            Verdict::Kept => format!("{oracle} keeps the guarantees along the boundary of its region"),
            Verdict::Unknown => format!("It is unknown whether {oracle} keeps the guarantees"),
            Verdict::Borderline => format!("{oracle} comes too near a guarantee to tell whether it is kept"),
            Verdict::Unseen => format!("{oracle} admits no call, so no guarantee was put to the test"),
        }
    }
}

impl Evidence for RegionAudit {
    fn status(&self) -> Status {
        status(self.verdict())
    }

    fn sentence(&self) -> String {
        let Some((mix, excess)) = &self.worst else { return self.what() + "." };
        let [low, high] = [excess.low(2.0).max(0.0), excess.high(2.0)].map(times);
        let loss = match (self.verdict(), excess.known()) {
            (Verdict::Kept, 0.0) => return format!("{}: no mix there loses a cell.", self.what()),
            (Verdict::Kept | Verdict::Broken, known)
                if !known.is_nan() && excess.high(2.0) <= ROUGH * excess.low(2.0) =>
            {
                times(known)
            }
            _ => format!("between {low} and {high}"),
        };
        let among =
            if self.mixes > 1 { format!(", the worst of the {} mixes checked", self.mixes) } else { String::new() };
        format!("{}: with {mix}{among}, a call loses {loss} its guarantee.", self.what())
    }

    fn claim(&self) -> Option<String> {
        Some(self.what() + ".")
    }

    fn figures(&self) -> Figures<'_> {
        let interval =
            |(_, excess): &(String, Loss)| Interval::new(excess.known(), excess.low(2.0).max(0.0), excess.high(2.0));
        Figures {
            value: self.worst.as_ref().map_or(Figures::default().value, interval),
            limit: 1.0,
            ..Figures::default()
        }
    }
}

/// What would check the guarantees.
#[derive(Clone, Copy, PartialEq)]
pub enum AuditRemedy {
    Audit,
    /// A study of blocking with an audit, since this kind has none.
    StudyOfBlocking,
    StudyOfCells,
    /// Nothing: every call has its actual peak rate set aside.
    NotNeeded,
}

impl Evidence for AuditRemedy {
    fn status(&self) -> Status {
        if *self == Self::NotNeeded { Status::Shown } else { Status::Open }
    }

    fn sentence(&self) -> String {
        let start = "The guarantees were not checked, and admitting more calls may break them";
        match self {
            Self::Audit => format!("{start}; `audit: true` checks them."),
            Self::StudyOfBlocking => format!("{start}; a study of blocking with `audit: true` checks them."),
            Self::StudyOfCells => "It was not checked that these capacities keep the target; `study: cells` with `sized_by` does that, in place of an audit.".into(),
            Self::NotNeeded => "The guarantees need no audit here, since every call has its peak rate set aside.".into(),
        }
    }

    fn claim(&self) -> Option<String> {
        Some(self.sentence())
    }
}

impl Finding {
    /// From each mix on an oracle's boundaries, in words, with its worst own loss as a multiple of the guarantee.
    pub fn region_guarantees<M>(
        oracle: &str,
        mixes: impl Iterator<Item = (M, Loss)>,
        describe: impl Fn(M) -> String,
    ) -> Self {
        let all: Vec<(M, Loss)> = mixes.collect();
        let (mixes, verdict) = (all.len(), |loss: Loss| Verdict::of(loss, 1.0));
        let worst =
            all.into_iter().max_by(|a, b| verdict(a.1).cmp(&verdict(b.1)).then(a.1.value.total_cmp(&b.1.value)));
        Self::new(
            "guarantee",
            oracle,
            RegionAudit { oracle: oracle.into(), worst: worst.map(|(mix, loss)| (describe(mix), loss)), mixes },
        )
    }

    pub fn not_audited(remedy: AuditRemedy) -> Self {
        Self::new("audit", "", remedy)
    }
}
