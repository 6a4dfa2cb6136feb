//! Which link's failure harms most, and which links hold the network together.

use cacsim_core::stats::Interval;
use cacsim_core::units::show::{listed, some_of};

use super::{Evidence, Figures, Finding, Status};
use crate::report::notation::{probability, share};

/// What the failure of one link does.
pub struct Harm {
    pub link: String,
    pub blocking: Interval,
    /// Whether no other link joins its two sides.
    pub splits: bool,
}

struct WorstOutage {
    /// The policy and the load, in words.
    place: String,
    load: f64,
    intact: Interval,
    /// The worst first.
    harms: Vec<Harm>,
    /// Whether some other links cut calls off.
    is_of_rest: bool,
}

impl WorstOutage {
    /// The worst, and those that may be as bad.
    fn close(&self) -> Vec<&str> {
        let is_ahead = |harm: &&Harm| self.harms[0].blocking.low > harm.blocking.high;
        self.harms.iter().filter(|harm| !is_ahead(harm)).map(|harm| &*harm.link).collect()
    }
}

impl Evidence for WorstOutage {
    fn status(&self) -> Status {
        if self.close().len() == 1 { Status::Shown } else { Status::Open }
    }

    fn sentence(&self) -> String {
        let (Harm { link, blocking, .. }, close) = (&self.harms[0], self.close());
        let among = if self.is_of_rest { " of those that cut no call off" } else { "" };
        let change =
            format!("blocking is {}, against {} with every link up", probability(*blocking), share(self.intact.value));
        match &close[..] {
            [_] => format!("Under {}, the most harmful failure{among} is that of {link}: {change}.", self.place),
            _ => format!(
                "Under {}, the most harmful failure{among} seems to be that of {link}: {change}. But {} may be as bad.",
                self.place,
                some_of(&close[1..])
            ),
        }
    }

    fn figures(&self) -> Figures<'_> {
        Figures {
            class: "all",
            against: &self.harms[0].link,
            load: self.load,
            value: self.harms[0].blocking,
            ..Figures::default()
        }
    }
}

/// Links of one sort, the worst first.
struct CuttingLinks(Vec<Harm>);

impl Evidence for CuttingLinks {
    fn status(&self) -> Status {
        Status::Refuted
    }

    fn sentence(&self) -> String {
        let links = Vec::from_iter(self.0.iter().map(|harm| &*harm.link));
        let effect = if self.0[0].splits {
            "cuts the network in two"
        } else {
            "leaves some calls with no path that they may use"
        };
        let worst = share(self.0[0].blocking.value);
        match &links[..] {
            [only] => format!(
                "The loss of {only} {effect}. No capacity helps the calls that are cut off, and blocking is then {worst}."
            ),
            _ => format!(
                "The loss of any one of {} {effect}. No capacity helps the calls that are cut off, and without {} blocking is {worst}.",
                listed(&links),
                links[0]
            ),
        }
    }

    fn claim(&self) -> Option<String> {
        Some(self.sentence())
    }

    fn figures(&self) -> Figures<'_> {
        Figures { class: "all", against: &self.0[0].link, value: self.0[0].blocking, ..Figures::default() }
    }
}

impl Finding {
    /// From the failures that cut calls off and the others, each with the worst first.
    pub fn outages(
        policy: &str,
        (place, load): (String, f64),
        intact: Interval,
        cutting: Vec<Harm>,
        others: Vec<Harm>,
    ) -> Vec<Self> {
        let worst = WorstOutage { place, load, intact, is_of_rest: !cutting.is_empty(), harms: others };
        let (splitting, stranding): (Vec<Harm>, Vec<Harm>) = cutting.into_iter().partition(|harm| harm.splits);
        let cuts = [splitting, stranding].into_iter().filter(|harms| !harms.is_empty());
        let cuts = cuts.map(|harms| Self::new("connection", policy, CuttingLinks(harms)));
        cuts.chain((!worst.harms.is_empty()).then(|| Self::new("worst-outage", policy, worst))).collect()
    }
}
