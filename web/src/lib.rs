//! The lab's handlers in a Web Worker. It is to the single page what the server is to `cacsim serve`.

use std::io::{self, Read};
use std::path::Path;
use std::sync::LazyLock;
use std::time::Duration;

use cacsim_lab::{Connection, Handler, Lab, Shipped};
use cacsim_studies::input::Host;
use include_dir::{Dir, File, include_dir};
use wasm_bindgen::prelude::wasm_bindgen;

static TOPOLOGIES: Dir = include_dir!("$CARGO_MANIFEST_DIR/../topologies");
static LESSONS: Dir = include_dir!("$CARGO_MANIFEST_DIR/../experiments/tutorial");

static LAB: LazyLock<Option<Lab>> = LazyLock::new(|| {
    let text = |file: &'static File| Some((file.path().to_str()?, file.contents_utf8()?));
    let [experiments, topologies] = [&LESSONS, &TOPOLOGIES].map(|folder| folder.files().filter_map(text).collect());
    Lab::new(&Browser, &Shipped { experiments, topologies }, None).ok()
});

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = postMessage)]
    fn post_message(line: &str);

    #[wasm_bindgen(js_namespace = performance, js_name = now)]
    fn milliseconds() -> f64;
}

/// It has no files. Those that an experiment names stand in its text.
struct Browser;

impl Host for Browser {
    fn open(&self, _: &Path) -> io::Result<Box<dyn Read>> {
        Err(io::ErrorKind::NotFound.into())
    }

    fn is_file(&self, _: &Path) -> bool {
        false
    }

    fn is_within(&self, _: &Path, _: &str) -> bool {
        false
    }

    fn sheet_as_csv(&self, _: &[u8], _: Option<&str>, _: usize) -> Result<String, String> {
        Err("this page reads no workbooks; save the sheet as CSV".into())
    }

    fn build(&self) -> &'static str {
        "page"
    }
}

/// A page that stops listening ends the worker, so this is never closed.
struct Messages {
    start: f64,
}

impl Connection for Messages {
    fn send(&self, line: String) {
        post_message(&line);
    }

    fn is_closed(&self) -> bool {
        false
    }

    fn elapsed(&self) -> Duration {
        Duration::from_secs_f64((milliseconds() - self.start).max(0.0) / 1e3)
    }
}

/// Posts each line of the answer to a question.
#[wasm_bindgen]
pub fn answer(path: &str, body: &str) {
    if let (Some(handler), Some(lab)) = (Handler::at(path), &*LAB) {
        handler.answer(lab, body.as_bytes(), &Messages { start: milliseconds() });
    }
}
