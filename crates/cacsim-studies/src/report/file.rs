//! A file of results, before it is written anywhere.

use std::io::{self, Write};

/// What a file of results holds. A table is written as it is rendered, since its text can be large.
pub trait Content {
    fn file_name(&self) -> String;

    fn write(&self, file: &mut dyn Write) -> io::Result<()>;

    fn bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        // Writing to memory cannot fail.
        _ = self.write(&mut bytes);
        bytes
    }
}

#[derive(Clone)]
pub struct File {
    pub name: String,
    pub bytes: Vec<u8>,
}

impl File {
    pub fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), bytes: bytes.into() }
    }
}

impl Content for File {
    fn file_name(&self) -> String {
        self.name.clone()
    }

    fn write(&self, file: &mut dyn Write) -> io::Result<()> {
        file.write_all(&self.bytes)
    }
}

/// The name of a file that each case of a sweep writes, as in `planned-2.yaml`. Cases are counted from 0.
pub fn of_case(name: &str, case: Option<usize>) -> String {
    case.map_or(name.into(), |case| name.replacen('.', &format!("-{}.", case + 1), 1))
}

/// An experiment's name, with nothing left in it that could lead to another folder.
pub fn file_stem(name: &str) -> String {
    let safe = |c: char| if c.is_alphanumeric() || "._-".contains(c) { c } else { '-' };
    let name: String = name.chars().take(60).map(safe).collect();
    let name = Some(name.trim_matches(['.', '-'])).filter(|name| !name.is_empty()).unwrap_or("run");
    // Windows keeps these names for devices.
    let stem = name.split('.').next().unwrap_or("").trim_end_matches(char::is_numeric).to_lowercase();
    let is_device = cfg!(windows) && ["con", "prn", "aux", "nul", "com", "lpt"].contains(&stem.as_str());
    if is_device { format!("run-{name}") } else { name.into() }
}
