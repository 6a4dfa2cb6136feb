//! The lab's page: one file that holds its style and its scripts.

use askama::Template;
use cacsim_core::error::{Error, Result};
use cacsim_studies::report::{DRAWING_SCRIPTS, DRAWING_STYLE};

const STYLES: [&str; 2] = [DRAWING_STYLE, include_str!("lab.css")];
/// Each uses only those before it. None may change the page before `files.js` has taken its copy.
const SCRIPTS: [&str; 17] = [
    include_str!("workers.js"),
    include_str!("ask.js"),
    include_str!("state.js"),
    include_str!("store.js"),
    include_str!("work.js"),
    include_str!("menu.js"),
    include_str!("editor.js"),
    include_str!("knobs.js"),
    include_str!("forms.js"),
    include_str!("curve.js"),
    include_str!("play.js"),
    include_str!("see.js"),
    include_str!("call_markers.js"),
    include_str!("canvas.js"),
    include_str!("lesson.js"),
    include_str!("files.js"),
    include_str!("start.js"),
];

#[derive(Template)]
#[template(path = "lab.html")]
struct LabPage<'a> {
    /// Only scripts and styles that carry it are used.
    nonce: &'a str,
    /// Without one, the page asks the server that it came from.
    engine: Option<[&'a str; 2]>,
}

pub fn render(nonce: &str) -> Result<String> {
    LabPage { nonce, engine: None }.text()
}

/// A page that needs no server. It takes the script that a worker runs, and the engine's WebAssembly in gzip and base 64.
pub fn render_with_engine(worker: &str, engine: &str) -> Result<String> {
    LabPage { nonce: "lab", engine: Some([worker, engine]) }.text()
}

impl LabPage<'_> {
    fn text(&self) -> Result<String> {
        self.render().map_err(|cause| Error::other(format!("cannot make the lab's page: {cause}")))
    }
}
