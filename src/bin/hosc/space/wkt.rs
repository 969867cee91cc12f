//! The axes and units of a coordinate system in well-known text: version 1, version 2 or Esri's.

use super::system::{SystemFrame, SystemLayout, length};

const FLAT: [&str; 6] = ["PROJCS", "PROJCRS", "PROJECTEDCRS", "LOCAL_CS", "ENGCRS", "ENGINEERINGCRS"];
const GLOBAL: [&str; 6] = ["GEOGCS", "GEOGCRS", "GEOGRAPHICCRS", "GEOCCS", "GEODCRS", "GEODETICCRS"];
const VERTICAL: [&str; 4] = ["VERT_CS", "VERTCS", "VERTCRS", "VERTICALCRS"];
/// How its name reads with the EPSG and with Esri, in lower case and without marks.
const WEB_MERCATOR: [&str; 2] = ["pseudomercator", "webmercator"];

/// `KEYWORD[value, value, ...]`, without the nodes inside it.
struct WktNode<'a> {
    keyword: String,
    values: Vec<&'a str>,
    parent: Option<usize>,
}

/// The nodes in the order of the text.
struct Nodes<'a>(Vec<WktNode<'a>>);

/// None if the text is not WKT.
pub fn layout(text: &str) -> Option<SystemLayout> {
    let nodes = Nodes::of(text)?;
    let first = |keywords: &[&str]| nodes.0.iter().position(|node| keywords.contains(&node.keyword.as_str()));
    // A projected system comes before the geographic one that it rests on.
    let Some(system) = first(&[FLAT, GLOBAL].concat()) else { return Some(SystemLayout::default()) };
    let vertical = first(&VERTICAL);
    let axes = || [Some(system), vertical].into_iter().flatten().flat_map(|system| nodes.inside(system, "AXIS"));
    let running = |way| axes().find(|&axis| nodes.value(axis, 1).eq_ignore_ascii_case(way));

    let keyword = nodes.0[system].keyword.as_str();
    let is_cartesian = nodes.inside(system, "CS").any(|node| nodes.value(node, 0).eq_ignore_ascii_case("Cartesian"));
    let name = nodes.value(system, 0).to_ascii_lowercase().replace([' ', '_', '-'], "");
    let frame = match GLOBAL.contains(&keyword) {
        true if is_cartesian || keyword == "GEOCCS" => SystemFrame::Geocentric,
        true => SystemFrame::Degrees,
        false if WEB_MERCATOR.iter().any(|known| name.contains(known)) => SystemFrame::WebMercator,
        false if running("west").or(running("down")).is_some() => SystemFrame::Turned,
        false => SystemFrame::Map,
    };
    // A unit stands in its axis, or else in the system for all axes.
    let across = nodes.inside(system, "AXIS").take(1).chain([system]).find_map(|node| nodes.unit(node));
    let up = running("up").or(running("down")).into_iter().chain(vertical).find_map(|node| nodes.unit(node));
    Some(SystemLayout { frame, across: across.filter(|_| frame != SystemFrame::Degrees), up })
}

impl<'a> Nodes<'a> {
    fn of(text: &'a str) -> Option<Self> {
        let (mut nodes, mut open, mut start, mut is_quoted) = (Vec::<WktNode>::new(), None::<usize>, 0, false);
        for (at, mark) in text.match_indices(['"', '[', ']', ',']) {
            is_quoted ^= mark == "\"";
            if is_quoted || mark == "\"" {
                continue;
            }
            let word = text[std::mem::replace(&mut start, at + 1)..at].trim();
            if mark == "[" {
                let is_keyword = !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
                nodes.push(WktNode {
                    keyword: is_keyword.then(|| word.to_ascii_uppercase())?,
                    values: Vec::new(),
                    parent: open,
                });
                open = Some(nodes.len() - 1);
            } else if let Some(node) = open.map(|at| &mut nodes[at]) {
                node.values.push(word.trim_matches('"'));
                if mark == "]" {
                    open = node.parent;
                }
            }
        }
        (!nodes.is_empty() && text.ends_with(']')).then_some(Self(nodes))
    }

    fn inside(&self, parent: usize, keyword: &str) -> impl Iterator<Item = usize> {
        (parent..self.0.len()).filter(move |&at| self.0[at].parent == Some(parent) && self.0[at].keyword == keyword)
    }

    fn value(&self, node: usize, at: usize) -> &str {
        self.0[node].values.get(at).unwrap_or(&"")
    }

    fn unit(&self, node: usize) -> Option<f64> {
        self.inside(node, "LENGTHUNIT").chain(self.inside(node, "UNIT")).find_map(|unit| length(self.value(unit, 1)))
    }
}
