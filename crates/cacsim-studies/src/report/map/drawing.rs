//! Links, VPs and nodes, and their labels, as SVG.

use std::borrow::Cow;

use cacsim_core::network::{Direction, Link, Over, Topology};
use cacsim_core::units::CellSize;

use super::canvas::Canvas;
use super::capacities::Capacities;
use super::labels::{Label, Room};
use super::link_geometry::{Coordinates, Lanes, LinkGeometry, along, right};
use super::shading::Shading;
use crate::report::plot::Style;
use crate::report::plot::svg::{INK, Svg, escape, shorten, text_width};

/// More VPs than this have no colours of their own, and are summed up on their links.
pub const MOST_VPS: usize = 8;
/// Of so many, the few that turn most calls away are still drawn.
pub const WORST_VPS: usize = 4;
/// Past this, lines are thin, and only a few labels are written.
const MOST_NODES: usize = 60;
const MOST_LINKS: usize = 150;

#[derive(Clone, Copy, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum View {
    /// VPs run beside their links.
    #[default]
    Physical,
    /// The network as a call sees it: each VP is one hop.
    Logical,
}

pub struct Map<'a> {
    pub topology: &'a Topology,
    pub cell: CellSize,
    pub style: Style,
    pub canvas: &'a Canvas,
    /// The VPs to draw if they are too many. By default the shading picks them.
    pub worst_vps: Option<&'a [usize]>,
}

struct Drawing<'a> {
    map: &'a Map<'a>,
    shading: &'a Shading,
    view: View,
    capacities: Capacities<'a>,
    weight: f64,
    /// For each link, then each VP.
    hops: Vec<Drawn<'a>>,
}

struct Drawn<'a> {
    link: &'a Link,
    geometry: LinkGeometry,
    role: Role,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Link,
    /// A VP, with its own colour.
    Line(&'static str),
    /// One VP of many. In the physical view, it shows only when it is pointed at.
    Crowd,
}

/// The network that a policy sees, which under `over: links` has no VPs. Links keep their numbers.
pub fn as_used(topology: &Topology, over: Over) -> Cow<'_, Topology> {
    match over {
        Over::Links if !topology.virtual_paths.is_empty() => {
            Cow::Owned(Topology { virtual_paths: Vec::new(), ..topology.clone() })
        }
        _ => Cow::Borrowed(topology),
    }
}

impl Map<'_> {
    /// The physical view, and if there are VPs the logical one.
    pub fn views(&self, title: &str, shading: &Shading) -> Vec<String> {
        let count = 1 + usize::from(!self.topology.virtual_paths.is_empty());
        [View::Physical, View::Logical].into_iter().take(count).map(|view| self.svg(title, shading, view)).collect()
    }

    pub fn svg(&self, title: &str, shading: &Shading, view: View) -> String {
        let (drawing, mut svg, [width, height]) = (Drawing::new(self, shading, view), Svg::default(), self.canvas.size);
        if self.canvas.has_title {
            svg.text([16.0, 26.0], 16.0, r#"font-weight="bold" class="heading""#, &shorten(title, 18.0, width));
        }
        (0..drawing.hops.len()).for_each(|hop| drawing.draw_hop(&mut svg, hop));
        drawing.draw_nodes(&mut svg);
        drawing.draw_labels(&mut svg);
        drawing.draw_key(&mut svg);
        svg.finish(width, height, title, self.style.width)
    }
}

