//! The studies of calls in a network.

use std::sync::Arc;

use cacsim_core::error::Result;
use cacsim_core::limits;
use cacsim_core::routing::RoutingKind;
use cacsim_core::sim::{Policy, Scenario};
use cacsim_core::traffic::Demands;
use cacsim_core::units::Seconds;
use cacsim_core::units::show::{brief, rounded};

use super::complete_topology::complete_topology;
use super::policy::DEFAULT_PATHS;
use super::traffic_context::TrafficContext;
use super::{Context, Names, class, listed_calls, policy, probability, schedule, traffic, unused_keys, within};
use crate::input::ranges::values;
use crate::input::spec::{NetworkStudySpec, RunSpec, Shape};
use crate::input::syntax::Place;
use crate::study::blocking::{Blocking, RunPlan};
use crate::study::dimension::{Find, Period};
use crate::study::{PolicyMaker, input_warnings};

/// A study of blocking, with what else a plan needs.
pub struct NetworkStudy {
    /// A link that is not laid yet has some capacity here. Of several periods, it has the busiest.
    pub base: Blocking,
    pub periods: Vec<Period>,
    /// Those links, each with the capacity that laying it brings.
    pub unlaid: Vec<(usize, f64)>,
}

/// A scenario as it was read.
struct ReadScenario {
    scenario: Scenario,
    /// If the traffic is in Erlangs.
    load: Option<f64>,
    /// Whether the classes' shares had a part in it.
    uses_shares: bool,
    periods: Vec<(String, Demands)>,
    unlaid: Vec<(usize, f64)>,
}

pub fn network_study(spec: &mut NetworkStudySpec, root: &Place, context: &mut Context) -> Result<NetworkStudy> {
    let ReadScenario { mut scenario, load: own_load, uses_shares, periods, unlaid } = scenario(spec, root, context)?;
    let is_any_load = spec.find == Some(Find::Load);
    let first_guess = scenario.most_load().map_or(100.0, |(most, _)| rounded(most / 2.0, 2).min(100.0));
    let loads = loads(spec, own_load.or(is_any_load.then_some(first_guess)), root)?;
    let growth = 1.0 + within(spec.growth.map_or(0.0, |growth| growth.0), -0.99..=1e3, &root.at("growth"))?;
    let loads =
        Vec::from_iter(loads.into_iter().map(|load| if growth == 1.0 { load } else { rounded(load * growth, 12) }));
    root.at("growth").check(loads.iter().all(|&load| load <= limits::ERLANGS), "the load would pass its limit")?;
    let counts_loss = spec.count_loss == Some(true);
    let (run, calls) = run_plan(spec.run.get_or_insert_default(), &root.at("run"), &mut scenario, counts_loss)?;
    let at_policies = root.at("policies");
    if scenario.duration.is_some() {
        (0..spec.policies.len())
            .try_for_each(|index| at_policies.item(index).forbid(&["calls"], "in a run of a set duration"))?;
    }
    let choices = policy::choices(&mut spec.policies, &at_policies, &scenario, calls, context.extensions)?;
    for (index, choice) in choices.iter().enumerate() {
        super::positive(
            choice.resize.map_or(1.0, |step| step.cells_per_second(scenario.cell)),
            &at_policies.item(index).at("resize"),
        )?;
    }
    let outages = spec.outages.is_some();
    root.at("outages").check(
        !outages || scenario.duration.is_none() || scenario.failures.is_empty(),
        "scheduled `failures` cannot go with it",
    )?;
    let points = choices.len() * loads.len() * (1 + usize::from(outages) * scenario.topology.links.len());
    root.blame(limits::check(
        "runs (policies times loads times replications)",
        points * run.max_replications as usize,
        limits::JOBS,
    ))?;
    root.blame(traffic::check_rows(scenario.demands.list.len(), points))?;
    let longest = choices.iter().map(|choice| choice.calls).max().unwrap_or(calls);
    loads.iter().try_for_each(|&load| root.at("loads").blame(schedule::check_length(&scenario, load, longest)))?;

    let mut maker = root.blame(PolicyMaker::new(&scenario, &context.extensions.oracles))?;
    if let Some(index) = choices.iter().position(|choice| choice.routing.kind == RoutingKind::Optimal) {
        at_policies.item(index).at("routing").check(
            spec.find.is_none_or(|find| find == Find::Load),
            "`optimal` is solved for one network, so it cannot go with a search that changes the capacities",
        )?;
        root.forbid(&["outages"], "with `routing: optimal`, which is solved for the intact network")?;
    }
    let policies: Vec<Arc<Policy>> = choices
        .iter()
        .enumerate()
        .map(|(index, choice)| at_policies.item(index).blame(maker.make(choice)))
        .collect::<Result<_>>()?;
    let states: usize = policies.iter().flat_map(|policy| &policy.optimal).map(|optimal| optimal.states()).sum();
    root.at("loads").blame(limits::check(
        "states of `routing: optimal` times loads",
        states * loads.len(),
        limits::KEPT_STATES,
    ))?;
    let (audit, bound) = (spec.audit == Some(true), spec.bound == Some(true));
    let base = Blocking { scenario: scenario.into(), choices, policies, loads, audit, bound, outages, run };
    let period = |(name, demands): (String, Demands)| {
        let load = base.loads[0] * (demands.total / base.scenario.demands.total);
        let scenario = Scenario { demands, ..(*base.scenario).clone() };
        root.at("periods").at(&name).blame(schedule::check_length(&scenario, load, longest))?;
        Ok(Period { name, load: rounded(load, 12), scenario: scenario.into() })
    };
    let mut periods = periods.into_iter().map(period).collect::<Result<Vec<_>>>()?;
    if periods.is_empty() {
        periods.push(Period { name: String::new(), load: base.loads[0], scenario: base.scenario.clone() });
    }
    // A layout's policy runs on VPs that are not there yet.
    if spec.find == Some(Find::Layout) {
        context.warnings.extend(input_warnings::of_topology(&base.scenario.topology));
    } else {
        context.warnings.extend(input_warnings::of_study(&base, spec.find == Some(Find::Links)));
        context.warnings.extend(unused_keys::of_network(spec, &base, &periods, uses_shares));
    }
    Ok(NetworkStudy { base, periods, unlaid })
}

