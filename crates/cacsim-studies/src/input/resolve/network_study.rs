//! The studies of calls in a network.

use std::sync::Arc;

use cacsim_core::error::Result;
use cacsim_core::limits;
use cacsim_core::network::Topology;
use cacsim_core::routing::RoutingKind;
use cacsim_core::sim::{Policy, Scenario};
use cacsim_core::traffic::Class;
use cacsim_core::units::show::{brief, rounded};
use cacsim_core::units::{CellSize, Seconds};

use super::policy::DEFAULT_PATHS;
use super::traffic_context::TrafficContext;
use super::{
    Context, Names, class, lacking, listed_calls, policy, probability, schedule, topology, traffic, unused_keys, within,
};
use crate::input::ranges::values;
use crate::input::spec::{NetworkStudySpec, RunSpec, Shape, TopologySpec};
use crate::input::syntax::Place;
use crate::input::{Reading, TopologyFile};
use crate::study::blocking::{Blocking, RunPlan};
use crate::study::dimension::Find;
use crate::study::{PolicyMaker, input_warnings};

pub fn network_study(spec: &mut NetworkStudySpec, root: &Place, context: &mut Context) -> Result<Blocking> {
    let (mut scenario, own_load, uses_shares) = scenario(spec, root, context)?;
    let is_any_load = spec.find == Some(Find::Load);
    let first_guess = scenario.most_load().map_or(100.0, |(most, _)| rounded(most / 2.0, 2).min(100.0));
    let loads = loads(spec, own_load.or(is_any_load.then_some(first_guess)), root)?;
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
    let points = choices.len() * loads.len();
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
    let base = Blocking { scenario: scenario.into(), choices, policies, loads, audit, bound, run };
    // A layout's policy runs on VPs that are not there yet.
    if spec.find == Some(Find::Layout) {
        context.warnings.extend(input_warnings::of_topology(&base.scenario.topology));
    } else {
        context.warnings.extend(input_warnings::of_study(&base));
        context.warnings.extend(unused_keys::of_network(spec, &base, uses_shares));
    }
    Ok(base)
}

/// The scenario, its load if the traffic is in Erlangs, and whether the classes' shares had a part in it.
fn scenario(spec: &mut NetworkStudySpec, root: &Place, context: &mut Context) -> Result<(Scenario, Option<f64>, bool)> {
    let (cell, at_classes) = (*spec.cell.get_or_insert_default(), root.at("classes"));
    let classes = class::classes(&spec.classes, &at_classes, cell, context)?;
    class::need_guarantees(&classes, &at_classes)?;
    let shares = class::shares(&spec.classes, &at_classes, &mut context.warnings)?;
    let topology = complete_topology(spec, &root.at("topology"), cell, &classes, context)?;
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
        root.forbid(&["traffic", "loads", "profile"], "beside listed `calls`")?;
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
        let traffic = spec.traffic.get_or_insert(Shape::Word("uniform".into()));
        let (demands, is_in_erlangs) = traffic::demands(traffic, &root.at("traffic"), &traffic_context, context)?;
        if spec.loads.is_none() && spec.find.is_none() && traffic::is_from_topology(traffic) {
            let total = brief(demands.total);
            context
                .warnings
                .push(format!("the topology's demands are read as Erlangs, {total} in all; `loads` would scale them"));
        }
        (None, demands, classes, is_in_erlangs)
    };
    let (listed, clock) = listed.unzip();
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
    Ok((scenario, is_in_erlangs.then_some(load), uses_shares.get()))
}

/// A topology that has all that these classes need.
fn complete_topology(
    spec: &NetworkStudySpec,
    place: &Place,
    cell: CellSize,
    classes: &[Class],
    context: &mut Context,
) -> Result<Topology> {
    let given = match &spec.topology {
        Shape::Word(file) => &TopologySpec { file: Some(file.clone()), ..TopologySpec::default() },
        Shape::Map(given) => &**given,
        Shape::List(never) => match *never {},
    };
    let oracles = &context.extensions.oracles;
    let (mut topology, remedy) = if let Some(name) = &given.file {
        place.forbid(&["nodes", "links", "demands"], "beside `file`")?;
        let document = place.at("file").blame(context.files.read(name, &given.sheet, &given.encoding))?;
        let mut file =
            TopologyFile::read(&document, Reading { capacity_unit: given.capacity_unit.as_deref(), ends: given.ends })?;
        for edit in given.edits.iter().flatten() {
            file.set(&format!("a change to {name}"), edit)?;
        }
        if given.overrides.is_some() {
            file.spec.overrides = Some(topology::overrides(given, place, cell, oracles)?);
        }
        file.fill(given.defaults.clone().unwrap_or_default());
        file.spec.name = given.name.clone().or(file.spec.name);
        context.warnings.append(&mut file.warnings);
        let mut built = topology(&file.spec, &Place::root(&file.tree), cell, oracles, &mut context.warnings)?;
        if let Some(paths) = &given.virtual_paths {
            // The file is sound by now, so any fault lies with these, which replace its own.
            file.spec.virtual_paths = Some(paths.clone());
            built = topology(&file.spec, place, cell, oracles, &mut Vec::new())?;
        }
        (built, format!("topology: {{file: {name}, defaults: {{KEY}}}}"))
    } else {
        place.forbid(&["sheet", "encoding", "ends", "capacity_unit", "edits"], "without `file`")?;
        (topology(given, place, cell, oracles, &mut context.warnings)?, "defaults: {KEY}".into())
    };
    let refuse = |lack: Option<String>, example: &str| {
        lack.map_or(Ok(()), |lack| {
            Err(place.error(format!("{lack}; give a default, like `{}`", remedy.replace("KEY", example))))
        })
    };
    refuse(lacking(&topology, "capacity", |hop| hop.capacity.is_none(), &context.warnings), "capacity: 1 Gb/s")?;
    let is_bursty = classes.iter().any(|class| !class.source.is_cbr() || !class.actual.is_cbr());
    refuse(lacking(&topology, "buffer", |hop| is_bursty && hop.buffer.is_none(), &[]), "buffer: 306 cells")?;
    let names = Names::of("class", classes.iter().map(|class| &class.name));
    for vp in &mut topology.virtual_paths {
        for name in vp.classes.iter_mut().flatten() {
            // One topology serves many experiments, which need not have all its classes.
            match names.find(name) {
                Ok(class) => name.clone_from(&classes[class].name),
                Err(why) if given.file.is_some() => {
                    context.warnings.push(format!("virtual path `{}`: {why}", vp.hop.name))
                }
                Err(why) => {
                    return Err(place.at("virtual_paths").error(format!("virtual path `{}`: {why}", vp.hop.name)));
                }
            }
        }
    }
    Ok(topology)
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
