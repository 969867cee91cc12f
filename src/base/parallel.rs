//! Parallel work, with its results in the order of the tasks.
//!
//! Every loop reaches rayon through one function that is not generic. Rayon's iterators are compiled
//! anew for each loop, which was a third of the crate's machine code.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::error::Result;

/// Tasks for each thread where their sizes are unknown: enough to even them out.
const TASKS_PER_THREAD: usize = 64;

#[inline(never)]
fn run(tasks: usize, work: &(dyn Fn(usize) + Sync)) {
    match tasks {
        // Small inputs make thousands of these, and waking another thread takes longer.
        1 => work(0),
        _ => (0..tasks).into_par_iter().with_max_len(1).for_each(work),
    }
}

/// A panic in a task reaches the caller through rayon, so a poisoned lock has nothing to add.
fn lock<T>(slot: &Mutex<T>) -> MutexGuard<'_, T> {
    slot.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The result of `work` on each task. Of several errors the first task's is returned, whatever the threads.
pub(crate) fn try_map<I: Send, T: Send>(
    tasks: impl IntoIterator<Item = I>,
    work: impl Fn(I) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    run_slots(tasks.into_iter().map(|task| Mutex::new((Some(task), None))).collect(), &work)
}

type Slot<I, T> = Mutex<(Option<I>, Option<Result<T>>)>;

fn run_slots<I: Send, T: Send>(slots: Vec<Slot<I, T>>, work: &(dyn Fn(I) -> Result<T> + Sync)) -> Result<Vec<T>> {
    let first_failed = AtomicUsize::new(usize::MAX);
    run(slots.len(), &|place| {
        let mut slot = lock(&slots[place]);
        slot.1 = slot.0.take().filter(|_| place < first_failed.load(Relaxed)).map(work);
        if matches!(slot.1, Some(Err(_))) {
            first_failed.fetch_min(place, Relaxed);
        }
    });
    let mut results = Vec::with_capacity(slots.len());
    for slot in &slots {
        results.extend(lock(slot).1.take().transpose()?);
    }
    Ok(results)
}

/// The result of `work` on each task.
pub(crate) fn map<I: Send, T: Send>(tasks: impl IntoIterator<Item = I>, work: impl Fn(I) -> T + Sync) -> Vec<T> {
    try_map(tasks, |task| Ok(work(task))).expect("no task fails")
}

/// The result of `work` on each place below `len`, with scratch space that `fresh` makes.
pub(crate) fn try_places_with<S: Send, T: Send>(
    len: usize,
    fresh: impl Fn() -> S + Sync,
    work: impl Fn(usize, &mut S) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let (spare, step) = (Spare::default(), (len / (TASKS_PER_THREAD * rayon::current_num_threads())).max(1));
    let parts = try_map((0..len).step_by(step), |first| {
        spare.lend(&fresh, |scratch| {
            let mut part = Vec::with_capacity(step);
            for place in first..len.min(first + step) {
                part.push(work(place, scratch)?);
            }
            Ok(part)
        })
    })?;
    let mut all = Vec::with_capacity(len);
    parts.into_iter().for_each(|mut part| all.append(&mut part));
    Ok(all)
}

/// The result of `work` on each place below `len`.
pub(crate) fn try_places<T: Send>(len: usize, work: impl Fn(usize) -> Result<T> + Sync) -> Result<Vec<T>> {
    try_places_with(len, || (), |place, ()| work(place))
}

/// Calls `work` on each row of `width` values, with its number, `rows_per_task` of them to a task.
pub(crate) fn for_rows<T: Send>(
    values: &mut [T],
    width: usize,
    rows_per_task: usize,
    work: impl Fn(usize, &mut [T]) + Sync,
) {
    map(values.chunks_mut(width * rows_per_task).enumerate(), |(task, rows)| {
        (task * rows_per_task..).zip(rows.chunks_mut(width)).for_each(|(number, row)| work(number, row));
    });
}

/// The cheap `value` of each place below `len`.
pub(crate) fn tabulate<T: Clone + Default + Send>(
    len: usize,
    per_task: usize,
    value: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    let mut values = vec![T::default(); len];
    map(values.chunks_mut(per_task).enumerate(), |(task, slots)| {
        (task * per_task..).zip(slots).for_each(|(place, slot)| *slot = value(place));
    });
    values
}

/// Scratch space that one task leaves to the next.
pub(crate) struct Spare<S>(Mutex<Vec<S>>);

impl<S> Default for Spare<S> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<S> Spare<S> {
    pub(crate) fn lend<T>(&self, fresh: impl FnOnce() -> S, work: impl FnOnce(&mut S) -> T) -> T {
        let used = lock(&self.0).pop();
        let mut scratch = used.unwrap_or_else(fresh);
        let result = work(&mut scratch);
        lock(&self.0).push(scratch);
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::error::Error;

    #[test]
    fn results_keep_their_order() {
        for len in [0, 1, 2, 129, 5000] {
            let expected: Vec<usize> = (0..len).map(|place| place * place).collect();
            assert_eq!(try_places(len, |place| Ok(place * place)).unwrap(), expected);
            assert_eq!(tabulate(len, 7, |place| place * place), expected);
        }
    }

    #[test]
    fn the_first_error_is_returned() {
        let fails = |row: usize| if row < 499 { Ok(row) } else { Err(Error::NotFinite { row, column: 0, value: 0.0 }) };
        assert!(matches!(try_map(0..1000, fails), Err(Error::NotFinite { row: 499, .. })));
    }
}
