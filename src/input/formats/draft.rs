//! Gathers what any reader finds, and deals with what they all meet: repeated labels, self loops, bare numbers.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::Imported;
use crate::error::{Result, excerpt};
use crate::input::spec::{AmountSpec, LinkSpec, NodeSpec, Shape, TopologySpec};
use crate::input::syntax::{Document, Origin};
use crate::limits;
use crate::network::Direction;
use crate::units::show::{counted, some_of};
use crate::units::{Kilometres, Rate, number};

/// A node's or edge's attributes, by name.
pub type Attributes<'a> = [(&'a str, &'a str)];

pub struct Draft<'a> {
    pub document: &'a Arc<Document>,
    pub name: Option<String>,
    pub capacity_unit: Option<&'a str>,
    /// Whether `x` and `y` are longitude and latitude, if they all could be.
    pub may_be_degrees: bool,
    pub warnings: Vec<String>,
    /// By id. Until `finish`, links and demands name nodes by id too.
    nodes: IndexMap<String, NodeSpec>,
    pub links: Vec<LinkSpec>,
    demands: Vec<AmountSpec>,
    unused: IndexSet<String>,
    self_loops: usize,
    bare_capacities: usize,
}

impl<'a> Draft<'a> {
    pub fn new(document: &'a Arc<Document>, capacity_unit: Option<&'a str>) -> Self {
        Self {
            document,
            name: None,
            capacity_unit,
            may_be_degrees: false,
            warnings: Vec::new(),
            nodes: IndexMap::new(),
            links: Vec::new(),
            demands: Vec::new(),
            unused: IndexSet::new(),
            self_loops: 0,
            bare_capacities: 0,
        }
    }

    pub fn has_node(&self, id: &str) -> bool {
        self.nodes.contains_key(id)
    }

    pub fn node(&mut self, id: &str, attributes: &Attributes, origin: &Origin) -> Result<()> {
        let mut node = NodeSpec::default();
        for &(key, value) in attributes.iter().filter(|(_, value)| !value.trim().is_empty()) {
            let amount = || number(value).map(Some).map_err(|why| origin.error(format!("{}: {why}", excerpt(key))));
            match key.to_lowercase().as_str() {
                "label" => node.name = value.into(),
                "name" if node.name.is_empty() => node.name = value.into(),
                "longitude" | "lon" | "lng" => node.lon = amount()?,
                "latitude" | "lat" => node.lat = amount()?,
                "x" => node.x = amount()?,
                "y" => node.y = amount()?,
                "weight" => node.weight = amount()?,
                "id" => {}
                _ => self.leave(key),
            }
        }
        limits::check("nodes", self.nodes.len() + 1, limits::NODES).map_err(|why| origin.error(why))?;
        match self.nodes.insert(id.into(), node) {
            Some(_) => Err(origin.error(format!("two nodes have the id `{}`", excerpt(id)))),
            None => Ok(()),
        }
    }

    pub fn link(&mut self, ends: [&str; 2], is_directed: bool, attributes: &Attributes, origin: &Origin) -> Result<()> {
        let [from, to] = self.known(ends, origin)?;
        let mut link =
            LinkSpec { from, to, direction: is_directed.then_some(Direction::OneWay), ..LinkSpec::default() };
        for &(key, value) in attributes.iter().filter(|(_, value)| !value.trim().is_empty()) {
            self.link_attribute(&mut link, key, value)
                .map_err(|why| origin.error(format!("{}: {why}", excerpt(key))))?;
        }
        limits::check("links", self.links.len() + 1, limits::LINKS).map_err(|why| origin.error(why))?;
        if link.from == link.to {
            self.self_loops += 1;
        } else {
            self.links.push(link);
        }
        Ok(())
    }

    fn link_attribute(&mut self, link: &mut LinkSpec, key: &str, value: &str) -> Result<(), String> {
        let is_bare = value.trim().parse::<f64>().is_ok();
        let rate = |unit: &str| {
            format!("{value} {unit}").parse::<Rate>().map(|rate| Some(rate).filter(|&rate| rate != rate.times(0.0)))
        };
        match key.to_lowercase().as_str() {
            "linkspeedraw" | "capacity_bps" => link.capacity = rate("b/s")?,
            "capacity_mbps" => link.capacity = rate("Mb/s")?,
            "capacity_gbps" => link.capacity = rate("Gb/s")?,
            "capacity" | "bandwidth" | "speed" => match self.capacity_unit {
                _ if !is_bare => link.capacity = rate("")?,
                Some(unit) => link.capacity = rate(unit)?,
                None => self.bare_capacities += 1,
            },
            "length" | "length_km" | "dist" | "distance" => {
                link.length = Some(format!("{value}{}", if is_bare { " km" } else { "" }).parse::<Kilometres>()?)
            }
            "buffer" => link.buffer = Some(value.parse()?),
            "name" => link.name = Some(tidy(value)),
            "id" | "key" | "source" | "target" | "linkspeed" | "linkspeedunits" => {}
            _ => self.leave(key),
        }
        Ok(())
    }

