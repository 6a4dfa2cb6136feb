//! The states of a small network: how many calls of each class are in progress on each path.
//!
//! The real admission check says which states follow from which, so all that it knows holds here too.

mod parts;
mod space;
mod walker;

pub use parts::{CallStream, NetworkParts, Part};
pub use space::StateSpace;
pub use walker::StateWalker;
