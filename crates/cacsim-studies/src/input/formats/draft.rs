//! Gathers what any reader finds, and deals with what they all meet: repeated labels, self loops, bare numbers.

use std::sync::Arc;

use cacsim_core::error::{Result, excerpt};
use cacsim_core::limits;
use cacsim_core::network::{Direction, Module};
use cacsim_core::units::number;
use cacsim_core::units::show::{counted, some_of};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::link_attributes::{self, Attributes, Use, tidy};
use crate::input::spec::{AmountSpec, LinkSpec, NodeSpec, Shape, TopologySpec};
use crate::input::syntax::spelling::{is_amount, is_key, is_missing, twin};
use crate::input::syntax::{Document, Origin};

pub struct Imported {
    pub spec: TopologySpec,
    pub format: &'static str,
    /// Links of no stated direction that are also listed the other way.
    pub listed_both_ways: usize,
    /// What was changed or left out that bears on results.
    pub warnings: Vec<String>,
    /// What was left out that does not.
    pub notes: Vec<String>,
}

pub struct Draft<'a> {
    pub document: &'a Arc<Document>,
    pub name: Option<String>,
    pub capacity_unit: Option<&'a str>,
    pub demand_unit: Option<String>,
    /// Whether `x` and `y` are longitude and latitude, if they all could be.
    pub may_be_degrees: bool,
    pub warnings: Vec<String>,
    /// By id. Until `finish`, links and demands name nodes by id too.
    nodes: IndexMap<String, NodeSpec>,
    pub links: Vec<LinkSpec>,
    demands: Vec<AmountSpec>,
    unused: IndexSet<String>,
    /// Those of them that are numbers, on links that lack a capacity.
    unused_numbers: IndexSet<String>,
    self_loops: usize,
    bare_capacities: usize,
    unread_delays: usize,
}

impl<'a> Draft<'a> {
    pub fn new(document: &'a Arc<Document>, capacity_unit: Option<&'a str>) -> Self {
        Self {
            document,
            name: None,
            capacity_unit,
            demand_unit: None,
            may_be_degrees: false,
            warnings: Vec::new(),
            nodes: IndexMap::new(),
            links: Vec::new(),
            demands: Vec::new(),
            unused: IndexSet::new(),
            unused_numbers: IndexSet::new(),
            self_loops: 0,
            bare_capacities: 0,
            unread_delays: 0,
        }
    }

    fn find(&self, id: &str) -> Option<usize> {
        self.nodes.get_index_of(id).or_else(|| self.nodes.get_index_of(&twin(id)?))
    }

    pub fn has_node(&self, id: &str) -> bool {
        self.find(id).is_some()
    }

    pub fn nodes(&self) -> usize {
        self.nodes.len()
    }

    /// Adds the ends that are no nodes yet, for formats that do not list them.
    pub fn imply(&mut self, ends: [&str; 2], origin: &Origin) -> Result<()> {
        ends.into_iter().try_for_each(|end| match end {
            "" => Err(origin.error("an end is missing here")),
            _ if self.has_node(end) => Ok(()),
            _ => self.node(end, &[], origin),
        })
    }

    /// Where ids are numbers, they give the order that a matrix without labels follows.
    pub fn sort_numbered_nodes(&mut self) {
        if self.nodes.keys().all(|id| number(id).is_ok()) {
            self.nodes.sort_by(|a, _, b, _| number(a).unwrap_or(0.0).total_cmp(&number(b).unwrap_or(0.0)));
        }
    }

