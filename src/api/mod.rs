//! The library's face. It holds no model of its own.

mod built_in;
mod experiment;
mod results;

pub use built_in::BuiltInOracle;
pub use experiment::Experiment;
pub use results::Results;
