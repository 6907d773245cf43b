//! Work on several threads, if the feature `parallel` is on. Results never depend on that.

#[cfg(feature = "parallel")]
use rayon::prelude::*;

/// The results of tasks `0..count`, in order. Each thread has a scratch value of its own.
pub(crate) fn map_with<S: Default, R: Send>(
    count: usize,
    task: impl Fn(&mut S, usize) -> R + Sync + Send,
) -> Vec<R> {
    #[cfg(feature = "parallel")]
    return (0..count).into_par_iter().map_init(S::default, task).collect();
    #[cfg(not(feature = "parallel"))]
    {
        let mut scratch = S::default();
        (0..count).map(|index| task(&mut scratch, index)).collect()
    }
}

/// The results of some long tasks, in the order of their numbers.
pub(crate) fn map<R: Send>(
    numbers: std::ops::Range<u64>,
    task: impl Fn(u64) -> R + Sync + Send,
) -> Vec<R> {
    let numbers = Vec::from_iter(numbers);
    #[cfg(feature = "parallel")]
    let numbers = numbers.into_par_iter().with_max_len(1);
    #[cfg(not(feature = "parallel"))]
    let numbers = numbers.into_iter();
    numbers.map(task).collect()
}

pub(crate) fn count() -> usize {
    #[cfg(feature = "parallel")]
    return rayon::current_num_threads();
    #[cfg(not(feature = "parallel"))]
    1
}
