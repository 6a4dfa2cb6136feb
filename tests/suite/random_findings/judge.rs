//! Holds each finding against the truth.

use super::model::{CLASSES, Model, PATHS, TestClass, link_name};
use super::truth::{Admission, Outcome, TrueLosses};
use crate::support::Row;

/// The rounds that the true losses get: at first, and before a finding is called false.
const ROUNDS: [u32; 2] = [40, 3000];

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Verdict {
    /// It claims nothing, or nothing that this test can know.
    Unjudged,
    Right,
    /// It rests on a 95% interval, which holds the truth.
    Covered,
    /// It is wrong by no more than such an interval allows for now and then.
    Missed,
    False,
}

fn certain(is_right: bool) -> Verdict {
    if is_right { Verdict::Right } else { Verdict::False }
}

fn figure(finding: &Row, column: &str) -> f64 {
    finding.text(column).parse().unwrap_or(f64::NAN)
}

/// `holds` is asked of the finding's interval, and then of one three times as wide. Without one, the value is exact.
fn statistical(finding: &Row, holds: impl Fn([f64; 2]) -> bool) -> Verdict {
    let [value, low, high] = ["value", "ci_low", "ci_high"].map(|column| figure(finding, column));
    let [below, above] = [value - low, high - value].map(|reach| reach.max(0.0) + 1e-7 * value.abs() + 1e-12);
    match [1.0, 3.0].map(|times| holds([value - times * below, value + times * above])) {
        [true, _] => Verdict::Covered,
        [_, true] => Verdict::Missed,
        _ => Verdict::False,
    }
}

pub struct Judge<'a> {
    model: &'a Model,
    admissions: Vec<Admission<'a>>,
    losses: [TrueLosses<'a>; 2],
}

impl<'a> Judge<'a> {
    pub fn new(model: &'a Model) -> Self {
        let admissions = model.policies.iter().map(|policy| Admission::new(model, policy)).collect();
        Self { model, admissions, losses: ROUNDS.map(|rounds| TrueLosses::new(model, rounds)) }
    }

    fn policy(&self, name: &str) -> usize {
        self.model.policies.iter().position(|policy| policy.name == name).unwrap_or_else(|| panic!("no policy {name}"))
    }

    fn outcome(&self, policy: &str, load: f64) -> Outcome {
        self.admissions[self.policy(policy)].outcome(load)
    }

    /// Unless `fluid` may have decided otherwise than the test.
    fn if_clear(&self, verdict: Verdict) -> Verdict {
        if self.admissions.iter().any(|admission| admission.is_too_close.get()) { Verdict::Unjudged } else { verdict }
    }

    fn by_losses(&self, is_right: impl Fn(&TrueLosses) -> bool) -> Verdict {
        certain(self.losses.iter().any(is_right))
    }

