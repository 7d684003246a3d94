//! criterion benchmarks of the kernels, both solvers and the gradient, on one thread.
//!
//! Where a benchmark has a throughput, an "element" is one real floating-point operation in a matrix
//! product, so that it can be read beside faer's `gemm` in the same run.

#![allow(missing_docs, reason = "criterion's macros make undocumented items")]

use std::time::Duration;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use edgewave::{Method, Observations, Problem, Quantity, Solver, kernels};
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};

fn example(name: &str) -> Problem {
    Problem::load(format!("examples/problems/{name}.toml")).unwrap()
}

fn gemm(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("gemm");
    for size in [160, 320, 1024] {
        let factor = Mat::from_fn(size, size, |i, j| 1.0 / (1 + i + j) as f64);
        let mut product = factor.clone();
        group.throughput(Throughput::Elements(2 * size.pow(3) as u64));
        group.bench_function(size.to_string(), |bencher| {
            bencher.iter(|| {
                matmul(
                    &mut product,
                    Accum::Replace,
                    &factor,
                    &factor,
                    1.0,
                    Par::Seq,
                )
            });
        });
    }
}

fn inner_loops(criterion: &mut Criterion) {
    for (problem, levels) in [("paper", 15), ("wide", 160), ("long", 20), ("long", 160)] {
        let mut group = criterion.benchmark_group(format!("kernel/{problem}/{levels}"));
        kernels::for_each(&example(problem), levels, |name, kernel| {
            if let operations @ 1.. = kernels::count_operations(kernel) {
                group.throughput(Throughput::Elements(operations));
            }
            group.bench_function(name, |bencher| bencher.iter(kernel));
        })
        .unwrap();
    }
}

fn double_precision(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("f64");
    for name in ["paper", "wide", "long", "sweep"] {
        let problem = example(name);
        let solve = || Solver::new().solve(&problem, Quantity::S).unwrap();
        group.throughput(Throughput::Elements(kernels::count_operations(|| {
            drop(solve())
        })));
        group.bench_function(name, |bencher| bencher.iter(solve));
    }
    group.finish();
    let (dense, problem) = (Solver::new().with_method(Method::Dense), example("precise"));
    criterion.bench_function("dense/precise", |bencher| {
        bencher.iter(|| dense.solve(&problem, Quantity::S).unwrap());
    });
}

/// The gradient over every entry of S, beside one forward solve of the same problem.
fn gradient(criterion: &mut Criterion) {
    for name in ["paper", "wide", "long", "sweep"] {
        let (solver, problem) = (Solver::new(), example(name));
        let solve = |problem| solver.solve(problem, Quantity::S).unwrap();
        let free = problem.with_terms(Vec::new()).unwrap();
        let observed = Observations::of(solve(&free).matrices()).unwrap();
        let mut group = criterion.benchmark_group(format!("gradient/{name}"));
        group.bench_function("solve", |bencher| bencher.iter(|| solve(&problem)));
        group.bench_function("adjoint", |bencher| {
            bencher.iter(|| solver.gradient(&problem, &observed).unwrap());
        });
    }
}

fn oracle(criterion: &mut Criterion) {
    let problem = example("precise");
    for digits in [16, 30, 100] {
        let oracle = edgewave::Oracle::new(digits).unwrap();
        criterion.bench_function(&format!("oracle/precise/{digits}"), |bencher| {
            bencher.iter(|| oracle.solve(&problem, Quantity::S).unwrap());
        });
    }
}

fn one_thread() -> Criterion {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1);
    pool.use_current_thread().build_global().unwrap();
    Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(2))
}

criterion_group! {
    name = benches;
    config = one_thread();
    targets = gemm, inner_loops, double_precision, gradient, oracle
}
criterion_main!(benches);
