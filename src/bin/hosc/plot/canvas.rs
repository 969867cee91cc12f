//! Pixels, and the few shapes that a plot is made of, with smooth edges.

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};

pub type Colour = [u8; 3];
/// Across and down, in pixels. Whole numbers are the pixels' centres, where plotters puts its lines.
pub type Place = [f64; 2];

/// A line of text.
pub struct Words<'a> {
    pub text: &'a str,
    pub place: Place,
    pub font: RasterHeight,
    /// The share of its width and of its height that lies before `place`.
    pub anchor: [f64; 2],
    /// Whether it reads from the bottom to the top.
    pub is_turned: bool,
}

pub struct Canvas {
    width: u32,
    height: u32,
    pixels: Vec<Colour>,
}

impl Canvas {
    pub fn white(width: u32, height: u32) -> Self {
        Self { width, height, pixels: vec![[u8::MAX; 3]; width as usize * height as usize] }
    }

    /// A line with round ends, which is a dot if they are the same.
    pub fn line(&mut self, from: Place, to: Place, width: f64, colour: Colour) {
        let step = [to[0] - from[0], to[1] - from[1]];
        let squared_length = (step[0].powi(2) + step[1].powi(2)).max(f64::MIN_POSITIVE);
        self.stroke([from, to], 0.0, width, colour, |[x, y]| {
            let (x, y) = (x - from[0], y - from[1]);
            let share = ((x * step[0] + y * step[1]) / squared_length).clamp(0.0, 1.0);
            (x - share * step[0]).hypot(y - share * step[1])
        });
    }

    pub fn ring(&mut self, centre: Place, radius: f64, width: f64, colour: Colour) {
        self.stroke([centre; 2], radius, width, colour, |[x, y]| ((x - centre[0]).hypot(y - centre[1]) - radius).abs());
    }

    /// Paints along a curve that stays within `margin` of the box between two corners.
    fn stroke(
        &mut self,
        corners: [Place; 2],
        margin: f64,
        width: f64,
        colour: Colour,
        distance: impl Fn(Place) -> f64,
    ) {
        // A pixel is partly covered until its centre is half a pixel past the edge.
        let reach = (width + 1.0) / 2.0;
        let span = |axis: usize, pixels: u32| {
            let [first, second] = corners.map(|corner| corner[axis]);
            let (low, high) = (first.min(second) - margin - reach, first.max(second) + margin + reach);
            low.max(0.0) as i32..=high.min(pixels.into()) as i32
        };
        let (columns, rows) = (span(0, self.width), span(1, self.height));
        for down in rows {
            for across in columns.clone() {
                self.blend(across, down, colour, reach - distance([across.into(), down.into()]));
            }
        }
    }

    pub fn write(&mut self, words: &Words, colour: Colour) {
        let letter_width = get_raster_width(FontWeight::Regular, words.font);
        let size = [letter_width * words.text.chars().count(), words.font.val()];
        let [left, top] = [0, 1].map(|axis| -(words.anchor[axis] * size[axis] as f64).round() as i32);
        let [across, down] = words.place.map(|pixel| pixel.round() as i32);
        let raster = |letter| get_raster(letter, FontWeight::Regular, words.font);
        for (at, letter) in words.text.replace('−', "-").chars().enumerate() {
            let Some(letter) = raster(letter).or(raster(char::REPLACEMENT_CHARACTER)) else { continue };
            for (y, row) in (top..).zip(letter.rows()) {
                for (x, &ink) in (left + (at * letter_width) as i32..).zip(row) {
                    let (x, y) = if words.is_turned { (y, -x) } else { (x, y) };
                    self.blend(across + x, down + y, colour, f64::from(ink) / f64::from(u8::MAX));
                }
            }
        }
    }

    fn blend(&mut self, across: i32, down: i32, colour: Colour, cover: f64) {
        if cover <= 0.0 || !(0..self.width as i32).contains(&across) || !(0..self.height as i32).contains(&down) {
            return;
        }
        let pixel = &mut self.pixels[down as usize * self.width as usize + across as usize];
        for (old, new) in pixel.iter_mut().zip(colour) {
            *old = (f64::from(*old) + cover.min(1.0) * (f64::from(new) - f64::from(*old))).round() as u8;
        }
    }

    pub fn png(&self) -> Result<Vec<u8>, png::EncodingError> {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, self.width, self.height);
        encoder.set_color(png::ColorType::Rgb);
        // Dots of a few colours repeat, and their differences from pixel to pixel do not.
        encoder.set_filter(png::Filter::NoFilter);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        writer.finish()?;
        Ok(file)
    }
}
