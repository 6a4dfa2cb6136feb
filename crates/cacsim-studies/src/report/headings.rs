//! The columns of each table, so that a figure can be checked before the table exists.

/// In the tables of one link, `*` stands for the columns that name a case.
/// A table of dimensioning has only some of its columns, by what is sought.
const TABLES: [(&str, &str); 17] = [
    (
        "blocking",
        "policy load class offered blocked blocking ci_low ci_high replications bandwidth_blocking \
         bandwidth_blocking_ci_low bandwidth_blocking_ci_high worth_lost worth_lost_ci_low worth_lost_ci_high mean_hops \
         resizes_per_call",
    ),
    ("demands", "policy load from to class offered blocked blocking ci_low ci_high"),
    ("links", "policy load link from to calls utilisation estimated_loss measured_share capacity_bps refused_share"),
    ("differences", "policy load baseline class difference ci_low ci_high"),
    (
        "audit",
        "policy load class guarantee estimated_loss true_loss worst_loss violated_share class_loss worst_error verdict \
         samples class_worst_loss class_violated_share class_verdict method",
    ),
    ("theory", "policy load class blocking method"),
    ("timeline", "policy load start_s end_s offered blocked blocking ci_low ci_high dropped calls utilisation"),
    ("dropped", "policy load class offered cut rerouted dropped"),
    (
        "dimension",
        "policy target load capacity_bps added_bps division class blocking ci_low ci_high note method bound vps mean_hops \
         worst_pair worst_pair_blocking worst_pair_ci_low worst_pair_ci_high",
    ),
    ("plan", "link from to route before_bps after_bps added_bps"),
    ("trials", "policy load capacity_bps blocking ci_low ci_high"),
    ("region", "oracle * guarantee true_loss class_excess class_verdict"),
    ("loss", "oracle * loss ci_low ci_high method ratio measured_share runs_low runs_high"),
    ("bandwidth", "oracle * bandwidth_bps mean_bps peak_bps"),
    (
        "cells",
        "* class offered lost loss ci_low ci_high runs run_mean run_variance run_p95 predicted_run_mean \
                       predicted_run_variance method calls_over_guarantee link_bps",
    ),
    ("runs", "* length at_least predicted"),
    ("calls", "* call class offered lost loss ci_low ci_high"),
];

pub fn tables() -> impl Iterator<Item = &'static str> {
    TABLES.iter().map(|table| table.0)
}

pub fn of(table: &str) -> impl Iterator<Item = &'static str> {
    TABLES.iter().find(|known| known.0 == table).into_iter().flat_map(|known| known.1.split_whitespace())
}

/// The columns that hold names, even where those look like numbers. With `load`, they tell a table's rows apart.
pub const NAMES: [&str; 8] = ["policy", "oracle", "baseline", "division", "class", "link", "from", "to"];

/// For an axis.
pub fn label(column: &str) -> String {
    let known = match column {
        "load" => "Offered load (Erlang)",
        "blocking" => "Blocking probability",
        "worth_lost" => "Share of worth lost",
        "refused_share" => "Share of tries turned away",
        "difference" => "Difference in blocking",
        "vps" => "Number of VPs",
        "mean_hops" => "Mean hops of a call",
        "loss" => "Cell loss ratio",
        "class_worst_loss" => "Worst own loss of a call",
        other => other,
    };
    let words = known.replace("calls_", "calls of ").replace("_bps", " (Mb/s)").replace('_', " ");
    words.chars().take(1).flat_map(char::to_uppercase).chain(words.chars().skip(1)).collect()
}

/// A label without its capital, unless that belongs to an abbreviation.
pub fn in_sentence(label: &str) -> String {
    let is_plain = label.chars().nth(1).is_none_or(|second| !second.is_uppercase());
    let first = label.chars().take(is_plain.into()).flat_map(char::to_lowercase);
    first.chain(label.chars().skip(is_plain.into())).collect()
}
