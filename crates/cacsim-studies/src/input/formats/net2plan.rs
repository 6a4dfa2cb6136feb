//! Net2Plan's `.n2p` files. Links are one-way. The old format names nodes by their places, and the new one has layers.

use cacsim_core::error::{Result, excerpt};
use cacsim_core::units::show::{exact, rounded};
use cacsim_core::units::{Rate, number};
use roxmltree::Node;

use super::draft::Draft;
use super::xml::{all, attribute, origin};
use crate::input::syntax::spelling::erlangs_in;

pub fn is_net2plan(root: Node) -> bool {
    root.children().any(|child| ["physicalTopology", "layer"].contains(&child.tag_name().name()))
}

pub fn read(root: Node, draft: &mut Draft) -> Result<()> {
    let document = draft.document;
    let given = |element: Node<'_, '_>, names: &[&str]| {
        names.iter().find_map(|name| element.attribute(*name)).unwrap_or("").to_string()
    };
    (draft.name, draft.may_be_degrees) = (root.attribute("name").map(String::from), true);
    for (place, node) in all(root, "node").enumerate() {
        let attributes = ["name", "xCoord", "yCoord"].map(|key| (key, node.attribute(key).unwrap_or("")));
        draft.node(node.attribute("id").unwrap_or(&place.to_string()), &attributes, &origin(document, node))?;
    }
    let layers: Vec<Node> = all(root, "layer").collect();
    let layer = layers.iter().find(|layer| layer.attribute("isDefaultLayer") == Some("true")).or(layers.first());
    let layer = *layer.unwrap_or(&root);
    if layers.len() > 1 {
        draft.warnings.push(format!(
            "of its {} layers, only `{}` is read",
            layers.len(),
            excerpt(&given(layer, &["name"]))
        ));
    }
    let named = |key| if layers.is_empty() { "Erlang".into() } else { given(layer, &[key]) };
    draft.demand_unit = Some(named("demandTrafficUnitsName")).filter(|unit| !unit.is_empty());
    let unit = match named("linkCapacityUnitsName") {
        unit if format!("1 {unit}").parse::<Rate>().is_ok() => unit,
        unit if erlangs_in(&unit) == Some(1.0) && draft.capacity_unit.is_none() => {
            draft
                .warnings
                .push("capacities are in Erlangs, and are read as circuits; `capacity_unit` sets another unit".into());
            "circuits".into()
        }
        _ => String::new(),
    };
    for link in all(layer, "link") {
        let ends = [attribute(document, link, "originNodeId")?, attribute(document, link, "destinationNodeId")?];
        let capacity = given(link, &["capacity", "linkCapacityInErlangs"]);
        let length = given(link, &["lengthInKm", "linkLengthInKm"]);
        let delay = delay(&length, &given(link, &["propagationSpeedInKmPerSecond"])).unwrap_or_default();
        draft.link(
            ends,
            true,
            &[(&format!("capacity {unit}"), &capacity), ("length", &length), ("delay_s", &delay)],
            &origin(document, link),
        )?;
    }
    for demand in all(layer, "demand").chain(all(layer, "demandEntry")) {
        let ends = [attribute(document, demand, "ingressNodeId")?, attribute(document, demand, "egressNodeId")?];
        draft.demand(
            ends,
            &given(demand, &["offeredTraffic", "offeredTrafficInErlangs"]),
            "",
            &origin(document, demand),
        )?;
    }
    draft.leave("routes, and the state of links");
    Ok(())
}

/// In seconds. A speed that is not positive stands for one without limit.
fn delay(length_km: &str, km_per_second: &str) -> Option<String> {
    let (length, speed) = (number(length_km).ok()?, number(km_per_second).ok()?);
    let seconds = if speed > 0.0 { length / speed } else { 0.0 };
    Some(exact(if seconds < 1e-12 { 0.0 } else { rounded(seconds, 12) }))
}
