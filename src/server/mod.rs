//! Serves the lab to a browser on this machine.

mod guard;
mod http;

pub use http::Server;
