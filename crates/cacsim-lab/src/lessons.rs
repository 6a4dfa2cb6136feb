//! The shipped experiments that have a `lesson`.

use cacsim_studies::input::{Host, Written};

/// Files that the program carries, each as its name and its text.
pub struct Shipped {
    pub experiments: Vec<(&'static str, &'static str)>,
    pub topologies: Vec<(&'static str, &'static str)>,
}

pub struct Lesson {
    pub name: &'static str,
    pub title: String,
    pub written: Written,
}

/// In the order of their files' names.
pub fn read(host: &'static dyn Host, shipped: &Shipped) -> Vec<Lesson> {
    let lesson = |&(file, yaml): &(&'static str, &str)| {
        let mut written = Written::blank(host).confined(yaml).ok()?;
        written.lesson().ok()??;
        // A lesson names the topologies as it does from its own folder.
        shipped.topologies.iter().for_each(|(name, text)| written.hold(&format!("../../topologies/{name}"), text));
        Some(Lesson { name: file.strip_suffix(".yaml")?, title: written.to_json()["title"].as_str()?.into(), written })
    };
    let mut lessons: Vec<Lesson> = shipped.experiments.iter().filter_map(lesson).collect();
    lessons.sort_by_key(|lesson| lesson.name);
    lessons
}
