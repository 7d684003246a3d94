//! What a case's values stand for.

use std::fmt;
use std::str::FromStr;

use crate::error::quoted;
use crate::{Error, Result};

/// What a case's values stand for. They are always those of the level-N problem.
///
/// ```
/// use edgewave::conformance::{Kind, Suite};
///
/// assert_eq!(Suite::builtin()?.case("mixed")?.kind(), Kind::LevelN);
/// assert_eq!("physical".parse::<Kind>()?, Kind::Physical);
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// The level-N problem only: for codes that use the same Hermite truncation.
    LevelN,
    /// The PDE too, to an estimated 1e-12 or better: for codes that discretise y in any way.
    Converged,
    /// Converged, with a proven bound on the distance to the PDE.
    Physical,
}

impl Kind {
    /// Whether a case of the kind `other` is of this kind too.
    pub(super) fn includes(self, other: Self) -> bool {
        self == other || (self, other) == (Self::Converged, Self::Physical)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::LevelN => "level-n",
            Self::Converged => "converged",
            Self::Physical => "physical",
        })
    }
}

impl FromStr for Kind {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut kinds = [Self::LevelN, Self::Converged, Self::Physical].into_iter();
        let named = kinds.find(|kind| kind.to_string().eq_ignore_ascii_case(text.trim()));
        named.ok_or_else(|| {
            Error::input(format!(
                "unknown kind {}; choose level-n, converged or physical",
                quoted(text)
            ))
        })
    }
}
