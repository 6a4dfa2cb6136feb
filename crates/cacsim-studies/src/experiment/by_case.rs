//! Statements that hold in some cases of a sweep.

use cacsim_core::units::show::some_of;
use indexmap::IndexMap;

use crate::input::Sweep;

#[derive(Default)]
pub struct ByCase(IndexMap<String, Vec<usize>>);

impl ByCase {
    pub fn add(&mut self, case: usize, statements: impl IntoIterator<Item = String>) {
        statements.into_iter().for_each(|statement| self.0.entry(statement).or_default().push(case));
    }

    /// Each statement with its cases in words, unless it holds in all.
    pub fn placed(self, sweep: &Sweep) -> impl Iterator<Item = (Option<String>, String)> {
        self.0.into_iter().map(|(statement, cases)| {
            let place = match cases[..] {
                _ if cases.len() >= sweep.cases() => None,
                [only] => Some(format!("case {} ({})", only + 1, sweep.describe(only))),
                _ => Some(format!(
                    "cases {}",
                    some_of(&cases.iter().map(|case| (case + 1).to_string()).collect::<Vec<_>>())
                )),
            };
            (place, statement)
        })
    }

    pub fn warnings(self, sweep: &Sweep) -> Vec<String> {
        const MOST: usize = 20;
        let more = self
            .0
            .len()
            .checked_sub(MOST + 1)
            .map(|more| format!("{} more warnings of single cases are not shown", more + 1));
        let say = |(place, warning): (Option<String>, String)| {
            place.map_or(warning.clone(), |place| format!("in {place}: {warning}"))
        };
        self.placed(sweep).take(MOST).map(say).chain(more).collect()
    }
}
