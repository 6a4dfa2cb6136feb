//! The readers of topologies, tables and traces, on files as other tools and people write them.

mod call_records;
mod doubts;
mod random;
mod tables;
mod traces;

use cacsim::System;
use cacsim_core::error::Result;
use cacsim_core::network::{Direction, Topology};
use cacsim_core::units::Rate;
use cacsim_studies::input::{Document, TopologyFile};

const GML: &str = include_str!("../../fixtures/square.gml");
const GRAPHML: &str = include_str!("../../fixtures/square.graphml");
const JSON: &str = include_str!("../../fixtures/square.json");
const CSV: &str = include_str!("../../fixtures/square.csv");
const YAML: &str = include_str!("../../fixtures/square.yaml");
const SNDLIB: &str = include_str!("../../fixtures/line.txt");
const SNDLIB_XML: &str = include_str!("../../fixtures/line.xml");
const ALL: [&str; 7] = [GML, GRAPHML, JSON, CSV, YAML, SNDLIB, SNDLIB_XML];

fn open(bytes: impl AsRef<[u8]>) -> Result<TopologyFile> {
    let document =
        Document::decode(&System, "file".into(), bytes.as_ref(), Default::default()).map_err(cacsim::Error::input)?;
    TopologyFile::read(&document, Default::default())
}

fn read(bytes: impl AsRef<[u8]>) -> Topology {
    open(bytes).unwrap().topology().unwrap()
}

fn refusal(text: &str) -> String {
    open(text).and_then(|mut file| file.topology()).unwrap_err().to_string()
}

fn names(topology: &Topology) -> Vec<&str> {
    topology.nodes.iter().map(|node| node.name.as_str()).collect()
}

fn links(topology: &Topology) -> Vec<(usize, usize, Option<Rate>)> {
    topology.links.iter().map(|link| (link.from, link.to, link.capacity)).collect()
}

fn megabits(rate: f64) -> Option<Rate> {
    Some(Rate::BitsPerSecond(rate * 1e6))
}

#[test]
fn every_format_gives_the_same_network() {
    for text in [GML, GRAPHML, JSON, CSV, YAML] {
        let square = read(text);
        assert_eq!(names(&square), ["A", "B", "São Paulo", "R&D"]);
        assert_eq!(
            links(&square),
            [(0, 1, 10.0), (1, 2, 2.5), (2, 3, 10.0), (3, 0, 10.0)].map(|(a, b, c)| (a, b, megabits(c)))
        );
    }
    for text in [SNDLIB, SNDLIB_XML] {
        let line = read(text);
        assert_eq!(links(&line), [(0, 1, megabits(10.0)), (1, 2, megabits(2.5))]);
        assert_eq!(line.demands, [(0, 2, 20.0), (0, 2, 10.0)]);
    }
    assert_eq!(read(JSON).demands, [(0, 2, 3.5)]);
}

#[test]
fn coordinates_give_great_circle_lengths() {
    for topology in [GML, GRAPHML, JSON, SNDLIB, SNDLIB_XML].map(read) {
        let degree_of_the_equator = topology.length_km(&topology.links[0]).unwrap();
        assert!((degree_of_the_equator - 111.195).abs() < 0.01);
    }
}

#[test]
fn a_delay_is_read_from_every_format_that_has_one() {
    for text in [
        "links: [{from: A, to: B, delay: 2 ms}]",
        "defaults: {delay: 2 ms}\nlinks: [{from: A, to: B, length: 7 km}]",
        "links: [{from: A, to: B, length: 400 km}]",
        "graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 delay \"2ms\" ] ]",
        r#"<graphml><key id="d" for="edge" attr.name="latency_ms"/><graph><node id="a"/><node id="b"/>
           <edge source="a" target="b"><data key="d">2</data></edge></graph></graphml>"#,
        r#"{"nodes": [{"id": 0}, {"id": 1}], "links": [{"source": 0, "target": 1, "propagationDelay": "0.002 s"}]}"#,
        "from;to;capacity;Delay (ms)\nA;B;1 Mb/s;2,0\n",
        "A B 1Mb/s 2ms\nB C 1Mb/s 3ms\n",
        "NODES 2\nlabel x y\nA 0 1\nB 1 1\nEDGES 1\nlabel src dest weight bw delay\nab 0 1 1 100 2000\n",
        r#"<network><node id="1"/><node id="2"/><layer><link originNodeId="1" destinationNodeId="2" lengthInKm="600"
           propagationSpeedInKmPerSecond="300000"/></layer></network>"#,
    ] {
        let topology = read(text);
        assert!((topology.delay(&topology.links[0]).unwrap() - 0.002).abs() < 1e-12, "{text}");
    }
}

