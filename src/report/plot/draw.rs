//! Lays a figure out: the title, the legend above the panels, then each panel.

use indexmap::IndexMap;

use super::axis::{Ruler, Tick};
use super::svg::{INK, Svg, escape, shorten, text_width};
use super::{Figure, Look, Panel, Scale, Series, colour};
use crate::units::show::brief;

const EDGE: f64 = 16.0;
const TEXT: f64 = 13.0;
const MIDDLE: &str = r#"text-anchor="middle""#;
const GUIDE: &str = r##"stroke="#a00" stroke-width="1.2" stroke-dasharray="6 3""##;
const BAND: &str = "The grey band holds zeros, and values too small to draw.";
/// A longer series marks only about so many of its points.
const MOST_MARKERS: usize = 24;
/// A longer series is thinned, evenly and keeping its ends.
const MOST_POINTS: usize = 400;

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

    pub fn svg(&self) -> String {
        let (columns, width, height) = match self.panels.len() {
            0 | 1 => (1, 760.0, 420.0),
            2 | 4 => (2, 480.0, 350.0),
            _ => (3, 390.0, 320.0),
        };
        let (mut svg, whole, legend) = (Svg::default(), columns as f64 * width, self.legend());
        let mut top = 6.0 + svg.paragraph([EDGE, 6.0], 16.0, 0.87 * whole - EDGE, r#"font-weight="bold""#, &self.title);
        let axes = self.panels.iter().flat_map(|panel| [&panel.x, &panel.y]);
        let guide = axes.filter_map(|axis| axis.guide).map(|(_, name)| name).find(|name| !name.is_empty());
        top += draw_legend(&mut svg, &legend, guide, top, whole);
        let mut has_band = false;
        for (index, panel) in self.panels.iter().enumerate() {
            let corner = [(index % columns) as f64 * width, top + (index / columns) as f64 * height];
            let frame = Frame::new(panel, corner, [width, height]);
            frame.draw_axes(&mut svg);
            has_band |= frame.x.start() > 0.0 || frame.y.start() > 0.0;
            // Theory goes first, to lie beneath what was measured.
            for is_theory in [true, false] {
                for series in panel.series.iter().filter(|series| (series.look == Look::Theory) == is_theory) {
                    frame.draw_series(&mut svg, series, legend.get_index_of(series.name.as_str()).unwrap_or(0));
                }
            }
        }
        top += self.panels.len().div_ceil(columns) as f64 * height;
        let note = format!("{} {}", self.note, if has_band { BAND } else { "" });
        top += svg.paragraph([EDGE, top], 11.5, whole - EDGE, r##"fill="#555""##, note.trim());
        svg.finish(whole, top + 10.0, &self.title)
    }
}

/// Gives the height taken.
fn draw_legend(svg: &mut Svg, legend: &IndexMap<&str, &Series>, guide: Option<&str>, top: f64, width: f64) -> f64 {
    let (mut next, mut row) = (EDGE, top + 22.0);
    let mut place = |name: &str| {
        let length = 56.0 + text_width(name, TEXT);
        if next + length > width {
            (next, row) = (EDGE, row + 21.0);
        }
        next += length;
        [next - length, row]
    };
    for (key, (name, series)) in legend.iter().enumerate() {
        let name = shorten(name, TEXT, 460.0);
        let [x, y] = place(&name);
        write!(svg, r#"<g data-key="{key}" stroke="{}">"#, colour(series.style));
        svg.line([x, y], [x + 34.0, y], &series.look.stroke(series.style));
        if series.look != Look::Theory {
            write!(svg, "<path {}/>", series.look.marker(series.style, [x + 17.0, y], false));
        }
        svg.text([x + 40.0, y + 4.5], TEXT, "", &name);
        write!(svg, "</g>");
    }
    if let Some(name) = guide {
        let [x, y] = place(name);
        svg.line([x, y], [x + 34.0, y], GUIDE);
        svg.text([x + 40.0, y + 4.5], TEXT, "", name);
    }
    row + 8.0 - top
}

/// A panel in its place.
struct Frame<'a> {
    panel: &'a Panel,
    x: Ruler,
    y: Ruler,
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
    /// The room below the axis for slanted names, if they need it.
    slant: f64,
}

impl<'a> Frame<'a> {
    fn new(panel: &'a Panel, [left, top]: [f64; 2], [width, height]: [f64; 2]) -> Self {
        let is_all_theory = panel.series.iter().all(|series| series.look == Look::Theory);
        let points = || {
            panel
                .series
                .iter()
                .filter(|series| is_all_theory || series.look != Look::Theory)
                .flat_map(|series| &series.points)
        };
        let is_log = matches!(panel.y.scale, Scale::Log);
        // An interval that reaches down to zero would stretch a logarithmic axis without end.
        let heights = points()
            .flat_map(|(_, y)| [y.value, y.high, if is_log && y.low < y.value / 10.0 { y.value } else { y.low }]);
        let (x, y) = (panel.x.fit(points().map(|point| point.0), width / 75.0), panel.y.fit(heights, height / 50.0));
        let widest = |ruler: &Ruler| {
            ruler
                .ticks
                .iter()
                .map(|tick| text_width(&tick.text, 12.0) + tick.exponent.map_or(0.0, |_| 18.0))
                .fold(0.0, f64::max)
        };
        let indent = 40.0 + widest(&y).max(34.0);
        let is_crowded = matches!(panel.x.scale, Scale::Names(_))
            && (widest(&x) + 6.0) * x.ticks.len() as f64 > width - indent - 40.0;
        let slant = if is_crowded { 0.7 * widest(&x).min(130.0) } else { 0.0 };
        let heading = if panel.title.is_empty() { 12.0 } else { 30.0 };
        Self {
            panel,
            x,
            y,
            left: left + indent,
            right: left + width - 22.0,
            top: top + heading,
            bottom: top + height - 50.0 - slant,
            slant,
        }
    }

    fn across(&self, place: f64) -> f64 {
        self.left + place * (self.right - self.left)
    }

    fn up(&self, place: f64) -> f64 {
        self.bottom - place * (self.bottom - self.top)
    }

    fn draw_axes(&self, svg: &mut Svg) {
        let Self { panel, left, right, top, bottom, .. } = *self;
        let rectangle = |svg: &mut Svg, right: f64, top: f64, attributes: &str| {
            write!(svg, r#"<path d="M{left:.1} {bottom:.1}H{right:.1}V{top:.1}H{left:.1}z" {attributes}/>"#);
        };
        rectangle(svg, right, self.up(self.y.start()), r##"fill="#eee""##);
        rectangle(svg, self.across(self.x.start()), top, r##"fill="#eee""##);
        let grid = |tick: &Tick| if tick.text.is_empty() { r##"stroke="#f1f1f1""## } else { r##"stroke="#dcdcdc""## };
        for tick in &self.x.ticks {
            let x = self.across(tick.place);
            svg.line([x, top], [x, bottom], grid(tick));
            if self.slant > 0.0 {
                let turn = format!(r#"text-anchor="end" transform="rotate(-40 {x:.1} {:.1})""#, bottom + 14.0);
                svg.text([x, bottom + 14.0], 12.0, &turn, &shorten(&tick.text, 12.0, 130.0));
            } else {
                tick_label(svg, [x, bottom + 19.0], "middle", tick);
            }
        }
        for tick in &self.y.ticks {
            let y = self.up(tick.place);
            svg.line([left, y], [right, y], grid(tick));
            tick_label(svg, [left - 6.0, y + 4.0], "end", tick);
        }
        rectangle(svg, right, top, &format!(r#"fill="none" stroke="{INK}""#));
        let (centre, middle, room) = (self.across(0.5), self.up(0.5), right - left + 40.0);
        svg.text(
            [centre, top - 8.0],
            TEXT,
            &format!(r#"{MIDDLE} font-weight="bold""#),
            &shorten(&panel.title, 1.1 * TEXT, room),
        );
        svg.text([centre, bottom + self.slant + 39.0], TEXT, MIDDLE, &shorten(&panel.x.label, TEXT, room));
        let beside = left - self.y.ticks.iter().map(|tick| text_width(&tick.text, 12.0)).fold(34.0, f64::max) - 18.0;
        let turn = format!(r#"{MIDDLE} transform="rotate(-90 {beside:.1} {middle:.1})""#);
        svg.text([beside, middle], TEXT, &turn, &shorten(&panel.y.label, TEXT, bottom - top + 60.0));
        self.draw_guides(svg);
    }

    fn draw_guides(&self, svg: &mut Svg) {
        if let Some((value, _)) = self.panel.y.guide {
            let y = self.up(self.y.place(value));
            svg.line([self.left, y], [self.right, y], GUIDE);
        }
        if let Some((value, _)) = self.panel.x.guide {
            let x = self.across(self.x.place(value));
            svg.line([x, self.top], [x, self.bottom], GUIDE);
        }
    }

    /// Among names, and among zeros, the series stand side by side.
    fn shift(&self, series: &Series, x: f64, y: f64) -> f64 {
        let has_zero = |other: &Series| other.points.iter().any(|point| point.0 == x && !self.y.holds(point.1.value));
        let is_named = matches!(self.panel.x.scale, Scale::Names(_));
        if !is_named && (self.y.holds(y) || series.points.len() > MOST_MARKERS) {
            return 0.0;
        }
        let beside =
            self.panel.series.iter().filter(|other| other.look == Look::Curve && (is_named || has_zero(other)));
        let styles: Vec<usize> = beside.map(|other| other.style).collect();
        let rank = styles
            .iter()
            .position(|&style| style == series.style)
            .map_or(0.0, |rank| rank as f64 - (styles.len() as f64 - 1.0) / 2.0);
        let room = if is_named { 0.7 * (self.right - self.left) / self.x.ticks.len() as f64 } else { 28.0 };
        let (gap, centre) = ((room / styles.len().max(1) as f64).min(26.0), self.across(self.x.place(x)));
        let reach = gap * (styles.len() as f64 - 1.0) / 2.0 + 6.0;
        rank * gap + (self.left + reach - centre).max(0.0) - (centre + reach - self.right).max(0.0)
    }

    fn draw_series(&self, svg: &mut Svg, series: &Series, key: usize) {
        let (look, style, count) = (series.look, series.style, series.points.len());
        let is_kept = |index: usize| index.is_multiple_of(count.div_ceil(MOST_POINTS)) || index + 1 == count;
        let points: Vec<_> = (0..count).filter(|&index| is_kept(index)).map(|index| series.points[index]).collect();
        let spot = |x: f64, y: f64| [self.across(self.x.place(x)) + self.shift(series, x, y), self.up(self.y.place(y))];
        let is_joined = count > 1 && !matches!(self.panel.x.scale, Scale::Names(_));
        let (mut path, mut is_open) = (String::new(), false);
        for &(x, y) in points.iter().filter(|_| is_joined) {
            let ([across, up], is_on) = (spot(x, y.value), self.x.holds(x) && self.y.holds(y.value));
            if is_on {
                path += &format!("{}{across:.1} {up:.1}", if is_open { 'L' } else { 'M' });
            }
            is_open = is_on;
        }
        write!(svg, r#"<g data-series="{key}" stroke="{}"><path d="{path}" {}/>"#, colour(style), look.stroke(style));
        let stride = points.len().div_ceil(if is_joined && points.len() > 40 { MOST_MARKERS } else { MOST_POINTS });
        for (index, &(x, y)) in points.iter().enumerate() {
            let ([across, up], is_on) = (spot(x, y.value), self.x.holds(x) && self.y.holds(y.value));
            if look == Look::Theory && !is_on || (index + style) % stride != 0 && points.len() > 120 {
                continue;
            }
            let is_marked = (index + style) % stride == 0 && !(look == Look::Theory && is_joined);
            let bounds =
                if y.high > y.low { format!(" ({} to {})", brief(y.low), brief(y.high)) } else { String::new() };
            if is_marked && y.high > y.low {
                let [low, high] = [y.low, y.high].map(|bound| self.up(self.y.place(bound)));
                write!(
                    svg,
                    r#"<path d="M{across:.1} {low:.1}V{high:.1}m-3 0h6M{:.1} {low:.1}h6" fill="none"/>"#,
                    across - 3.0
                );
            }
            let tip = format!("{}: {}{bounds} at {}", series.name, self.panel.y.show(y.value), self.panel.x.show(x));
            let shape = if is_marked {
                look.marker(style, [across, up], !is_on)
            } else {
                format!(r#"d="M{across:.1} {up:.1}h1v1" fill="none" stroke="none""#)
            };
            write!(svg, "<path {shape}><title>{}</title></path>", escape(&tip));
        }
        write!(svg, "</g>");
    }
}

fn tick_label(svg: &mut Svg, [x, y]: [f64; 2], anchor: &str, tick: &Tick) {
    let raised =
        |exponent: i32| format!(r#"<tspan dy="-5" font-size="9.5">{}</tspan>"#, exponent.to_string().replace('-', "−"));
    if !tick.text.is_empty() {
        let (text, exponent) = (escape(&tick.text), tick.exponent.map(raised).unwrap_or_default());
        write!(svg, r#"<text x="{x:.1}" y="{y:.1}" font-size="12" text-anchor="{anchor}">{text}{exponent}</text>"#);
    }
}
