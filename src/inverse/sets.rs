//! The paper's sets of observed entries.

use std::fmt;
use std::str::FromStr;

use crate::error::quoted;
use crate::waveguide::Spectrum;
use crate::{Error, Mode, Result};

/// The paper's sets of observed entries (m, p), with n and q the levels of m and p.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ObservationSet {
    /// Every entry that is given, evanescent ones included.
    #[default]
    All,
    /// M⁰: both modes are open. The other sets are parts of this one.
    Open,
    /// M^A: n = 0 or q = 0.
    Edge,
    /// M^B: n = q.
    SameLevel,
    /// M^T: m = p.
    Transmission,
    /// M^R: n = q, in opposite directions.
    Reflection,
}

impl ObservationSet {
    pub(super) fn holds(self, spectrum: &Spectrum, m: Mode, p: Mode) -> bool {
        let open = spectrum.is_open(m.level.max(p.level));
        match self {
            Self::All => true,
            Self::Open => open,
            Self::Edge => open && m.level.min(p.level) == 0,
            Self::SameLevel => open && m.level == p.level,
            Self::Transmission => open && m == p,
            Self::Reflection => open && m.level == p.level && m != p,
        }
    }
}

/// `all`, `M0`, `MA`, `MB`, `MT` or `MR`.
impl fmt::Display for ObservationSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::All => "all",
            Self::Open => "M0",
            Self::Edge => "MA",
            Self::SameLevel => "MB",
            Self::Transmission => "MT",
            Self::Reflection => "MR",
        })
    }
}

/// As printed, in either case; `A`, `M^A` and `transmission` are understood too.
impl FromStr for ObservationSet {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = text.trim().to_lowercase();
        match name.trim_start_matches(['m', '^', '_', '-']) {
            "all" => Ok(Self::All),
            "0" | "⁰" | "open" => Ok(Self::Open),
            "a" => Ok(Self::Edge),
            "b" => Ok(Self::SameLevel),
            "t" | "transmission" => Ok(Self::Transmission),
            "r" | "reflection" => Ok(Self::Reflection),
            _ => Err(Error::input(format!(
                "unknown observation set {}; choose all, M0, MA, MB, MT or MR",
                quoted(text)
            ))),
        }
    }
}
