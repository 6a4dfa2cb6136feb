//! How oracles compare on one link: by their losses, and by their admission regions.

use cacsim_core::stats::Interval;
use cacsim_core::units::show::{brief, counted, listed, some_of};

use super::{Evidence, Figures, Finding, Status};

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
            counted(count, "case")
        );
        sentence.extend((close > 0).then(|| format!(" In {close}, the two are too close to tell.")));
        sentence.extend(
            (self.unbounded > 0)
                .then(|| format!(" In {} more, it gives a loss where {reference} gives none.", self.unbounded)),
        );
        sentence.extend(
            (self.left_out > 0).then(|| format!(" There is no ratio in {}.", counted(self.left_out, "other case"))),
        );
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

struct RegionSizes {
    /// The cases in words; none if the study has only one.
    cases: Vec<String>,
    /// The oracles whose regions are the largest in each of those cases, and the smallest; with the first case's sizes.
    largest: (Vec<String>, u64),
    smallest: (Vec<String>, u64),
    /// Whether the oracles' regions are all as large.
    are_equal: bool,
    /// With one class, a region's size is its most calls.
    noun: &'static str,
}

impl RegionSizes {
    fn place(&self) -> String {
        if self.cases.is_empty() { String::new() } else { format!(" with {}", some_of(&self.cases)) }
    }
}

impl Evidence for RegionSizes {
    fn status(&self) -> Status {
        Status::Shown
    }

    fn sentence(&self) -> String {
        let ((largest, most), (smallest, least), place) = (&self.largest, &self.smallest, self.place());
        let admit = if largest.len() == 1 { "admits" } else { "each admit" };
        let (largest, smallest, noun) = (listed(largest), listed(smallest), self.noun);
        match self.cases.len() {
            _ if self.are_equal => format!("{largest} {admit} {most} {noun}{place}."),
            0 | 1 => format!("{largest} {admit} the most {noun} ({most}), and {smallest} the fewest ({least}){place}."),
            _ => format!("{largest} {admit} the most {noun}, and {smallest} the fewest,{place}."),
        }
    }

    fn claim(&self) -> Option<String> {
        let admit = if self.largest.0.len() == 1 { "admits" } else { "each admit" };
        (!self.are_equal)
            .then(|| format!("{} {admit} the most {}{}.", listed(&self.largest.0), self.noun, self.place()))
    }

    fn figures(&self) -> Figures<'_> {
        let size = if self.are_equal || self.cases.len() < 2 { self.largest.1 as f64 } else { f64::NAN };
        Figures { value: Interval::around(size, 0.0), ..Figures::default() }
    }
}

impl Finding {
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
            let (are_equal, noun) = (largest.1 == smallest.1, if has_one_class { "calls" } else { "mixes" });
            let key = (largest.0.clone(), smallest.0.clone(), are_equal.then_some(largest.1));
            let group =
                groups.entry(key).or_insert(RegionSizes { cases: Vec::new(), largest, smallest, are_equal, noun });
            group.cases.extend(are_several.then_some(case));
        }
        groups.into_values().map(|sizes| Self::new("region", sizes.largest.0.join(", "), sizes)).collect()
    }
}
