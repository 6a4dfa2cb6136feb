//! What the lab's server answers, and what it refuses.

use serde_json::{Value, json};

use crate::lab_server::LabServer;
use crate::support::*;

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is no text"))
}

fn lesson(lab: &LabServer, name: &str) -> Value {
    lab.ask("open", &json!({"lesson": name}))["yaml"].clone()
}

/// The table at the slider's load, once so many calls stand behind it.
fn figures(lab: &LabServer, yaml: &Value, calls: u64) -> Vec<Vec<String>> {
    let mut answers = lab.stream("curve", &json!({"yaml": yaml}));
    let sharp = answers.find(|answer| answer["calls"].as_u64().unwrap_or_else(|| panic!("{answer}")) >= calls).unwrap();
    serde_json::from_value(sharp["table"].clone()).unwrap()
}

fn share(cell: &str) -> f64 {
    cell.split('%').next().unwrap().parse::<f64>().unwrap() / 100.0
}

#[test]
fn only_its_own_page_is_answered() {
    let lab = LabServer::start(&Desk::with(&[]), &[]);
    assert!(lab.host.starts_with("127.0.0.1:"));
    let (page, own) = (format!("GET /{}", lab.query), format!("Host: {}\r\n", lab.host));
    let open = format!("POST /open{}", lab.query);
    for (line, headers, body, status) in [
        (&*page, &*own, "", 200),
        (&open, &own, "{}", 200),
        ("GET /", &own, "", 403),
        ("POST /open?token=0", &own, "{}", 403),
        (&page, "", "", 403),
        (&page, "Host: localhost.example\r\n", "", 403),
        (&open, &format!("{own}Origin: http://other.example\r\n"), "{}", 403),
        (&open, &format!("{own}Origin: null\r\n"), "{}", 403),
        (&format!("GET /../Cargo.toml{}", lab.query), &own, "", 404),
        (&open, &own, &" ".repeat((1 << 20) + 1), 413),
    ] {
        assert_eq!(lab.send(line, headers, body).0, status, "{line} {headers}");
    }
}

#[test]
fn a_page_reads_only_the_experiments_folder() {
    let (yaml, traffic) = (trunk_group(10, "10"), "from,to,erlangs\nA,B,1\n");
    let desk = Desk::with(&[("secret.csv", traffic)]);
    std::fs::create_dir(desk.path("course")).unwrap();
    std::fs::write(desk.path("course/e.yaml"), &yaml).unwrap();
    std::fs::write(desk.path("course/own.csv"), traffic).unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink(desk.path("secret.csv"), desk.path("course/link.csv")).unwrap();
    let naming = |file: &str| json!({"yaml": format!("{yaml}traffic: {}", json!(file))});
    let (lab, bare) = (LabServer::start(&desk, &["course/e.yaml"]), LabServer::start(&desk, &[]));
    for outside in ["../secret.csv", desk.path("secret.csv").to_str().unwrap(), "link.csv", "../missing.csv"] {
        assert_says(text(&lab.ask("view", &naming(outside))["error"]), &["reads only files in the folder"]);
    }
    assert_says(text(&bare.ask("view", &naming("secret.csv"))["error"]), &["reads only files in the folder"]);

    // What is saved holds the file, and so runs anywhere.
    let saved = lab.ask("save", &naming("own.csv"));
    Desk::with(&[("saved.yaml", text(&saved["text"]))]).ok("run saved.yaml --set run.calls=100");
}

#[test]
fn too_much_work_is_refused_and_errors_have_their_line() {
    let (lab, yaml) = (LabServer::start(&Desk::with(&[]), &[]), trunk_group(10, "10"));
    let line: String =
        (0..150).map(|node| format!("{{from: n{node}, to: n{}, capacity: 1 Mb/s}}, ", node + 1)).collect();
    for (path, yaml, said) in [
        ("view", yaml.replace("links: [", &format!("links: [{line}")), "too many nodes for the lab"),
        ("view", yaml.replace("peak}", "peak, paths: 900}"), "too many paths"),
        ("view", format!("{yaml}sweep: {{run.seed: [1, 2]}}"), "one case at a time"),
        ("view", format!("{yaml}#{}", "-".repeat(300_000)), "too many bytes"),
        ("curve", yaml.replace("[10]", "[1e6]"), "above the lab's limit"),
        ("play", yaml.replace("calls: 100000", "warmup: 1e9"), "above the lab's limit"),
    ] {
        assert_says(text(&lab.ask(path, &json!({"yaml": yaml}))["error"]), &[said]);
    }
    assert_eq!(lab.ask("view", &json!({"yaml": yaml.replace("loads", "lods")}))["line"], 3);
    for edit in [json!({"vp": []}), json!({"vp": [1, 0]}), json!({"link": [0, 9]}), json!({"turn": ["capacity", "x"]})]
    {
        let answer = lab.ask("view", &json!({"yaml": yaml, "edit": edit}));
        assert!(answer["error"].is_string() && answer["yaml"].is_null(), "{answer}");
    }
}

