//! `cacsim plot`.

use super::args::Plot;
use super::console;
use crate::error::{Error, Result, excerpt};
use crate::input::Written;
use crate::report::redraw;
use crate::units::show::counted;

pub fn plot(arguments: &Plot) -> Result<()> {
    if let Some(other) = arguments
        .set
        .iter()
        .find(|setting| !["plots.", "plots="].iter().any(|start| setting.trim_start().starts_with(start)))
    {
        return Err(Error::input(format!(
            "`{}` is not under `plots`; any other change needs a new run",
            excerpt(other)
        )));
    }
    let out = arguments.out.as_ref().unwrap_or(&arguments.dir);
    let count = redraw(&arguments.dir, out, |written| {
        arguments.from.iter().try_for_each(|path| written.adopt_plots(&Written::read(path)?))?;
        arguments.set.iter().try_for_each(|setting| written.set(setting))
    })?;
    console::tell(format_args!("Drew {} in {}.", counted(count, "picture"), out.display()));
    Ok(())
}
