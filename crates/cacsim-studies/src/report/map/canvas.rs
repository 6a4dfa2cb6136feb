//! The page of a map, and where the nodes lie on it.

use cacsim_core::network::{Position, Topology};
use serde::{Deserialize, Serialize};

use super::layout;
use super::link_geometry::Coordinates;
use crate::input::Medium;
use crate::report::plot::Style;
use crate::report::plot::svg::text_width;

const WIDTH: f64 = 760.0;
const MOST_HEIGHT: f64 = 460.0;
const MARGIN: f64 = 56.0;
/// At the foot.
const KEY: f64 = 44.0;
/// The lab's, which a projector shows whole, and that for a phone.
const FIXED: [Coordinates; 2] = [[680.0, 350.0], [430.0, 350.0]];

/// From the layout's places to the page.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct Frame {
    scale: f64,
    shift: Coordinates,
}

impl Frame {
    /// As large as fits a size, about a centre. Gives the height that the places then take.
    fn fitting(places: &[Coordinates], size: Coordinates, centre: impl Fn(f64) -> Coordinates) -> (Self, f64) {
        let span = |axis: usize| {
            places.iter().fold([f64::MAX, f64::MIN], |[low, high], place| [low.min(place[axis]), high.max(place[axis])])
        };
        let ([left, right], [top, bottom]) = (span(0), span(1));
        let scale = (size[0] / (right - left).max(1e-9)).min(size[1] / (bottom - top).max(1e-9));
        let height = scale * (bottom - top).max(0.0);
        let [x, y] = centre(height);
        (Self { scale, shift: [x - scale * left.midpoint(right), y - scale * top.midpoint(bottom)] }, height)
    }

    fn apply(self, place: Coordinates) -> Coordinates {
        [0, 1].map(|axis| self.shift[axis] + self.scale * place[axis])
    }
}

pub struct Canvas {
    pub size: Coordinates,
    /// The top left and the bottom right of what the title and the key leave.
    pub(super) corners: [Coordinates; 2],
    pub(super) has_title: bool,
    pub frame: Frame,
    pub places: Vec<Coordinates>,
}

impl Canvas {
    /// As high as the network needs.
    pub fn around(topology: &Topology, style: Style) -> Self {
        let (width, has_title) = (style.canvas().unwrap_or(WIDTH), style.medium != Medium::Paper);
        let (places, top) = (layout::places(topology), if has_title { 36.0 } else { 0.0 });
        let margin = if topology.virtual_paths.is_empty() { 32.0 } else { MARGIN + 10.0 };
        let names = topology.nodes.iter().map(|node| text_width(&node.name, 14.0) + 16.0).fold(MARGIN, f64::max);
        let size = [width - 2.0 * names.min(0.12 * width).max(MARGIN), MOST_HEIGHT * width / WIDTH];
        let (frame, height) = Frame::fitting(&places, size, |height| [width / 2.0, top + margin + height / 2.0]);
        Self::new([width, top + height + 2.0 * margin + KEY], has_title, frame, &places)
    }

    /// Of a fixed size. An `earlier` frame is kept while it holds every node, so that moving one moves no other.
    pub fn fixed(topology: &Topology, earlier: Option<Frame>, is_narrow: bool) -> Self {
        let (places, [width, height]) = (layout::places(topology), FIXED[usize::from(is_narrow)]);
        let size = [width - if is_narrow { 1.5 } else { 2.5 } * MARGIN, height - KEY - 1.7 * MARGIN];
        let holds = |frame: &Frame| {
            let is_inside = |[x, y]: Coordinates| (0.0..width).contains(&x) && (0.0..height - KEY).contains(&y);
            frame.scale > 0.0 && places.iter().all(|&place| is_inside(frame.apply(place)))
        };
        let fitted = || Frame::fitting(&places, size, |_| [width / 2.0, (height - KEY) / 2.0]).0;
        Self::new([width, height], false, earlier.filter(holds).unwrap_or_else(fitted), &places)
    }

    fn new(size: Coordinates, has_title: bool, frame: Frame, places: &[Coordinates]) -> Self {
        let corners = [[2.0, if has_title { 34.0 } else { 2.0 }], [size[0] - 2.0, size[1] - KEY]];
        Self { size, corners, has_title, frame, places: places.iter().map(|&place| frame.apply(place)).collect() }
    }

    /// The position of a node that is to lie at a point of the page, or as near as the page allows.
    pub fn position(&self, topology: &Topology, point: Coordinates) -> Position {
        let Frame { scale, shift } = self.frame;
        let inside = |axis: usize| point[axis].clamp(self.corners[0][axis] + 12.0, self.corners[1][axis] - 12.0);
        // No more digits than a pixel can tell.
        let grain = 10f64.powi(scale.log10().ceil() as i32);
        let short = |value: f64| cacsim_core::units::show::rounded((value * grain).round() / grain, 12) + 0.0;
        match layout::position(topology, [0, 1].map(|axis| (inside(axis) - shift[axis]) / scale)) {
            Position::Earth { lon, lat } => Position::Earth { lon: short(lon), lat: short(lat) },
            Position::Plane { x, y } => Position::Plane { x: short(x), y: short(y) },
        }
    }

    /// The point that is farthest from every node.
    pub fn emptiest(&self) -> Coordinates {
        let [[left, top], [right, bottom]] = self.corners;
        let step = |low: f64, high: f64, place: u8| low + (high - low) * f64::from(place) / 8.0;
        let grid = (1..8).flat_map(|x| (1..8).map(move |y| [step(left, right, x), step(top, bottom, y)]));
        let room = |point: &Coordinates| {
            self.places.iter().map(|&place| super::link_geometry::distance(*point, place)).fold(1e9, f64::min)
        };
        grid.max_by(|a, b| room(a).total_cmp(&room(b))).unwrap_or_default()
    }
}
