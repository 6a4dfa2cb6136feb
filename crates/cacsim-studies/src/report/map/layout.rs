//! Where to draw each node: by its coordinates, or else so that distances on the page follow those in hops.

use cacsim_core::network::{Node, Position, Topology};
use cacsim_core::numeric::Seed;
use petgraph::graph::UnGraph;
use rand::RngExt;
use rand::seq::SliceRandom;

/// Each node is placed against its neighbours and at most so many others.
const PIVOTS: usize = 60;
const EPOCHS: usize = 40;

/// Places with y downwards, on no particular scale.
pub fn places(topology: &Topology) -> Vec<[f64; 2]> {
    let given = projected(topology);
    let mut distinct: Vec<_> = given.iter().flatten().map(|place| place.map(f64::to_bits)).collect();
    distinct.sort_unstable();
    distinct.dedup();
    if 2 * distinct.len() > given.len() { completed(topology, &given) } else { levelled(by_stress(topology)) }
}

/// The position that [`places`] puts at a place.
pub fn position(topology: &Topology, [x, y]: [f64; 2]) -> Position {
    match squeeze(topology) {
        Some(squeeze) => Position::Earth { lon: (x / squeeze).clamp(-180.0, 180.0), lat: (-y).clamp(-90.0, 90.0) },
        None => Position::Plane { x, y: -y },
    }
}

/// A degree of longitude, in degrees of latitude, at the network's mean latitude; `None` if it is not on the globe.
fn squeeze(topology: &Topology) -> Option<f64> {
    let latitude = |node: &Node| if let Position::Earth { lat, .. } = node.position? { Some(lat) } else { None };
    let latitudes: Vec<f64> = topology.nodes.iter().filter_map(latitude).collect();
    (!latitudes.is_empty())
        .then(|| (latitudes.iter().sum::<f64>() / latitudes.len() as f64).to_radians().cos().max(0.1))
}

/// An equirectangular projection.
fn projected(topology: &Topology) -> Vec<Option<[f64; 2]>> {
    let squeeze = squeeze(topology);
    let project = |position: Option<Position>| match position? {
        Position::Earth { lon, lat } => Some([lon * squeeze?, -lat]),
        Position::Plane { x, y } => (squeeze.is_none() && x.hypot(y) < 1e100).then_some([x, -y]),
    };
    topology.nodes.iter().map(|node| project(node.position)).collect()
}

fn mean(places: impl Iterator<Item = [f64; 2]>) -> [f64; 2] {
    let (x, y, count) = places.fold((0.0, 0.0, 0.0), |(x, y, count), place| (x + place[0], y + place[1], count + 1.0));
    [x / count, y / count]
}

/// A node without coordinates goes among its neighbours, a little aside so that it hides none.
fn completed(topology: &Topology, given: &[Option<[f64; 2]>]) -> Vec<[f64; 2]> {
    let centre = mean(given.iter().flatten().copied());
    let aside = 0.04 * given.iter().flatten().map(|[x, y]| (x - centre[0]).hypot(y - centre[1])).fold(0.0, f64::max);
    let mut neighbours = vec![Vec::new(); given.len()];
    for link in &topology.links {
        neighbours[link.from].push(link.to);
        neighbours[link.to].push(link.from);
    }
    let mut places: Vec<[f64; 2]> = given.iter().map(|place| place.unwrap_or(centre)).collect();
    for _ in 0..EPOCHS {
        for node in (0..given.len()).filter(|&node| given[node].is_none()) {
            let [x, y] = if neighbours[node].is_empty() {
                centre
            } else {
                mean(neighbours[node].iter().map(|&other| places[other]))
            };
            let (sine, cosine) = (2.4 * node as f64).sin_cos();
            places[node] = [x + aside * cosine, y + aside * sine];
        }
    }
    places
}

/// From Zheng, Pawar and Goodman, "Graph Drawing by Stochastic Gradient Descent".
fn by_stress(topology: &Topology) -> Vec<[f64; 2]> {
    let (nodes, mut rng) = (topology.nodes.len(), Seed(0).rng());
    let mut graph = UnGraph::<(), ()>::from_edges(topology.links.iter().map(|link| (link.from as u32, link.to as u32)));
    (graph.node_count()..nodes).for_each(|_| _ = graph.add_node(()));
    let mut terms: Vec<(usize, usize, f64)> = topology.links.iter().map(|link| (link.from, link.to, 1.0)).collect();
    for pivot in (0..nodes).step_by(nodes.div_ceil(PIVOTS).max(1)) {
        let hops = petgraph::algo::dijkstra(&graph, (pivot as u32).into(), None, |_| 1u32);
        let apart = hops.values().max().map_or(0, |&most| most + 1).max(nodes.isqrt() as u32);
        let term =
            |node: usize| (pivot, node, f64::from(*hops.get(&petgraph::graph::NodeIndex::new(node)).unwrap_or(&apart)));
        terms.extend((0..nodes).filter(|&node| node != pivot).map(term));
    }
    let first_step = terms.iter().map(|term| term.2 * term.2).fold(1.0, f64::max);
    let mut places: Vec<[f64; 2]> = (0..nodes).map(|_| rng.random()).collect();
    for epoch in 0..=EPOCHS {
        let step = first_step * (0.01 / first_step).powf(epoch as f64 / EPOCHS as f64);
        terms.shuffle(&mut rng);
        for &(a, b, hops) in &terms {
            let gap = [places[a][0] - places[b][0], places[a][1] - places[b][1]];
            let length = (gap[0] * gap[0] + gap[1] * gap[1]).sqrt().max(1e-9);
            let pull = (step / (hops * hops)).min(1.0) * (length - hops) / (2.0 * length);
            places[a] = [places[a][0] - pull * gap[0], places[a][1] - pull * gap[1]];
            places[b] = [places[b][0] + pull * gap[0], places[b][1] + pull * gap[1]];
        }
    }
    places
}

/// Turned to lie along the page, with the first node on the left.
fn levelled(places: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    let centre = mean(places.iter().copied());
    let centred = || places.iter().map(|[x, y]| [x - centre[0], y - centre[1]]);
    let [spread, skew] = mean(centred().map(|[x, y]| [x * x - y * y, 2.0 * x * y]));
    let (sine, cosine) = (skew.atan2(spread) / 2.0).sin_cos();
    let flip = centred().next().map_or(1.0, |[x, y]| -(x * cosine + y * sine).signum());
    centred().map(|[x, y]| [flip * (x * cosine + y * sine), y * cosine - x * sine]).collect()
}
