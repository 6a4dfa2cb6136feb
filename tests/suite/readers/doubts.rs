//! Files that can be read in more than one way, and the plainer formats.

use std::io::Write;

use cacsim_studies::input::{Ends, Reading, Unpacking};

use super::*;

/// Three nodes in a row, joined by 10 and 2.5 Mb/s.
pub const LINES: [&str; 6] = [
    include_str!("../../fixtures/line.edges"),
    include_str!("../../fixtures/line-matrix.csv"),
    include_str!("../../fixtures/line.json"),
    include_str!("../../fixtures/line.graph"),
    include_str!("../../fixtures/line-old.n2p"),
    include_str!("../../fixtures/line.n2p"),
];

/// From each sheet's name and the XML of its rows.
pub fn workbook(sheets: &[(&str, &[u8])]) -> Vec<u8> {
    workbook_with(sheets, "", "")
}

/// With more XML after the rows of each sheet, and after the list of sheets. Style 1 is a date, and 2 a clock time.
pub fn workbook_with(sheets: &[(&str, &[u8])], after_rows: &str, settings: &str) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let mut add = |name: &str, bytes: &[u8]| {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    };
    const KIND: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let each = |item: &dyn Fn(&str) -> String| sheets.iter().map(|sheet| item(sheet.0)).collect::<String>();
    let listed = each(&|name| format!(r#"<sheet name="{name}" sheetId="1" r:id="{name}"/>"#));
    let targets =
        each(&|name| format!(r#"<Relationship Id="{name}" Type="{KIND}/worksheet" Target="worksheets/{name}.xml"/>"#));
    add("_rels/.rels", format!(r#"<Relationships><Relationship Id="a" Type="{KIND}/officeDocument" Target="xl/workbook.xml"/></Relationships>"#).as_bytes());
    add(
        "xl/workbook.xml",
        format!(r#"<workbook xmlns:r="{KIND}"><sheets>{listed}</sheets>{settings}</workbook>"#).as_bytes(),
    );
    add(
        "xl/styles.xml",
        br#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="21"/></cellXfs></styleSheet>"#,
    );
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{targets}</Relationships>").as_bytes());
    for (name, rows) in sheets {
        add(
            &format!("xl/worksheets/{name}.xml"),
            &[b"<worksheet><sheetData>", *rows, b"</sheetData>", after_rows.as_bytes(), b"</worksheet>"].concat(),
        );
    }
    archive.finish().unwrap().into_inner()
}

/// From B3 on. `=` starts a formula that is stored as 0, and `@` a time in days.
pub fn sheet(csv: &str) -> Vec<u8> {
    let row = |(line, row): (&str, u32)| {
        let cell = |(text, column): (&str, char)| {
            let (kind, value) = match text.split_at_checked(1) {
                None => return String::new(),
                Some(("=", formula)) => return format!(r#"<c r="{column}{row}"><f>{formula}</f><v>0</v></c>"#),
                Some(("@", days)) => (if days.starts_with('0') { r#"s="2""# } else { r#"s="1""# }, days),
                _ => (if text.parse::<f64>().is_ok() { r#"t="n""# } else { r#"t="str""# }, text),
            };
            format!(r#"<c r="{column}{row}" {kind}><v>{value}</v></c>"#)
        };
        format!(r#"<row r="{row}">{}</row>"#, line.split(',').zip('B'..).map(cell).collect::<String>())
    };
    csv.lines().zip(3..).map(row).collect::<String>().into()
}

fn warnings(bytes: impl AsRef<[u8]>) -> String {
    let mut file = open(bytes).unwrap();
    file.fill(Default::default());
    file.topology().unwrap();
    file.warnings.concat()
}

fn assert_line(bytes: impl AsRef<[u8]>) {
    let text = String::from_utf8_lossy(bytes.as_ref());
    let line = open(&bytes).and_then(|mut file| file.topology()).unwrap_or_else(|error| panic!("{text}\n{error}"));
    assert_eq!(links(&line), [(0, 1, megabits(10.0)), (1, 2, megabits(2.5))], "{text}");
}

#[test]
fn the_plainer_formats_give_the_same_line() {
    let others = [
        "Our lines\nu\tv\tcapacity (Mb/s)\nA\tB\t10\nB\tC\t2.5\n",
        "from to capacity (Mb/s)\nA B 10\n\nB  C  2.5 # the thin one\n",
        "from,to,capacity\n,,Mb/s\nA,B,10\nB,C,2.5\nTotal,,12.5\n",
        "from,to,capacity_mbps\n1,2,10\n2.0,3.0,2.5\n",
        "A B {'capacity_mbps': 10}\nB C {'capacity_mbps': 2.5}\n",
        "Capacity in Mb/s\n0 10 0\n10 0 2.5\n0 2.5 0\n",
        "Mb/s;A;B;C\nA;-;10;\nB;;-;2,5\nC;;;-\n",
        "links: [{from: A, to: B, capacity: 10 Mb/s, servers: 0x10}, {from: B, to: C, capacity: 2.5 Mb/s}]\n---\n",
    ];
    for text in LINES.iter().chain(&others) {
        assert_line(text);
        assert_line(text.replace('\n', "\r\n\r\n"));
    }
    assert_eq!([LINES[4], LINES[5]].map(|text| read(text).demands), [[(0, 2, 4.0)]; 2]);
}

#[test]
fn a_workbook_is_read_by_its_only_sheet_or_a_named_one() {
    let links = sheet("Our lines\nfrom,to,capacity (Mb/s)\nA,B,10\nB,C,2.5");
    assert_line(workbook(&[("empty", b""), ("links", &links)]));
    let both = workbook(&[("matrix", &sheet(LINES[1])), ("links", &links)]);
    assert!(open(&both).err().unwrap().to_string().contains("several sheets (matrix, links)"));
    for name in ["Matrix", "links"] {
        assert_line(
            Document::decode(&System, String::new(), &*both, Unpacking { sheet: Some(name), ..Default::default() })
                .unwrap()
                .text
                .as_bytes(),
        );
    }
    let refused = |rows: &[u8]| open(workbook(&[("one", rows)])).err().unwrap().to_string();
    assert!(refused(&vec![b' '; cacsim_core::limits::FILE_BYTES]).contains("unpacked"));
    assert!(
        refused(br#"<row r="2"><c r="A2"><v>1</v></c><c r="B2"><f>1+1</f></c></row>"#).contains("formula in row 2")
    );
}

#[test]
fn an_unnamed_number_is_no_capacity_unless_its_unit_is_given() {
    for text in ["A B 10\nB C 2.5\n", ",A,B,C\nA,0,10,0\nB,10,0,2.5\nC,0,2.5,0\n"] {
        assert!(
            read(text).links.iter().all(|link| link.capacity.is_none()) && warnings(text).contains("not taken for it")
        );
        let mut file =
            TopologyFile::read(&Document::new("", text), Reading { capacity_unit: Some("Mb/s"), ends: None }).unwrap();
        assert_eq!(links(&file.topology().unwrap()), links(&read(LINES[0])));
    }
}

#[test]
fn capacities_are_found_under_other_tools_names() {
    let with = |attributes: &str| {
        format!(
            "graph [ node [ id 0 lon NaN lat NA ] node [ id 1 ] node [ id 2 ] edge [ source 0 target 1 {attributes} ] edge [ source 1.0 target 2 ] ]"
        )
    };
    for (attributes, capacity) in [
        ("capacitymbps 34", megabits(34.0)),
        (r#"LinkSpeed "2.5" LinkSpeedUnits "G""#, megabits(2500.0)),
        (r#"LinkSpeed "2-34" LinkSpeedUnits "M""#, None),
        ("LinkSpeedRaw NaN capacity_used 7", None),
        ("LinkSpeedRaw 0", megabits(0.0)),
    ] {
        assert_eq!(read(with(attributes)).links[0].capacity, capacity, "{attributes}");
    }
    assert!(
        warnings(with("LinkSpeedRaw 0")).contains("carries nothing: 0-1") && warnings(with("rate 7")).contains("rate")
    );
    assert_eq!(read(SNDLIB_XML.replace("<capacity>", "<capacity><!-- in 2004 -->")), read(SNDLIB_XML));
    assert_eq!(
        read(SNDLIB_XML.replace("<demandValue>", "<routingUnit>2</routingUnit><demandValue>")).demands[0].2,
        40.0
    );
}

#[test]
fn arrowheads_say_which_way_a_drawn_edge_goes() {
    let drawn = |source, target| {
        let link = &read(format!(
            r#"<graphml><graph edgedefault="directed"><node id="A"/><node id="B"/><edge source="A" target="B">
            <data key="d"><Arrows source="{source}" target="{target}"/></data></edge></graph></graphml>"#
        ))
        .links[0];
        (link.from, link.direction)
    };
    let found =
        [drawn("none", "none"), drawn("standard", "delta"), drawn("none", "standard"), drawn("standard", "none")];
    assert_eq!(found, [(0, Direction::Duplex), (0, Direction::Duplex), (0, Direction::OneWay), (1, Direction::OneWay)]);
}

#[test]
fn links_listed_both_ways_are_pointed_out() {
    assert!(warnings("from,to\nA,B\nB,A\nB,C\nC,B\nC,A\n").contains("4 of its 5 links are listed both ways"));
    assert!(read("2 1\n1 2\n1 3\n3 1\n").links.iter().all(|link| link.direction == Direction::OneWay));
    assert_eq!(names(&read("2 10\n10 1\n")), ["1", "2", "10"]);
}

#[test]
fn ends_may_be_places_or_lists() {
    let graph = |ids: &str, ends: &str| format!(r#"{{"nodes": [{ids}], "links": [{ends}]}}"#);
    let first = r#"{"source": 0, "target": 1}"#;
    assert_eq!(links(&read(graph(r#"{"name": "A"}, {"name": "B"}"#, first))), [(0, 1, None)]);
    assert_eq!(
        names(&read(graph(r#"{"id": [0, 0]}, {"id": [0, 1]}"#, r#"{"source": [0, 0], "target": [0, 1]}"#))),
        ["(0, 0)", "(0, 1)"]
    );
    let doubtful = graph(r#"{"id": 2}, {"id": 1}, {"id": 0}"#, first);
    assert!(links(&read(&doubtful)) == [(2, 1, None)] && warnings(&doubtful).contains("`ends: places`"));
    let mut file =
        TopologyFile::read(&Document::new("", &doubtful), Reading { capacity_unit: None, ends: Some(Ends::Places) })
            .unwrap();
    assert_eq!(links(&file.topology().unwrap()), [(0, 1, None)]);
}

#[test]
fn a_file_that_would_lose_rows_or_is_in_another_format_says_so() {
    for (text, cause) in [
        ("from,to,name\nA,B,\"first\nB,C,second\n", "quote is never closed"),
        ("from,to,name\nA,B,\"first\nB,C,\"second\"\n", "quote is never closed"),
        (",A,B,C\nA,0,1,0\nB,1,0,1\nD,0,1,0\n", "same names"),
        ("to,capacity\nB,10\nC,2.5\n", "`from` and `to`"),
        ("A B ten\nB C 2\nC A 3\n", "no link"),
        ("3\n5\n1 2 7\n2 3 7\n", "cut short"),
        (&LINES[3].replace("EDGES 2", "EDGES 3"), "cut short"),
        ("digraph g {\n a -> b\n}\n", "DOT is not a format"),
        ("*Vertices 2\n1 \"A\"\n", "Pajek is not a format"),
        ("Topology: ( 2 Nodes, 1 Edges )\nModel (1 - RTWaxman): 2\n", "BRITE is not a format"),
        ("Dear all,\nthe network is attached: see below\nwith best wishes\n", "the formats are"),
    ] {
        assert!(refusal(text).contains(cause), "{}", refusal(text));
    }
}

#[test]
fn encodings_and_line_ends_give_one_text() {
    let decode = |bytes: &[u8]| Document::decode(&System, String::new(), bytes, Unpacking::default());
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
    for bytes in [
        "\u{feff}São\r\n".as_bytes().to_vec(),
        "São\r".as_bytes().to_vec(),
        "Sa\u{303}o\n".as_bytes().to_vec(),
        utf16("\u{feff}São\n", u16::to_le_bytes),
        utf16("\u{feff}São\n", u16::to_be_bytes),
        utf16("São\n", u16::to_le_bytes),
    ] {
        assert_eq!(decode(&bytes).unwrap().text.to_string(), "São\n");
    }
    assert_eq!(Document::new("", "São\u{a0}Paulo").text.to_string(), "São Paulo");
    assert!(decode(b"S\xc3\xa3o\nS\xe3o").unwrap_err().contains("line 2"));
    assert!(decode(b"PK\x03\x04\x14\0\0\0").is_err());
}
