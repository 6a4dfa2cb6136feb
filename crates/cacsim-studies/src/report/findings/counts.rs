//! What the count of lost cells says of the guarantees, and where it differs from the audit.

use cacsim_core::audit::{ClassAudit, Verdict};
use cacsim_core::traffic::Class;
use cacsim_core::units::show::{brief, counted, listed, rounded, times};

use super::{Evidence, Figures, Finding, Status};
use crate::report::notation::loss_ratio;
use crate::study::blocking::{CountedLoss, FEWEST_EPISODES, Unsettled};

/// The audit's mean differs from the count if it lies this factor outside the count's interval. It has an error of its own.
const APART: f64 = 1.5;

/// The counts of one policy.
pub struct PolicyCount<'a> {
    pub policy: &'a str,
    pub is_measured: bool,
    /// Those that the traffic has calls of, each with its place.
    pub classes: Vec<(usize, &'a Class)>,
    /// Each load, with the count of each class, and its audit if there is one.
    pub loads: Vec<(f64, Vec<CountedLoss>, &'a [ClassAudit])>,
}

impl PolicyCount<'_> {
    pub fn breaks(&self, class: usize) -> bool {
        self.loads.iter().any(|(_, counts, _)| counts[class].verdict() == Verdict::Broken)
    }

    pub fn breaks_any(&self) -> bool {
        self.classes.iter().any(|&(class, _)| self.breaks(class))
    }

    /// One for each class, the worst first; and then one for each class on which the audit says otherwise.
    pub fn findings(&self) -> Vec<Finding> {
        let mut counts = Vec::from_iter(self.classes.iter().filter_map(|&(place, class)| self.worst(place, class)));
        counts.sort_by_key(|count| std::cmp::Reverse(count.found.verdict()));
        let differences = self.classes.iter().filter_map(|&(place, class)| self.difference(place, class));
        let counts = counts.into_iter().map(|count| Finding::new("count", self.policy, count));
        counts.chain(differences.map(|difference| Finding::new("agreement", self.policy, difference))).collect()
    }

    fn at(&self, load: f64, found: CountedLoss, class: &Class) -> ClassCount {
        let (policy, guarantee, class) = (self.policy.into(), class.guarantee, class.name.clone());
        ClassCount { policy, class, guarantee, load, found, kept_at: Vec::new() }
    }

    fn worst(&self, place: usize, class: &Class) -> Option<ClassCount> {
        let all = || self.loads.iter().map(|(load, counts, _)| (*load, counts[place]));
        // A load at which the class sent nothing leaves its guarantee untested there.
        let rank = |found: &CountedLoss| {
            found.verdict().max(if found.is_kept.is_err() { Verdict::Borderline } else { Verdict::Kept })
        };
        let (load, found) =
            all().max_by(|a, b| rank(&a.1).cmp(&rank(&b.1)).then(a.1.loss.value.total_cmp(&b.1.loss.value)))?;
        let kept_at = all().filter(|(_, found)| found.is_kept == Ok(true)).map(|(load, _)| load).collect();
        Some(ClassCount { kept_at, ..self.at(load, found, class) })
    }

    /// At the load where the two lie furthest apart; or failing that, where their verdicts are opposite.
    fn difference(&self, place: usize, class: &Class) -> Option<AuditDifference> {
        let compare = |(load, counts, audits): &(f64, Vec<CountedLoss>, &[ClassAudit])| {
            let (audit, count) = (audits.get(place)?.own, self.at(*load, counts[place], class));
            let (expected, loss) = (audit.mean_loss, count.found.loss);
            let is_countable = count.found.cells.episodes >= FEWEST_EPISODES;
            let gap = (expected / loss.high).max(loss.low / expected);
            let is_opposite = matches!(
                (audit.verdict, count.found.is_kept),
                (Verdict::Kept, Ok(false)) | (Verdict::Broken, Ok(true))
            );
            let gap = if is_countable && gap > APART { gap } else { is_opposite.then_some(0.0)? };
            let (is_measured, is_random) =
                (self.is_measured, self.classes.iter().any(|class| class.1.actual.randomness() > 0.0));
            Some(AuditDifference {
                count,
                expected,
                gap,
                audited: audit.verdict,
                is_measured,
                is_random,
                is_bidirectional: class.bidirectional,
            })
        };
        self.loads.iter().filter_map(compare).max_by(|a, b| a.gap.total_cmp(&b.gap))
    }
}

struct ClassCount {
    policy: String,
    class: String,
    guarantee: f64,
    /// That at which the class fared worst.
    load: f64,
    found: CountedLoss,
    /// The loads at which its guarantee was kept.
    kept_at: Vec<f64>,
}

impl ClassCount {
    fn what(&self) -> String {
        let Self { policy, class, .. } = self;
        match self.found.is_kept {
            Ok(true) => format!("By the count of lost cells, {policy} kept the guarantee of {class} on average"),
            Ok(false) => format!("By the count of lost cells, {policy} broke the guarantee of {class}"),
            Err(_) => format!("The count of lost cells does not tell whether {policy} kept the guarantee of {class}"),
        }
    }
}

