//! The lessons are the one source of the course. Its page is written from them, and their figures are held against runs.

use std::fmt::Write;
use std::fs;

use serde_json::{Value, json};

use crate::lab_server::LabServer;
use crate::support::*;

const OPENING: &str = "# The course

These lessons teach how calls are admitted and routed, from one link to a network of virtual paths. They suppose only basic
probability. Take them in order, in [the lab](guides/lab.md), whose menu has the same lessons. This page lets you read them
without it, but the parts marked \"Try\" need the lab.

Each lesson asks you to predict something. Decide before you look at the answer. A *policy* is one set of rules for admitting
and routing calls, and most lessons compare a few. The lab names a policy after its oracle, such as \"peak\", unless it has
a name of its own. The [glossary](reference/glossary.md) explains every other special word.

Each lesson is also an experiment, which the program can run in full. For lesson 1, this command writes
`output/1-erlang-b/report.html`:

```sh
cacsim run experiments/tutorial/1-erlang-b.yaml
```
";

/// Each name, with its experiment.
fn lessons() -> Vec<(String, Value)> {
    let files = fs::read_dir(format!("{ROOT}/experiments/tutorial")).unwrap().map(|entry| entry.unwrap().path());
    let read = |path: std::path::PathBuf| {
        let keys = cacsim_studies::input::yaml_to_json(&fs::read_to_string(&path).unwrap()).unwrap();
        (file_name(&path).replace(".yaml", ""), keys)
    };
    let mut lessons = Vec::from_iter(files.map(read));
    lessons.sort_by_key(|lesson| (lesson.0.find('-'), lesson.0.clone()));
    lessons
}

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

#[test]
fn the_page_of_the_course_is_what_the_lessons_say() {
    let mut page = String::from(OPENING);
    for (name, keys) in lessons() {
        let ((number, stem), lesson) = (name.split_once('-').unwrap(), &keys["lesson"]);
        let [about, predict, right, answer, then] =
            ["about", "predict", "right", "answer", "then"].map(|key| text(&lesson[key]));
        let choices = String::from_iter(
            lesson["choices"].as_array().unwrap().iter().map(|choice| format!("- {}\n", text(choice))),
        );
        let picture =
            Some(format!("pictures/{stem}.svg")).filter(|file| fs::exists(format!("{ROOT}/docs/{file}")).unwrap());
        let picture = picture.map_or(String::new(), |file| format!("![A plot for lesson {number}]({file})\n\n"));
        _ = write!(
            page,
            "\n## {number}. {}\n\n{about}\n\n**{predict}**\n\n{choices}\n<details><summary>Answer</summary>\n\n**{right}.** {answer}\n\n{picture}\
             **Try:** {then}\n\n</details>\n",
            text(&keys["title"])
        );
    }
    assert_page_is("docs/course.md", &page);
}

/// The numbers of an answer, and the percentages of the scene before it. Each has half a unit of its last digit.
fn figures_in(lesson: &Value) -> Vec<(f64, f64)> {
    let words = |key: &str| {
        Vec::from_iter(text(&lesson[key]).split(' ').map(|word| word.trim_end_matches(['.', ',']).to_string()))
    };
    let figure = |word: String| {
        let (digits, scale) = word.strip_suffix('%').map_or((&*word, 1.0), |digits| (digits, 0.01));
        let last = 0.1f64.powi(digits.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32));
        Some((scale * digits.parse::<f64>().ok()?, scale * last / 2.0))
    };
    words("about").into_iter().filter(|word| word.ends_with('%')).chain(words("answer")).filter_map(figure).collect()
}

