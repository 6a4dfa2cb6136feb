//! Nodes, links and virtual paths, as the user described them.

use indexmap::IndexMap;
use petgraph::unionfind::UnionFind;

use crate::units::{BufferSize, Kilometres, Rate, Seconds};

const EARTH_RADIUS_KM: f64 = 6371.0088;
/// That of light in fibre.
const SECONDS_PER_KM: f64 = 5e-6;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Topology {
    pub name: String,
    pub nodes: Vec<Node>,
    pub links: Vec<Link>,
    pub virtual_paths: Vec<VirtualPath>,
    /// Origin, destination and amount, as the file lists them.
    pub demands: Vec<(usize, usize, f64)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    pub name: String,
    pub position: Option<Position>,
    pub weight: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Position {
    Earth {
        lon: f64,
        lat: f64,
    },
    /// A place in a drawing, with no scale.
    Plane {
        x: f64,
        y: f64,
    },
}

/// How the two directions of a link share it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize, serde::Serialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Direction {
    /// Each direction has its own capacity and buffer.
    #[default]
    Duplex,
    /// Only from `from` to `to`.
    OneWay,
    /// One pool serves both directions.
    Shared,
}

/// An oracle by name, with its options as written. The network only carries it.
#[derive(Clone, Debug, PartialEq)]
pub struct OracleChoice {
    pub name: String,
    pub options: IndexMap<String, Vec<String>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    pub name: String,
    pub from: usize,
    pub to: usize,
    pub direction: Direction,
    /// Imported files often lack it.
    pub capacity: Option<Rate>,
    pub buffer: Option<BufferSize>,
    pub servers: u32,
    pub length: Option<Kilometres>,
    pub delay: Option<Seconds>,
    pub oracle: Option<OracleChoice>,
    /// What a plan may buy for it.
    pub modules: Vec<Module>,
    /// That of laying it, if it has no capacity yet.
    pub cost: Option<f64>,
}

/// Capacity that can be bought, in any number.
#[derive(Clone, Copy, Debug, PartialEq, serde::Deserialize, serde::Serialize, schemars::JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct Module {
    pub capacity: Rate,
    /// The price of one.
    pub cost: Option<f64>,
    /// What each km of the link adds to that.
    pub per_km: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct VirtualPath {
    /// The VP as the one hop that calls see.
    pub hop: Link,
    pub route: Vec<usize>,
    /// The only classes that may use it, if it bars any.
    pub classes: Option<Vec<String>>,
}

impl Topology {
    /// The length as given, or else along the great circle.
    pub fn length_km(&self, link: &Link) -> Option<f64> {
        link.length.map(|length| length.0).or(match (self.nodes[link.from].position, self.nodes[link.to].position) {
            (Some(Position::Earth { lon, lat }), Some(Position::Earth { lon: lon2, lat: lat2 })) => {
                let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
                let h =
                    haversine(lat2 - lat) + lat.to_radians().cos() * lat2.to_radians().cos() * haversine(lon2 - lon);
                Some(2.0 * EARTH_RADIUS_KM * h.sqrt().min(1.0).asin())
            }
            _ => None,
        })
    }

    /// The seconds that a cell takes to cross a link: as given, or else by its length.
    pub fn delay(&self, link: &Link) -> Option<f64> {
        link.delay.map(|delay| delay.0).or_else(|| Some(SECONDS_PER_KM * self.length_km(link)?))
    }

    /// The nodes of each connected part, whatever the direction of its links; the largest part first.
    pub fn components(&self) -> Vec<Vec<usize>> {
        let mut sets = UnionFind::new(self.nodes.len());
        for link in &self.links {
            sets.union(link.from, link.to);
        }
        let mut parts = IndexMap::<usize, Vec<usize>>::new();
        for (node, label) in sets.into_labeling().into_iter().enumerate() {
            parts.entry(label).or_default().push(node);
        }
        let mut parts: Vec<_> = parts.into_values().collect();
        parts.sort_by_key(|part| std::cmp::Reverse(part.len()));
        parts
    }

    /// The links, then the VPs as hops.
    pub fn hops(&self) -> impl Iterator<Item = &Link> {
        self.links.iter().chain(self.virtual_paths.iter().map(|vp| &vp.hop))
    }

    pub fn hops_mut(&mut self) -> impl Iterator<Item = &mut Link> {
        self.links.iter_mut().chain(self.virtual_paths.iter_mut().map(|vp| &mut vp.hop))
    }
}
