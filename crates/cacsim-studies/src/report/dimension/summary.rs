//! One page for whoever pays: what to buy, where and for how much, and what that gains.

use cacsim_core::network::Topology;
use cacsim_core::units::show::counted;

use crate::input::Medium;
use crate::report::map::{Canvas, Map, Shading, View};
use crate::report::plot::Style;
use crate::report::plot::svg::{Svg, shorten, text_width};
use crate::report::{Cell, Finding, TextTable};
use crate::study::dimension::Dimension;

/// A4, in 96ths of an inch.
const PAGE: [f64; 2] = [794.0, 1123.0];
const PAGE_CM: f64 = 21.0;
const MARGIN: f64 = 48.0;
const WIDTH: f64 = PAGE[0] - 2.0 * MARGIN;
const TEXT: f64 = 11.5;
/// The sizes that a long table may be set in, each with its columns on the page.
const SETTINGS: [(f64, usize); 5] = [(11.0, 1), (9.5, 2), (8.5, 2), (8.0, 3), (7.0, 3)];
const MOST_OUTCOMES: usize = 12;
/// The height that is kept for the map, and that for the footnote.
const MAP: f64 = 330.0;
const FOOT: f64 = 34.0;
const GREY: &str = r##"fill="#555""##;

pub struct Summary<'a> {
    pub study: &'a Dimension,
    /// The price, if there are prices, and the capacity.
    pub total: (Option<String>, String),
    pub verdicts: Vec<Finding>,
    pub failures: &'a [Finding],
    pub purchases: &'a TextTable,
    pub blocking: &'a TextTable,
    pub map: (&'a Topology, &'a Shading),
}

/// It is written from the top down.
struct Sheet {
    svg: Svg,
    y: f64,
}