#[test]
fn edits_keep_the_writers_comments_and_build_what_was_asked() {
    let desk = Desk::with(&[]);
    let lab = LabServer::start(&desk, &[]);
    let mut view = json!({"yaml": format!("# Mine\n{}", trunk_group(10, "10").replace("[10]", "[10]  # Erlang"))});
    for edit in [
        json!({"add-node": null}),
        json!({"add-node": [100, 50]}),
        json!({"link": [1, 2]}),
        json!({"link": [2, 3]}),
        json!({"vp": [0, 1, 2, 3]}),
        json!({"vp": [0, 1, 2]}),
        json!({"move": [0, [300, 200]]}),
        json!({"remove-node": 3}),
    ] {
        view = lab.ask("view", &json!({"yaml": view["yaml"], "frame": view["frame"], "edit": edit}));
        assert!(view["error"].is_null(), "{edit}: {view}");
    }
    assert_eq!((&view["nodes"], &view["hops"]), (&json!(["A", "B", "C"]), &json!(["A-B", "B-C", "VP A-C"])));
    assert_says(text(&view["yaml"]), &["# Mine\n", "loads: [10]  # Erlang\n"]);
    let x = text(&view["map"]).split("data-node=\"0\" cx=\"").nth(1).unwrap().split('"').next().unwrap();
    assert_near(x.parse().unwrap(), 300.0, 0.005);
}

#[test]
fn the_labs_calls_are_those_of_explain_and_can_be_placed_cut_and_ended() {
    let desk = Desk::with(&[]);
    let lab = LabServer::start(&desk, &[]);
    let yaml = lesson(&lab, "0-first-vp");
    let play =
        |log: &Value, action: Value| lab.ask("play", &json!({"yaml": yaml, "load": 8, "log": log, "action": action}));
    let words =
        |state: &Value, key: &str| text(&state["texts"][state["scene"][key].as_u64().unwrap() as usize]).to_string();
    let refused = play(&json!([{"step": 20}]), json!("to-refusal"));
    assert_says(&words(&refused, "verdict"), &["north is full: 2 calls × 2 Mb/s of 4 Mb/s"]);
    let told =
        Desk::with(&[("e.yaml", text(&yaml))]).ok(&format!("explain e.yaml --call {}", refused["scene"]["number"]));
    assert_says(&told, &[&words(&refused, "heading"), &words(&refused, "verdict")]);

    let ended = play(&refused["log"], json!({"end": refused["calls"][0]["id"]}));
    let placed = play(&ended["log"], json!({"place": ["West", "East", "video"]}));
    assert_eq!(words(&placed, "verdict"), "Admitted on West ⇒ East by north.");
    let cut = play(&placed["log"], json!({"cut": "North-East"}));
    assert_says(&words(&cut, "verdict"), &["north is down"]);
    assert_eq!([&ended, &placed, &cut].map(|state| state["counts"]["inProgress"].as_u64().unwrap()), [1, 2, 0]);
    assert_eq!(cut["counts"]["dropped"], 2);

    let without_vps = text(&yaml).replace("[West, North, East]", "[West, North]");
    let lost = lab.ask("play", &json!({"yaml": without_vps, "action": "to-refusal"}));
    assert_eq!(
        (words(&lost, "verdict"), &lost["counts"]["offered"]),
        ("Refused: no path joins its ends.".into(), &json!(1))
    );
}

