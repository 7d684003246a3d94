//! Fixed-point matrices against textbook ones, on inputs that come near each bound.

use rug::Rational;

use super::{
    Accumulator, Enclosure, Fixed, LIMB_BITS, Operator, PANEL_WIDTH, Panel, Planes, Singular, solve,
};
use crate::ball::{Ball, Bound, ComplexBall};
use crate::testing::{Dense, Random, cases, reference};

const HALF: i32 = 1 << (LIMB_BITS - 1);

/// A matrix of random digits, of sparse ones, or of the largest ones, whose products all add up.
fn digits(random: &mut Random, rows: usize, cols: usize) -> Fixed {
    let (low, style, parts) = (random.int(-4..=0), random.int(0..=3), random.size(1..=2));
    let mut matrix = Fixed::zeros(rows, cols, low..low + random.int(1..=8));
    for (i, j) in matrix.indices() {
        for part in 0..parts {
            matrix.part_mut(i, j, part).fill_with(|| match style {
                0 => random.int(-HALF..=HALF),
                1 => random.int(-1..=1) * random.int(0..=1) * random.int(0..=HALF),
                _ => HALF - random.int(0..=3),
            });
        }
    }
    if random.one_in(3) {
        // A small leading digit gives weight to those below it.
        for (i, j) in matrix.indices() {
            *matrix.part_mut(i, j, 0).last_mut().unwrap() = 1;
            *matrix.part_mut(i, j, 1).last_mut().unwrap() = parts as i32 - 1;
        }
    }
    matrix.trimmed()
}

fn small_shape(random: &mut Random) -> [usize; 3] {
    let largest = [1, 2, 10][random.size(0..=2)];
    [0; 3].map(|_| random.size(1..=largest))
}

#[test]
fn long_sums_of_the_largest_digits_are_exact() {
    for mut random in cases(30) {
        let inner = random.size(200..=1100);
        let (a, b) = (digits(&mut random, 1, inner), digits(&mut random, inner, 2));
        let exact = &Dense::of(&a) * &Dense::of(&b);
        assert_eq!(exact.distance(&a.times(&b, a.low + b.low).mid), 0.0);
    }
}

#[test]
fn a_product_is_enclosed_at_every_floor() {
    for mut random in cases(400) {
        let [rows, inner, cols] = small_shape(&mut random);
        let (a, b) = (
            digits(&mut random, rows, inner),
            digits(&mut random, inner, cols),
        );
        let floor = random.int(a.low + b.low - 1..=a.end() + b.end() + 2);
        (&Dense::of(&a) * &Dense::of(&b)).assert_in(&a.times(&b, floor));
    }
}

#[test]
fn a_sum_of_products_is_divided_within_its_bound() {
    for mut random in cases(300) {
        let (a, b) = (
            digits(&mut random, 1, 3),
            digits(&mut random, 3, PANEL_WIDTH),
        );
        let floor = random.int(a.low + b.low - 1..=a.end() + b.end());
        let (count, bits) = (
            [1, 2, 3, 1000, 9000][random.size(0..=4)],
            random.int(0..=27),
        );
        let divisor = random.size(1..=1 << bits);
        let product = (&Operator::new(&a), &Panel::new(&b, 0));
        let (quotient, error) =
            Accumulator::of(1, floor, &vec![product; count], true).finish(divisor);
        let exact = (&Dense::of(&a) * &Dense::of(&b)).scaled(Rational::from((count, divisor)));
        let difference = &exact - &Dense::of(&Panel::join(&[quotient], 1, PANEL_WIDTH));
        for z in (0..PANEL_WIDTH).map(|col| difference.at(0, col)) {
            assert!(Bound::of(z.real()).max(Bound::of(z.imag())) <= error);
        }
    }
}