    pub fn node(&mut self, id: &str, attributes: &Attributes, origin: &Origin) -> Result<()> {
        let mut node = NodeSpec::default();
        for &(key, value) in attributes.iter().filter(|(_, value)| !value.trim().is_empty()) {
            let is = |names: &[&str]| is_key(key, names);
            let amount = || {
                let amount = (!is_missing(value)).then(|| number(value)).transpose();
                amount.map_err(|why| origin.error(format!("{}: {why}", excerpt(key))))
            };
            match () {
                () if is(&["label"]) || is(&["name"]) && node.name.is_empty() => node.name = value.into(),
                () if is(&["longitude", "lon", "lng"]) => node.lon = amount()?,
                () if is(&["latitude", "lat"]) => node.lat = amount()?,
                () if is(&["x", "xcoord"]) => node.x = amount()?,
                () if is(&["y", "ycoord"]) => node.y = amount()?,
                () if is(&["weight"]) => node.weight = amount()?,
                () if is(&["id"]) => {}
                () => self.leave(key),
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
        let (mut bare, mut numbers, mut capacities, mut lengths) = (None, Vec::new(), Vec::new(), Vec::new());
        let (mut delays, mut has_unread_delay) = (Vec::new(), false);
        for &(key, value) in attributes {
            let used = link_attributes::apply(&mut link, (key, value), attributes, self.capacity_unit);
            match used.map_err(|why| origin.error(format!("{}: {why}", excerpt(key))))? {
                Use::Used => {}
                Use::Bare => bare = Some(key),
                Use::Capacity(rank, rate) => capacities.push((rank, key, Some(rate))),
                Use::Length(rank, length) => lengths.push((rank, key, Some(length))),
                Use::Delay(rank, delay) => delays.push((rank, key, Some(delay))),
                Use::UnreadDelay => has_unread_delay = true,
                Use::Unused => {
                    self.leave(key);
                    numbers.extend(is_amount(value).then_some(key));
                }
            }
        }
        capacities.extend(bare.map(|key| (usize::MAX, key, None)));
        (link.capacity, link.length) = (self.first_ranked(capacities), self.first_ranked(lengths));
        link.delay = self.first_ranked(delays);
        self.unread_delays += usize::from(has_unread_delay && link.delay.is_none());
        let is_bare = bare.is_some();
        if link.capacity.is_none() {
            self.bare_capacities += usize::from(is_bare);
            let room = if is_bare { 0 } else { 40usize.saturating_sub(self.unused_numbers.len()) };
            self.unused_numbers.extend(numbers.into_iter().take(room).map(excerpt));
        }
        limits::check("links", self.links.len() + 1, limits::LINKS).map_err(|why| origin.error(why))?;
        if link.from == link.to {
            self.self_loops += 1;
        } else {
            self.links.push(link);
        }
        Ok(())
    }

    /// Gives the link that was just added the cost of laying it, and its modules, each a capacity and a price. What is
    /// missing is left out.
    pub fn price<'t>(
        &mut self,
        [from, to]: [&str; 2],
        setup: &str,
        modules: impl Iterator<Item = [&'t str; 2]>,
        origin: &Origin,
    ) -> Result<()> {
        let (unit, is_loop) = (self.capacity_unit.unwrap_or(""), self.find(from) == self.find(to));
        let Some(link) = self.links.last_mut().filter(|_| !is_loop) else { return Ok(()) };
        let price = |text: &str| (!is_missing(text)).then(|| number(text)).transpose().map_err(|why| origin.error(why));
        link.cost = price(setup)?.filter(|&cost| cost != 0.0);
        for [size, cost] in
            modules.filter(|module| !module.iter().any(|text| is_missing(text)) && number(module[0]) != Ok(0.0))
        {
            let size = if number(size).is_ok() { format!("{size} {unit}") } else { size.into() };
            let capacity =
                size.trim().parse().map_err(|why| origin.error(format!("the capacity of a module: {why}")))?;
            link.modules.get_or_insert_default().push(Module { capacity, cost: price(cost)?, per_km: None });
        }
        Ok(())
    }

    /// Of attributes that say the same thing, each with its rank and name. Any that disagrees is remarked on.
    fn first_ranked<T: Copy + PartialEq>(&mut self, given: Vec<(usize, &str, Option<T>)>) -> Option<T> {
        let &(_, first, value) = given.iter().min_by_key(|given| given.0).filter(|given| given.2.is_some())?;
        for (_, other, _) in given.iter().filter(|given| given.2 != value) {
            let remark =
                format!("where a link has both `{}` and `{}`, the first is used", excerpt(first), excerpt(other));
            if self.warnings.len() < 40 && !self.warnings.contains(&remark) {
                self.warnings.push(remark);
            }
        }
        value
    }

    /// `times` is the unit that the amount counts.
    pub fn demand(&mut self, ends: [&str; 2], amount: &str, times: &str, origin: &Origin) -> Result<()> {
        let [from, to] = self.known(ends, origin)?;
        let read = |text: &str, missing| {
            if is_missing(text) { Ok(missing) } else { number(text).map_err(|why| origin.error(why)) }
        };
        if amount.trim().is_empty() {
            return Err(origin.error("this demand has no value"));
        }
        self.demands.push(AmountSpec { from, to, amount: read(amount, 0.0)? * read(times, 1.0)? });
        limits::check("demands", self.demands.len(), limits::FILE_VALUES).map_err(|why| origin.error(why))
    }

    fn known(&self, ends: [&str; 2], origin: &Origin) -> Result<[String; 2]> {
        let [from, to] = ends.map(|id| {
            let node = self.find(id).and_then(|index| self.nodes.get_index(index));
            node.map(|(id, _)| id.clone()).ok_or_else(|| origin.error(format!("there is no node `{}`", excerpt(id))))
        });
        Ok([from?, to?])
    }

    /// How many of the links of no stated direction have a partner that is listed the other way.
    pub fn listed_both_ways(&self) -> usize {
        let mut counts = FxHashMap::<_, [usize; 2]>::default();
        for LinkSpec { from, to, .. } in self.links.iter().filter(|link| link.direction.is_none()) {
            counts.entry((from.min(to), from.max(to))).or_default()[usize::from(from < to)] += 1;
        }
        counts.values().map(|[back, forth]| 2 * back.min(forth)).sum()
    }

    /// For formats that cannot say that a network is directed, and list each link once each way. Gives whether it is.
    pub fn direct_if_paired(&mut self) -> bool {
        let is_paired = !self.links.is_empty() && self.listed_both_ways() == self.links.len();
        self.links.iter_mut().filter(|_| is_paired).for_each(|link| link.direction = Some(Direction::OneWay));
        is_paired
    }

    /// The same, and says so.
    pub fn guess_direction(&mut self) {
        if self.direct_if_paired() {
            self.warnings.push("every link is listed both ways, so each entry is read as one direction".into());
        }
    }

    /// Notes something in the file that cacsim has no use for.
    pub fn leave(&mut self, what: &str) {
        if self.unused.len() < 40 {
            self.unused.insert(excerpt(what));
        }
    }

    /// With the names of the nodes, in order.
    pub fn into_demands(mut self) -> (Vec<AmountSpec>, Vec<String>) {
        self.name_nodes();
        (self.demands, self.nodes.into_values().map(|node| node.name).collect())
    }

    pub fn finish(mut self, format: &'static str) -> Result<Imported> {
        if self.links.is_empty() {
            let remedy =
                if self.demands.is_empty() { "" } else { ", only demands: give it as an experiment's `traffic`" };
            return Err(self.document.error(format!("this {format} file has no links{remedy}")));
        }
        self.name_nodes();
        self.place_nodes();
        let mut names = FxHashSet::default();
        for link in &mut self.links {
            link.name = link.name.take().filter(|name| names.insert(name.clone()));
        }
        if !self.unused_numbers.is_empty() {
            self.warnings.push(format!(
                "the capacity of {} is not given, and these numbers are not taken for it: {}; if one is, name it like \
                 `capacity (Mb/s)`",
                counted(self.links.iter().filter(|link| link.capacity.is_none()).count(), "link"),
                some_of(&Vec::from_iter(&self.unused_numbers))
            ));
        }
        let listed_both_ways = self.listed_both_ways();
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
        if self.unread_delays > 0 {
            self.warnings.push(format!(
                "the delay of {} is not a time with a unit, from 0 to {} s, and is not used; write it like `2 ms`, or \
                 name it like `delay_ms`",
                counted(self.unread_delays, "link"),
                limits::LINK_DELAY
            ));
        }
        let node = |node: NodeSpec| {
            if node == (NodeSpec { name: node.name.clone(), ..NodeSpec::default() }) {
                Shape::Word(node.name)
            } else {
                Shape::Map(node)
            }
        };
        let in_file = |remark: String| self.document.remark(remark);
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
            listed_both_ways,
            warnings: self.warnings.into_iter().map(in_file).collect(),
            notes: unused.into_iter().map(in_file).collect(),
        })
    }

    /// The first node with a label keeps it, and the others add their ids. Links and demands then go by name.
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
        let ends = self.links.iter_mut().flat_map(|link| [&mut link.from, &mut link.to]);
        for end in ends.chain(self.demands.iter_mut().flat_map(|demand| [&mut demand.from, &mut demand.to])) {
            *end = self.nodes[end.as_str()].name.clone();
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
