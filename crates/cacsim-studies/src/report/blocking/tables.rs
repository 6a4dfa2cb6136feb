//! The tables of a study of blocking.

use std::sync::Arc;

use cacsim_core::audit::ClassAudit;
use cacsim_core::bound::LeastLost;
use cacsim_core::ids::{ChannelId, DemandId};
use cacsim_core::network::Channel;
use cacsim_core::sim::{Policy, Scenario};
use cacsim_core::stats::{Interval, Tally};
use cacsim_core::theory::Solution;
use cacsim_core::units::show::rounded;

use super::BlockingReport;
use crate::report::declaration::{BLOCKING, TableDeclaration, TableHeading};
use crate::report::table::Table;
use crate::study::blocking::outages::Outage;
use crate::study::blocking::{CountedLoss, DemandBlocking, Lost, Moment, Point, TIMELINE_BINS};

/// So many demands are written at a time.
const DEMANDS_AT_ONCE: usize = 1 << 12;

/// A row about one policy at one load, and within that about `of`.
#[derive(Clone, Copy)]
pub struct PointRow<'a, T> {
    pub scenario: &'a Scenario,
    pub policy: &'a Policy,
    pub load: f64,
    pub point: &'a Point,
    pub of: T,
}

/// By its place, which after the last stands for all calls.
type ByClass<'a, T = ()> = PointRow<'a, (usize, T)>;

impl<T> ByClass<'_, T> {
    pub fn class(&self) -> usize {
        self.of.0
    }

    fn class_name(&self) -> &str {
        self.scenario.classes.get(self.class()).map_or("all", |class| &class.name)
    }

    /// The blocking, where each call of all classes together counts with a weight.
    fn weighted(&self, weight: fn(&cacsim_core::traffic::Class) -> f64) -> Interval {
        match self.class() == self.point.all() {
            true => self.point.weighted(Lost::Blocked, &Vec::from_iter(self.scenario.classes.iter().map(weight))),
            false => self.point.blocking(self.class()),
        }
    }
}

impl PointRow<'_, ChannelId> {
    fn channel(&self) -> &Channel {
        &self.policy.setup.table.overlay.channels[self.of]
    }
}

fn by_point<'a, T>(name: &'static str, about: &'static str) -> TableDeclaration<PointRow<'a, T>> {
    TableDeclaration::<PointRow<T>>::new(name, about).policy(|row| &row.policy.name).load(|row| row.load)
}

#[rustfmt::skip]
fn blocking<'a>() -> TableDeclaration<ByClass<'a>> {
    with_blocking(by_point("blocking", "It counts the calls of each class."))
}

#[rustfmt::skip]
pub fn outages<'a>() -> TableDeclaration<ByClass<'a, (&'a str, &'a Outage)>> {
    let start = by_point::<(usize, (&str, &Outage))>("outages", "It is written with `outages: each-link`, and by a plan with \
        `survive`. Each link is down in turn, for good, and the most harmful comes first.")
        .name("period", "Which of a plan's `periods` it is", |row| row.of.1.0)
        .name("down", "The name of the link that is down", |row| &row.scenario.topology.links[row.of.1.1.link].name);
    with_blocking(start)
        .text("cuts_off", "`yes` if some calls then have no path at all", |row| if row.of.1.1.cuts_off { "yes" } else { "no" })
}

