//! The load or capacity that meets a blocking target, and which policy needs least or carries most.

use cacsim_core::stats::Interval;
use cacsim_core::units::show::{brief, exact, listed, rounded};

use super::{Evidence, Figures, Finding, Status};

/// What a search found for one policy.
#[derive(Clone)]
pub struct SoughtValue {
    pub policy: String,
    /// The load at which a capacity was sought; `None` where the load was.
    pub load: Option<f64>,
    /// In Erlangs or bits a second; or why there is none.
    pub found: Result<Interval, String>,
    pub is_exact: bool,
    /// The unit for people, and how many of the value's it holds.
    pub unit: (&'static str, f64),
    /// The blocking that is allowed, and that in words.
    pub target: (f64, String),
    /// Whether the capacity is that of the largest of several links.
    pub is_of_largest: bool,
}

impl SoughtValue {
    /// The value with its unit and its interval.
    pub fn show(&self) -> String {
        let shown = |value: f64| exact(rounded(value / self.unit.1, 4));
        match &self.found {
            Ok(found) => {
                let unit = if self.unit.0 == "circuits" && shown(found.value) == "1" { "circuit" } else { self.unit.0 };
                let range = if self.is_exact {
                    "by exact theory".into()
                } else {
                    format!("{} to {}", shown(found.low), shown(found.high))
                };
                format!("{} {unit} ({range})", shown(found.value))
            }
            Err(why) => format!("not found: {why}"),
        }
    }

    fn goal(&self) -> String {
        format!(
            "blocking of {}{}",
            self.target.1,
            self.load.map_or(String::new(), |load| format!(" at {} Erlang", brief(load)))
        )
    }

    /// So that less is better.
    fn cost(&self) -> Option<[f64; 3]> {
        let Interval { value, low, high, .. } = *self.found.as_ref().ok()?;
        Some(if self.load.is_some() { [value, low, high] } else { [-value, -high, -low] })
    }
}

impl Evidence for SoughtValue {
    fn status(&self) -> Status {
        if self.found.as_ref().is_ok_and(|found| !found.high.is_nan()) { Status::Shown } else { Status::Open }
    }

    fn sentence(&self) -> String {
        let (policy, goal, value) = (&self.policy, self.goal(), self.show());
        let scaled = if self.is_of_largest { " on the largest link, with every link and VP scaled alike" } else { "" };
        match (&self.found, self.load) {
            (Err(why), _) => format!("For {goal}, there is no answer under {policy}: {why}."),
            (_, None) => format!("For {goal}, {policy} carries {value}."),
            _ => format!("For {goal}, {policy} needs {value}{scaled}."),
        }
    }

    fn figures(&self) -> Figures<'_> {
        let none = Figures::default();
        Figures {
            load: self.load.unwrap_or(f64::NAN),
            value: self.found.clone().unwrap_or(none.value),
            limit: self.target.0,
            ..none
        }
    }
}

/// The answers to one question, the best first, and whether every policy has one.
struct BestAnswer(Vec<SoughtValue>, bool);

impl BestAnswer {
    /// The rivals that the first is not shown to beat.
    fn close(&self) -> Vec<&str> {
        // Even exact answers differ a little, by where their searches stopped.
        let is_apart = |(best, own): ([f64; 3], [f64; 3])| best[2] + 1e-5 * best[2].abs() < own[1];
        let is_beaten = |rival: &SoughtValue| self.0[0].cost().zip(rival.cost()).is_some_and(is_apart);
        self.0[1..].iter().filter(|rival| !is_beaten(rival)).map(|rival| &*rival.policy).collect()
    }

    fn what(&self) -> String {
        let (best, [one, none]) = (
            &self.0[0],
            if self.0[0].load.is_some() {
                ["needs the least capacity", "need the least capacity"]
            } else {
                ["carries the most", "carry the most"]
            },
        );
        let among = if self.1 { "" } else { " of those with an answer" };
        match self.status() {
            Status::Shown => format!("For {}, {} {one}{among}", best.goal(), best.policy),
            _ => format!("For {}, no policy is shown to {none}{among}", best.goal()),
        }
    }
}

impl Evidence for BestAnswer {
    fn status(&self) -> Status {
        if self.close().is_empty() { Status::Shown } else { Status::Open }
    }

    fn sentence(&self) -> String {
        let (what, best, next) = (self.what(), &self.0[0], &self.0[1]);
        match self.status() {
            Status::Shown => {
                format!("{what}: {}, against {} for {}, the next best.", best.show(), next.show(), next.policy)
            }
            _ if best.is_exact && next.is_exact => {
                format!("{what}: {} ties with {}, at {}.", best.policy, listed(&self.close()), best.show())
            }
            _ => format!(
                "{what}: the answer of {}, {}, is not clearly better than that of {}.",
                best.policy,
                best.show(),
                listed(&self.close())
            ),
        }
    }

    fn claim(&self) -> Option<String> {
        Some(self.what() + ".")
    }

    fn figures(&self) -> Figures<'_> {
        Figures { against: self.close().first().copied().unwrap_or(&self.0[1].policy), ..self.0[0].figures() }
    }
}

impl Finding {
    /// From each policy's answer to one question: which is best, if they are several, and each answer that this leaves unsaid.
    pub fn answers(mut answers: Vec<SoughtValue>) -> Vec<Self> {
        let cost = |answer: &SoughtValue| answer.cost().map_or(f64::INFINITY, |cost| cost[0]);
        answers.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
        let found: Vec<SoughtValue> = answers.iter().filter(|answer| answer.found.is_ok()).cloned().collect();
        let is_all = found.len() == answers.len();
        let best = (found.len() > 1).then(|| Self::new("best-answer", &answers[0].policy, BestAnswer(found, is_all)));
        answers.retain(|answer| best.is_none() || answer.found.is_err());
        best.into_iter()
            .chain(answers.into_iter().map(|answer| Self::new("answer", answer.policy.clone(), answer)))
            .collect()
    }
}
