//! The library's face. It holds no model of its own.

mod built_in;
mod callback;
mod experiment;
mod replications;
mod results;

pub use built_in::BuiltInOracle;
pub use experiment::Experiment;
pub use replications::Replications;
pub use results::Results;
