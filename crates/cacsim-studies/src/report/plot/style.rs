//! Series differ in colour, marker and dashes at once, so that they survive grey print and colour blindness.

use serde::{Deserialize, Serialize};

use crate::input::{Medium, PlotsSpec};

/// The size of a label in a drawing's own units.
pub const TEXT: f64 = 13.0;
const GREYS: [&str; 5] = ["#000000", "#777777", "#444444", "#999999", "#222222"];
/// Okabe and Ito's palette, with a darker yellow and a grey.
const COLOURS: [&str; 9] =
    ["#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9", "#8a7d00", "#777777"];
const DASHES: [&str; 5] = ["none", "8 3", "3 2", "9 2 2 2", "14 3"];
/// Outlines about the point where they start.
const MARKERS: [&str; 7] = [
    "m-3.8 0a3.8 3.8 0 1 0 7.6 0a3.8 3.8 0 1 0-7.6 0",
    "m-3.3-3.3h6.6v6.6h-6.6z",
    "m0-4.6l4.3 7.5h-8.6z",
    "m0-4.6l4.2 4.6l-4.2 4.6l-4.2-4.6z",
    "m0 4.6l4.3-7.5h-8.6z",
    "m-1.3-4.3h2.6v3h3v2.6h-3v3h-2.6v-3h-3v-2.6h3z",
    "m4.6 0l-7.5 4.3v-8.6z",
];

#[derive(Clone, Copy, PartialEq, Eq, Deserialize, Serialize)]
pub enum Look {
    /// A line with markers and error bars.
    Curve,
    /// A thinner line with hollow markers, which goes with the curve of its style.
    Companion,
    /// A thin line that does not widen the axes.
    Theory,
    /// A line that no curve can get below.
    Floor,
    /// A filled cell around each point, of so many steps along each axis.
    Cells([u32; 2]),
}

#[derive(Clone, Copy, Default)]
pub struct Style {
    pub medium: Medium,
    /// In centimetres.
    pub width: Option<f64>,
    pub is_grey: bool,
}

impl Style {
    pub fn of(plots: &PlotsSpec) -> Self {
        let medium = plots.style.unwrap_or_default();
        let usual = [None, Some(8.5), Some(24.0)][medium as usize];
        Self { medium, width: plots.width.map(|width| width.0).or(usual), is_grey: plots.grey == Some(true) }
    }

    /// Small and without a title, for a panel of the lab.
    pub fn strip() -> Self {
        Self { medium: Medium::Paper, width: Some(10.5), is_grey: false }
    }

    /// The width in a drawing's units at which labels come out at the medium's size in points.
    pub fn canvas(self) -> Option<f64> {
        let points = [9.0, 7.5, 15.0][self.medium as usize];
        self.width.map(|width| (width / 2.54 * 72.0 * TEXT / points).max(240.0))
    }

    pub fn colour(self, series: usize) -> &'static str {
        if self.is_grey { GREYS[series % GREYS.len()] } else { COLOURS[series % COLOURS.len()] }
    }
}

/// A colour thinned with white. Publishers' PDFs often may not hold transparency.
pub fn tint(colour: &str, strength: f64) -> String {
    let [_, red, green, blue] = u32::from_str_radix(&colour[1..], 16)
        .unwrap_or(0)
        .to_be_bytes()
        .map(|part| 255 - (f64::from(255 - part) * strength) as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

impl Look {
    pub(super) fn has_markers(self) -> bool {
        matches!(self, Self::Curve | Self::Companion)
    }

    /// From that of its style. Among cells, only the second style stands out.
    pub(super) fn colour(self, style: usize, colour: &str) -> String {
        match self {
            Self::Theory => tint(colour, 0.27),
            Self::Cells(_) if style != 1 => tint(colour, if style == 0 { 0.2 } else { 0.45 }),
            _ => colour.into(),
        }
    }

    /// The attributes of its line.
    pub(super) fn stroke(self, style: usize, colour: &str) -> String {
        let (width, dashes) = match self {
            Self::Curve => (1.7, DASHES[style % DASHES.len()]),
            Self::Companion => (1.2, "1.5 2.5"),
            Self::Floor => (1.2, "none"),
            Self::Cells(_) => (11.0, "none"),
            Self::Theory => (4.5, "none"),
        };
        let colour = self.colour(style, colour);
        format!(
            r#"fill="none" stroke="{colour}" stroke-width="{width}" stroke-dasharray="{dashes}" stroke-linejoin="round""#
        )
    }

    /// The attributes of its marker at a point.
    pub(super) fn marker(self, style: usize, colour: &str, [x, y]: [f64; 2], is_hollow: bool) -> String {
        let fill = match self {
            Self::Theory | Self::Floor | Self::Cells(_) => {
                return format!(r#"d="M{x:.1} {y:.1}m-11 0h22" {}"#, self.stroke(style, colour));
            }
            Self::Curve if !is_hollow => colour,
            _ => "#fff",
        };
        format!(r#"d="M{x:.1} {y:.1}{}" fill="{fill}""#, MARKERS[style % MARKERS.len()])
    }
}
