//! Imports run one way, as `docs/development.md` says.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use crate::support::ROOT;

/// From the bottom up. A module may use only those before it.
const ORDER: &str = "limits error units numeric stats traffic network oracle admission routing sim theory audit study input report \
                     api cli";

fn imports(path: &Path) -> BTreeSet<String> {
    if path.is_dir() {
        return fs::read_dir(path).unwrap().flat_map(|entry| imports(&entry.unwrap().path())).collect();
    }
    let first_word = |rest: &str| rest.chars().take_while(char::is_ascii_lowercase).collect();
    fs::read_to_string(path).unwrap().split("crate::").skip(1).map(first_word).collect()
}

#[test]
fn no_module_uses_one_above_it() {
    let order: Vec<&str> = ORDER.split(' ').collect();
    for (level, module) in order.iter().enumerate() {
        let folder = Path::new(ROOT).join("src").join(module);
        let used = imports(&if folder.is_dir() { folder } else { folder.with_extension("rs") });
        let above: Vec<_> = order[level + 1..].iter().filter(|other| used.contains(**other)).collect();
        assert!(above.is_empty(), "{module} uses {above:?}");
    }
}
