//! Draws blocking against load, from curves that may have been found in parts.

use cacsim_core::error::{Result, ensure};
use cacsim_core::units::show::exact;
use cacsim_studies::report::{Axis, Figure, Look, Panel, Scale, Series, Style, probability};
use serde::Deserialize;
use serde_json::json;

use super::reply::Reply;

const MOST_PINS: usize = 6;
const MOST_POINTS: usize = 2000;

#[derive(Deserialize)]
pub struct PlotChoices {
    /// Curves of earlier answers.
    #[serde(default)]
    pins: Vec<Series>,
    #[serde(default)]
    is_log: bool,
}

#[derive(Deserialize)]
pub struct PlotQuery {
    #[serde(flatten)]
    choices: PlotChoices,
    /// The series of every part.
    series: Vec<Series>,
    load: f64,
    policy: usize,
}

impl PlotChoices {
    pub fn svg(&self, series: &[Series], load: f64) -> Result<String> {
        ensure(self.pins.len() <= MOST_PINS, format_args!("at most {MOST_PINS} curves can be pinned"))?;
        let (curves, others): (Vec<_>, Vec<_>) = series.iter().cloned().partition(|series| series.look == Look::Curve);
        let pins =
            (curves.len()..).zip(&self.pins).map(|(style, pin)| Series { style, look: Look::Companion, ..pin.clone() });
        let series = Vec::from_iter(curves.into_iter().chain(pins).chain(others));
        ensure(
            series.iter().map(|series| series.points.len()).sum::<usize>() <= MOST_POINTS,
            "these curves have too many points",
        )?;
        let x = Axis::new("Offered load (Erlang)", Scale::Linear).with_guide(load, "");
        let y = Axis::new("Blocking probability", if self.is_log { Scale::Log } else { Scale::FromZero });
        Ok(Figure::new("blocking", "Blocking against load", "", [Panel::new("", x, y, series)]).svg(Style::strip()))
    }
}

pub fn show(PlotQuery { choices, series, load, policy }: &PlotQuery, reply: &Reply) -> Result<()> {
    let mut joined: Vec<Series> = Vec::new();
    for part in series {
        match joined.iter_mut().find(|known| (known.style, known.look) == (part.style, part.look)) {
            Some(known) => known.points.extend(&part.points),
            None => joined.push(part.clone()),
        }
    }
    let joined = Vec::from_iter(joined.into_iter().map(Series::sorted));
    // A pin has its figure at the nearest load at which it was simulated.
    let row = |pin: &Series| {
        let &(nearest, blocking) =
            pin.points.iter().min_by(|a, b| (a.0 - load).abs().total_cmp(&(b.0 - load).abs()))?;
        let place = if nearest == *load { String::new() } else { format!(" at {} Erlang", exact(nearest)) };
        Some([pin.name.clone(), probability(blocking) + &place])
    };
    reply.send(&json!({
        "plot": choices.svg(&joined, *load)?,
        "curve": joined.iter().find(|series| (series.style, series.look) == (*policy, Look::Curve)),
        "pins": Vec::from_iter(choices.pins.iter().filter_map(row)),
    }));
    Ok(())
}
