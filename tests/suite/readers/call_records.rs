//! Calls as telephone systems, simulators and spreadsheets list them.

use super::doubts::{sheet, workbook};
use crate::support::*;

const ONE_CIRCUIT: &str = "topology: {links: [{from: A, to: B, capacity: 1 circuits, direction: one-way}]}
classes: {x: {source: {model: cbr, peak: 1 circuits}, holding: 100 s}}
policies: [{oracle: peak}]
calls: calls.csv";

fn attempt(calls: impl AsRef<[u8]>, settings: &[&str]) -> Result<cacsim::Results, String> {
    let desk = Desk::with(&[("e.yaml", ONE_CIRCUIT)]);
    std::fs::write(desk.path("calls.csv"), calls).unwrap();
    let experiment = cacsim::Experiment::from_file(desk.path("e.yaml")).unwrap();
    settings
        .iter()
        .fold(experiment, |experiment, setting| experiment.set(setting).unwrap())
        .run()
        .map_err(|why| why.to_string())
}

/// Calls at 0, 40, 60 and 100 s, of 60, 10, 120 and 5 s. The third comes just as the first ends, and only those two get
/// the circuit, which is then busy all the time. Gives the warnings.
#[track_caller]
fn assert_scene(calls: impl AsRef<[u8]>, settings: &[&str]) -> String {
    let text = String::from_utf8_lossy(calls.as_ref()).into_owned();
    let results = attempt(calls, settings).unwrap_or_else(|why| panic!("{text}\n{why}"));
    let all = results.row("blocking", "class=all");
    assert_eq!((all.number("offered"), all.number("blocked"), all.number("load")), (4.0, 2.0, 1.931), "{text}");
    assert_near(results.row("links", "").number("utilisation"), 1.0, 1e-6);
    results.warnings().collect::<Vec<_>>().join("\n")
}

fn table(header: &str, starts: [&str; 4], lengths: [&str; 4]) -> String {
    starts
        .iter()
        .zip(lengths)
        .fold(format!("{header}\n"), |text, (start, length)| text + &format!("{start},A,B,{length}\n"))
}

const CLOCK: [&str; 4] = ["09:00:00", "09:00:40", "09:01:00", "09:01:40"];
const LENGTHS: [&str; 4] = ["00:01:00", "00:00:10", "00:02:00", "00:00:05"];
const SECONDS: [&str; 4] = ["60", "10", "120", "5"];

fn dated(before: &str, after: &str) -> [String; 4] {
    CLOCK.map(|time| format!("{before}{time}{after}"))
}

#[test]
fn every_clock_gives_the_same_run() {
    for (before, after) in
        [("", ""), ("2026-03-02 ", ""), ("2026-03-02T", ".1Z"), ("2026-03-02T", "+05:30"), ("03/02/2026 ", " AM")]
    {
        let starts = dated(before, after);
        let warnings =
            assert_scene(table("start,from,to,duration", starts.each_ref().map(String::as_str), LENGTHS), &[]);
        assert!(
            if before.contains('/') { warnings.contains("read as 2026-02-03") } else { warnings.is_empty() },
            "{warnings}"
        );
    }
    let unix = ["1772442000", "1772442040", "1772442060", "1772442100"];
    assert_says(
        &assert_scene(table("timestamp,from,to,duration", unix, SECONDS), &[]),
        &["Unix times, in seconds", "read as seconds"],
    );
    let millis = unix.map(|time| format!("{time}123"));
    assert_says(
        &assert_scene(table("time,from,to,holding (s)", millis.each_ref().map(String::as_str), SECONDS), &[]),
        &["milliseconds"],
    );
    assert_scene(
        table(
            "Start Time (ms),src,dst,Duration (mm:ss)",
            ["0", "40000", "60000", "100000"],
            ["01:00", "00:10", "2:00", "0:05"],
        ),
        &[],
    );
    let days = |seconds: u32| format!("@{}", f64::from(seconds) / 86_400.0);
    let [starts, lengths] = [[0, 40, 60, 100].map(|after| days(3_981_603_600 + after)), [60, 10, 120, 5].map(days)];
    let rows =
        table("start,from,to,duration", starts.each_ref().map(String::as_str), lengths.each_ref().map(String::as_str));
    assert_scene(workbook(&[("calls", &sheet(&rows))]), &[]);
}

#[test]
fn midnight_is_passed_by_dates_or_by_the_order_of_the_rows() {
    let (starts, ends) =
        (["23:59:30", "00:00:10", "00:00:30", "00:01:10"], ["00:00:30", "00:00:20", "00:02:30", "00:01:15"]);
    let text = table("start,from,to,end", starts, ends);
    assert_says(&assert_scene(&text, &[]), &["passing 1 midnight"]);
    let newest_first: Vec<&str> =
        text.lines().take(1).chain(text.lines().skip(1).collect::<Vec<_>>().into_iter().rev()).collect();
    assert_scene(newest_first.join("\n"), &[]);
    let apart = ["28/02/2026,23:59:30", "01/03/2026,00:00:10", "01/03/2026,00:00:30", "01/03/2026,00:01:10"];
    assert_says(
        &assert_scene(table("date,time,from,to,end", apart, ends), &[]),
        &["1 call taken to end on the next day"],
    );
    let american = ["03/02/2026 23:59:30", "03/03/2026 00:00:10", "03/03/2026 00:00:30", "03/03/2026 00:01:10"];
    assert_eq!(assert_scene(table("start (mm/dd/yyyy),from,to,duration", american, LENGTHS), &[]), "");
    let three = attempt("time,from,to\n00:01:00,A,B\n23:59:30,A,B\n23:58:00,A,B", &[]).unwrap();
    assert_eq!(three.row("blocking", "class=all").number("blocked"), 1.0);
    assert_says(
        &attempt(table("date,time,from,to,end", apart, ends).replace("28/02", "02/03"), &[]).err().unwrap(),
        &["days or months"],
    );
}

