//! The network as calls see it: a channel for each buffer, after the VPs have taken their capacity.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashMap;

use super::{Direction, Link, Topology};
use crate::ids::ChannelId;
use crate::units::{CellSize, RATE_TOLERANCE, Rate, fits, show};

/// What a policy's calls may travel on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize, serde::Serialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Over {
    /// VPs, and what they leave of the links.
    #[default]
    All,
    /// VPs alone.
    VirtualPaths,
    /// Links alone, at their full capacity.
    Links,
}

/// The link or VP that a channel belongs to, by its place in the topology.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Carrier {
    Link(usize),
    VirtualPath(usize),
}

impl Carrier {
    pub fn hop(self, topology: &Topology) -> &Link {
        match self {
            Self::Link(link) => &topology.links[link],
            Self::VirtualPath(vp) => &topology.virtual_paths[vp].hop,
        }
    }

    /// Its place in [`Topology::hops`].
    pub fn position(self, topology: &Topology) -> usize {
        match self {
            Self::Link(link) => link,
            Self::VirtualPath(vp) => topology.links.len() + vp,
        }
    }
}

impl Topology {
    /// Whether calls of a class may use a link or VP.
    pub fn is_open(&self, carrier: Carrier, class: &str) -> bool {
        let Carrier::VirtualPath(vp) = carrier else { return true };
        self.virtual_paths[vp].classes.as_ref().is_none_or(|open| open.iter().any(|name| name == class))
    }
}

/// One buffer and the capacity that drains it: a direction of a link or VP, or both directions of a shared one.
#[derive(Clone, Debug)]
pub struct Channel {
    pub carrier: Carrier,
    pub from: usize,
    pub to: usize,
    pub shared: bool,
    /// In cells a second.
    pub capacity: f64,
    /// In cells.
    pub buffer: f64,
    pub length_km: f64,
    /// In seconds, without any wait in the buffer.
    pub delay: f64,
    /// The channel that carries the other half of a bidirectional call.
    pub reverse: Option<ChannelId>,
    /// For a VP, the (link, is it the link's backward direction) that it takes capacity from, once for each taking.
    pub beneath: Vec<(usize, bool)>,
}

impl Channel {
    /// Whether the channel fails with `link`.
    pub fn rests_on(&self, link: usize) -> bool {
        self.carrier == Carrier::Link(link) || self.beneath.iter().any(|&(under, _)| under == link)
    }

    /// The (link, is it the link's backward direction) whose capacity it has, once for each taking.
    pub fn pools(&self, topology: &Topology) -> Vec<(usize, bool)> {
        match self.carrier {
            Carrier::Link(link) => vec![(link, self.from != topology.links[link].from)],
            Carrier::VirtualPath(_) => self.beneath.clone(),
        }
    }

    pub fn far_end(&self, node: usize) -> usize {
        if node == self.from { self.to } else { self.from }
    }
}

/// The channels, VPs first and then in the order of the file, which is the order that breaks ties between paths.
#[derive(Clone, Debug)]
pub struct Overlay {
    pub nodes: usize,
    pub channels: Vec<Channel>,
    /// What the VPs leave of each link, forward and backward. A shared link has only the first.
    pub spare: Vec<[f64; 2]>,
}

impl Overlay {
    /// Fails with the VP that does not fit, and why. A link of unknown capacity has none.
    pub fn new(topology: &Topology, over: Over, cell: CellSize) -> Result<Self, (usize, String)> {
        let mut pools = Pools::new(topology, cell);
        let mut channels = Vec::new();
        for (index, vp) in topology.virtual_paths.iter().enumerate().filter(|_| over != Over::Links) {
            let mut own = channels_of(&vp.hop, Carrier::VirtualPath(index), cell);
            let last = own.len() - 1;
            for step in vp.route.windows(2) {
                let mut take = |from, to| pools.take(&vp.hop, from, to).map_err(|why| (index, why));
                let (link, backward) = take(step[0], step[1])?;
                own[0].beneath.push((link, backward));
                let one_pool =
                    vp.hop.direction == Direction::Shared && topology.links[link].direction == Direction::Shared;
                if vp.hop.direction != Direction::OneWay && !one_pool {
                    own[last].beneath.push(take(step[1], step[0])?);
                }
                let length = topology.length_km(&topology.links[link]).unwrap_or(0.0);
                let delay = |link: usize| topology.delay(&topology.links[link]).unwrap_or(0.0);
                own.iter_mut().for_each(|channel| channel.length_km += length);
                own[0].delay += delay(link);
                if let [_, back] = &mut own[..] {
                    back.delay += back.beneath.last().map_or(0.0, |&(link, _)| delay(link));
                }
            }
            channels.extend(own);
        }
        for (index, link) in topology.links.iter().enumerate().filter(|_| over != Over::VirtualPaths) {
            for (mut channel, left) in channels_of(link, Carrier::Link(index), cell).into_iter().zip(pools.left[index])
            {
                if left > channel.capacity * RATE_TOLERANCE {
                    channel.capacity = left;
                    channel.length_km = topology.length_km(link).unwrap_or(0.0);
                    channel.delay = topology.delay(link).unwrap_or(0.0);
                    channels.push(channel);
                }
            }
        }
        pair_reverses(topology, &mut channels);
        Ok(Self { nodes: topology.nodes.len(), channels, spare: pools.left })
    }

