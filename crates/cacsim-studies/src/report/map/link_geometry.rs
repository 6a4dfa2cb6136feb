//! The line of each link and VP. As on a metro map, VPs run in lanes beside the links that they use.

use rustc_hash::FxHashMap;

pub type Coordinates = [f64; 2];

/// From a link's middle to the first lane, which so passes outside the nodes; and from lane to lane.
const FIRST_LANE: f64 = 16.0;
const LANE: f64 = 11.0;

pub fn along([x, y]: Coordinates, [dx, dy]: Coordinates, distance: f64) -> Coordinates {
    [x + distance * dx, y + distance * dy]
}

pub fn distance(a: Coordinates, b: Coordinates) -> f64 {
    (b[0] - a[0]).hypot(b[1] - a[1])
}

pub fn heading(from: Coordinates, to: Coordinates) -> Coordinates {
    let length = distance(from, to);
    if length > 1e-9 { [(to[0] - from[0]) / length, (to[1] - from[1]) / length] } else { [1.0, 0.0] }
}

/// To the right of a heading, as the page is seen.
pub fn right([x, y]: Coordinates) -> Coordinates {
    [-y, x]
}

/// The angle from one heading to the next, positive to the right.
fn turn(a: Coordinates, b: Coordinates) -> f64 {
    (a[0] * b[1] - a[1] * b[0]).atan2(a[0] * b[0] + a[1] * b[1])
}

pub fn distance_to_stretch(point: Coordinates, [from, to]: [Coordinates; 2]) -> f64 {
    let way = heading(from, to);
    let far = (point[0] - from[0]) * way[0] + (point[1] - from[1]) * way[1];
    distance(point, along(from, way, far.clamp(0.0, distance(from, to))))
}

pub struct LinkGeometry {
    /// As SVG's path data.
    pub path: String,
    /// Straight stretches between these follow it closely.
    pub points: Vec<Coordinates>,
}

impl LinkGeometry {
    pub fn stretches(&self) -> impl Iterator<Item = [Coordinates; 2]> {
        self.points.windows(2).map(|pair| [pair[0], pair[1]])
    }

    pub fn length(&self) -> f64 {
        self.stretches().map(|[from, to]| distance(from, to)).sum()
    }

    /// The point at a share of its length, and the heading there.
    pub fn at(&self, share: f64) -> (Coordinates, Coordinates) {
        let mut left = share * self.length();
        for [from, to] in self.stretches() {
            if left <= distance(from, to) {
                return (along(from, heading(from, to), left), heading(from, to));
            }
            left -= distance(from, to);
        }
        (self.points[0], [1.0, 0.0])
    }
}

/// Hands out the lanes between each two nodes.
pub struct Lanes<'a> {
    places: &'a [Coordinates],
    /// Scales the widths on a crowded map.
    weight: f64,
    direct: FxHashMap<(usize, usize), u32>,
    /// Those in use on the right of the way from one node to another.
    beside: FxHashMap<(usize, usize), u32>,
}

impl<'a> Lanes<'a> {
    pub fn new(places: &'a [Coordinates], weight: f64) -> Self {
        Self { places, weight, direct: FxHashMap::default(), beside: FxHashMap::default() }
    }

    /// From one node to another: straight, or bowed clear of an earlier line and, if it `swerves`, of other nodes.
    pub fn direct(&mut self, from: usize, to: usize, swerves: bool) -> LinkGeometry {
        let (ends, [a, b]) = ((from.min(to), from.max(to)), [from, to].map(|node| self.places[node]));
        let is_in_the_way = |&(node, &place): &(usize, &Coordinates)| {
            node != from && node != to && distance_to_stretch(place, [a, b]) < FIRST_LANE * self.weight
        };
        let passed =
            if swerves { self.places.iter().enumerate().filter(is_in_the_way).take(4).count() as u32 } else { 0 };
        let lane = *self.direct.entry(ends).and_modify(|lane| *lane += 1).or_insert(passed);
        let side = if lane.is_multiple_of(2) == (from < to) { 1.0 } else { -1.0 };
        let step = if passed > 0 {
            (0.3 * distance(a, b)).clamp(50.0, 90.0)
        } else {
            (0.2 * distance(a, b)).clamp(20.0, 50.0)
        };
        let bow = side * f64::from(lane.div_ceil(2).min(6)) * step * self.weight;
        let at =
            |share: f64, bow: f64| along(along(a, heading(a, b), share * distance(a, b)), right(heading(a, b)), bow);
        let ([x, y], pieces) = (at(0.5, bow), if lane == 0 { 1 } else { 7 });
        let shares = (0..=pieces).map(|piece| f64::from(piece) / f64::from(pieces));
        LinkGeometry {
            path: format!("M{:.1} {:.1}Q{x:.1} {y:.1} {:.1} {:.1}", a[0], a[1], b[0], b[1]),
            points: shares.map(|share| at(share, 2.0 * share * (1.0 - share) * bow)).collect(),
        }
    }

