//! The two output streams. A reader that has gone away is no fault.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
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

/// The pace is first judged after so long, and a run that will take longer than the other says so.
const TRIAL: Duration = Duration::from_secs(5);
const LONG: Duration = Duration::from_secs(600);

/// Shown only on a terminal, and gone when dropped.
pub struct Bar {
    bar: ProgressBar,
    /// Whether its work is counted in calls.
    counts_calls: bool,
    /// Set once the forecast is given, or if there is to be none.
    has_warned: AtomicBool,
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
        Self { bar, counts_calls, has_warned: (!is_foreseen).into() }
    }
}

/// From the work done so far, and all that is planned.
fn forecast(elapsed: Duration, [done, all]: [u64; 2], counts_calls: bool) -> Option<String> {
    let pace = done as f64 / elapsed.as_secs_f64();
    let whole =
        Duration::try_from_secs_f64(all as f64 / pace).ok().filter(|&whole| elapsed >= TRIAL && whole > LONG)?;
    let cause = match pace / rayon::current_num_threads() as f64 {
        _ if !counts_calls => String::new(),
        ..1e5 => format!(": the oracle, routing or audit is slow here, at {} calls a second", brief(pace)),
        _ => format!(": it offers {} calls, warm-ups included; fewer `run.calls` would be quicker", brief(all as f64)),
    };
    Some(format!("at its pace so far, this run will take about {}{cause}", HumanDuration(whole)))
}

impl Progress for Bar {
    fn plan(&self, work: u64) {
        self.bar.inc_length(work);
    }

    fn advance(&self, work: u64) {
        self.bar.inc(work);
        if !self.has_warned.load(Relaxed)
            && let Some(warning) =
                forecast(self.bar.elapsed(), [self.bar.position(), self.bar.length().unwrap_or(0)], self.counts_calls)
            && !self.has_warned.swap(true, Relaxed)
        {
            self.bar.suspend(|| warn(&[warning]));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_long_run_is_forecast_and_with_its_cause() {
        let after = |seconds, work| forecast(Duration::from_secs(seconds), work, true);
        assert_eq!([after(1, [1, 1 << 40]), after(6, [100, 9000])], [None, None]);
        assert!(after(6, [600, 720_000]).unwrap().contains("2 hours: the oracle"));
        assert!(after(6, [1 << 40, 1 << 50]).unwrap().contains("`run.calls`"));
    }
}
