//! Nodes, links and virtual paths.

use cacsim_core::error::Result;
use cacsim_core::limits;
use cacsim_core::network::{Link, Module, Node, Over, Overlay, Position, Topology, VirtualPath};
use cacsim_core::oracle::Oracles;
use cacsim_core::units::CellSize;
use cacsim_core::units::show::some_of;
use rustc_hash::{FxHashMap, FxHashSet};

use super::positive;
use super::{Names, oracle, within};
use crate::input::spec::{Defaults, LinkSpec, NodeSpec, Override, Shape, TopologySpec, VirtualPathSpec};
use crate::input::syntax::Place;

struct Builder<'a> {
    topology: Topology,
    nodes: Names,
    nodes_are_listed: bool,
    hops: Names,
    repeats: FxHashMap<String, usize>,
    cell: CellSize,
    oracles: &'a Oracles,
    overrides: Override,
}

/// The `candidates` of a plan come after the other links, and take no default capacity.
pub fn topology(
    spec: &TopologySpec,
    place: &Place,
    candidates: Option<(&[LinkSpec], &Place)>,
    cell: CellSize,
    oracles: &Oracles,
    warnings: &mut Vec<String>,
) -> Result<Topology> {
    let (links, paths) = (place.need("links", spec.links.as_deref())?, spec.virtual_paths.as_deref().unwrap_or(&[]));
    place.at("links").blame(limits::check("links and virtual paths", links.len() + paths.len(), limits::LINKS))?;
    let mut builder = Builder {
        topology: Topology { name: spec.name.clone().unwrap_or_default(), ..Topology::default() },
        nodes: Names::new("node"),
        nodes_are_listed: spec.nodes.is_some(),
        hops: Names::new("link or virtual path"),
        repeats: FxHashMap::default(),
        cell,
        oracles,
        overrides: overrides(spec, place, cell, oracles)?,
    };
    for (index, node) in spec.nodes.iter().flatten().enumerate() {
        let node = match node {
            Shape::Word(name) => &NodeSpec { name: name.clone(), ..NodeSpec::default() },
            Shape::Map(node) => node,
            Shape::List(never) => match *never {},
        };
        builder.add_node(node, &place.at("nodes").item(index))?;
    }
    // Given names go first, so that no default name takes one.
    let given = |key, index, name: &Option<String>| Some((place.at(key).item(index).at("name"), name.clone()?));
    let link_names = links.iter().enumerate().filter_map(|(index, link)| given("links", index, &link.name));
    for (place, name) in
        link_names.chain(paths.iter().enumerate().filter_map(|(index, vp)| given("virtual_paths", index, &vp.name)))
    {
        place.blame(builder.hops.add(&name))?;
    }
    let defaults = spec.defaults.clone().unwrap_or_default();
    for (index, link) in links.iter().enumerate() {
        let Override { capacity, direction, .. } = builder.overrides;
        let link =
            LinkSpec { capacity: capacity.or(link.capacity), direction: direction.or(link.direction), ..link.clone() };
        let link = builder.hop(&link, &defaults, &place.at("links").item(index))?;
        if link.from == link.to {
            warnings.push(format!(
                "dropped the self loop `{}`, since a link from a node to itself carries no call",
                link.name
            ));
        } else {
            builder.topology.links.push(link);
        }
    }
    place.at("links").check(!builder.topology.links.is_empty(), "a network needs a link between two nodes")?;
    let dead = builder
        .topology
        .links
        .iter()
        .filter(|link| link.capacity.is_some_and(|rate| rate.cells_per_second(cell) == 0.0));
    // A plan may lay one that has modules.
    let dead: Vec<&String> = dead.filter(|link| link.modules.is_empty()).map(|link| &link.name).collect();
    place
        .at("links")
        .check(dead.len() < builder.topology.links.len(), "every link has a capacity of 0; it must be above 0")?;
    warnings
        .extend((!dead.is_empty()).then(|| format!("a link with a capacity of 0 carries nothing: {}", some_of(&dead))));
    let laid = builder.topology.links.len();
    if let Some((candidates, place)) = candidates {
        place.blame(limits::check("links and candidates", laid + candidates.len(), limits::LINKS))?;
        for (index, link) in candidates.iter().enumerate() {
            let (place, direction) = (place.item(index), builder.overrides.direction.or(link.direction));
            link.name.iter().try_for_each(|name| place.at("name").blame(builder.hops.add(name)).map(drop))?;
            let link = builder.hop(
                &LinkSpec { direction, ..link.clone() },
                &Defaults { capacity: None, ..defaults.clone() },
                &place,
            )?;
            place.check(link.from != link.to, "a link joins two different nodes")?;
            builder.topology.links.push(link);
        }
    }
    for (index, vp) in paths.iter().enumerate() {
        builder.add_virtual_path(vp, &defaults, &place.at("virtual_paths").item(index))?;
    }
    for (index, demand) in spec.demands.iter().flatten().enumerate() {
        let place = place.at("demands").item(index);
        let [from, to] = [&demand.from, &demand.to].map(|name| place.blame(builder.nodes.find(name)));
        builder.topology.demands.push((from?, to?, within(demand.amount, 0.0..=1e18, &place.at("amount"))?));
    }
    if let alike = builder.nodes.lookalikes()
        && !alike.is_empty()
    {
        warnings.push(format!("these nodes differ only in letter case, and are kept apart: {}", some_of(&alike)));
    }
    if builder.topology.links[..laid].iter().all(|link| link.capacity.is_some()) {
        let without_candidates =
            || Topology { links: builder.topology.links[..laid].to_vec(), ..builder.topology.clone() };
        Overlay::new(candidates.map(|_| without_candidates()).as_ref().unwrap_or(&builder.topology), Over::All, cell)
            .map_err(|(vp, why)| place.at("virtual_paths").item(vp).error(why))?;
    }
    Ok(builder.topology)
}