    /// `all` are the findings of the same case.
    pub fn of_blocking(&self, finding: &Row, all: &[&Row]) -> Verdict {
        let (subject, load, weights) =
            (finding.text("subject"), figure(finding, "load"), |of: fn(&TestClass) -> f64| {
                [0, 1].map(|class| self.model.classes.get(class).map_or(0.0, of))
            });
        let gap = |weights: [f64; 2], rival: &str| {
            let lost = |outcome: Outcome| match finding.text("text").contains("give up or are dropped") {
                true => outcome.callers_lost(weights, true),
                false => outcome.lost(weights),
            };
            lost(self.outcome(rival, load)) - lost(self.outcome(subject, load))
        };
        let lead = |weights| {
            let truth = gap(weights, finding.text("against"));
            statistical(finding, |[low, high]| (low..=high).contains(&truth))
        };
        self.if_clear(match (finding.text("kind"), finding.text("status")) {
            ("guarantee", _) => self.guarantee(finding),
            (_, "open") => Verdict::Unjudged,
            ("count", _) => self.count(finding),
            ("blocking", _) => {
                statistical(finding, |[low, high]| (low..=high).contains(&self.outcome(subject, load).blocking()))
            }
            ("ranking", _) => {
                let is_doubted = |policy: &str| {
                    all.iter().any(|row| {
                        let claim = (row.text("kind"), row.text("status"));
                        row.text("subject") == policy
                            && matches!(claim, ("guarantee", "open" | "refuted") | ("count", "refuted"))
                    })
                };
                let rivals = self
                    .model
                    .policies
                    .iter()
                    .map(|policy| &*policy.name)
                    .filter(|&name| name != subject && !is_doubted(name));
                let least = rivals.map(|rival| gap([1.0; 2], rival)).fold(1.0, f64::min);
                [lead([1.0; 2]), if least > 0.0 { Verdict::Covered } else { Verdict::Missed }]
                    .into_iter()
                    .reduce(|a, b| if a > b { a } else { b })
                    .unwrap()
            }
            ("lead" | "callers-lead", _) => lead([1.0; 2]),
            ("bandwidth-lead", _) => lead(weights(|class| class.source.mean())),
            ("worth-lead", _) => lead(weights(|class| class.worth)),
            ("bound", _) => {
                let (lost, least) =
                    (self.outcome(subject, load).lost(weights(|class| class.worth)), figure(finding, "limit"));
                let is_near = |[low, high]: [f64; 2]| (low * (1.0 - 1e-6)..=high * (1.0 + 1e-6)).contains(&lost);
                if least <= lost * (1.0 + 1e-5) { statistical(finding, is_near) } else { Verdict::False }
            }
            ("abandoned", _) => statistical(finding, |[low, high]| {
                (low..=high).contains(&self.outcome(subject, load).callers_lost([1.0; 2], false))
            }),
            ("preemption", status) => {
                let [_, abandoned, unserved] = self.outcome(subject, load).callers[0];
                certain(status == "refuted" && unserved > abandoned)
            }
            ("bottleneck", _) if !self.admissions[self.policy(subject)].knows_blame() => Verdict::Unjudged,
            ("bottleneck", _) => {
                let refusals = self.outcome(subject, load).refusals;
                let of = |is_named: bool| {
                    (0..3)
                        .filter(move |&link| finding.text("text").contains(&link_name(link)) == is_named)
                        .map(|link| refusals[link])
                };
                certain(of(true).fold(f64::INFINITY, f64::min) > 0.95 * of(false).fold(0.0, f64::max))
            }
            ("outage" | "survival", _) => certain(
                self.model.failure.is_some() && (finding.text("kind"), finding.text("status")) != ("survival", "shown"),
            ),
            ("audit", _) => self.by_losses(|losses| {
                let outcomes = self.admissions.iter().map(|admission| admission.outcome(1.0));
                outcomes
                    .flat_map(|outcome| outcome.states)
                    .all(|(state, _)| (0..self.model.classes.len()).all(|class| losses.excess(&state, class)[1] == 0.0))
            }),
            ("theory" | "agreement", _) => Verdict::Unjudged,
            (kind, _) => panic!("no check for a finding of the kind {kind}"),
        })
    }

    /// A row of `theory.csv` that says that it is exact.
    pub fn of_theory(&self, row: &Row) -> Verdict {
        let outcome = self.outcome(row.text("policy"), row.number("load"));
        let truths = [("blocking", outcome.blocking()), ("abandoned", outcome.callers_lost([1.0; 2], false))];
        self.if_clear(certain(
            truths.iter().all(|(column, truth)| (row.number(column) - truth).abs() <= 1e-6 * truth + 1e-12),
        ))
    }

    /// The true loss of a class's calls, averaged over the states, must be on the side of the guarantee that was claimed.
    fn count(&self, finding: &Row) -> Verdict {
        let class = CLASSES.iter().position(|&name| name == finding.text("class")).unwrap();
        let states = self.outcome(finding.text("subject"), figure(finding, "load")).states;
        self.by_losses(|losses| {
            let [mut calls, mut low, mut high] = [0.0; 3];
            for (state, chance) in states.iter().filter(|state| state.1 > 1e-7) {
                for (path, _) in state.groups().filter(|group| group.1 == class) {
                    let weight = chance * f64::from(state.calls[path][class]);
                    let along = |end: usize| {
                        PATHS[path].iter().map(|&link| losses.on_link(link, state.mix(link), class)[end]).sum::<f64>()
                    };
                    (calls, low, high) = (calls + weight, low + weight * along(0), high + weight * along(1));
                }
            }
            let most = calls * self.model.classes[class].guarantee;
            if finding.text("status") == "shown" { low <= most } else { high > most }
        })
    }

