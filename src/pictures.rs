//! SVG to PNG and PDF, with a font that the program carries.

use std::sync::{Arc, LazyLock};

use cacsim_core::error::{Error, Result};
use cacsim_studies::input::{Format, PlotsSpec};
use cacsim_studies::report::File;
use rayon::prelude::*;
use resvg::{tiny_skia, usvg};

/// Pixels to a point of the screen; and for a figure of a set width, to a 96th of an inch.
const SCALES: [f32; 2] = [2.0, 400.0 / 96.0];
const MOST_PIXELS: f32 = 4000.0;

static FONTS: LazyLock<Arc<usvg::fontdb::Database>> = LazyLock::new(|| {
    let mut fonts = usvg::fontdb::Database::new();
    fonts.load_font_source(usvg::fontdb::Source::Binary(Arc::new(dejavu::sans::regular())));
    fonts.load_font_source(usvg::fontdb::Source::Binary(Arc::new(dejavu::sans::bold())));
    Arc::new(fonts)
});

/// Finding the system's fonts is slow, and they differ between machines, so they are only a fallback.
static ALL_FONTS: LazyLock<Arc<usvg::fontdb::Database>> = LazyLock::new(|| {
    let mut fonts = (**FONTS).clone();
    fonts.load_system_fonts();
    Arc::new(fonts)
});

fn failure(cause: &dyn std::fmt::Display) -> Error {
    Error::other(format!("cannot draw a plot: {cause}"))
}

fn parse(svg: &str) -> Result<usvg::Tree> {
    let choose = usvg::FontResolver::default_fallback_selector();
    let select_fallback = Box::new(move |missing, tried: &[_], fonts: &mut Arc<_>| {
        *fonts = ALL_FONTS.clone();
        choose(missing, tried, fonts)
    });
    let font_resolver = usvg::FontResolver { select_fallback, ..Default::default() };
    let options = usvg::Options { fontdb: FONTS.clone(), font_resolver, ..usvg::Options::default() };
    usvg::Tree::from_str(svg, &options).map_err(|cause| failure(&cause))
}

/// Each drawing, given as its name and SVG, in each format that is wanted.
pub fn pictures(drawings: &[(String, String)], plots: &PlotsSpec) -> Result<Vec<File>> {
    let mut formats = plots.formats().to_vec();
    formats.sort_by_key(|format| format.extension());
    formats.dedup();
    formats.retain(|&format| format != Format::Tex);
    let jobs: Vec<_> =
        drawings.iter().flat_map(|drawing| formats.iter().map(move |&format| (drawing, format))).collect();
    let file = |&((name, svg), format): &(&(String, String), Format)| {
        Ok(File::new(format!("{name}.{}", format.extension()), export(svg, format)?))
    };
    jobs.par_iter().map(file).collect()
}

/// Each page, given as its file name and SVG, as PDF.
pub fn documents(pages: &[(String, String)]) -> Result<Vec<File>> {
    pages.par_iter().map(|(name, svg)| Ok(File::new(name, export(svg, Format::Pdf)?))).collect()
}

fn export(svg: &str, format: Format) -> Result<Vec<u8>> {
    match format {
        Format::Svg | Format::Tex => Ok(svg.into()),
        Format::Png => png(svg),
        Format::Pdf => {
            let page = svg2pdf::PageOptions { dpi: 96.0 };
            // svg2pdf writes several fonts in a random order, and a run's files must repeat to the byte.
            let tree = parse(&svg.replace(r#"font-weight="bold""#, ""))?;
            let convert = |embed_text| {
                svg2pdf::to_pdf(&tree, svg2pdf::ConversionOptions { embed_text, ..Default::default() }, page)
            };
            // So a text that needs a font of the system is drawn as outlines.
            convert(Arc::ptr_eq(tree.fontdb(), &FONTS)).map_err(|cause| failure(&cause))
        }
    }
}

pub fn png(svg: &str) -> Result<Vec<u8>> {
    let (tree, has_set_width) = (parse(svg)?, svg.split('>').next().is_some_and(|tag| tag.contains("cm\"")));
    let scale = SCALES[usize::from(has_set_width)].min(MOST_PIXELS / tree.size().width());
    let [width, height] = [tree.size().width(), tree.size().height()].map(|length| (length * scale) as u32);
    let mut pixels = tiny_skia::Pixmap::new(width, height).ok_or_else(|| failure(&"it has no size"))?;
    resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut pixels.as_mut());
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_filter(png::FilterType::Paeth);
    let to_a_metre = (scale * 96.0 / 0.0254).round() as u32;
    encoder.set_pixel_dims(has_set_width.then_some(png::PixelDimensions {
        xppu: to_a_metre,
        yppu: to_a_metre,
        unit: png::Unit::Meter,
    }));
    encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(pixels.data()))
        .map_err(|cause| failure(&cause))?;
    Ok(bytes)
}
