//! The lab in a real browser.
#![cfg(unix)]

use crate::chromium::Chromium;
use crate::lab_server::LabServer;
use crate::support::*;

/// Waits until many calls stand behind the blocking, and holds it against Erlang's formula.
fn sees_erlangs_value(page: &mut Chromium, load: f64, circuits: u32) {
    page.wait_for("/[\\d,]{7} calls/.test(document.getElementById('sharpness').textContent)");
    let shown = page.text("#figures td:nth-child(2)");
    assert_near(shown.split('%').next().unwrap().parse::<f64>().unwrap() / 100.0, erlang_b(load, circuits), 0.06);
}

fn slide_left(page: &mut Chromium, slider: &str, places: usize) {
    page.get(slider, "focus()");
    (0..places).for_each(|_| page.press("ArrowLeft", 37));
}

#[test]
fn a_vp_is_laid_turned_played_and_saved() {
    let desk = Desk::with(&[]);
    let lab = LabServer::start(&desk, &[]);
    let Some(mut page) = Chromium::open(&lab.address, &desk.path(".")) else {
        return skip("the test of the lab in a browser, which needs chromium on the PATH");
    };
    page.resize(1280, 720);
    page.wait_for_text("#lesson", "Predict");
    page.value("{ const menu = document.getElementById('menu'); menu.value = 'first-vp'; menu.dispatchEvent(new Event('change')); }");
    page.wait_for_text("#lesson", "West to East");
    assert_eq!(page.text("#figures"), "");
    page.click("#lesson button");
    sees_erlangs_value(&mut page, 2.0, 2);

    // The new VP takes half of 20 Mb/s. Calls overflow to it from north, so the two are one group of circuits.
    page.click("#tool-vp");
    [0, 2, 3, 3].iter().for_each(|node| page.click(&format!("[data-node='{node}']")));
    page.wait_for_text("#board", "VP West-East: 10 Mb/s");
    slide_left(&mut page, "#capacity", 3);
    page.wait_for_text("#board", "VP West-East: 4 Mb/s");
    sees_erlangs_value(&mut page, 2.0, 4);
    page.click("#refusal");
    page.wait_for_text("#verdict", "north is full: 2 calls × 2 Mb/s of 4 Mb/s");
    assert_eq!(page.value("document.querySelectorAll('.call-marker').length"), 4);
    let call = page.text("#call");
    assert_eq!(page.value("document.documentElement.scrollHeight <= innerHeight"), true);

    // Neither a slip in the YAML nor a reload loses anything.
    page.click("#tab-yaml");
    page.value("{ const editor = document.getElementById('yaml'); editor.focus(); editor.setSelectionRange(0, 0); }");
    page.type_text("\nlods: 1\n");
    page.wait_for_text("#fault", "did you mean `loads`");
    page.reload();
    page.wait_for_text("#gutter mark", "2");
    page.wait_for_text("#call", &call);
    page.click("#undo");
    page.wait_for("document.getElementById('fault').hidden");

    page.click("#save");
    page.wait_for_text("#notice", "Saved");
    _ = (0..600).take_while(|_| !desk.path("7-first-vp.yaml").exists()).map(|_| page.wait_for("true")).count();
    desk.ok("run 7-first-vp.yaml --set loads=2 --out out");
    desk.path("out").row("blocking", "class=all").assert_holds("blocking", erlang_b(2.0, 4));
    page.assert_quiet(&format!("http://{}/", lab.host));
}

#[test]
fn names_stay_text_and_the_keyboard_is_enough() {
    let markup = "'<img src=x onerror=alert(1)>'";
    let yaml =
        trunk_group(3, "9").replace("from: A", &format!("name: {markup}, from: {markup}")).replace("voice", markup);
    let desk = Desk::with(&[(
        "e.yaml",
        &(yaml.replace("{oracle", &format!("{{name: {markup}, oracle")) + &format!("lesson: {{predict: {markup}}}")),
    )]);
    let lab = LabServer::start(&desk, &["e.yaml"]);
    let Some(mut page) = Chromium::open(&lab.address, &desk.path(".")) else {
        return skip("the test of the lab in a browser, which needs chromium on the PATH");
    };
    page.wait_for_text("#lesson", "<img");
    page.click("#lesson button");
    page.wait_for_text("#figures", "<img");
    page.press("n", 78);
    page.wait_for_text("#verdict", "<img");
    page.click("#tab-region");
    page.wait_for_text("#region-caption", "truly keep their guarantees, up to 3 calls");
    page.click("#tool-vp");
    for node in [0, 1, 1] {
        page.get(&format!("[data-node='{node}']"), "focus()");
        page.press("Enter", 13);
    }
    page.wait_for("document.querySelectorAll('#board .vp').length === 1");
    assert_eq!(page.value("document.images.length"), 0);
    page.assert_quiet(&format!("http://{}/", lab.host));
}
