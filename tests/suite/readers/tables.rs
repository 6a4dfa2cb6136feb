//! Tables of links and of traffic, in workbooks and in other tools' forms.

use std::io::Write;

use super::doubts::{sheet, workbook, workbook_with};
use super::*;
use crate::support::*;

/// Each demand's ends, class and Erlangs; and the warnings.
fn demands(traffic: impl AsRef<[u8]>) -> Result<(String, String), String> {
    let study = format!(
        "topology: {{defaults: {{capacity: 10 circuits}}, links: [{{from: A, to: B}}, {{from: B, to: C}}]}}
classes: {{x: {CIRCUIT}, y: {CIRCUIT}}}\ntraffic: {{from: t.dat, mirror: false}}\npolicies: [{{oracle: peak}}]\nrun: {{calls: 30000}}"
    );
    let desk = Desk::with(&[("e.yaml", &study)]);
    std::fs::write(desk.path("t.dat"), traffic).unwrap();
    let results = cacsim::Experiment::from_file(desk.path("e.yaml")).unwrap().run().map_err(|why| why.to_string())?;
    let erlangs = |row: &Row| (row.number("load") * row.number("offered") / 3e5).round();
    let show =
        |row: &Row| format!("{}{}", ["from", "to", "class"].map(|column| row.text(column)).concat(), erlangs(row));
    Ok((Vec::from_iter(results.rows("demands", "").iter().map(show)).join(" "), results.warnings().collect()))
}

const BY_CLASS: &str = "class,from,to,erlangs\nx,A,B,6\n,B,A,9\ny,,C,3";