fn scenario(spec: &mut NetworkStudySpec, root: &Place, context: &mut Context) -> Result<ReadScenario> {
    let (cell, at_classes) = (*spec.cell.get_or_insert_default(), root.at("classes"));
    let classes = class::classes(&spec.classes, &at_classes, cell, context)?;
    class::need_guarantees(&classes, &at_classes)?;
    let shares = class::shares(&spec.classes, &at_classes, &mut context.warnings)?;
    let (mut topology, unlaid) = complete_topology(spec, root, cell, &classes, context)?;
    let mut periods = Vec::new();
    let sizes =
        [("nodes", topology.nodes.len()), ("links", topology.links.len()), ("VPs", topology.virtual_paths.len())];
    for ((what, count), most) in sizes.into_iter().zip(context.extensions.largest.into_iter().flatten()) {
        root.at("topology").blame(limits::check(&format!("{what} for the lab"), count, most))?;
    }
    let node_names = Names::of("node", topology.nodes.iter().map(|node| &node.name));
    let uses_shares = false.into();
    let traffic_context = TrafficContext {
        topology: &topology,
        cell,
        classes: &classes,
        shares: &shares,
        uses_shares: &uses_shares,
        node_names,
        class_names: Names::of("class", spec.classes.keys()),
        paths: spec
            .policies
            .iter()
            .map(|policy| policy.paths.map_or(DEFAULT_PATHS, |count| count.0.unwrap_or(1)))
            .max()
            .unwrap_or(1),
        points: spec.policies.len()
            * spec.loads.as_ref().map_or(Ok(1), |sweep| values(sweep, &root.at("loads")).map(|loads| loads.len()))?,
    };
    let (listed, demands, classes, is_in_erlangs) = if let Some(calls) = &spec.calls {
        root.forbid(&["traffic", "periods", "period", "growth", "loads", "profile"], "beside listed `calls`")?;
        root.at("run").forbid(&["warmup", "precision"], "beside listed `calls`")?;
        for class in &classes {
            at_classes
                .at(&class.name)
                .forbid(&["population"], "beside listed `calls`, which say when each call comes")?;
        }
        let listed = listed_calls::read(calls, &root.at("calls"), &traffic_context, context)?;
        (Some((listed.calls, listed.clock)), listed.demands, listed.classes, true)
    } else {
        let message = "`holding` is missing: give a call's mean duration, like 180 s";
        classes
            .iter()
            .try_for_each(|class| at_classes.at(&class.name).check(!class.holding.mean().is_nan(), message))?;
        let (demands, is_in_erlangs) = if spec.periods.is_some() {
            periods = traffic::periods(spec, root, &traffic_context, context)?;
            let busiest = periods.iter().map(|period| &period.1).max_by(|a, b| a.total.total_cmp(&b.total));
            (root.need("periods", busiest)?.clone(), true)
        } else {
            root.forbid(&["period"], "without `periods`")?;
            let traffic = spec.traffic.get_or_insert(Shape::Word("uniform".into()));
            traffic::demands(traffic, &root.at("traffic"), &traffic_context, context)?
        };
        if spec.loads.is_none() && spec.find.is_none() && spec.traffic.as_ref().is_some_and(traffic::is_from_topology) {
            let total = brief(demands.total);
            context
                .warnings
                .push(format!("the topology's demands are read as Erlangs, {total} in all; `loads` would scale them"));
        }
        (None, demands, classes, is_in_erlangs)
    };
    let (listed, clock) = listed.unzip();
    let widest = classes.iter().map(|class| class.source.peak()).fold(0.0, f64::max);
    for &(link, _) in &unlaid {
        topology.links[link].capacity = topology.links[link].capacity.map(|rate| rate.with_cells(100.0 * widest, cell));
    }
    let failures = spec.failures.as_deref().unwrap_or(&[]);
    let failures = schedule::failures(failures, &root.at("failures"), &topology, clock, &mut context.warnings)?;
    let on_failure = if failures.is_empty() && spec.policies.iter().all(|policy| policy.preempt != Some(true)) {
        spec.on_failure.unwrap_or_default()
    } else {
        *spec.on_failure.get_or_insert_default()
    };
    let profile = schedule::profile(spec, &root.at("profile"))?;
    let scenario = Scenario {
        topology,
        cell,
        classes,
        demands,
        listed,
        profile,
        failures,
        on_failure,
        duration: None,
        warmup: None,
    };
    let first_call = scenario.listed.as_ref().and_then(|calls| calls.first());
    let load = match schedule::natural_duration(&scenario).zip(first_call) {
        Some((end, first)) => {
            rounded((scenario.demands.total / (end + scenario.start() - first.time)).min(limits::ERLANGS), 4)
        }
        None => rounded(scenario.demands.total, 12),
    };
    Ok(ReadScenario { scenario, load: is_in_erlangs.then_some(load), uses_shares: uses_shares.get(), periods, unlaid })
}

