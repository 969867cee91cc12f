//! A plot's SVG as PNG, so that the two are always the same picture.
//!
//! Only the elements that the plots use are known. A full renderer brings a font engine, and wants the system's fonts.

use noto_sans_mono_bitmap::RasterHeight;
use roxmltree::{Document, Node};

use super::canvas::{Canvas, Colour, Place, Words};
use crate::failure::{Failure, Result};

/// Text above this size in SVG is a title.
const LARGEST_PLAIN_TEXT: f64 = 16.0;
/// The share of the font's height that is room for accents.
const ABOVE_CAPITALS: f64 = 0.2;

pub fn png(svg: &str) -> Result<Vec<u8>> {
    let failure = |cause: &dyn std::fmt::Display| Failure::Run(format!("the plot cannot be drawn as PNG: {cause}"));
    let document = Document::parse(svg).map_err(|error| failure(&error))?;
    let page = document.root_element();
    let [width, height] = place(page, "width", "height").ok_or_else(|| failure(&"it has no size"))?;
    let mut canvas = Canvas::white(width as u32, height as u32);
    for element in page.children().filter(Node::is_element) {
        draw(&mut canvas, element).ok_or_else(|| failure(&format!("its {} is unknown", element.tag_name().name())))?;
    }
    canvas.png().map_err(|error| failure(&error))
}

fn draw(canvas: &mut Canvas, element: Node) -> Option<()> {
    let (fill, stroke) = (colour(element, "fill"), colour(element, "stroke"));
    let width = number(element, "stroke-width");
    match element.tag_name().name() {
        // The page's background.
        "rect" if fill == Some([u8::MAX; 3]) => {}
        "line" => canvas.line(place(element, "x1", "y1")?, place(element, "x2", "y2")?, width?, stroke?),
        "polyline" => {
            let corners = element.attribute("points")?.split_whitespace().map(|corner| pair(corner, ','));
            for ends in corners.collect::<Option<Vec<_>>>()?.windows(2) {
                canvas.line(ends[0], ends[1], width?, stroke?);
            }
        }
        "circle" => {
            let (centre, radius) = (place(element, "cx", "cy")?, number(element, "r")?);
            match fill {
                Some(fill) => canvas.line(centre, centre, 2.0 * radius, fill),
                None => canvas.ring(centre, radius, width?, stroke?),
            }
        }
        // Dots, each a step from the last.
        "path" => {
            let (mut dot, width, stroke) = ([0.0; 2], width?, stroke?);
            for step in element.attribute("d")?.split('m').skip(1) {
                let [across, down] = pair(step.strip_suffix("h0")?, ' ')?;
                dot = [dot[0] + across, dot[1] + down];
                canvas.line(dot, dot, width, stroke);
            }
        }
        "text" => canvas.write(&words(element)?, fill?),
        _ => return None,
    }
    Some(())
}

fn words<'a>(element: Node<'a, '_>) -> Option<Words<'a>> {
    let along = match element.attribute("text-anchor")? {
        "start" => 0.0,
        "middle" => 0.5,
        _ => 1.0,
    };
    // Plotters shifts text up to stand it, down by half an x to centre it, and further to hang it.
    let down = match element.attribute("dy")? {
        shift if shift.starts_with('-') => 1.0,
        shift if shift.ends_with("ex") => 0.5,
        _ => ABOVE_CAPITALS,
    };
    let is_title = number(element, "font-size")? > LARGEST_PLAIN_TEXT;
    Some(Words {
        text: element.text().unwrap_or_default().trim(),
        place: place(element, "x", "y")?,
        font: if is_title { RasterHeight::Size24 } else { RasterHeight::Size16 },
        anchor: [along, down],
        is_turned: element.has_attribute("transform"),
    })
}

fn number(element: Node, name: &str) -> Option<f64> {
    element.attribute(name)?.parse().ok()
}

fn place(element: Node, across: &str, down: &str) -> Option<Place> {
    Some([number(element, across)?, number(element, down)?])
}

fn pair(text: &str, separator: char) -> Option<Place> {
    let (across, down) = text.split_once(separator)?;
    Some([across.parse().ok()?, down.parse().ok()?])
}

fn colour(element: Node, name: &str) -> Option<Colour> {
    let [_, colour @ ..] = u32::from_str_radix(element.attribute(name)?.strip_prefix('#')?, 16).ok()?.to_be_bytes();
    Some(colour)
}
