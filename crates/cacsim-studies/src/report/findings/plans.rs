//! Whether a plan meets its target, what new VPs gain, and how far either is known to be the best.

use cacsim_core::stats::Interval;
use cacsim_core::units::show::{brief, counted, some_of};

use super::{Evidence, Figures, Finding, Status};
use crate::report::notation::{probability, share};

/// The goal that a network is least sure to meet, as simulated on calls that played no part in designing it.
#[derive(Clone)]
pub struct GoalCheck {
    /// All that must be met, in words like `blocking of 1% at 300 Erlang`.
    pub aim: String,
    /// Which calls this goal is of, and when, in words like ` of video in the period evening`. Empty if there is only one.
    pub calls: String,
    pub class: String,
    pub load: f64,
    pub blocking: Interval,
    pub target: f64,
}

impl GoalCheck {
    fn seen(&self) -> String {
        match (self.blocking.value.is_nan(), &*self.calls) {
            (true, _) => "a class or pair that must meet it was offered no call".into(),
            (_, "") => format!("the blocking is {}", probability(self.blocking)),
            (_, calls) => {
                format!(
                    "the blocking{calls} is {}, against a target of {} (this is the worst case, judged by its interval)",
                    probability(self.blocking),
                    share(self.target)
                )
            }
        }
    }
}

impl Evidence for GoalCheck {
    fn status(&self) -> Status {
        Status::of_at_most(self.blocking, self.target)
    }

    fn sentence(&self) -> String {
        let (aim, seen) = (&self.aim, self.seen());
        match self.status() {
            Status::Shown => format!("The plan meets {aim}: {seen}."),
            Status::Open => {
                format!("It is not established that the plan meets {aim}: {seen}. More `run.calls` would tell.")
            }
            Status::Refuted => {
                format!("The plan misses {aim}: {seen}.")
            }
        }
    }

    fn figures(&self) -> Figures<'_> {
        Figures { class: &self.class, load: self.load, value: self.blocking, limit: self.target, against: "" }
    }
}

/// A plan of links.
pub struct LinkChanges {
    /// Each link that changes with its change, and all the changes together.
    pub changes: Vec<String>,
    pub total: String,
    pub check: GoalCheck,
}

impl Evidence for LinkChanges {
    fn status(&self) -> Status {
        self.check.status()
    }

    fn sentence(&self) -> String {
        let (goal, seen) = (&self.check.aim, self.check.seen());
        let change =
            format!("change {} by {}: {}", counted(self.changes.len(), "link"), self.total, some_of(&self.changes));
        match (self.status(), self.changes.len()) {
            (Status::Shown, 0) => format!("The links as they are meet {goal}: {seen}."),
            (Status::Shown, _) => format!("To meet {goal}, {change}. Then {seen}."),
            (Status::Open, 0) => format!(
                "It is not established that the links as they are meet {goal}: {seen}. More `run.calls` would tell."
            ),
            (Status::Open, _) => format!(
                "The search proposes to {change}. It is not established that this meets {goal}: {seen}. More `run.calls` would tell."
            ),
            (Status::Refuted, _) => self.check.sentence(),
        }
    }

    fn figures(&self) -> Figures<'_> {
        self.check.figures()
    }
}

/// VPs that were divided or laid, beside the given network, on the same calls.
pub struct PathChange {
    pub file: String,
    pub load: f64,
    /// As given, as found, and the paired change.
    pub blocking: [Interval; 3],
    /// Of a layout: the VPs and the mean hops of a call, as given and as found.
    pub layout: Option<([usize; 2], [f64; 2])>,
    /// The most VPs of a layout that a call may join.
    pub vp_hops: usize,
    pub had_no_path: bool,
}

impl Evidence for PathChange {
    fn status(&self) -> Status {
        let change = self.blocking[2];
        if change.value == 0.0 { Status::Open } else { Status::of_at_most(change, 0.0) }
    }