#[test]
fn a_delay_without_a_unit_is_not_guessed() {
    for text in ["from,to,delay\nA,B,2\n", "graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 delay -1 ] ]"]
    {
        let mut file = open(text).unwrap();
        assert_eq!(file.topology().unwrap().links[0].delay, None);
        assert!(file.warnings.iter().any(|warning| warning.contains("the delay of 1 link")), "{:?}", file.warnings);
    }
}

#[test]
fn parallel_edges_are_links_with_their_own_lengths() {
    let pair = read(
        "graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 dist 5 ] edge [ source 0 target 1 dist 7 ] ]",
    );
    assert_eq!(pair.links.iter().map(|link| pair.length_km(link)).collect::<Vec<_>>(), [Some(5.0), Some(7.0)]);
    assert_ne!(pair.links[0].name, pair.links[1].name);
}

#[test]
fn repeated_and_missing_labels_give_distinct_names() {
    let text = r#"graph [ node [ id 0 label "X" ] node [ id 1 label "X" ] node [ id 2 ] node [ id 3 label "2" ] edge [ source 0 target 1 ] ]"#;
    assert_eq!(names(&read(text)), ["X", "X (1)", "2'", "2"]);
    assert!(open(text).unwrap().warnings[0].contains("X (1)"));
}

#[test]
fn a_self_loop_is_dropped_with_a_warning() {
    let text = GML.replace("source 3 target 0", "source 3 target 3");
    assert_eq!(read(&text).links.len(), 3);
    assert!(open(&text).unwrap().warnings[0].contains("1 self loop"));
}

#[test]
fn gml_may_stand_on_one_line() {
    assert_eq!(read(GML.replace('\n', " ")), read(GML));
}

#[test]
fn node_link_json_has_links_or_edges() {
    assert_eq!(read(JSON.replace("\"links\"", "\"edges\"")), read(JSON));
}

#[test]
fn directed_files_give_one_way_links() {
    let both_ways = SNDLIB.replace("L2 ( B C )", "L2 ( B A )");
    let directed = [
        GML.replace("graph [", "graph [ directed 1"),
        GRAPHML.replace("undirected", "directed"),
        JSON.replace("\"directed\": false", "\"directed\": true"),
        both_ways,
    ];
    for text in directed {
        assert!(read(&text).links.iter().all(|link| link.direction == Direction::OneWay), "{text}");
    }
    assert!(ALL.map(read).iter().flat_map(|topology| &topology.links).all(|link| link.direction == Direction::Duplex));
}

#[test]
fn a_missing_speed_is_asked_for_and_never_invented() {
    let text = GML.replace("LinkSpeedRaw 2500000", "");
    assert_eq!(read(&text).links[1].capacity, None);
    assert!(open(&text).unwrap().import(None, None).unwrap_err().to_string().contains("--capacity"));
    let filled = read(open(&text).unwrap().import(megabits(2.5), None).unwrap());
    assert_eq!(links(&filled), links(&read(GML)));
}

#[test]
fn spreadsheets_give_the_clean_files_result() {
    let semicolons = CSV.replace(',', ";").replace("2.5", "2,5");
    let variants = [
        format!("\u{feff}{}", CSV.replace('\n', "\r\n")),
        CSV.replace(',', "\t"),
        CSV.replace(',', " , "),
        CSV.replace("from,to,capacity", "FROM,To,Capacity"),
        format!("Our network,,\n,,\n{}", CSV.replace('\n', "\n\n")),
        semicolons,
    ];
    for text in variants {
        assert_eq!(read(&text), read(CSV), "{text}");
    }
    assert_eq!(read(encoding_rs::WINDOWS_1252.encode(CSV).0), read(CSV));
    assert_eq!(read(format!("\u{feff}{CSV}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()), read(CSV));
}

#[test]
fn what_is_truly_ambiguous_is_refused_with_the_cause() {
    assert!(refusal(&CSV.replace("2.5", "\"1,000\"")).contains("decimals or thousands"));
    assert!(refusal(&CSV.replace("2.5", "1,000")).contains("more cells than the header"));
    assert!(refusal(&YAML.replace("2.5 Mb/s", "2.5 MB/s")).contains("for bytes"));
}

#[test]
fn deep_nesting_and_entities_are_refused() {
    let deep = [
        format!("graph [ {}", "a [ ".repeat(100_000)),
        format!("<graphml>{}", "<a>".repeat(100_000)),
        format!("{{\"nodes\": {}", "[".repeat(100_000)),
    ];
    for text in deep {
        let message = refusal(&text);
        assert!(message.contains("limit"), "{message}");
    }
    assert!(refusal("<!DOCTYPE graphml [<!ENTITY a 'b'>]><graphml/>").contains("entities"));
}
