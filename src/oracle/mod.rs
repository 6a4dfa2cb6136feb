//! The loss of one buffer under a mix of calls. Each family of models has a file, and a line in `registry`.

mod added;
mod allocation;
mod bandwidth;
mod closed_form;
pub mod fluid;
mod gelenbe;
mod haghighat;
mod minos;
mod mix;
mod options;
mod population;
mod rate_law;
mod registry;
mod slotted;
#[cfg(test)]
mod tests;
mod traits;

pub use bandwidth::bandwidth;
pub use mix::{Buffer, Mix};
pub use registry::{NamedOracle, Oracles};
pub use traits::{Estimate, LossOracle, Measurement, Monitor, Oracle};
