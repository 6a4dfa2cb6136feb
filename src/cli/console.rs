//! The two output streams. A reader that has gone away is no fault.

use std::fmt::Display;
use std::io::{ErrorKind, Write};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::error::{Error, Result};
use crate::study::Progress;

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

/// Shown only on a terminal, and gone when dropped.
pub struct Bar(ProgressBar);

impl Bar {
    pub fn new(is_quiet: bool) -> Self {
        let bar = if is_quiet { ProgressBar::hidden() } else { ProgressBar::new(0) };
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {elapsed} gone, {eta} left ");
        Self(
            bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
                .with_finish(ProgressFinish::AndClear),
        )
    }
}

impl Progress for Bar {
    fn plan(&self, work: u64) {
        self.0.inc_length(work);
    }

    fn advance(&self, work: u64) {
        self.0.inc(work);
    }
}
