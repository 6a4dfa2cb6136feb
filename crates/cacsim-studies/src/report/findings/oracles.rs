//! How oracles compare on one link: by their losses, and by their admission regions.

use cacsim_core::stats::Interval;
use cacsim_core::units::show::{brief, counted, listed, some_of};

use super::{Evidence, Figures, Finding, Status};

/// Of those whose sizes one sentence gives.
const MOST_CASES: usize = 4;

struct LossRatios {
    oracle: String,
    reference: String,
    /// In each case in which both are known, and the reference loses anything: the oracle's loss, and the reference's.
    losses: Vec<[Interval; 2]>,
    /// The cases in which the oracle's loss is above 0 and the reference's is 0, and the others that give no ratio.
    unbounded: usize,
    left_out: usize,
}

impl LossRatios {
    /// The cases in which it is shown to give less, and those in which that cannot be told.
    fn below(&self) -> [usize; 2] {
        let count =
            |is: fn(&Interval, &Interval) -> bool| self.losses.iter().filter(|[own, other]| is(own, other)).count();
        let below = count(|own, other| own.high < other.low * (1.0 - 1e-9));
        [below, self.losses.len() - below - count(|own, other| own.low >= other.high * (1.0 - 1e-9))]
    }

    fn range(&self) -> [f64; 2] {
        let ratios = self.losses.iter().map(|[own, other]| own.value / other.value);
        ratios.fold([f64::NAN; 2], |[least, most], ratio| [least.min(ratio), most.max(ratio)])
    }
}

impl Evidence for LossRatios {
    /// Of the claim that it never gives less than the reference.
    fn status(&self) -> Status {
        match self.below() {
            [0, 0] if !self.losses.is_empty() => Status::Shown,
            [0, _] => Status::Open,
            _ => Status::Refuted,
        }
    }

    fn sentence(&self) -> String {
        let (Self { oracle, reference, .. }, [below, close], count) = (self, self.below(), self.losses.len());
        if count == 0 {
            return format!(
                "{oracle} cannot be compared with {reference}: in no case are both losses known, and that of {reference} above 0."
            );
        }
        let mut range = self.range().map(brief).to_vec();
        range.dedup();
        let mut sentence = format!(
            "{oracle} gives {} times the loss of {reference}, and clearly less than it in {below} of {}.",
            range.join(" to "),
            counted(count, "comparison")
        );
        sentence.extend((close > 0).then(|| format!(" In {close}, the two are too close to tell.")));
        sentence.extend(
            (self.unbounded > 0)
                .then(|| format!(" In {} more, it gives a loss where {reference} gives none.", self.unbounded)),
        );
        sentence.extend((self.left_out > 0).then(|| format!(" In {} more, there is no ratio.", self.left_out)));
        sentence
    }

    fn claim(&self) -> Option<String> {
        let Self { oracle, reference, .. } = self;
        Some(match self.status() {
            Status::Shown => format!("{oracle} gives at least the loss of {reference}."),
            Status::Refuted => format!("{oracle} gives less than the loss of {reference} for some mixes."),
            Status::Open => {
                format!("It is not established whether {oracle} ever gives less than the loss of {reference}.")
            }
        })
    }

    fn figures(&self) -> Figures<'_> {
        Figures {
            against: &self.reference,
            value: Interval::around(self.range()[0], f64::NAN),
            limit: 1.0,
            ..Figures::default()
        }
    }
}

struct UnknownLosses {
    oracle: String,
    /// Each case in words, with what the loss lies between.
    cases: Vec<(String, Interval)>,
}

impl Evidence for UnknownLosses {
    fn status(&self) -> Status {
        Status::Open
    }

    fn sentence(&self) -> String {
        let case =
            |(case, range): &(String, Interval)| format!("{case} (from {} to {})", brief(range.low), brief(range.high));
        format!(
            "{} could only bound the loss of {}.",
            self.oracle,
            some_of(&Vec::from_iter(self.cases.iter().map(case)))
        )
    }
}

/// Cases in which the same oracles have the largest regions, and the same the smallest.
struct RegionSizes {
    largest: Vec<String>,
    smallest: Vec<String>,
    /// Each in words, which are empty if the study has only one, with those two sizes.
    cases: Vec<(String, [u64; 2])>,
    /// With one class, a region's size is its most calls.
    noun: &'static str,
}

impl RegionSizes {
    fn start(&self) -> String {
        format!("{} {}", listed(&self.largest), if self.largest.len() == 1 { "admits" } else { "each admit" })
    }

