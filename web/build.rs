//! Gives the engine the stack that it has on a desktop, and carries the lessons as they now are.

fn main() {
    if std::env::var("CARGO_CFG_TARGET_FAMILY").is_ok_and(|family| family == "wasm") {
        println!("cargo::rustc-link-arg=-zstack-size=4194304");
    }
    for folder in ["../topologies", "../experiments/tutorial"] {
        println!("cargo::rerun-if-changed={folder}");
    }
}
