//! REPETITA's `.graph` and `.demands` files. Links are one-way, rates are in kb/s, delays are in µs, and ends are
//! places among the nodes.

use std::sync::Arc;

use cacsim_core::error::Result;
use cacsim_core::limits;
use cacsim_core::units::number;

use super::draft::Draft;
use super::{DemandEnds, DemandList};
use crate::input::spec::AmountSpec;
use crate::input::syntax::{Document, Origin};

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'))
}

/// The number after a section's `title`.
fn count(line: &str, title: &str) -> Option<usize> {
    let (word, count) = line.split_once(char::is_whitespace)?;
    count.trim().parse().ok().filter(|_| word.eq_ignore_ascii_case(title))
}

fn starts_with(text: &str, title: &str) -> bool {
    let mut lines = lines(text);
    lines.next().and_then(|line| count(line, title)).is_some()
        && lines.next().is_some_and(|line| line.to_lowercase().starts_with("label"))
}

pub fn is_graph(text: &str) -> bool {
    starts_with(text, "nodes")
}

pub fn is_demands(text: &str) -> bool {
    starts_with(text, "demands")
}

/// Reads a title with a count, a line of headings, and so many rows of `N` words.
fn section<'a, const N: usize>(
    document: &Arc<Document>,
    lines: &mut impl Iterator<Item = &'a str>,
    title: &str,
    mut read: impl FnMut([&str; N], &Origin) -> Result<()>,
) -> Result<()> {
    let cut_short = || document.error(format!("the file is cut short in its section {title}"));
    let line = lines.next().ok_or_else(cut_short)?;
    let rows = count(line, title).ok_or_else(|| document.find(line).error(format!("expected {title} and a count")))?;
    limits::check("rows", rows, limits::CSV_ROWS).map_err(|why| document.find(line).error(why))?;
    lines.next();
    for _ in 0..rows {
        let line = lines.next().ok_or_else(cut_short)?;
        let (words, origin) = (line.split_whitespace().take(N + 1).collect::<Vec<_>>(), document.find(line));
        read(words.try_into().map_err(|_| origin.error(format!("a row of {title} has {N} values")))?, &origin)?;
    }
    Ok(())
}

fn end<'a>(document: &Arc<Document>, mut lines: impl Iterator<Item = &'a str>) -> Result<()> {
    lines.next().map_or(Ok(()), |line| Err(document.find(line).error("this row is past the section's count")))
}

pub fn read_graph(draft: &mut Draft) -> Result<()> {
    let (document, mut lines) = (draft.document, lines(&draft.document.text));
    draft.may_be_degrees = true;
    section(document, &mut lines, "NODES", |[label, x, y], origin| {
        // Files without coordinates put every node at the origin.
        let place = if [x, y].iter().all(|degrees| degrees.parse() == Ok(0.0)) { ["", ""] } else { [x, y] };
        draft.node(&draft.nodes().to_string(), &[("label", label), ("x", place[0]), ("y", place[1])], origin)
    })?;
    section(document, &mut lines, "EDGES", |[label, from, to, _, rate, delay], origin| {
        draft.link([from, to], true, &[("name", label), ("capacity_kbps", rate), ("delay_us", delay)], origin)
    })?;
    draft.leave("weights");
    end(document, lines)
}

pub fn read_demands(document: &Arc<Document>) -> Result<DemandList> {
    let (mut demands, mut lines) = (Vec::new(), lines(&document.text));
    section(document, &mut lines, "DEMANDS", |[_, from, to, amount], origin| {
        let amount = number(amount).map_err(|why| origin.error(why))?;
        demands.push(AmountSpec { from: from.into(), to: to.into(), amount });
        Ok(())
    })?;
    end(document, lines).map(|()| DemandList { demands, ends: DemandEnds::Places, unit: Some("kb/s".into()) })
}
