//! From files to a validated study. `syntax` parses, `spec` gives the keys their types, and `resolve` checks them.

mod class_list;
mod files;
mod formats;
mod host;
mod manifest;
mod ranges;
mod resolve;
mod spec;
mod sweep;
mod syntax;
mod topology_file;
mod topology_writer;
mod written;

pub use class_list::students;
pub use formats::{Reading, check_xml};
pub use host::Host;
pub use manifest::Manifest;
pub use resolve::{Context, Names, dimension_study, link_study, need_guarantees, network_study, oracle, within};
pub use spec::{
    AxisScale, Ends, FigureSpec, Format, LinkStudySpec, Medium, NetworkStudySpec, PlotsSpec, Shape, TopologySpec,
    to_json,
};
pub use sweep::{Sweep, SweptKey};
pub use syntax::times::UNIX_TIMES;
pub use syntax::{Document, Place, Unpacking, flow, is_same_word, rewrite, write_yaml};
pub use topology_file::{Opened, TopologyFile, open};
pub use topology_writer::{topology_from_yaml, topology_yaml};
pub use written::{Extensions, Written, read_oracle, read_source, yaml_to_json};
