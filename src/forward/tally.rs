//! A count of floating-point operations, from which the benchmarks get rates.

use std::sync::atomic::{AtomicU64, Ordering};

static OPERATIONS: AtomicU64 = AtomicU64::new(0);

pub fn tally(operations: usize) {
    OPERATIONS.fetch_add(operations as u64, Ordering::Relaxed);
}

/// Operations in `f32` count half, since a vector holds twice as many.
pub fn tally_single(operations: usize) {
    tally(operations / 2);
}

/// The real floating-point operations that `work` spends in matrix products and factorisations,
/// provided that nothing else is being solved meanwhile.
pub fn count_operations(work: impl FnOnce()) -> u64 {
    let before = OPERATIONS.load(Ordering::Relaxed);
    work();
    OPERATIONS.load(Ordering::Relaxed) - before
}
