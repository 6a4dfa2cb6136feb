//! The kinds of study. Each has a file that implements [`Study`], and a line in [`KINDS`].

mod bandwidth;
mod blocking;
mod cells;
mod dimension;
mod kind;
mod loss;
mod region;

use cacsim_core::error::{Result, unknown};
pub use kind::{Study, StudyKind, StudyOutputs, SweepFigure};

use crate::input::{Place, is_same_word};
use crate::report::{TableHeading, findings};
use crate::study;

/// The first is that of an experiment which names none.
pub const KINDS: &[StudyKind] = &[
    StudyKind::of::<study::blocking::Blocking>("blocking", "Blocking against offered load."),
    StudyKind::of::<study::dimension::Dimension>("dimension", "The load or capacity that meets a blocking target."),
    StudyKind::of::<study::region::RegionStudy>("region", "The admission regions of one link."),
    StudyKind::of::<study::loss::LossStudy>("loss", "The loss of given mixes on one link."),
    StudyKind::of::<bandwidth::BandwidthStudy>("bandwidth", "The capacity that given mixes need."),
    StudyKind::of::<study::cells::CellsStudy>("cells", "A cell-by-cell simulation of one link."),
];

/// That of an experiment, by its key `study`.
pub fn find(root: &Place) -> Result<&'static StudyKind> {
    let names = || KINDS.iter().map(|kind| kind.name);
    let choice = format!("one of {}", Vec::from_iter(names()).join(", "));
    let name = root.get("study").map(|_| root.at("study").read::<Option<String>>()).transpose();
    let Some(name) = name.map_err(|_| root.at("study").error(format!("expected {choice}")))?.flatten() else {
        root.check(root.get("link").is_none(), format!("`study` is missing: {choice}"))?;
        return Ok(&KINDS[0]);
    };
    let found = KINDS.iter().find(|kind| is_same_word(kind.name, &name));
    found.ok_or_else(|| root.at("study").error(unknown("value", &name, names())))
}

/// Every table that any kind may write.
pub fn tables() -> impl Iterator<Item = TableHeading> {
    KINDS.iter().flat_map(|kind| (kind.outputs)().tables).chain([findings::heading()])
}
