//! A picture on a titled page, as the bytes of an SVG or a PNG file.

use std::path::Path;

use plotters::prelude::*;
use plotters::style::register_font;

use super::dots::Spots;
use super::frame::{Area, FONT};
use crate::args::PlotFormat;
use crate::console::{excerpt, printable};
use crate::failure::{Failure, Result};

const TITLE: (&str, i32) = (FONT, 22);

pub trait Picture {
    /// The width and the height in pixels.
    fn size(&self) -> (u32, u32);
    fn title(&self) -> String;
    /// Returns the dots to lay over what it drew.
    fn draw(&self, area: &Area<impl DrawingBackend>) -> Result<Vec<Spots>>;

    /// The file called `name`, for a picture of the file called `input`.
    fn file(&self, input: &str, name: &Path) -> Result<Vec<u8>> {
        // A font that is built in needs none on the system.
        assert!(register_font(FONT, FontStyle::Normal, dejavu::sans::regular()).is_ok(), "the font is sound");
        let input = Path::new(input).file_name().unwrap_or_default().to_string_lossy();
        let title = format!("{}: {}", printable(&excerpt(&input)), self.title());
        if PlotFormat::of(name) == Some(PlotFormat::Png) { png(self, &title) } else { svg(self, &title) }
    }
}

fn fill(page: &Area<impl DrawingBackend>, picture: &(impl Picture + ?Sized), title: &str) -> Result<Vec<Spots>> {
    page.fill(&WHITE)?;
    picture.draw(&page.margin(12, 0, 0, 0).titled(title, TITLE)?)
}

fn svg(picture: &(impl Picture + ?Sized), title: &str) -> Result<Vec<u8>> {
    let mut svg = String::new();
    let spots = fill(&SVGBackend::with_string(&mut svg, picture.size()).into_drawing_area(), picture, title)?;
    let paths: String = spots.into_iter().map(Spots::svg).collect();
    svg.insert_str(svg.rfind("</svg>").unwrap_or(svg.len()), &paths);
    Ok(svg.into_bytes())
}

fn png(picture: &(impl Picture + ?Sized), title: &str) -> Result<Vec<u8>> {
    let (width, height) = picture.size();
    let mut pixels = vec![[0; 3]; (width * height) as usize];
    {
        let page = BitMapBackend::with_buffer(pixels.as_flattened_mut(), (width, height)).into_drawing_area();
        for circle in fill(&page, picture, title)?.iter().flat_map(Spots::circles) {
            page.draw(&circle)?;
        }
    }
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(png::ColorType::Rgb);
    // Dots of a few colours repeat, and their differences from pixel to pixel do not.
    encoder.set_filter(png::Filter::NoFilter);
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(pixels.as_flattened()));
    written.map_err(|error| Failure::Run(format!("the plot cannot be written as PNG: {error}")))?;
    Ok(file)
}
