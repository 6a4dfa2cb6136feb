//! Results and unfinished work on disk.

mod folder;
mod journal;
mod system;

pub use folder::{Folder, default_folder, listed_in, manifest_file};
pub use journal::{Journal, Journals, fingerprint};
pub use system::replace;