impl Evidence for ClassCount {
    fn status(&self) -> Status {
        self.found.is_kept.map_or(Status::Open, |is_kept| if is_kept { Status::Shown } else { Status::Refuted })
    }

    fn sentence(&self) -> String {
        let (CountedLoss { cells, loss, is_kept }, load) = (self.found, brief(self.load));
        let lost = format!(
            "it lost {} of its cells, against a guarantee of {:e}",
            loss_ratio(loss),
            rounded(self.guarantee, 3)
        );
        let evidence = match is_kept {
            Ok(true) if loss.high == 0.0 => {
                return format!("{}: no cell can be lost, since every peak rate is set aside.", self.what());
            }
            Ok(true) if self.kept_at.len() > 1 => format!("{lost}, and at the other loads less"),
            Ok(_) => lost,
            Err(Unsettled::NoCells) => "the class sent no cells".into(),
            Err(Unsettled::OneReplication) => format!("{lost}, but one replication gives no interval"),
            Err(Unsettled::TooNear) => format!("{lost}, which is too near to tell"),
            Err(Unsettled::CellScale) => format!("{lost}, but the count misses what the spacing of single cells loses"),
            Err(Unsettled::Filling) => format!("{lost}, but the buffers were still filling; raise `run.warmup`"),
            Err(Unsettled::TooRare) if cells.episodes == 0 => {
                format!("none of its {:e} cells was lost, so its loss is too rare to count", rounded(cells.sent, 2))
            }
            Err(Unsettled::TooRare) => format!(
                "it lost {:e} of its cells in only {}, which is too rare to count",
                rounded(loss.value, 1),
                counted(cells.episodes as usize, "episode")
            ),
        };
        let kept_at = Vec::from_iter(self.kept_at.iter().copied().map(brief));
        let elsewhere = (is_kept != Ok(true) && !kept_at.is_empty())
            .then(|| format!(" It was kept at {} Erlang.", listed(&kept_at)));
        format!("{}: at {load} Erlang {evidence}.{}", self.what(), elsewhere.unwrap_or_default())
    }

    fn claim(&self) -> Option<String> {
        let why = match self.found.is_kept {
            Err(Unsettled::TooRare) => ": its loss is too rare to count",
            Err(Unsettled::TooNear) => ": its loss is too near the guarantee",
            _ => "",
        };
        Some(format!("{}{why}.", self.what()))
    }

    fn figures(&self) -> Figures<'_> {
        Figures { class: &self.class, load: self.load, value: self.found.loss, limit: self.guarantee, against: "" }
    }
}

struct AuditDifference {
    count: ClassCount,
    /// The audit's mean.
    expected: f64,
    /// By what factor that lies outside the count's interval. It is 0 if the two agree, and only their verdicts differ.
    gap: f64,
    audited: Verdict,
    is_measured: bool,
    /// Whether some cells are spaced at random.
    is_random: bool,
    is_bidirectional: bool,
}

impl AuditDifference {
    fn what(&self) -> String {
        let ClassCount { policy, class, found, .. } = &self.count;
        match () {
            () if self.gap == 0.0 => {
                format!("The audit and the count give opposite verdicts on {class} under {policy}")
            }
            () if self.expected > found.loss.value => {
                format!("The audit and the count disagree: under {policy}, {class} lost less than the audit expects")
            }
            () => format!("The audit and the count disagree: under {policy}, {class} lost more than the audit expects"),
        }
    }
}

impl Evidence for AuditDifference {
    fn status(&self) -> Status {
        Status::Refuted
    }

    fn sentence(&self) -> String {
        let (loss, load) = (self.count.found.loss, brief(self.count.load));
        let cause = match () {
            () if self.gap == 0.0 && self.audited == Verdict::Broken => {
                "The audit judges the worst moment of any call, and the count only the mean over the run."
            }
            () if self.gap == 0.0 => "The count rests on fewer assumptions.",
            () if self.expected > loss.value && self.is_bidirectional => {
                "The audit takes the worse of a call's two directions, and the count takes the cells of both."
            }
            () if self.expected < loss.value => {
                "Unlike the count, the audit goes by the numbers of calls at sampled moments."
            }
            () if self.is_random => {
                "The audit also counts what randomly spaced cells lose between bursts, and the count does not."
            }
            () if self.is_measured => {
                "The audit goes by the numbers of calls alone, so it cannot see if a policy that measures admits calls just when the traffic is quiet."
            }
            () => {
                "The audit assumes that each mix of calls lasts long enough for the buffer to settle, and the count does not."
            }
        };
        let factor = Some(self.expected / loss.value).filter(|factor| self.gap > 0.0 && *factor > 1.0);
        let factor = factor.map(|factor| format!(", which is {} that", times(factor)));
        format!(
            "{}. At {load} Erlang the count found a mean loss of {}, and the audit {:e}{}. {cause}",
            self.what(),
            loss_ratio(loss),
            rounded(self.expected, 2),
            factor.unwrap_or_default()
        )
    }

    fn claim(&self) -> Option<String> {
        Some(self.what() + ".")
    }

    fn figures(&self) -> Figures<'_> {
        Figures { against: "audit", limit: self.expected, ..self.count.figures() }
    }
}
