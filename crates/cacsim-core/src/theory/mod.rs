//! Blocking without simulation: exact where each call needs one link or the states are few, and else the Erlang fixed
//! point.

mod call_widths;
mod fixed_point;
mod flows;
mod formulas;
mod kaufman_roberts;
mod link_model;
pub mod loss_runs;
mod parallel;
mod part_chain;
mod policy_moves;
mod product_form;
mod reduced_load;
mod solution;
mod system;
mod whole_chain;

pub use reduced_load::ReducedLoad;
pub use solution::Solution;
pub use system::Theory;
