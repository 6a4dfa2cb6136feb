//! A drawing of the network, with each VP beside the links that it uses.

mod layout;

use rustc_hash::FxHashMap;

use super::plot::svg::{INK, Svg, escape, shorten, text_width};
use crate::network::{Direction, Topology};

const WIDTH: f64 = 760.0;
const MOST_HEIGHT: f64 = 460.0;
const MARGIN: f64 = 56.0;

/// Viridis, reversed: from idle to full in tenths. It darkens steadily, and so survives grey print.
pub const LOAD_COLOURS: [&str; 10] =
    ["#e8d521", "#b5de2b", "#6ece58", "#35b779", "#1f9e89", "#26828e", "#31688e", "#3e4989", "#482878", "#440154"];

pub struct Map<'a> {
    topology: &'a Topology,
    places: Vec<[f64; 2]>,
    height: f64,
}

impl<'a> Map<'a> {
    pub fn new(topology: &'a Topology) -> Self {
        let mut places = layout::places(topology);
        let span = |axis: usize| {
            places.iter().fold([f64::MAX, f64::MIN], |[low, high], place| [low.min(place[axis]), high.max(place[axis])])
        };
        let ([left, right], [top, bottom]) = (span(0), span(1));
        let scale = ((WIDTH - 2.0 * MARGIN) / (right - left).max(1e-9)).min(MOST_HEIGHT / (bottom - top).max(1e-9));
        for [x, y] in &mut places {
            (*x, *y) = (WIDTH / 2.0 + scale * (*x - (left + right) / 2.0), MARGIN + 14.0 + scale * (*y - top));
        }
        Self { topology, places, height: scale * (bottom - top).max(0.0) + 2.0 * MARGIN + 34.0 }
    }

    /// `loads` holds the utilisation in percent of each link and VP, where that is known.
    pub fn svg(&self, title: &str, loads: Option<&[Option<u8>]>) -> String {
        let (mut svg, topology) = (Svg::default(), self.topology);
        svg.text([16.0, 26.0], 16.0, r#"font-weight="bold""#, &shorten(title, 18.0, WIDTH));
        let weight = if topology.nodes.len() > 60 { 0.45 } else { 1.0 };
        let (mut lanes, mut flags) = (FxHashMap::default(), Vec::new());
        for (index, hop) in topology.hops().enumerate() {
            let vp = index.checked_sub(topology.links.len()).map(|vp| &topology.virtual_paths[vp]);
            let (path, flag) = self.course(vp.map_or(&[hop.from, hop.to], |vp| &vp.route[..]), &mut lanes, weight);
            let load = loads.and_then(|loads| loads[index]);
            let colour = match load {
                Some(percent) => LOAD_COLOURS[usize::from(percent / 10).min(9)],
                None if loads.is_some() => "#ccc",
                None => vp.map_or("#888", |_| super::plot::colour(index - topology.links.len())),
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
            flags.extend(vp.map(|_| (flag, hop.name.as_str())));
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
        self.draw_key(&mut svg, loads.is_some());
        svg.finish(WIDTH, self.height, title)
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
            nodes.chain(flags.iter().map(|&(place, name)| (place, name, 11.0, &[0.35, -0.7, 1.4][..])))
        {
            let name = shorten(name, size, 150.0);
            let half = text_width(&name, size) / 2.0 + if is_small { 0.0 } else { 22.0 };
            let x = x.clamp(half, WIDTH - half);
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

    fn draw_key(&self, svg: &mut Svg, has_loads: bool) {
        let y = self.height - 16.0;
        if has_loads {
            svg.text([16.0, y + 4.0], 12.0, "", "Utilisation, busier direction:  0");
            for (tenth, colour) in (0..).zip(LOAD_COLOURS) {
                let x = 216.0 + 18.0 * f64::from(tenth);
                svg.line([x, y], [x + 18.0, y], &format!(r#"stroke="{colour}" stroke-width="10""#));
            }
            svg.text([402.0, y + 4.0], 12.0, "", "100%");
        }
        if !self.topology.virtual_paths.is_empty() {
            svg.line(
                [WIDTH - 140.0, y],
                [WIDTH - 102.0, y],
                r##"stroke="#555" stroke-width="3" stroke-dasharray="7 3""##,
            );
            svg.text([WIDTH - 94.0, y + 4.0], 12.0, "", "virtual path");
        }
    }
}