impl Summary<'_> {
    pub fn svg(&self) -> String {
        let (mut sheet, title) = (Sheet { svg: Svg::default(), y: MARGIN - 10.0 }, &self.study.title);
        sheet.paragraph(&shorten(title, 20.0, WIDTH), 20.0, "");
        let links = counted(self.purchases.rows.len(), "link");
        let headline = match &self.total {
            _ if self.purchases.rows.is_empty() => "Nothing needs to be bought".into(),
            (Some(cost), capacity) => format!("Total cost {cost}, for {capacity} on {links}"),
            (None, capacity) => format!("{capacity} in all, on {links}"),
        };
        sheet.paragraph(&headline, 16.0, r##"fill="#0072b2""##);
        sheet.findings(&self.verdicts);
        sheet.heading("Blocking: the share of calls that are refused");
        sheet.table(self.blocking, &[], (TEXT, 1), MOST_OUTCOMES, "outcomes.csv");
        sheet.heading("If a link fails");
        sheet.findings(self.failures);
        if self.study.survive.is_none() {
            sheet.paragraph(
                "This plan was not asked to survive the failure of a link, and that was not checked.",
                TEXT,
                "",
            );
        }
        if !self.purchases.rows.is_empty() {
            sheet.heading("What to buy");
            let room = PAGE[1] - MARGIN - FOOT - MAP - sheet.y;
            let rows = |(size, columns): (f64, usize)| ((room / (1.35 * size) - 2.0).max(3.0) as usize) * columns;
            let setting =
                SETTINGS.into_iter().find(|&setting| rows(setting) >= self.purchases.rows.len()).unwrap_or(SETTINGS[4]);
            let has_modules = self.purchases.header.iter().any(|heading| heading == "Modules");
            let left_out = [
                has_modules.then_some("Change"),
                (setting.1 > 1).then_some("Before"),
                (setting.1 > 1).then_some("After"),
            ];
            sheet.table(
                self.purchases,
                &Vec::from_iter(left_out.into_iter().flatten()),
                setting,
                rows(setting),
                "plan.csv",
            );
        }
        self.draw_map(&mut sheet);
        sheet.y = PAGE[1] - MARGIN - FOOT + 12.0;
        let guarantees =
            if self.study.base.sets_peaks_aside() { "" } else { " The guarantees of cell loss were not checked." };
        let note = "All blocking is simulated, with 95% intervals. The plan is the cheapest that the search found, and is not proved the cheapest.";
        sheet.paragraph(&format!("{note}{guarantees}"), 9.0, GREY);
        sheet.svg.finish(PAGE[0], PAGE[1], title, Some(PAGE_CM))
    }

    /// As large as the room that is left.
    fn draw_map(&self, Sheet { svg, y }: &mut Sheet) {
        let ((topology, shading), style) = (self.map, Style { medium: Medium::Paper, width: None, is_grey: false });
        let canvas = &Canvas::around(topology, style);
        let map = Map { topology, cell: self.study.base.scenario.cell, style, canvas, worst_vps: None }.svg(
            "The links to change",
            shading,
            View::Physical,
        );
        let scale = ((PAGE[1] - MARGIN - *y - 6.0) / canvas.size[1]).clamp(0.1, WIDTH / canvas.size[0]);
        let left = (PAGE[0] - scale * canvas.size[0]) / 2.0;
        write!(svg, r#"<g transform="translate({left:.1} {:.1}) scale({scale:.4})">{map}</g>"#, *y + 6.0);
    }
}

impl Sheet {
    fn paragraph(&mut self, text: &str, size: f64, attributes: &str) {
        self.y += self.svg.paragraph([MARGIN, self.y], size, WIDTH, attributes, text) + 0.4 * size;
    }

    fn findings(&mut self, findings: &[Finding]) {
        findings.iter().for_each(|finding| {
            self.paragraph(&shorten(&finding.sentence().replace('`', ""), TEXT, 3.6 * WIDTH), TEXT, "")
        });
    }

    fn heading(&mut self, text: &str) {
        self.y += 6.0;
        self.paragraph(text, 13.5, "");
        self.svg.line([MARGIN, self.y], [MARGIN + WIDTH, self.y], r##"stroke="#999" stroke-width="0.6""##);
        self.y += 2.0;
    }

    /// In so many columns side by side, and of at `most` so many rows. The `file` has the rest.
    fn table(&mut self, table: &TextTable, left_out: &[&str], (size, columns): (f64, usize), most: usize, file: &str) {
        let (table, gap) = (table.written(), 1.2 * size);
        let (rows, each) =
            (&table.rows[..table.rows.len().min(most)], (WIDTH + 2.0 * gap) / columns as f64 - 2.0 * gap);
        let fields =
            Vec::from_iter((0..table.header.len()).filter(|&field| !left_out.contains(&&*table.header[field])));
        let texts = |field: usize| rows.iter().map(move |row| row[field].text()).chain([&*table.header[field]]);
        let mut widths = Vec::from_iter(
            fields.iter().map(|&field| texts(field).map(|text| text_width(text, size)).fold(0.0, f64::max)),
        );
        // The widest field gives way.
        while widths.iter().map(|width| width + gap).sum::<f64>() - gap > each {
            widths.iter_mut().max_by(|a, b| a.total_cmp(b)).into_iter().for_each(|widest| *widest -= 1.0);
        }
        let height = rows.len().div_ceil(columns).max(1);
        for (column, rows) in rows.chunks(height).enumerate() {
            let mut x = MARGIN + column as f64 * (each + 2.0 * gap);
            for (&field, width) in fields.iter().zip(&widths) {
                let (at, anchor) =
                    if let Cell::Text(_) = rows[0][field] { (x, "") } else { (x + width, r#"text-anchor="end""#) };
                let lines =
                    [(&*table.header[field], GREY)].into_iter().chain(rows.iter().map(|row| (row[field].text(), "")));
                for (line, (text, colour)) in (1..).zip(lines) {
                    self.svg.text(
                        [at, self.y + 1.35 * size * f64::from(line)],
                        size,
                        &format!("{anchor} {colour}"),
                        &shorten(text, size, *width),
                    );
                }
                x += width + gap;
            }
        }
        self.y += 1.35 * size * (height + 1) as f64 + 4.0;
        if let more @ 1.. = table.rows.len() + table.unlisted - rows.len() {
            self.paragraph(&format!("{file} has {}.", counted(more, "more row")), size, GREY);
        }
    }
}
