//! Roots, searches, discrete laws and random streams.

mod counts;
mod erlang;
mod random;
mod search;

pub use counts::CountLaw;
pub use erlang::{erlang_b, erlang_b_real};
pub use random::{AliasTable, Rng, Seed, exponential, pick};
pub use search::{bisect, last_true, root};
