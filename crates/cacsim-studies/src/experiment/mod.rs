//! A whole experiment: its study with every case of its sweep, its report, and the files that may come of it.

mod by_case;
mod gathering;
mod homework;
mod loaded;
mod outputs;
mod redraw;
mod running;
mod schema;
mod sweep_figures;

pub use loaded::Loaded;
pub use outputs::{MANIFEST, columns_page, is_result};
pub use redraw::{Redrawn, redraw};
pub use schema::schema;
