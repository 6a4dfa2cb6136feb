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
    page.get("#policy", "focus()");
    page.press("ArrowDown", 40);
    assert_says(&before, &["p7 at", MARKUP]);
    assert_says(&page.text("#map-picture"), &["peak at"]);
    assert_says(&page.text("#tables [data-policy]:not([hidden])"), &["under peak"]);
    page.press("ArrowUp", 38);
    page.click("#map input");
    assert_eq!(
        page.value("[...document.querySelectorAll('#map-picture div:has(> svg)')].map((view) => view.hidden).join()"),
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
    page.get("#policy", "focus()");
    page.press("ArrowDown", 40);
    assert_says(&page.text("#replay-picture"), &["peak at"]);
    assert!(call.starts_with(&page.text("#call")));
    page.press("ArrowRight", 39);
    assert!(!call.starts_with(&page.text("#call")) && page.text("#replay-picture").contains("peak at"));

    page.resize(360, 700);
    assert_eq!(page.value("document.documentElement.scrollWidth <= innerWidth"), true);
    assert_eq!(page.value("document.images.length"), 0);
    page.assert_quiet(&address);
}

#[test]
fn every_view_follows_the_menus_of_cases_and_policies() {
    let policies: String = (1..=9).map(|number| format!("{{name: p{number}, oracle: peak}}, ")).collect();
    let yaml = format!(
        "topology:
  defaults: {{capacity: 40 circuits}}
  links: [{{from: A, to: B}}, {{from: B, to: C}}]
  virtual_paths: [{{name: express, route: [A, B, C], capacity: 4 circuits}}]
classes: {{voice: {CIRCUIT}}}
traffic: [{{from: A, to: C, erlangs: 20}}]
failures: [{{link: A-B, at: 4000 s, lasts: 300 s}}]
policies: [{policies}{{name: pooled, oracle: peak, over: links}}]
sweep: {{loads: [20, 24], topology.name: ['{MARKUP}']}}"
    );
    let desk = Desk::with(&[("e.yaml", &yaml)]);
    desk.ok("run e.yaml --out out");
    let address = format!("file://{}", desk.path("out/report.html").display());
    let Some(mut page) = Chromium::open(&address, &desk.path("out")) else {
        return skip("the test of a sweep's report in a browser, which needs chromium on the PATH");
    };
    let choose = |page: &mut Chromium, menu: &str, place: usize| {
        page.value(&format!("Object.assign(document.querySelector('{menu}'), {{selectedIndex: {place}}}).dispatchEvent(new Event('change'))"));
    };
    let shown = |map: &str| format!("#{map}-picture > :not([hidden])");
    choose(&mut page, "#policy", 9);
    choose(&mut page, "#case", 1);
    assert_says(&page.text("#case-findings"), &["at 24 Erlang", "were dropped"]);
    for map in ["map", "replay"] {
        let text = page.text(&shown(map));
        assert!(text.contains("pooled at 24 Erlang") && !text.contains("express"), "{text}");
    }
    page.click("#failure");
    assert_says(&page.text("#verdict"), &["is down"]);
    choose(&mut page, "#policy", 8);
    assert_says(&page.text(&shown("replay")), &["p9 at 24 Erlang", "express", "down"]);

    page.resize(360, 700);
    assert_eq!(page.value("document.documentElement.scrollWidth <= innerWidth"), true);
    assert_eq!(page.value("document.images.length"), 0);
    page.assert_quiet(&address);
}