    fn sentence(&self) -> String {
        let ([before, after, _], change) = (self.blocking.map(|blocking| share(blocking.value)), self.blocking[2]);
        let paired = format!("(paired 95% interval of the change: {} to {})", share(change.low), share(change.high));
        let effect = match self.status() {
            Status::Shown => format!("lowers blocking from {before} to {after} {paired}"),
            Status::Refuted => format!("raises blocking from {before} to {after} {paired}"),
            Status::Open if self.blocking[..2].iter().all(|seen| seen.value == 0.0) => {
                "neither blocked any call".into()
            }
            Status::Open if change.high.is_nan() => {
                format!("takes blocking from {before} to {after}, which one replication cannot tell from chance")
            }
            Status::Open => format!("takes blocking from {before} to {after}, which may be chance {paired}"),
        };
        let Some(([given, vps], hops)) = self.layout else { return format!("The division in {} {effect}.", self.file) };
        let ([was, is], stranded) =
            (hops.map(brief), if self.had_no_path { ", where some pairs have no path" } else { "" });
        format!(
            "The layout in {} has {}. Beside {}{stranded}, it takes the mean hops of a call from {was} to {is}, and {effect}. Calls use it with `over: virtual-paths` and `max_hops: {}`.",
            self.file,
            counted(vps, "VP"),
            if given == 0 { "switching at every node" } else { "the given layout" },
            self.vp_hops
        )
    }

    fn figures(&self) -> Figures<'_> {
        Figures { class: "all", against: "given", load: self.load, value: self.blocking[2], limit: 0.0 }
    }
}

/// What a search can say of the best possible.
enum SearchLimit {
    /// No division blocks less.
    Bound(f64),
    /// With what it searched for.
    Unbounded(&'static str),
    NothingBetter,
    /// With the question, and the reason.
    NoAnswer(String, String),
}

impl Evidence for SearchLimit {
    fn status(&self) -> Status {
        if let Self::Bound(..) = self { Status::Shown } else { Status::Open }
    }

    fn sentence(&self) -> String {
        match self {
            Self::Bound(bound) => format!(
                "By exact theory, blocking is at least {} however the capacity is divided among these VPs, so long as the calls keep their paths.",
                share(*bound)
            ),
            Self::Unbounded(what) => {
                format!("The {what} is the best that the search found. It is not established that none is better.")
            }
            Self::NothingBetter => {
                "The search found no better division than the given one. It is not established that there is none."
                    .into()
            }
            Self::NoAnswer(question, why) => format!("The search has no {question}: {why}."),
        }
    }

    fn claim(&self) -> Option<String> {
        (self.status() == Status::Open).then(|| self.sentence())
    }

    fn figures(&self) -> Figures<'_> {
        let bound = if let Self::Bound(bound) = *self { bound } else { f64::NAN };
        Figures { value: Interval::around(bound, 0.0), ..Figures::default() }
    }
}

struct NetworkBlocking {
    /// Which network it is, to start a sentence.
    network: String,
    overall: Interval,
    worst_pair: (String, Interval),
}

impl Evidence for NetworkBlocking {
    fn status(&self) -> Status {
        Status::Shown
    }

    fn sentence(&self) -> String {
        let (Self { network, worst_pair: (pair, worst), .. }, overall) = (self, probability(self.overall));
        let worst = (worst.value > self.overall.value)
            .then(|| format!(" The pair that was blocked most is {pair}, with {}.", probability(*worst)));
        format!("{network}, the blocking of all calls is {overall}.{}", worst.unwrap_or_default())
    }

    fn figures(&self) -> Figures<'_> {
        Figures { class: "all", value: self.overall, ..Figures::default() }
    }
}

impl Finding {
    pub fn plan(file: &str, changes: LinkChanges) -> Self {
        Self::new("target", file, changes)
    }

    /// Of a layout or a division that has a target.
    pub fn goal(file: &str, check: GoalCheck) -> Self {
        Self::new("target", file, check)
    }

    pub fn survives(file: &str, check: GoalCheck) -> Self {
        Self::new("survive", file, check)
    }

    pub fn path_change(change: PathChange) -> Self {
        Self::new("gain", change.file.clone(), change)
    }

    pub fn best_found(what: &'static str, bound: Option<f64>) -> Self {
        Self::new("optimum", what, bound.map_or(SearchLimit::Unbounded(what), SearchLimit::Bound))
    }

    pub fn no_better_division() -> Self {
        Self::new("gain", "given", SearchLimit::NothingBetter)
    }

    /// `question` is what was sought, like `plan for blocking of 1%`.
    pub fn no_answer(question: String, why: &str) -> Self {
        Self::new("answer", "", SearchLimit::NoAnswer(question, why.into()))
    }

    /// `file` holds the network that was found; `None` is the given one. `period` is the worst of several.
    pub fn outcome(file: Option<&str>, period: &str, overall: Interval, worst_pair: (String, Interval)) -> Self {
        let when = if period.is_empty() { String::new() } else { format!(", in the worst period ({period})") };
        let network = format!("{}{when}", if file.is_some() { "With the changes" } else { "As given" });
        Self::new("blocking", file.unwrap_or("given"), NetworkBlocking { network, overall, worst_pair })
    }
}
