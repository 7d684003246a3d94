//! The sizes past which a problem is refused. `docs/limits.md` explains them.

/// The truncation level N.
pub const LEVELS: usize = 2000;
/// The squeezed Hermite functions that an adapted basis is drawn from.
pub const RESERVOIR: usize = 3000;
/// The order k of a Hermite profile.
pub const HERMITE_ORDER: usize = 1000;
/// The Legendre degree of a term.
pub const DEGREE: usize = 200;
/// Terms in a problem.
pub const TERMS: usize = 10_000;
/// Energies in a problem.
pub const ENERGIES: usize = 200_000;
/// Decimals asked of the oracle.
pub const DIGITS: usize = 10_000;
/// Digits typed in one number, and the size of its decimal exponent.
pub const NUMBER_DIGITS: usize = 20_000;
/// Bits in all the numerators and denominators of a problem file together.
pub const TOTAL_BITS: u64 = 1 << 27;
/// |E|.
pub const ENERGY: f64 = 1e6;
/// |x| at the end of a support.
pub const POSITION: f64 = 1e18;
/// The size of a Legendre coefficient.
pub const COEFFICIENT: f64 = 1e18;
/// The L² error of a projection.
pub const PROJECTION_ERROR: f64 = 1e30;
/// Bytes in a problem file.
pub const FILE_BYTES: u64 = 8 << 20;
/// Values in a problem file.
pub const FILE_VALUES: usize = 300_000;
/// Matrix entries in a result, over all energies.
pub const ENTRIES: f64 = 2e8;
/// Pairs of a term and a piece of its support between consecutive ends of supports.
pub const TERM_PIECES: usize = 1_000_000;
/// The same for formula terms, and the intervals that the f64 solver cuts them into.
pub const FORMULA_PIECES: usize = 50_000;
/// Operations in sampling the formulas, after which the f64 solver refines no more: some seconds.
pub const SAMPLING: f64 = 2e9;
/// The f64 solver's operations in cutting terms into pieces and sizing them up: some seconds.
pub const PREPARATION: f64 = 3e10;
/// The f64 solver's estimated floating-point operations: about a day on one core.
pub const OPERATIONS: f64 = 3e15;
/// Bytes that the f64 solver's overlap matrices, or the record of a field, may take.
pub const MEMORY: f64 = 4e9;
