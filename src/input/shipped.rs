//! The files that the program carries.

use include_dir::{Dir, include_dir};

pub static TOPOLOGIES: Dir = include_dir!("$CARGO_MANIFEST_DIR/topologies");
pub static EXPERIMENTS: Dir = include_dir!("$CARGO_MANIFEST_DIR/experiments");
