//! A drawing of the network, with each VP beside the links that it uses.

mod layout;

use rustc_hash::FxHashMap;

use super::plot::Style;
use super::plot::svg::{INK, Svg, escape, shorten, text_width};
use crate::input::Medium;
use crate::network::{Direction, Topology};

const WIDTH: f64 = 760.0;
const MOST_HEIGHT: f64 = 460.0;
const MARGIN: f64 = 56.0;

/// Viridis, reversed: from idle to full in tenths. It darkens steadily, and so survives grey print.
pub const LOAD_COLOURS: [&str; 10] =
    ["#e8d521", "#b5de2b", "#6ece58", "#35b779", "#1f9e89", "#26828e", "#31688e", "#3e4989", "#482878", "#440154"];

/// The shares of tries turned away at which each further colour starts.
const REFUSALS: [f64; 9] = [1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.2, 0.4];

#[derive(Clone, serde::Deserialize, serde::Serialize)]
pub enum Shading {
    Plain,
    /// For each link and VP that is tried, the share of tries that it turns away.
    Refusals(Vec<Option<f64>>),
    /// For each link, how a plan changes it, or nothing.
    Changes(Vec<String>),
    /// The replay's script does the colouring.
    Utilisation,
}

/// A share's place in [`LOAD_COLOURS`].
pub fn refusal_level(share: f64) -> usize {
    REFUSALS.partition_point(|&start| start <= share)
}

pub struct Map<'a> {
    topology: &'a Topology,
    style: Style,
    width: f64,
    places: Vec<[f64; 2]>,
    height: f64,
}

impl<'a> Map<'a> {
    pub fn new(topology: &'a Topology, style: Style) -> Self {
        let (width, heading) =
            (style.canvas().unwrap_or(WIDTH), if style.medium == Medium::Paper { -26.0 } else { 14.0 });
        let mut places = layout::places(topology);
        let span = |axis: usize| {
            places.iter().fold([f64::MAX, f64::MIN], |[low, high], place| [low.min(place[axis]), high.max(place[axis])])
        };
        let ([left, right], [top, bottom]) = (span(0), span(1));
        let scale = ((width - 2.0 * MARGIN) / (right - left).max(1e-9))
            .min(MOST_HEIGHT * width / WIDTH / (bottom - top).max(1e-9));
        for [x, y] in &mut places {
            (*x, *y) = (width / 2.0 + scale * (*x - (left + right) / 2.0), MARGIN + heading + scale * (*y - top));
        }
        Self { topology, style, width, places, height: scale * (bottom - top).max(0.0) + 2.0 * MARGIN + heading + 20.0 }
    }

    fn shade(&self, level: usize) -> String {
        if self.style.is_grey {
            format!("#{0:02x}{0:02x}{0:02x}", 207 - 23 * level)
        } else {
            LOAD_COLOURS[level].into()
        }
    }

