//! The loss of one buffer under a mix of calls. Each family of models has a file, and a line in `registry`.

mod added;
mod allocation;
mod bandwidth;
mod cell_scale;
mod closed_form;
mod exponent;
pub mod fluid;
mod gelenbe;
mod haghighat;
mod loss;
mod many_sources;
mod margin;
mod measured_rate;
mod minos;
mod mix;
mod options;
mod rate_law;
mod registry;
mod saddle_point;
mod slotted;
#[cfg(test)]
mod tests;
mod traits;
mod watched;

pub use bandwidth::bandwidth;
pub use cell_scale::true_loss;
pub use loss::{Loss, Method, Methods, TrueLoss};
pub use mix::{Buffer, Mix};
pub use registry::{NamedOracle, Oracles};
pub use traits::{Estimate, LossOracle, Measurement, Monitor, Oracle, RateTest};
pub use watched::WatchedBuffer;