#[rustfmt::skip]
fn with_blocking<T>(start: TableDeclaration<ByClass<'_, T>>) -> TableDeclaration<ByClass<'_, T>> {
    start
        .class(ByClass::class_name)
        .count("offered", "calls", OFFERED, |row| row.point.total(row.class()).offered)
        .count("blocked", "calls", BLOCKED, |row| row.point.total(row.class()).lost)
        .blocking(RATIO, |row| row.point.blocking(row.class()))
        .count("replications", "", "The number of independent runs", |row| row.point.replications() as u64)
        .interval(["bandwidth_blocking", "bandwidth_blocking_ci_low", "bandwidth_blocking_ci_high"], "",
            "The blocking, with each call counted by its declared mean rate", |row| row.weighted(|class| class.source.mean()))
        .interval(["worth_lost", "worth_lost_ci_low", "worth_lost_ci_high"], "",
            "The blocking, with each call counted by its `worth`", |row| row.weighted(|class| class.worth))
        .label("Share of worth lost")
        .number("mean_hops", "hops", "The mean length of the admitted calls' paths", |row| row.point.mean_hops(row.class()))
        .label("Mean hops of a call")
        .number("resizes_per_call", "", "The changes in the size of VPs, for each call offered",
            |row| row.point.resizes_per_call(row.class()))
        .interval(["abandoned", "abandoned_ci_low", "abandoned_ci_high"], "", ABANDONED, |row| row.point.share(Lost::Abandoned, row.class()))
        .label("Share of callers who give up")
        .interval(["unserved", "unserved_ci_low", "unserved_ci_high"], "",
            "The share of callers who never get through, or whose call is dropped after a failure or a pre-emption",
            |row| row.point.share(Lost::Unserved, row.class()))
        .label("Share of callers not served")
}

const ABANDONED: &str = "The share of callers who never get through. Without `retry`, it is the blocking";
const OFFERED: &str = "The calls that arrived, in all replications together. Each try of a caller counts";
const BLOCKED: &str = "Those of them that were refused";
const RATIO: &str = "`blocked` divided by `offered`";

struct DemandRow<'a> {
    scenario: &'a Scenario,
    policy: &'a str,
    load: f64,
    demand: DemandId,
    found: (Tally, Interval),
}

impl DemandRow<'_> {
    fn ends(&self) -> [&str; 2] {
        <[usize; 2]>::from(self.scenario.demands.ends(self.demand))
            .map(|node| &*self.scenario.topology.nodes[node].name)
    }
}

#[rustfmt::skip]
fn demands<'a>() -> TableDeclaration<DemandRow<'a>> {
    TableDeclaration::<DemandRow>::new("demands", "It counts the calls of each class between each pair of nodes.")
        .policy(|row| row.policy)
        .load(|row| row.load)
        .name("from", "The calls' origin", |row| row.ends()[0])
        .name("to", "Their destination", |row| row.ends()[1])
        .class(|row| &row.scenario.class_of(row.demand).name)
        .count("offered", "calls", OFFERED, |row| row.found.0.offered)
        .count("blocked", "calls", BLOCKED, |row| row.found.0.lost)
        .blocking(RATIO, |row| row.found.1)
}

#[rustfmt::skip]
fn links<'a>() -> TableDeclaration<PointRow<'a, ChannelId>> {
    by_point::<ChannelId>("links", "It has a row for each channel, which is usually one direction of a link or VP.")
        .name("link", "The name of the link or VP", |row| &row.channel().carrier.hop(&row.scenario.topology).name)
        .name("from", "The node where the channel starts", |row| &row.scenario.topology.nodes[row.channel().from].name)
        .name("to", "The node where it ends", |row| &row.scenario.topology.nodes[row.channel().to].name)
        .number("calls", "calls", "The mean number of calls in progress", |row| row.point.link(row.of).calls)
        .number("utilisation", "", "The mean share of the capacity in use", |row| row.point.link(row.of).utilisation)
        .number("estimated_loss", "", "The mean of the oracle's F over time", |row| row.point.link(row.of).estimated_loss)
        .number("measured_share", "", "The share of MINOS's estimates that came from measurement",
            |row| 1.0 - row.point.fallbacks[row.of].ratio())
        .number("capacity_bps", "b/s", "The channel's capacity", |row| rounded(row.channel().capacity * row.scenario.cell.bits, 12))
        .number("refused_share", "", "The share of the tries that crossed the channel which it turned away. A try is one \
            check of one path. A failed one is charged to the hop with the largest F′ in a sum that failed, and among \
            equals to the first. A call that no path is cheap enough for is charged to the dearest hop of the cheapest", |row| row.point.tries[row.of].ratio())
        .label("Share of tries turned away")
        .number("down_share", "", "The part of `refused_share` that came while the channel was down",
            |row| row.point.refused_while_down[row.of] as f64 / row.point.tries[row.of].offered as f64)
        .number("counted_loss", "", "With `count_loss: true`, the share of the cells that reached the channel which it lost",
            |row| row.point.channel_cells.get(row.of.index()).map_or(f64::NAN, |cells| cells.lost / cells.sent))
}

