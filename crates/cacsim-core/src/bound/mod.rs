//! A share of the worth offered that every policy must lose, whatever its routing and its refusals.
//!
//! Each bound relaxes the problem, so that whatever a real policy does, the relaxed one could do too. The searches for
//! cuts and for prices only decide how tight a bound is: any cut, and any prices, give a true one.

mod cut_search;
mod cuts;
mod linear_program;
mod network;
mod occupancy;
mod pooled_link;
mod pooled_loss;
mod regions;
mod worth_bound;

pub use worth_bound::{BoundMethod, LeastLost, WorthBound};
