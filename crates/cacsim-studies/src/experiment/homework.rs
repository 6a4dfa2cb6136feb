//! A case of a sweep for each student, as a lesson without its answer, and the answers for the teacher.

use std::collections::BTreeSet;

use cacsim_core::error::{Error, Result};
use cacsim_core::stats::Interval;
use cacsim_core::units::show::{brief, counted, listed};
use serde_json::{Value, json};

use super::loaded::Loaded;
use crate::input::{Extensions, Sweep, SweptKey, is_same_word, write_yaml};
use crate::report::{Column, Content, File, Table, TableDeclaration, file_stem};
use crate::study::{Halt, Runner};

pub const ANSWERS: &str = "answers.csv";

pub struct Homework {
    /// One for each student.
    pub lessons: Vec<File>,
    pub answers: File,
    pub warnings: Vec<String>,
}

/// One figure of a case.
struct CaseAnswer {
    policy: String,
    load: f64,
    class: String,
    blocking: Interval,
}

pub struct StudentRow<'a> {
    student: &'a str,
    file: &'a str,
    case: (usize, String),
    answer: &'a CaseAnswer,
}

#[rustfmt::skip]
pub fn declaration<'a>() -> TableDeclaration<StudentRow<'a>> {
    TableDeclaration::<StudentRow>::new("answers", "`cacsim homework` writes it. It has a row for each student, policy and class.")
        .name("student", "The student's name, as the class list has it", |row| row.student)
        .text("file", "The student's lesson", |row| row.file)
        .count("case", "", "The case of the sweep, counted from 1", |row| row.case.0 as u64 + 1)
        .text("values", "What was swept, with its values in this case", |row| &row.case.1)
        .policy(|row| &row.answer.policy)
        .load(|row| row.answer.load)
        .class(|row| &row.answer.class)
        .blocking("The share of calls that were refused", |row| row.answer.blocking)
}

impl Loaded {
    /// The cases are dealt out in their order, and again from the first if the students are more.
    pub fn homework(&self, students: &[String], runner: &Runner) -> Result<Homework> {
        let root = self.written.root();
        let sweep = self
            .sweep
            .as_ref()
            .ok_or_else(|| root.error("homework needs a `sweep`, whose cases it deals out to the students"))?;
        root.at("study")
            .check(self.kind.name == "blocking", "homework is made from a study of blocking, which the lab can show")?;
        let cases = (0..sweep.cases().min(students.len()))
            .map(|case| self.assignment(sweep, case, runner))
            .collect::<Result<Vec<_>>>()?;
        let (mut lessons, mut taken) = (Vec::new(), BTreeSet::new());
        for (student, (lesson, _)) in students.iter().zip(cases.iter().cycle()) {
            // Some file systems take capitals for small letters, and Windows keeps some names for devices.
            let stem = format!("{}-{}", file_stem(&self.name), file_stem(student)).replace('.', "-");
            let mut names = [stem.clone()].into_iter().chain((2..).map(|number| format!("{stem}-{number}")));
            let name = names.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default();
            let mut lesson = lesson.clone();
            lesson["title"] = format!("{}: {student}", self.title.as_ref().unwrap_or(&self.name)).into();
            lessons.push(File::new(format!("{name}.yaml"), write_yaml(&lesson)));
        }
        let rows = students.iter().zip(&lessons).zip(cases.iter().enumerate().cycle()).flat_map(
            |((student, lesson), (case, (_, answers)))| {
                answers.iter().map(move |answer| StudentRow {
                    student,
                    file: &lesson.name,
                    case: (case, sweep.describe(case)),
                    answer,
                })
            },
        );
        let answers = File::new(ANSWERS, declaration().fill(rows).bytes());
        let shared = (students.len() > cases.len()).then(|| {
            format!(
                "the sweep has only {} for {} students, so some have the same one",
                counted(cases.len(), "case"),
                students.len()
            )
        });
        let repeated = (BTreeSet::from_iter(students).len() < students.len())
            .then(|| "some students have the same name, and their files are numbered".into());
        Ok(Homework { lessons, answers, warnings: shared.into_iter().chain(repeated).collect() })
    }