impl<'a> Drawing<'a> {
    fn new(map: &'a Map<'a>, shading: &'a Shading, view: View) -> Self {
        let Topology { nodes, links, virtual_paths: vps, .. } = map.topology;
        let weight = if nodes.len() > MOST_NODES { 0.45 } else { 1.0 };
        let mut lanes = Lanes::new(&map.canvas.places, weight);
        let link = |link: &'a Link| Drawn { link, geometry: lanes.direct(link.from, link.to, false), role: Role::Link };
        let mut hops: Vec<Drawn> = links.iter().map(link).collect();
        let mut lines: Vec<usize> = (0..vps.len()).collect();
        if vps.len() > MOST_VPS {
            let interest = |&vp: &usize| shading.interest(links.len() + vp);
            lines.retain(|vp| interest(vp) > 0.0);
            lines.sort_by(|a, b| interest(b).total_cmp(&interest(a)));
            lines.truncate(WORST_VPS);
            lines = map.worst_vps.map_or(lines, Vec::from);
        }
        let role = |vp| {
            lines.iter().position(|&own| own == vp).map_or(Role::Crowd, |place| Role::Line(map.style.colour(place)))
        };
        // Straight and short lines get the inner lanes, so that few cross.
        let mut order: Vec<usize> = (0..vps.len()).collect();
        order.sort_by_key(|&vp| (role(vp) == Role::Crowd, lanes.bend(&vps[vp].route).abs() > 0.3, vps[vp].route.len()));
        let draw = |vp: usize| {
            let (link, role) = (&vps[vp].hop, role(vp));
            let geometry = match view {
                View::Physical => lanes.alongside(&vps[vp].route, role != Role::Crowd),
                View::Logical => lanes.direct(link.from, link.to, nodes.len() <= MOST_NODES),
            };
            (vp, Drawn { link, geometry, role })
        };
        let mut drawn: Vec<(usize, Drawn)> = order.into_iter().map(draw).collect();
        drawn.sort_by_key(|&(vp, _)| vp);
        hops.extend(drawn.into_iter().map(|(_, drawn)| drawn));
        Self { map, shading, view, capacities: Capacities::new(map.topology, map.cell), weight, hops }
    }

    fn is_shown(&self, hop: usize) -> bool {
        match (self.hops[hop].role, self.view) {
            (Role::Crowd, View::Physical) => false,
            (Role::Link, View::Logical) => !self.capacities.is_used_up(hop),
            _ => true,
        }
    }

