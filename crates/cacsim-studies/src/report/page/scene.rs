//! A decision as data for a page's scripts. `common.js` has the types.

use indexmap::IndexSet;
use serde_json::{Value, json};

use crate::report::DecisionText;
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
        let (told, mut paths) = (words.explain(record), Vec::new());
        for (place, (candidate, view)) in record.candidates.iter().zip(&told.candidates).enumerate() {
            let (examination, tightest, (headings, rows)) =
                (&candidate.examination, candidate.tightest_hop(), view.table());
            let table = std::iter::once(headings.iter().map(|&heading| heading.into()).collect()).chain(rows);
            let table: Vec<Vec<usize>> =
                table.map(|row| row.into_iter().map(|cell| self.add(cell)).collect()).collect();
            let sums: Vec<usize> = view.sums(told.guarantee).into_iter().map(|line| self.add(line)).collect();
            let affected = examination.least_slack.filter(|_| !sums.is_empty());
            paths.push(json!([
                ([&view.path, view.status(), &view.verdict].map(|text| self.add(text))),
                table,
                sums,
                examination.hops.iter().map(|hop| hop.channel).collect::<Vec<_>>(),
                affected.map_or(&[][..], |affected| words.policy.setup.table.routes.channels(affected.path)),
                slices.get(place),
                tightest,
                examination.hops[tightest].calls,
            ]));
        }
        json!({
            "number": told.call,
            "heading": self.add(name.map_or_else(|| told.heading(), |name| told.heading_as(name))),
            "verdict": self.add(told.verdict),
            "admitted": told.admitted,
            "kind": record.class,
            "ends": words.scenario.demands.ends(record.demand),
            "paths": paths,
        })
    }
}