#[test]
fn sums_of_views_are_exact() {
    for mut random in cases(100) {
        let [rows, cols, _] = small_shape(&mut random);
        let (a, b) = (
            digits(&mut random, rows, cols),
            digits(&mut random, cols, rows),
        );
        let sum = a.plus(b.transposed().view().conj().turned(3));
        let exact = &Dense::of(&a) + &Dense::of(&b).adjoint().scaled((0, -1));
        assert_eq!(exact.distance(&sum), 0.0);
        assert_eq!(exact.distance(&exact.rounded(a.low.min(b.low))), 0.0);
    }
}

#[test]
fn norms_are_upper_bounds() {
    for mut random in cases(400) {
        let [rows, cols, _] = small_shape(&mut random);
        let matrix = digits(&mut random, rows, cols);
        let exact = Dense::of(&matrix).norm();
        assert!(exact <= matrix.sharp_norm().to_f64());
        assert!(matrix.norm().to_f64() <= 1.01 * exact * (rows.min(cols) as f64).sqrt());

        let panel = digits(&mut random, rows, PANEL_WIDTH);
        assert!(Dense::of(&panel).norm() <= Panel::new(&panel, 0).norm().to_f64());
    }
}

#[test]
fn balls_of_numbers_become_a_ball_of_matrices_and_back() {
    for mut random in cases(300) {
        let [rows, cols, _] = small_shape(&mut random);
        let exact = Dense::random(&mut random, rows, cols);
        let (radius, floor) = (
            Bound::pow2(random.int(-90..=-10).into()),
            random.int(-4..=-1),
        );
        let ball = |part| Ball::new(200, reference(part) + radius.to_float()).widened(radius);
        let entries = (0..rows * cols).map(|index| {
            let (i, j) = (index / cols, index % cols);
            (
                i,
                j,
                ComplexBall {
                    re: ball(exact.at(i, j).real()),
                    im: ball(exact.at(i, j).imag()),
                },
            )
        });
        let enclosure = Enclosure::new(rows, cols, floor, entries);
        exact.assert_in(&enclosure);
        let entry = enclosure.entry(0, 0, random.int(24..=200) as u32);
        assert!(entry.re.holds(exact.at(0, 0).real()) && entry.im.holds(exact.at(0, 0).imag()));
    }
}

/// From far below the lowest limb to a fifth.
fn distance(random: &mut Random) -> f64 {
    let range = if random.one_in(2) { 4 } else { 120 };
    0.2 * 2f64.powi(-random.int(0..=range))
}

#[test]
fn products_and_differences_hold_all_members() {
    for mut random in cases(400) {
        let [size, ..] = small_shape(&mut random);
        let [(a, left), (b, right)] = [0; 2].map(|_| {
            let (exact, distance) = (
                Dense::random(&mut random, size, size),
                distance(&mut random),
            );
            let enclosure = exact.on_edge(&mut random, distance, -5);
            (exact, enclosure)
        });
        (&a * &b).assert_in(&left.times(&right, random.int(-6..=-1)));
        (&a - &b).assert_in(&left.minus(&right));
        assert!(a.norm() <= left.norm().to_f64());
    }
}

#[test]
fn a_solution_holds_that_of_every_member() {
    let mut solved = 0;
    for mut random in cases(600) {
        let [size, cols, _] = small_shape(&mut random);
        // One small singular value, at times too small for an inverse in `f64`.
        let smallest = if random.one_in(2) {
            1.0
        } else {
            2f64.powi(-random.int(0..=70))
        };
        let values = Dense::new(size, size, |i, j| {
            f64::from(i == j) * if i == 0 { smallest } else { 1.0 }
        });
        let a = &(&Dense::random(&mut random, size, size) * &values)
            * &Dense::random(&mut random, size, size);
        let b = Dense::random(&mut random, size, cols);
        let distances = [distance(&mut random) * smallest, distance(&mut random)];
        let floor = random.int(-7..=-1);
        let (matrix, right) = (
            a.on_edge(&mut random, distances[0], -8),
            b.on_edge(&mut random, distances[1], floor),
        );
        if let Ok(solution) = solve(&matrix, &right, floor) {
            let residual = &b - &(&a * &Dense::of(&solution.value));
            assert!(residual.norm() <= solution.residual.to_f64());
            assert!(a.inverse().norm() <= solution.inverse_norm.to_f64());
            (&a.inverse() * &b).assert_in(&solution.enclosure());
            solved += 1;
        }
    }
    assert!(solved > 400, "only {solved} systems were solved");
}

