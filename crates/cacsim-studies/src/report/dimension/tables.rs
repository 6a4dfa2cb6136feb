//! The tables of dimensioning. `dimension.csv` has other columns for each thing that is sought.

use cacsim_core::stats::Interval;

use super::changes::HopChange;
use crate::report::declaration::{LOAD, TableDeclaration, TableHeading};
use crate::study::dimension::{Dimension, Find, Period, SearchAnswer};

const TARGET: &str = "The highest blocking that is allowed. Of a target for each class, the tightest";
const NOTE: &str = "Why there is no answer, or a doubt about it";
const CAPACITY: &str = "The capacity of the largest link";

pub struct AnswerRow<'a> {
    pub study: &'a Dimension,
    pub answer: &'a SearchAnswer,
    /// In Erlangs or bits a second: the answer, or a value that was tried.
    pub value: Interval,
    /// That of a trial.
    pub blocking: Interval,
}

fn by_answer<'a>(name: &'static str, about: &'static str) -> TableDeclaration<AnswerRow<'a>> {
    TableDeclaration::<AnswerRow>::new(name, about).policy(|row| &row.study.base.policies[row.answer.policy].name)
}

#[rustfmt::skip]
pub fn answers<'a>(find: Find) -> TableDeclaration<AnswerRow<'a>> {
    let start = |about| by_answer("dimension", about).number("target", "", TARGET, |row| row.study.least_target());
    let sought = match find {
        Find::Load => start("With `find: load`, it has a row for each policy.")
            .interval(["load", "ci_low", "ci_high"], "Erlang", "The highest load that meets the target", |row| row.value)
            .label(LOAD),
        _ => start("With `find: capacity`, it has a row for each policy at each load.")
            .load(|row| row.answer.load.unwrap_or(f64::NAN))
            .interval(["capacity_bps", "ci_low", "ci_high"], "b/s", CAPACITY, |row| row.value),
    };
    sought
        .text("note", NOTE, |row| row.answer.found.as_ref().err().map_or("", String::as_str))
        .text("method", "`exact theory` or `simulation`", |row| if row.answer.is_exact { "exact theory" } else { "simulation" })
}

#[rustfmt::skip]
pub fn trials<'a>(find: Find) -> TableDeclaration<AnswerRow<'a>> {
    let tried = match find {
        Find::Load => by_answer("trials", "With `find: load`, it has a row for each step of the search.")
            .load(|row| row.value.value),
        _ => by_answer("trials", "With `find: capacity`, it has a row for each step of the search.")
            .load(|row| row.answer.load.unwrap_or(f64::NAN))
            .number("capacity_bps", "b/s", CAPACITY, |row| row.value.value),
    };
    tried.blocking("The blocking that is held against the target. That of a class with a looser one is scaled down to match", |row| row.blocking)
}

pub struct UpgradeRow<'a> {
    pub study: &'a Dimension,
    pub period: &'a Period,
    pub added: f64,
    pub cost: f64,
    pub blocking: Interval,
    pub worst_pair: (String, Interval),
    pub note: String,
}

#[rustfmt::skip]
pub fn upgrade<'a>() -> TableDeclaration<UpgradeRow<'a>> {
    TableDeclaration::<UpgradeRow>::new("dimension", "With `find: links`, it has one row.")
        .policy(|row| &row.study.base.policies[0].name)
        .number("target", "", TARGET, |row| row.study.least_target())
        .load(|row| row.period.load)
        .number("added_bps", "b/s", "The capacity that the plan adds. A duplex link counts once", |row| row.added)
        .blocking("The blocking of all calls under the plan, in its worst period", |row| row.blocking)
        .text("worst_pair", "The pair of nodes that is then blocked most", |row| &row.worst_pair.0)
        .interval(["worst_pair_blocking", "worst_pair_ci_low", "worst_pair_ci_high"], "", "That pair's blocking",
            |row| row.worst_pair.1)
        .text("note", NOTE, |row| &row.note)
        .number("cost", "", "The price of the plan, if its modules have prices. A duplex link counts once", |row| row.cost)
        .text("period", "The worst of its `periods`", |row| &row.period.name)
}