    fn guarantee(&self, finding: &Row) -> Verdict {
        let (model, text) = (self.model, finding.text("text"));
        let states: Vec<_> =
            model.loads.iter().flat_map(|&load| self.outcome(finding.text("subject"), load).states).collect();
        let classes =
            || (0..model.classes.len()).filter(|&class| ["", CLASSES[class]].contains(&finding.text("class")));
        let worst = |losses: &TrueLosses| {
            classes()
                .flat_map(|class| states.iter().map(move |(state, _)| losses.excess(state, class)[1]))
                .fold(0.0, f64::max)
        };
        // Ten replications sample thousands of moments, though those that lie close together are much alike.
        let trials = if model.listed.is_some() { 100.0 } else { (model.calls as f64).min(6000.0) };
        let seen_worst = |losses: &TrueLosses| {
            let likely = || states.iter().filter(|(_, chance)| chance * trials > 12.0);
            classes()
                .flat_map(|class| likely().map(move |(state, _)| losses.excess(state, class)[0]))
                .fold(0.0, f64::max)
        };
        match finding.text("status") {
            "shown" => self.by_losses(|losses| !states.is_empty() && seen_worst(losses) <= 1.0),
            _ if text.contains("saw no such call") => certain(classes().all(|class| {
                states
                    .iter()
                    .all(|(state, chance)| chance * trials <= 12.0 || state.groups().all(|group| group.1 != class))
            })),
            // Open or refuted, it says what the worst loss lies between.
            status => {
                let [low, high] = ["ci_low", "ci_high"].map(|column| figure(finding, column));
                // The simulation cannot see a loss far below the guarantee.
                let is_possible = |losses: &TrueLosses| {
                    worst(losses) + 0.05 >= 0.9 * low && (status == "open" || worst(losses) > 1.0)
                };
                self.by_losses(|losses| {
                    is_possible(losses) && (model.loads.len() > 1 || seen_worst(losses) <= 1.1 * high)
                })
            }
        }
    }

    /// `planned` gives the capacities of a plan of links.
    pub fn of_plan(&self, finding: &Row, target: f64, planned: &[f64]) -> Verdict {
        let (subject, load) = (finding.text("subject"), self.model.loads[0]);
        let clear = std::cell::Cell::new(true);
        let blocking = |capacities: &[f64], policy: usize, load: f64| {
            let model = Model { capacities: capacities.to_vec(), ..self.model.clone() };
            let admission = Admission::new(&model, &model.policies[policy]);
            let blocking = admission.outcome(load).blocking();
            clear.set(clear.get() && !admission.is_too_close.get());
            blocking
        };
        let given = &self.model.capacities;
        let verdict = match (finding.text("kind"), finding.text("status")) {
            (_, "open") | ("audit", _) => Verdict::Unjudged,
            ("answer" | "best-answer", _) if finding.text("load").is_empty() => statistical(finding, |[low, high]| {
                let at = |load: f64| blocking(given, self.policy(subject), load.max(1e-9));
                at(low * (1.0 - 1e-4)) <= target && target <= at(high * (1.0 + 1e-4))
            }),
            ("answer" | "best-answer", _) => statistical(finding, |[low, high]| {
                let largest = given.iter().copied().fold(0.0, f64::max);
                let at = |cells: f64| {
                    blocking(
                        &Vec::from_iter(given.iter().map(|own| own * cells.max(1.0) / largest)),
                        self.policy(subject),
                        load,
                    )
                };
                at(high / 424.0) <= target && target < at(low / 424.0 - super::STEP)
            }),
            ("target", "shown") => statistical(finding, |[_, high]| blocking(planned, 0, load) <= high.max(target)),
            ("blocking", _) => statistical(finding, |[low, high]| {
                (low..=high).contains(&blocking(if subject == "given" { given } else { planned }, 0, load))
            }),
            (kind, status) => panic!("no check for a finding of the kind {kind} that is {status}"),
        };
        if clear.get() { verdict } else { Verdict::Unjudged }
    }

    /// Of one class on one link. The oracles have the names of the policies.
    pub fn of_region(&self, finding: &Row) -> Verdict {
        let most = |policy: &str| {
            let admission = &self.admissions[self.policy(policy)];
            (1..30).filter(|&calls| admission.keeps(admission.estimate(0, [calls, 0]), 0)).max().unwrap_or(0)
        };
        let (subject, guarantee) = (finding.text("subject"), self.model.classes[0].guarantee);
        self.if_clear(match (finding.text("kind"), finding.text("status")) {
            ("region", _) => {
                let highest = self.model.policies.iter().map(|policy| most(&policy.name)).max();
                certain(
                    subject.split(", ").all(|policy| Some(most(policy)) == highest)
                        && highest == Some(figure(finding, "value") as u32),
                )
            }
            ("guarantee", "open") if finding.text("ci_low").is_empty() => certain(most(subject) == 0),
            ("guarantee", status) => self.by_losses(|losses| {
                let [low, high] = losses.on_link(0, [most(subject), 0], 0).map(|loss| loss / guarantee);
                // The simulation cannot see a loss far below the guarantee.
                let is_within =
                    high + 0.05 >= 0.9 * figure(finding, "ci_low") && low <= 1.1 * figure(finding, "ci_high");
                is_within && if status == "shown" { low <= 1.0 } else { status == "open" || high > 1.0 }
            }),
            (kind, _) => panic!("no check for a finding of the kind {kind}"),
        })
    }
}