    /// A case as a lesson that needs no other file, and its answers at the load that the lesson starts with.
    fn assignment(&self, sweep: &Sweep, case: usize, runner: &Runner) -> Result<(Value, Vec<CaseAnswer>)> {
        let mut written = self.written.case(sweep, case)?.completed(self.kind.name)?;
        let (whole, lesson) = (Self::new(&written, &Extensions::default())?, written.lesson()?);
        let study = whole.study.network().ok_or_else(|| Error::input("homework needs a network"))?;
        let is_listed = study.scenario.listed.is_some();
        let keeps_load = !is_listed
            && sweep.keys.iter().all(|key| !["loads", "growth"].iter().any(|own| is_same_word(&key.path, own)));
        let load =
            lesson.as_ref().and_then(|lesson| lesson.load).filter(|_| keeps_load).unwrap_or(study.highest_load());
        let value = |(key, value): (&SweptKey, usize)| match key.name() {
            name if name == "loads" => format!("the load is {} Erlang", key.show(value)),
            name => format!("the {name} is {}", key.show(value)),
        };
        let values = listed(&Vec::from_iter(sweep.choices(case).map(value)));
        let mut experiment = written.to_json();
        let left_out = ["name", "title", "study", "plots", "lesson", "files"];
        experiment
            .as_object_mut()
            .into_iter()
            .for_each(|keys| keys.retain(|key, _| !left_out.iter().any(|own| is_same_word(key, own))));
        let cut = lesson.as_ref().and_then(|lesson| lesson.cut.clone());
        let about = lesson
            .as_ref()
            .and_then(|lesson| lesson.about.as_deref())
            .map_or(String::new(), |about| format!("{} ", about.trim()));
        let mut asked = json!({
            "about": format!("{about}In your own case {values}{}.", if about.is_empty() { "" } else { ", whatever was said above" }),
            "predict": lesson.as_ref().map_or(format!("What share of the calls is refused at {} Erlang?", brief(load)), |lesson| lesson.predict.clone()),
            "show": lesson.as_ref().and_then(|lesson| lesson.show.as_ref()),
            "load": (!is_listed).then_some(load),
            "cut": cut,
        });
        asked.as_object_mut().into_iter().for_each(|keys| keys.retain(|_, value| !value.is_null()));
        let files = Value::from_iter(whole.manifest.inputs.iter().map(|(name, text)| (name, &**text)));
        let parts = [("title".into(), Value::Null), ("lesson".into(), asked)]
            .into_iter()
            .chain(experiment.as_object().cloned().into_iter().flatten());
        let lesson =
            Value::from_iter(parts.chain((!whole.manifest.inputs.is_empty()).then(|| ("files".into(), files))));

        let settings =
            [(!is_listed).then(|| format!("loads={load}")), cut.as_ref().map(|_| "outages=each-link".into())];
        settings.iter().flatten().try_for_each(|setting| written.set(setting))?;
        let found = Self::new(&written, &Extensions::default())?.run(runner);
        let report = found.map_err(|halt| if let Halt::Failed(error) = halt { error } else { Error::cancelled() })?;
        let table =
            report.tables.iter().find(|table| table.name() == if cut.is_some() { "outages" } else { "blocking" });
        Ok((lesson, table.map_or(Vec::new(), |table| answers(table, cut.as_deref(), study.scenario.classes.len()))))
    }
}

/// With one class, the row of all calls says it all.
fn answers(table: &Table, cut: Option<&str>, classes: usize) -> Vec<CaseAnswer> {
    let text = |name: &str, row: usize| table.column(name).and_then(|column| column.text(row));
    let number = |name: &str, row: usize| table.column(name).map_or(f64::NAN, |column: &Column| column.number(row));
    let answer = |row: usize| CaseAnswer {
        policy: text("policy", row).unwrap_or("").into(),
        load: number("load", row),
        class: text("class", row).unwrap_or("").into(),
        blocking: Interval::new(number("blocking", row), number("ci_low", row), number("ci_high", row)),
    };
    (0..table.rows())
        .filter(|&row| text("down", row) == cut && (classes > 1 || text("class", row) == Some("all")))
        .map(answer)
        .collect()
}
