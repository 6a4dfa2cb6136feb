//! The shipped experiments that have a `lesson`.

use crate::input::{EXPERIMENTS, TOPOLOGIES, Written};

pub struct Lesson {
    pub name: &'static str,
    pub title: String,
    pub yaml: &'static str,
}

/// In the order of their files' names.
pub fn shipped() -> Vec<Lesson> {
    let lesson = |file: &'static include_dir::File| {
        let (name, yaml) = (file.path().file_stem()?.to_str()?, file.contents_utf8()?);
        let written = Written::parse(yaml).ok()?;
        written.lesson().ok()??;
        Some(Lesson { name, title: written.to_json()["title"].as_str()?.into(), yaml })
    };
    let mut lessons: Vec<Lesson> = EXPERIMENTS.dirs().flat_map(|folder| folder.files()).filter_map(lesson).collect();
    lessons.sort_by_key(|lesson| lesson.name);
    lessons
}

/// Lets a lesson name the shipped topologies, as it does from its own folder.
pub fn hold_topologies(written: &mut Written) {
    for file in TOPOLOGIES.files() {
        written.hold(&format!("../../topologies/{}", file.path().display()), file.contents_utf8().unwrap_or(""));
    }
}
