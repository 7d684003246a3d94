//! Potentials come back from their data, and a fit that fails says so.

use edgewave::{
    Fit, Inversion, Levels, ObservationSet, Observations, Optimiser, Problem, Quantity, Solver,
    Stop,
};

use crate::{CONSTANT, changed, distance, example, observe, problem, term, zeroed};

#[track_caller]
fn assert_recovered(fit: &Fit, truth: &Problem) {
    assert_eq!((fit.stop(), fit.warnings()), (Stop::Exact, Vec::new()));
    assert!(distance(fit.problem(), truth) < 1e-9, "{}", fit.problem());
}

/// The edge state's phase winds more than a whole turn across it.
fn barrier() -> Problem {
    problem(
        "levels = 3\nenergies = [1.7, 2.6, 3.3]",
        &[term(0, [0.0, 1.0], &[-7.0, 1.0], CONSTANT)],
    )
}

#[test]
fn both_models_from_s_and_from_tr_in_a_few_steps() {
    for truth in ["mixed", "klein-gordon"].map(example) {
        for quantity in [Quantity::S, Quantity::Tr] {
            let fit = Inversion::new()
                .run(&zeroed(&truth), &observe(&truth, quantity))
                .unwrap();
            assert_recovered(&fit, &truth);
            // Only an exact Jacobian converges this fast.
            assert!(fit.history().len() <= 9, "{:?}", fit.history());
            assert!(fit.history().is_sorted_by(|a, b| a.misfit > b.misfit));
        }
    }
}

#[test]
fn from_the_edge_states_row_and_column_alone() {
    let truth = example("mixed");
    let observed = observe(&truth, Quantity::S)
        .restrict(ObservationSet::Edge)
        .unwrap();
    assert_recovered(
        &Inversion::new().run(&zeroed(&truth), &observed).unwrap(),
        &truth,
    );
}

#[test]
fn from_a_far_start() {
    let truth = example("mixed");
    let start = changed(&truth, |i, c| c + 6.0 * (i as f64).cos());
    assert_recovered(
        &Inversion::new()
            .run(&start, &observe(&truth, Quantity::S))
            .unwrap(),
        &truth,
    );
}

#[test]
fn from_the_free_guide_on_a_threshold() {
    let energies = ["1.5", "2", "4"].map(|e| e.parse().unwrap());
    let truth = example("klein-gordon")
        .with_energies(energies.into())
        .unwrap();
    assert_recovered(
        &Inversion::new()
            .run(&zeroed(&truth), &observe(&truth, Quantity::S))
            .unwrap(),
        &truth,
    );
}

#[test]
fn a_false_minimum_is_left_or_else_named() {
    let (truth, observed) = (barrier(), observe(&barrier(), Quantity::S));
    let stuck = Inversion::new()
        .with_restarts(0)
        .run(&zeroed(&truth), &observed)
        .unwrap();
    assert_eq!(stuck.stop(), Stop::PoorFit);
    assert!(stuck.warnings()[0].contains("local minimum"));
    assert_recovered(
        &Inversion::new().run(&zeroed(&truth), &observed).unwrap(),
        &truth,
    );
}

#[test]
fn strong_potentials_that_trap_the_first_start() {
    let dirac = [
        term(2, [0.0, 2.0], &[-0.957], "{ scaled_hermite = 0 }"),
        term(2, [0.0, 2.0], &[-0.911, 0.428, -0.364, 0.196], CONSTANT),
    ];
    let well = [
        term(0, [0.0, 1.0], &[2.353], "{ scaled_hermite = 1 }"),
        term(0, [0.0, 1.0], &[-6.977, 5.833], CONSTANT),
        term(0, [1.0, 2.0], &[3.097], "{ scaled_hermite = 3 }"),
    ];
    for truth in [
        problem("levels = 4\nenergies = [1.991, 3.491, 4.381]", &dirac),
        problem(
            "model = \"klein-gordon\"\nlevels = 7\nenergies = [2.051, 2.131, 2.171, 3.601, 4.061]",
            &well,
        ),
    ] {
        let fit = Inversion::new()
            .run(&zeroed(&truth), &observe(&truth, Quantity::S))
            .unwrap();
        assert_recovered(&fit, &truth);
        // The fit to the fast waves is what frees it.
        assert_eq!(fit.history().last().unwrap().restart, 1);
    }
}

#[test]
fn restarts_end_once_they_keep_returning_to_one_poor_fit() {
    let truth = example("mixed");
    let start = zeroed(&truth.with_terms(truth.terms()[2..3].to_vec()).unwrap());
    let fit = Inversion::new()
        .run(&start, &observe(&truth, Quantity::S))
        .unwrap();
    assert_eq!(fit.stop(), Stop::PoorFit);
    assert!((3..12).contains(&fit.history().last().unwrap().restart));
}