#[test]
fn a_merged_cell_fills_all_that_it_covers() {
    let merged = r#"<mergeCells><mergeCell ref="B3:E3"/><mergeCell ref="B5:B6"/><mergeCell ref="C6:C7"/></mergeCells>"#;
    let xlsx = workbook_with(&[("one", &sheet(&format!("Busy hour\n{BY_CLASS}")))], merged, "");
    let cell = |(place, text): (usize, &str), row: usize| match (text, (row, place)) {
        ("", _) => "<table:covered-table-cell/>".into(),
        (_, (1, 0) | (2, 1)) => format!(
            r#"<table:table-cell table:number-rows-spanned="2" office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#
        ),
        _ => format!(r#"<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#),
    };
    let row = |(row, line): (usize, &str)| {
        format!(
            "<table:table-row>{}</table:table-row>",
            line.split(',').enumerate().map(|text| cell(text, row)).collect::<String>()
        )
    };
    for bytes in [
        xlsx,
        ods(&BY_CLASS.lines().enumerate().map(row).collect::<String>()),
        include_bytes!("../../fixtures/merged.xls").into(),
    ] {
        assert_eq!(demands(bytes).unwrap().0, "ABx6 BAx9 BCy3");
    }
    let flood = r#"<table:table-row table:number-rows-repeated="999999"><table:table-cell table:number-columns-repeated="99" office:value="1"/></table:table-row>"#;
    assert_says(&demands(ods(flood)).unwrap_err(), &["the limit is"]);
}

fn ods(rows: &str) -> Vec<u8> {
    let spaces = ["office", "table", "text"]
        .map(|name| format!(r#" xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0""#))
        .concat();
    let content = format!(
        r#"<office:document-content{spaces}><table:table table:name="one">{rows}</table:table></office:document-content>"#
    );
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, text) in [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest/>"),
        ("content.xml", &content),
    ] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_damaged_xls_is_refused_and_never_panics() {
    let sound = include_bytes!("../../fixtures/merged.xls");
    let read = |place: usize, byte: u8| open([&sound[..place], &[byte], &sound[place + 1..]].concat()).is_ok();
    let refused = (0..sound.len())
        .flat_map(|place| [0, 0x7f, 0xff].map(|byte| read(place, byte)))
        .filter(|is_read| !is_read)
        .count();
    assert!(refused > 100);
}

#[test]
fn a_formula_stored_as_zero_counts_only_once_it_was_calculated() {
    let rows = sheet("from,to,class,erlangs\nA,B,x,5\nB,A,x,=E4*0");
    assert_says(
        &demands(workbook_with(&[("one", &rows)], "", r#"<calcPr fullCalcOnLoad="1"/>"#)).unwrap_err(),
        &["formula in row 5"],
    );
    assert_eq!(demands(workbook(&[("one", &rows)])).unwrap().0, "ABx5");
}

#[test]
fn a_matrix_is_read_as_its_corner_says() {
    let read = |corner: &str| demands(format!("{corner},A,B,Total\nA,0,2,2\nB,0,0,0")).unwrap();
    assert_eq!([read("from\\to").0, read("to\\from").0, read("to").0], ["ABx1 ABy1", "BAx1 BAy1", "ABx1 ABy1"]);
    assert_eq!(demands("Traffic in CCS\nfrom,to,traffic\nA,B,72").unwrap().0, "ABx1 ABy1");
    assert_says(&read("to").1, &["read as the origins", "1 line of totals"]);
    assert_says(&demands("0 1 2 3 0 4 5 6 0\n0 2 2 3 0 4 5 7 0").unwrap_err(), &["a whole matrix"]);
}

#[test]
fn net2plans_demands_go_by_position_where_the_names_differ() {
    let file = |names: [&str; 3]| {
        let nodes = names.map(|name| format!(r#"<node name="{name}"/>"#)).concat();
        format!(
            r#"<network><physicalTopology>{nodes}</physicalTopology><demandEntry ingressNodeId="0" egressNodeId="2" offeredTrafficInErlangs="2"/></network>"#
        )
    };
    let (by_place, warnings) = demands(file(["Node 0", "Node 1", "Node 2"])).unwrap();
    assert_eq!([by_place, demands(file(["C", "A", "B"])).unwrap().0], ["ACx1 ACy1", "CBx1 CBy1"]);
    assert_says(&warnings, &["by position", "Node 0 is A"]);
    assert_says(&demands(file(["C", "A", "Bee"])).unwrap_err(), &["unknown node"]);
}

#[test]
fn a_link_table_may_have_any_further_columns() {
    for header in ["Node A,Node Z", "From Site,To Site", "u,v"] {
        for owners in [["", ""], ["us", "them"]] {
            let text = format!(
                "Our lines\n{header},Owner,Capacity (Mb/s),Fiber type\nA,B,{0},10,{0}\nB,C,{1},2.5,{1}",
                owners[0], owners[1]
            );
            assert_eq!(links(&read(&text)), [(0, 1, megabits(10.0)), (1, 2, megabits(2.5))], "{text}");
        }
    }
    assert_eq!(names(&read("from,to\n0,1\n1,3\n3,2\n2,10")), ["0", "1", "2", "3", "10"]);
}

#[test]
fn capacity_goes_before_speed_in_every_format() {
    for [a, b] in [["capacity_mbps 10", "speed_mbps 1"], ["LinkSpeedRaw 1", "capacity_mbps 10"]]
        .into_iter()
        .flat_map(|[a, b]| [[a, b], [b, a]])
    {
        let [(first, one), (second, two)] = [a, b].map(|pair| pair.split_once(' ').unwrap());
        for text in [
            format!("graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 {a} {b} ] ]"),
            format!(r#"{{"edges": [{{"source": 0, "target": 1, "{first}": {one}, "{second}": {two}}}]}}"#),
            format!("from,to,{first},{second}\n0,1,{one},{two}"),
            format!("0 1 {{'{first}': {one}, '{second}': {two}}}"),
        ] {
            assert_eq!(read(&text).links[0].capacity, megabits(10.0), "{text}");
            assert!(!open(&text).unwrap().warnings.is_empty(), "{text}");
        }
    }
}

#[test]
fn formats_that_are_not_read_are_named() {
    assert_says(&refusal(r#"{"elements": [{"uid": "A"}], "connections": []}"#), &["GNPy"]);
    assert_says(&refusal("3 2\n0 10 20\n1 30 5\n2 7 9\n0 1 25\n1 2 23"), &["Inet"]);
}

#[test]
fn a_setting_removes_with_null_and_reaches_names_with_dots() {
    let yaml = format!(
        "topology: {{links: [{{from: St. Louis, to: B, capacity: 1 circuits, direction: one-way}}]}}
classes: {{v1: {CIRCUIT}, v1.5: {CIRCUIT}}}\nloads: [9]\nrun: {{calls: 2000}}
policies: [{{name: p, oracle: peak}}, {{name: p.2, oracle: peak}}, {{name: k=3, oracle: peak}}]"
    );
    let settings = [
        "classes.v1=null",
        "classes.v1.5.holding=1 s",
        "policies.p=null",
        "policies.\"k=3\"=null",
        "policies.p.2.name=q",
        "topology.links.St. Louis-B.capacity=10 circuits",
    ];
    let results = run(&yaml, &settings);
    assert_eq!(
        Vec::from_iter(results.rows("blocking", "policy=q").iter().map(|row| row.text("class").to_string())),
        ["v1.5", "all"]
    );
    results.row("blocking", "class=all").assert_holds("blocking", erlang_b(9.0, 10));
}
