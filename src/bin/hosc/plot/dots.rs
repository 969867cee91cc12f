//! The points that can be seen in a view.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;

use plotters::prelude::{Circle, Color, RGBColor};

/// Up to this many points are drawn large, and to a tenth of a pixel.
const FEW_POINTS: usize = 5000;
/// Past [`FEW_POINTS`], one point stands for all in a square of this many tenths of a pixel a
/// side. That bounds the file's size.
const CELL: i32 = 20;
/// The width of a dot in tenths of a pixel, among few points and among many.
const LARGE_DOT: i32 = 36;
const SMALL_DOT: i32 = 32;

/// Down and across, in tenths of a pixel.
pub type DotPlace = (i32, i32);

#[derive(Clone, Copy)]
pub struct Dot {
    pub place: DotPlace,
    pub label: Option<usize>,
}

pub struct Dots {
    /// From the bottom one to the top one.
    pub visible: Vec<Dot>,
    are_few: bool,
    has_depth: bool,
}

impl Dots {
    /// `see` gives a point's pixel, across and down, and how near it is if the view has depth. It
    /// gives none for a point outside the view.
    pub fn new(labels: &[Option<usize>], see: impl Fn(usize) -> Option<([f64; 2], Option<f64>)>) -> Self {
        let are_few = labels.len() <= FEW_POINTS;
        let (cell, step) = if are_few { (1, 1) } else { (CELL, 10) };
        let (mut shown, mut has_depth) = (HashMap::new(), false);
        for (point, &label) in labels.iter().enumerate() {
            let Some((pixel, nearness)) = see(point) else { continue };
            has_depth = nearness.is_some();
            let [across, down] = pixel.map(|pixel| (10.0 * pixel / f64::from(step)).round() as i32 * step);
            // Outliers never hide a cluster. Equally near points win by lot, whatever their order.
            let entry = (label.is_some(), nearness.unwrap_or(0.0), lot(point), label, (down, across));
            let best = shown.entry((down / cell, across / cell)).or_insert(entry);
            if entry > *best {
                *best = entry;
            }
        }
        let mut shown: Vec<_> = shown.into_values().collect();
        shown.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.4.cmp(&b.4)));
        let visible = shown.into_iter().map(|(.., label, place)| Dot { place, label }).collect();
        Self { visible, are_few, has_depth }
    }

    /// `number` gives the number of a label's colour, and `colour` the colour with that number.
    pub fn spots(
        &self,
        number: impl Fn(Option<usize>) -> Option<usize>,
        colour: fn(Option<usize>) -> RGBColor,
    ) -> Vec<Spots> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for (dot, layer) in self.visible.iter().zip(self.layers()) {
            groups.entry((layer, number(dot.label))).or_default().push(dot.place);
        }
        let width = if self.are_few { LARGE_DOT } else { SMALL_DOT };
        groups.into_iter().map(|((_, number), places)| Spots { colour: colour(number), places, width }).collect()
    }

    /// Large dots overlap, so each goes in a layer above those of other clusters that it covers.
    fn layers(&self) -> Vec<usize> {
        let mut layers = vec![0; self.visible.len()];
        if !(self.are_few && self.has_depth) {
            return layers;
        }
        for (at, dot) in self.visible.iter().enumerate() {
            let is_covered = |other: &Dot| {
                (dot.place.0 - other.place.0).pow(2) + (dot.place.1 - other.place.1).pow(2) < LARGE_DOT.pow(2)
            };
            let below = self.visible[..at].iter().zip(&layers).filter(|(other, _)| is_covered(other));
            layers[at] = below.map(|(other, layer)| layer + usize::from(other.label != dot.label)).max().unwrap_or(0);
        }
        layers
    }
}

/// Dots of one colour and size.
pub struct Spots {
    pub colour: RGBColor,
    pub places: Vec<DotPlace>,
    /// In tenths of a pixel.
    pub width: i32,
}

impl Spots {
    /// One path, at about 10 bytes a dot where plotters' circles take 80.
    pub fn svg(mut self) -> String {
        let (RGBColor(red, green, blue), width) = (self.colour, pixels(self.width));
        let mut path = format!(
            "<path fill=\"none\" stroke=\"#{red:02X}{green:02X}{blue:02X}\" stroke-width=\"{width}\" \
             stroke-linecap=\"round\" d=\"M0 0"
        );
        // In reading order most steps are short, and so are their numbers.
        self.places.sort_unstable();
        let mut last = (0, 0);
        for place in self.places {
            let [down, across] = [place.0 - last.0, place.1 - last.1].map(pixels);
            write!(path, "m{across} {down}h0").expect("a String takes any text");
            last = place;
        }
        path + "\"/>\n"
    }

    /// To the nearest pixel.
    pub fn circles(&self) -> impl Iterator<Item = Circle<(i32, i32), i32>> {
        let whole = |tenths| pixels(tenths).round() as i32;
        let (radius, style) = (whole(self.width / 2), self.colour.filled());
        self.places.iter().map(move |&(down, across)| Circle::new((whole(across), whole(down)), radius, style))
    }
}

fn pixels(tenths: i32) -> f64 {
    f64::from(tenths) / 10.0
}

/// A number that looks random and is the same on every run.
fn lot(point: usize) -> u32 {
    let mixed = (point as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((mixed ^ mixed >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
}
