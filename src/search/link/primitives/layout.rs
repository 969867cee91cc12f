//! The state of the search: shapes, and the points on each.

use super::scene::UserLevel;
use super::shape::{FittedShape, Witnesses};
use crate::base::error::Result;
use crate::data::labels::{OUTLIER, members_by_label};

/// One point in so many hardly changes a shape, and one in the square of it does not even call for a refit.
const SLIGHT: usize = 8;

#[derive(Clone)]
pub(super) struct Layout<'a> {
    /// Each point's part, or [`OUTLIER`] if it is loose.
    pub labels: Vec<u32>,
    pub parts: Vec<ShapePart<'a>>,
}

/// A shape with its points.
#[derive(Clone)]
pub(super) struct ShapePart<'a> {
    pub shape: FittedShape<'a>,
    pub members: Vec<u32>,
    /// A ball round the members.
    pub centre: Vec<f64>,
    pub reach: f64,
    /// Whether the members' offsets from the shape are more than noise.
    pub is_warped: bool,
    /// The points that came or went since its kind was chosen.
    turnover: usize,
    pub due: Due,
}

/// The moves that have not looked at a part since it last changed. They pass over the other parts, so that
/// a corner which takes long to settle costs no more than its own points.
#[derive(Clone, Copy)]
pub(super) struct Due {
    pub reassign: bool,
    pub merge: bool,
    pub dissolve: bool,
    pub sprout: bool,
}

impl<'a> ShapePart<'a> {
    /// The simplest shape for the members, which may be the one `known`.
    pub(super) fn new(scene: &UserLevel<'a>, members: Vec<u32>, known: Option<&FittedShape<'a>>) -> Option<Self> {
        let evidence = Witnesses::new(scene, &[&members]);
        let known = known.filter(|known| known.kind.least_size() <= members.len());
        let refitted = known.map(|known| evidence.fit(known.kind, Some(known)).unwrap_or_else(|| known.clone()));
        let shape = evidence.simplest(refitted)?;
        Some(Self::with(shape, members, evidence))
    }

    pub(super) fn with(shape: FittedShape<'a>, members: Vec<u32>, evidence: Witnesses) -> Self {
        let (is_warped, Witnesses { centre, reach, .. }) = (!evidence.is_noise(&shape), evidence);
        let due = Due { reassign: true, merge: true, dissolve: true, sprout: true };
        Self { shape, members, centre, reach, is_warped, turnover: 0, due }
    }

    /// The part on other members, of which so many came or went. `None` if they are too few.
    pub(super) fn revised(&self, scene: &UserLevel<'a>, members: Vec<u32>, moved: usize) -> Option<Self> {
        let turnover = self.turnover + moved;
        if members.is_empty() {
            return None;
        }
        if SLIGHT * turnover >= members.len() || members.len() < self.shape.kind.least_size() && moved > 0 {
            return Self::new(scene, members, Some(&self.shape));
        }
        let refit = || Witnesses::new(scene, &[&members]).fit(self.shape.kind, Some(&self.shape));
        let shape =
            (SLIGHT * SLIGHT * moved >= members.len()).then(refit).flatten().unwrap_or_else(|| self.shape.clone());
        Some(Self { shape, members, centre: self.centre.clone(), turnover, ..*self })
    }
}

impl<'a> Layout<'a> {
    /// A shape for each group of points that has one.
    pub(super) fn proposed(scene: &UserLevel<'a>, groups: Vec<&[u32]>) -> Result<Self> {
        let parts = scene.level.map(groups.len(), |group, ()| ShapePart::new(scene, groups[group].to_vec(), None))?;
        Ok(Self::of(scene, parts.into_iter().flatten().collect()))
    }

    pub(super) fn of(scene: &UserLevel, parts: Vec<ShapePart<'a>>) -> Self {
        let mut labels = vec![OUTLIER; scene.len()];
        for (label, part) in (0..).zip(&parts) {
            part.members.iter().for_each(|&point| labels[point as usize] = label);
        }
        Self { labels, parts }
    }

    /// Takes new labels, refits the shapes that they change, and drops those left with too few points.
    pub(super) fn relabel(&mut self, scene: &UserLevel<'a>, labels: &[u32]) -> Result<()> {
        let mut moved = vec![0; self.parts.len()];
        for (&old, &new) in self.labels.iter().zip(labels).filter(|(old, new)| old != new) {
            [old, new].into_iter().filter(|&label| label != OUTLIER).for_each(|label| moved[label as usize] += 1);
        }
        let members = members_by_label(labels, self.parts.len());
        let revised = |part: usize, (): &mut ()| self.parts[part].revised(scene, members[part].clone(), moved[part]);
        let parts = scene.level.map(self.parts.len(), revised)?;
        *self = Self::of(scene, parts.into_iter().flatten().collect());
        Ok(())
    }

    pub(super) fn shape(&self, label: u32) -> &FittedShape<'a> {
        &self.parts[label as usize].shape
    }

    /// The nats of a point under a label, which so many of its neighbours have.
    #[inline]
    pub(super) fn cost(&self, scene: &UserLevel, point: u32, label: u32, fellows: usize) -> f64 {
        match self.parts.get(label as usize) {
            Some(part) => part.shape.cost(scene.row(point), scene.ln_radius(point), fellows),
            None => super::cost::loose(scene.kinds, scene.ln_radius(point), fellows),
        }
    }
}

/// How many of some points have each label.
#[derive(Default)]
pub(super) struct LabelCounts(Vec<Count>);

#[derive(Clone, Copy)]
pub(super) struct Count {
    pub label: u32,
    pub points: usize,
}

impl LabelCounts {
    #[inline]
    pub(super) fn count(&mut self, labels: &[u32], points: &[u32]) -> &Self {
        self.0.clear();
        points.iter().for_each(|&point| self.add(labels[point as usize], 1));
        self
    }

    #[inline]
    pub(super) fn add(&mut self, label: u32, points: usize) {
        match self.0.iter_mut().find(|count| count.label == label) {
            Some(count) => count.points += points,
            None => self.0.push(Count { label, points }),
        }
    }

    pub(super) fn of(&self, label: u32) -> usize {
        self.0.iter().find(|count| count.label == label).map_or(0, |count| count.points)
    }

    /// The counts of all but the loose points, in order of first appearance.
    pub(super) fn on_shapes(&self) -> impl Iterator<Item = Count> + Clone {
        self.0.iter().copied().filter(|count| count.label != OUTLIER)
    }
}
