//! Demands: uniform, by gravity, from the topology, from a table, or listed.

use cacsim_core::error::Result;
use cacsim_core::ids::ClassId;
use cacsim_core::limits;
use cacsim_core::network::{Direction, Over, Overlay, Topology};
use cacsim_core::traffic::Demands;
use rustc_hash::FxHashSet;

use super::traffic_context::{TrafficContext, TrafficEntry};
use super::{Context, Names, traffic_file, within};
use crate::input::spec::{AnyTraffic, DemandSpec, NetworkStudySpec, Shape, TrafficSpec};
use crate::input::syntax::Place;
use crate::study::dimension::Find;

/// The demands, and whether their amounts are Erlangs and not only weights.
pub fn demands(
    spec: &AnyTraffic,
    place: &Place,
    traffic_context: &TrafficContext,
    context: &mut Context,
) -> Result<(Demands, bool)> {
    let spec = match spec {
        Shape::Word(from) => {
            &TrafficSpec { from: from.clone(), sheet: None, encoding: None, labels: None, mirror: None }
        }
        Shape::Map(spec) => spec,
        Shape::List(list) => {
            let entries =
                list.iter().enumerate().map(|(index, demand)| listed(demand, &place.item(index), traffic_context));
            return Ok((split(&entries.collect::<Result<Vec<_>>>()?, place, traffic_context)?, true));
        }
    };
    let (from, mirror, mut is_in_erlangs) = (spec.from.as_str(), spec.mirror, true);
    let mut entries = match from.to_lowercase().as_str() {
        word @ ("uniform" | "gravity") => {
            let weights = if word == "uniform" {
                vec![1.0; traffic_context.topology.nodes.len()]
            } else {
                gravity(place, traffic_context)?
            };
            return Ok((
                split(&weighted(&weights, place, traffic_context, &mut context.warnings)?, place, traffic_context)?,
                false,
            ));
        }
        "topology" => {
            place.check(
                !traffic_context.topology.demands.is_empty(),
                "the topology holds no demands; use `uniform`, `gravity` or a CSV file",
            )?;
            traffic_context
                .topology
                .demands
                .iter()
                .map(|&(from, to, amount)| TrafficEntry { ends: (from as u32, to as u32), class: None, amount })
                .collect()
        }
        word if !word.contains(['.', '/', '\\']) => {
            return Err(place.error(cacsim_core::error::unknown(
                "traffic",
                from,
                ["uniform", "gravity", "topology", "FILE.csv"],
            )));
        }
        _ => {
            let document = place.blame(context.files.read(from, &spec.sheet, &spec.encoding))?;
            let entries;
            (entries, is_in_erlangs) =
                traffic_file::read(&document, spec.labels, traffic_context, &mut context.warnings)?;
            entries
        }
    };
    entries.retain(|entry| entry.amount > 0.0);
    if entries.extract_if(.., |entry| entry.ends.0 == entry.ends.1).count() > 0 {
        context.warnings.push("traffic from a node to itself crosses no link, and was left out".into());
    }
    let listed: FxHashSet<_> = entries.iter().map(|entry| (entry.ends, entry.class)).collect();
    let back = entries.iter().map(|&entry| TrafficEntry { ends: (entry.ends.1, entry.ends.0), ..entry });
    let unlisted: Vec<TrafficEntry> = back.filter(|entry| !listed.contains(&(entry.ends, entry.class))).collect();
    let is_lopsided = unlisted.len() == entries.len()
        && entries.len() > 2
        && traffic_context.classes.iter().all(|class| !class.bidirectional);
    match mirror {
        Some(true) => entries.extend(unlisted),
        None if is_lopsided && traffic_context.topology.links.iter().any(|link| link.direction == Direction::Duplex) => context.warnings.push(format!(
            "every demand is listed one way only; write `traffic: {{from: {from}, mirror: true}}` to send as much back, or `mirror: false` to mean it"
        )),
        _ => {}
    }
    Ok((split(&entries, place, traffic_context)?, is_in_erlangs))
}

/// All of them for a plan of links, and otherwise the one that `period` names.
pub fn periods(
    spec: &NetworkStudySpec,
    root: &Place,
    traffic_context: &TrafficContext,
    context: &mut Context,
) -> Result<Vec<(String, Demands)>> {
    let (place, all) = (root.at("periods"), root.need("periods", spec.periods.as_ref().filter(|all| !all.is_empty()))?);
    root.forbid(&["traffic"], "beside `periods`")?;
    place.blame(limits::check("periods", all.len(), limits::PERIODS))?;
    place.check(
        spec.period.is_some() || spec.find == Some(Find::Links),
        "only a plan with `find: links` takes several periods at once; name one as `period`, or sweep that key",
    )?;
    let mut names = Names::new("period");
    all.keys().try_for_each(|name| place.at(name).blame(names.add(name)).map(drop))?;
    let chosen = spec.period.as_ref().map(|name| root.at("period").blame(names.find(name))).transpose()?;
    let mut uses_shares = false;
    let read = |(_, (name, traffic)): (usize, (&String, &AnyTraffic))| {
        let (demands, is_in_erlangs) = demands(traffic, &place.at(name), traffic_context, context)?;
        place.at(name).check(is_in_erlangs, "a period needs traffic in Erlangs, and this gives only proportions")?;
        uses_shares |= traffic_context.uses_shares.get();
        traffic_context.uses_shares.set(uses_shares);
        Ok((name.clone(), demands))
    };
    all.iter().enumerate().filter(|(index, _)| chosen.is_none_or(|chosen| chosen == *index)).map(read).collect()
}

