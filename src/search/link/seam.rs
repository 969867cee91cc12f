//! What is known of a seam.

/// A step between two surfaces is this many standard deviations or more.
pub(crate) const STEP: f64 = 3.0;

/// Two charts are compared at up to this many places along their seam.
pub(crate) const PLACES: usize = 6;

/// What lies between two charts, or two groups of them. All but the `bond` are sums over links.
#[derive(Clone, Debug, Default)]
pub(crate) struct Seam {
    /// The lower first.
    pub pair: [u32; 2],
    pub links: f64,
    /// The links across which the two continue each other.
    pub smooth: f64,
    /// The links between blobs, and the same weighted by the log radius of their neighbourhoods.
    pub thick: f64,
    pub ln_radii: f64,
    /// How surely one curve runs on into the other, from 0 to 1.
    pub bond: f64,
    /// Pairs of points that face each other across it.
    pub facing: Vec<[u32; 2]>,
}

/// One seam for each pair, ascending.
pub(crate) fn combined(mut seams: Vec<Seam>) -> Vec<Seam> {
    seams.iter_mut().for_each(|seam| seam.pair.sort_unstable());
    seams.sort_by_key(|seam| seam.pair);
    seams.dedup_by(|next, sum| {
        if next.pair == sum.pair {
            (sum.links, sum.smooth) = (sum.links + next.links, sum.smooth + next.smooth);
            (sum.thick, sum.ln_radii, sum.bond) =
                (sum.thick + next.thick, sum.ln_radii + next.ln_radii, sum.bond.max(next.bond));
            sum.facing.append(&mut next.facing);
        }
        next.pair == sum.pair
    });
    seams
}
