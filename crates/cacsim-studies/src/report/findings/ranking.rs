//! Which policy blocks least. The policies met the same calls, so every comparison is a paired interval.

use cacsim_core::stats::{Interval, Tally};
use cacsim_core::units::show::{brief, listed};

use super::{Evidence, Figures, Finding, Status};
use crate::report::notation::{probability, share};
use crate::study::blocking::Lost;

/// The policies that were ranked.
#[derive(Clone, Copy, PartialEq)]
pub enum Contenders {
    All,
    /// Those that are shown to have kept their guarantees, where others are not.
    Keepers,
    /// All, since none is shown to have kept them.
    NoKeepers,
    /// With a count of lost cells and no audit: those that are not shown to have broken a guarantee, where others are.
    Unrefuted,
}

/// What each lost call counts for.
#[derive(Clone, Copy, PartialEq)]
pub enum LossMeasure {
    Calls,
    Bandwidth,
    Worth,
}

pub struct Rival {
    pub policy: String,
    pub blocking: f64,
    /// Its blocking less that of the policy that it is compared with.
    pub gap: Interval,
}

/// Without an interval, a gap counts only where the calls are listed, and so are all the calls that there are.
fn is_clear(gap: Interval, is_listed: bool) -> bool {
    gap.low > 0.0 || is_listed && gap.low.is_nan() && gap.value > 0.0
}

fn paired(gap: Interval) -> String {
    format!("paired 95% interval {} to {}", share(gap.low), share(gap.high))
}

struct PolicyRanking {
    leader: String,
    blocking: f64,
    load: f64,
    field: Contenders,
    /// The least blocking first.
    rivals: Vec<Rival>,
    is_listed: bool,
}

impl PolicyRanking {
    fn names(&self, clear: bool) -> Vec<&str> {
        self.rivals
            .iter()
            .filter(|rival| is_clear(rival.gap, self.is_listed) == clear)
            .map(|rival| &*rival.policy)
            .collect()
    }

    fn what(&self) -> String {
        let (leader, place) = (
            &self.leader,
            if self.is_listed { "on these calls".into() } else { format!("at {} Erlang", brief(self.load)) },
        );
        match (self.status(), self.field) {
            (Status::Shown, Contenders::All) => format!("{leader} blocks least {place}"),
            (Status::Shown, Contenders::Keepers) => {
                format!("Of the policies that kept their guarantees, {leader} blocks least {place}")
            }
            (Status::Shown, Contenders::NoKeepers) => {
                format!("No policy is shown to have kept its guarantees, and {leader} blocks least {place}")
            }
            (Status::Shown, Contenders::Unrefuted) => {
                format!(
                    "Of the policies that the count did not find to break a guarantee, {leader} blocks least {place}"
                )
            }
            (_, Contenders::Unrefuted) => {
                format!(
                    "Of the policies that the count did not find to break a guarantee, none is shown to block least {place}"
                )
            }
            (_, Contenders::All) => format!("No policy is shown to block least {place}"),
            (_, Contenders::Keepers) => {
                format!("Of the policies that kept their guarantees, none is shown to block least {place}")
            }
            (_, Contenders::NoKeepers) => {
                format!("No policy is shown to have kept its guarantees, or to block least {place}")
            }
        }
    }

    /// The rival that the leader is least surely ahead of.
    fn nearest(&self) -> &Rival {
        self.rivals.iter().find(|rival| !is_clear(rival.gap, self.is_listed)).unwrap_or(&self.rivals[0])
    }
}

impl Evidence for PolicyRanking {
    fn status(&self) -> Status {
        if self.names(false).is_empty() { Status::Shown } else { Status::Open }
    }

    fn sentence(&self) -> String {
        let (what, leader, least, Rival { policy: rival, blocking, gap }) =
            (self.what(), &self.leader, share(self.blocking), self.nearest());
        if self.status() == Status::Shown {
            let evidence = if gap.low.is_nan() {
                String::new()
            } else {
                format!(" That gap is more than chance ({}).", paired(*gap))
            };
            return format!("{what}: {least}, against {} for {rival}, the next best.{evidence}", share(*blocking));
        }
        let both = format!("{leader} blocked {least} and {rival} {}", share(*blocking));
        let doubt = match gap {
            _ if self.blocking.is_nan() => "no call was offered".into(),
            _ if *blocking == self.blocking => {
                let tied =
                    self.rivals.iter().filter(|rival| rival.blocking == self.blocking).map(|rival| &rival.policy);
                let tied = Vec::from_iter([leader].into_iter().chain(tied));
                format!("{} {} blocked {least}", listed(&tied), if tied.len() > 2 { "all" } else { "both" })
            }
            _ if gap.low.is_nan() => format!("{both}, but one replication cannot show whether that gap is chance"),
            _ => format!("{both}, but that gap may be chance ({})", paired(*gap)),
        };
        let beaten = Some(self.names(true)).filter(|names| !names.is_empty());
        let beaten = beaten.map(|names| format!(" {leader} does block less than {}.", listed(&names)));
        format!("{what}: {doubt}.{}", beaten.unwrap_or_default())
    }

    fn claim(&self) -> Option<String> {
        Some(self.what() + ".")
    }

    fn figures(&self) -> Figures<'_> {
        Figures {
            against: &self.nearest().policy,
            load: self.load,
            value: self.nearest().gap,
            limit: 0.0,
            class: "all",
        }
    }
}

