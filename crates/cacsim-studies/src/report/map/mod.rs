//! The one drawing of a network, for figures, the report and the lab.
//!
//! Scripts find their way in it by attributes: `data-hop` and `data-node` number the groups of links, VPs and nodes,
//! `data-of` ties a label to its hop, and `data-paint` names what a shading colours.

mod canvas;
mod capacities;
mod drawing;
mod labels;
mod layout;
mod link_geometry;
mod shading;

pub use canvas::{Canvas, Frame};
pub use drawing::{MOST_VPS, Map, View, WORST_VPS, as_used};
pub use shading::{LOAD_COLOURS, Shading, refusal_level};
