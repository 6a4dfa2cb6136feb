//! The commands in the README and the guides, as they stand there.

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
    let summary = printed.split("The seed was").next().unwrap().split_once('\n').unwrap();
    assert!(
        summary.0.contains("blocks least") && summary.1.lines().map(|line| 1 + line.len() / 100).sum::<usize>() <= 22,
        "{printed}"
    );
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
fn the_course_and_the_guide_for_teachers_can_be_followed() {
    assert_says(&follow("docs/course.md").1, &["Erlang B (exact)"]);
    assert_eq!(follow("docs/guides/teachers.md").0.files("homework/students").len(), 3);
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
    assert_page_is("docs/reference/columns.md", &cacsim_studies::experiment::columns_page());
}

fn pages() -> Vec<std::path::PathBuf> {
    let folders =
        ["", "guides", "reference", "background"].map(|folder| fs::read_dir(format!("{ROOT}/docs/{folder}")).unwrap());
    let files = folders.into_iter().flatten().map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
    files.chain([format!("{ROOT}/README.md").into()]).collect()
}

#[test]
fn the_docs_link_only_to_files_and_headings_that_exist_and_the_index_has_every_page() {
    let index = fs::read_to_string(format!("{ROOT}/docs/README.md")).unwrap();
    let anchor = |heading: &str| {
        let plain = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        plain.replace(|sign: char| !sign.is_alphanumeric() && !"-_".contains(sign), "")
    };
    for page in pages() {
        assert!(page.ends_with("README.md") || index.contains(&file_name(&page)), "the index lacks {page:?}");
        for link in fs::read_to_string(&page).unwrap().split("](").skip(1).filter_map(|rest| rest.split(')').next()) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.parent().unwrap().join(file) };
            let has_heading = || {
                fs::read_to_string(&target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            assert!(target.exists() && (heading.is_empty() || has_heading()), "{page:?} links to {link}");
        }
    }
}

#[test]
fn no_command_needs_what_cmd_exe_lacks() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let lines = text.split("```sh\n").skip(1).flat_map(|rest| rest.split("```").next().unwrap().lines());
        for line in lines.filter(|line| line.starts_with("cacsim ")) {
            assert!(!line.contains('\'') && !line.ends_with('\\'), "{page:?}: {line}");
        }
    }
}
