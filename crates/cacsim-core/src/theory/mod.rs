//! Blocking without simulation: exact where each call needs one link, and the Erlang fixed point in a network.

mod fixed_point;
mod flows;
mod guide;
mod kaufman_roberts;
mod link_model;
pub mod loss_runs;
mod parallel;
mod product_form;
mod system;

pub use guide::Guide;
pub use system::{Solution, Theory};
