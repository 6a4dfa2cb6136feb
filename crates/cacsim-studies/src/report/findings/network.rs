//! Where a network turned calls away, what its failures did, and what theory says of it.

use cacsim_core::stats::{Interval, Tally};
use cacsim_core::theory::Solution;
use cacsim_core::units::show::{brief, counted, listed, percent, some_of};

use super::{Evidence, Figures, Finding, Status};
use crate::report::notation::share;

const MOST_NAMED: usize = 4;
/// Refusals come in episodes, so a smaller gap between two counts says nothing, however the replications agree.
const LEAST_GAP: u64 = 20;

/// A channel that turned tries away.
#[derive(Clone)]
pub struct Refuser {
    pub name: String,
    /// While it was up.
    pub tries: Tally,
    /// The half width of the 95% interval of the tries lost. NaN after one replication.
    pub error: f64,
}

struct Bottlenecks {
    policy: String,
    load: f64,
    named: Vec<Refuser>,
    stand_out: bool,
    /// Of all channels, up or down.
    refusals: u64,
}

impl Bottlenecks {
    fn names(&self) -> String {
        listed(&Vec::from_iter(self.named.iter().map(|refuser| &refuser.name)))
    }

    fn part(&self) -> f64 {
        self.named.iter().map(|refuser| refuser.tries.lost).sum::<u64>() as f64 / self.refusals as f64
    }

    fn what(&self, names: &str) -> String {
        match self.named.len() {
            _ if !self.stand_out => "no link is shown to be the bottleneck".into(),
            1 => format!("the bottleneck is {names}"),
            _ => format!("the bottlenecks are {names}"),
        }
    }
}

impl Evidence for Bottlenecks {
    fn status(&self) -> Status {
        if self.stand_out { Status::Shown } else { Status::Open }
    }

    fn sentence(&self) -> String {
        let (start, part) = (
            format!("Under {} at {} Erlang, {}", self.policy, brief(self.load), self.what(&self.names())),
            percent(self.part()),
        );
        let shares = listed(&Vec::from_iter(self.named.iter().map(|refuser| share(refuser.tries.ratio()))));
        match self.named.len() {
            _ if !self.stand_out => format!(
                "{start}: {} made {part} of the {}, but that lead may be chance.",
                self.names(),
                counted(self.refusals as usize, "refusal")
            ),
            1 => {
                format!("{start}. It turns away {shares} of the tries that cross it, which is {part} of all refusals.")
            }
            _ => format!(
                "{start}. They turn away {shares} of the tries that cross them, which is {part} of all refusals."
            ),
        }
    }

    fn claim(&self) -> Option<String> {
        // Their order may be chance.
        let mut names: Vec<&str> = self.named.iter().map(|refuser| &*refuser.name).collect();
        names.sort_unstable();
        Some(format!("Under {}, {}.", self.policy, self.what(&listed(&names))))
    }

    fn figures(&self) -> Figures<'_> {
        Figures {
            against: &self.named[0].name,
            load: self.load,
            value: Interval::around(self.part(), f64::NAN),
            ..Figures::default()
        }
    }
}

struct DownRefusals {
    policy: String,
    load: f64,
    /// The channels that refused tries by being down, the most first.
    channels: Vec<String>,
    part: f64,
}

impl Evidence for DownRefusals {
    fn status(&self) -> Status {
        Status::Shown
    }

    fn sentence(&self) -> String {
        let (policy, load, part) = (&self.policy, brief(self.load), percent(self.part));
        format!(
            "Under {policy} at {load} Erlang, {part} of all refusals came from links or VPs that were down: {}.",
            some_of(&self.channels)
        )
    }

    fn claim(&self) -> Option<String> {
        Some(format!("Under {}, some calls met a link or VP that was down.", self.policy))
    }

    fn figures(&self) -> Figures<'_> {
        Figures { load: self.load, value: Interval::around(self.part, f64::NAN), ..Figures::default() }
    }
}

struct Survival {
    policy: String,
    /// Those of the load at which most were dropped: cut, and dropped.
    load: f64,
    calls: Tally,
    replications: usize,
}

impl Evidence for Survival {
    fn status(&self) -> Status {
        Status::of_survival(self.calls)
    }

    fn sentence(&self) -> String {
        let (policy, load, cut) = (&self.policy, brief(self.load), counted(self.calls.offered as usize, "call"));
        let start = format!(
            "Under {policy} at {load} Erlang, failures cut {cut} in {}",
            counted(self.replications, "replication")
        );
        match self.status() {
            Status::Open => {
                format!("Under {policy}, no failure cut a call, so it is not known whether calls would survive one.")
            }
            Status::Shown => format!("{start}, and none was dropped."),
            Status::Refuted => {
                format!("{start}, and {} of them ({}) were dropped.", self.calls.lost, percent(self.calls.ratio()))
            }
        }
    }