#[test]
fn every_figure_of_a_lesson_is_what_a_run_gives() {
    let lab = LabServer::start(&Desk::with(&[]), &[]);
    assert_eq!(lab.ask("open", &json!({}))["menu"].as_array().unwrap().len(), lessons().len());
    for (name, keys) in lessons() {
        let (lesson, yaml) = (&keys["lesson"], lab.ask("open", &json!({"lesson": name}))["yaml"].clone());
        let settings = [("load", format!("loads={}", lesson["load"])), ("cut", "outages=each-link".into())];
        let settings =
            Vec::from_iter(settings.iter().filter(|setting| !lesson[setting.0].is_null()).map(|setting| &*setting.1));
        let results = run(&text(&yaml), &settings);
        // Each with how far off it may be by chance.
        let of = |table: &str, filter: &str, policy: usize| {
            let row = &results.rows(table, filter)[policy];
            (row.number("blocking"), row.number("ci_high") - row.number("ci_low"))
        };
        let blocking = |policy| of("blocking", "class=all", policy);
        let hops = |policy: usize| (results.rows("blocking", "class=all")[policy].number("mean_hops"), 0.003);
        let edge = |part: &str, classes: Value, mix: Value| {
            let question =
                json!({"yaml": yaml, "channel": 0, "classes": classes, "mix": mix, "capacity": 150e6 / 424.0});
            serde_json::from_value::<Vec<[f64; 2]>>(lab.ask("region", &question)[part]["outline"].clone()).unwrap()
        };
        let truths = match name.split_once('-').unwrap().1 {
            "erlang-b" | "first-vp" => vec![blocking(0)],
            "multiplexing" => {
                ["truth", "slice"].map(|part| (edge(part, json!([0, 0]), json!([0])).last().unwrap()[0], 0.0)).into()
            }
            "regions" => {
                edge("slice", json!([1, 0]), json!([0, 0]))[..2].iter().map(|corner| (corner[1], 0.0)).collect()
            }
            "affected-calls" => vec![(
                lab.ask("play", &json!({"yaml": yaml, "action": "to-refusal"}))["scene"]["number"].as_f64().unwrap(),
                0.0,
            )],
            "measuring" => {
                let audits = results.rows("audit", "class=talker");
                assert!(audits[2].text("verdict") == "kept" && blocking(2).0 > blocking(0).0.max(blocking(1).0));
                vec![(audits[0].number("worst_loss") / audits[0].number("guarantee"), 50.0)]
            }
            "switching" => vec![hops(0), hops(1)],
            "virtual-paths" => {
                assert_near(1.0 / blocking(1).0, 800.0, 0.25);
                vec![blocking(0)]
            }
            "layout" => vec![blocking(0), blocking(1), hops(1)],
            "resizing" => vec![(erlang_b(8.0, 10), 0.0), blocking(0)],
            "alternates" => vec![blocking(1), blocking(0)],
            "collapse" => vec![blocking(1), blocking(0), blocking(2)],
            "failure" => vec![of("outages", "class=all down=A-C", 0)],
            "wide-class" => {
                assert!((blocking(1).0 - of("blocking", "class=video", 1).0).abs() < 0.005);
                vec![of("blocking", "class=voice", 0), of("blocking", "class=video", 0), blocking(1)]
            }
            "prices" => {
                assert!((blocking(1).0 - blocking(2).0).abs() < 0.005);
                vec![blocking(0), blocking(1)]
            }
            other => panic!("nothing checks the lesson {other}"),
        };
        let said = figures_in(lesson);
        let agree = said.iter().zip(&truths).all(|(said, truth)| (said.0 - truth.0).abs() <= said.1 + truth.1);
        assert!(agree && said.len() == truths.len(), "{name} says {said:?} for {truths:?}");
    }
}

#[test]
fn a_calls_vci_is_kept_along_its_vp_and_its_vpi_is_not() {
    let lab = LabServer::start(&Desk::with(&[]), &[]);
    let yaml = lab.ask("open", &json!({"lesson": "switching"}))["yaml"].clone();
    let table = lab.ask("play", &json!({"yaml": yaml, "action": {"step": 1}}))["switching"].clone();
    let rows: Vec<[String; 4]> = serde_json::from_value(table).unwrap();
    assert_eq!(Vec::from_iter(rows[1..].iter().map(|row| &*row[0])), ["A", "B", "C", "D", "E"]);
    assert!(rows[1..].windows(2).all(|pair| pair[0][2] == pair[1][1]));
    let kept = |row: &[String; 4]| [0, 1].map(|part| row[1].split('/').nth(part) == row[2].split('/').nth(part));
    assert_eq!(Vec::from_iter(rows[2..5].iter().map(kept)), [[false, true], [false, true], [false, false]]);
}

#[test]
fn each_student_gets_a_case_without_its_answer_and_names_stay_text() {
    let yaml = trunk_group(10, "10").replace("100000", "20000")
        + "lesson: {predict: How many?, load: 10, answer: It is 21%., choices: [a, b], right: b}\ntraffic: own.csv\nsweep: {loads: [6, 9]}  # 21%";
    let list = "Class of 2030\nid;Last name;First name\n1;../../up;=1+1\n2;\"O'Neil; Jr\";Zoë\n3;o'neil; jr\n"
        .replace("o'neil; jr", "\"o'neil; jr\";zoë");
    let desk = Desk::with(&[("e.yaml", &yaml), ("own.csv", "from,to,erlangs\nA,B,1\n"), ("class.csv", &list)]);
    assert_says(&desk.expect(0, "homework e.yaml --students class.csv --out set").1, &["only 2 cases for 3 students"]);
    let answers = desk.path("set").rows("answers", "");
    assert_eq!(
        Vec::from_iter(answers.iter().map(|row| row.text("student"))),
        ["'=1+1 ../../up", "Zoë O'Neil; Jr", "zoë o'neil; jr"]
    );
    assert_eq!(desk.files("set/students").len(), 3);
    for (row, load) in answers.iter().zip([6.0, 9.0, 6.0]) {
        row.assert_holds("blocking", erlang_b(load, 10));
        let lesson = desk.read(&format!("set/students/{}", row.text("file")));
        assert!(!lesson.contains("21%") && !lesson.contains("right") && lesson.contains("How many?"), "{lesson}");
        assert_eq!(run(&lesson, &[]).row("blocking", "class=all").number("blocking"), row.number("blocking"));
    }
    assert_says(&desk.expect(2, "homework e.yaml --students class.csv --out set --seed 5").1, &["is there already"]);
    assert_says(
        &desk.expect(2, "homework e.yaml --students class.csv --out x --set sweep=null").1,
        &["needs a `sweep`"],
    );
}
