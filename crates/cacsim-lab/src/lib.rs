//! The live lab. Its page draws and asks, and every answer comes from the engine, the reader and the plotter.
//!
//! Nothing of a page is kept here: each question brings the experiment's text and all else that it rests on. So a server
//! and any of a page's workers give the same answers, and any of them can be ended at any time.

mod curve;
mod curve_table;
mod edit;
mod form_edits;
mod forms;
mod handlers;
mod knobs;
mod lessons;
mod loader;
mod opening;
mod page;
mod play;
mod player;
mod plot;
mod region;
mod reply;
mod report;
mod selection;
mod switching;
mod view;
mod writing;

pub use handlers::Handler;
pub use lessons::Shipped;
pub use loader::Lab;
pub use page::{render as page, render_with_engine as page_with_engine};
pub use reply::Connection;
