//! Writing SVG. All text goes through here, and so stays text.

use std::fmt::{Arguments, Write};

use unicode_width::UnicodeWidthStr;

pub const INK: &str = "#222";

#[derive(Default)]
pub struct Svg(String);

pub fn escape(text: &str) -> String {
    html_escape::encode_quoted_attribute(&text.replace(char::is_control, " ")).into()
}

/// A safe estimate for DejaVu Sans, which is among the widest fonts.
pub fn text_width(text: &str, size: f64) -> f64 {
    let capitals = text.chars().filter(|c| c.is_uppercase() || c.is_ascii_digit()).count();
    (0.56 * text.width() as f64 + 0.12 * capitals as f64) * size
}

/// `text`, cut to a width.
pub fn shorten(text: &str, size: f64, width: f64) -> String {
    let ends = text.char_indices().map(|(end, _)| end).rev();
    let mut cuts = ends.filter(|&end| text_width(&text[..end], size) + size <= width);
    if text_width(text, size) <= width { text.into() } else { format!("{}…", &text[..cuts.next().unwrap_or(0)]) }
}

impl Svg {
    /// Makes `write!` work, with no result to look at.
    pub fn write_fmt(&mut self, markup: Arguments) {
        _ = self.0.write_fmt(markup);
    }

    /// `y` is the baseline.
    pub fn text(&mut self, [x, y]: [f64; 2], size: f64, attributes: &str, text: &str) {
        let text = escape(text);
        write!(self, r#"<text x="{x:.1}" y="{y:.1}" font-size="{size}" stroke="none" {attributes}>{text}</text>"#);
    }

    /// Text in lines no wider than `width`, the first below `y`. Gives the height taken.
    pub fn paragraph(&mut self, [x, y]: [f64; 2], size: f64, width: f64, attributes: &str, text: &str) -> f64 {
        let mut lines: Vec<String> = Vec::new();
        for word in text.split_whitespace() {
            match lines.last_mut().filter(|line| text_width(line, size) + text_width(word, size) + size <= width) {
                Some(line) => *line += &format!(" {word}"),
                None => lines.push(shorten(word, size, width)),
            }
        }
        (1..)
            .zip(&lines)
            .for_each(|(row, line)| self.text([x, y + 1.3 * size * f64::from(row)], size, attributes, line));
        1.3 * size * lines.len() as f64
    }

    pub fn line(&mut self, [x, y]: [f64; 2], [x2, y2]: [f64; 2], attributes: &str) {
        write!(self, r#"<path d="M{x:.1} {y:.1}L{x2:.1} {y2:.1}" {attributes}/>"#);
    }

    /// `centimetres` is its width on paper.
    pub fn finish(self, width: f64, height: f64, title: &str, centimetres: Option<f64>) -> String {
        let (width, height) = (width.round(), height.round());
        let size = match centimetres {
            Some(across) => format!(r#"width="{across}cm" height="{:.3}cm""#, across * height / width),
            None => format!(r#"width="{width}" height="{height}""#),
        };
        let (title, body) = (escape(title), self.0);
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width:.0} {height:.0}" role="img" aria-label="{title}" font-family="DejaVu Sans, Verdana, sans-serif" fill="{INK}"><rect width="100%" height="100%" fill="#fff"/>{body}</svg>
"##
        )
    }
}
