//! Running experiments, and reading what they write.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use cacsim::{Experiment, Results};

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub const PROGRAM: &str = env!("CARGO_BIN_EXE_cacsim");

pub const CIRCUIT: &str = "{source: {model: cbr, peak: 1 circuits}, holding: 100 s}";
pub const VIDEO: &str = "{model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}";
pub const DATA: &str = "{model: on-off, peak: 5 Mb/s, burst: 26 ms, silence: 104 ms}";
pub const VOICE: &str = "{model: on-off, peak: 2 Mb/s, burst: 65 ms, silence: 65 ms}";

/// One class of calls on a group of circuits.
pub fn trunk_group(circuits: u32, load: &str) -> String {
    format!(
        "topology: {{links: [{{from: A, to: B, capacity: {circuits} circuits, direction: one-way}}]}}
classes: {{voice: {CIRCUIT}}}
loads: [{load}]
policies: [{{oracle: peak}}]
run: {{calls: 100000}}
"
    )
}

/// Calls of one and of four circuits on a link of 24. The wide ones last three times as long.
pub const TWO_WIDTHS: &str = "
topology: {links: [{from: A, to: B, capacity: 24 circuits, direction: one-way}]}
classes:
  narrow: {source: {model: cbr, peak: 1 circuits}, holding: 100 s}
  wide: {source: {model: cbr, peak: 4 circuits}, holding: 300 s}
traffic: [{from: A, to: B, class: narrow, erlangs: 12}, {from: A, to: B, class: wide, erlangs: 2.5}]
policies: [{oracle: peak}]
run: {calls: 100000}
";

/// Why an experiment is refused.
#[track_caller]
pub fn error_of(yaml: &str, settings: &[&str]) -> String {
    experiment(yaml, settings).run().expect_err("it ran").to_string()
}

pub fn warnings(results: &Results) -> String {
    Vec::from_iter(results.warnings()).join("\n")
}

pub fn erlang_b(load: f64, circuits: u32) -> f64 {
    (1..=circuits).fold(1.0, |blocking, n| load * blocking / (f64::from(n) + load * blocking))
}

pub fn experiment(yaml: &str, settings: &[&str]) -> Experiment {
    let set = |experiment: Experiment, setting: &&str| experiment.set(setting).unwrap();
    settings.iter().fold(Experiment::from_yaml(yaml).unwrap_or_else(|error| panic!("{error}")), set)
}

pub fn run(yaml: &str, settings: &[&str]) -> Results {
    experiment(yaml, settings).run().unwrap_or_else(|error| panic!("{error}"))
}

#[derive(Debug)]
pub struct Row(HashMap<String, String>);

impl Row {
    pub fn text(&self, column: &str) -> &str {
        self.0.get(column).unwrap_or_else(|| panic!("no {column} in {self:?}"))
    }

    pub fn number(&self, column: &str) -> f64 {
        self.text(column).parse().unwrap_or_else(|_| panic!("{column} is no number in {self:?}"))
    }

    /// Twice the 95% interval is 4.5 standard errors with ten replications.
    #[track_caller]
    pub fn assert_holds(&self, column: &str, truth: f64) {
        let width = self.number("ci_high") - self.number("ci_low");
        assert!((self.number(column) - truth).abs() <= width, "{truth} is not held by {self:?}");
        assert!(width <= 0.5 * truth + 1e-4, "too wide to show anything: {self:?}");
    }
}

/// The rows that match a filter like `policy=p7 class=all`.
pub fn rows(csv: &str, filter: &str) -> Vec<Row> {
    let all = csv::Reader::from_reader(csv.as_bytes()).into_deserialize().map(|row| Row(row.unwrap()));
    let wanted: Vec<_> = filter.split_whitespace().map(|term| term.split_once('=').unwrap()).collect();
    all.filter(|row| wanted.iter().all(|&(column, value)| row.text(column) == value)).collect()
}

pub trait Tables {
    fn csv(&self, name: &str) -> String;

    fn rows(&self, name: &str, filter: &str) -> Vec<Row> {
        rows(&self.csv(name), filter)
    }

    #[track_caller]
    fn row(&self, name: &str, filter: &str) -> Row {
        let [row] = self.rows(name, filter).try_into().unwrap_or_else(|_| panic!("{filter}:\n{}", self.csv(name)));
        row
    }
}

impl Tables for Results {
    fn csv(&self, name: &str) -> String {
        self.table(&format!("{name}.csv")).unwrap_or_else(|| panic!("no {name}.csv")).into()
    }
}

impl Tables for PathBuf {
    fn csv(&self, name: &str) -> String {
        fs::read_to_string(self.join(name).with_extension("csv")).unwrap()
    }
}

#[track_caller]
pub fn assert_near(value: f64, truth: f64, tolerance: f64) {
    assert!((value - truth).abs() <= tolerance * truth.abs(), "{value} is not within {tolerance} of {truth}");
}

/// A temporary working directory.
pub struct Desk(tempfile::TempDir);

impl Desk {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| fs::write(desk.path(name), text).unwrap());
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command.current_dir(self.0.path()).args(shlex::split(arguments).unwrap());
        command
    }

    /// Gives standard output and standard error.
    #[track_caller]
    pub fn expect(&self, status: i32, arguments: &str) -> (String, String) {
        streams(status, self.command(arguments).output().unwrap())
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> String {
        self.expect(0, arguments).0
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_str(&self.ok(arguments)).unwrap()
    }

    /// The files directly in a folder, hidden ones apart.
    pub fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let paths = fs::read_dir(self.path(folder)).unwrap().map(|entry| entry.unwrap().path());
        let named = paths.filter(|path| path.is_file()).map(|path| (file_name(&path), fs::read(&path).unwrap()));
        named.filter(|(name, _)| !name.starts_with('.')).collect()
    }

    #[track_caller]
    pub fn assert_same_files(&self, folder: &str, other: &str) {
        let (files, others) = (self.files(folder), self.files(other));
        assert_eq!(Vec::from_iter(files.keys()), Vec::from_iter(others.keys()));
        files.iter().for_each(|(name, bytes)| assert!(*bytes == others[name], "{name} differs"));
    }
}

#[track_caller]
pub fn streams(status: i32, output: Output) -> (String, String) {
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{out}{err}");
    (out, err)
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap().to_string_lossy().into()
}

#[track_caller]
pub fn assert_says(text: &str, words: &[&str]) {
    words.iter().for_each(|word| assert!(text.contains(word), "no `{word}` in:\n{text}"));
}

/// Says so even where the test's output is captured. CI sets CACSIM_SKIP_NOTHING.
pub fn skip(what: &str) {
    assert!(std::env::var_os("CACSIM_SKIP_NOTHING").is_none(), "cannot run {what}");
    _ = writeln!(std::io::stderr(), "skipped: {what}");
}

/// A page of the manual that is written from the program. `CACSIM_UPDATE_DOCS` writes it anew.
pub fn assert_page_is(page: &str, text: &str) {
    let path = format!("{ROOT}/{page}");
    if std::env::var_os("CACSIM_UPDATE_DOCS").is_some() {
        fs::write(&path, text).unwrap();
    }
    let written = fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(written == text, "{page} is out of date; run this test with CACSIM_UPDATE_DOCS=1");
}
