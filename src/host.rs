//! The files of this machine, as the reader of experiments sees them.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use cacsim_studies::input::Host;

use crate::workbook;

/// The host of the command and the library. It is public only so that tests and `Source::from_yaml` can name it.
pub struct System;

impl Host for System {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        Ok(Box::new(File::open(path)?))
    }

    fn is_file(&self, path: &Path) -> bool {
        path.is_file()
    }

    fn is_within(&self, folder: &Path, name: &str) -> bool {
        folder.join(".").canonicalize().is_ok_and(|folder| {
            folder.join(name).canonicalize().is_ok_and(|file| file.starts_with(folder) && file.is_file())
        })
    }

    fn sheet_as_csv(&self, bytes: &[u8], sheet: Option<&str>, most_bytes: usize) -> Result<String, String> {
        workbook::sheet_as_csv(bytes, sheet, most_bytes)
    }

    fn build(&self) -> &'static str {
        env!("CACSIM_BUILD")
    }
}
