//! What a run may write, as the kinds of study declare it.

use std::fmt::Write;

use cacsim_core::error::{Result, unknown};
use indexmap::IndexSet;

use super::loaded::Loaded;
use crate::input::Format;
use crate::kinds::{self, KINDS, StudyOutputs};
use crate::report::gallery::{GALLERY, MAPS};
use crate::report::link::named_columns;
use crate::report::{ColumnRole, findings};

pub const MANIFEST: &str = "run.json";
pub const PAGE: &str = "report.html";

/// Whether some run may write a file of this name. No other is ever replaced or removed.
pub fn is_result(name: &str) -> bool {
    let Some((stem, extension)) = name.split_once('.') else { return false };
    // A sweep numbers the texts of its cases, as in `planned-2.yaml`.
    let is_text =
        |text: &&str| text.split_once('.').is_some_and(|(start, end)| stem.starts_with(start) && extension == end);
    stem.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c))
        && match extension {
            "svg" | "png" | "pdf" | "tex" => true,
            "csv" => kinds::tables().any(|table| table.name == stem),
            _ => {
                [MANIFEST, PAGE, GALLERY].contains(&name)
                    || KINDS.iter().any(|kind| (kind.outputs)().texts.iter().any(is_text))
            }
        }
}

impl Loaded {
    /// The files that running it may write.
    pub fn possible_files(&self) -> Vec<String> {
        let StudyOutputs { mut tables, figures, texts } = (self.kind.outputs)();
        tables.push(findings::heading());
        let own = self.plots.figures().iter().map(|figure| figure.name.as_str());
        let pictures = figures.iter().copied().chain(MAPS).chain(own).flat_map(|stem| {
            let formats = self.plots.formats().iter().filter(|&&format| format != Format::Tex);
            formats.map(move |format| format!("{stem}.{}", format.extension()))
        });
        let latex = tables
            .iter()
            .take(self.plots.formats().contains(&Format::Tex).into())
            .map(|main| format!("{}.tex", main.name));
        let others = texts.iter().chain(&[GALLERY, PAGE, MANIFEST]).map(|name| name.to_string());
        tables.iter().map(|table| format!("{}.csv", table.name)).chain(pictures).chain(latex).chain(others).collect()
    }

    /// Refuses, before the run, a figure of a table or a column that it cannot have.
    pub fn check_figures(&self) -> Result<()> {
        let tables = (self.kind.outputs)().tables;
        let names: IndexSet<&str> = tables.iter().map(|table| table.name).collect();
        let mut further = self.study.link().map_or(Vec::new(), named_columns);
        further.extend(
            self.sweep.iter().flat_map(|sweep| sweep.keys.iter().map(|key| key.path.clone()).chain(["case".into()])),
        );
        for (index, spec) in self.plots.figures().iter().enumerate() {
            let place = self.written.root().at("plots").at("figures").item(index);
            let Some(table) = spec.table.as_deref().map(|table| table.trim_end_matches(".csv")) else {
                let is_automatic =
                    KINDS.iter().flat_map(|kind| (kind.outputs)().figures).chain(&MAPS).any(|&name| name == spec.name);
                place.check(is_automatic, "`table` is missing, and no automatic figure has this name")?;
                continue;
            };
            place.at("table").check(names.contains(table), unknown("table", table, names.iter().copied()))?;
            let declared = tables.iter().filter(|known| known.name == table).flat_map(|known| &known.columns);
            let fixed = declared.filter(|column| column.role != ColumnRole::Pattern).map(|column| column.name);
            let columns: IndexSet<&str> = fixed.chain(further.iter().map(String::as_str)).collect();
            let filters = spec.filter.iter().flatten().map(|(name, _)| ("where", Some(name)));
            let axes = [("x", spec.x.as_ref()), ("y", spec.y.as_ref()), ("series", spec.series.as_ref())];
            for (key, name) in axes.into_iter().chain(filters).filter_map(|(key, name)| Some((key, name?.as_str()))) {
                place.at(key).check(columns.contains(name), unknown("column", name, columns.iter().copied()))?;
            }
        }
        Ok(())
    }
}

/// Every table and column, in Markdown, for the manual.
pub fn columns_page() -> String {
    let mut page = String::from(
        "# Columns\n\nThis page lists the tables that each kind of study writes. [Results](results.md#tables) says what \
         they have in common, and\n[Models](../background/models.md#the-audit) explains the audit's verdicts. A name in capitals, as in \
         `calls_CLASS`, stands for a name from the experiment.\n",
    );
    let kinds = KINDS.iter().map(|kind| (format!("`study: {}`", kind.name), (kind.outputs)().tables));
    for (heading, tables) in [("Every study".into(), vec![findings::heading()])]
        .into_iter()
        .chain(kinds)
        .chain([("Homework".into(), vec![super::homework::declaration().heading])])
    {
        _ = write!(page, "\n## {heading}\n");
        for table in tables {
            _ = write!(
                page,
                "\n### {}.csv\n\n{}\n\n| Column | Unit | Holds |\n| --- | --- | --- |\n",
                table.name, table.about
            );
            for column in table.columns {
                _ = writeln!(page, "| `{}` | {} | {} |", column.name, column.unit, column.meaning);
            }
        }
    }
    page
}
