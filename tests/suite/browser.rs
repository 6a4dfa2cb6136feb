//! `report.html` in a real browser.
#![cfg(unix)]

use crate::chromium::Chromium;
use crate::support::*;

const MARKUP: &str = "<img src=x onerror=alert(1)>";

fn experiment() -> String {
    format!(
        "topology:
  defaults: {{capacity: 60 Mb/s, buffer: 306 cells}}
  links: [{{from: A, to: B}}, {{from: B, to: '{MARKUP}'}}, {{from: A, to: '{MARKUP}'}}]
  virtual_paths: [{{route: [A, B, '{MARKUP}'], capacity: 20 Mb/s}}]
classes:
  video: {{source: {VIDEO}, guarantee: 1e-6, holding: 100 s}}
  voice: {{source: {VOICE}, guarantee: 1e-4, holding: 100 s}}
loads: [50, 70]
policies: [{{oracle: p7}}, {{oracle: peak}}]
run: {{calls: 3000}}"
    )
}

fn plots_show_values_and_hide_series(page: &mut Chromium) {
    page.hover(".plots [data-series='1'] [aria-label]");
    assert_says(&page.text("#tip"), &["peak: 0.", "at 50"]);
    page.click(".plots input");
    assert_eq!(page.get(".plots [data-series='0']", "getBoundingClientRect().width"), 0);
    page.get(".picture", "focus()");
    page.press("ArrowRight", 39);
    page.press("ArrowRight", 39);
    assert_says(&page.text("#tip"), &["peak", "at 70"]);
}

fn the_map_follows_its_controls(page: &mut Chromium) {
    let before = page.text("#map-picture");
    page.get("#map-policy", "focus()");
    page.press("ArrowDown", 40);
    assert_says(&before, &["p7 at", MARKUP]);
    assert_says(&page.text("#map-picture"), &["peak at"]);
    page.click("#map input");
    assert_eq!(
        page.value("[...document.querySelectorAll('#map-picture > div')].map((view) => view.hidden).join()"),
        "true,false"
    );
}

fn the_replay_steps_plays_and_finds_refusals(page: &mut Chromium) {
    let first = page.text("#call");
    page.click("#step");
    assert_ne!(page.text("#call"), first);
    page.press("ArrowLeft", 37);
    assert_eq!(page.text("#call"), first);
    page.click("#play");
    page.wait_for("document.getElementById('position').value >= 1");
    page.press("n", 78);
    assert_eq!(page.text("#play"), "Play");
    assert_says(&page.text("#verdict"), &["Refused"]);
    assert_says(&page.text("#paths"), &["Sum of F′", "refused"]);
    assert_says(&page.text("#region"), &["Admission region"]);
    assert!(page.get("#replay-picture .trail", "children.length").as_u64() > Some(0));
}

#[test]
fn the_report_works_offline_by_mouse_and_keyboard() {
    let desk = Desk::with(&[("e.yaml", &experiment())]);
    desk.ok("run e.yaml --out out");
    let address = format!("file://{}", desk.path("out/report.html").display());
    let Some(mut page) = Chromium::open(&address, &desk.path("out")) else {
        return skip("the test of report.html in a browser, which needs chromium on the PATH");
    };
    assert_says(&page.text("#findings"), &["p7 blocks least", "more than chance"]);
    plots_show_values_and_hide_series(&mut page);
    the_map_follows_its_controls(&mut page);
    the_replay_steps_plays_and_finds_refusals(&mut page);

    // The replay tells of the same decision as `explain`, and keeps its place under another policy.
    let call = page.text("#call");
    let number = call.split(' ').nth(1).unwrap();
    assert_says(&desk.ok(&format!("explain e.yaml --call {number}")), &[&call, &page.text("#verdict")]);
    page.get("#replay-policy", "focus()");
    page.press("ArrowDown", 40);
    assert_says(&page.text("#replay-picture"), &["peak at"]);
    assert!(call.starts_with(&page.text("#call")));

    page.resize(360, 700);
    assert_eq!(page.value("document.documentElement.scrollWidth <= innerWidth"), true);
    assert_eq!(page.value("document.images.length"), 0);
    page.assert_quiet(&address);
}