#[test]
fn an_enclosure_that_holds_a_singular_matrix_is_refused() {
    let one = Enclosure {
        mid: Fixed::identity(2),
        radius: Bound::ZERO,
    };
    let rank_one = Dense::new(2, 2, |i, j| Rational::from(((i + 1) * (j + 2), 7)));
    for mut random in cases(20) {
        let distance = distance(&mut random);
        let matrix = rank_one.on_edge(&mut random, distance, -6);
        assert_eq!(solve(&matrix, &one, -6).err(), Some(Singular));
    }
    let zero = Enclosure {
        mid: Fixed::sum(2, 2, &[]),
        radius: Bound::ZERO,
    };
    assert_eq!(solve(&zero, &one, -6).err(), Some(Singular));
}

#[test]
#[should_panic(expected = "would not be exact")]
fn a_divisor_past_the_limit_is_not_trusted() {
    Accumulator::new(1, -1).finish(1 << 28);
}

#[test]
fn a_combination_of_real_matrices_is_enclosed_at_every_floor() {
    for mut random in cases(100) {
        let (rows, cols, floor) = (random.size(1..=4), random.size(1..=4), random.int(-5..=-1));
        let (mut exact, mut summands) = (Dense::new(rows, cols, |_, _| 0), Vec::new());
        for _ in 0..random.size(1..=30) {
            // A large matrix shows the rounding of its weight, and small ones that of the sum.
            let matrix = match random.one_in(20) {
                true => {
                    digits(&mut random, rows, cols).gathered(rows, cols, |i, j| Some([i, j, 0]))
                }
                false => Dense::new(rows, cols, |_, _| random.real()).rounded(floor - 2),
            };
            let weight = reference(random.real()) / 3u8;
            exact = &exact + &Dense::of(&matrix).scaled(&weight);
            summands.push((Planes::new(&matrix.into()), Ball::new(300, &weight)));
        }
        let summands: Vec<_> = summands.iter().map(|(a, b)| (a, b)).collect();
        exact.assert_in(&Planes::combination(&summands, floor).unwrap());
    }
}

#[test]
fn a_congruence_holds_that_of_all_members() {
    for mut random in cases(500) {
        let size = random.size(1..=2);
        let gram = Dense::random(&mut random, size, size)
            .hermitian_part()
            .scaled(9);
        let outer = Dense::random(&mut random, size, size).scaled(9);
        let [inner_ball, outer_ball] = [&gram, &outer].map(|exact| {
            let distance = 2f64.powi(-random.int(1..=60));
            exact.on_edge(&mut random, distance, -4)
        });
        let norm = Bound::new(1.000_001 * outer.norm());
        let found = inner_ball.congruence(&outer_ball, norm, random.int(-4..=-1));
        (&(&outer * &gram) * &outer.adjoint()).assert_in(&found);
    }
}

#[test]
fn the_sharpest_norm_and_those_of_columns_are_upper_bounds() {
    for mut random in cases(300) {
        let (rows, cols) = (random.size(1..=6), random.size(1..=PANEL_WIDTH));
        let matrix = digits(&mut random, rows, cols);
        assert!(Dense::of(&matrix).norm() <= matrix.sharpest_norm().to_f64());
        for (col, norm) in Panel::new(&matrix, 0).column_norms()[..cols]
            .iter()
            .enumerate()
        {
            assert!(
                Dense::of(&matrix.view().cols(col..col + 1).to_fixed()).norm() <= norm.to_f64()
            );
        }
    }
}
