//! Where labels go. They are placed in order of importance, and one that finds no room is left to its tooltip.

use super::link_geometry::{Coordinates, LinkGeometry, along, distance, heading, right};
use crate::report::plot::svg::{Svg, escape, shorten, text_width};

const LONGEST: f64 = 190.0;
/// What it costs, beside a pixel of distance, to lie across a line.
const CROSSING: f64 = 130.0;
/// What it costs for a line to lie between a label and what it speaks of.
const TIE: f64 = 14.0;

pub struct Label {
    lines: Vec<String>,
    size: f64,
    pub centre: Coordinates,
    /// Half its width and height.
    pub half: Coordinates,
    /// The point that it speaks of.
    pub anchor: Coordinates,
}

impl Label {
    pub fn new(lines: &[&str], size: f64) -> Self {
        Self::whole(lines.iter().map(|line| shorten(line, size, LONGEST)).collect(), size)
    }

    /// With lines that are never shortened.
    pub fn whole(lines: Vec<String>, size: f64) -> Self {
        let width = lines.iter().map(|line| text_width(line, size)).fold(0.0, f64::max);
        let half = [width / 2.0 + 2.0, 0.6 * size * lines.len() as f64];
        Self { lines, size, centre: [0.0; 2], half, anchor: [0.0; 2] }
    }

    /// With room for a border, and bold type.
    pub fn padded(self) -> Self {
        Self { half: [1.06 * self.half[0] + 5.0, self.half[1] + 3.0], ..self }
    }

    /// Its centre if it stands off from a point in some direction, with a gap between them.
    fn off(&self, point: Coordinates, way: Coordinates, gap: f64) -> Coordinates {
        [0, 1].map(|axis| point[axis] + gap * way[axis] + (3.0 * way[axis]).clamp(-1.0, 1.0) * self.half[axis])
    }

    /// Ties it to its anchor, from a distance off that, if it stands further than `near`.
    pub fn tie(&self, svg: &mut Svg, from: f64, near: f64) {
        let edge = nearest(self.anchor, self.centre, self.half);
        if distance(edge, self.anchor) > near {
            svg.line(
                along(self.anchor, heading(self.anchor, edge), from),
                edge,
                r##"stroke="#666" stroke-width="0.8""##,
            );
        }
    }