#[derive(Clone, Copy)]
pub struct OutcomeRow<'a> {
    pub period: &'a str,
    pub load: f64,
    pub class: &'a str,
    pub target: f64,
    /// Before and after.
    pub blocking: [Interval; 2],
}

#[rustfmt::skip]
pub fn outcomes<'a>() -> TableDeclaration<OutcomeRow<'a>> {
    TableDeclaration::<OutcomeRow>::new("outcomes", "With `find: links`, it has a row for each class in each period.")
        .name("period", "Which of several `periods` it is", |row| row.period)
        .load(|row| row.load)
        .class(|row| row.class)
        .number("target", "", "The highest blocking that the class is allowed, if it has a target", |row| row.target)
        .interval(["before", "before_ci_low", "before_ci_high"], "", "The blocking on the links as given", |row| row.blocking[0])
        .blocking("The blocking under the plan", |row| row.blocking[1])
}

#[derive(Clone, Copy)]
pub struct DivisionRow<'a> {
    pub study: &'a Dimension,
    pub division: &'a str,
    pub class: &'a str,
    pub blocking: Interval,
    pub bound: f64,
    pub vps: f64,
    pub mean_hops: f64,
    pub note: &'a str,
}

#[rustfmt::skip]
pub fn divisions<'a>() -> TableDeclaration<DivisionRow<'a>> {
    TableDeclaration::<DivisionRow>::new("dimension",
        "With `find: virtual-paths` or `layout`, it has a row for each class before, after, and for the change.")
        .policy(|row| &row.study.base.policies[0].name)
        .load(|row| row.study.base.loads[0])
        .name("division", "`given`, `divided` or `designed`; or `change`, for the paired difference", |row| row.division)
        .class(|row| row.class)
        .blocking("The simulated blocking, or its change", |row| row.blocking)
        .number("bound", "", "Where theory is exact, no division of any sizes blocks less than this, so long as the calls \
            keep their paths", |row| row.bound)
        .number("vps", "", "The number of VPs", |row| row.vps)
        .label("Number of VPs")
        .number("mean_hops", "hops", "The mean length of the admitted calls' paths", |row| row.mean_hops)
        .label("Mean hops of a call")
        .text("note", NOTE, |row| row.note)
}

#[rustfmt::skip]
pub fn plan<'a>() -> TableDeclaration<&'a HopChange<'a>> {
    TableDeclaration::<&HopChange>::new("plan", "With `find: links` or `layout`, it has a row for each link, candidate and VP.")
        .name("link", "The name of the link or VP", |row| &row.hop.name)
        .name("from", "The node where it starts", |row| &row.topology.nodes[row.hop.from].name)
        .name("to", "The node where it ends", |row| &row.topology.nodes[row.hop.to].name)
        .text("route", "The nodes along a VP", |row| &row.route)
        .number("before_bps", "b/s", "Its capacity as given", |row| row.capacities[0])
        .number("after_bps", "b/s", "Its capacity under the plan", |row| row.capacities[1])
        .number("added_bps", "b/s", "The difference", |row| row.added())
        .text("modules", "The modules to buy, like `2 × 622 Mb/s`", |row| &row.modules)
        .number("cost", "", "Their price, with that of laying a new link", |row| row.cost)
}

pub fn headings() -> Vec<TableHeading> {
    vec![
        answers(Find::Load).heading,
        answers(Find::Capacity).heading,
        upgrade().heading,
        divisions().heading,
        trials(Find::Load).heading,
        trials(Find::Capacity).heading,
        plan().heading,
        outcomes().heading,
        crate::report::blocking::tables::outages().heading,
    ]
}