#[rustfmt::skip]
fn differences<'a>() -> TableDeclaration<ByClass<'a, (&'a Policy, &'a Point)>> {
    by_point::<(usize, (&Policy, &Point))>("differences",
        "It compares each policy with each one that is listed before it, on the same calls.")
        .name("baseline", "The policy that this one is compared with", |row| &row.of.1.0.name)
        .class(ByClass::class_name)
        .interval(["difference", "ci_low", "ci_high"], "", "The policy's blocking less the baseline's. A value of -0.02 \
            means that it blocks 2 percentage points less", |row| row.point.difference(row.of.1.1, row.class()))
        .label("Difference in blocking")
}

#[rustfmt::skip]
fn audit<'a>() -> TableDeclaration<ByClass<'a, (&'a ClassAudit, String)>> {
    by_point::<(usize, (&ClassAudit, String))>("audit", "It is written with `audit: true`. The columns that start with \
        `class_` count a class's own cells, which is what a guarantee promises, and the findings and plots use those. The \
        others count all the cells on each link.")
        .class(ByClass::class_name)
        .number("guarantee", "", "The highest cell loss ratio that a call may suffer",
            |row| row.scenario.classes.get(row.class()).map_or(f64::NAN, |class| class.guarantee))
        .number("estimated_loss", "", "The loss along a call's path as the oracles estimate it, averaged over all calls \
            and their time", |row| row.of.1.0.estimated_loss)
        .number("true_loss", "", "The same average of the true loss", |row| row.of.1.0.overall.mean_loss)
        .number("worst_loss", "", "The highest true loss that any call was seen to have", |row| row.of.1.0.overall.worst_loss)
        .number("violated_share", "", "The share of the calls' time in which their true loss was above the guarantee",
            |row| row.of.1.0.overall.violated_share)
        .number("class_loss", "", "`true_loss`, for the class's own cells", |row| row.of.1.0.own.mean_loss)
        .number("worst_error", "", "The standard error of `worst_loss`", |row| row.of.1.0.overall.worst_error)
        .text("verdict", "`kept`, `borderline`, `unknown` or `broken`; or `unseen` if no sample held a call of this class",
            |row| row.of.1.0.overall.verdict.name())
        .count("samples", "", "At how many moments the audit looked at the network", |row| row.of.1.0.samples)
        .number("class_worst_loss", "", "`worst_loss`, for the class's own cells", |row| row.of.1.0.own.worst_loss)
        .label("Worst own loss of a call")
        .number("class_violated_share", "", "`violated_share`, for the class's own cells", |row| row.of.1.0.own.violated_share)
        .text("class_verdict", "`verdict`, for the class's own cells", |row| row.of.1.0.own.verdict.name())
        .text("method", "How the true losses were found", |row| &row.of.1.1)
        .number("class_worst_low", "", "`class_worst_loss` is at least this, with all its error and doubt allowed for. Where \
            only bounds could be had, the losses are left empty, and these two say what is known", |row| row.of.1.0.own.worst_range[0])
        .number("class_worst_high", "", "It is at most this, unless a loss that was sampled is off by more than two standard errors", |row| row.of.1.0.own.worst_range[1])
        .number("class_unknown_share", "", "The share of the calls' time in which it is unknown whether their own loss was \
            above the guarantee. `class_violated_share` leaves that time out", |row| row.of.1.0.own.unknown_share)
}

