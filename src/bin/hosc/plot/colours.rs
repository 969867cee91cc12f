//! A colour for each cluster, such that clusters which touch in the picture differ.

use std::cmp::Reverse;
use std::collections::{HashSet, VecDeque};

use plotters::style::{Color, HSLColor, RGBColor};

use super::dots::Dots;
use super::frame::{GREY, PALETTE};

/// What follows the palette, chosen to lie far from it and from each other.
const FURTHER: [RGBColor; 7] = [
    RGBColor(0x88, 0x22, 0x55),
    RGBColor(0x9A, 0xCD, 0x32),
    RGBColor(0x7B, 0x4F, 0xE0),
    RGBColor(0x8C, 0x5A, 0x2B),
    RGBColor(0xE8, 0x1E, 0x8C),
    RGBColor(0x1F, 0x5C, 0x1F),
    RGBColor(0x3F, 0xE0, 0xC8),
];
const CHOSEN: usize = PALETTE.len() + FURTHER.len();
/// Clusters touch where their dots are within twice this many pixels, with no other between.
const REACH: u8 = 12;

/// For each cluster, the number of its colour.
pub struct Colours(Vec<usize>);

impl Colours {
    /// The largest cluster chooses first. Each takes the least used colour that no neighbour has.
    pub fn new(sizes: &[usize], views: &[Dots], page: (u32, u32)) -> Self {
        if sizes.len() <= CHOSEN {
            return Self((0..sizes.len()).collect());
        }
        let mut neighbours = vec![Vec::new(); sizes.len()];
        for (first, second) in views.iter().flat_map(|dots| touching(dots, page)) {
            neighbours[first as usize].push(second as usize);
            neighbours[second as usize].push(first as usize);
        }
        let (mut numbers, mut uses) = (vec![usize::MAX; sizes.len()], [0usize; CHOSEN]);
        for label in by_size(sizes) {
            let taken: HashSet<_> = neighbours[label].iter().map(|&other| numbers[other]).collect();
            let free = |number: &usize| !taken.contains(number);
            let chosen =
                (0..CHOSEN).filter(free).min_by_key(|&number| uses[number]).inspect(|&number| uses[number] += 1);
            numbers[label] = chosen.or_else(|| (CHOSEN..).find(free)).expect("the numbers never run out");
        }
        Self(numbers)
    }

    /// None is the colour of outliers.
    pub fn number(&self, label: Option<usize>) -> Option<usize> {
        label.map(|label| self.0[label])
    }

    pub fn colour(number: Option<usize>) -> RGBColor {
        let Some(number) = number else { return GREY };
        PALETTE.iter().chain(&FURTHER).nth(number).copied().unwrap_or_else(|| {
            // Irrational steps keep hue, saturation and lightness spread however many there are.
            let [hue, saturation, lightness] =
                [0.618_034, 0.414_214, 0.732_051].map(|step| (number as f64 * step).fract());
            let (red, green, blue) = HSLColor(hue, 0.5 + 0.5 * saturation, 0.25 + 0.45 * lightness).rgb();
            RGBColor(red, green, blue)
        })
    }
}

/// The labels, from that of the largest cluster.
pub fn by_size(sizes: &[usize]) -> Vec<usize> {
    let mut labels: Vec<_> = (0..sizes.len()).collect();
    labels.sort_by_key(|&label| Reverse(sizes[label]));
    labels
}

/// The pairs of clusters that meet when every dot spreads over the pixels around it.
fn touching(dots: &Dots, (width, height): (u32, u32)) -> HashSet<(u32, u32)> {
    let (width, height) = (width as i32, height as i32);
    let mut owners = vec![None::<u32>; (width * height) as usize];
    let labelled =
        dots.visible.iter().filter_map(|dot| Some((dot.place.0 / 10, dot.place.1 / 10, dot.label? as u32, 0)));
    let (mut front, mut pairs): (VecDeque<_>, _) = (labelled.collect(), HashSet::new());
    while let Some((down, across, label, distance)) = front.pop_front() {
        if !(0..height).contains(&down) || !(0..width).contains(&across) {
            continue;
        }
        match &mut owners[(down * width + across) as usize] {
            Some(owner) => pairs.extend((*owner != label).then_some((label.min(*owner), label.max(*owner)))),
            owner => {
                *owner = Some(label);
                let around = [(down - 1, across), (down + 1, across), (down, across - 1), (down, across + 1)];
                front.extend(around.into_iter().filter(|_| distance < REACH).map(|(d, a)| (d, a, label, distance + 1)));
            }
        }
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ten_thousand_tiles_each_differ_from_those_beside_them() {
        // Tiles of 3 by 3 dots, in rows of 98: a multiple of the number of colours.
        let (side, tiles) = (98, 98 * 103);
        let labels: Vec<_> = (0..9 * tiles).map(|point| Some(point / 9)).collect();
        let pixel = |point: usize| [point / 9 % side * 3 + point % 3, point / 9 / side * 3 + point / 3 % 3];
        let dots = Dots::new(&labels, |point| Some((pixel(point).map(|step| 2.0 * step as f64), None)));
        let Colours(numbers) = Colours::new(&vec![9; tiles], &[dots], (720, 720));
        for tile in side..tiles {
            assert_ne!(numbers[tile], numbers[tile - side]);
            assert!(tile % side == 0 || numbers[tile] != numbers[tile - 1]);
        }
        assert!(numbers.iter().all(|&number| number < CHOSEN));
    }
}
