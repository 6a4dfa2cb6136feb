//! The network: what is installed, what calls can use of it, and the paths between its nodes.

mod all_paths;
mod graph;
mod overlay;
mod packed_paths;
mod routes;
mod shortest_paths;
mod topology;

pub use overlay::{Carrier, Channel, Over, Overlay};
pub use routes::{Candidates, PathRule, Routes};
pub use topology::{Direction, Link, Node, OracleChoice, Position, Topology, VirtualPath};