    /// How far a route bends to the right in all.
    pub fn bend(&self, route: &[usize]) -> f64 {
        let way = |from: usize, to: usize| heading(self.places[from], self.places[to]);
        route.windows(3).map(|nodes| turn(way(nodes[0], nodes[1]), way(nodes[1], nodes[2]))).sum()
    }

    /// One unbroken line beside a route's links. It keeps to one side, so that it crosses none of them.
    /// A line that `stays` keeps later ones out of its lanes.
    pub fn alongside(&mut self, route: &[usize], stays: bool) -> LinkGeometry {
        let lane = |step: &[usize], is_right: bool| if is_right { (step[0], step[1]) } else { (step[1], step[0]) };
        let used = |step: &[usize], is_right| self.beside.get(&lane(step, is_right)).copied().unwrap_or(0);
        let crowd = |is_right| f64::from(route.windows(2).map(|step| used(step, is_right)).max().unwrap_or(0));
        // The inside of its bends is where it leaves for, unless that side is much the fuller.
        let is_right = crowd(true) - 1.5 * self.bend(route).clamp(-1.0, 1.0) < crowd(false);
        let offset = |step: &[usize]| {
            (FIRST_LANE + LANE * f64::from(used(step, is_right))) * self.weight * if is_right { 1.0 } else { -1.0 }
        };
        let legs: Vec<(Coordinates, Coordinates, f64)> =
            route.windows(2).map(|step| (self.places[step[0]], self.places[step[1]], offset(step))).collect();
        for step in route.windows(2).filter(|_| stays) {
            *self.beside.entry(lane(step, is_right)).or_default() += 1;
        }
        join(&legs, self.weight)
    }
}

/// Each leg runs at its offset from the way between two places, and a curve leads on to the next.
fn join(legs: &[(Coordinates, Coordinates, f64)], weight: f64) -> LinkGeometry {
    let way = |leg: usize| heading(legs[leg].0, legs[leg].1);
    // How far short of the node after it a leg stops. On the inside of a bend, the lanes meet early.
    let trim = |leg: usize| {
        let (angle, offsets) = (turn(way(leg), way(leg + 1)), [legs[leg].2, legs[leg + 1].2]);
        let inside = offsets.map(|offset| offset * (angle / 2.0).clamp(-1.2, 1.2).tan());
        (inside[0].max(inside[1]) + 12.0 * weight + (offsets[0] - offsets[1]).abs()).max(0.0)
    };
    let (mut path, mut points) = (String::new(), Vec::<Coordinates>::new());
    for (leg, &(from, to, offset)) in legs.iter().enumerate() {
        let end = 14.0 * weight;
        let trims = [if leg == 0 { end } else { trim(leg - 1) }, if leg + 1 == legs.len() { end } else { trim(leg) }];
        let [early, late] = trims.map(|trim| trim.min(0.45 * distance(from, to)));
        let beside = |place, far| along(along(place, way(leg), far), right(way(leg)), offset);
        let ([x, y], stop) = (beside(from, early), beside(to, -late));
        path += &match points.last() {
            None => format!("M{x:.1} {y:.1}"),
            Some(&last) => {
                let reach = (0.35 + 0.06 * turn(way(leg - 1), way(leg)).abs()) * distance(last, [x, y]);
                let (out, into) = (along(last, way(leg - 1), reach), along([x, y], way(leg), -reach));
                format!("C{:.1} {:.1} {:.1} {:.1} {x:.1} {y:.1}", out[0], out[1], into[0], into[1])
            }
        };
        path += &format!("L{:.1} {:.1}", stop[0], stop[1]);
        points.extend([[x, y], stop]);
    }
    LinkGeometry { path, points }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vps_on_one_route_are_unbroken_and_keep_clear_of_the_links_and_each_other() {
        let places = [[0.0, 0.0], [200.0, 100.0], [400.0, 100.0], [600.0, 0.0]];
        let mut lanes = Lanes::new(&places, 1.0);
        let mut geometries: Vec<LinkGeometry> = (0..3).map(|node| lanes.direct(node, node + 1, false)).collect();
        for route in [[0, 1, 2, 3], [3, 2, 1, 0], [0, 1, 2, 3], [3, 2, 1, 0]] {
            let new = lanes.alongside(&route, true);
            assert_eq!(new.path.matches('M').count(), 1);
            for point in (0..=50).map(|step| new.at(f64::from(step) / 50.1).0) {
                assert!(
                    geometries
                        .iter()
                        .flat_map(LinkGeometry::stretches)
                        .all(|other| distance_to_stretch(point, other) > 8.0)
                );
            }
            geometries.push(new);
        }
    }
}