    fn draw_hop(&self, svg: &mut Svg, hop: usize) {
        let (Drawn { link, geometry, role }, weight) = (&self.hops[hop], self.weight);
        let (shade, path) = (self.shading.colour(hop, self.map.style), &geometry.path);
        let class = if *role == Role::Link { "link" } else { "vp" };
        let hiding = if self.is_shown(hop) { "" } else { r#" visibility="hidden""# };
        let (name, tip) = (escape(&link.name), escape(&self.capacities.tip(hop, link)));
        write!(
            svg,
            r#"<g data-hop="{hop}" data-name="{name}" class="{class}" fill="none"{hiding}><title>{tip}</title>"#
        );
        let shaded = |plain: &str| shade.clone().unwrap_or(plain.into());
        let (colour, width, paint) = match role {
            Role::Link => (shaded("#999"), 5.5, r#" data-paint="stroke""#),
            Role::Line(colour) => (colour.to_string(), 4.5, ""),
            Role::Crowd if self.view == View::Logical => (shaded("#8fbcdb"), 1.6, r#" data-paint="stroke""#),
            Role::Crowd => (INK.into(), 4.5, ""),
        };
        write!(svg, r#"<path class="line" d="{path}" stroke="{colour}" stroke-width="{:.1}"{paint}/>"#, width * weight);
        if link.direction == Direction::OneWay {
            let (point, way) = geometry.at(0.62);
            let [a, b, c] = [(9.0, 0.0), (-5.0, 7.0), (-5.0, -7.0)]
                .map(|(ahead, aside)| along(along(point, way, ahead * weight), right(way), aside * weight))
                .map(|[x, y]| format!("{x:.1} {y:.1}"));
            write!(svg, r#"<path d="M{a}L{b}L{c}z" fill="{colour}"{}/>"#, paint.replace("stroke", "fill"));
        }
        // A VP's ends are rings, tied to their nodes. The shading fills them.
        let has_ends = paint.is_empty();
        for (node, share) in [(link.from, 0.0), (link.to, 1.0)].into_iter().filter(|_| has_ends) {
            let [x, y] = self.end(geometry, share);
            svg.line(
                [x, y],
                self.map.canvas.places[node],
                &format!(r#"stroke="{colour}" stroke-width="{:.1}""#, 1.6 * weight),
            );
            let (radius, ring, fill) = (5.2 * weight, 2.4 * weight, shaded("#fff"));
            write!(
                svg,
                r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="{fill}" stroke="{colour}" stroke-width="{ring:.1}" data-paint="fill"/>"#
            );
        }
        write!(svg, "</g>");
    }

    /// Where a VP's ring goes, at its start or its end. A line that runs into its node has it a little short of that.
    fn end(&self, geometry: &LinkGeometry, share: f64) -> Coordinates {
        let inset = if self.view == View::Logical { (26.0 * self.weight / geometry.length()).min(0.3) } else { 1e-9 };
        geometry.at(share.clamp(inset, 1.0 - inset)).0
    }

    fn draw_nodes(&self, svg: &mut Svg) {
        for (index, ([x, y], node)) in self.map.canvas.places.iter().zip(&self.map.topology.nodes).enumerate() {
            let (radius, ring, name) = (8.0 * self.weight, 2.2 * self.weight, escape(&node.name));
            write!(
                svg,
                r##"<circle data-node="{index}" cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="#fff" stroke="{INK}" stroke-width="{ring:.1}"><title>{name}</title></circle>"##
            );
        }
    }

    fn draw_labels(&self, svg: &mut Svg) {
        let (Map { topology, canvas, .. }, is_small) = (self.map, self.weight == 1.0);
        let has_detail = is_small && topology.links.len() <= MOST_LINKS;
        let lines =
            (0..self.hops.len()).filter(|&hop| has_detail && self.is_shown(hop) && self.hops[hop].role != Role::Crowd);
        let mut room = Room {
            corners: canvas.corners,
            boxes: canvas.places.iter().filter(|_| is_small).map(|&place| (place, [8.0; 2])).collect(),
            lines: lines.flat_map(|hop| self.hops[hop].geometry.stretches()).collect(),
            air: if is_small { 1.0 } else { 16.0 },
        };
        // Nodes matter as much as their most telling hop, and after that by their number of hops.
        let mut interest = vec![(0.0, 0); topology.nodes.len()];
        for (hop, Drawn { link, .. }) in self.hops.iter().enumerate() {
            for node in [link.from, link.to] {
                interest[node] = (self.shading.interest(hop).max(interest[node].0), interest[node].1 + 1);
            }
        }
        let mut nodes: Vec<usize> = (0..interest.len()).collect();
        nodes.sort_by(|&a, &b| interest[b].0.total_cmp(&interest[a].0).then(interest[b].1.cmp(&interest[a].1)));
        for node in nodes {
            let label = Label::new(&[&topology.nodes[node].name], if is_small { 14.0 } else { 10.0 });
            if let Some(label) = room.beside_node(label, canvas.places[node], 8.0 * self.weight) {
                label.tie(svg, 8.0 * self.weight, 16.0);
                label.write(svg, r#"pointer-events="none""#, true);
            }
        }
        let mut hops: Vec<usize> = (0..self.hops.len()).collect();
        let rank = |&hop: &usize| match self.hops[hop].role {
            Role::Line(_) => 0,
            Role::Link => 2 - u8::from(self.shading.change(hop).is_some() || self.capacities.vps_over(hop) > 0),
            Role::Crowd => 3,
        };
        hops.sort_by(|a, b| {
            rank(a).cmp(&rank(b)).then(self.shading.interest(*b).total_cmp(&self.shading.interest(*a)))
        });
        let is_said_once = self.capacities.common().is_some();
        // So many amounts would hide the map, and a table has them.
        let has_many_changes = hops.iter().filter(|&&hop| self.shading.change(hop).is_some()).count() > 30;
        for hop in hops {
            match self.hops[hop].role {
                Role::Link if has_many_changes => {}
                Role::Link if self.shading.change(hop).is_none() && !(has_detail && self.is_shown(hop)) => {}
                Role::Link => self.label_link(svg, &mut room, hop, is_said_once),
                _ => self.label_vp(svg, &mut room, hop),
            }
        }
    }

    fn label_link(&self, svg: &mut Svg, room: &mut Room, hop: usize, is_said_once: bool) {
        let Drawn { link, geometry, .. } = &self.hops[hop];
        let (heading, division, change) =
            (self.capacities.heading(link), self.capacities.division(hop), self.shading.change(hop));
        let has_few_links = self.map.topology.links.len() <= 12;
        let lines = match (change, &division) {
            (Some(change), _) => vec![change.into()],
            (_, Some(_)) if self.view == View::Logical => vec![format!("{} left", self.capacities.left(hop))],
            (_, Some(_)) if !has_few_links && is_said_once => vec![self.capacities.brief_division(hop)],
            (_, Some(division)) => vec![heading, division.clone()],
            _ if is_said_once || heading.is_empty() => return,
            _ => vec![heading],
        };
        let label =
            Label::new(&lines.iter().map(String::as_str).collect::<Vec<_>>(), if has_few_links { 12.0 } else { 11.0 });
        if let Some(label) = room.beside_course(label, geometry, change.is_some()) {
            write!(svg, r##"<g data-of="{hop}" fill="#444">"##);
            label.tie(svg, 0.0, if has_few_links { 15.0 } else { 0.0 });
            label.write(svg, "", true);
            write!(svg, "</g>");
        }
    }

    /// A badge in the VP's colour, tied to its line.
    fn label_vp(&self, svg: &mut Svg, room: &mut Room, hop: usize) {
        let Drawn { link, geometry, role } = &self.hops[hop];
        let text = format!("{}: {}", shorten(&link.name, 12.0, 170.0), self.capacities.whole(link));
        let label = Label::whole(vec![text], 12.0).padded();
        let (placed, colour, hiding) = match *role {
            Role::Line(colour) => (room.beside_course(label, geometry, true), colour, ""),
            _ => (Some(room.over_all(label, geometry)), INK, r#" visibility="hidden""#),
        };
        let Some(label) = placed else { return };
        let ([x, y], [across, up]) = (label.centre, label.half);
        write!(svg, r#"<g data-of="{hop}"{hiding}>"#);
        svg.line(label.anchor, label.centre, &format!(r#"stroke="{colour}" stroke-width="1.6""#));
        write!(
            svg,
            r##"<rect x="{:.1}" y="{:.1}" width="{:.1}" height="{:.1}" rx="{up:.1}" fill="#fff" stroke="{colour}" stroke-width="2.4"/>"##,
            x - across,
            y - up,
            2.0 * across,
            2.0 * up
        );
        label.write(svg, "", false);
        write!(svg, "</g>");
    }

    fn draw_key(&self, svg: &mut Svg) {
        let ([width, height], vps) = (self.map.canvas.size, self.map.topology.virtual_paths.len());
        let taken = self.shading.draw_key(svg, height - 24.0, self.map.style);
        let drawn = self.hops.iter().filter(|hop| matches!(hop.role, Role::Line(_))).count();
        let of_vps = match self.view {
            _ if vps == 0 => None,
            View::Logical => Some("Each VP is one hop, and so is what is left of a link".into()),
            View::Physical if vps == drawn => Some("A VP runs from ring to ring".into()),
            View::Physical if drawn == 0 => Some(format!("{vps} VPs, counted on their links, with anything left")),
            View::Physical => Some(format!("Of {vps} VPs, the {drawn} that refuse most are drawn")),
        };
        let notes = [self.capacities.common().map(|capacity| format!("Every link has {capacity}")), of_vps];
        for (row, note) in (0..).zip(notes.iter().flatten()) {
            let size = (12.0 * (width - taken - 12.0) / text_width(note, 12.0)).clamp(7.0, 12.0).floor();
            svg.text([width - 10.0, height - 7.0 - 15.0 * f64::from(row)], size, r#"text-anchor="end""#, note);
        }
    }
}
