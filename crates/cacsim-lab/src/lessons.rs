//! The shipped experiments that have a `lesson`.

use cacsim_studies::input::{Host, Written};

/// Files that the program carries, each as its name and its text.
pub struct Shipped {
    pub experiments: Vec<(&'static str, &'static str)>,
    pub topologies: Vec<(&'static str, &'static str)>,
}

pub struct Lesson {
    /// Like `2-multiplexing`.
    pub name: &'static str,
    pub title: String,
    pub written: Written,
}

impl Lesson {
    /// Its number is left out of account, since that changes as the course grows.
    pub fn is_named(&self, name: &str) -> bool {
        let [own, name] =
            [self.name, name].map(|name| name.trim_start_matches(|sign: char| sign.is_ascii_digit() || sign == '-'));
        own == name
    }
}

/// Lets an experiment name the shipped topologies, as it does from any folder beside theirs.
pub fn hold_topologies(written: &mut Written, topologies: &[(&str, &str)]) {
    topologies.iter().for_each(|(name, text)| written.hold(&format!("*/topologies/{name}"), text));
}

/// In the order of the numbers with which their files' names begin.
pub fn read(host: &'static dyn Host, shipped: &Shipped) -> Vec<Lesson> {
    let lesson = |&(file, yaml): &(&'static str, &str)| {
        let mut written = Written::blank(host).confined(yaml).ok()?;
        written.lesson().ok()??;
        hold_topologies(&mut written, &shipped.topologies);
        Some(Lesson { name: file.strip_suffix(".yaml")?, title: written.to_json()["title"].as_str()?.into(), written })
    };
    let mut lessons: Vec<Lesson> = shipped.experiments.iter().filter_map(lesson).collect();
    lessons.sort_by_key(|lesson| (lesson.name.find('-'), lesson.name));
    lessons
}
