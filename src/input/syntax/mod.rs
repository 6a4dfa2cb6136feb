//! Text, trees and tables, which remember where each part came from. Nothing here knows of networks.

mod deserialize;
mod document;
mod place;
mod setting;
mod table;
mod tree;
mod yaml_reader;
mod yaml_writer;

pub use deserialize::SHAPE;
pub use document::{Document, Origin};
pub use place::Place;
pub use table::{Row, Table};
pub use tree::{Node, Value};
pub use yaml_reader::read_yaml;
pub use yaml_writer::write_yaml;
