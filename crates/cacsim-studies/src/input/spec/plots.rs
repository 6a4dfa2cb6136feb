//! How figures are drawn, and which are drawn beside the automatic ones.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Never, Shape, Width};

#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct PlotsSpec {
    /// svg and png by default.
    pub formats: Option<Vec<Format>>,
    pub style: Option<Medium>,
    /// Like 8.5 cm. The type keeps its size, so it is readable at that width.
    pub width: Option<Width>,
    pub grey: Option<bool>,
    pub figures: Option<Vec<FigureSpec>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Format {
    Svg,
    Png,
    Pdf,
    /// The printed tables, for LaTeX.
    Tex,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Medium {
    #[default]
    Screen,
    /// Without a title or a footnote, which a caption gives.
    Paper,
    /// With large type, and without a footnote.
    Slide,
}

/// One value, or any of several.
pub type Wanted = Shape<String, Vec<String>, Never>;

/// A figure of a table's columns; or, without `table`, changes to the automatic figure of that name.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct FigureSpec {
    /// The stem of its files.
    pub name: String,
    pub table: Option<String>,
    pub x: Option<String>,
    pub y: Option<String>,
    /// The column whose values each get a curve.
    pub series: Option<String>,
    /// The values that columns must have. Any that still varies gives panels.
    #[serde(rename = "where")]
    pub filter: Option<IndexMap<String, Wanted>>,
    pub title: Option<String>,
    pub x_label: Option<String>,
    pub y_label: Option<String>,
    pub x_scale: Option<AxisScale>,
    pub y_scale: Option<AxisScale>,
    /// The lowest and the highest value.
    pub x_range: Option<Vec<f64>>,
    pub y_range: Option<Vec<f64>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum AxisScale {
    Linear,
    Log,
}

impl PlotsSpec {
    pub fn formats(&self) -> &[Format] {
        self.formats.as_deref().unwrap_or(&[Format::Svg, Format::Png])
    }

    pub fn figures(&self) -> &[FigureSpec] {
        self.figures.as_deref().unwrap_or(&[])
    }
}

impl Format {
    pub fn extension(self) -> &'static str {
        ["svg", "png", "pdf", "tex"][self as usize]
    }
}
