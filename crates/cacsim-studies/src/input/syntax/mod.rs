//! Text, trees and tables, which remember where each part came from. Nothing here knows of networks.

mod deserialize;
mod document;
mod encoding;
mod matrix;
mod place;
mod rewrite;
mod rows;
mod setting;
pub mod spelling;
mod table;
mod time_column;
pub mod times;
mod tree;
mod yaml_reader;
mod yaml_writer;

pub use deserialize::SHAPE;
pub use document::{Document, Origin, Unpacking};
pub use matrix::Matrix;
pub use place::Place;
pub use rewrite::rewrite;
pub use rows::{InputColumn, InputRow, TableSize};
pub use setting::Setting;
pub use table::{InputTable, left_out_totals};
pub use time_column::{TimeColumn, may_follow_time};
pub use tree::{TreeNode, Value, is_same_word};
pub use yaml_reader::read_yaml;
pub use yaml_writer::{flow, write_yaml};
