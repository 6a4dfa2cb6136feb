//! What a map says of each link's and VP's capacity.

use cacsim_core::network::{Direction, Link, Over, Overlay, Topology};
use cacsim_core::units::show::{RateUnit, counted};
use cacsim_core::units::{CellSize, RATE_TOLERANCE, Rate};
use rustc_hash::FxHashSet;

pub struct Capacities<'a> {
    topology: &'a Topology,
    cell: CellSize,
    /// For each link: the VPs over it, and what they leave of its fuller direction, in cells a second.
    shares: Vec<(usize, f64)>,
}

impl<'a> Capacities<'a> {
    pub fn new(topology: &'a Topology, cell: CellSize) -> Self {
        let mut shares = vec![(0, 0.0); topology.links.len()];
        if let Ok(overlay) = Overlay::new(topology, Over::VirtualPaths, cell) {
            let crossings = overlay.channels.iter().flat_map(|channel| {
                channel.beneath.iter().map(|&(link, _)| (link, channel.carrier.position(topology)))
            });
            FxHashSet::from_iter(crossings).into_iter().for_each(|(link, _)| shares[link].0 += 1);
            shares.iter_mut().zip(overlay.spare).for_each(|(share, [forth, back])| share.1 = forth.min(back).max(0.0));
        }
        Self { topology, cell, shares }
    }

    pub fn whole(&self, hop: &Link) -> String {
        let show = |rate: Rate| RateUnit::suiting(rate, self.cell).show(rate.cells_per_second(self.cell));
        hop.capacity.map(show).unwrap_or_default()
    }

    pub fn vps_over(&self, link: usize) -> usize {
        self.shares[link].0
    }

    /// What a link's VPs take and leave, if it has any.
    pub fn division(&self, link: usize) -> Option<String> {
        let ((vps @ 1.., left), Some(whole)) = (self.shares[link], self.topology.links[link].capacity) else {
            return None;
        };
        let (unit, verb) = (RateUnit::suiting(whole, self.cell), if vps == 1 { "takes" } else { "take" });
        let taken = unit.number(whole.cells_per_second(self.cell) - left);
        Some(format!("{} {verb} {taken}, {} left", counted(vps, "VP"), unit.number(left)))
    }

    /// The same where there is little room.
    pub fn brief_division(&self, link: usize) -> String {
        let left = if self.is_used_up(link) { String::new() } else { format!(", {} left", self.left(link)) };
        counted(self.shares[link].0, "VP") + &left
    }

    /// What a link's VPs leave, with its unit.
    pub fn left(&self, link: usize) -> String {
        let (left, whole) = (self.shares[link].1, self.topology.links[link].capacity);
        whole.map(|whole| RateUnit::suiting(whole, self.cell).resized(left, self.cell).show(left)).unwrap_or_default()
    }

    pub fn is_used_up(&self, link: usize) -> bool {
        let whole = self.topology.links[link].capacity.map_or(0.0, |rate| rate.cells_per_second(self.cell));
        self.shares[link].0 > 0 && self.shares[link].1 <= RATE_TOLERANCE * whole
    }

    /// A link's name, unless that is only its ends, and its capacity.
    pub fn heading(&self, link: &Link) -> String {
        let ends = format!("{}-{}", self.topology.nodes[link.from].name, self.topology.nodes[link.to].name);
        if link.name == ends { self.whole(link) } else { format!("{} {}", link.name, self.whole(link)).trim().into() }
    }

    /// The capacity that all links have, if they are too many to say it of each.
    pub fn common(&self) -> Option<String> {
        let links = &self.topology.links;
        let first = links.first().filter(|first| links.len() > 8 && first.capacity.is_some())?;
        links.iter().all(|link| link.capacity == first.capacity).then(|| self.whole(first))
    }

    /// All that there is to say of a hop.
    pub fn tip(&self, index: usize, hop: &Link) -> String {
        let route = index.checked_sub(self.shares.len()).map(|vp| {
            let names = self.topology.virtual_paths[vp].route.iter().map(|&node| &*self.topology.nodes[node].name);
            names.collect::<Vec<_>>().join(" – ")
        });
        let way = (hop.direction == Direction::OneWay).then(|| "one-way".into());
        let parts = [Some(hop.name.clone()), Some(self.whole(hop)), way, route.or_else(|| self.division(index))];
        parts.into_iter().flatten().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
    }
}
