//! SNDlib networks, native and XML. A link's capacity is what is installed, and its modules are what could be bought.

use cacsim_core::error::{Result, excerpt};
use cacsim_core::limits;
use roxmltree::Node;

use super::draft::Draft;
use super::xml::{self, all, attribute, origin};
use crate::input::syntax::Origin;

pub fn is_native(text: &str) -> bool {
    let first = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#')).unwrap_or("");
    first.starts_with("?SNDlib")
        || first.strip_suffix('(').is_some_and(|word| ["META", "NODES", "DEMANDS"].contains(&word.trim()))
}

pub fn read_native(draft: &mut Draft) -> Result<()> {
    let (document, was_given) = (draft.document, draft.capacity_unit.is_some());
    let (mut section, mut depth, mut unit) = ("", 0, None);
    for whole in document.text.lines().map(str::trim) {
        if let Some(name) = whole.strip_prefix("# network ") {
            draft.name = Some(name.into());
        }
        let line = whole.split('#').next().unwrap_or("").trim();
        let words: Vec<&str> = line
            .split(|c: char| c.is_whitespace() || "()=".contains(c))
            .filter(|word| !word.is_empty())
            .take(8 + 2 * limits::MODULES)
            .collect();
        let origin = document.find(line);
        match (section.to_uppercase().as_str(), &words[..]) {
            _ if line.starts_with('?') => continue,
            ("", [name]) if line.contains('(') => section = name,
            (_, []) => {}
            ("META", [key, value]) if key.eq_ignore_ascii_case("unit") => unit = Some(*value),
            ("NODES", [id]) => draft.node(id, &[], &origin)?,
            ("NODES", [id, x, y]) => draft.node(id, &[("x", x), ("y", y)], &origin)?,
            ("LINKS", [id, from, to, capacity, prices @ ..]) => {
                set_unit(draft, unit)?;
                draft.link([from, to], false, &[("name", id), ("capacity", installed(capacity))], &origin)?;
                // The cost of what is installed and that of routing come before the setup's.
                if let [_, _, setup, modules @ ..] = prices {
                    draft.price([from, to], setup, modules.chunks_exact(2).map(|pair| [pair[0], pair[1]]), &origin)?;
                }
            }
            ("DEMANDS", [_, from, to, routing_unit, amount, ..]) => {
                demand(draft, [from, to], amount, routing_unit, &origin)?
            }
            ("" | "NODES" | "LINKS" | "DEMANDS", _) => {
                return Err(origin.error("this line is not as the SNDlib format has it"));
            }
            _ => {}
        }
        // The free text of META may hold any brackets.
        if !line.contains('=') {
            depth += line.matches('(').count() as isize - line.matches(')').count() as isize;
        }
        section = if depth == 0 { "" } else { section };
    }
    if depth != 0 {
        return Err(
            document.error(format!("the section {} is never closed: the file may be cut short", excerpt(section)))
        );
    }
    (draft.may_be_degrees, draft.demand_unit) = (true, unit.map(String::from));
    finish(draft, was_given || unit.is_some());
    Ok(())
}

pub fn read_xml(root: Node, draft: &mut Draft) -> Result<()> {
    let (document, was_given, unit) = (draft.document, draft.capacity_unit.is_some(), xml::text(root, "unit"));
    if all(root, "link").next().is_some() {
        set_unit(draft, unit.as_deref())?;
    }
    let text = |element, name| xml::text(element, name).unwrap_or_default();
    draft.may_be_degrees = all(root, "nodes").all(|nodes| nodes.attribute("coordinatesType") != Some("pixel"));
    for node in all(root, "node") {
        draft.node(
            attribute(document, node, "id")?,
            &[("x", &text(node, "x")), ("y", &text(node, "y"))],
            &origin(document, node),
        )?;
    }
    for link in all(root, "link") {
        let capacity =
            all(link, "preInstalledModule").next().map(|module| text(module, "capacity")).unwrap_or_default();
        let attributes = [("name", link.attribute("id").unwrap_or("")), ("capacity", installed(&capacity))];
        let ([from, to], origin) = (["source", "target"].map(|end| text(link, end)), origin(document, link));
        draft.link([&from, &to], false, &attributes, &origin)?;
        let modules =
            Vec::from_iter(all(link, "addModule").map(|module| ["capacity", "cost"].map(|name| text(module, name))));
        draft.price(
            [&from, &to],
            &text(link, "setupCost"),
            modules.iter().map(|[size, cost]| [&**size, cost]),
            &origin,
        )?;
    }
    for element in all(root, "demand") {
        let [from, to, amount, times] =
            ["source", "target", "demandValue", "routingUnit"].map(|name| text(element, name));
        demand(draft, [&from, &to], &amount, &times, &origin(document, element))?;
    }
    finish(draft, was_given || unit.is_some());
    draft.demand_unit = unit;
    Ok(())
}

/// Here 0 means that nothing is installed yet, and not that the link carries nothing.
fn installed(capacity: &str) -> &str {
    if capacity.parse() == Ok(0.0) { "" } else { capacity }
}

/// A file of demands alone need not list its nodes.
fn demand(draft: &mut Draft, ends: [&str; 2], amount: &str, routing_unit: &str, origin: &Origin) -> Result<()> {
    if draft.links.is_empty() {
        draft.imply(ends, origin)?;
    }
    draft.demand(ends, amount, routing_unit, origin)
}

/// The file's own unit wins over the user's.
fn set_unit(draft: &mut Draft, unit: Option<&str>) -> Result<()> {
    draft.capacity_unit =
        match unit.map(str::to_uppercase).as_deref() {
            None => draft.capacity_unit.or(Some("Mb/s")),
            Some("KBITPERSEC") => Some("kb/s"),
            Some("MBITPERSEC") => Some("Mb/s"),
            Some("GBITPERSEC") => Some("Gb/s"),
            Some(other) => Some(draft.capacity_unit.ok_or_else(|| {
                draft.document.error(format!("unknown unit `{}`; give `capacity_unit`", excerpt(other)))
            })?),
        };
    Ok(())
}

fn finish(draft: &mut Draft, has_unit: bool) {
    draft.leave("routing costs and admissible paths");
    if !has_unit && draft.links.iter().any(|link| link.capacity.is_some()) {
        draft
            .warnings
            .push("the file names no unit, so capacities are read as Mb/s; `capacity_unit` sets another".into());
    }
    draft.direct_if_paired();
}
