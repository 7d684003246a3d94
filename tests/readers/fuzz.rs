//! Seeded mutations of good input: each parser answers or refuses, and never panics.

use std::panic::catch_unwind;
use std::sync::LazyLock;

use edgewave::conformance::{Answer, Question};
use edgewave::projection::{Grid, Source};
use edgewave::table::Table;
use edgewave::{FormulaTerm, Problem, Quantity};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::dialects::Dialect;
use crate::{matrix, written};

const TOKENS: &str = "( ) [ ] { } , ; | \" ' # % - + − . e i j *^ ` / // \\ = ^ ** < \n \t \r \0 \u{feff} \u{a0} é 0 1 -1 \
    9999999999999999999 1e999 1e-19999 nan inf np. x y pi exp( min( ``` /* */ [[term]] formula sep= --- \u{ff}\u{ff}";
const TOML: &str = "format = 1\nlevels = 3\nenergies = { from = 1, to = \"17/7\", count = 3 }\n[[term]]\npauli = 2\n\
    support = [-1, 0.5]\nx = { legendre = [1, 2e-1] }\ny = { hermite = 1 }\n[[term]]\nsupport = [0, 1]\n\
    formula = \"x*exp(-y^2)\"\n[[projection]]\nsupport = [-1, 0.5]\nerror = 1e-6\n";
const JSON: &str = "```json\n// a comment\n{\"model\": \"klein-gordon\", \"energies\": [1.8],\n\
    \"term\": {\"support\": [0, 1], \"x\": {\"legendre\": 2}, \"y\": \"constant\"}}\n```";
const FORMULAS: [&str; 2] = [
    "3*np.exp(-((x - 0.3)^2 + (y - 1)**2)/1e-1)",
    "max(x.^-2, atan2(y, π))*(hypot(x, y) <= 1.5) - −e",
];

fn mutated(seed: &[u8], random: &mut ChaCha8Rng) -> Vec<u8> {
    let (mut bytes, tokens) = (
        seed.to_vec(),
        TOKENS.split(' ').chain([" "]).collect::<Vec<_>>(),
    );
    for _ in 0..random.random_range(1..5) {
        let start = random.random_range(0..=bytes.len());
        let end = bytes.len().min(start + random.random_range(0..12));
        let token = tokens[random.random_range(0..tokens.len())].as_bytes();
        let (range, new) = match random.random_range(0..6) {
            0 => (start..end, Vec::new()),
            1 => (
                start..end,
                bytes[start..end].repeat(random.random_range(2..40)),
            ),
            2 => (start..end.min(start + 1), vec![random.random()]),
            3 => (start..bytes.len().min(start + token.len()), token.to_vec()),
            _ => (start..start, token.to_vec()),
        };
        bytes.splice(range, new);
    }
    bytes
}

/// `parse` tells whether it accepted. Both outcomes must occur, or the mutations test nothing.
fn fuzz(rounds: usize, seeds: &[Vec<u8>], parse: fn(&[u8]) -> bool) {
    let (mut random, mut accepted) = (ChaCha8Rng::seed_from_u64(rounds as u64), 0);
    for seed in seeds.iter().cycle().take(rounds) {
        let input = mutated(seed, &mut random);
        let outcome = catch_unwind(|| parse(&input));
        accepted += usize::from(outcome.unwrap_or_else(|_| panic!("on {}", input.escape_ascii())));
    }
    assert!((1..rounds).contains(&accepted));
}

fn fuzz_all(rounds: usize) {
    let tables: Vec<_> = (0..200).map(|seed| Dialect::new(seed).table().0).collect();
    fuzz(rounds, &tables, |bytes| Table::parse(bytes, "s").is_ok());

    let mut grids: Vec<_> = (0..40)
        .map(|seed| Dialect::new(seed).grid(seed % 2 == 0).0)
        .collect();
    let files = ["grids", "ragged", "stack", "refused"]
        .into_iter()
        .flat_map(written);
    grids.extend(files.map(|path| std::fs::read(path).unwrap()));
    fuzz(rounds, &grids, |bytes| {
        matrix(bytes).is_ok() | Grid::parse(bytes, "grid", None).is_ok()
    });

    let answers = ["ragged", "stack"].into_iter().flat_map(written);
    let answers: Vec<_> = answers.map(|path| std::fs::read(path).unwrap()).collect();
    fuzz(rounds / 10, &answers, |bytes| {
        static QUESTION: LazyLock<Question> = LazyLock::new(|| {
            Question::new(
                "levels = 1\nenergies = [1.5, 1.8]".parse().unwrap(),
                Quantity::S,
            )
            .unwrap()
        });
        QUESTION.check(Answer::from_bytes("s", bytes)).is_ok()
    });

    fuzz(rounds, &[TOML.into(), JSON.into()], |bytes| {
        let read = String::from_utf8_lossy(bytes).parse::<Problem>();
        read.is_ok_and(|problem| {
            match problem.to_string().parse::<Problem>() {
                Ok(again) => assert_eq!(again, problem),
                // Written out, `1e-19999` or a long range of energies may pass a limit.
                Err(error) => assert!(error.to_string().contains("limit"), "{error}"),
            }
            true
        })
    });

    fuzz(rounds, &FORMULAS.map(Vec::from), |bytes| {
        let (text, support) = (String::from_utf8_lossy(bytes), || [0.into(), 1.into()]);
        _ = Source::formula(support(), None, &text).and_then(|source| source.at(0.3, -0.7));
        FormulaTerm::new(support(), &text).is_ok()
    });
}

#[test]
fn no_mutation_makes_a_parser_panic() {
    fuzz_all(500);
}

#[test]
#[ignore = "a minute"]
fn no_mutation_of_many_makes_a_parser_panic() {
    fuzz_all(20_000);
}