    fn claim(&self) -> Option<String> {
        Some(match self.status() {
            Status::Open => self.sentence(),
            Status::Shown => format!("Under {}, every call that a failure cut got another path.", self.policy),
            Status::Refuted => format!("Under {}, calls that failures cut were dropped.", self.policy),
        })
    }

    fn figures(&self) -> Figures<'_> {
        Figures {
            class: "all",
            load: self.load,
            value: Interval::around(self.calls.ratio(), f64::NAN),
            limit: 0.0,
            ..Figures::default()
        }
    }
}

struct Preemption {
    policy: String,
    /// That at which most were dropped.
    load: f64,
    /// Pre-empted, and dropped.
    calls: Tally,
    admitted: u64,
}

impl Evidence for Preemption {
    fn status(&self) -> Status {
        Status::of_survival(self.calls)
    }

    fn sentence(&self) -> String {
        let (policy, load, Tally { offered, lost }) = (&self.policy, brief(self.load), self.calls);
        let start = format!("Under {policy} at {load} Erlang, pre-emption ended {}", counted(offered as usize, "call"));
        match self.status() {
            Status::Open => format!("Under {policy}, no call was pre-empted."),
            Status::Shown => format!("{start}, and each got another path."),
            Status::Refuted => format!(
                "{start}, and {} of them were dropped. That is {} of the calls admitted, and blocking does not \
                 count them.",
                if lost == offered { "all".into() } else { lost.to_string() },
                share(self.figures().value.value)
            ),
        }
    }

    fn claim(&self) -> Option<String> {
        Some(match self.status() {
            Status::Open => self.sentence(),
            Status::Shown => format!("Under {}, every call that was pre-empted got another path.", self.policy),
            Status::Refuted => {
                format!("Under {}, pre-empted calls were dropped, which blocking does not count.", self.policy)
            }
        })
    }

    fn figures(&self) -> Figures<'_> {
        let value = Interval::around(self.calls.lost as f64 / self.admitted as f64, f64::NAN);
        Figures { class: "all", load: self.load, value, limit: 0.0, ..Figures::default() }
    }
}

impl Status {
    /// Of the claim that calls which lose their path get another.
    fn of_survival(calls: Tally) -> Self {
        match calls {
            Tally { offered: 0, .. } => Self::Open,
            Tally { lost: 0, .. } => Self::Shown,
            _ => Self::Refuted,
        }
    }
}

/// How theory stands beside the simulation of one point.
#[derive(Clone, PartialEq, Eq, Hash)]
enum TheoryOutcome {
    /// With the reason.
    None(String),
    TwoRoots,
    /// With the method.
    Belied(String),
    Stands(String),
}

impl TheoryOutcome {
    fn of(solutions: &Result<Vec<Solution>, String>, seen: Interval) -> Self {
        match solutions.as_deref() {
            Err(why) => Self::None(why.clone()),
            Ok([Solution { blocking, method, is_exact, .. }]) => {
                let predicted = blocking[blocking.len() - 1];
                let is_belied = !is_exact && (predicted < seen.low / 2.0 || predicted > 2.0 * seen.high);
                if is_belied { Self::Belied(method.clone()) } else { Self::Stands(method.clone()) }
            }
            Ok(_) => Self::TwoRoots,
        }
    }
}

struct TheoryNote {
    policies: String,
    outcome: TheoryOutcome,
    /// Those of which this holds, unless it does of all.
    loads: Option<Vec<String>>,
}

impl Evidence for TheoryNote {
    fn status(&self) -> Status {
        match self.outcome {
            TheoryOutcome::None(_) | TheoryOutcome::TwoRoots => Status::Open,
            TheoryOutcome::Belied(_) => Status::Refuted,
            TheoryOutcome::Stands(_) => Status::Shown,
        }
    }

    fn sentence(&self) -> String {
        let place = self.policies.clone()
            + &self.loads.as_ref().map_or(String::new(), |loads| format!(" at {} Erlang", listed(loads)));
        match &self.outcome {
            TheoryOutcome::None(why) => format!("No theory for {place}: {why}."),
            TheoryOutcome::TwoRoots => {
                format!("Theory for {place}: the Erlang fixed point has two stable roots, and both are drawn.")
            }
            TheoryOutcome::Belied(method) => {
                format!(
                    "Poor theory for {place}: {method} misses the simulation by a factor of two or more, so trust the simulation."
                )
            }
            TheoryOutcome::Stands(method) => format!("Theory for {place} comes from this method: {method}."),
        }
    }

