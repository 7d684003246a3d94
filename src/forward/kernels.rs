//! The f64 solver's inner loops, one at a time, for the benchmarks. Not part of the library's API.

use std::hint::black_box;
use std::sync::atomic::{AtomicU64, Ordering};

use super::channels::Band;
use super::front::Front;
use super::guide::Guide;
use super::march::Wave;
use super::plan::Plan;
use super::route::{Route, Step};
use super::slab::Method;
use crate::waveguide::{Spectrum, hermite};
use crate::{Direction, Problem, Quantity, Result, Term};

static OPERATIONS: AtomicU64 = AtomicU64::new(0);

pub(super) fn tally(operations: usize) {
    OPERATIONS.fetch_add(operations as u64, Ordering::Relaxed);
}

/// Operations in `f32` count half, since a vector holds twice as many.
pub(super) fn tally_single(operations: usize) {
    tally(operations / 2);
}

/// The real floating-point operations that `work` spends in matrix products and factorisations,
/// provided that nothing else is being solved meanwhile.
pub fn count_operations(work: impl FnOnce()) -> u64 {
    let before = OPERATIONS.load(Ordering::Relaxed);
    work();
    OPERATIONS.load(Ordering::Relaxed) - before
}

/// Hands `visit` each kernel that a problem uses, set up for its first slab and first energy.
pub fn for_each(
    problem: &Problem,
    levels: usize,
    mut visit: impl FnMut(&str, &dyn Fn()),
) -> Result<()> {
    let profiles: Vec<_> = problem.terms().iter().map(Term::profile).collect();
    visit("overlaps", &|| {
        black_box(hermite::overlaps(&profiles, levels + 1));
    });

    let guide = Guide::new(problem, levels)?;
    let spectrum = Spectrum::new(problem.model(), &problem.energies()[0]);
    let band = Band::spanning([spectrum.energy()].into_iter());
    let route = Route::new(&guide, Plan::new(&guide, band, 1e-12, true));
    let Wave { spectrum, channels } = Wave::new(&guide, spectrum, band);
    let Some(Step::Slab(slab)) = route.steps(Direction::Right).next() else {
        return Ok(());
    };
    let lead = || Front::lead(Direction::Right, &channels, &spectrum, Quantity::S);
    let cross = || {
        let mut states = lead().states(&channels);
        slab.propagate(&channels, states.as_mut(), None);
        states
    };
    let method = match slab.method {
        Method::Series => "series",
        Method::Collocation => "collocation",
    };
    visit(method, &|| drop(black_box(cross())));
    let states = cross();
    visit("merge", &|| {
        drop(black_box(lead().absorb(&channels, states.as_ref())))
    });
    Ok(())
}