#[test]
fn a_placed_call_needs_no_traffic_and_stays_ended_at_another_load() {
    let lab = LabServer::start(&Desk::with(&[]), &[]);
    let yaml = lesson(&lab, "switching");
    let play = |load: u32, log: &Value, action: Value| {
        lab.ask("play", &json!({"yaml": yaml, "load": load, "log": log, "action": action}))
    };
    let own = |state: &Value| {
        state["calls"].as_array().unwrap().iter().find(|call| call["text"] == "video on E → D").cloned()
    };
    let (plain, placed) = (
        play(5, &json!([{"step": 9}]), Value::Null),
        play(5, &json!([{"place": ["E", "D", "video"]}]), json!({"step": 9})),
    );
    assert_eq!(placed["counts"]["inProgress"], plain["counts"]["inProgress"].as_u64().unwrap() + 1);
    let ended = play(5, &placed["log"], json!({"end": own(&placed).unwrap()["id"]}));
    assert!(
        own(&play(9, &placed["log"], Value::Null)).is_some() && own(&play(9, &ended["log"], Value::Null)).is_none()
    );
}

#[test]
fn a_refusal_names_the_link_that_had_nothing_to_lend() {
    let lab = LabServer::start(&Desk::with(&[]), &[]);
    let state = lab.ask("play", &json!({"yaml": lesson(&lab, "resizing"), "action": "to-refusal"}));
    assert_says(
        text(&state["texts"][state["scene"]["verdict"].as_u64().unwrap() as usize]),
        &["link A-B has no further step"],
    );
}

#[test]
fn a_network_is_built_by_forms_alone_and_blocks_what_erlang_says() {
    let lab = LabServer::start(&Desk::with(&[]), &[]);
    let mut view = json!({"yaml": lesson(&lab, "new-network"), "chosen": {"policy": 0}});
    let fill = |path: &str, text: &str| json!({"form": {"fill": [Vec::from_iter(path.split('.')), text]}});
    for edit in [
        json!({"form": "add-class"}),
        fill("classes.video.source.model", "on-off"),
        fill("traffic", "listed"),
        fill("policies.0.class_limit", "{video: 2}"),
        fill("classes.video", "12"),
        json!({"form": {"remove-class": "12"}}),
        json!({"form": {"remove-item": ["traffic", 1]}}),
        json!({"form": "add-demand"}),
        json!({"form": {"remove-item": ["traffic", 1]}}),
        fill("classes.voice.source.peak", "2 Mb/s"),
        fill("loads", "[9]"),
        json!({"form": "add-policy"}),
        fill("policies.1.class_limit", "{voice: 8}"),
        fill("bound", "true"),
    ] {
        view = lab.ask("view", &json!({"yaml": view["yaml"], "policy": view["chosen"]["policy"], "edit": edit}));
        assert!(view["error"].is_null(), "{edit}: {view}");
    }
    let table = figures(&lab, &view["yaml"], 1_000_000);
    assert_eq!(table[0], ["At 9 Erlang", "Blocking", "Theory", "Bound"]);
    assert_near(share(&table[2][1]), erlang_b(9.0, 8), 0.02);
    assert_near(share(&table[2][3]), erlang_b(9.0, 10), 0.01);
}

#[test]
fn a_new_oracle_keeps_the_options_that_it_takes_and_clashes_with_no_name() {
    let lab = LabServer::start(&Desk::with(&[]), &[]);
    let yaml =
        trunk_group(10, "10").replace("{oracle: peak}", "{oracle: {name: fluid, by_class: true}}, {oracle: cdf1}");
    let turn = |oracle: &str| lab.ask("view", &json!({"yaml": yaml, "edit": {"turn": ["oracle", oracle]}}));
    assert_eq!(turn("cdf1")["policies"], json!(["cdf1 (2)", "cdf1"]));
    assert_says(text(&turn("cdf1")["remark"]), &["by_class"]);
    assert_says(text(&turn("many-sources")["yaml"]), &["by_class"]);
}

#[test]
fn a_curve_leaves_out_the_links_that_are_cut() {
    let lab = LabServer::start(&Desk::with(&[]), &[]);
    let question = json!({"yaml": lesson(&lab, "failure"), "down": ["A-C", "A-B"]});
    let sharp = lab.stream("curve", &question).find(|answer| answer["calls"].as_u64() >= Some(60_000)).unwrap();
    assert_near(share(text(&sharp["table"][1][1])), (2.0 + erlang_b(4.0, 10)) / 3.0, 0.02);
}
