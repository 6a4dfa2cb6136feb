//! Names of columns, keys and links, as words for an axis or a sentence.

use cacsim_core::network::{Link, Topology};

pub fn of(name: &str) -> String {
    let words = name.replace("calls_", "calls of ").replace("_bps", " (Mb/s)").replace('_', " ");
    words.chars().take(1).flat_map(char::to_uppercase).chain(words.chars().skip(1)).collect()
}

/// A label without its capital, unless that belongs to an abbreviation.
pub fn in_sentence(label: &str) -> String {
    let is_plain = label.chars().nth(1).is_none_or(|second| !second.is_uppercase());
    let first = label.chars().take(is_plain.into()).flat_map(char::to_lowercase);
    first.chain(label.chars().skip(is_plain.into())).collect()
}

/// A link by its ends, and also by its name where that does not tell them.
pub fn of_link(topology: &Topology, link: &Link) -> String {
    let [from, to] = [link.from, link.to].map(|node| &topology.nodes[node].name);
    let is_only = topology
        .links
        .iter()
        .filter(|other| [other.from, other.to].iter().all(|end| [link.from, link.to].contains(end)))
        .count()
        <= 1;
    match () {
        () if link.name.contains(from) && link.name.contains(to) => link.name.clone(),
        () if is_only && link.name.chars().filter(|c| c.is_alphabetic()).count() <= 4 => format!("{from}-{to}"),
        () => format!("{from}-{to} ({})", link.name),
    }
}
