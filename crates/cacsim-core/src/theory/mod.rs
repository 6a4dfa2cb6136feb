//! Blocking without simulation: exact where each call needs one link, and the Erlang fixed point in a network.

mod fixed_point;
mod flows;
mod kaufman_roberts;
mod link_model;
pub mod loss_runs;
mod parallel;
mod product_form;
mod reduced_load;
mod system;

pub use reduced_load::ReducedLoad;
pub use system::{Solution, Theory};
