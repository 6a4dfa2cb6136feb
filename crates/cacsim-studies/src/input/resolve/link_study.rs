//! The studies of one link.

use std::sync::Arc;

use cacsim_core::error::Result;
use cacsim_core::limits;
use cacsim_core::oracle::{Buffer, NamedOracle};
use cacsim_core::units::show::rounded;
use cacsim_core::units::{BufferSize, CellSize, Fraction, Rate, Seconds};
use indexmap::IndexMap;
use serde::de::DeserializeOwned;

use super::listed_values::ListedValues;
use super::{Context, Names, class, oracle, probability, unused_keys, within};
use crate::input::SweptKey;
use crate::input::spec::LinkStudySpec;
use crate::input::syntax::Place;
use crate::study::input_warnings;
use crate::study::link::{Case, LinkStudy, Traffic};

/// The keys that only some studies of one link take.
const OPTIONAL: &str =
    "oracles mixes hops audit reference observe sized_by target link.capacity link.service run.cells run.replications";

/// The cases of a study that `takes` these of the optional keys. One that takes a `target` finds the capacity, and one
/// that takes `observe` may have oracles that measure. `guarantee` says that it holds calls to their guarantees.
pub fn link_study(spec: &mut LinkStudySpec, root: &Place, context: &mut Context, takes: &[&str]) -> Result<LinkStudy> {
    for key in OPTIONAL.split(' ').filter(|key| !takes.contains(key)) {
        let (place, key) = key.split_once('.').map_or((root.clone(), key), |(parent, key)| (root.at(parent), key));
        place.forbid(&[key], "in this study")?;
    }
    let cell = *spec.cell.get_or_insert_default();
    let run = spec.run.get_or_insert_default();
    let is_sampled = takes.contains(&"run.replications");
    let (seed, replications) =
        (*run.seed.get_or_insert(1), if is_sampled { *run.replications.get_or_insert(10) } else { 1 });
    let replications =
        within(replications, 1..=limits::REPLICATIONS.into(), &root.at("run").at("replications"))? as u32;
    let mut link = LinkStudy {
        cell,
        swept: Vec::new(),
        cases: Vec::new(),
        oracles: oracles(spec, root, context, takes)?,
        seed,
        replications,
    };
    let mixes = match takes.contains(&"mixes") {
        false => 1,
        true => root.need("mixes", spec.mixes.as_ref().filter(|mixes| !mixes.is_empty()))?.len(),
    };
    let finds_capacity = takes.contains(&"target");
    // Each case sets every listed key anew, so one tree serves them all.
    let mut tree = root.node.clone();
    for mix in 0..mixes {
        let ListedValues { sweep, columns, .. } = ListedValues::of(spec, mix, finds_capacity, root)?;
        let points = link.cases.len().saturating_add(sweep.cases());
        root.blame(limits::check("points in all the sweeps together", points, limits::SWEEP_POINTS))?;
        for number in 0..sweep.cases() {
            sweep.settings(number).into_iter().try_for_each(|setting| tree.set(setting))?;
            let mut case = case(&Place::root(&tree), mix, cell, finds_capacity, context)?;
            // A buffer that is given as a time holds cells by this case's capacity.
            let value = |(key, value): (&SweptKey, usize)| match key.path.as_str() {
                "link.buffer" => rounded(case.buffer.size, 12),
                _ => key.numbers[value],
            };
            case.settings = sweep.choices(number).take(columns.len()).map(value).collect();
            link.cases.push(case);
        }
        link.swept = columns;
    }
    root.blame(limits::check(
        "runs (oracles times points times replications)",
        link.results().max(link.cases.len()) * replications as usize,
        limits::JOBS,
    ))?;
    if !finds_capacity {
        (0..link.results()).try_for_each(|index| {
            root.at("oracles").item(index / link.cases.len()).blame(objection(link.result(index)))
        })?;
    }
    let blind_spots =
        link.oracles.iter().filter_map(|named| input_warnings::blind_spot(&*named.oracle, link.classes()));
    context.warnings.extend(indexmap::IndexSet::<String>::from_iter(blind_spots));
    context.warnings.extend(unused_keys::of_link(spec, &link, takes));
    Ok(link)
}

