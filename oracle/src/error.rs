//! Why the oracle gives no answer.

/// A refusal or a failure. The oracle never returns a digit that it has not proven.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input breaks a rule, which the text states.
    #[error("{0}")]
    Invalid(String),
    /// The estimated work or memory is past the limit, so nothing was computed.
    #[error("{0}")]
    TooLarge(String),
    /// A formula term is not of a kind whose digits can be proven.
    #[error("formula term {}: {cause}", index + 1)]
    #[non_exhaustive]
    Formula {
        /// Its place among the formula terms, from 0.
        index: usize,
        /// What stands in the way, and where.
        cause: String,
    },
    /// The TR matrix was asked for exactly at a threshold.
    #[error("the energy is the threshold of level {level}, where the TR matrix does not exist")]
    NoTrAtThreshold {
        /// The level n with E² = 2n.
        level: usize,
    },
    /// The potential couples a level at its threshold, and the matching to the leads is singular.
    #[error(
        "the energy is the threshold of level {level}, and {bits} bits cannot tell the matching to \
         the leads from a singular one; move the energy off the threshold, by as little as you like"
    )]
    SingularAtThreshold {
        /// The level n with E² = 2n.
        level: usize,
        /// The last working precision.
        bits: u32,
    },
    /// The distance to the physical problem cannot be bounded, or not by as little as was asked. The
    /// text gives the cause, and what can be proven.
    #[error("{0}")]
    NoTruncationBound(String),
    /// The enclosures are still too wide, and a higher precision is past the limits.
    #[error(
        "the digits are not proven at a working precision of {bits} bits, and a higher one would \
         pass the limits on work and memory; ask for fewer digits or levels"
    )]
    PrecisionLimit {
        /// The last working precision.
        bits: u32,
    },
    /// The digits could not be proven at the highest working precision.
    #[error(
        "the digits are not proven at a working precision of {bits} bits: the energy is probably \
         at, or extremely near, a bound state of the guide"
    )]
    Unproven {
        /// The last working precision.
        bits: u32,
    },
}
