//! The tables of dimensioning. `dimension.csv` has other columns for each thing that is sought.

use cacsim_core::network::{Link, Topology};
use cacsim_core::stats::Interval;
use cacsim_core::units::show::rounded;

use crate::report::declaration::{LOAD, TableDeclaration, TableHeading};
use crate::study::dimension::{Dimension, Find, SearchAnswer};

const TARGET: &str = "The highest blocking that is allowed";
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
    let start = |about| by_answer("dimension", about).number("target", "", TARGET, |row| row.study.target);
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
    tried.blocking("The blocking that is held against the target", |row| row.blocking)
}

pub struct UpgradeRow<'a> {
    pub study: &'a Dimension,
    pub added: f64,
    pub blocking: Interval,
    pub worst_pair: (String, Interval),
    pub note: String,
}

#[rustfmt::skip]
pub fn upgrade<'a>() -> TableDeclaration<UpgradeRow<'a>> {
    TableDeclaration::<UpgradeRow>::new("dimension", "With `find: links`, it has one row.")
        .policy(|row| &row.study.base.policies[0].name)
        .number("target", "", TARGET, |row| row.study.target)
        .load(|row| row.study.base.loads[0])
        .number("added_bps", "b/s", "The capacity that the plan adds. A duplex link counts once", |row| row.added)
        .blocking("The blocking of all calls under the plan", |row| row.blocking)
        .text("worst_pair", "The pair of nodes that is then blocked most", |row| &row.worst_pair.0)
        .interval(["worst_pair_blocking", "worst_pair_ci_low", "worst_pair_ci_high"], "", "That pair's blocking",
            |row| row.worst_pair.1)
        .text("note", NOTE, |row| &row.note)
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
        .number("bound", "", "Where theory is exact, no division blocks less than this if it moves each VP from its given size by whole steps, \
            and leaves it at least one", |row| row.bound)
        .number("vps", "", "The number of VPs", |row| row.vps)
        .label("Number of VPs")
        .number("mean_hops", "hops", "The mean length of the admitted calls' paths", |row| row.mean_hops)
        .label("Mean hops of a call")
        .text("note", NOTE, |row| row.note)
}

/// A link or VP of a topology, its route, and its capacities before and after.
pub type PlanRow<'a> = (&'a Topology, (&'a Link, String, [f64; 2]));

#[rustfmt::skip]
pub fn plan<'a>() -> TableDeclaration<PlanRow<'a>> {
    TableDeclaration::<PlanRow>::new("plan", "With `find: links` or `layout`, it has a row for each link and VP.")
        .name("link", "The name of the link or VP", |(_, (hop, ..))| &hop.name)
        .name("from", "The node where it starts", |(topology, (hop, ..))| &topology.nodes[hop.from].name)
        .name("to", "The node where it ends", |(topology, (hop, ..))| &topology.nodes[hop.to].name)
        .text("route", "The nodes along a VP", |(_, (_, route, _))| route)
        .number("before_bps", "b/s", "Its capacity as given", |&(_, (.., [before, _]))| before)
        .number("after_bps", "b/s", "Its capacity under the plan", |&(_, (.., [_, after]))| after)
        .number("added_bps", "b/s", "The difference", |&(_, (.., [before, after]))| rounded(after - before, 12))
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
    ]
}