struct Lead {
    winner: String,
    /// What the winner loses.
    lost: f64,
    loser: Rival,
    measure: (Lost, LossMeasure),
    /// The figures are those of the first.
    loads: Vec<f64>,
    /// Whether the winner is not shown to have kept its guarantees, and the loser is.
    is_in_doubt: bool,
}

impl Lead {
    fn what(&self) -> String {
        let (winner, loser, loads) =
            (&self.winner, &self.loser.policy, listed(&Vec::from_iter(self.loads.iter().copied().map(brief))));
        match self.measure {
            (Lost::Blocked, LossMeasure::Calls) => format!("At {loads} Erlang, {winner} blocks less than {loser}"),
            (lost, measure) => format!(
                "At {loads} Erlang, {winner} loses {} than {loser}{}",
                match measure {
                    LossMeasure::Calls => "fewer callers",
                    LossMeasure::Bandwidth => "less of the bandwidth offered",
                    LossMeasure::Worth => "less of the worth offered",
                },
                if lost == Lost::Blocked { "" } else { ", counting those who give up or are dropped" }
            ),
        }
    }

    fn caveat(&self) -> &'static str {
        if self.is_in_doubt { " But it is not shown to have kept its guarantees." } else { "" }
    }
}

impl Evidence for Lead {
    fn status(&self) -> Status {
        Status::Shown
    }

    fn sentence(&self) -> String {
        let Rival { blocking, gap, .. } = self.loser;
        let place = if self.loads.len() > 1 { format!(" at {} Erlang", brief(self.loads[0])) } else { String::new() };
        let evidence = if gap.low.is_nan() {
            String::new()
        } else {
            format!(" (paired 95% interval of the gap: {} to {})", share(gap.low), share(gap.high))
        };
        format!("{}: {} against {}{place}{evidence}.{}", self.what(), share(self.lost), share(blocking), self.caveat())
    }

    fn claim(&self) -> Option<String> {
        Some(format!("{}.{}", self.what(), self.caveat()))
    }

    fn figures(&self) -> Figures<'_> {
        Figures { against: &self.loser.policy, load: self.loads[0], value: self.loser.gap, limit: 0.0, class: "all" }
    }
}

struct Blocked {
    policy: String,
    load: f64,
    calls: Tally,
    blocking: Interval,
}

impl Evidence for Blocked {
    fn status(&self) -> Status {
        if self.calls.offered > 0 { Status::Shown } else { Status::Open }
    }

    fn sentence(&self) -> String {
        let (Self { policy, calls: Tally { offered, lost }, .. }, load) = (self, brief(self.load));
        match offered {
            0 => format!("No call was offered to {policy} at {load} Erlang, so its blocking is not known."),
            _ => format!(
                "{policy} blocks {lost} of {offered} calls at {load} Erlang, which is {}.",
                probability(self.blocking)
            ),
        }
    }

    fn figures(&self) -> Figures<'_> {
        Figures { class: "all", load: self.load, value: self.blocking, ..Figures::default() }
    }
}

struct Abandoned {
    policy: String,
    load: f64,
    blocking: f64,
    callers: Interval,
}

impl Evidence for Abandoned {
    fn status(&self) -> Status {
        Status::Shown
    }

    fn sentence(&self) -> String {
        format!(
            "Blocking counts each try. Under {} at {} Erlang, {} of the tries are refused, and {} of the callers never \
             get through.",
            self.policy,
            brief(self.load),
            share(self.blocking),
            probability(self.callers)
        )
    }

    fn figures(&self) -> Figures<'_> {
        Figures { class: "all", load: self.load, value: self.callers, ..Figures::default() }
    }
}

impl Finding {
    /// From the share of the tries that were blocked, and of the callers who gave up, if any caller was seen.
    pub fn abandoned(policy: &str, load: f64, blocking: f64, callers: Interval) -> Option<Self> {
        let evidence = Abandoned { policy: policy.into(), load, blocking, callers };
        (!callers.value.is_nan()).then(|| Self::new("abandoned", policy, evidence))
    }

    /// `rivals` must not be empty. `leader` is the policy with the lowest estimate, with that estimate.
    pub fn ranking(
        (leader, blocking): (&str, f64),
        rivals: Vec<Rival>,
        field: Contenders,
        load: f64,
        is_listed: bool,
    ) -> Self {
        Self::new("ranking", leader, PolicyRanking { leader: leader.into(), blocking, load, field, rivals, is_listed })
    }

    /// That one policy loses less than another, at those of some loads where the gap is clear, if there are any. Each
    /// load comes with what the winner loses there.
    pub fn lead(
        winner: &str,
        mut at: Vec<(f64, f64, Rival)>,
        measure: (Lost, LossMeasure),
        is_listed: bool,
        is_in_doubt: bool,
    ) -> Option<Self> {
        at.retain(|(.., loser)| is_clear(loser.gap, is_listed));
        let loads = at.iter().map(|&(load, ..)| load).collect();
        let (_, lost, loser) = at.into_iter().next()?;
        let kind = match measure {
            (Lost::Blocked, LossMeasure::Calls) => "lead",
            (_, LossMeasure::Calls) => "callers-lead",
            (_, LossMeasure::Bandwidth) => "bandwidth-lead",
            (_, LossMeasure::Worth) => "worth-lead",
        };
        Some(Self::new(kind, winner, Lead { winner: winner.into(), lost, loser, measure, loads, is_in_doubt }))
    }

    pub fn blocking(policy: &str, load: f64, calls: Tally, blocking: Interval) -> Self {
        Self::new("blocking", policy, Blocked { policy: policy.into(), load, calls, blocking })
    }
}
