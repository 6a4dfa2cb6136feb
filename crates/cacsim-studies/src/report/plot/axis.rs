//! Axes: their range, their ticks, and where a value falls.

use cacsim_core::units::show::{brief, exact, rounded};
use serde::{Deserialize, Serialize};

/// A logarithmic axis shows no more, so that one tiny value cannot flatten the rest.
const MOST_DECADES: f64 = 16.0;
/// The part of a logarithmic axis that is set apart for zeros.
const BAND: f64 = 0.09;
const MARGIN: f64 = 0.03;

#[derive(Clone, PartialEq, Deserialize, Serialize)]
pub enum Scale {
    Linear,
    FromZero,
    Log,
    /// The values are places in this list.
    Names(Vec<String>),
}

#[derive(Clone, Deserialize, Serialize)]
pub struct Axis {
    pub label: String,
    pub scale: Scale,
    /// A value that is drawn across the panel, with its name.
    pub guide: Option<(f64, String)>,
    /// By default, that of the values.
    pub range: Option<[f64; 2]>,
}

pub struct Tick {
    /// From 0 to 1 along the axis.
    pub place: f64,
    /// Empty for a minor tick.
    pub text: String,
    pub exponent: Option<i32>,
}

/// An axis fitted to its values.
pub struct Ruler {
    is_log: bool,
    /// Decades, if logarithmic.
    low: f64,
    high: f64,
    has_band: bool,
    pub ticks: Vec<Tick>,
}

impl Scale {
    /// Logarithmic, if these rising values grow by factors more than by steps.
    pub fn for_values(values: &[f64]) -> Self {
        let [least, middle, most] = [0, (values.len() - 1) / 2, values.len() - 1].map(|place| values[place]);
        if least > 0.0 && most > 30.0 * least && middle < most / 4.0 { Self::Log } else { Self::Linear }
    }
}

impl Axis {
    pub fn new(label: impl Into<String>, scale: Scale) -> Self {
        Self { label: label.into(), scale, guide: None, range: None }
    }

    pub fn with_guide(self, value: f64, name: &str) -> Self {
        Self { guide: Some((value, name.into())), ..self }
    }

    pub fn show(&self, value: f64) -> String {
        match &self.scale {
            Scale::Names(names) => names.get(value as usize).cloned().unwrap_or_default(),
            _ if (1e-3..1e3).contains(&value) => exact(rounded(value, 4)),
            _ => brief(value),
        }
    }

    /// `room` is about how many labels fit.
    pub fn fit(&self, values: impl Iterator<Item = f64>, room: f64) -> Ruler {
        let values: Vec<f64> =
            values.chain(self.guide.as_ref().map(|guide| guide.0)).filter(|value| value.is_finite()).collect();
        match &self.scale {
            Scale::Names(names) => Ruler::of_names(names),
            Scale::Log if let Some([low, high]) = self.range.filter(|range| range[0] > 0.0) => {
                let has_less = values.iter().any(|&value| value < low);
                Ruler::logarithmic(&[low, high, if has_less { f64::MIN_POSITIVE } else { low }], room, Some(low))
            }
            _ if let Some(range) = self.range => Ruler::linear(&range, room),
            Scale::Log if values.iter().any(|&value| value > 0.0) => Ruler::logarithmic(&values, room, None),
            Scale::Linear => Ruler::linear(&values, room),
            _ => Ruler::linear(&[&values[..], &[0.0]].concat(), room),
        }
    }
}

fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)))
}

/// Round values from `low` to `high`.
fn steps(low: f64, high: f64, room: f64, least_step: f64) -> impl Iterator<Item = f64> {
    let power = 10f64.powf(((high - low) / room).log10().floor());
    let step = [1.0, 2.0, 5.0].map(|digit| digit * power).into_iter().find(|step| (high - low) / step <= room);
    let step = step.unwrap_or(10.0 * power).max(least_step);
    ((low / step).ceil() as i64..=(high / step).floor() as i64).map(move |count| rounded(count as f64 * step, 12))
}

fn label(value: f64) -> String {
    if value.abs() >= 1e7 { format!("{value:e}") } else { exact(value) }.replace('-', "−")
}

impl Ruler {
    fn new(is_log: bool, low: f64, high: f64) -> Self {
        let margin = MARGIN * (high - low);
        Self { is_log, low: low - margin, high: high + margin, has_band: false, ticks: Vec::new() }
    }

    fn mark(&mut self, value: f64, text: String, exponent: Option<i32>) {
        if self.holds(value) {
            self.ticks.push(Tick { place: self.place(value), text, exponent });
        }
    }

