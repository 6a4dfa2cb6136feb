//! Roots, searches, discrete laws and random streams.

mod counts;
#[cfg(test)]
mod erlang;
mod random;
mod search;

pub use counts::CountLaw;
#[cfg(test)]
pub use erlang::erlang_b;
pub use random::{AliasTable, Rng, Seed, exponential, pick};
pub use search::{last_true, root};