    pub fn svg(&self, title: &str, shading: &Shading) -> String {
        let (mut svg, topology) = (Svg::default(), self.topology);
        if self.style.medium != Medium::Paper {
            svg.text([16.0, 26.0], 16.0, r#"font-weight="bold""#, &shorten(title, 18.0, self.width));
        }
        let weight = if topology.nodes.len() > 60 { 0.45 } else { 1.0 };
        let (mut lanes, mut flags) = (FxHashMap::default(), Vec::new());
        for (index, hop) in topology.hops().enumerate() {
            let vp = index.checked_sub(topology.links.len()).map(|vp| &topology.virtual_paths[vp]);
            let (path, flag) = self.course(vp.map_or(&[hop.from, hop.to], |vp| &vp.route[..]), &mut lanes, weight);
            let colour = match shading {
                Shading::Refusals(shares) if let Some(&Some(share)) = shares.get(index) => {
                    self.shade(refusal_level(share))
                }
                Shading::Changes(changes) if changes.get(index).is_some_and(|change| !change.is_empty()) => {
                    self.style.colour(usize::from(!self.style.is_grey)).into()
                }
                Shading::Plain => vp.map_or("#888", |_| self.style.colour(index - topology.links.len())).into(),
                _ => if self.style.is_grey { "#eee" } else { "#ccc" }.into(),
            };
            let (width, dashes) = if vp.is_some() { (3.0 * weight, "7 3") } else { (4.5 * weight, "none") };
            let capacity = hop.capacity.map_or(String::new(), |rate| format!(", {rate}"));
            let tip = escape(&format!(
                "{}{capacity}{}",
                hop.name,
                if hop.direction == Direction::OneWay { ", one-way" } else { "" }
            ));
            write!(
                svg,
                r#"<path data-hop="{index}" d="{path}" fill="none" stroke="{colour}" stroke-width="{width:.1}" stroke-dasharray="{dashes}"><title>{tip}</title></path>"#
            );
            let label = match shading {
                Shading::Changes(changes) => changes.get(index),
                _ => vp.map(|_| &hop.name),
            };
            flags.extend(label.filter(|label| !label.is_empty()).map(|label| (flag, label.as_str())));
        }
        for (index, ([x, y], node)) in self.places.iter().zip(&topology.nodes).enumerate() {
            let (radius, name) = (6.5 * weight, escape(&node.name));
            write!(
                svg,
                r##"<circle data-node="{index}" cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="#fff" stroke="{INK}" stroke-width="{:.1}"><title>{name}</title></circle>"##,
                2.0 * weight
            );
        }
        self.draw_names(&mut svg, &flags);
        self.draw_key(&mut svg, shading);
        svg.finish(self.width, self.height, title, self.style.width)
    }

    /// The path along some nodes, bowed to the next free lane between each two, and a place for its name.
    fn course(&self, route: &[usize], lanes: &mut FxHashMap<(usize, usize), u32>, weight: f64) -> (String, [f64; 2]) {
        let mut flag = self.places[route[0]];
        let mut path = format!("M{:.1} {:.1}", flag[0], flag[1]);
        for (index, step) in route.windows(2).enumerate() {
            let ends = (step[0].min(step[1]), step[0].max(step[1]));
            let lane = *lanes.entry(ends).and_modify(|lane| *lane += 1).or_default();
            let ([x, y], [x2, y2], end) = (self.places[ends.0], self.places[ends.1], self.places[step[1]]);
            let length = (x2 - x).hypot(y2 - y).max(1e-9);
            let side = if lane.is_multiple_of(2) { 1.0 } else { -1.0 };
            let bow = side * f64::from(lane.div_ceil(2).min(6)) * (0.16 * length).clamp(12.0, 40.0) * weight / length;
            let bowed = |part: f64| [(x + x2) / 2.0 - part * bow * (y2 - y), (y + y2) / 2.0 + part * bow * (x2 - x)];
            path += &format!("Q{:.1} {:.1} {:.1} {:.1}", bowed(1.0)[0], bowed(1.0)[1], end[0], end[1]);
            if index == (route.len() - 2) / 2 {
                flag = bowed(0.5);
            }
        }
        (path, flag)
    }

    /// A name that would cover another is left to the tooltip.
    fn draw_names(&self, svg: &mut Svg, flags: &[([f64; 2], &str)]) {
        let is_small = self.places.len() <= 60;
        // A name goes on the side away from a close neighbour, so that it is not taken for that one's.
        let is_overhung = |[x, y]: [f64; 2]| {
            self.places.iter().any(|other| (other[0] - x).abs() < 20.0 && (1.0..32.0).contains(&(y - other[1])))
        };
        let rises = |place| if is_small && is_overhung(place) { &[1.7, -1.0][..] } else { &[-1.0, 1.7] };
        let nodes = self
            .places
            .iter()
            .zip(&self.topology.nodes)
            .map(|(&place, node)| (place, node.name.as_str(), if is_small { 13.0 } else { 9.0 }, rises(place)));
        let mut taken: Vec<[f64; 3]> =
            self.places.iter().filter(|_| is_small).map(|&[x, y]| [x, y + 5.0, 5.0]).collect();
        for ([x, y], name, size, rises) in
            nodes.chain(flags.iter().map(|&(place, name)| (place, name, 11.0, &[-0.6, 1.4, 0.35][..])))
        {
            let name = shorten(name, size, 150.0);
            let half = text_width(&name, size) / 2.0 + if is_small { 0.0 } else { 22.0 };
            let x = x.clamp(half, self.width - half);
            let is_free = |y: &f64| {
                taken.iter().all(|other| {
                    (other[0] - x).abs() > other[2] + half || (other[1] - y).abs() > if is_small { 12.0 } else { 30.0 }
                })
            };
            if let Some(y) = rises.iter().map(|rise| y + rise * size).find(is_free) {
                // The halo is a text of its own, since SVG 1.1 paints a stroke over its fill.
                for paint in
                    [r##"fill="#fff" stroke="#fff" stroke-width="3" stroke-linejoin="round" aria-hidden="true""##, ""]
                {
                    let name = escape(&name);
                    write!(
                        svg,
                        r#"<text x="{x:.1}" y="{y:.1}" font-size="{size}" text-anchor="middle" {paint} pointer-events="none">{name}</text>"#
                    );
                }
                taken.push([x, y, half]);
            }
        }
    }

    fn draw_key(&self, svg: &mut Svg, shading: &Shading) {
        let y = self.height - 24.0;
        let key: Option<(&str, &[(u8, &str)])> = match shading {
            Shading::Plain | Shading::Changes(_) => None,
            Shading::Refusals(_) => Some((
                "Tries turned away, worse direction",
                &[(0, "0"), (3, "0.1%"), (5, "1%"), (7, "10%"), (9, "40%")],
            )),
            Shading::Utilisation => Some(("Utilisation, busier direction", &[(0, "0"), (5, "50%"), (10, "100%")])),
        };
        if let Some((label, marks)) = key {
            let at = |level: u8| 16.0 + 21.0 * f64::from(level);
            svg.text([16.0, y - 10.0], 12.0, "", label);
            for level in 0..10 {
                svg.line(
                    [at(level), y],
                    [at(level + 1), y],
                    &format!(r#"stroke="{}" stroke-width="9""#, self.shade(level.into())),
                );
            }
            marks
                .iter()
                .for_each(|&(level, text)| svg.text([at(level), y + 17.0], 12.0, r#"text-anchor="middle""#, text));
        }
        if !self.topology.virtual_paths.is_empty() {
            svg.line(
                [self.width - 140.0, y],
                [self.width - 102.0, y],
                r##"stroke="#555" stroke-width="3" stroke-dasharray="7 3""##,
            );
            svg.text([self.width - 94.0, y + 4.0], 12.0, "", "virtual path");
        }
    }
}
