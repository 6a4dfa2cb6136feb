//! What can be checked of the figures without knowing the tables.

use cacsim_core::error::Result;
use cacsim_core::limits;

use crate::input::spec::{AxisScale, PlotsSpec};
use crate::input::syntax::Place;

pub fn check_plots(plots: &PlotsSpec, place: &Place) -> Result<()> {
    place.blame(limits::check("figures", plots.figures().len(), limits::FIGURES))?;
    for (index, figure) in plots.figures().iter().enumerate() {
        let (place, name) = (place.at("figures").item(index), &figure.name);
        let is_plain =
            (1..=60).contains(&name.len()) && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
        place
            .at("name")
            .check(is_plain, "a figure's name is that of its files: use up to 60 letters, digits, - and _")?;
        let is_taken = name.eq_ignore_ascii_case("map")
            || plots.figures()[..index].iter().any(|other| other.name.eq_ignore_ascii_case(name));
        place.at("name").check(!is_taken, "another figure has this name")?;
        if figure.table.is_some() {
            place.need("x", figure.x.as_ref()).and(place.need("y", figure.y.as_ref()))?;
        } else {
            place.forbid(&["x", "y", "series", "where"], "without `table`")?;
        }
        for (key, range, scale) in
            [("x_range", &figure.x_range, figure.x_scale), ("y_range", &figure.y_range, figure.y_scale)]
        {
            let is_sound = |range: &[f64]| matches!(*range, [low, high] if low < high && (low > 0.0 || scale != Some(AxisScale::Log)));
            place.at(key).check(
                range.as_deref().is_none_or(is_sound),
                "give the lowest and the highest value, both above 0 on a logarithmic scale",
            )?;
        }
    }
    Ok(())
}
