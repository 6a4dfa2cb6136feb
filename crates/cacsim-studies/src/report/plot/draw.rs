//! Lays a figure out: the title, the legend above the panels, then each panel.

use indexmap::IndexMap;

use super::frame::{PanelFrame, guide_stroke, hatching};
use super::style::{Look, Style, TEXT};
use super::svg::{Svg, shorten, text_width};
use super::{Figure, Series};
use crate::input::Medium;

const EDGE: f64 = 16.0;
const BAND: &str = "The grey band holds zeros, and values too small to draw.";
const NARROWEST_PANEL: f64 = 280.0;

impl Figure {
    /// The first series of each name.
    pub fn legend(&self) -> IndexMap<&str, &Series> {
        let mut legend = IndexMap::new();
        self.panels
            .iter()
            .flat_map(|panel| &panel.series)
            .for_each(|series| _ = legend.entry(series.name.as_str()).or_insert(series));
        legend
    }

    /// The columns of panels, and the size of each.
    fn grid(&self, style: Style) -> (usize, [f64; 2]) {
        let (columns, size) = match self.panels.len() {
            0 | 1 => (1, [760.0, 420.0]),
            2 | 4 => (2, [480.0, 350.0]),
            _ => (3, [390.0, 320.0]),
        };
        let Some(canvas) = style.canvas() else { return (columns, size) };
        let columns = columns.min((canvas / NARROWEST_PANEL) as usize).max(1);
        let (width, is_stacked) = (canvas / columns as f64, self.panels.len() > columns);
        (
            columns,
            [width, (if is_stacked { 0.55 } else { 0.5 } * width).clamp(if is_stacked { 220.0 } else { 280.0 }, 420.0)],
        )
    }

    pub fn svg(&self, style: Style) -> String {
        let (columns, [width, height]) = self.grid(style);
        let (mut svg, whole, legend, mut top) = (Svg::default(), columns as f64 * width, self.legend(), -8.0);
        if style.medium != Medium::Paper {
            top = 6.0 + svg.paragraph([EDGE, 6.0], 16.0, 0.87 * whole - EDGE, r#"font-weight="bold""#, &self.title);
        }
        let axes = self.panels.iter().flat_map(|panel| [&panel.x, &panel.y]);
        let guide = axes.filter_map(|axis| Some(axis.guide.as_ref()?.1.as_str())).find(|name| !name.is_empty());
        top += draw_legend(&mut svg, &legend, guide, [whole, top], style);
        let mut has_band = false;
        for (index, panel) in self.panels.iter().enumerate() {
            let corner = [(index % columns) as f64 * width, top + (index / columns) as f64 * height];
            let fellows = if self.shares_axes { &self.panels[..] } else { std::slice::from_ref(panel) };
            let frame = PanelFrame::new(panel, fellows, corner, [width, height], style);
            frame.draw_axes(&mut svg);
            has_band |= frame.has_band();
            // Theory goes first, to lie beneath what was measured.
            for is_theory in [true, false] {
                for series in panel.series.iter().filter(|series| (series.look == Look::Theory) == is_theory) {
                    frame.draw_series(&mut svg, series, legend.get_index_of(series.name.as_str()).unwrap_or(0));
                }
            }
        }
        top += self.panels.len().div_ceil(columns) as f64 * height;
        // That panels are missing must be said in any style.
        let more = (self.more_panels > 0).then(|| format!("The CSV holds {} more panels' values.", self.more_panels));
        let notes = [self.note.as_str(), if has_band { BAND } else { "" }]
            .into_iter()
            .filter(|_| style.medium == Medium::Screen);
        let note = notes.chain(more.as_deref()).collect::<Vec<_>>().join(" ");
        top += svg.paragraph([EDGE, top], 11.5, whole - EDGE, r##"fill="#555""##, &note);
        svg.finish(whole, top + if note.is_empty() { 0.0 } else { 10.0 }, &self.title, style.width)
    }
}

/// Gives the height taken.
fn draw_legend(
    svg: &mut Svg,
    legend: &IndexMap<&str, &Series>,
    guide: Option<&str>,
    [width, top]: [f64; 2],
    style: Style,
) -> f64 {
    let (mut next, mut row) = (EDGE, top + 22.0);
    let mut place = |name: &str| {
        let length = 56.0 + text_width(name, TEXT);
        if next + length > width + EDGE && next > EDGE {
            (next, row) = (EDGE, row + 19.0);
        }
        next += length;
        [next - length, row]
    };
    for (key, (name, series)) in legend.iter().enumerate().filter(|(_, (name, _))| !name.is_empty()) {
        let (name, colour) = (shorten(name, TEXT, (width - 60.0).min(460.0)), style.colour(series.style));
        let [x, y] = place(&name);
        write!(svg, r#"<g data-key="{key}" stroke="{colour}">"#);
        svg.line([x, y], [x + 34.0, y], &series.look.stroke(series.style, colour));
        if series.look == Look::Floor {
            write!(svg, "{}", hatching(&[[x, y], [x + 34.0, y]]));
        } else if series.look.has_markers() {
            write!(svg, "<path {}/>", series.look.marker(series.style, colour, [x + 17.0, y], false));
        }
        svg.text([x + 40.0, y + 4.5], TEXT, "", &name);
        write!(svg, "</g>");
    }
    if let Some(name) = guide {
        let [x, y] = place(name);
        svg.line([x, y], [x + 34.0, y], &guide_stroke(style));
        svg.text([x + 40.0, y + 4.5], TEXT, "", name);
    }
    if next == EDGE { 8.0 } else { row + 8.0 - top }
}
