//! The keys of `study: dimension`.

use cacsim_core::error::Result;
use cacsim_core::limits;
use cacsim_core::network::Over;
use cacsim_core::sim::Scenario;
use cacsim_core::traffic::Class;
use cacsim_core::units::BufferSize;
use cacsim_core::units::show::brief;

use super::network_study::NetworkStudy;
use super::{Context, Names, check_experiment, prices, probability, within};
use crate::input::spec::{NetworkStudySpec, Shape, TargetSpec, TrafficSpec};
use crate::input::syntax::Place;
use crate::study::dimension::{Dimension, Find, Target};

pub fn dimension_study(
    spec: &mut NetworkStudySpec,
    root: &Place,
    NetworkStudy { base, periods, unlaid }: NetworkStudy,
    context: &mut Context,
) -> Result<Dimension> {
    let (find, scenario) = (*spec.find.get_or_insert_default(), &base.scenario);
    root.forbid(&["bound", "count_loss"], "in a `dimension` study")?;
    root.at("failures")
        .check(scenario.duration.is_none(), "a `dimension` study takes random failures, and no scheduled ones")?;
    root.at("run")
        .at("replications")
        .check(base.run.replications >= 2, "dimensioning needs intervals, and so two replications or more")?;
    let least_mean = scenario.classes.iter().map(|class| class.source.mean()).fold(f64::INFINITY, f64::min);
    let step =
        super::positive(spec.step.map_or(least_mean, |step| step.cells_per_second(scenario.cell)), &root.at("step"))?;
    let has_target = !matches!(find, Find::VirtualPaths | Find::Layout);
    if !matches!(find, Find::Load | Find::Capacity) {
        root.check(
            base.policies.len() == 1 && base.loads.len() == 1,
            "a plan is made for one policy at one load; `sweep` makes several",
        )?;
    }
    if !matches!(find, Find::Load | Find::Capacity) {
        check_max_delay(spec, root, scenario)?;
    }
    if !has_target {
        root.at("policies").item(0).forbid(&["resize"], "where the VPs' capacities are what is sought")?;
    }
    if find == Find::Links {
        root.at("policies")
            .item(0)
            .forbid(&["resize"], "with `find: links`, which takes the VPs as they are stated")?;
        root.at("shrink").check(
            spec.shrink != Some(true)
                || base.choices[0].over != Over::Links
                || scenario.topology.virtual_paths.is_empty(),
            "with `over: links`, the links could shrink below their unused VPs; set `topology.virtual_paths` to `[]`",
        )?;
    }
    match find {
        Find::Links if spec.modules.is_some() => root.forbid(&["step"], "beside `modules`")?,
        Find::Links => {}
        _ => root.forbid(&["modules", "shrink", "candidates", "survive"], "without `find: links`")?,
    }
    match find {
        Find::Layout => root.at("topology").blame(limits::check(
            "nodes for a layout",
            scenario.topology.nodes.len(),
            limits::LAYOUT_NODES,
        ))?,
        _ => root.forbid(&["vp_hops", "max_vps"], "without `find: layout`")?,
    }
    root.at("topology").check(
        find != Find::VirtualPaths || !scenario.topology.virtual_paths.is_empty(),
        "there are no virtual paths to divide the capacity among; `find: layout` designs some",
    )?;
    if find == Find::Load {
        root.forbid(&["growth"], "where the load is what is sought")?;
    }
    root.at("loads").check(
        periods.len() == 1 || spec.loads.is_none(),
        "several `periods` give their own Erlangs; `growth` raises them",
    )?;
    let needed = if has_target { Some(root.need("target", spec.target.as_ref())?) } else { spec.target.as_ref() };
    let target = needed.map(|given| self::target(given, &root.at("target"), scenario)).transpose()?;
    let survive =
        spec.survive.as_ref().map(|survive| self::target(&survive.target, &root.at("survive").at("target"), scenario));
    let count = |value: u64, key| within(value, 1..=limits::LINKS as u64, &root.at(key)).map(|count| count as usize);
    if base.hides_losses() {
        context.warnings.push(
            "the search goes by blocking, which counts each try of a caller and no call that is pre-empted; a study of \
             blocking on its answer gives the share of callers who are not served"
                .into(),
        );
    }
    let study = Dimension {
        title: spec.title.clone().or(spec.name.clone()).unwrap_or_default(),
        find,
        target,
        survive: survive.transpose()?,
        step,
        catalogue: prices::catalogue(spec, root, scenario, &unlaid, step)?,
        periods,
        each_class: *spec.each_class.get_or_insert(false),
        each_pair: spec.each_pair == Some(true),
        shrink: spec.shrink == Some(true),
        vp_hops: count(spec.vp_hops.unwrap_or(1), "vp_hops")?,
        max_vps: spec.max_vps.map(|most| count(most, "max_vps")).transpose()?,
        oracles: context.extensions.oracles.clone(),
        check: check_experiment::of(spec, &context.files.texts),
        weighs_by_capacity: matches!(&spec.traffic, Some(Shape::Word(from) | Shape::Map(TrafficSpec { from, .. })) if from.eq_ignore_ascii_case("gravity")),
        base,
    };
    let fewest = study.base.policies.iter().map(|policy| policy.calls as f64).fold(f64::INFINITY, f64::min);
    let needed = (100.0 / study.least_target() / f64::from(study.base.run.replications)).ceil();
    root.at("target").check(
        !has_target || fewest >= needed || find != Find::Links && study.is_exact(),
        format!("so low a target needs `run.calls` of {} or more", brief(needed)),
    )?;
    Ok(study)
}

fn target(given: &TargetSpec, place: &Place, scenario: &Scenario) -> Result<Target> {
    let each = match given {
        Shape::Word(all) => return Ok(Target::All(probability(all.0, place)?)),
        Shape::Map(each) => each,
        Shape::List(never) => match *never {},
    };
    let (names, mut targets) =
        (Names::of("class", scenario.classes.iter().map(|class| &class.name)), vec![None; scenario.classes.len()]);
    for (name, target) in each {
        let place = place.at(name);
        let earlier = targets[place.blame(names.find(name))?].replace(probability(target.0, &place)?);
        place.check(earlier.is_none(), "this class is given twice")?;
    }
    let given = |(target, class): (Option<f64>, &Class)| {
        target.ok_or_else(|| place.error(format!("class `{}` has no target", class.name)))
    };
    targets.into_iter().zip(&scenario.classes).map(given).collect::<Result<_>>().map(Target::ByClass)
}

/// A plan takes the candidate paths as fixed, so their delays must not move with what it changes.
fn check_max_delay(spec: &NetworkStudySpec, root: &Place, scenario: &Scenario) -> Result<()> {
    let Some(class) = scenario.classes.iter().find(|class| class.max_delay.is_some()) else { return Ok(()) };
    let (classes, mut buffers) = (root.at("classes"), scenario.topology.hops().filter_map(|hop| hop.buffer));
    classes.at(&class.name).at("max_delay").check(
        buffers.all(|buffer| matches!(buffer, BufferSize::Seconds(_))),
        "the time to send a buffer would change with the capacities that this plan seeks; give each `buffer` as a time, \
         like 1 ms",
    )?;
    root.at("vp_hops").check(
        spec.vp_hops.is_none_or(|hops| hops == 1),
        "a layout keeps `max_delay` only with a VP for each pair, and so with `vp_hops: 1`",
    )
}
