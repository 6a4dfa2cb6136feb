//! The live lab. Its page draws and asks, and every answer comes from the engine, the reader and the plotter.
//!
//! The server keeps nothing of a page: each question brings the experiment's text and all else that it rests on. So a
//! reload loses nothing, and two tabs cannot meet.

mod bench;
mod curve;
mod edit;
mod handlers;
mod knobs;
mod lessons;
mod page;
mod play;
mod player;
mod region;
mod reply;
mod stage;
mod view;
mod writing;

pub use bench::Lab;
pub use handlers::Handler;
pub use lessons::Shipped;
pub use page::render as page;
pub use reply::Connection;
