//! The f64 solver's inner loops, one at a time, for the benchmarks. Not part of the library's API.

use std::hint::black_box;

use super::channels::Band;
use super::merge::front::Front;
use super::merge::wave::Wave;
use super::plan::Plan;
use super::potential::{Basis, Potential};
use super::route::{Route, Step};
use super::slab::Method;
pub use super::tally::count_operations;
use crate::waveguide::{Spectrum, hermite};
use crate::{Direction, Problem, Quantity, Result, Term};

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

    let potential = Potential::new(problem, &Basis::Hermite(levels), 1e-12)?;
    let spectrum = Spectrum::new(problem.model(), &problem.energies()[0]);
    let band = Band::spanning([spectrum.energy()].into_iter());
    let route = Route::new(&potential, Plan::new(&potential, band, 1e-12, true));
    let Wave { spectrum, channels } = Wave::new(&potential, spectrum, band);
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