    fn claim(&self) -> Option<String> {
        Some(self.sentence())
    }
}

/// A load, with theory's solutions there or why it has none, and the simulated blocking.
type TheoryPoint<'a> = (f64, &'a Result<Vec<Solution>, String>, Interval);

impl Finding {
    /// From the channels that refused most while they were up, the most first, and the refusals and number of all channels. With
    /// `is_listed`, one replication is all that there is to know.
    pub fn bottlenecks(
        policy: &str,
        load: f64,
        refusers: &[Refuser],
        (refusals, channels): (u64, usize),
        is_listed: bool,
    ) -> Option<Self> {
        let worst = refusers.first()?.tries.lost;
        let near_worst = refusers.iter().take(MOST_NAMED).take_while(|refuser| 2 * refuser.tries.lost >= worst).count();
        let stand_out = |&count: &usize| {
            let (last, next) = (&refusers[count - 1], refusers.get(count));
            let gap = last.tries.lost - next.map_or(0, |next| next.tries.lost);
            let error = last.error.hypot(next.map_or(0.0, |next| next.error));
            if error.is_nan() { is_listed && gap > 0 } else { gap >= LEAST_GAP && gap as f64 > 1.5 * error }
        };
        // The line is drawn at the steepest fall, but never so that every link is a bottleneck.
        let fall = |&count: &usize| {
            refusers.get(count).map_or(u64::MAX, |next| 1000 * refusers[count - 1].tries.lost / next.tries.lost)
        };
        let count = (1..=near_worst.min(channels - 1)).filter(stand_out).max_by_key(fall);
        let named = refusers[..count.unwrap_or(near_worst)].to_vec();
        Some(Self::new(
            "bottleneck",
            policy,
            Bottlenecks { policy: policy.into(), load, named, stand_out: count.is_some(), refusals },
        ))
    }

    /// From the refusals that each channel made by being down, the most first.
    pub fn outage(policy: &str, load: f64, down: Vec<(String, u64)>, refusals: u64) -> Option<Self> {
        let part = down.iter().map(|channel| channel.1).sum::<u64>() as f64 / refusals as f64;
        let channels = down.into_iter().map(|channel| channel.0).collect();
        (part > 0.0).then(|| Self::new("outage", policy, DownRefusals { policy: policy.into(), load, channels, part }))
    }

    /// From each load, with the calls that were cut and dropped there, and its replications.
    pub fn survival(policy: &str, loads: impl Iterator<Item = (f64, Tally, usize)>) -> Option<Self> {
        let (load, calls, replications) = loads.max_by_key(|(_, calls, _)| (calls.lost, calls.offered))?;
        Some(Self::new("survival", policy, Survival { policy: policy.into(), load, calls, replications }))
    }

    /// From each load, with the calls that were pre-empted and dropped there, and those that were admitted.
    pub fn preemption(policy: &str, loads: impl Iterator<Item = (f64, Tally, u64)>) -> Option<Self> {
        let (load, calls, admitted) = loads.max_by_key(|(_, calls, _)| (calls.lost, calls.offered))?;
        Some(Self::new("preemption", policy, Preemption { policy: policy.into(), load, calls, admitted }))
    }

    /// Policies of which the same holds share a finding.
    pub fn theory<'a>(policies: impl Iterator<Item = (&'a str, Vec<TheoryPoint<'a>>)>) -> Vec<Self> {
        let mut groups = indexmap::IndexMap::<_, Vec<&str>>::new();
        for (policy, points) in policies {
            let mut outcomes = indexmap::IndexMap::<_, Vec<String>>::new();
            for &(load, solutions, seen) in &points {
                outcomes.entry(TheoryOutcome::of(solutions, seen)).or_default().push(brief(load));
            }
            let is_everywhere = outcomes.len() == 1;
            let all_stand = outcomes.keys().all(|outcome| matches!(outcome, TheoryOutcome::Stands(_)));
            for (outcome, loads) in outcomes {
                let loads = (!is_everywhere && !all_stand).then_some(loads);
                groups.entry((outcome, loads)).or_default().push(policy);
            }
        }
        let finding = |((outcome, loads), names): (_, Vec<&str>)| {
            Self::new("theory", names.join(", "), TheoryNote { policies: listed(&names), outcome, loads })
        };
        groups.into_iter().map(finding).collect()
    }
}
