//! The results of the studies of one link, and how their cases are named in tables.

pub mod bandwidth;
pub mod cells;
pub mod curves;
pub mod loss;
pub mod region;

use cacsim_core::units::show::{exact, rounded};

use super::declaration::TableDeclaration;
use super::{Cell, TextTable};
use crate::study::link::{Case, LinkStudy};

/// A row about one case of a study of one link, and within that about `of`.
pub struct CaseRow<'a, T> {
    pub study: &'a LinkStudy,
    pub case: &'a Case,
    /// Its label; empty in a study without oracles.
    pub oracle: &'a str,
    /// The mix that the row is about, which is usually the case's.
    pub calls: &'a [u32],
    pub of: T,
}

impl<'a, T> CaseRow<'a, T> {
    pub fn new(study: &'a LinkStudy, case: &'a Case, of: T) -> Self {
        Self { study, case, oracle: "", calls: &case.calls, of }
    }

    /// For the oracle and the case of one of the study's results.
    pub fn of_result(study: &'a LinkStudy, index: usize, of: T) -> Self {
        let (oracle, case) = study.result(index);
        Self { oracle: &oracle.label, ..Self::new(study, case, of) }
    }

    /// From cells a second.
    pub fn bps(&self, rate: f64) -> f64 {
        rounded(rate * self.study.cell.bits, 12)
    }
}

impl<T> TableDeclaration<CaseRow<'_, T>> {
    pub fn oracle(self) -> Self {
        self.name("oracle", "The label of the oracle", |row| row.oracle)
    }

    /// The columns that say which case a row describes.
    pub fn case(self) -> Self {
        let swept =
            "A column for each quantity that was given as a list or a range, like `buffer_cells` or `burst_s_video`";
        self.numbers("QUANTITY", swept, |row| {
            row.study.swept.iter().map(|swept| swept.column.clone()).zip(row.case.settings.iter().copied()).collect()
        })
        .counts("calls_CLASS", "calls", "The calls of each class in the mix", |row| {
            let names = row.study.classes().iter().map(|class| format!("calls_{}", class.name));
            names.zip(row.calls.iter().map(|&calls| calls.into())).collect()
        })
    }
}

/// The names that the patterns in a study's tables may stand for.
pub fn named_columns(study: &LinkStudy) -> Vec<String> {
    let classes = |start| study.classes().iter().map(move |class| format!("{start}_{}", class.name));
    study.swept.iter().map(|swept| swept.column.clone()).chain(classes("calls")).chain(classes("loss")).collect()
}

/// A swept quantity's heading for people.
fn heading(study: &LinkStudy, index: usize) -> String {
    match &study.swept[index] {
        swept if swept.unit.0.is_empty() => swept.label.clone(),
        swept => format!("{} ({})", swept.label, swept.unit.0),
    }
}

/// Its value in a case, in the unit for people.
fn setting(study: &LinkStudy, case: &Case, index: usize) -> f64 {
    case.settings[index] / study.swept[index].unit.1
}

/// More classes share one column.
const CLASS_COLUMNS: usize = 4;

/// The headings of the columns that tell cases apart.
fn case_header(study: &LinkStudy) -> Vec<String> {
    let mix = match study.cases[0].calls.len() {
        count @ ..=CLASS_COLUMNS => study.classes()[..count].iter().map(|class| class.name.clone()).collect(),
        _ => vec!["Mix".into()],
    };
    (0..study.swept.len()).map(|index| heading(study, index)).chain(mix).collect()
}

fn case_cells(study: &LinkStudy, case: &Case) -> Vec<Cell> {
    let swept = || 0..study.swept.len();
    let mix = match case.calls.len() {
        ..=CLASS_COLUMNS => case.calls.iter().map(|calls| Cell::Figures(calls.to_string())).collect(),
        _ => vec![curves::describe(study, case, &Vec::from_iter(swept().map(curves::Quantity::Swept)), true).into()],
    };
    swept().map(|index| Cell::Figures(exact(rounded(setting(study, case, index), 5)))).chain(mix).collect()
}

/// A cell for each result. Oracles go across, unless they outnumber the cases and would not fit.
pub fn text_table(title: &str, study: &LinkStudy, cell: impl Fn(usize) -> String) -> TextTable {
    let cell = |result| Cell::Figures(cell(result));
    let (cases, labels) = (study.cases.len(), study.oracles.iter().map(|oracle| oracle.label.clone()));
    if study.oracles.len() > cases.max(6) {
        let header = study.cases.iter().map(|case| {
            Some(curves::describe(study, case, &[], true)).filter(|name| !name.is_empty()).unwrap_or("Calls".into())
        });
        let row = |(oracle, label)| {
            [Cell::Text(label)].into_iter().chain((0..cases).map(|case| cell(oracle * cases + case))).collect()
        };
        return TextTable::new(title, ["Oracle".into()].into_iter().chain(header), labels.enumerate().map(row));
    }
    let row = |case: usize| {
        case_cells(study, &study.cases[case])
            .into_iter()
            .chain((case..study.results()).step_by(cases).map(&cell))
            .collect()
    };
    TextTable::new(title, case_header(study).into_iter().chain(labels), (0..cases).map(row))
}
