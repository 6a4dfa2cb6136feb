//! One panel: its axes, and its series as curves or bars.

use cacsim_core::units::show::brief;

use super::axis::{Axis, Ruler, Scale, Tick};
use super::style::{Look, Style, TEXT, tint};
use super::svg::{INK, Svg, escape, shorten, text_width};
use super::{Panel, Series};
use crate::input::Medium;

const MIDDLE: &str = r#"text-anchor="middle""#;
/// A longer series marks only about so many of its points.
const MOST_MARKERS: usize = 24;
const MOST_BARS: usize = 48;

pub fn guide_stroke(style: Style) -> String {
    format!(r#"stroke="{}" stroke-width="1.2" stroke-dasharray="6 3""#, if style.is_grey { "#000" } else { "#a00" })
}

/// A panel in its place.
pub struct PanelFrame<'a> {
    panel: &'a Panel,
    style: Style,
    has_bars: bool,
    x: Ruler,
    y: Ruler,
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
    /// The room below the axis for slanted names, if they need it.
    slant: f64,
}

impl<'a> PanelFrame<'a> {
    /// Its axes also hold the values of those `fellows` whose axes have the same labels.
    pub fn new(
        panel: &'a Panel,
        fellows: &[Panel],
        [left, top]: [f64; 2],
        [width, height]: [f64; 2],
        style: Style,
    ) -> Self {
        let points = |axis: fn(&Panel) -> &Axis| {
            let alike = fellows.iter().filter(move |other| axis(other).label == axis(panel).label);
            alike.flat_map(|other| &other.series).flat_map(|series| &series.points)
        };
        let is_log = panel.y.scale == Scale::Log;
        // An interval that reaches down to zero would stretch a logarithmic axis without end.
        let heights = points(|panel| &panel.y)
            .flat_map(|(_, y)| [y.value, y.high, if is_log && y.low < y.value / 10.0 { y.value } else { y.low }]);
        let reach = |series: &Series| if let Look::Cells(steps) = series.look { Some(steps) } else { None };
        let [wide, high] = panel.series.iter().find_map(reach).unwrap_or_default().map(|step| f64::from(step) / 2.0);
        let (x, y) = (
            panel.x.fit(points(|panel| &panel.x).flat_map(|point| [point.0 - wide, point.0 + wide]), width / 75.0),
            panel.y.fit(heights.flat_map(|y| [y - high, y + high]), height / 50.0),
        );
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
            style,
            has_bars: matches!(panel.x.scale, Scale::Names(_)) && !is_log && panel.bars() <= MOST_BARS,
            x,
            y,
            left: left + indent,
            right: left + width - if style.medium == Medium::Paper { 16.0 } else { 22.0 },
            top: top + heading,
            bottom: top + height - if panel.x.label.is_empty() { 30.0 } else { 50.0 } - slant,
            slant,
        }
    }

    pub fn has_band(&self) -> bool {
        self.x.start() > 0.0 || self.y.start() > 0.0
    }

    fn across(&self, place: f64) -> f64 {
        self.left + place * (self.right - self.left)
    }

    fn up(&self, place: f64) -> f64 {
        self.bottom - place * (self.bottom - self.top)
    }

    pub fn draw_axes(&self, svg: &mut Svg) {
        let Self { panel, left, right, top, bottom, .. } = *self;
        let rectangle = |svg: &mut Svg, right: f64, top: f64, attributes: &str| {
            write!(svg, r#"<path d="M{left:.1} {bottom:.1}H{right:.1}V{top:.1}H{left:.1}z" {attributes}/>"#);
        };
        rectangle(svg, right, self.up(self.y.start()), r##"fill="#eee""##);
        rectangle(svg, self.across(self.x.start()), top, r##"fill="#eee""##);
        let grid = |tick: &Tick| match tick.text.is_empty() {
            true if self.style.medium == Medium::Screen => r##"stroke="#f1f1f1""##,
            true => r#"stroke="none""#,
            false => r##"stroke="#dcdcdc""##,
        };
        for tick in &self.x.ticks {
            let x = self.across(tick.place);
            svg.line([x, top], [x, bottom], if self.has_bars { r#"stroke="none""# } else { grid(tick) });
            svg.line(
                [x, bottom],
                [x, bottom - if tick.text.is_empty() { 2.5 } else { 4.5 }],
                &format!(r#"stroke="{INK}""#),
            );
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
            svg.line(
                [left, y],
                [left + if tick.text.is_empty() { 2.5 } else { 4.5 }, y],
                &format!(r#"stroke="{INK}""#),
            );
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
            svg.line([self.left, y], [self.right, y], &guide_stroke(self.style));
        }
        if let Some((value, _)) = self.panel.x.guide {
            let x = self.across(self.x.place(value));
            svg.line([x, self.top], [x, self.bottom], &guide_stroke(self.style));
        }
    }

    /// Among names, and among zeros, the series stand side by side. Gives how far this one moves, and its room.
    fn shift(&self, series: &Series, x: f64, y: f64) -> (f64, f64) {
        let has_zero = |other: &Series| other.points.iter().any(|point| point.0 == x && !self.y.holds(point.1.value));
        let is_named = matches!(self.panel.x.scale, Scale::Names(_));
        if !is_named && (self.y.holds(y) || series.points.len() > MOST_MARKERS) {
            return (0.0, 0.0);
        }
        let beside =
            self.panel.series.iter().filter(|other| other.look == Look::Curve && (is_named || has_zero(other)));
        let styles: Vec<usize> = beside.map(|other| other.style).collect();
        let rank = styles
            .iter()
            .position(|&style| style == series.style)
            .map_or(0.0, |rank| rank as f64 - (styles.len() as f64 - 1.0) / 2.0);
        let room = if is_named { 0.7 * (self.right - self.left) / self.x.ticks.len() as f64 } else { 28.0 };
        let (gap, centre) = (
            (room / styles.len().max(1) as f64).min(if self.has_bars { 64.0 } else { 26.0 }),
            self.across(self.x.place(x)),
        );
        let reach = gap * (styles.len() as f64 - 1.0) / 2.0 + 6.0;
        (rank * gap + (self.left + reach - centre).max(0.0) - (centre + reach - self.right).max(0.0), gap)
    }

    pub fn draw_series(&self, svg: &mut Svg, series: &Series, key: usize) {
        let (look, style, count) = (series.look, series.style, series.points.len());
        let (points, colour) = (&series.points, self.style.colour(style));
        if let Look::Cells(steps) = look {
            return self.draw_cells(svg, series, steps, key);
        }
        let spot =
            |x: f64, y: f64| [self.across(self.x.place(x)) + self.shift(series, x, y).0, self.up(self.y.place(y))];
        let is_joined = count > 1 && !matches!(self.panel.x.scale, Scale::Names(_));
        let (mut path, mut is_open) = (String::new(), false);
        for &(x, y) in points.iter().filter(|_| is_joined) {
            let ([across, up], is_on) = (spot(x, y.value), self.x.holds(x) && self.y.holds(y.value));
            if is_on {
                path += &format!("{}{across:.1} {up:.1}", if is_open { 'L' } else { 'M' });
            }
            is_open = is_on;
        }
        write!(svg, r#"<g data-series="{key}" stroke="{colour}"><path d="{path}" {}/>"#, look.stroke(style, colour));
        if look == Look::Floor {
            let seen = points.iter().filter(|point| self.x.holds(point.0) && self.y.holds(point.1.value));
            let corners = Vec::from_iter(seen.map(|&(x, y)| spot(x, y.value)));
            match corners[..] {
                [[across, up]] if !is_joined => {
                    let half =
                        if self.panel.series.iter().any(|other| other.look == Look::Curve && other.style == style) {
                            0.5
                        } else {
                            0.5 * self.panel.bars().min(8) as f64
                        };
                    let half = half * self.shift(series, points[0].0, points[0].1.value).1 + 3.0;
                    svg.line([across - half, up], [across + half, up], &look.stroke(style, colour));
                    write!(svg, "{}", hatching(&[[across - half, up], [across + half, up]]));
                }
                _ => write!(svg, "{}", hatching(&corners)),
            }
        }
        let stride = if is_joined && count > 40 { count.div_ceil(MOST_MARKERS) } else { 1 };
        for (index, &(x, y)) in points.iter().enumerate() {
            let ([across, up], is_on) = (spot(x, y.value), self.x.holds(x) && self.y.holds(y.value));
            if (index + style) % stride != 0 && points.len() > 120 {
                continue;
            }
            if self.has_bars && look == Look::Curve {
                let (half, base) = (0.42 * self.shift(series, x, y.value).1, self.up(self.y.place(0.0)));
                let outline = format!("M{:.1} {base:.1}V{up:.1}H{:.1}V{base:.1}z", across - half, across + half);
                write!(svg, r#"<path d="{outline}" fill="{}" stroke-width="0.8"/>"#, tint(colour, 0.35));
            }
            if self.has_bars && look == Look::Theory {
                let half = 0.5 * self.shift(series, x, y.value).1 + 3.0;
                svg.line([across - half, up], [across + half, up], &look.stroke(style, colour));
            }
            let is_marked = (index + style) % stride == 0 && (look.has_markers() || !is_joined || !is_on);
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
            let place = series.names.get(index).cloned().unwrap_or_else(|| self.panel.x.show(x));
            let tip = format!("{}: {}{bounds} at {place}", series.name, self.panel.y.show(y.value));
            let shape = if is_marked {
                look.marker(style, colour, [across, up], !is_on)
            } else {
                format!(r#"d="M{across:.1} {up:.1}h1v1" fill="none" stroke="none""#)
            };
            write!(svg, "<path {shape}><title>{}</title></path>", escape(&tip));
        }
        write!(svg, "</g>");
    }
}

impl PanelFrame<'_> {
    /// Each point is the middle of a cell of so many steps along each axis.
    fn draw_cells(&self, svg: &mut Svg, series: &Series, steps: [u32; 2], key: usize) {
        let (mut path, [wide, high]) = (String::new(), steps.map(|step| f64::from(step) / 2.0));
        for (x, y) in series.points.iter().map(|point| (point.0, point.1.value)) {
            let [left, right] = [x - wide, x + wide].map(|x| self.across(self.x.place(x)));
            let [bottom, top] = [y - high, y + high].map(|y| self.up(self.y.place(y)));
            let gap = if right - left > 7.0 { 0.5 } else { 0.0 };
            path += &format!(
                "M{:.1} {:.1}H{:.1}V{:.1}H{:.1}z",
                left + gap,
                bottom - gap,
                right - gap,
                top + gap,
                left + gap
            );
        }
        let fill = series.look.colour(series.style, self.style.colour(series.style));
        write!(
            svg,
            r#"<g data-series="{key}"><path d="{path}" fill="{fill}"><title>{}</title></path></g>"#,
            escape(&series.name)
        );
    }
}

/// Short strokes below a line, which mark the side that cannot be reached.
pub fn hatching(corners: &[[f64; 2]]) -> String {
    let mut path = String::new();
    for &[[x, y], [next_x, next_y]] in corners.array_windows() {
        let strokes = ((next_x - x).hypot(next_y - y) / 7.0).round().max(1.0);
        for part in (0..strokes as u32).map(|stroke| (f64::from(stroke) + 0.5) / strokes) {
            path += &format!("M{:.1} {:.1}l3 6", x + part * (next_x - x), y + part * (next_y - y));
        }
    }
    format!(r#"<path d="{path}" fill="none" stroke-width="0.8"/>"#)
}

fn tick_label(svg: &mut Svg, [x, y]: [f64; 2], anchor: &str, tick: &Tick) {
    let raised =
        |exponent: i32| format!(r#"<tspan dy="-5" font-size="9.5">{}</tspan>"#, exponent.to_string().replace('-', "−"));
    if !tick.text.is_empty() {
        let (text, exponent) = (escape(&tick.text), tick.exponent.map(raised).unwrap_or_default());
        write!(svg, r#"<text x="{x:.1}" y="{y:.1}" font-size="12" text-anchor="{anchor}">{text}{exponent}</text>"#);
    }
}
