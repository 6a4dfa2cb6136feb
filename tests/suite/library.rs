//! Typed tables, and oracles asked directly.

use cacsim::{Buffer, BuiltInOracle, LossOracle, Mix, Source};

use crate::support::*;

#[test]
fn typed_columns_hold_what_the_csv_shows() {
    let results = run(&trunk_group(10, "5, 8"), &["policies.0.name='=peak'", "run={calls: 1000, replications: 1}"]);
    let table = results.find_table("blocking").unwrap();
    let column = |name| table.column(name).unwrap();
    assert_eq!(Vec::from_iter(column("policy").texts().unwrap()), ["=peak"; 4]);
    assert_eq!(column("load").numbers().unwrap(), [5.0, 5.0, 8.0, 8.0]);
    assert_eq!(column("offered").counts().unwrap(), [1000; 4]);
    assert!(column("ci_high").numbers().unwrap()[0].is_nan() && column("offered").numbers().is_none());
    let rows = results.rows("blocking", "policy='=peak");
    assert_eq!(Vec::from_iter(rows.iter().map(|row| row.number("blocking"))), column("blocking").numbers().unwrap());
    assert_eq!(rows[0].text("ci_high"), "");
}

#[test]
fn an_oracle_asked_directly_gives_the_value_of_a_study() {
    let study = format!(
        "{{study: loss, link: {{capacity: 150 Mb/s, buffer: 306 cells}}, classes: {{x: {{source: {VIDEO}}}}}, mixes: [{{x: 50}}], oracles: [p7]}}"
    );
    let (sources, buffer) =
        ([Source::on_off(1e7 / 424.0, 0.013, 0.117).unwrap()], Buffer::new(1.5e8 / 424.0, 306.0).unwrap());
    let p7 = BuiltInOracle::new("p7").unwrap();
    assert_near(
        p7.loss(&buffer, &Mix::new(&sources, &[50]).unwrap()),
        run(&study, &[]).row("loss", "").number("loss"),
        1e-9,
    );
    assert_eq!(p7.loss(&buffer, &Mix::new(&sources, &[0]).unwrap()), 0.0);
}

#[test]
fn what_cannot_be_is_not_built() {
    let refusals = [
        Source::cbr(f64::NAN).map(drop),
        Source::on_off(1000.0, 0.1, 0.0).map(drop),
        Source::mmpp(1000.0, -1.0, 0.1, 0.1).map(drop),
        Source::markov(vec![-1.0], &[vec![0.0]]).map(drop),
        Source::poisson(1000.0, 0.01).map(drop),
        Buffer::new(0.0, 1.0).map(drop),
        Buffer::new(1.0, 1.0).and_then(|buffer| buffer.with_servers(0)).map(drop),
        Mix::new(&[], &[1]).map(drop),
        BuiltInOracle::new("{name: p7, peak_kap: false}").map(drop),
    ];
    assert!(refusals.into_iter().all(|refusal| refusal.unwrap_err().is_bad_input()));
}

#[test]
fn a_packed_experiment_needs_none_of_its_files() {
    let desk = Desk::with(&[
        ("e.yaml", &format!("topology: net.csv\ntraffic: t.csv\nclasses: {{voice: {CIRCUIT}}}\npolicies: [{{}}]")),
        ("net.csv", "from,to,capacity\nA,B,10 circuits\n"),
    ]);
    let experiment = cacsim::Experiment::from_file(desk.path("e.yaml")).unwrap();
    let packed = experiment.with_file("t.csv", "from,to,erlangs\nA,B,10\n").pack();
    std::fs::remove_file(desk.path("net.csv")).unwrap();
    let results = cacsim::Experiment::unpack(&packed).unwrap().set("run.calls=20000").unwrap().run().unwrap();
    results.row("blocking", "class=all").assert_holds("blocking", erlang_b(10.0, 10));

    results.write(desk.path("direct")).unwrap();
    let mut files = results.files().unwrap();
    cacsim::Results::write_files(files.clone(), desk.path("carried")).unwrap();
    assert!(desk.files("direct") == desk.files("carried"));
    files[0].0 = "../blocking.csv".into();
    assert!(cacsim::Results::write_files(files, desk.path("carried")).unwrap_err().is_bad_input());
}
