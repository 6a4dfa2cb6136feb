//! From files to a validated study. `syntax` parses, `spec` gives the keys their types, and `resolve` checks them.

mod experiment;
mod files;
mod formats;
mod host;
mod loaded;
mod manifest;
mod ranges;
mod resolve;
mod spec;
mod sweep;
mod syntax;
mod topology_file;
mod topology_writer;

pub use experiment::{Extensions, Written, read_oracle, read_source, yaml_to_json};
pub use formats::Reading;
pub use host::Host;
pub use loaded::{ByCase, Loaded};
pub use manifest::Manifest;
pub use resolve::Names;
pub use spec::{AxisScale, Ends, FigureSpec, Format, Medium, PlotsSpec, Shape, schema, to_json};
pub use sweep::{Sweep, SweptKey};
pub use syntax::{Document, Unpacking, is_same_word, rewrite, write_yaml};
pub use topology_file::{Opened, TopologyFile, open};
pub use topology_writer::{topology_from_yaml, topology_yaml};