    /// The halo is a text of its own, since SVG 1.1 paints a stroke over its fill.
    pub fn write(&self, svg: &mut Svg, attributes: &str, has_halo: bool) {
        let halo = r##"fill="#fff" stroke="#fff" stroke-width="3" stroke-linejoin="round" aria-hidden="true""##;
        let ([x, middle], size) = (self.centre, self.size);
        for (row, line) in self.lines.iter().map(|line| escape(line)).enumerate() {
            let y = middle + size * (0.35 + 1.2 * (row as f64 - (self.lines.len() - 1) as f64 / 2.0));
            write!(svg, r#"<g font-size="{size}" text-anchor="middle" {attributes}>"#);
            for paint in [halo, ""].into_iter().skip(usize::from(!has_halo)) {
                write!(svg, r#"<text x="{x:.1}" y="{y:.1}" {paint}>{line}</text>"#);
            }
            write!(svg, "</g>");
        }
    }
}

/// What is on the page so far.
pub struct Room {
    /// The top left and the bottom right.
    pub corners: [Coordinates; 2],
    /// Centres and half sizes.
    pub boxes: Vec<(Coordinates, Coordinates)>,
    pub lines: Vec<[Coordinates; 2]>,
    /// Kept free about each label.
    pub air: f64,
}

impl Room {
    pub fn beside_node(&mut self, label: Label, place: Coordinates, radius: f64) -> Option<Label> {
        let ways =
            [[0.0, -1.0], [0.0, 1.0], [-1.0, 0.0], [1.0, 0.0], [-0.7, -0.7], [0.7, -0.7], [-0.7, 0.7], [0.7, 0.7]];
        let spots =
            [3.0, 14.0, 26.0, 38.0].into_iter().take(if self.lines.is_empty() { 1 } else { 4 }).flat_map(|gap| {
                (0..).zip(ways).map(move |(rank, way)| (place, way, radius + gap, 1.5 * gap + f64::from(rank)))
            });
        self.place(label, spots, f64::INFINITY)
    }

    /// One that is `vital` may lie across lines.
    pub fn beside_course(&mut self, label: Label, geometry: &LinkGeometry, is_vital: bool) -> Option<Label> {
        let shares = [0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.12, 0.88];
        let spots = (0..).zip(shares).flat_map(|(rank, share)| {
            let (point, way) = geometry.at(share);
            let gaps = [10.0, 22.0, 33.0, 44.0, 55.0, 66.0].into_iter();
            let sides = [right(way).map(|part| -part), right(way)];
            gaps.flat_map(move |gap| sides.map(|side| (point, side, gap, gap + 2.0 * f64::from(rank))))
        });
        self.place(label, spots, if is_vital { f64::INFINITY } else { CROSSING })
    }

    /// For a label that shows only when its line is pointed at, and may then hide others.
    pub fn over_all(&self, label: Label, geometry: &LinkGeometry) -> Label {
        let anchor = geometry.at(0.5).0;
        Label { centre: self.inside(label.off(anchor, [0.0, -1.0], 8.0), label.half), anchor, ..label }
    }

    fn inside(&self, centre: Coordinates, half: Coordinates) -> Coordinates {
        [0, 1].map(|axis| centre[axis].min(self.corners[1][axis] - half[axis]).max(self.corners[0][axis] + half[axis]))
    }

    /// At the cheapest of some spots, each an anchor, a direction, a gap and a cost.
    fn place(
        &mut self,
        label: Label,
        spots: impl Iterator<Item = (Coordinates, Coordinates, f64, f64)>,
        most: f64,
    ) -> Option<Label> {
        let (mut least, mut best, half) = (most, None, label.half);
        for (anchor, way, gap, cost) in spots {
            let wanted = label.off(anchor, way, gap);
            let centre = self.inside(wanted, half);
            let overlaps = |&(other, size): &(Coordinates, Coordinates)| {
                (0..2).all(|axis| (other[axis] - centre[axis]).abs() < size[axis] + half[axis] + self.air)
            };
            let cost = cost + distance(wanted, centre);
            if cost < least && !self.boxes.iter().any(overlaps) {
                let crossed = self.lines.iter().filter(|&&line| crosses(line, centre, half)).count();
                let edge = nearest(anchor, centre, half);
                let tie = [along(anchor, heading(anchor, edge), 4.0), edge];
                let cut = self.lines.iter().filter(|&&line| meet(line, tie)).count();
                let hidden =
                    self.boxes.iter().filter(|&&(other, size)| other != anchor && crosses(tie, other, size)).count();
                let cost = cost + CROSSING * (crossed + hidden) as f64 + TIE * cut as f64;
                if cost < least {
                    (least, best) = (cost, Some((centre, anchor)));
                }
            }
        }
        let (centre, anchor) = best?;
        self.boxes.push((centre, half));
        self.lines.extend((!self.lines.is_empty()).then_some([anchor, nearest(anchor, centre, half)]));
        Some(Label { centre, anchor, ..label })
    }
}

fn nearest(point: Coordinates, centre: Coordinates, half: Coordinates) -> Coordinates {
    [0, 1].map(|axis| point[axis].clamp(centre[axis] - half[axis], centre[axis] + half[axis]))
}

/// No axis separates the two: neither the box's, nor the line's normal.
fn crosses([from, to]: [Coordinates; 2], centre: Coordinates, half: Coordinates) -> bool {
    let (half, normal) = (half.map(|half| half + 3.0), right(heading(from, to)));
    let aside = (centre[0] - from[0]) * normal[0] + (centre[1] - from[1]) * normal[1];
    let overlaps = |axis: usize| {
        from[axis].min(to[axis]) < centre[axis] + half[axis] && from[axis].max(to[axis]) > centre[axis] - half[axis]
    };
    overlaps(0) && overlaps(1) && aside.abs() < normal[0].abs() * half[0] + normal[1].abs() * half[1]
}

/// Each has the other's ends on opposite sides.
fn meet(a: [Coordinates; 2], b: [Coordinates; 2]) -> bool {
    let side = |[from, to]: [Coordinates; 2], [x, y]: Coordinates| {
        (to[0] - from[0]) * (y - from[1]) - (to[1] - from[1]) * (x - from[0])
    };
    side(a, b[0]) * side(a, b[1]) < 0.0 && side(b, a[0]) * side(b, a[1]) < 0.0
}
