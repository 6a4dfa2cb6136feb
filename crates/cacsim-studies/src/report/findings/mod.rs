//! What a study concludes.
//!
//! A finding is made only from its evidence, by a constructor in this folder, and the evidence decides its status. Its
//! sentence is rendered last, and no other code reads or changes it.

mod answers;
mod bounds;
mod counts;
mod guarantees;
mod measurements;
mod network;
mod oracles;
mod outages;
mod plans;
mod ranking;

use std::sync::Arc;

pub use answers::SoughtValue;
use cacsim_core::stats::Interval;
pub use counts::PolicyCount;
pub use guarantees::{AuditRemedy, PolicyAudit};
pub use network::Refuser;
pub use outages::Harm;
pub use plans::{GoalCheck, LinkChanges, PathChange};
pub use ranking::{Contenders, LossMeasure, Rival};

use super::{Table, TableDeclaration, TableHeading};

/// Of the claim that a finding's kind names, such as that a guarantee was kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Status {
    Shown,
    Refuted,
    /// The evidence settles it neither way.
    Open,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Shown => "shown",
            Self::Refuted => "refuted",
            Self::Open => "open",
        }
    }

    /// Of the claim that a value is at most `limit`.
    fn of_at_most(value: Interval, limit: f64) -> Self {
        match value {
            _ if value.high <= limit => Self::Shown,
            _ if value.low > limit => Self::Refuted,
            _ => Self::Open,
        }
    }
}

/// The main figure of a finding, and what it is about. What does not apply is empty or NaN.
pub struct Figures<'a> {
    pub class: &'a str,
    /// What the subject is compared with.
    pub against: &'a str,
    pub load: f64,
    pub value: Interval,
    /// What the value is held against.
    pub limit: f64,
}

impl Default for Figures<'_> {
    fn default() -> Self {
        Self { class: "", against: "", load: f64::NAN, value: Interval::around(f64::NAN, 0.0), limit: f64::NAN }
    }
}

trait Evidence: Send + Sync {
    fn status(&self) -> Status;

    fn sentence(&self) -> String;

    /// The sentence without its figures, if that still says something. A sweep groups its cases by this.
    fn claim(&self) -> Option<String> {
        None
    }

    fn figures(&self) -> Figures<'_> {
        Figures::default()
    }
}

#[derive(Clone)]
pub struct Finding {
    kind: &'static str,
    subject: String,
    evidence: Arc<dyn Evidence>,
}

impl Finding {
    fn new(kind: &'static str, subject: impl Into<String>, evidence: impl Evidence + 'static) -> Self {
        Self { kind, subject: subject.into(), evidence: Arc::new(evidence) }
    }

    pub fn kind(&self) -> &'static str {
        self.kind
    }

    pub fn subject(&self) -> &str {
        &self.subject
    }

    pub fn status(&self) -> Status {
        self.evidence.status()
    }

    pub fn sentence(&self) -> String {
        self.evidence.sentence()
    }

    pub fn claim(&self) -> Option<String> {
        self.evidence.claim()
    }

    pub fn figures(&self) -> Figures<'_> {
        self.evidence.figures()
    }

    pub fn statement(&self) -> Statement {
        Statement { status: self.status(), text: self.sentence() }
    }
}

/// One or more findings, as they are printed.
#[derive(Clone)]
pub struct Statement {
    pub status: Status,
    pub text: String,
}

#[rustfmt::skip]
fn declaration<'a>() -> TableDeclaration<(&'a Finding, String)> {
    TableDeclaration::<(&Finding, String)>::new("findings", "It has a row for each finding. [Results](results.md#findings) \
        lists the kinds, and the figure that each gives.")
        .name("kind", "What is claimed, such as `guarantee` or `ranking`", |row| row.0.kind)
        .name("subject", "The policy, oracle or other thing of which it is claimed", |row| &row.0.subject)
        .text("status", "`shown`, `refuted`, or `open` if the evidence settles it neither way", |row| row.0.status().name())
        .text("text", "The finding in words", |row| &row.1)
        .name("class", "The class, if it is about one", |row| row.0.figures().class)
        .name("against", "What the subject is compared with", |row| row.0.figures().against)
        .load(|row| row.0.figures().load)
        .interval(["value", "ci_low", "ci_high"], "", "The figure on which it rests", |row| row.0.figures().value)
        .number("limit", "", "What that figure is held against", |row| row.0.figures().limit)
}

pub fn heading() -> TableHeading {
    declaration().heading
}

pub fn table(findings: &[Finding]) -> Table {
    declaration().fill(findings.iter().map(|finding| (finding, finding.sentence())))
}
