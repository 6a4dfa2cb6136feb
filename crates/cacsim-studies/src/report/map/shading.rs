//! What the colours of a map mean.

use crate::report::plot::Style;
use crate::report::plot::svg::Svg;

/// Viridis, reversed: from idle to full in tenths. It darkens steadily, and so survives grey print.
pub const LOAD_COLOURS: [&str; 10] =
    ["#e8d521", "#b5de2b", "#6ece58", "#35b779", "#1f9e89", "#26828e", "#31688e", "#3e4989", "#482878", "#440154"];

/// The shares of tries turned away at which each further colour starts.
const REFUSALS: [f64; 9] = [1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.2, 0.4];

#[derive(Clone, serde::Deserialize, serde::Serialize)]
pub enum Shading {
    Plain,
    /// For each link and VP that is tried, the share of tries that it turns away.
    Refusals(Vec<Option<f64>>),
    /// For each link, how a plan changes it, or nothing.
    Changes(Vec<String>),
    /// A page's script does the colouring.
    Utilisation,
}

/// A share's place in [`LOAD_COLOURS`].
pub fn refusal_level(share: f64) -> usize {
    REFUSALS.partition_point(|&start| start <= share)
}

fn shade(level: usize, style: Style) -> String {
    if style.is_grey { format!("#{0:02x}{0:02x}{0:02x}", 207 - 23 * level) } else { LOAD_COLOURS[level].into() }
}

impl Shading {
    pub(super) fn change(&self, hop: usize) -> Option<&str> {
        let Self::Changes(changes) = self else { return None };
        changes.get(hop).map(String::as_str).filter(|change| !change.is_empty())
    }

    pub(super) fn refusals(&self, hop: usize) -> Option<f64> {
        if let Self::Refusals(shares) = self { *shares.get(hop)? } else { None }
    }

    /// How much a hop has to tell.
    pub(super) fn interest(&self, hop: usize) -> f64 {
        self.refusals(hop).unwrap_or(self.change(hop).is_some().into())
    }

    /// `None` where colours mean nothing.
    pub(super) fn colour(&self, hop: usize, style: Style) -> Option<String> {
        Some(match self {
            Self::Plain => return None,
            _ if let Some(share) = self.refusals(hop) => shade(refusal_level(share), style),
            _ if self.change(hop).is_some() => style.colour(usize::from(!style.is_grey)).into(),
            _ => if style.is_grey { "#eee" } else { "#ccc" }.into(),
        })
    }

    /// Gives the width that it took.
    pub(super) fn draw_key(&self, svg: &mut Svg, y: f64, style: Style) -> f64 {
        let (label, marks): (&str, &[(u8, &str)]) = match self {
            Self::Plain | Self::Changes(_) => return 0.0,
            Self::Refusals(_) => {
                ("Tries turned away, worse direction", &[(0, "0"), (3, "0.1%"), (5, "1%"), (7, "10%"), (9, "40%")])
            }
            Self::Utilisation => ("Utilisation, busier direction", &[(0, "0"), (5, "50%"), (10, "100%")]),
        };
        let at = |level: u8| 16.0 + 21.0 * f64::from(level);
        svg.text([16.0, y - 10.0], 12.0, "", label);
        for level in 0..10 {
            let stroke = format!(r#"stroke="{}" stroke-width="9""#, shade(level.into(), style));
            svg.line([at(level), y], [at(level + 1), y], &stroke);
        }
        marks.iter().for_each(|&(level, text)| svg.text([at(level), y + 17.0], 12.0, r#"text-anchor="middle""#, text));
        at(10) + 20.0
    }
}
