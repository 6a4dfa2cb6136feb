//! Keys that are given, and can have no effect. They are warnings and not errors, since one file often serves several
//! runs. A value that equals the default passes, because `run.json` spells the defaults out.

use cacsim_core::ids::ClassId;
use cacsim_core::network::{Order, Over};
use cacsim_core::routing::RoutingKind;
use cacsim_core::sim::Policy;
use indexmap::IndexMap;

use crate::input::spec::{ClassSpec, LinkStudySpec, Model, NetworkStudySpec, OracleSpec, PolicySpec, Shape};
use crate::study::blocking::Blocking;
use crate::study::dimension::{Find, Period};
use crate::study::link::LinkStudy;

#[derive(Default)]
struct Idle(IndexMap<&'static str, Vec<String>>);

impl Idle {
    fn add(&mut self, is_idle: bool, key: impl std::fmt::Display, why: &'static str) {
        if is_idle {
            self.0.entry(why).or_default().push(format!("`{key}`"));
        }
    }

    fn of_classes(
        &mut self,
        classes: &IndexMap<String, ClassSpec>,
        key: &str,
        is_idle: impl Fn(&ClassSpec) -> bool,
        why: &'static str,
    ) {
        classes.iter().for_each(|(name, class)| self.add(is_idle(class), format!("classes.{name}.{key}"), why));
    }

    fn of_oracle(&mut self, spec: &OracleSpec, place: &str, gives_loss: bool, classes: usize) {
        let Shape::Map(options) = spec else { return };
        let find = |wanted: &str| {
            options.iter().find(|(key, _)| key.to_lowercase().replace('-', "_") == wanted).map(|entry| entry.1)
        };
        let is = |key, word: &str| matches!(find(key), Some(Shape::Word(given)) if given.0.eq_ignore_ascii_case(word));
        let mut add = |is_idle: bool, key, why| self.add(is_idle && find(key).is_some(), format!("{place}.{key}"), why);
        ["precision", "observe"].into_iter().for_each(|key| add(!gives_loss, key, "only `study: loss` uses it"));
        add(find("memory").is_some() && !is("memory", "per-mix"), "pool", "a `memory` that fades pools all mixes");
        add(classes == 1, "pool", "there is only one class");
        add(classes == 1 && is("by_class", "true"), "by_class", "there is only one class");
        add(gives_loss && classes > 1, "by_class", "`study: loss` gives each class's loss anyway");
    }

    fn warnings(self) -> impl Iterator<Item = String> {
        let verb = |keys: &[String]| if keys.len() == 1 { "has" } else { "have" };
        self.0.into_iter().map(move |(why, keys)| {
            format!("{} {} no effect here: {why}", cacsim_core::units::show::some_of(&keys), verb(&keys))
        })
    }
}

/// `uses_shares` is whether any traffic was split among the classes.
pub fn of_network(
    spec: &NetworkStudySpec,
    study: &Blocking,
    periods: &[Period],
    uses_shares: bool,
) -> impl Iterator<Item = String> {
    let (mut idle, scenario) = (Idle::default(), &study.scenario);
    let classes = &spec.classes;
    idle.of_classes(
        classes,
        "share",
        |class| class.share.is_some() && !uses_shares,
        "the traffic names the class of every call",
    );
    idle.of_classes(
        classes,
        "share",
        |class| class.share.is_some() && uses_shares && classes.len() == 1,
        "there is only one class",
    );
    let weighs = study.policies.iter().any(|policy| {
        matches!(policy.routing.kind, RoutingKind::WeighsWorth | RoutingKind::Optimal | RoutingKind::Unknown)
    });
    idle.of_classes(
        classes,
        "worth",
        |class| class.worth.is_some() && !weighs && classes.len() == 1,
        "there is only one class",
    );
    let is_exact = !study.audit
        && !study.run.counts_loss
        && study
            .policies
            .iter()
            .all(|policy| policy.setup.is_all_or_nothing() && policy.routing.kind != RoutingKind::Unknown);
    let is_needless = |class: &ClassSpec| is_exact && class.guarantee.is_some() && class.source.model == Model::Cbr;
    idle.of_classes(classes, "guarantee", is_needless, "calls either fit or do not, and there is no audit");
    for (class, name) in ClassId::all(classes.len()).zip(classes.keys()) {
        let is_unused =
            periods.iter().flat_map(|period| &period.scenario.demands.list).all(|demand| demand.class != class);
        idle.add(is_unused, format!("classes.{name}"), "the traffic has no calls of it");
    }
    let preempts = study.policies.iter().any(|policy| policy.preempts);
    let is_read = preempts || study.policies.iter().any(|policy| policy.routing.kind == RoutingKind::Unknown);
    let has_priority = |class: &ClassSpec| class.priority.is_some_and(|priority| priority != 0);
    idle.of_classes(classes, "priority", |class| has_priority(class) && !is_read, "no policy says `preempt: true`");
    idle.add(
        spec.on_failure.is_some() && scenario.failures.is_empty() && !preempts,
        "on_failure",
        "there are no `failures`",
    );
    idle.add(spec.step.is_some() && spec.find == Some(Find::Load), "step", "`find: load` changes no capacity");
    idle.add(spec.each_class == Some(true) && classes.len() == 1, "each_class", "there is only one class");
    for (written, policy) in spec.policies.iter().zip(&study.policies) {
        of_policy(&mut idle, written, policy, study, study.outages || spec.survive.is_some());
        written.oracle.iter().for_each(|oracle| {
            idle.of_oracle(oracle, &format!("policies.{}.oracle", policy.name), false, classes.len())
        });
    }
    idle.warnings()
}

fn of_policy(idle: &mut Idle, spec: &PolicySpec, policy: &Policy, study: &Blocking, has_outages: bool) {
    let fails = has_outages || !study.scenario.failures.is_empty();
    let (table, key) = (&policy.setup.table, |key: &str| format!("policies.{}.{key}", policy.name));
    let last_paths = || table.candidates.iter().filter_map(|&paths| Some((paths.iter().next_back()?, paths)));
    let has_alternates =
        policy.reservation > 0 && last_paths().any(|(last, paths)| table.routes.is_alternate(last, paths));
    // A failure may then bring other candidates.
    let may_gain = policy.setup.recomputes_paths && fails && table.rule.count != Some(1);
    idle.add(
        policy.reservation > 0 && !has_alternates && !may_gain,
        key("reservation"),
        "no pair has an alternate path",
    );
    let has_choice = table.candidates.iter().any(|paths| paths.len() > 1);
    idle.add(policy.routing.kind.ranks() && !has_choice, key("routing"), "no pair has a second path");
    let is_short = spec.max_hops.is_some_and(|most| most + 1 >= study.scenario.topology.nodes.len() as u64);
    idle.add(
        spec.resize.is_some() && table.overlay.channels.iter().all(|channel| channel.beneath.is_empty()),
        key("resize"),
        "the policy has no virtual paths",
    );
    idle.add(is_short, key("max_hops"), "no path without a loop has more");
    idle.add(
        spec.over == Some(Over::Links) && study.scenario.topology.virtual_paths.is_empty(),
        key("over"),
        "there are no virtual paths",
    );
    let is_level = policy.preempts && policy.preempting_classes(&study.scenario) == 0;
    idle.add(is_level, key("preempt"), "all calls have the same `priority`");
    let is_alone = policy.setup.class_rules.equalised.len() == 1;
    idle.add(is_alone, key("class_reservation"), "there are calls of only one class");
    let never_fails = policy.setup.recomputes_paths && !fails;
    idle.add(never_fails, key("recompute_paths"), "there are no `failures`");
    let has_one_path = table.rule.count != Some(1) && !has_choice && !policy.setup.recomputes_paths;
    idle.add(table.rule.order != Order::Hops && has_one_path, key("order"), "no pair has a second path");
    let is_fixed = policy.setup.is_all_or_nothing();
    let is_min_loss = policy.routing.name == "min-loss" && policy.routing.kind.ranks();
    idle.add(
        is_min_loss && is_fixed && has_choice,
        key("routing"),
        "every path that a call fits has a loss of 0, so `min-loss` takes the first",
    );
    idle.add(spec.link_target.is_some() && is_fixed, key("link_target"), "calls either fit or do not");
}

pub fn of_link(spec: &LinkStudySpec, study: &LinkStudy, takes: &[&str]) -> impl Iterator<Item = String> {
    let (mut idle, classes, simulates) = (Idle::default(), &spec.classes, takes.contains(&"run.cells"));
    let no_calls = "in a study of one link, no call comes or goes";
    idle.of_classes(classes, "holding", |class| class.holding.is_some(), no_calls);
    idle.of_classes(classes, "share", |class| class.share.is_some(), no_calls);
    idle.of_classes(classes, "worth", |class| class.worth.is_some(), no_calls);
    idle.of_classes(classes, "bidirectional", |class| class.bidirectional == Some(true), no_calls);
    idle.of_classes(classes, "max_delay", |class| class.max_delay.is_some(), no_calls);
    idle.of_classes(classes, "priority", |class| class.priority.is_some(), no_calls);
    idle.of_classes(classes, "retry", |class| class.retry.is_some(), no_calls);
    idle.of_classes(classes, "population", |class| class.population.is_some(), no_calls);
    let judges = takes.contains(&"guarantee");
    idle.of_classes(
        classes,
        "guarantee",
        |class| class.guarantee.is_some() && !judges,
        "this study holds no call to one",
    );
    let measures = study.oracles.iter().any(|named| named.oracle.measurement().is_some());
    let sends = measures || simulates || spec.audit == Some(true);
    idle.of_classes(
        classes,
        "actual",
        |class| class.actual.is_some() && !sends,
        "these oracles go by the declared `source`",
    );
    idle.add(spec.observe.is_some() && !measures, "observe", "no oracle measures");
    let run = spec.run.clone().unwrap_or_default();
    let is_random = measures || simulates;
    idle.add(run.replications.is_some_and(|count| count != 10) && !is_random, "run.replications", "no oracle measures");
    idle.add(run.seed.is_some_and(|seed| seed != 1) && !is_random, "run.seed", "no oracle measures");
    let has_capacity = spec.link.as_ref().is_some_and(|link| link.capacity.is_some());
    idle.add(has_capacity && takes.contains(&"target"), "link.capacity", "this study finds the capacity");
    for (written, named) in spec.oracles.iter().flatten().zip(&study.oracles) {
        idle.of_oracle(written, &format!("oracles.{}", named.label), takes.contains(&"observe"), classes.len());
    }
    idle.warnings()
}
