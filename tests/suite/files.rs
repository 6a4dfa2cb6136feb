//! Other tools' topologies, traffic in CSV, awkward names, and the small commands.

use crate::support::*;

fn fixture(name: &str) -> String {
    std::fs::read_to_string(format!("{ROOT}/tests/fixtures/{name}")).unwrap()
}

fn study(topology: &str) -> String {
    format!(
        "topology: {topology}
classes: {{voice: {{source: {{model: cbr, peak: 500 kb/s}}, holding: 100 s}}}}
loads: [60]
policies: [{{oracle: peak}}]
run: {{calls: 3000, replications: 2}}"
    )
}

#[test]
fn every_format_runs_directly_and_the_same_after_import() {
    for name in ["square.gml", "square.graphml", "square.json", "square.csv", "line.txt", "line.xml"] {
        let desk = Desk::with(&[("unnamed", &fixture(name))]);
        desk.ok("import unnamed -o t.yaml");
        let [direct, imported] = ["unnamed", "t.yaml"].map(|file| run(&study(&desk.path(file).to_string_lossy()), &[]));
        assert!(direct.row("blocking", "class=all").number("blocked") > 0.0);
        ["demands", "links"].iter().for_each(|table| assert_eq!(direct.csv(table), imported.csv(table)));
    }
}

#[test]
fn check_counts_and_draws_and_run_asks_for_a_missing_speed() {
    let gml = fixture("square.gml")
        .replace("LinkSpeedRaw 2500000", "")
        .replace("  edge [ source 0", "node [ id 9 ] edge [ source 0");
    let desk = Desk::with(&[("t.gml", &gml), ("e.yaml", &study("t.gml"))]);
    let facts = desk.json("check t.gml --json");
    assert_eq!(
        ["nodes", "links", "components", "links_without_capacity"].map(|key| facts[key].as_u64().unwrap()),
        [5, 4, 2, 1]
    );
    assert_says(&desk.expect(0, "check t.gml").1, &["cut off", "no capacity for 1"]);
    assert_says(&desk.read("output/square/network.svg"), &["São Paulo", "R&amp;D"]);
    assert_says(&desk.expect(2, "run e.yaml").1, &["defaults", "capacity"]);
    desk.ok("run e.yaml --set 'topology={file: t.gml, defaults: {capacity: 1 Mb/s}}'");
}

#[test]
fn check_warns_of_what_would_spoil_a_study() {
    let topology = "{defaults: {capacity: 400 kb/s}, links: [{from: A, to: B}], virtual_paths: [{name: thin, route: [A, B], capacity: 64 kb/s}]}";
    let warnings = Desk::with(&[("e.yaml", &study(topology))]).expect(0, "check e.yaml").1;
    assert_says(&warnings, &["class `voice` fits no link", "no call can use the virtual path thin"]);
}

fn offered(traffic: &str, csv: &str) -> Result<Vec<(String, f64)>, cacsim::Error> {
    let desk = Desk::with(&[("t.csv", csv), ("t.txt", &fixture("line.txt"))]);
    std::fs::write(desk.path("e.yaml"), study("t.txt").replace("loads: [60]", traffic)).unwrap();
    let results = cacsim::Experiment::from_file(desk.path("e.yaml"))?.run()?;
    let pair = |row: Row| {
        (
            format!("{}{}", row.text("from"), row.text("to")),
            (row.number("load") * row.number("offered") / 6000.0).round(),
        )
    };
    Ok(results.rows("demands", "").into_iter().map(pair).collect())
}

#[test]
fn traffic_in_any_dress_is_the_same_traffic() {
    let tables = [
        "from,to,class,erlangs\nA,C,voice,4\nB,A,voice,2\n",
        "Busy hour\r\n\r\nFrom;To;Erlangs\r\nA;C;1,5\r\n B ; A ;2\r\nA;C;2,5\r\n",
        ",A,B,C\nA,0,0,4\nB,2,,\nC,-,-,-\n",
        "from,to,traffic (CCS)\nA,C,144\nB,A,72\nC,A,NA\nTotal,,216\n",
        "traffic (CCS),A,B,C,Total,Notes\nA,,,144,144,estimated\nB,72,,,72,\nC,,,,0,\nTotal,72,0,144,216,\nSource: the exchange\n",
        "Busy hour in CCS\n,,A,B,C\n,A,NaN,0,144\n,B,72,NaN,0\n,C,0,0,NaN\n",
        "0 0 4\n2 0 0\n0 0 0\n",
        "DEMANDS (\n  d1 ( A C ) 2 2.0 UNLIMITED\n  d2 ( B A ) 1 2 UNLIMITED\n)\n",
        "\u{feff}\tA\tB\tC\nA\t\t\t4\nB\t2\t\t\nC\t\t\t\n",
    ];
    for table in tables {
        assert_eq!(offered("traffic: t.csv", table).unwrap(), [("AC".into(), 4.0), ("BA".into(), 2.0)], "{table}");
    }
    for (table, cause) in [
        ("from,to,erlangs\nA,C,\"1,000\"\n", "ambiguous"),
        (",A,B\nA,0,1\n", "square"),
        ("from,to,erlangs\nA,D,1\n", "t.csv:2"),
        ("from,to,traffic (Mb/s)\nA,C,36\n", "only proportions"),
        ("0,1\n1,0\n", "3 nodes"),
        ("DEMANDS 1\nlabel src dest bw\nd 0 3 5\n", "no place"),
    ] {
        assert_says(&offered("traffic: t.csv", table).unwrap_err().to_string(), &[cause]);
    }
}