    fn of_names(names: &[String]) -> Self {
        let mut ruler = Self::new(false, -0.5, names.len() as f64 - 0.5);
        let shown = names.iter().enumerate().step_by(names.len().div_ceil(40).max(1));
        shown.for_each(|(index, name)| ruler.mark(index as f64, name.clone(), None));
        ruler
    }

    fn linear(values: &[f64], room: f64) -> Self {
        let (low, high) = match extent(values.iter().copied()) {
            (low, high) if high - low > 1e-9 * high.abs() + f64::MIN_POSITIVE => (low, high),
            (value, _) if value.is_normal() => (value - 0.1 * value.abs(), value + 0.1 * value.abs()),
            _ => (0.0, 1.0),
        };
        let mut ruler = Self::new(false, low, high);
        let least_step = if values.iter().all(|value| value.fract() == 0.0) { 1.0 } else { 0.0 };
        steps(ruler.low, ruler.high, room, least_step).for_each(|value| ruler.mark(value, label(value), None));
        ruler
    }

    fn logarithmic(values: &[f64], room: f64, floor: Option<f64>) -> Self {
        let (least, most) = extent(values.iter().filter(|&&value| value > 0.0).map(|value| value.log10()));
        let spare = (0.2 - (most - least)).max(0.0) / 2.0;
        let low = if most - least > MOST_DECADES { most.ceil() - MOST_DECADES } else { least - spare };
        let mut ruler = Self::new(true, floor.map_or(low, f64::log10), most + spare);
        ruler.has_band = values.iter().any(|&value| !ruler.holds(value));
        if ruler.has_band {
            let text = if least < ruler.low { "less" } else { "0" };
            ruler.ticks.push(Tick { place: ruler.place(0.0), text: text.into(), exponent: None });
        }
        let decades = ruler.high - ruler.low;
        if decades < 0.8 {
            let [low, high] = [ruler.low, ruler.high].map(|exponent| 10f64.powf(exponent).max(1e-300));
            steps(low, high.max(1.5 * low), room, 0.0).for_each(|value| ruler.mark(value, label(value), None));
            return ruler;
        }
        let stride = (decades / (1.3 * room)).ceil() as i32;
        for exponent in ruler.low.floor() as i32..=ruler.high as i32 {
            for digit in 1..if decades < 7.0 { 10 } else { 2 } {
                let value = rounded(f64::from(digit) * 10f64.powi(exponent), 3);
                match digit {
                    1 | 2 | 5 if decades < 2.2 => ruler.mark(value, label(value), None),
                    3 if decades < 1.0 => ruler.mark(value, label(value), None),
                    1 if exponent == 0 => ruler.mark(value, "1".into(), None),
                    1 if exponent % stride == 0 => ruler.mark(value, "10".into(), Some(exponent)),
                    _ => ruler.mark(value, String::new(), None),
                }
            }
        }
        ruler
    }

    fn measure(&self, value: f64) -> f64 {
        ((if self.is_log { value.max(0.0).log10() } else { value }) - self.low) / (self.high - self.low)
    }

    /// Whether a value is on the scale itself, and not in the band or beyond the ends.
    pub fn holds(&self, value: f64) -> bool {
        (0.0..=1.0).contains(&self.measure(value))
    }

    /// Where the scale starts.
    pub fn start(&self) -> f64 {
        if self.has_band { BAND } else { 0.0 }
    }

    /// From 0 to 1 along the axis.
    pub fn place(&self, value: f64) -> f64 {
        match self.measure(value) {
            ..0.0 => self.start() / 2.0,
            part => self.start() + (1.0 - self.start()) * part.min(1.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zero_stands_apart_from_a_logarithmic_scale() {
        let ruler = Axis::new("", Scale::Log).fit([0.0, 1e-5, 0.1].into_iter(), 6.0);
        assert!(!ruler.holds(0.0) && ruler.place(0.0) < ruler.start() && ruler.start() < ruler.place(1e-5));
        assert_eq!(ruler.ticks[0].text, "0");
    }

    #[test]
    fn degenerate_ranges_still_get_a_few_ticks() {
        for values in [&[][..], &[0.0], &[7.0], &[1e-320, 1e300], &[1e15, 1e15 + 1.0], &[-1e-9, 0.0]] {
            for scale in [Scale::Linear, Scale::FromZero, Scale::Log] {
                let ruler = Axis::new("", scale).fit(values.iter().copied(), 6.0);
                assert!((1..80).contains(&ruler.ticks.len()), "{values:?}");
                assert!(values.iter().all(|&value| (0.0..=1.0).contains(&ruler.place(value))));
            }
        }
    }
}