    pub fn demand(&mut self, ends: [&str; 2], amount: &str, origin: &Origin) -> Result<()> {
        let [from, to] = self.known(ends, origin)?;
        self.demands.push(AmountSpec { from, to, amount: number(amount).map_err(|why| origin.error(why))? });
        limits::check("demands", self.demands.len(), limits::FILE_VALUES).map_err(|why| origin.error(why))
    }

    fn known(&self, ends: [&str; 2], origin: &Origin) -> Result<[String; 2]> {
        match ends.iter().find(|id| !self.has_node(id)) {
            Some(id) => Err(origin.error(format!("there is no node `{}`", excerpt(id)))),
            None => Ok(ends.map(String::from)),
        }
    }

    /// Notes something in the file that cacsim has no use for.
    pub fn leave(&mut self, what: &str) {
        if self.unused.len() < 40 {
            self.unused.insert(excerpt(what));
        }
    }

    pub fn finish(mut self, format: &'static str) -> Result<Imported> {
        if self.links.is_empty() {
            return Err(self.document.error(format!("this {format} file has no links")));
        }
        self.name_nodes();
        self.place_nodes();
        let mut names = FxHashSet::default();
        for link in &mut self.links {
            link.name = link.name.take().filter(|name| names.insert(name.clone()));
        }
        let ends = self.links.iter_mut().flat_map(|link| [&mut link.from, &mut link.to]);
        for end in ends.chain(self.demands.iter_mut().flat_map(|demand| [&mut demand.from, &mut demand.to])) {
            *end = self.nodes[end.as_str()].name.clone();
        }
        if self.self_loops > 0 {
            self.warnings.push(format!(
                "dropped {}, since a link from a node to itself carries no call",
                counted(self.self_loops, "self loop")
            ));
        }
        if self.bare_capacities > 0 {
            self.warnings.push(format!(
                "the capacity of {} has no unit, and is not used; give the unit as `capacity_unit` beside `file`, or to \
                 `import` as --capacity-unit",
                counted(self.bare_capacities, "link")
            ));
        }
        let node = |node: NodeSpec| {
            if node == (NodeSpec { name: node.name.clone(), ..NodeSpec::default() }) {
                Shape::Word(node.name)
            } else {
                Shape::Map(node)
            }
        };
        let in_file = |remark: String| format!("{}: {remark}", self.document.name);
        let unused = (!self.unused.is_empty()).then(|| format!("not used: {}", Vec::from_iter(self.unused).join(", ")));
        Ok(Imported {
            spec: TopologySpec {
                name: self.name.map(|name| tidy(&name)).filter(|name| !name.is_empty()),
                nodes: Some(self.nodes.into_values().map(node).collect()),
                links: Some(self.links),
                demands: Some(self.demands).filter(|demands| !demands.is_empty()),
                ..TopologySpec::default()
            },
            format,
            warnings: self.warnings.into_iter().map(in_file).collect(),
            notes: unused.into_iter().map(in_file).collect(),
        })
    }

    /// The first node with a label keeps it, and the others add their ids.
    fn name_nodes(&mut self) {
        let (mut taken, mut renamed) = (FxHashSet::default(), Vec::new());
        self.nodes.values_mut().for_each(|node| node.name = tidy(&node.name));
        let is_first: Vec<bool> =
            self.nodes.values().map(|node| !node.name.is_empty() && taken.insert(node.name.clone())).collect();
        for ((id, node), _) in self.nodes.iter_mut().zip(is_first).filter(|(_, is_first)| !is_first) {
            let (id, had_label) = (tidy(id), !node.name.is_empty());
            node.name = if had_label { format!("{} ({id})", node.name) } else { id };
            while node.name.is_empty() || !taken.insert(node.name.clone()) {
                node.name.push('\'');
            }
            renamed.extend(had_label.then(|| node.name.clone()));
        }
        if !renamed.is_empty() {
            self.warnings.push(format!("repeated labels were made distinct: {}", some_of(&renamed)));
        }
    }

    fn place_nodes(&mut self) {
        let are_degrees = |lon: Option<f64>, lat: Option<f64>| {
            lon.zip(lat).is_none_or(|(lon, lat)| lon.abs() <= 180.0 && lat.abs() <= 90.0)
        };
        let promote = self.may_be_degrees && self.nodes.values().all(|node| are_degrees(node.x, node.y));
        let mut lost = Vec::new();
        for node in self.nodes.values_mut() {
            let had_any = [node.lon, node.lat, node.x, node.y].iter().any(Option::is_some);
            let plane = node.x.zip(node.y);
            let earth =
                node.lon.zip(node.lat).filter(|_| are_degrees(node.lon, node.lat)).or(plane.filter(|_| promote));
            ((node.lon, node.lat), (node.x, node.y)) = (earth.unzip(), plane.filter(|_| earth.is_none()).unzip());
            lost.extend((had_any && earth.or(plane).is_none()).then(|| node.name.clone()));
        }
        if !lost.is_empty() {
            self.warnings
                .push(format!("coordinates that are incomplete or out of range were left out: {}", some_of(&lost)));
        }
    }
}

/// A name on one line.
fn tidy(text: &str) -> String {
    text.replace(char::is_control, " ").trim().into()
}
