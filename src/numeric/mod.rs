//! Roots, searches, discrete laws and random streams.

mod counts;
mod random;
mod search;

pub use counts::CountLaw;
pub use random::{AliasTable, Rng, Seed, exponential, pick};
pub use search::{last_true, root};