#[test]
fn a_corner_of_tr_is_not_silently_taken_for_the_whole() {
    let truth = example("klein-gordon")
        .with_levels(Levels::Fixed(9))
        .unwrap();
    let tr = Solver::new()
        .solve(&truth, Quantity::Tr)
        .unwrap()
        .matrices()[1]
        .clone();
    let corner = || tr.modes().iter().copied().filter(|mode| mode.level <= 5);
    let entries = corner().flat_map(|m| corner().map(move |p| (m, p)));
    let entries = entries.map(|(m, p)| (tr.energy(), m, p, tr[(m, p)], 1.0));
    let observed = Observations::new(Quantity::Tr, entries).unwrap();
    let fit = |start: Problem| {
        Inversion::new()
            .with_restarts(0)
            .run(&start, &observed)
            .unwrap()
    };
    assert_recovered(&fit(zeroed(&truth)), &truth);
    let guessed = fit(zeroed(&truth).with_levels(Levels::Auto).unwrap());
    assert!(
        guessed
            .warnings()
            .concat()
            .contains("levels = 5 is taken from them")
    );
}

#[test]
fn automatic_levels_rise_to_what_the_answer_needs() {
    let truth = problem(
        "energies = [1.5, 2.5]",
        &[term(0, [-0.5, 0.5], &[1.0, 0.5], "{ hermite = 0 }")],
    );
    let fit = Inversion::new()
        .run(&zeroed(&truth), &observe(&truth, Quantity::S))
        .unwrap();
    assert_recovered(&fit, &truth);
    assert!(
        fit.history()[0].levels < 8 && fit.levels() > 25,
        "{:?}",
        fit.history()
    );
    assert_eq!(fit.problem().levels(), Levels::Auto);
}

#[test]
fn a_good_start_on_a_strong_potential_is_not_lost_at_a_low_level() {
    let [truth, start] = [[12.0, 3.0, -2.0], [11.8, 2.8, -1.9]].map(|legendre| {
        let terms = [term(0, [0.0, 1.0], &legendre, "{ hermite = 0 }")];
        problem("energies = [1.8, 2.5]", &terms)
    });
    let fit = Inversion::new()
        .with_restarts(0)
        .run(&start, &observe(&truth, Quantity::S))
        .unwrap();
    assert_recovered(&fit, &truth);
}

#[test]
fn a_small_error_of_the_model_leaves_a_minimum() {
    let truth = example("mixed").with_levels(Levels::Fixed(40)).unwrap();
    let start = zeroed(&truth).with_levels(Levels::Fixed(24)).unwrap();
    let fit = Inversion::new()
        .run(&start, &observe(&truth, Quantity::S))
        .unwrap();
    assert_eq!(fit.stop(), Stop::Minimum);
    assert!((1e-9..0.05).contains(&distance(fit.problem(), &truth)));
}

#[test]
fn descent_takes_the_papers_step() {
    let (truth, step) = (example("mixed"), 0.01);
    let (start, observed) = (
        changed(&truth, |_, c| c / 2.0),
        observe(&truth, Quantity::S),
    );
    let gradient = Solver::new()
        .gradient(&start, &observed)
        .unwrap()
        .derivatives()
        .concat();
    let descent = Inversion::new()
        .with_optimiser(Optimiser::Descent)
        .with_step(step)
        .unwrap();
    let fit = descent
        .with_max_iterations(1)
        .run(&start, &observed)
        .unwrap();
    assert_eq!(fit.stop(), Stop::IterationLimit);
    assert!(
        distance(
            fit.problem(),
            &changed(&start, |i, c| c - step * gradient[i])
        ) < 1e-15
    );
}

#[test]
fn descent_converges_with_its_own_step_and_keeps_its_best_with_a_long_one() {
    let truth = problem(
        "levels = 2\nenergies = [1.6, 2.2]",
        &[term(0, [0.0, 1.0], &[0.4, 0.3], CONSTANT)],
    );
    let (start, observed) = (
        changed(&truth, |_, c| 0.99 * c),
        observe(&truth, Quantity::S),
    );
    let descent = Inversion::new()
        .with_optimiser(Optimiser::Descent)
        .with_max_iterations(3000);
    assert_recovered(&descent.run(&start, &observed).unwrap(), &truth);

    let fit = descent
        .with_step(1.0)
        .unwrap()
        .run(&start, &observed)
        .unwrap();
    assert_eq!(fit.stop(), Stop::Diverged);
    assert_eq!(distance(fit.problem(), &start), 0.0);
}
