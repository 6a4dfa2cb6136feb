//! Changes that are made on the picture, as changes to the experiment.

use cacsim_core::error::{Error, Result, ensure};
use cacsim_core::network::{Direction, Link, Over, Overlay, Position, Topology};
use cacsim_core::units::Rate;
use cacsim_studies::input::to_json;
use cacsim_studies::report::Canvas;
use serde::Deserialize;
use serde_json::{Value, json};

use super::form_edits::FormEdit;
use super::knobs::{Chosen, Grain, KnobKind, turn};
use super::selection::Selection;
use super::writing::{get, is_name, length, list, remove, slot, spell_out};

/// Nodes and hops go by their places in the topology, and points are those of the map.
#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Edit {
    /// Without a point, where there is most room.
    AddNode(Option<[f64; 2]>),
    Move(usize, [f64; 2]),
    Link([usize; 2]),
    Vp(Vec<usize>),
    RemoveNode(usize),
    RemoveHop(usize),
    Turn(KnobKind, String),
    Form(FormEdit),
}

/// What the page should choose or say after an edit.
#[derive(Default)]
pub struct Edited {
    pub hop: Option<usize>,
    pub policy: Option<usize>,
    pub remark: Option<String>,
}

struct Editor<'a> {
    selection: &'a Selection<'a>,
    topology: &'a Topology,
    canvas: &'a Canvas,
    experiment: &'a mut Value,
}

pub fn apply(
    edit: Edit,
    selection: &Selection,
    canvas: &Canvas,
    chosen: Chosen,
    experiment: &mut Value,
) -> Result<Edited> {
    let topology = &selection.scenario.topology;
    spell_out(experiment, topology)?;
    let (mut editor, mut edited) = (Editor { selection, topology, canvas, experiment }, Edited::default());
    match edit {
        Edit::AddNode(point) => editor.add_node(point.unwrap_or_else(|| canvas.emptiest())),
        Edit::Move(node, point) => {
            editor.name(node).map(|_| editor.place(node, point))?;
            let follows = |link: &Link| {
                [link.from, link.to].contains(&node) && link.length.is_none() && topology.length_km(link).is_some()
            };
            edited.remark = topology.links.iter().any(follows).then(|| {
                "this node lies on the globe, so its links' lengths have changed, and perhaps the order of paths; Undo puts it back".into()
            });
        }
        Edit::Link(ends) => edited.hop = editor.link(ends).map(|()| Some(topology.links.len()))?,
        Edit::Vp(route) => edited.hop = editor.lay(&route).map(|()| Some(topology.hops().count()))?,
        Edit::RemoveNode(node) => editor.remove_node(node)?,
        Edit::RemoveHop(hop) => editor.remove_hops(|own, _| own == hop),
        Edit::Turn(kind, value) => edited.remark = turn(selection, experiment, chosen, kind, &value)?,
        Edit::Form(edit) => edited.policy = edit.apply(selection, experiment)?,
    }
    Ok(edited)
}

