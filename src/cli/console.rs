//! The two output streams. A reader that has gone away is no fault.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::sync::Mutex;
use std::time::Duration;

use cacsim_core::error::{Error, Result};
use cacsim_core::units::show::brief;
use cacsim_studies::experiment::Loaded;
use cacsim_studies::study::Progress;
use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressStyle};

/// To standard output.
pub fn print(text: impl Display) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match write!(out, "{text}").and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::other(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

/// A line to standard error.
pub fn tell(text: impl Display) {
    _ = writeln!(std::io::stderr(), "{text}");
}

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| tell(format_args!("warning: {warning}")));
}

/// The pace is judged over stretches of so long, and a run that will take longer than the other says so.
const STRETCH: Duration = Duration::from_secs(10);
const LONG: Duration = Duration::from_secs(600);

/// Shown only on a terminal, and gone when dropped.
pub struct Bar {
    bar: ProgressBar,
    /// Whether its work is counted in calls.
    counts_calls: bool,
    /// The time and the work done at the start and at the end of each stretch. Empty once no forecast is to come.
    marks: Mutex<Vec<(Duration, u64)>>,
}

impl Bar {
    pub fn new(is_quiet: bool, loaded: &Loaded) -> Self {
        // A search, or a run to a precision, does not know its work beforehand, so its pace foretells nothing.
        let (counts_calls, is_foreseen) = (loaded.study.network().is_some(), loaded.objection_to_shards().is_none());
        let bar = if is_quiet { ProgressBar::hidden() } else { ProgressBar::new(0) };
        bar.set_length(0);
        let style = ProgressStyle::with_template(if is_foreseen {
            "{wide_bar} {percent:>3}%  {elapsed} gone, {eta} left "
        } else {
            "{wide_bar}  {elapsed} gone "
        });
        let bar = bar
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_finish(ProgressFinish::AndClear);
        Self { bar, counts_calls, marks: Vec::from_iter(is_foreseen.then_some((Duration::ZERO, 0))).into() }
    }
}

/// From the last three stretches, and all the work that is planned. A run gets faster while its caches fill, so nothing
/// is foretold until the pace is steady.
fn forecast(marks: &[(Duration, u64)], all: u64, counts_calls: bool) -> Option<String> {
    let &[first, second, third, last] = marks.last_chunk()?;
    let [earlier, pace] =
        [[first, second], [third, last]].map(|[from, to]| (to.1 - from.1) as f64 / (to.0 - from.0).as_secs_f64());
    let left = Duration::try_from_secs_f64(all.saturating_sub(last.1) as f64 / pace).ok()?;
    let whole = Some(last.0.saturating_add(left)).filter(|&whole| whole > LONG && pace < 1.5 * earlier)?;
    let cause = match pace / rayon::current_num_threads() as f64 {
        _ if !counts_calls => String::new(),
        ..1e5 => format!(": the oracle, routing or audit is slow here, at {} calls a second", brief(pace)),
        _ => format!(
            ": it offers {} calls, warm-ups included; fewer `run.calls` or a shorter `run.warmup` would be quicker",
            brief(all as f64)
        ),
    };
    Some(format!("at its present pace, this run will take about {}{cause}", HumanDuration(whole)))
}

impl Progress for Bar {
    fn plan(&self, work: u64) {
        self.bar.inc_length(work);
    }

    fn advance(&self, work: u64) {
        self.bar.inc(work);
        let (Ok(mut marks), now) = (self.marks.try_lock(), self.bar.elapsed()) else { return };
        if marks.last().is_some_and(|last| now >= last.0 + STRETCH) {
            marks.push((now, self.bar.position()));
            if let Some(warning) = forecast(&marks, self.bar.length().unwrap_or(0), self.counts_calls) {
                marks.clear();
                self.bar.suspend(|| warn(&[warning]));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_long_run_at_a_steady_pace_is_forecast_and_with_its_cause() {
        let after = |done: &[u64], all| {
            forecast(&Vec::from_iter((0..).map(|stretch| stretch * STRETCH).zip(done.iter().copied())), all, true)
        };
        assert_eq!(
            [after(&[0, 1], 1 << 40), after(&[0, 100, 200, 300], 5000), after(&[0, 1, 10, 1000], 1 << 40)],
            [None, None, None]
        );
        assert!(after(&[0, 1000, 2000, 3000], 720_000).unwrap().contains("2 hours: the oracle"));
        assert!(after(&[0, 1 << 40, 2 << 40, 3 << 40], 1 << 50).unwrap().contains("`run.calls`"));
    }
}
