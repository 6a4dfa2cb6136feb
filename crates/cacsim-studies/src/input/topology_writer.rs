//! A topology back to YAML, with nothing left to defaults.

use cacsim_core::error::Result;
use cacsim_core::network::{Link, Node, OracleChoice, Position, Topology, VirtualPath};
use cacsim_core::units::Rate;

use super::spec::{AmountSpec, LinkSpec, NodeSpec, OracleSpec, Shape, TopologySpec, VirtualPathSpec, Word, to_json};
use super::syntax::{Document, write_yaml};
use super::topology_file::TopologyFile;

pub fn topology_yaml(topology: &Topology) -> String {
    let name = |node: usize| topology.nodes[node].name.clone();
    let link = |link: &Link| LinkSpec {
        name: Some(link.name.clone()),
        from: name(link.from),
        to: name(link.to),
        capacity: link.capacity,
        buffer: link.buffer,
        direction: Some(link.direction),
        length: link.length,
        delay: link.delay,
        servers: (link.servers > 1).then_some(link.servers.into()),
        oracle: link.oracle.as_ref().map(oracle),
        modules: Some(link.modules.clone()).filter(|modules| !modules.is_empty()),
        cost: link.cost,
    };
    let virtual_path = |vp: &VirtualPath| {
        let LinkSpec { name: own_name, capacity, buffer, direction, servers, oracle, .. } = link(&vp.hop);
        let (route, capacity) =
            (vp.route.iter().copied().map(name).collect(), capacity.unwrap_or(Rate::BitsPerSecond(0.0)));
        VirtualPathSpec {
            name: own_name,
            route,
            capacity,
            buffer,
            direction,
            servers,
            oracle,
            classes: vp.classes.clone(),
        }
    };
    let demands: Vec<_> = topology
        .demands
        .iter()
        .map(|&(from, to, amount)| AmountSpec { from: name(from), to: name(to), amount })
        .collect();
    write_yaml(&to_json(&TopologySpec {
        name: Some(topology.name.clone()).filter(|name| !name.is_empty()),
        nodes: Some(topology.nodes.iter().map(|known| Shape::Map(node(known))).collect()),
        links: Some(topology.links.iter().map(link).collect()),
        virtual_paths: Some(topology.virtual_paths.iter().map(virtual_path).collect()),
        demands: Some(demands).filter(|demands| !demands.is_empty()),
        ..TopologySpec::default()
    }))
}

/// Reads what [`topology_yaml`] wrote.
pub fn topology_from_yaml(yaml: &str) -> Result<Topology> {
    TopologyFile::read(&Document::new("the saved map", yaml), Default::default())?.topology()
}

fn node(node: &Node) -> NodeSpec {
    let spec = NodeSpec { name: node.name.clone(), weight: node.weight, ..NodeSpec::default() };
    match node.position {
        Some(Position::Earth { lon, lat }) => NodeSpec { lon: Some(lon), lat: Some(lat), ..spec },
        Some(Position::Plane { x, y }) => NodeSpec { x: Some(x), y: Some(y), ..spec },
        None => spec,
    }
}

fn oracle(choice: &OracleChoice) -> OracleSpec {
    let value = |words: &[String]| match words {
        [word] => Shape::Word(Word(word.clone())),
        _ => Shape::List(words.iter().cloned().map(Word).collect()),
    };
    let options = choice.options.iter().map(|(key, words)| (key.clone(), value(words)));
    Shape::Map([("name".into(), Shape::Word(Word(choice.name.clone())))].into_iter().chain(options).collect())
}
