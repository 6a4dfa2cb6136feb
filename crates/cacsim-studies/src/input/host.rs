//! What reading an experiment needs of the program around it.

use std::io::{self, Read};
use std::path::Path;

pub trait Host: Sync {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>>;

    /// False for a pipe, which can be read only once.
    fn is_file(&self, path: &Path) -> bool;

    /// Whether a name leads to a file inside the folder, when links are followed.
    fn is_within(&self, folder: &Path, name: &str) -> bool;

    /// The named sheet of a workbook, or else its only one, as the text of a CSV file.
    fn sheet_as_csv(&self, workbook: &[u8], sheet: Option<&str>, most_bytes: usize) -> Result<String, String>;

    /// A digest of the program's source.
    fn build(&self) -> &'static str;
}