#[rustfmt::skip]
fn counted<'a>() -> TableDeclaration<ByClass<'a, (&'a CountedLoss, f64)>> {
    by_point::<(usize, (&CountedLoss, f64))>("counted", "It is written with `count_loss: true`, and holds the cells that were \
        [really lost](../guides/measuring.md#counting-the-lost-cells).")
        .class(ByClass::class_name)
        .number("guarantee", "", "The highest cell loss ratio that a call may suffer",
            |row| row.scenario.classes.get(row.class()).map_or(f64::NAN, |class| class.guarantee))
        .interval(["loss", "ci_low", "ci_high"], "", "The share of the class's own cells that were lost, end to end, over the \
            whole run. If none was, the interval has no upper end", |row| row.of.1.0.loss)
        .label("Counted cell loss ratio")
        .text("verdict", "`kept` or `broken` if the interval is on one side of the guarantee, and `borderline` if it spans it; \
            `unknown` if loss was too rare to count, or the count misses some; `unseen` if the class sent nothing. For `all`, the \
            worst of the classes' verdicts",
            |row| row.of.1.0.verdict().name())
        .number("sent", "cells", "The cells that the class's calls sent, in all replications together", |row| row.of.1.0.cells.sent.round())
        .number("lost", "cells", "The sum of those that each hop lost. A fluid may lose part of a cell", |row| row.of.1.0.cells.lost)
        .count("episodes", "", "The separate times that the class lost cells", |row| row.of.1.0.cells.episodes)
        .number("utilisation", "", "The rate that all classes delivered, as a share of the capacity of the links that any \
            policy may use. A cell counts once, however many links it crosses", |row| row.point.delivered() / row.of.1.1)
}

#[rustfmt::skip]
fn theory<'a>() -> TableDeclaration<ByClass<'a, &'a Solution>> {
    by_point::<(usize, &Solution)>("theory", "It is written where theory applies. Where theory finds that the network has \
        two stable states, each gets a row.")
        .class(ByClass::class_name)
        .number("blocking", "", "The blocking that theory predicts", |row| row.of.1.blocking[row.class()])
        .label(BLOCKING)
        .text("method", "The formula that gave it", |row| &row.of.1.method)
        .number("abandoned", "", ABANDONED, |row| row.of.1.abandoned[row.class()])
}

#[rustfmt::skip]
fn bound<'a>() -> TableDeclaration<PointRow<'a, LeastLost>> {
    by_point::<LeastLost>("bound", "It is written with `bound: true`, for each policy to which a [bound](../guides/optimum.md#the-bound) applies.")
        .number("worth_lost", "", "With the policy's admission check, on its links and VPs, no routing or refusal loses a smaller \
            share of the worth offered",
            |row| row.of.share)
        .label("Least share of worth lost")
        .text("method", "`optimum` if a policy attains it, and otherwise `Erlang's bound` or `linear program`", |row| row.of.method.name())
}

fn bin_edge(scenario: &Scenario, edge: usize) -> f64 {
    scenario.duration.unwrap_or(f64::NAN) * edge as f64 / TIMELINE_BINS as f64
}

#[rustfmt::skip]
fn timeline<'a>() -> TableDeclaration<PointRow<'a, (usize, &'a Moment)>> {
    by_point::<(usize, &Moment)>("timeline", "It is written for a run of set duration, and has a row for each slice of time.")
        .number("start_s", "s", "When the slice starts, counted from the start of the run", |row| bin_edge(row.scenario, row.of.0))
        .number("end_s", "s", "When it ends", |row| bin_edge(row.scenario, row.of.0 + 1))
        .count("offered", "calls", OFFERED, |row| row.of.1.blocked.total.offered)
        .count("blocked", "calls", BLOCKED, |row| row.of.1.blocked.total.lost)
        .blocking(RATIO, |row| row.of.1.blocked.interval(row.point.confidence(row.point.all())))
        .count("dropped", "calls", "The calls in progress that a failure or a pre-emption ended for good", |row| row.of.1.dropped)
        .number("calls", "calls", "The mean number of calls in progress", |row| row.of.1.calls / row.point.replications() as f64)
        .number("utilisation", "", "The mean share of all capacity in use",
            |row| row.of.1.utilisation / row.point.replications() as f64)
}