#[test]
fn whatever_is_left_out_is_counted() {
    let text = table("start,from,to,duration", CLOCK, LENGTHS).replace('\n', ",7\n").replacen(",7", ",cost", 1);
    let more = "start,from,to,duration,cost\n09:00:10,A,B,00:00:00,0\n09:00:11,A,B,0:00:00,0\n09:00:20,A,A,00:01:00,1\nTotal,,,00:04:15,29";
    let said = [
        "1 line above",
        "not used: cost",
        "2 calls of no length",
        "1 call from a node to itself",
        "1 line of totals",
        "1 repetition",
    ];
    assert_says(&assert_scene(format!("March\n{text}{more}"), &[]), &said);
    let untimed = attempt("start,from,to,billed\n09:00,A,B,5", &[]).unwrap();
    assert_says(&untimed.warnings().collect::<String>(), &["not used: billed", "1 call without a `holding`"]);
}

#[test]
fn yaml_takes_the_same_words() {
    let calls = "calls=[{start: 2026-03-02 09:00:00, end: 2026-03-02 09:01:00, from: A, to: B},
        {start: 2026-03-02 09:00:40, duration: 10 s, from: A, to: B}, {time: 2026-03-02 09:01, holding: 00:02:00, from: A, to: B},
        {start: 2026-03-02 09:01:40, end: 09:01:45, from: A, to: B}]";
    assert_scene("", &[calls]);
    assert_says(&attempt("", &[calls, "calls.0.duration=5 s"]).err().unwrap(), &["`duration` says that already"]);
}

#[test]
fn a_failure_stands_on_the_clock_of_the_calls() {
    let starts = dated("2026-03-02T", "+01:00");
    let text = table("start,from,to,duration", starts.each_ref().map(String::as_str), LENGTHS);
    for at in ["2026-03-02 09:00:50", "2026-03-02T08:00:50Z", "09:00:50", "50 s", "1772438450"] {
        let results = attempt(&text, &[&format!("failures=[{{link: A-B, at: {at}, lasts: 20 s}}]")]).unwrap();
        // The third call meets the failure, and leaves the circuit to the fourth.
        assert_near(results.row("links", "").number("utilisation"), 51.0 / 101.0, 0.01);
    }
}

#[test]
fn a_failure_is_not_moved_to_another_day_or_zone() {
    let failure = |at: &str| format!("failures=[{{link: A-B, at: {at}, lasts: 2 h}}]");
    let days = "start,from,to\n2026-03-28 09:00+01,A,B\n2026-03-28 10:00+01,A,B\n2026-03-29 09:30+01,A,B\n2026-03-29 17:00+01,A,B";
    assert_eq!(attempt(days, &[&failure("08:55")]).unwrap().row("blocking", "class=all").number("blocked"), 2.0);
    assert_says(
        &attempt(days.replace("17:00+01", "17:00+02"), &[&failure("2026-03-29 16:55")]).err().unwrap(),
        &["several time zones"],
    );
}

#[test]
fn what_is_likely_a_slip_is_warned_of() {
    for (rows, warning) in [
        ("start,from,to\n1970-01-01 00:00,A,B\n2026-03-02 09:00,A,B", "a date may be wrong"),
        ("start,from,to,duration (mm:ss)\n09:00,A,B,01:30:00", "though their heading says mm:ss"),
        ("start,from,to\n26/03/01 23:59,A,B", "read as 2001-03-26"),
    ] {
        assert_says(&attempt(rows, &[]).unwrap().warnings().collect::<String>(), &[warning]);
    }
}

#[test]
fn doubtful_records_are_refused_at_their_line() {
    for (rows, cause) in [
        ("start,from,to,duration\n09:00,A,B,01:30", "minutes and seconds"),
        ("time,from,to,holding\n5,A,B,1 s", "no unit"),
        ("time (s),from,to,holding\n5,A,B,60", "no unit"),
        ("start,from,to,end\n2026-03-02 09:00,A,B,2026-03-02 08:59", "ends before it starts"),
        ("start,from,to,end\n09:00,A,B,08:59", "ends before it starts"),
        ("start,from,to\n2026-03-02 09:00,A,B\n2026-03-02 09:00Z,A,B", "in one way"),
        ("start,from,to,duration (m)\n09:00,A,B,5", "no unit"),
        ("start,from,to\n2026-02-30 09:00,A,B", "is no time"),
    ] {
        assert_says(&attempt(rows, &[]).err().unwrap(), &[cause, "calls.csv:"]);
    }
    let too_many = "time (s),from,to\n".to_string() + &"1,A,B\n".repeat(cacsim_core::limits::RECORD_ROWS + 1);
    assert_says(&attempt(too_many, &[]).err().unwrap(), &["the limit is 2000000"]);
}

#[test]
fn a_dated_call_is_explained_by_its_time_in_the_run() {
    let calls = "start,from,to\n2026-03-02 09:00:00,A,B\n2026-03-20 09:00:40.5,A,B";
    let desk = Desk::with(&[("e.yaml", ONE_CIRCUIT), ("calls.csv", calls)]);
    assert_says(&desk.ok("explain e.yaml --call 2"), &["Call 2 at 1555240.5 s into the run"]);
}
