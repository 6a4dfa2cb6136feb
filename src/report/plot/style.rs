//! Series differ in colour, marker and dashes at once, so that they survive grey print and colour blindness.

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

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Look {
    /// A line with markers and error bars.
    Curve,
    /// A thinner line with hollow markers, which goes with the curve of its style.
    Companion,
    /// A thin line that does not widen the axes.
    Theory,
}

pub fn colour(style: usize) -> &'static str {
    COLOURS[style % COLOURS.len()]
}

impl Look {
    /// The attributes of its line.
    pub(super) fn stroke(self, style: usize) -> String {
        let (width, dashes, opacity) = match self {
            Self::Curve => (1.7, DASHES[style % DASHES.len()], 1.0),
            Self::Companion => (1.2, "1.5 2.5", 1.0),
            Self::Theory => (4.5, "none", 0.25),
        };
        format!(
            r#"fill="none" stroke-width="{width}" stroke-dasharray="{dashes}" stroke-opacity="{opacity}" stroke-linejoin="round""#
        )
    }

    /// The attributes of its marker at a point.
    pub(super) fn marker(self, style: usize, [x, y]: [f64; 2], is_hollow: bool) -> String {
        let (outline, fill) = match self {
            Self::Theory => ("m-11 0h22\" stroke-width=\"4.5\" stroke-opacity=\"0.3", "none"),
            _ => (
                MARKERS[style % MARKERS.len()],
                if is_hollow || self == Self::Companion { "#fff" } else { colour(style) },
            ),
        };
        format!(r#"d="M{x:.1} {y:.1}{outline}" fill="{fill}""#)
    }
}