    fn sizes(&self, end: usize, noun: &str) -> String {
        let size = |(case, sizes): &(String, [u64; 2])| {
            format!("{}{noun}{}{case}", sizes[end], if case.is_empty() { "" } else { " with " })
        };
        let shown: Vec<String> = self.cases.iter().take(MOST_CASES).map(size).collect();
        let more = self
            .cases
            .len()
            .checked_sub(MOST_CASES + 1)
            .map(|more| format!("; the table has {}", counted(more + 1, "more case")));
        shown.join("; ") + &more.unwrap_or_default()
    }
}

impl Evidence for RegionSizes {
    fn status(&self) -> Status {
        Status::Shown
    }

    fn sentence(&self) -> String {
        let (start, noun) = (self.start(), self.noun);
        match self.largest == self.smallest {
            true => format!("{start} {}.", self.sizes(0, &format!(" {noun}"))),
            false => format!(
                "{start} the most {noun} ({}), and {} the fewest ({}).",
                self.sizes(0, ""),
                listed(&self.smallest),
                self.sizes(1, "")
            ),
        }
    }

    fn claim(&self) -> Option<String> {
        (self.largest != self.smallest && self.cases[0].0.is_empty())
            .then(|| format!("{} the most {}.", self.start(), self.noun))
    }

    fn figures(&self) -> Figures<'_> {
        let size = if let [(_, [only, _])] = self.cases[..] { only as f64 } else { f64::NAN };
        Figures { value: Interval::around(size, 0.0), ..Figures::default() }
    }
}

struct Sizing {
    oracle: String,
    /// The mix and its capacity.
    place: String,
    loss: Interval,
    target: f64,
}

impl Evidence for Sizing {
    fn status(&self) -> Status {
        Status::of_at_most(self.loss, self.target)
    }

    fn sentence(&self) -> String {
        let claim = self.claim().unwrap_or_default();
        format!(
            "{}: the loss of {} is {}.",
            claim.trim_end_matches('.'),
            self.place,
            crate::report::probability(self.loss)
        )
    }

    fn claim(&self) -> Option<String> {
        let (capacity, target) = (format!("capacity that {} asks for", self.oracle), brief(self.target));
        Some(match self.status() {
            Status::Shown => format!("The {capacity} keeps the loss target of {target}."),
            Status::Refuted => format!("The {capacity} misses the loss target of {target}."),
            Status::Open => format!("It is not established that the {capacity} keeps the loss target of {target}."),
        })
    }

    fn figures(&self) -> Figures<'_> {
        Figures { value: self.loss, limit: self.target, ..Figures::default() }
    }
}

impl Finding {
    pub fn sizing(oracle: &str, place: String, loss: Interval, target: f64) -> Self {
        Self::new("sizing", oracle, Sizing { oracle: oracle.into(), place, loss, target })
    }

    /// From each case's two losses: the oracle's, and the reference's. One that is not known is NaN.
    pub fn loss_ratios(oracle: &str, reference: &str, cases: Vec<[Interval; 2]>) -> Self {
        let losses: Vec<_> =
            cases.iter().copied().filter(|[own, other]| own.value >= 0.0 && other.value > 0.0).collect();
        let unbounded = cases.iter().filter(|[own, other]| own.value > 0.0 && other.value == 0.0).count();
        let left_out = cases.len() - losses.len() - unbounded;
        Self::new(
            "ratio",
            oracle,
            LossRatios { oracle: oracle.into(), reference: reference.into(), losses, unbounded, left_out },
        )
    }

    pub fn unknown_losses(oracle: &str, cases: Vec<(String, Interval)>) -> Option<Self> {
        (!cases.is_empty()).then(|| Self::new("loss", oracle, UnknownLosses { oracle: oracle.into(), cases }))
    }

    /// From each case in words, with the size of each oracle's region there. Cases with the same outcome share a finding.
    pub fn region_sizes(oracles: &[&str], cases: Vec<(String, Vec<u64>)>, has_one_class: bool) -> Vec<Self> {
        let (mut groups, are_several) = (indexmap::IndexMap::<_, RegionSizes>::new(), cases.len() > 1);
        for (case, sizes) in cases {
            let [largest, smallest] = [sizes.iter().max(), sizes.iter().min()].map(|size| {
                let names = oracles.iter().zip(&sizes).filter(|&(_, own)| Some(own) == size);
                (names.map(|(name, _)| name.to_string()).collect::<Vec<_>>(), size.copied().unwrap_or(0))
            });
            let (sizes, noun) = ([largest.1, smallest.1], if has_one_class { "calls" } else { "mixes" });
            let new = RegionSizes { largest: largest.0.clone(), smallest: smallest.0.clone(), cases: Vec::new(), noun };
            groups
                .entry((largest.0, smallest.0))
                .or_insert(new)
                .cases
                .push((if are_several { case } else { String::new() }, sizes));
        }
        groups.into_values().map(|sizes| Self::new("region", sizes.largest.join(", "), sizes)).collect()
    }
}
