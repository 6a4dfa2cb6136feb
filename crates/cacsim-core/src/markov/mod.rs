//! Markov chains in continuous time, of up to millions of states: their stationary law, and the values of their states.

mod elimination;
mod merging;
mod multilevel;
mod rates;
mod values;

pub use multilevel::MarkovChain;
pub use rates::Rates;