pub fn is_from_topology(spec: &AnyTraffic) -> bool {
    matches!(spec, Shape::Word(from) | Shape::Map(TrafficSpec { from, .. }) if from.eq_ignore_ascii_case("topology"))
}

fn listed(demand: &DemandSpec, place: &Place, traffic_context: &TrafficContext) -> Result<TrafficEntry> {
    for (key, name) in [("from", &demand.from), ("to", &demand.to)] {
        place.at(key).blame(traffic_context.node_names.find(name))?;
    }
    Ok(TrafficEntry {
        ends: place.blame(traffic_context.node_names.ends(&demand.from, &demand.to))?,
        class: demand
            .class
            .as_ref()
            .map(|name| place.at("class").blame(traffic_context.class_names.find(name)))
            .transpose()?,
        amount: within(demand.erlangs, 0.0..=1e18, &place.at("erlangs"))?,
    })
}

fn gravity(place: &Place, traffic_context: &TrafficContext) -> Result<Vec<f64>> {
    let Topology { nodes, links, .. } = traffic_context.topology;
    if nodes.iter().any(|node| node.weight.is_some()) {
        let missing = |name| {
            place.error(format!("node `{name}` has no `weight`, though others have: give one to all, or to none"))
        };
        return nodes.iter().map(|node| node.weight.ok_or_else(|| missing(&node.name))).collect();
    }
    let mut weights = vec![0.0; nodes.len()];
    for link in links {
        [link.from, link.to].into_iter().for_each(|node| {
            weights[node] += link.capacity.map_or(0.0, |rate| rate.cells_per_second(traffic_context.cell))
        });
    }
    Ok(weights)
}

/// Each ordered pair that has a path, by the product of its nodes' weights.
fn weighted(
    weights: &[f64],
    place: &Place,
    traffic_context: &TrafficContext,
    warnings: &mut Vec<String>,
) -> Result<Vec<TrafficEntry>> {
    let pairs: usize = traffic_context.topology.components().iter().map(|part| part.len() * (part.len() - 1)).sum();
    place.blame(limits::check(
        "demands (pairs times classes)",
        pairs * traffic_context.classes.len(),
        limits::DEMANDS,
    ))?;
    place.blame(limits::check(
        "candidate paths (pairs times `paths`)",
        pairs * traffic_context.paths,
        limits::PATHS,
    ))?;
    place.blame(check_rows(pairs * traffic_context.classes.len(), traffic_context.points))?;
    let overlay = Overlay::new(traffic_context.topology, Over::Links, traffic_context.cell)
        .map_err(|(_, why)| place.error(why))?;
    let entry = |from: usize, to: usize| TrafficEntry {
        ends: (from as u32, to as u32),
        class: None,
        amount: weights[from] * weights[to],
    };
    let reached = overlay.reachable().enumerate();
    let entries: Vec<TrafficEntry> =
        reached.flat_map(|(from, reached)| reached.into_iter().map(move |to| entry(from, to))).collect();
    // A single one-way link is how one group of circuits is written.
    if entries.len() < pairs && traffic_context.topology.links.len() > 1 {
        warnings.push(format!(
            "{} of the {pairs} pairs of nodes have no path, because links are one-way or carry nothing, and get no traffic",
            pairs - entries.len()
        ));
    }
    Ok(entries)
}

pub fn check_rows(demands: usize, points: usize) -> Result<(), String> {
    limits::check(
        "rows of results (demands times policies times loads)",
        demands.saturating_mul(points),
        limits::DEMAND_ROWS,
    )
}

fn split(entries: &[TrafficEntry], place: &Place, traffic_context: &TrafficContext) -> Result<Demands> {
    traffic_context.uses_shares.set(entries.iter().any(|entry| entry.class.is_none()));
    let count = entries.iter().map(|entry| entry.class.map_or(traffic_context.shares.len(), |_| 1)).sum();
    place.blame(limits::check("demands (pairs times classes)", count, limits::DEMANDS))?;
    let parts = entries.iter().flat_map(|&TrafficEntry { ends: (from, to), class, amount }| {
        let classes = class.map_or(0..traffic_context.shares.len(), |class| class..class + 1);
        classes
            .map(move |own| (from, to, ClassId::new(own), amount * class.map_or(traffic_context.shares[own], |_| 1.0)))
    });
    Demands::new(parts, traffic_context.classes).ok_or_else(|| place.error("no traffic is offered"))
}