pub fn overrides(spec: &TopologySpec, place: &Place, cell: CellSize, oracles: &Oracles) -> Result<Override> {
    let (overrides, place) = (spec.overrides.clone().unwrap_or_default(), place.at("override"));
    within(overrides.scale.unwrap_or(1.0), 1e-6..=1e6, &place.at("scale"))?;
    positive(overrides.capacity.map_or(1.0, |rate| rate.cells_per_second(cell)), &place.at("capacity"))?;
    overrides.oracle.as_ref().map(|spec| oracle(spec, &place.at("oracle"), oracles)).transpose()?;
    Ok(overrides)
}

fn price(given: Option<f64>, place: &Place) -> Result<Option<f64>> {
    given.map(|price| within(price, 0.0..=1e15, place)).transpose()
}

pub fn modules(given: &[Module], place: &Place, cell: CellSize) -> Result<Vec<Module>> {
    place.blame(limits::check("modules", given.len(), limits::MODULES))?;
    for (index, module) in given.iter().enumerate() {
        let place = place.item(index);
        positive(module.capacity.cells_per_second(cell), &place)?;
        price(module.cost, &place.at("cost"))?;
        price(module.per_km, &place.at("per_km"))?;
    }
    Ok(given.to_vec())
}

impl Builder<'_> {
    fn add_node(&mut self, spec: &NodeSpec, place: &Place) -> Result<usize> {
        place.blame(limits::check("nodes", self.topology.nodes.len() + 1, limits::NODES))?;
        let position = match *spec {
            NodeSpec { lon: None, lat: None, x: None, y: None, .. } => None,
            NodeSpec { lon: Some(lon), lat: Some(lat), x: None, y: None, .. } => Some(Position::Earth {
                lon: within(lon, -180.0..=360.0, &place.at("lon"))?,
                lat: within(lat, -90.0..=90.0, &place.at("lat"))?,
            }),
            NodeSpec { lon: None, lat: None, x: Some(x), y: Some(y), .. } => Some(Position::Plane {
                x: within(x, -1e12..=1e12, &place.at("x"))?,
                y: within(y, -1e12..=1e12, &place.at("y"))?,
            }),
            _ => return Err(place.error("give both `lon` and `lat`, or both `x` and `y`")),
        };
        let weight = spec.weight.map(|weight| within(weight, 0.0..=1e18, &place.at("weight"))).transpose()?;
        self.topology.nodes.push(Node { name: spec.name.clone(), position, weight });
        place.blame(self.nodes.add(&spec.name))
    }

    fn node(&mut self, name: &str, place: &Place) -> Result<usize> {
        match self.nodes.exactly(name) {
            None if !self.nodes_are_listed => {
                self.add_node(&NodeSpec { name: name.into(), ..NodeSpec::default() }, place)
            }
            _ => place.blame(self.nodes.find(name)),
        }
    }

    fn hop(&mut self, spec: &LinkSpec, defaults: &Defaults, place: &Place) -> Result<Link> {
        let (from, to) = (self.node(&spec.from, &place.at("from"))?, self.node(&spec.to, &place.at("to"))?);
        let (capacity, length) = (spec.capacity.or(defaults.capacity), spec.length.or(defaults.length));
        if let (None, Some(rate)) = (spec.capacity, capacity) {
            positive(rate.cells_per_second(self.cell), &place.at("capacity (by default)"))?;
        }
        within(length.map_or(0.0, |length| length.0), 0.0..=limits::LINK_KM, &place.at("length"))?;
        let delay = spec.delay.or(defaults.delay);
        place.at("delay").check(
            delay.is_none_or(|delay| delay.0 <= limits::LINK_DELAY),
            format!("a link's delay is at most {} s", limits::LINK_DELAY),
        )?;
        let own_oracle = (self.overrides.oracle.as_ref())
            .or(spec.oracle.as_ref())
            .or(defaults.oracle.as_ref())
            .map(|spec| oracle(spec, &place.at("oracle"), self.oracles));
        let ends = || format!("{}-{}", self.topology.nodes[from].name, self.topology.nodes[to].name);
        Ok(Link {
            name: spec.name.clone().unwrap_or_else(|| self.hops.add_distinct(ends(), &mut self.repeats)),
            from,
            to,
            direction: spec.direction.or(defaults.direction).unwrap_or_default(),
            capacity: capacity.map(|rate| self.overrides.scale.map_or(rate, |scale| rate.times(scale))),
            buffer: self.overrides.buffer.or(spec.buffer).or(defaults.buffer),
            servers: within(
                spec.servers.or(defaults.servers).unwrap_or(1),
                1..=limits::SERVERS.into(),
                &place.at("servers"),
            )? as u32,
            length,
            delay,
            oracle: own_oracle.transpose()?.map(|(choice, _)| choice),
            modules: spec
                .modules
                .as_deref()
                .map_or(Ok(Vec::new()), |all| modules(all, &place.at("modules"), self.cell))?,
            cost: price(spec.cost, &place.at("cost"))?,
        })
    }

    fn add_virtual_path(&mut self, spec: &VirtualPathSpec, defaults: &Defaults, place: &Place) -> Result<()> {
        let at_route = place.at("route");
        let route =
            spec.route.iter().enumerate().map(|(index, name)| at_route.item(index).blame(self.nodes.find(name)));
        let route = route.collect::<Result<Vec<_>>>()?;
        at_route.check(
            route.len() >= 2 && route.iter().collect::<FxHashSet<_>>().len() == route.len(),
            "a route has two or more nodes, and none twice",
        )?;
        positive(spec.capacity.cells_per_second(self.cell), &place.at("capacity"))?;
        let (from, to) = (spec.route[0].clone(), spec.route[route.len() - 1].clone());
        let VirtualPathSpec { name, capacity, buffer, direction, servers, oracle, classes, .. } = spec.clone();
        let name = name.unwrap_or_else(|| self.hops.add_distinct(format!("VP {from}-{to}"), &mut self.repeats));
        let hop = LinkSpec {
            name: Some(name),
            from,
            to,
            capacity: Some(capacity),
            buffer,
            direction,
            servers,
            oracle,
            ..LinkSpec::default()
        };
        self.nodes_are_listed = true;
        let hop = self.hop(&hop, &Defaults { buffer: defaults.buffer, ..Defaults::default() }, place)?;
        self.topology.virtual_paths.push(VirtualPath { hop, route, classes });
        Ok(())
    }
}

/// Says which links lack `what`, with any of the reader's `warnings` that may tell why.
pub fn lacking(topology: &Topology, what: &str, lacks: impl Fn(&Link) -> bool, warnings: &[String]) -> Option<String> {
    let names: Vec<&str> = topology.hops().filter(|hop| lacks(hop)).map(|hop| hop.name.as_str()).collect();
    let why: String = warnings
        .iter()
        .filter(|warning| warning.contains(&format!("the {what} of")))
        .map(|warning| format!(" ({warning})"))
        .collect();
    (!names.is_empty())
        .then(|| format!("no {what} on {} of {} links: {}{why}", names.len(), topology.hops().count(), some_of(&names)))
}
