//! A decision as data for a page's scripts. `common.js` has the types.

use indexmap::IndexSet;
use serde_json::{Value, json};

use crate::report::{DecisionText, Explanation};
use crate::study::decision_record::DecisionRecord;

/// Texts repeat from call to call, so each is held once and named by its place.
#[derive(Default)]
pub struct SceneWriter {
    pub texts: IndexSet<String>,
}

impl SceneWriter {
    fn add(&mut self, text: impl Into<String>) -> usize {
        self.texts.insert_full(text.into()).0
    }

    /// `name` stands in for the call's number. `slices` may give each candidate's admission region.
    pub fn scene(
        &mut self,
        words: &DecisionText,
        record: &DecisionRecord,
        name: Option<&str>,
        slices: &[Option<usize>],
    ) -> Value {
        let (told, mut paths) = (Explanation { words, record }, Vec::new());
        for (place, candidate) in record.candidates.iter().enumerate() {
            let (examination, tightest, (headings, rows)) =
                (&candidate.examination, candidate.tightest_hop(), told.table(candidate));
            let table = std::iter::once(headings.iter().map(|&heading| heading.into()).collect()).chain(rows);
            let table: Vec<Vec<usize>> =
                table.map(|row| row.into_iter().map(|cell| self.add(cell)).collect()).collect();
            let sums: Vec<usize> = told.sums(candidate).into_iter().map(|line| self.add(line)).collect();
            let affected = examination.least_slack.filter(|_| !sums.is_empty());
            paths.push(json!([
                ([
                    &words.path(&candidate.routes, candidate.path),
                    told.status(candidate),
                    &words.verdict(record.decision.class, candidate)
                ]
                .map(|text| self.add(text))),
                table,
                sums,
                examination.hops.iter().map(|hop| hop.channel).collect::<Vec<_>>(),
                affected.map_or(&[][..], |affected| candidate.routes.channels(affected.path)),
                slices.get(place),
                tightest,
                examination.hops[tightest].calls,
            ]));
        }
        json!({
            "number": record.number,
            "heading": self.add(told.heading(name)),
            "verdict": self.add(words.outcome(record)),
            "admitted": record.decision.path.is_some(),
            "kind": record.decision.class,
            "ends": words.scenario.demands.ends(record.decision.offer.demand),
            "paths": paths,
        })
    }
}
