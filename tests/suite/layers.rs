//! Imports run one way, as `docs/background/development.md` says.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use crate::support::ROOT;

/// The sources of each crate, with its modules from the bottom up. A module may use only those before it.
const CRATES: [(&str, &str); 4] = [
    (
        "crates/cacsim-core/src",
        "limits ids error units numeric markov stats traffic bursts network oracle admission states routing sim theory bound audit",
    ),
    ("crates/cacsim-studies/src", "study input report session kinds experiment"),
    ("crates/cacsim-lab/src", ""),
    ("src", "workbook host shipped pictures disk server api cli"),
];

/// All the text at or below a path.
fn source(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| source(&entry.unwrap().path())).collect(),
        Err(_) => fs::read_to_string(path.with_extension("rs")).unwrap_or_default(),
    }
}

fn imports(path: &Path) -> BTreeSet<String> {
    let first_word = |rest: &str| rest.chars().take_while(char::is_ascii_lowercase).collect();
    source(path).split("crate::").skip(1).map(first_word).collect()
}

#[test]
fn no_module_uses_one_above_it() {
    for (folder, order) in CRATES {
        let order: Vec<&str> = order.split_whitespace().collect();
        for (level, module) in order.iter().enumerate() {
            let used = imports(&Path::new(ROOT).join(folder).join(module));
            let above: Vec<_> = order[level + 1..].iter().filter(|other| used.contains(**other)).collect();
            assert!(above.is_empty(), "{module} uses {above:?}");
        }
    }
}

#[test]
fn only_the_root_crate_touches_the_machine() {
    let forbidden = "std::fs std::net std::env std::process std::thread Instant SystemTime .exists( .canonicalize( \
                     .is_dir( .metadata( .read_dir( println! ThreadPoolBuilder";
    for (folder, _) in CRATES.iter().filter(|(folder, _)| *folder != "src") {
        let text = source(&Path::new(ROOT).join(folder));
        let found: Vec<&str> = forbidden.split_whitespace().filter(|word| text.contains(word)).collect();
        assert!(text.len() > 10_000 && found.is_empty(), "{folder} uses {found:?}");
    }
}

/// The siblings that a file names after `super::`, directly or through what `mod.rs` exports.
fn siblings_used(file: &Path) -> BTreeSet<String> {
    let words = |text: &str| Vec::from_iter(text.split(|c: char| !c.is_alphanumeric() && c != '_').map(String::from));
    let text = fs::read_to_string(file).unwrap();
    let uses = text.split("\n#[cfg(test)]").next().unwrap().split("use super::").skip(1);
    let named: Vec<String> = uses.flat_map(|rest| words(rest.split(';').next().unwrap())).collect();
    let parent = fs::read_to_string(file.with_file_name("mod.rs")).unwrap_or_default();
    let exports = parent.split("pub use ").skip(1).map(|rest| words(rest.split(';').next().unwrap()));
    let sources = exports.filter(|export| export[1..].iter().any(|item| !item.is_empty() && named.contains(item)));
    let sources: Vec<String> = sources.map(|export| export[0].clone()).collect();
    named.into_iter().chain(sources).filter(|name| file.with_file_name(format!("{name}.rs")).is_file()).collect()
}

fn assert_no_circle(folder: &Path) {
    let (folders, mut files): (Vec<_>, Vec<_>) =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).partition(|path| path.is_dir());
    folders.iter().for_each(|inner| assert_no_circle(inner));
    files.retain(|file| file.extension().is_some_and(|extension| extension == "rs") && !file.ends_with("mod.rs"));
    let is_free = |file: &std::path::PathBuf, left: &[std::path::PathBuf]| {
        siblings_used(file).iter().all(|name| !left.contains(&folder.join(format!("{name}.rs"))))
    };
    while let Some(free) = files.iter().position(|file| is_free(file, &files)) {
        files.swap_remove(free);
    }
    assert!(files.is_empty(), "some of these import each other: {files:?}");
}

#[test]
fn no_files_of_a_module_import_each_other() {
    CRATES.iter().for_each(|(folder, _)| assert_no_circle(&Path::new(ROOT).join(folder)));
}

#[test]
fn no_two_types_have_one_name() {
    let text: String = CRATES.iter().map(|(folder, _)| source(&Path::new(ROOT).join(folder))).collect();
    let declared = |line: &str| {
        let mut words =
            line.split([' ', '<', '(', ';', ':']).skip_while(|word| word.starts_with("pub") || word.ends_with(')'));
        ["struct", "enum", "trait", "type"].contains(&words.next()?).then(|| words.next().map(String::from))?
    };
    let mut names = BTreeSet::new();
    let repeated: Vec<String> = text.lines().filter_map(declared).filter(|name| !names.insert(name.clone())).collect();
    assert!(names.len() > 100 && repeated.is_empty(), "{repeated:?}");
}
