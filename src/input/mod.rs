//! From files to a validated study. `syntax` parses, `spec` gives the keys their types, and `resolve` checks them.

mod experiment;
mod files;
mod formats;
mod manifest;
mod resolve;
mod spec;
mod syntax;
#[cfg(test)]
mod tests;
mod topology_file;
mod topology_writer;

pub use experiment::{Extensions, Loaded, Written, read_oracle};
pub use formats::Reading;
pub use manifest::Manifest;
pub use resolve::Names;
pub use spec::{Ends, schema};
pub use syntax::{Unpacking, write_yaml};
pub use topology_file::{Opened, TopologyFile, open};
pub use topology_writer::topology_yaml;