impl<'a> Editor<'a> {
    fn name(&self, node: usize) -> Result<&'a str> {
        self.topology.nodes.get(node).map(|node| &*node.name).ok_or_else(|| Error::input("there is no such node"))
    }

    fn written(&mut self) -> &mut Value {
        slot(self.experiment, "topology")
    }

    /// Each with a position, so that none moves when the layout would choose anew.
    fn nodes(&mut self) -> &mut Vec<Value> {
        let (topology, canvas) = (self.topology, self.canvas);
        let nodes = list(self.written(), "nodes");
        nodes.resize(topology.nodes.len(), Value::Null);
        for ((entry, node), &place) in nodes.iter_mut().zip(&topology.nodes).zip(&canvas.places) {
            if !entry.is_object() {
                *entry = json!({"name": node.name});
            }
            if node.position.is_none() {
                put(entry, canvas.position(topology, place));
            }
        }
        nodes
    }

    fn place(&mut self, node: usize, point: [f64; 2]) {
        let position = self.canvas.position(self.topology, point);
        put(&mut self.nodes()[node], position);
    }

    fn add_node(&mut self, point: [f64; 2]) {
        let names = ('A'..='Z').map(String::from).chain((1..).map(|number| format!("N{number}")));
        let mut free =
            names.filter(|name| self.topology.nodes.iter().all(|node| !node.name.eq_ignore_ascii_case(name)));
        let mut entry = json!({"name": free.next()});
        put(&mut entry, self.canvas.position(self.topology, point));
        self.nodes().push(entry);
    }

    /// The new link is like the last one.
    fn link(&mut self, [from, to]: [usize; 2]) -> Result<()> {
        ensure(from != to, "a link joins two different nodes")?;
        let mut entry = json!({"from": self.name(from)?, "to": self.name(to)?});
        self.nodes();
        let links = list(self.written(), "links");
        for key in ["capacity", "buffer", "direction"] {
            if let Some(value) = links.last().and_then(|last| get(last, key)) {
                entry[key] = value.clone();
            }
        }
        links.push(entry);
        Ok(())
    }

    /// The new VP gets half of what is left along its route.
    fn lay(&mut self, route: &[usize]) -> Result<()> {
        let (topology, cell) = (self.topology, self.selection.scenario.cell);
        let names = route.iter().map(|&node| self.name(node)).collect::<Result<Vec<_>>>()?;
        let spare = Overlay::new(topology, Over::VirtualPaths, cell).map_err(|(_, why)| Error::input(why))?.spare;
        let widest = |(step, names): (&[usize], &[&str])| {
            let joins = |link: &Link| {
                [link.from, link.to] == step || link.direction != Direction::OneWay && [link.to, link.from] == step
            };
            let links = topology.links.iter().zip(&spare).filter(|(link, _)| joins(link));
            let widest = links.map(|(link, [forth, back])| (link, forth.min(*back))).max_by(|a, b| a.1.total_cmp(&b.1));
            widest.ok_or_else(|| {
                Error::input(format!("no link leads from {} to {}, and a VP runs along links", names[0], names[1]))
            })
        };
        let beneath = route.windows(2).zip(names.windows(2)).map(widest).collect::<Result<Vec<_>>>()?;
        let fullest = beneath.iter().min_by(|a, b| a.1.total_cmp(&b.1));
        let &(link, left) = fullest.ok_or_else(|| Error::input("a VP needs at least two nodes"))?;
        let grain = Grain::new(self.selection, link.capacity.unwrap_or(Rate::BitsPerSecond(0.0)), left);
        let steps = (left / grain.step + 1e-9).floor();
        ensure(
            steps >= 1.0,
            format_args!("link {} has no capacity left for a VP; widen it, or narrow another VP", link.name),
        )?;
        let mut entry = json!({"route": names, "capacity": grain.show((steps / 2.0).ceil() * grain.step)});
        let has_default = get(self.written(), "defaults").and_then(|defaults| get(defaults, "buffer")).is_some();
        if let Some(buffer) = link.buffer.filter(|_| !has_default) {
            entry["buffer"] = buffer.to_string().into();
        }
        let mut ways = [Direction::OneWay, Direction::Shared].into_iter();
        if let Some(way) = ways.find(|&way| beneath.iter().any(|(link, _)| link.direction == way)) {
            entry["direction"] = to_json(&way);
        }
        list(self.written(), "virtual_paths").push(entry);
        Ok(())
    }

    /// The VPs over a link go with it.
    fn remove_hops(&mut self, is_meant: impl Fn(usize, &Link) -> bool) {
        let topology = self.topology;
        let mut goes: Vec<bool> = topology.hops().enumerate().map(|(hop, link)| is_meant(hop, link)).collect();
        let overlay = Overlay::new(topology, Over::VirtualPaths, self.selection.scenario.cell);
        for channel in overlay.iter().flat_map(|overlay| &overlay.channels) {
            goes[channel.carrier.position(topology)] |= channel.beneath.iter().any(|&(link, _)| goes[link]);
        }
        // Nodes that only links named would go too.
        if goes[..topology.links.len()].contains(&true) {
            self.nodes();
        }
        let mut goes = goes.into_iter();
        for key in ["links", "virtual_paths"] {
            list(self.written(), key).retain(|_| goes.next() != Some(true));
        }
        if length(self.written(), "virtual_paths") == 0 {
            remove(self.written(), "virtual_paths");
        }
    }

    /// Its links and its traffic go with it.
    fn remove_node(&mut self, node: usize) -> Result<()> {
        let name = self.name(node)?;
        self.remove_hops(|_, link| link.from == node || link.to == node);
        self.nodes().remove(node);
        let spare = |holder: &mut Value, key: &str| {
            if length(holder, key) > 0 {
                list(holder, key).retain(|row| {
                    ["from", "to"].iter().all(|end| !get(row, end).is_some_and(|end| is_name(end, name)))
                });
            }
        };
        spare(self.written(), "demands");
        ["traffic", "calls"].iter().for_each(|key| spare(self.experiment, key));
        Ok(())
    }
}

fn put(node: &mut Value, position: Position) {
    let (new, old) = match position {
        Position::Earth { lon, lat } => ([("lon", lon), ("lat", lat)], ["x", "y"]),
        Position::Plane { x, y } => ([("x", x), ("y", y)], ["lon", "lat"]),
    };
    old.iter().for_each(|key| remove(node, key));
    new.into_iter().for_each(|(key, value)| *slot(node, key) = value.into());
}
