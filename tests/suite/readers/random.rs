//! Files damaged at random, and names drawn at random.

use cacsim_studies::input::topology_yaml;
use proptest::prelude::*;

use super::doubts::{LINES, workbook};
use super::*;

/// Names that YAML, a spreadsheet or a browser would take for something else.
fn awkward_name() -> impl Strategy<Value = String> {
    let known = ["NO", "on", "1.10", "1E6", "São Paulo", "=1+1", "<script>", "~", "null", "0x10", "a: b", "- x", "#"];
    prop_oneof![prop::sample::select(known.to_vec()).prop_map(String::from), "[!-~¡-ÿ]([ -~]{0,6}[!-~])?"]
}

#[derive(Clone, Debug)]
enum Damage {
    Cut,
    Delete(usize),
    Insert(&'static str),
    Overwrite(u8),
    Repeat(usize),
}

fn damage() -> impl Strategy<Value = (prop::sample::Index, Damage)> {
    let splinters =
        "[ ] ( ) { } < > \" ' & * , ; : # - \n \t é 1e999 -1 nan 0 99999999999999999999 <!-- &a *a".split(' ');
    let kinds = prop_oneof![
        Just(Damage::Cut),
        (1..40usize).prop_map(Damage::Delete),
        prop::sample::select(splinters.collect::<Vec<_>>()).prop_map(Damage::Insert),
        any::<u8>().prop_map(Damage::Overwrite),
        (1..200usize).prop_map(Damage::Repeat),
    ];
    (any::<prop::sample::Index>(), kinds)
}

fn inflict(bytes: &mut Vec<u8>, place: usize, damage: &Damage) {
    let until = |length: usize| place..(place + length).min(bytes.len());
    let (range, new) = match *damage {
        Damage::Cut => (place..bytes.len(), Vec::new()),
        Damage::Delete(length) => (until(length), Vec::new()),
        Damage::Insert(text) => (until(0), text.into()),
        Damage::Overwrite(byte) => (until(1), vec![byte]),
        Damage::Repeat(length) => (until(0), bytes[until(length)].to_vec()),
    };
    bytes.splice(range, new);
}

fn samples() -> Vec<Vec<u8>> {
    ALL.iter()
        .chain(&LINES)
        .map(|text| text.as_bytes().to_vec())
        .chain([workbook(&[("links", SHEET.as_bytes())])])
        .collect()
}

const SHEET: &str = r#"<row r="1"><c r="A1" t="str"><v>from</v></c><c r="B1" t="str"><v>to</v></c></row><row r="2"><c r="A2"><v>1</v></c><c r="B2"><f>A2+1</f><v>2</v></c></row>"#;

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, cases: 3000, ..Default::default() })]

    #[test]
    fn damaged_files_are_read_or_refused(mut bytes in prop::sample::select(samples()), damages in prop::collection::vec(damage(), 1..4)) {
        for (place, damage) in &damages {
            let place = place.index(bytes.len() + 1);
            inflict(&mut bytes, place, damage);
        }
        match open(&bytes).and_then(|mut file| file.topology()) {
            Ok(topology) => prop_assert_eq!(links(&read(topology_yaml(&topology))), links(&topology)),
            Err(error) => prop_assert!(error.is_bad_input()),
        }
    }

    /// Damage to the packed file stops at its checksums, so this is done before packing.
    #[test]
    fn damaged_sheets_are_read_or_refused((place, damage) in damage()) {
        let mut sheet = SHEET.as_bytes().to_vec();
        inflict(&mut sheet, place.index(SHEET.len() + 1), &damage);
        prop_assert!(open(workbook(&[("links", &sheet)])).err().is_none_or(|error| error.is_bad_input()));
    }

    #[test]
    fn what_is_imported_reads_back_the_same(
        labels in prop::collection::hash_set(awkward_name(), 2..6),
        edges in prop::collection::vec((0..6usize, 1..6usize, 1e3..1e12f64, 0.1..9e3f64), 1..8),
        directed: bool,
    ) {
        let mut labels = Vec::from_iter(labels);
        labels.sort();
        let count = labels.len();
        let nodes = labels.iter().enumerate().map(|(id, label)| serde_json::json!({"id": id, "name": label}));
        let edges = edges.iter().map(|&(from, step, speed, length)| {
            let to = (from + 1 + step % (count - 1)) % count;
            serde_json::json!({"source": from % count, "target": to, "capacity_bps": speed, "dist": length})
        });
        let graph = serde_json::json!({"directed": directed, "nodes": Vec::from_iter(nodes), "edges": Vec::from_iter(edges)});
        let mut file = open(graph.to_string()).unwrap();
        let original = file.topology().unwrap();
        prop_assert_eq!(names(&original), labels);
        prop_assert_eq!(read(file.import(None, None).unwrap()), original);
    }
}