    /// For each node, the others that some path leads to.
    pub fn reachable(&self) -> impl Iterator<Item = Vec<usize>> {
        let graph = super::graph::Graph::new(self, Default::default(), |_| true);
        (0..self.nodes).map(move |from| graph.reachable(from))
    }
}

fn channels_of(hop: &Link, carrier: Carrier, cell: CellSize) -> Vec<Channel> {
    let capacity = hop.capacity.map_or(0.0, |rate| rate.cells_per_second(cell));
    let channel = |from, to| Channel {
        carrier,
        from,
        to,
        shared: hop.direction == Direction::Shared,
        capacity,
        buffer: hop.buffer.map_or(0.0, |size| size.cells(capacity, cell)),
        length_km: 0.0,
        delay: 0.0,
        reverse: None,
        beneath: Vec::new(),
    };
    let back = (hop.direction == Direction::Duplex).then(|| channel(hop.to, hop.from));
    std::iter::once(channel(hop.from, hop.to)).chain(back).collect()
}

/// A duplex hop is its own way back. One-way hops pair off with opposite ones of their kind, in order, and first
/// with those that are open to the same classes.
fn pair_reverses(topology: &Topology, channels: &mut [Channel]) {
    for minds_classes in [true, false] {
        let mut waiting = FxHashMap::<_, VecDeque<usize>>::default();
        for index in 0..channels.len() {
            let Channel { carrier, from, to, shared, reverse: None, .. } = channels[index] else { continue };
            let own = (carrier.hop(topology).direction == Direction::Duplex).then_some(carrier.position(topology));
            let classes = match carrier {
                Carrier::Link(_) => None,
                Carrier::VirtualPath(vp) => Some(BTreeSet::from_iter(
                    topology.virtual_paths[vp].classes.iter().flatten().filter(|_| minds_classes),
                )),
            };
            let kind = (own, classes);
            match if shared { Some(index) } else { waiting.entry((kind.clone(), to, from)).or_default().pop_front() } {
                Some(other) => {
                    (channels[index].reverse, channels[other].reverse) =
                        (Some(ChannelId::new(other)), Some(ChannelId::new(index)))
                }
                None => waiting.entry((kind, from, to)).or_default().push_back(index),
            }
        }
    }
}

/// The capacity not yet given to VPs, in each direction of each link.
struct Pools<'a> {
    topology: &'a Topology,
    cell: CellSize,
    left: Vec<[f64; 2]>,
    between: FxHashMap<(usize, usize), Vec<(usize, bool)>>,
}

impl<'a> Pools<'a> {
    fn new(topology: &'a Topology, cell: CellSize) -> Self {
        let mut between = FxHashMap::<_, Vec<_>>::default();
        for (index, link) in topology.links.iter().enumerate() {
            between.entry((link.from, link.to)).or_default().push((index, false));
            if link.direction != Direction::OneWay {
                between.entry((link.to, link.from)).or_default().push((index, link.direction == Direction::Duplex));
            }
        }
        let left =
            topology.links.iter().map(|link| [link.capacity.map_or(0.0, |c| c.cells_per_second(cell)); 2]).collect();
        Self { topology, cell, left, between }
    }

    /// Takes the VP's capacity from the first link between the two nodes that still has it.
    fn take(&mut self, vp: &Link, from: usize, to: usize) -> Result<(usize, bool), String> {
        let wanted = vp.capacity.unwrap_or(Rate::CellsPerSecond(0.0));
        let cells = wanted.cells_per_second(self.cell);
        let (name, a, b) = (&vp.name, &self.topology.nodes[from].name, &self.topology.nodes[to].name);
        let pools = self.between.get(&(from, to)).ok_or_else(|| {
            format!("virtual path `{name}` needs a link from {a} to {b}, and there is none in that direction; a VP is duplex unless it gives its own `direction`")
        })?;
        let left = |&(link, backward): &(usize, bool)| self.left[link][usize::from(backward)];
        let Some(&(link, backward)) = pools.iter().find(|pool| fits(cells, left(pool))) else {
            let most = show::brief(pools.iter().map(left).fold(0.0, f64::max) * self.cell.bits / 1e6);
            return Err(format!(
                "virtual path `{name}` takes {wanted}, but the capacity left from {a} to {b} is only {most} Mb/s"
            ));
        };
        self.left[link][usize::from(backward)] -= cells;
        Ok((link, backward))
    }
}