#[test]
fn a_files_demands_are_added_up_and_may_be_mirrored() {
    assert_eq!(offered("traffic: topology", "").unwrap(), [("AC".into(), 30.0)]);
    let mirrored = offered("traffic: {from: topology, mirror: true}\nloads: [4]", "").unwrap();
    let by_place =
        offered("traffic: t.csv\nloads: [6]", "DEMANDS 2\nlabel src dest bw\na 0 2 200\nb 1 0 100\n").unwrap();
    assert_eq!(by_place, [("AC".into(), 4.0), ("BA".into(), 2.0)]);
    assert_eq!(mirrored, [("AC".into(), 2.0), ("CA".into(), 2.0)]);
}

#[test]
fn names_stay_text_and_cannot_steer_the_output() {
    let topology = r#"{defaults: {capacity: 1 Mb/s}, links: [{from: "=1+1", to: "</script><script>"}]}"#;
    let desk = Desk::with(&[("e.yaml", &format!("name: ../../escape\n{}", study(topology)))]);
    desk.ok("run e.yaml --set policies.0.name=<b>@");
    let files = desk.files("output/escape");
    assert_eq!(desk.path("output/escape").rows("demands", "from='=1+1").len(), 1);
    for (name, bytes) in files.iter().filter(|(name, _)| name.ends_with(".svg") || name.ends_with(".html")) {
        let text = str::from_utf8(bytes).unwrap();
        assert!(!text.contains("</script><script>") && !text.contains("<b>@"), "{name}");
        assert!(name.ends_with(".html") || roxmltree::Document::parse(text).is_ok(), "{name}");
    }
}

#[test]
fn init_keeps_what_the_user_changed() {
    let desk = Desk::with(&[]);
    desk.ok("init demo");
    std::fs::write(desk.path("demo/topologies/ring.yaml"), "mine").unwrap();
    assert_says(&desk.expect(0, "init demo").1, &["kept", "ring.yaml"]);
    assert_eq!(desk.read("demo/topologies/ring.yaml"), "mine");
    assert_eq!(desk.json("check demo/experiments/compare-policies.yaml --json")["nodes"], 14);
}

#[test]
fn list_schema_and_completions_name_what_there_is() {
    let desk = Desk::with(&[]);
    assert_says(&desk.ok("list"), &["p7", "minos-kl", "shadow-price"]);
    assert_says(&desk.json("schema").to_string(), &["virtual_paths", "guarantee", "one-way"]);
    assert_says(&desk.ok("completions bash"), &["explain", "--shard"]);
}

#[test]
fn check_warns_of_what_the_results_will_not_show() {
    let yaml = study("{defaults: {capacity: 1 Mb/s, buffer: 5 cells, oracle: peak}, links: [{from: A, to: B}]}")
        .replace("cbr, peak: 500 kb/s}", "poisson, mean: 500 kb/s}, guarantee: 1e-9")
        .replace("[{oracle: peak}]", "[{oracle: p7}, {oracle: cdf2}]\naudit: true\nfailures: [{link: A-B, at: 1 h}]")
        .replace("calls: 3000", "duration: 1 min");
    let warnings = Desk::with(&[("e.yaml", &yaml)]).expect(0, "check e.yaml").1;
    assert_says(&warnings, &["oracles are not used", "after the run's end"]);
}

#[test]
fn a_run_saved_in_format_1_still_opens() {
    let saved = fixture("run-format-1.json");
    let newer = saved.replace("\"format_version\": 1", "\"format_version\": 99");
    let desk = Desk::with(&[("run.json", &format!("\u{feff}{saved}")), ("newer.json", &newer)]);
    desk.ok("run run.json --out out");
    desk.path("out").row("blocking", "class=all").assert_holds("blocking", erlang_b(4.0, 5));
    assert_says(&desk.expect(2, "run newer.json").1, &["upgrade"]);
}

#[test]
fn run_says_what_was_guessed_or_filled_in() {
    let desk = Desk::with(&[("e.yaml", &study("{file: n.csv, defaults: {capacity: 1 Mb/s, direction: one-way}}"))]);
    let links = encoding_rs::WINDOWS_1251.encode("from,to,capacity\nМосква,Тверь,2 Mb/s\nТверь,Новгород,NA\n").0;
    std::fs::write(desk.path("n.csv"), links).unwrap();
    let (printed, warnings) = desk.expect(0, "run e.yaml --seed 7 --out first");
    assert_says(&warnings, &["windows-1251", "1 of its 2 links give no capacity", "3 of the 6 pairs"]);
    assert_says(&printed, &["The seed was 7."]);
    desk.ok("run first/run.json --out again");
    desk.assert_same_files("first", "again");
}

#[test]
fn check_takes_settings() {
    let desk = Desk::with(&[("e.yaml", &study("n.txt")), ("n.txt", &fixture("line.edges"))]);
    assert_eq!(desk.json("check e.yaml --json --set run.replications=3")["replications"], 3);
    assert_eq!(desk.json("check n.txt --json --set links.1-2.capacity=null")["links_without_capacity"], 1);
}

#[cfg(unix)]
#[test]
fn import_writes_through_a_symbolic_link() {
    let desk = Desk::with(&[("n.txt", &fixture("line.edges")), ("kept.yaml", "")]);
    std::os::unix::fs::symlink("kept.yaml", desk.path("link.yaml")).unwrap();
    desk.ok("import n.txt -o link.yaml");
    assert!(desk.path("link.yaml").is_symlink() && desk.read("kept.yaml").contains("2.5 Mb/s"));
}
