//! One result from the searches of several [sites](Sites), such that the settings hold of all the points together.

use super::found::{Found, SiteFound};
use super::quotas::{self, Census};
use crate::affinity::outcome::Summary;
use crate::base::error::{Error, Result};
use crate::base::options::Outliers;
use crate::base::progress::Monitor;
use crate::base::sample::spread;
use crate::base::warning::Warning;
use crate::data::labels::OUTLIER;
use crate::data::points::{Part, Points, squared_distance};
use crate::geometry::space::Space;
use crate::search::prepare::sites::Sites;
use crate::stages::settings::Settings;

/// The points among which a stray finds its nearest. From so far, they stand for all.
const HOSTS: usize = 4096;

/// The search of one site.
type Search = fn(&Space, &Settings, &Monitor) -> Result<Found>;

/// What came of trying some sites.
enum Attempt {
    Done(Vec<SiteFound>),
    /// Which of them cannot stand alone under the settings.
    Refused(Vec<bool>),
}

/// Searches each site of the points, or all of them at once if they are one.
pub(crate) fn search_sites(space: &Space, settings: &Settings, monitor: &Monitor, search: Search) -> Result<Found> {
    let points = &space.source;
    let mut next = Sites::find(points, settings);
    let shown = next.as_ref().map_or(1, |sites| sites.members.len());
    while let Some(sites) = next {
        let strays = Strays::new(points, &sites, settings.outliers);
        let parts: Result<Vec<Part>> =
            sites.members.iter().map(|members| Part::new(points, members, monitor)).collect();
        match attempt(&parts?, strays.outliers_left, settings, monitor, search)? {
            Attempt::Refused(is_dropped) => next = sites.without(&is_dropped),
            Attempt::Done(found) => {
                let mut summary = combined(points.len(), &found);
                strays.label(points, &mut summary.labels);
                summary.warnings = warnings(&found, shown, summary.clusters, settings);
                return Ok(Found::of_sites(space, summary, found));
            }
        }
    }
    search(space, settings, monitor)
}

/// One site's search, which need not be run if its result is `known`.
struct Task<'a> {
    part: &'a Part,
    settings: Settings,
    known: Option<Found>,
}

/// With a fraction of outliers, the sites are to flag `outliers` rows between them.
fn attempt(parts: &[Part], outliers: usize, settings: &Settings, monitor: &Monitor, search: Search) -> Result<Attempt> {
    if let [part] = parts {
        return run(
            vec![Task { part, settings: with_outliers(settings, part, outliers), known: None }],
            monitor,
            search,
        );
    }
    // Each site first shows what it holds, with nothing asked of it.
    let open = Settings {
        clusters: None,
        max_clusters: None,
        outliers: settings.outliers.and(Some(Outliers::Auto)),
        ..settings.clone()
    };
    let tasks = parts.iter().map(|part| Task { part, settings: open.clone(), known: None });
    match run(tasks.collect(), monitor, search)? {
        Attempt::Done(shown) => match with_quotas(parts, shown, outliers, settings) {
            Some(tasks) => run(tasks, &monitor.nested(), search),
            None => Ok(Attempt::Refused(vec![true; parts.len()])),
        },
        refused => Ok(refused),
    }
}

/// The searches that give each site its share of the clusters and the outliers. `None` if they have too few points.
fn with_quotas<'a>(
    parts: &'a [Part],
    shown: Vec<SiteFound>,
    outliers: usize,
    settings: &Settings,
) -> Option<Vec<Task<'a>>> {
    let census = |(part, site): (&Part, &SiteFound)| {
        Census::new(&part.points, &site.found.summary.labels, site.found.summary.clusters)
    };
    let census: Vec<Census> = parts.iter().zip(&shown).map(census).collect();
    let unforced: usize = shown.iter().map(|site| site.found.summary.clusters).sum();
    let total = settings.clusters.unwrap_or(unforced.min(settings.max_clusters()));
    let is_capped = settings.clusters.is_none() && (total < unforced || settings.max_clusters.is_some());
    let (clusters, outliers) = (quotas::of_clusters(&census, total), quotas::of_outliers(&census, outliers));

    let task = |(site, SiteFound { found, .. }): (usize, SiteFound)| {
        let (part, count) = (&parts[site], clusters[site]);
        // A count that is given also brings more proposals, which a single cluster does not need.
        let is_final = count == found.summary.clusters
            && (settings.clusters.is_none() || count == 1)
            && !matches!(settings.outliers, Some(Outliers::Fraction(_)));
        let settings = Settings {
            clusters: settings.clusters.and(Some(count)),
            max_clusters: is_capped.then_some(count),
            ..with_outliers(settings, part, outliers[site])
        };
        Task { part, settings, known: is_final.then_some(found) }
    };
    (clusters.iter().sum::<usize>() == total).then(|| shown.into_iter().enumerate().map(task).collect())
}

/// The settings with any fraction of outliers changed to `count` of the part's rows.
fn with_outliers(settings: &Settings, part: &Part, count: usize) -> Settings {
    let outliers = match settings.outliers {
        Some(Outliers::Fraction(_)) => Some(Outliers::Fraction(count as f64 / part.rows() as f64)),
        other => other,
    };
    Settings { outliers, ..settings.clone() }
}

