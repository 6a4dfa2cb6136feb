//! The live lab. Its page draws and asks, and every answer comes from the engine, the reader and the plotter.
//!
//! The server keeps nothing of a page: each question brings the experiment's text and all else that it rests on. So a
//! reload loses nothing, and two tabs cannot meet.

mod curve;
mod edit;
mod handlers;
mod knobs;
mod lessons;
mod loader;
mod page;
mod play;
mod player;
mod region;
mod reply;
mod selection;
mod view;
mod writing;

pub use handlers::Handler;
pub use lessons::Shipped;
pub use loader::Lab;
pub use page::render as page;
pub use reply::Connection;