fn oracles(spec: &LinkStudySpec, root: &Place, context: &Context, takes: &[&str]) -> Result<Vec<NamedOracle>> {
    if !takes.contains(&"oracles") {
        return Ok(Vec::new());
    }
    let (specs, mut labels) =
        (root.need("oracles", spec.oracles.as_ref().filter(|oracles| !oracles.is_empty()))?, Names::new("oracle"));
    root.at("oracles").blame(limits::check("oracles", specs.len(), limits::POLICIES))?;
    let named = |(index, written)| {
        let place = root.at("oracles").item(index);
        let (_, named) = oracle(written, &place, &context.extensions.oracles)?;
        place.blame(labels.add(&named.label).map_err(|why| why + "; give each a `label`"))?;
        place.check(
            !named.oracle.tests_rates(),
            "this oracle gives no ratio of loss, and decides as calls come and go: use it in a policy, with `count_loss: true`",
        )?;
        place.check(
            takes.contains(&"observe") || named.oracle.measurement().is_none(),
            "a measuring oracle has no formula to invert: use it in `study: loss`, or on a network",
        )?;
        Ok(named)
    };
    specs.iter().enumerate().map(named).collect()
}

/// From an experiment whose keys each have one value.
fn case(root: &Place, mix: usize, cell: CellSize, finds_capacity: bool, context: &mut Context) -> Result<Case> {
    fn value<T: DeserializeOwned>(place: &Place, key: &str) -> Result<Option<T>> {
        Ok(place.get(key).map(|_| place.at(key).read()).transpose()?.flatten())
    }
    let (at_link, at_classes) = (root.at("link"), root.at("classes"));
    let classes = class::classes(&at_classes.read()?, &at_classes, cell, context)?;
    let capacity = if finds_capacity {
        1.0
    } else {
        let rate: Rate = at_link.need("capacity", value(&at_link, "capacity")?)?;
        super::positive(rate.cells_per_second(cell), &at_link.at("capacity"))?
    };
    let needs_none = classes.iter().all(|class| class.source.is_cbr() && class.actual.is_cbr());
    let buffer_size =
        at_link.need("buffer", value(&at_link, "buffer")?.or(needs_none.then_some(BufferSize::Cells(0.0))))?;
    let count = |place: &Place, key, most: u64| within(value(place, key)?.unwrap_or(1), 1..=most, &place.at(key));
    let (servers, hops) =
        (count(&at_link, "servers", limits::SERVERS.into())?, count(root, "hops", limits::NODES as u64)?);
    let observe = value(root, "observe")?.map_or(1000.0, |Seconds(seconds)| seconds);
    let target = match finds_capacity {
        true => probability(root.need("target", value::<Fraction>(root, "target")?)?.0, &root.at("target"))?,
        false => f64::NAN,
    };
    let (names, mut calls) = (Names::of("class", classes.iter().map(|class| &class.name)), Vec::new());
    if root.get("mixes").is_some_and(|mixes| !mixes.items().is_empty()) {
        let at_mix = root.at("mixes").item(mix);
        calls.resize(classes.len(), 0);
        for (name, count) in at_mix.read::<IndexMap<String, u64>>()? {
            let place = at_mix.at(&name);
            calls[place.blame(names.find(&name))?] = within(count, 0..=limits::CALLS_ON_LINK.into(), &place)? as u32;
        }
    }
    let buffer = Buffer::unchecked(capacity, buffer_size.cells(capacity, cell), servers as u32);
    let traffic = Arc::new(Traffic::new(classes));
    Ok(Case { traffic, calls, buffer, buffer_size, hops: hops as u32, observe, target, settings: Vec::new() })
}

fn objection((named, case): (&NamedOracle, &Case)) -> Result<(), String> {
    let present = case.traffic.classes.iter().enumerate().filter(|&(class, _)| case.calls.get(class) != Some(&0));
    let mut objections = present.filter_map(|(_, class)| {
        Some(format!("class `{}`: {}", class.name, named.oracle.objection(&case.buffer, &class.source)?))
    });
    objections.next().map_or(Ok(()), Err)
}
