//! What is offered to the network: sources of cells, classes of calls, and demands between nodes.

mod chain;
mod class;
pub mod cumulants;
mod demand;
mod profile;
mod source;
mod trace;
pub mod windows;

pub use chain::Chain;
pub use class::{Class, Holding, Retry};
pub use demand::{Demand, Demands, ListedCall};
pub use profile::Profile;
pub use source::{FromYaml, Pacing, Source};
pub use trace::Trace;
