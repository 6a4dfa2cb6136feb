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
    assert_says(&printed, &["kept their guarantees, fluid blocks least", "cdf2 broke the guarantee of video"]);
    assert!(desk.read("output/compare-policies/report.html").len() < 2_000_000);
    assert_table_is_true(
        &fs::read_to_string(format!("{ROOT}/README.md")).unwrap(),
        &desk.path("output/compare-policies"),
    );
}

/// A row gives a policy, its blocking at 900 Erlang with the half width in points, and what became of the guarantees.
fn assert_table_is_true(readme: &str, results: &std::path::PathBuf) {
    let rows: Vec<Vec<&str>> = readme
        .lines()
        .filter(|line| line.starts_with("| `"))
        .map(|line| line.split('|').map(str::trim).collect())
        .collect();
    assert_eq!(rows.len(), results.rows("blocking", "load=900 class=all").len());
    for row in rows {
        let (policy, (value, half_width)) = (row[1].trim_matches('`'), row[2].split_once("% ± ").unwrap());
        let found = results.row("blocking", &format!("policy={policy} load=900 class=all"));
        found.assert_holds("blocking", value.parse::<f64>().unwrap() / 100.0);
        assert_near(
            found.number("ci_high") - found.number("blocking"),
            half_width.parse::<f64>().unwrap() / 100.0,
            0.6,
        );
        let audits = results.rows("audit", &format!("policy={policy} class=video"));
        let worst =
            audits.iter().map(|audit| audit.number("class_worst_loss") / audit.number("guarantee")).fold(0.0, f64::max);
        match row[3].split_once("up to ") {
            Some((_, times)) => assert_near(worst, times.split(' ').next().unwrap().parse().unwrap(), 0.3),
            None => {
                assert!(row[3] == "Kept" && audits.iter().all(|audit| audit.text("class_verdict") == "kept"), "{row:?}")
            }
        }
    }
}

#[test]
fn the_tutorial_can_be_followed() {
    let (desk, printed) = follow("docs/tutorial.md");
    assert_says(
        &printed,
        &["Erlang B (exact)", "a strict call on A → B → C would lose", "minos kept every call's own guarantee"],
    );
    for lesson in desk.files("experiments/tutorial").keys() {
        assert!(desk.path("output").join(lesson.trim_end_matches(".yaml")).exists(), "{lesson} is not in the tutorial");
    }
}

#[test]
fn the_guide_to_figures_can_be_followed() {
    let (desk, printed) = follow("docs/guides/figures.md");
    assert_says(&printed, &["As the buffer (cells) goes from 30 to 3000"]);
    assert!(desk.path("output/buffer-sweep/blocking.pdf").exists() && desk.read("slides/worth.svg").contains("24cm"));
}

#[test]
fn the_guide_to_planning_can_be_followed_and_the_plan_holds() {
    let (desk, printed) = follow("docs/guides/planning.md");
    assert_says(&printed, &["To meet blocking of 1% for every pair", "North-Centre +"]);
    assert!(desk.path("output/upgrade-plan-check").rows("demands", "").iter().all(|pair| pair.number("ci_low") < 0.01));
}

#[test]
fn the_page_of_columns_is_what_the_tables_declare() {
    let (page, declared) = (format!("{ROOT}/docs/reference/columns.md"), cacsim_studies::experiment::columns_page());
    if std::env::var_os("CACSIM_UPDATE_DOCS").is_some() {
        fs::write(&page, &declared).unwrap();
    }
    let written = fs::read_to_string(page).unwrap().replace("\r\n", "\n");
    assert!(written == declared, "run `CACSIM_UPDATE_DOCS=1 cargo test page_of_columns`");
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
