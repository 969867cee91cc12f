//! The fit's observer: it times the stages and, on a terminal, draws a bar.

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use hosc::{Hosc, HoscBuilder, Progress, Stage, ndarray::Array2};
use indicatif::{ProgressBar, ProgressStyle};

use crate::console::Console;

/// A run shorter than this would only flash its bar.
const BAR_DELAY: Duration = Duration::from_millis(500);
const BAR_TICK: Duration = Duration::from_millis(120);
const COUNTED: &str = "{spinner} {msg:<10} [{bar:30}] {percent:>3}%";
const UNCOUNTED: &str = "{spinner} {msg:<10}";

/// The time spent in each stage, in order of first appearance.
pub type StageTimes = Vec<(Stage, Duration)>;

struct Watch {
    started: Instant,
    current: Option<(Stage, Instant)>,
    times: StageTimes,
    wants_bar: bool,
    bar: Option<ProgressBar>,
    /// The stage and total that the bar is set up for.
    shown: Option<(Stage, usize)>,
}

/// Whether a person is watching.
pub fn is_watched(console: Console) -> bool {
    !console.quiet && io::stderr().is_terminal()
}

/// Fits the points. Stages are timed only if `timed`, as observing costs a lock for each report.
pub fn fit(
    builder: HoscBuilder,
    points: &Array2<f64>,
    console: Console,
    timed: bool,
) -> hosc::Result<(Hosc, StageTimes)> {
    let wants_bar = is_watched(console);
    if !wants_bar && !timed {
        return Ok((builder.fit(points)?, Vec::new()));
    }
    let watch = Watch { started: Instant::now(), current: None, times: Vec::new(), wants_bar, bar: None, shown: None };
    let watch = Arc::new(Mutex::new(watch));
    let shared = Arc::clone(&watch);
    let observer = move |progress| {
        lock(&shared).observe(progress);
        ControlFlow::Continue(())
    };
    let model = builder.observer(observer).fit(points);
    let times = lock(&watch).finish();
    Ok((model?, times))
}

fn lock(watch: &Mutex<Watch>) -> MutexGuard<'_, Watch> {
    watch.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Watch {
    fn observe(&mut self, progress: Progress) {
        if self.current.is_none_or(|(stage, _)| stage != progress.stage) {
            self.close_stage();
            self.current = Some((progress.stage, Instant::now()));
        }
        if self.wants_bar && self.started.elapsed() > BAR_DELAY {
            self.draw(progress);
        }
    }

    fn draw(&mut self, Progress { stage, done, total, .. }: Progress) {
        let bar = self.bar.get_or_insert_with(ProgressBar::new_spinner);
        if self.shown.replace((stage, total)) != Some((stage, total)) {
            let style = ProgressStyle::with_template(if total > 0 { COUNTED } else { UNCOUNTED });
            bar.set_style(style.expect("the templates are valid").progress_chars("=> "));
            bar.set_message(stage.to_string());
            bar.set_position(0);
            bar.set_length(total as u64);
            bar.enable_steady_tick(BAR_TICK);
        }
        bar.set_position(done as u64);
    }

    fn close_stage(&mut self) {
        if let Some((stage, since)) = self.current.take() {
            match self.times.iter_mut().find(|(known, _)| *known == stage) {
                Some((_, time)) => *time += since.elapsed(),
                None => self.times.push((stage, since.elapsed())),
            }
        }
    }

    fn finish(&mut self) -> StageTimes {
        self.close_stage();
        self.wants_bar = false;
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
        std::mem::take(&mut self.times)
    }
}
