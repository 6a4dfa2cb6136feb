//! The states of a small network: how many calls of each class are in progress on each path.
//!
//! The real admission check says which states follow from which, so all that it knows holds here too.

mod best_policy;
mod parts;
mod size;
mod space;
mod walker;

pub use best_policy::{BestPolicy, DecisionProblem, OfferedCalls};
pub use parts::{CallStream, NetworkParts, Part};
pub use size::too_many;
pub use space::StateSpace;
pub use walker::StateWalker;