fn loads(spec: &NetworkStudySpec, own: Option<f64>, root: &Place) -> Result<Vec<f64>> {
    let Some(sweep) = &spec.loads else {
        let own = own.ok_or_else(|| {
            root.error(
                "`loads` is missing, and the traffic gives only proportions: give the offered Erlangs, like [100, 200]",
            )
        })?;
        let message = format!(
            "it sums to {} Erlang, and the limit is {}; give `loads`, and it is scaled to them",
            brief(own),
            limits::ERLANGS
        );
        return root.at("traffic").check((1e-9..=limits::ERLANGS).contains(&own), message).map(|()| vec![own]);
    };
    let (place, mut seen) = (root.at("loads"), rustc_hash::FxHashSet::default());
    let loads = values(sweep, &place)?;
    for (index, &load) in loads.iter().enumerate() {
        place.item(index).check(
            (1e-9..=limits::ERLANGS).contains(&load),
            format!("a load must be above 0, and within the limit of {} Erlang", limits::ERLANGS),
        )?;
        place.item(index).check(seen.insert(load.to_bits()), "this load is given twice")?;
    }
    Ok(loads)
}

/// The plan, and the calls in a replication.
fn run_plan(spec: &mut RunSpec, place: &Place, scenario: &mut Scenario, counts_loss: bool) -> Result<(RunPlan, u64)> {
    let most = u64::from(limits::REPLICATIONS);
    let is_certain = scenario.listed.is_some()
        && !scenario.has_callers()
        && !counts_loss
        && scenario.failures.iter().all(|failure| matches!(failure, cacsim_core::sim::Failure::Scheduled { .. }));
    let replications = *spec.replications.get_or_insert(if is_certain { 1 } else { 10 });
    within(replications, 1 + u64::from(spec.precision.is_some())..=most, &place.at("replications"))?;
    let precision = spec.precision.map(|precision| probability(precision.0, &place.at("precision"))).transpose()?;
    let max_replications = if precision.is_some() {
        within(
            *spec.max_replications.get_or_insert(replications.max(100)),
            replications..=most,
            &place.at("max_replications"),
        )?
    } else {
        place.forbid(&["max_replications"], "without `precision`").map(|()| replications)?
    };
    let natural = schedule::natural_duration(scenario);
    // Saved runs may give the end of listed calls on their own clock, where the length is meant.
    let is_end =
        |given: &Seconds| natural.is_some_and(|length| (given.0 - scenario.start() - length).abs() <= 1e-12 * given.0);
    spec.duration = spec.duration.filter(|given| !is_end(given)).or(natural.map(Seconds));
    scenario.duration = spec.duration.map(|duration| super::positive(duration.0, &place.at("duration"))).transpose()?;
    scenario.warmup = spec.warmup.map(|warmup| warmup.0);
    let calls = if scenario.duration.is_some() {
        place
            .forbid(
                &["calls"],
                "in a run of a set `duration`, which a profile, a scheduled failure or listed calls imply; remove it, or --set run.calls=null",
            )
            .map(|()| 1)?
    } else {
        within(*spec.calls.get_or_insert(1_000_000), 1..=limits::CALLS, &place.at("calls"))?
    };
    Ok((
        RunPlan {
            seed: *spec.seed.get_or_insert(1),
            replications: replications as u32,
            precision,
            max_replications: max_replications as u32,
            counts_loss,
        },
        calls,
    ))
}
