//! The files that the program carries.

use cacsim_lab::Shipped;
use include_dir::{Dir, File, include_dir};

pub static TOPOLOGIES: Dir = include_dir!("$CARGO_MANIFEST_DIR/topologies");
pub static EXPERIMENTS: Dir = include_dir!("$CARGO_MANIFEST_DIR/experiments");

/// The experiments among which the lab finds its lessons, and the topologies that they name.
pub fn lessons() -> Shipped {
    let text = |file: &'static File| Some((file.path().file_name()?.to_str()?, file.contents_utf8()?));
    Shipped {
        experiments: EXPERIMENTS.dirs().flat_map(Dir::files).filter_map(text).collect(),
        topologies: TOPOLOGIES.files().filter_map(text).collect(),
    }
}
