//! Findings and warnings that hold in some cases of a sweep.

use cacsim_core::units::show::{counted, listed};
use indexmap::IndexMap;

use crate::input::Sweep;
use crate::report::{Finding, Statement, Status};

/// Of a sweep's statements that are shown. Those that are refuted or open are all printed.
const MOST_SHOWN: usize = 16;
const MOST_WARNINGS: usize = 20;

/// Like `cases 1 to 4 and 7`, from their places in rising order.
fn in_words(cases: &[usize], sweep: &Sweep) -> String {
    let stretch = |cases: &[usize]| match *cases {
        [first, _, .., last] => vec![format!("{} to {}", first + 1, last + 1)],
        _ => cases.iter().map(|case| (case + 1).to_string()).collect(),
    };
    match *cases {
        [only] => format!("case {} ({})", only + 1, sweep.describe(only)),
        _ if cases.len() >= sweep.cases() => "every case".into(),
        _ => format!("cases {}", listed(&Vec::from_iter(cases.chunk_by(|a, b| a + 1 == *b).flat_map(stretch)))),
    }
}

/// From each case's findings. Those that make the same claim become one statement.
pub fn statements<'a>(cases: impl Iterator<Item = &'a [Finding]>, sweep: &Sweep) -> Vec<Statement> {
    let mut groups = IndexMap::<_, Vec<(usize, &Finding)>>::new();
    for (case, finding) in
        cases.enumerate().flat_map(|(case, findings)| findings.iter().map(move |finding| (case, finding)))
    {
        groups
            .entry((finding.kind(), finding.status(), finding.claim().unwrap_or_else(|| finding.sentence())))
            .or_default()
            .push((case, finding));
    }
    let (mut statements, mut shown) = (Vec::new(), 0);
    // Findings of one kind stay together, in the order in which the cases give them.
    let kinds: indexmap::IndexSet<&str> = groups.keys().map(|key| key.0).collect();
    groups.sort_by_key(|key, _| kinds.get_index_of(key.0));
    for ((_, status, claim), group) in groups {
        shown += usize::from(status == Status::Shown);
        if status == Status::Shown && shown > MOST_SHOWN {
            continue;
        }
        let (mut cases, first) = (Vec::from_iter(group.iter().map(|&(case, _)| case)), group[0].1.sentence());
        cases.dedup();
        let size =
            |finding: &Finding| Some(finding.figures().value.value).filter(|value| !value.is_nan()).unwrap_or(0.0);
        let text = match group.iter().max_by(|a, b| size(a.1).total_cmp(&size(b.1))) {
            _ if group.iter().all(|(_, finding)| finding.sentence() == first) => first,
            Some((case, example)) if status == Status::Refuted => {
                let sentence = example.sentence();
                match sentence.strip_prefix(claim.trim_end_matches('.')).and_then(|rest| rest.strip_prefix(": ")) {
                    Some(figures) => format!("{claim} For example, in case {}, {figures}", case + 1),
                    None => format!("{claim} For example, in case {}: {sentence}", case + 1),
                }
            }
            _ => claim,
        };
        statements.push(Statement { status, text: format!("In {}: {text}", in_words(&cases, sweep)) });
    }
    let more = (shown > MOST_SHOWN).then(|| counted(shown - MOST_SHOWN, "further finding"));
    let more = more.map(|more| format!("report.html and findings.csv hold {more}, none of them refuted or open."));
    statements.into_iter().chain(more.map(|text| Statement { status: Status::Shown, text })).collect()
}

/// From each case's warnings. Where they are too many, the rest are left to each case's view in the report.
pub fn warnings<'a>(cases: impl Iterator<Item = &'a [String]>, sweep: &Sweep) -> Vec<String> {
    let mut groups = IndexMap::<&str, Vec<usize>>::new();
    for (case, warnings) in cases.enumerate() {
        warnings.iter().for_each(|warning| groups.entry(warning).or_default().push(case));
    }
    let say = |(warning, cases): (&&str, &Vec<usize>)| match cases.len() >= sweep.cases() {
        true => warning.to_string(),
        false => format!("in {}: {warning}", in_words(cases, sweep)),
    };
    let more = groups
        .len()
        .checked_sub(MOST_WARNINGS + 1)
        .map(|more| format!("report.html gives {} under their cases", counted(more + 1, "more warning")));
    groups.iter().take(MOST_WARNINGS).map(say).chain(more).collect()
}