/// The observer follows the first task, which is the largest.
fn run(mut tasks: Vec<Task>, monitor: &Monitor, search: Search) -> Result<Attempt> {
    // A pile of equal rows is one cluster, whatever was said of the surfaces.
    for Task { settings, .. } in tasks.iter_mut().filter(|task| task.part.points.len() == 1) {
        let Settings { clusters, min_cluster_size, .. } = *settings;
        *settings = Settings { clusters, min_cluster_size, ..Settings::default() };
    }
    let mut is_dropped: Vec<bool> = tasks.iter().map(|task| !can_hold(task.part, &task.settings)).collect();
    let mut done = Vec::new();
    for (site, Task { part, settings, known }) in tasks.into_iter().enumerate() {
        if is_dropped.contains(&true) {
            break;
        }
        let monitor = if site == 0 { monitor } else { &monitor.nested() };
        match known.map_or_else(|| search(&Space::new(&part.points, &settings, monitor)?, &settings, monitor), Ok) {
            // Only the search finds that a site is narrower than a few cells.
            Err(Error::InvalidSetting { setting: "resolution", .. }) => is_dropped[site] = true,
            found => done.push(SiteFound { members: part.members.clone(), found: found? }),
        }
    }
    Ok(if is_dropped.contains(&true) { Attempt::Refused(is_dropped) } else { Attempt::Done(done) })
}

/// Whether the settings would be accepted with this part as the whole input, and it is large enough for a cluster.
fn can_hold(part: &Part, settings: &Settings) -> bool {
    let points = &part.points;
    let is_accepted = settings.check().is_ok() && settings.check_against(points).is_ok();
    is_accepted
        && settings.check_bottom_up(points.len()).is_ok()
        && part.rows() >= settings.min_cluster_size.unwrap_or(0)
}

/// The sites' clusters one after another, on all `len` points. The largest site speaks for the graphs.
fn combined(len: usize, sites: &[SiteFound]) -> Summary {
    let mut whole = Summary { labels: vec![OUTLIER; len], clusters: 0, ..sites[0].found.summary.clone() };
    for SiteFound { members, found } in sites {
        for (&point, &label) in members.iter().zip(&found.summary.labels).filter(|(_, label)| **label != OUTLIER) {
            whole.labels[point as usize] = whole.clusters as u32 + label;
        }
        whole.clusters += found.summary.clusters;
    }
    let elsewhere = whole.clusters - sites[0].found.summary.clusters;
    let sampled = |site: &SiteFound| site.found.summary.graph.sampled_points;
    let searched = sites.iter().map(|site| sampled(site).unwrap_or(site.members.len())).sum();
    whole.graph.sampled_points = sites.iter().any(|site| sampled(site).is_some()).then_some(searched);
    for candidate in &mut whole.candidates {
        candidate.clusters += elsewhere;
        candidate.settings.sampled_points = whole.graph.sampled_points;
    }
    whole
}

/// The doubts about the largest site, with counts for all of them. So many sites were `shown` at first.
fn warnings(sites: &[SiteFound], shown: usize, clusters: usize, settings: &Settings) -> Vec<Warning> {
    let elsewhere = clusters - sites[0].found.summary.clusters;
    let of_all = |warning: &Warning| match *warning {
        Warning::NoSurfaces | Warning::PoorFit { .. } if elsewhere > 0 => None,
        Warning::ClusterLimit { .. } => None,
        Warning::NoClearGap { .. } => Some(Warning::NoClearGap { clusters }),
        Warning::MoreComponents { components, .. } => {
            Some(Warning::MoreComponents { components: components + elsewhere, clusters })
        }
        _ => Some(warning.clone()),
    };
    let mut warnings: Vec<Warning> = sites[0].found.summary.warnings.iter().filter_map(of_all).collect();
    if settings.clusters.is_none() && clusters >= settings.max_clusters() {
        warnings.push(Warning::ClusterLimit { limit: clusters });
    }
    let is_told = warnings.iter().any(|warning| matches!(warning, Warning::MoreComponents { .. }));
    if shown > clusters && !is_told && settings.outliers.is_none() && settings.min_cluster_size.is_none() {
        warnings.push(Warning::MoreComponents { components: shown, clusters });
    }
    warnings
}

/// What becomes of the strays. They are the first outliers.
struct Strays {
    /// The groups that are none, and join the nearest cluster.
    joining: Vec<Vec<u32>>,
    /// The rows that remain of a given fraction.
    outliers_left: usize,
}

impl Strays {
    fn new(points: &Points, sites: &Sites, rule: Option<Outliers>) -> Self {
        let Some(Outliers::Fraction(share)) = rule else {
            return Self { joining: if rule.is_none() { sites.strays.clone() } else { Vec::new() }, outliers_left: 0 };
        };
        let mut left = (share * points.point_of_row().len() as f64).round() as usize;
        let mut is_spared = |point: &u32| {
            let after = left.checked_sub(points.repeats()[*point as usize] as usize);
            left = after.unwrap_or(left);
            after.is_none()
        };
        let spared =
            sites.strays.iter().map(|group| group.iter().copied().filter(&mut is_spared).collect::<Vec<u32>>());
        Self { joining: spared.filter(|group| !group.is_empty()).collect(), outliers_left: left }
    }

    fn label(&self, points: &Points, labels: &mut [u32]) {
        let labelled: Vec<usize> = (0..labels.len()).filter(|&point| labels[point] != OUTLIER).collect();
        for group in &self.joining {
            let distance = |host: usize| squared_distance(points.row(host), points.row(group[0] as usize));
            let hosts = spread(labelled.len(), HOSTS).map(|place| labelled[place]);
            let label = hosts.min_by(|&a, &b| distance(a).total_cmp(&distance(b))).map_or(OUTLIER, |host| labels[host]);
            group.iter().for_each(|&point| labels[point as usize] = label);
        }
    }
}