#[rustfmt::skip]
fn dropped<'a>() -> TableDeclaration<ByClass<'a, &'a Tally>> {
    by_point::<(usize, &Tally)>("dropped", "It is written where links fail, or a policy pre-empts.")
        .class(ByClass::class_name)
        .count("offered", "calls", OFFERED, |row| row.point.total(row.class()).offered)
        .count("cut", "calls", "The calls in progress that a failure cut", |row| row.of.1.offered)
        .count("rerouted", "calls", "Those of them that got another path", |row| row.of.1.offered - row.of.1.lost)
        .count("dropped", "calls", "Those that got none", |row| row.of.1.lost)
        .count("preempted", "calls", "The calls in progress that were ended for one of a higher priority",
            |row| row.point.preempted[row.class()].offered)
        .count("preempted_dropped", "calls", "Those of them that got no other path", |row| row.point.preempted[row.class()].lost)
}

pub fn headings() -> Vec<TableHeading> {
    vec![
        blocking().heading,
        demands().heading,
        links().heading,
        differences().heading,
        audit().heading,
        counted().heading,
        theory().heading,
        bound().heading,
        timeline().heading,
        dropped().heading,
        outages().heading,
    ]
}

impl<'a> BlockingReport<'a> {
    pub(super) fn tables(self) -> Vec<Table> {
        let Self { study, found } = self;
        let (classes, loads) = (|| 0..=self.all(), study.loads.len());
        let earlier = |place: usize| {
            let baselines =
                (0..place / loads).map(move |other| (&*study.policies[other], self.point(other, place % loads)));
            baselines.flat_map(move |baseline| classes().map(move |class| (class, baseline)))
        };
        let audits = |place: usize| found.audits[place].iter().map(|audit| (audit, audit.methods.names())).enumerate();
        let solutions = |place: usize| {
            found.theory[place].iter().flatten().flat_map(move |solution| classes().map(move |class| (class, solution)))
        };
        let tables = [
            Some(self.fill(blocking(), |_| classes().map(|class| (class, ())))),
            Some(self.demands()),
            Some(self.fill(links(), |place| study.policies[place / loads].setup.channels())),
            (study.policies.len() > 1).then(|| self.fill(differences(), earlier)),
            study.audit.then(|| self.fill(audit(), audits)),
            study.run.counts_loss.then(|| study.capacity_in_reach()).map(|capacity| {
                self.fill(counted(), |place| {
                    found.counted[place].iter().map(move |count| (count, capacity)).enumerate()
                })
            }),
            found.theory.iter().any(Result::is_ok).then(|| self.fill(theory(), solutions)),
            study.bound.then(|| self.fill(bound(), |place| found.bounds[place].into_iter())),
            study
                .scenario
                .duration
                .map(|_| self.fill(timeline(), |place| found.points[place].timeline.iter().enumerate())),
            (!study.scenario.failures.is_empty() || study.policies.iter().any(|policy| policy.preempts))
                .then(|| self.fill(dropped(), |place| found.points[place].dropped.iter().enumerate())),
        ];
        tables.into_iter().flatten().collect()
    }

    /// `within` gives the subjects of a point's rows, from its place.
    fn fill<I: Iterator>(self, table: TableDeclaration<PointRow<'a, I::Item>>, within: impl Fn(usize) -> I) -> Table {
        let scenario = &*self.study.scenario;
        let rows =
            |(place, policy, load, point)| within(place).map(move |of| PointRow { scenario, policy, load, point, of });
        table.fill(self.points().flat_map(rows))
    }

    /// A large network has millions of demands, and most have had no call.
    fn demands(self) -> Table {
        let (scenario, each) = (self.study.scenario.clone(), self.study.scenario.demands.list.len());
        let own =
            |(_, policy, load, point): (_, &Policy, _, &Point)| (policy.name.clone(), load, point.demands.clone());
        let points: Vec<(String, f64, Arc<DemandBlocking>)> = self.points().map(own).collect();
        let rows = each * points.len();
        Table::in_parts(demands().heading.name, rows, rows.div_ceil(DEMANDS_AT_ONCE), move |part| {
            let row = |number: usize| {
                let ((policy, load, found), demand) = (&points[number / each], DemandId::new(number % each));
                DemandRow { scenario: &scenario, policy, load: *load, demand, found: found.of(demand) }
            };
            demands().columns(&Vec::from_iter((part * DEMANDS_AT_ONCE..rows).take(DEMANDS_AT_ONCE).map(row)))
        })
    }
}
