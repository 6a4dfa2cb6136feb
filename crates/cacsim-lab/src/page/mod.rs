//! The lab's page: one file that holds its style and its scripts.

use askama::Template;
use cacsim_core::error::{Error, Result};
use cacsim_studies::report::{DRAWING_SCRIPTS, DRAWING_STYLE};

const STYLES: [&str; 2] = [DRAWING_STYLE, include_str!("lab.css")];
/// Each uses only those before it.
const SCRIPTS: [&str; 11] = [
    include_str!("state.js"),
    include_str!("work.js"),
    include_str!("editor.js"),
    include_str!("knobs.js"),
    include_str!("curve.js"),
    include_str!("play.js"),
    include_str!("see.js"),
    include_str!("call_markers.js"),
    include_str!("canvas.js"),
    include_str!("lesson.js"),
    include_str!("start.js"),
];

#[derive(Template)]
#[template(path = "lab.html")]
struct LabPage<'a> {
    /// Only scripts and styles that carry it are used.
    nonce: &'a str,
}

pub fn render(nonce: &str) -> Result<String> {
    LabPage { nonce }.render().map_err(|cause| Error::other(format!("cannot make the lab's page: {cause}")))
}
