//! A recorded source beside the Markov source that the formulas see in its place.

use cacsim_core::traffic::{Class, Source};
use cacsim_core::units::CellSize;
use cacsim_core::units::show::{brief, counted};

use super::TextTable;

const SECONDS: [f64; 5] = [0.0, 0.1, 1.0, 10.0, 100.0];

pub fn trace_tables(classes: &[Class], cell: CellSize) -> Vec<TextTable> {
    let text_table = |name: &str, source: &Source| {
        let (trace, rate) = (source.recording()?, |cells: f64| brief(cells * cell.bits / 1e6));
        let row = |label: &str, own: f64, fitted: f64| vec![label.into(), rate(own), rate(fitted)];
        let peak = trace.rates.iter().copied().fold(0.0, f64::max);
        let deviations = SECONDS.into_iter().filter(|&seconds| 10.0 * seconds <= trace.period()).map(|seconds| {
            let tilt = 1e-3 / source.peak();
            let fitted = (2.0 * source.chain.cumulant(tilt, seconds)).sqrt() / tilt;
            let over = if seconds == 0.0 { "at one moment".into() } else { format!("over {seconds} s") };
            row(&format!("Standard deviation {over}"), trace.variance(seconds).sqrt(), fitted)
        });
        let title =
            format!("The trace of {name}: {} in {} s", counted(trace.rates.len(), "frame"), brief(trace.period()));
        let rows =
            [row("Mean", trace.mean(), source.mean()), row("Peak", peak, source.peak())].into_iter().chain(deviations);
        Some(TextTable::new(title, ["Mb/s", "Trace", "Fitted source"], rows))
    };
    let of_class = |class: &Class| {
        let is_other = class.actual.recording().map(std::sync::Arc::as_ptr)
            != class.source.recording().map(std::sync::Arc::as_ptr);
        [
            text_table(&class.name, &class.source),
            is_other.then(|| text_table(&format!("{}, as sent", class.name), &class.actual)).flatten(),
        ]
    };
    classes.iter().flat_map(of_class).flatten().collect()
}
