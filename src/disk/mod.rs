//! Results and unfinished work on disk.

mod drawing;
mod earlier_run;
mod folder;
mod journal;
mod system;

pub use drawing::write_drawing;
pub use earlier_run::{EarlierRun, digest, manifest_file};
pub use folder::{Folder, default_folder};
pub use journal::{Journal, Journals, fingerprint};
pub use system::replace;
