//! The labels that a call's cells carry from node to node. The engine has no need of them, so they are made up here, by the
//! rules of ATM: a VPI is unique on its link, and a VCI within its VP.

use cacsim_core::network::{Carrier, Channel, Topology};

/// Lower VCIs are kept for signalling.
const FIRST_VCI: u64 = 32;

/// A row for each node along the call's way, under a row of headings.
pub fn table(topology: &Topology, hops: &[&Channel], call: u64) -> Vec<[String; 4]> {
    // For each link that it crosses: its ends, the cells' label, and whether a hop starts there.
    let mut steps: Vec<([usize; 2], String, bool)> = Vec::new();
    for hop in hops {
        let vci = FIRST_VCI + (call + 10 * hop.carrier.position(topology) as u64) % 65_000;
        let Carrier::VirtualPath(vp) = hop.carrier else {
            steps.push(([hop.from, hop.to], format!("0/{vci}"), true));
            continue;
        };
        let mut route = topology.virtual_paths[vp].route.clone();
        (route[0] != hop.from).then(|| route.reverse());
        let step = |(place, ends): (usize, &[usize])| {
            ([ends[0], ends[1]], format!("{}/{vci}", vpi(topology, vp, ends)), place == 0)
        };
        steps.extend(route.windows(2).enumerate().map(step));
    }
    let name = |node: usize| topology.nodes[node].name.clone();
    let row = |(place, ([from, _], label, starts_hop)): (usize, &([usize; 2], String, bool))| {
        let work = match (place, starts_hop) {
            (0, _) => "Admits the call, and labels its cells",
            (_, true) => "Admits the call to the next hop, and switches by VPI and VCI",
            (_, false) => "Switches by the VPI alone, and knows nothing of the call",
        };
        [
            name(*from),
            place.checked_sub(1).map_or(String::new(), |last| steps[last].1.clone()),
            label.clone(),
            work.into(),
        ]
    };
    let end =
        steps.last().map(|(ends, label, _)| [name(ends[1]), label.clone(), String::new(), "Delivers the cells".into()]);
    let headings = ["Node", "VPI/VCI in", "VPI/VCI out", "What the node does"].map(String::from);
    [headings].into_iter().chain(steps.iter().enumerate().map(row)).chain(end).collect()
}

/// Each link starts its numbers elsewhere, to show that they hold for one link only.
fn vpi(topology: &Topology, vp: usize, ends: &[usize]) -> usize {
    let joins = |pair: &[usize]| ends.iter().all(|end| pair.contains(end));
    let link = topology.links.iter().position(|link| joins(&[link.from, link.to])).unwrap_or(0);
    let earlier = topology.virtual_paths[..vp].iter().filter(|other| other.route.windows(2).any(joins)).count();
    1 + (3 * link + earlier) % 4095
}
