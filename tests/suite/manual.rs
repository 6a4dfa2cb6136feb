//! The commands in the README and the tutorial, as they stand there.

use std::fs;

use crate::support::*;

/// Gives the desk and all that was printed.
fn follow(page: &str) -> (Desk, String) {
    let (desk, text) = (Desk::with(&[]), fs::read_to_string(format!("{ROOT}/{page}")).unwrap());
    desk.ok("init .");
    let blocks = text.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap().replace("\\\n", " "));
    let mut printed = String::new();
    for line in blocks.collect::<String>().lines().map(str::trim).filter(|line| !line.is_empty()) {
        match ["cacsim ", "cargo run --release -- "].iter().find_map(|start| line.strip_prefix(start)) {
            Some(arguments) => printed += &desk.ok(arguments),
            // CI runs these two itself.
            None => {
                assert!(line.starts_with("cargo test") || line.starts_with("cargo install"), "cannot follow: {line}")
            }
        }
    }
    (desk, printed)
}

#[test]
fn the_readme_finds_what_it_says() {
    let (desk, printed) = follow("README.md");
    assert_says(
        &printed,
        &["cdf2 carries the most calls", "cdf2 broke the guarantee of video", "min-ce-cg blocks least"],
    );
    assert!(desk.read("output/compare-policies/report.html").len() < 2_000_000);
}

#[test]
fn the_tutorial_can_be_followed() {
    let (desk, printed) = follow("docs/tutorial.md");
    assert_says(&printed, &["Erlang B (exact)", "a strict call on A → B → C would lose", "minos kept every guarantee"]);
    for lesson in desk.files("experiments/tutorial").keys() {
        assert!(desk.path("output").join(lesson.trim_end_matches(".yaml")).exists(), "{lesson} is not in the tutorial");
    }
}

#[test]
fn the_docs_link_only_to_files_that_exist() {
    let docs = fs::read_dir(format!("{ROOT}/docs")).unwrap().map(|entry| entry.unwrap().path());
    for page in docs.filter(|path| path.is_file()).chain([format!("{ROOT}/README.md").into()]) {
        let text = fs::read_to_string(&page).unwrap();
        for target in text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(page.parent().unwrap().join(target).exists(), "{page:?} links to {target}");
        }
    }
}
