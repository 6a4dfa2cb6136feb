//! The network: what is installed, what calls can use of it, and the paths between its nodes.

mod all_paths;
mod graph;
mod limited_paths;
mod overlay;
mod packed_paths;
mod path_limits;
mod path_search;
mod routes;
mod shortest_paths;
mod topology;

pub use graph::Order;
pub use overlay::{Carrier, Channel, Over, Overlay};
pub use path_limits::PathLimits;
pub use path_search::{PathList, PathRule, PathSearch};
pub use routes::{Candidates, Routes};
pub use topology::{Direction, Link, Module, Node, OracleChoice, Position, Topology, VirtualPath};
