//! `cargo xtask page` writes `target/page/lab.html`: the lab, with its engine inside it as WebAssembly.

use std::error::Error;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use flate2::Compression;
use flate2::write::GzEncoder;
use wasm_bindgen_cli_support::Bindgen;

const TARGET: &str = "wasm32-unknown-unknown";
const WORKER: &str = include_str!("../../web/src/worker.js");

fn main() -> ExitCode {
    let done =
        if env::args().skip(1).eq(["page"]) { page() } else { Err("the only task is `cargo xtask page`".into()) };
    done.map_err(|error| eprintln!("error: {error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn page() -> Result<(), Box<dyn Error>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().ok_or("the workspace is not there")?;
    let target = env::var_os("CARGO_TARGET_DIR").map_or(root.join("target"), PathBuf::from);
    let mut build = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    build.args(["build", "--locked", "--package", "cacsim-web", "--profile", "page", "--target", TARGET]);
    if !build.status()?.success() {
        return Err(format!(
            "the engine could not be built; if the target is missing, run `rustup target add {TARGET}`"
        )
        .into());
    }
    let built = target.join(TARGET).join("page/cacsim_web.wasm");
    let mut bound = Bindgen::new().input_path(built).no_modules(true)?.remove_name_section(true).generate_output()?;
    let mut packed = GzEncoder::new(Vec::new(), Compression::best());
    packed.write_all(&bound.wasm_mut().emit_wasm())?;
    let page =
        cacsim_lab::page_with_engine(&format!("{}\n{WORKER}", bound.js()), &BASE64_STANDARD.encode(packed.finish()?))?;
    let file = target.join("page/lab.html");
    fs::create_dir_all(target.join("page"))?;
    fs::write(&file, &page)?;
    println!("Wrote {}, of {:.1} MB.", file.display(), page.len() as f64 / 1e6);
    Ok(())
}
