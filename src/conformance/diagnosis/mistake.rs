//! The mistakes that the checker knows.

macro_rules! mistakes {
    ($($name:ident $id:literal $title:literal $advice:literal)*) => {
        /// A mistake that the checker can name. It prints as its [`id`](Self::id).
        ///
        /// ```
        /// use edgewave::conformance::{Mistake, Question, Suite};
        ///
        /// let suite = Suite::builtin()?;
        /// let case = suite.case("mixed")?;
        /// let transposed: Vec<_> = case.matrices()?.iter().map(|s| s.transpose()).collect();
        /// let report = Question::of_case(case)?.check(transposed)?;
        /// assert_eq!(report.outcomes()[0].mistakes(), [Mistake::Transposed]);
        /// assert_eq!(Mistake::Transposed.id(), "transposed");
        /// # Ok::<(), edgewave::Error>(())
        /// ```
        // Where two explain a table equally well, the earlier is named first.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Mistake {
            $(#[doc = concat!("`", $id, "`: ", $title, ".")] $name,)*
        }

        impl Mistake {
            #[cfg(feature = "oracle")]
            pub(crate) const ALL: &[Self] = &[$(Self::$name,)*];

            /// Its name in reports and in the manifest, which never changes.
            pub fn id(self) -> &'static str {
                match self {
                    $(Self::$name => $id,)*
                }
            }

            /// What the table has.
            pub fn title(self) -> &'static str {
                match self {
                    $(Self::$name => $title,)*
                }
            }

            /// How to put it right.
            pub fn advice(self) -> &'static str {
                match self {
                    $(Self::$name => $advice,)*
                }
            }
        }
    };
}

mistakes! {
    Conjugated "conjugated"
        "the values are complex conjugated"
        "Waves are exp(iξx), with D = -i∂. In MATLAB and Julia, A' conjugates."
    Transposed "transposed"
        "the matrix is transposed"
        "Entry (out, in) is the amplitude leaving in `out` for a unit wave arriving in `in`. Look at row- and column-major order."
    MinusIdentity "minus-identity"
        "S - I is given for S: the identity is missing"
        "Add the incident wave to the scattered one."
    PlusIdentity "plus-identity"
        "the identity is added to the first-order term"
        "Born data are the first-order term of S - I, which is zero when V = 0."
    NoFlux "no-flux"
        "the flux normalisation is missing or wrong"
        "Amplitudes of unit-norm modes must be multiplied by √(f_out/f_in), with f = |ξ/E| for Dirac and |ξ| for Klein-Gordon."
    SlabEnds "slab-ends"
        "phases are referred to the slab's ends"
        "They must refer to x = 0: multiply by exp(-iξ_out·x_exit) and exp(iξ_in·x_entry)."
    OtherOrigin "other-origin"
        "phases are referred to the centre or one end of the support"
        "They must refer to x = 0, wherever the support lies."
    PaperLabels "paper-labels"
        "the paper's labels are used at negative energies (E < 0)"
        "A mode is labelled by the way it travels, so an open one has ξ = ε·sign(E)·√(E² - 2n)."
    DirectionsSwapped "directions-swapped"
        "the directions are swapped"
        "+1 moves right and -1 left. Left-movers come first, and the Dirac guide's level 0 moves left."
    LevelsFromOne "levels-from-one"
        "levels are counted from 1"
        "They are counted from 0, as the Hermite functions are. Subtract 1 from both level columns."
    BlocksByLead "blocks-by-lead"
        "blocks are arranged by lead, as in Kwant"
        "Label a mode by the way it moves, so that transmission lies in the diagonal blocks."
    ModeOrder "mode-order"
        "the modes are listed in another order"
        "All left-movers come first, then all right-movers, each by rising level: (0,-1), (1,-1), …, (1,+1), …."
    SignOfV "sign-of-v"
        "the sign of V is reversed"
        "The equation is (H₀ + V - E)ψ = 0."
    PauliFrame "pauli-frame"
        "the Pauli matrices are those of the frame of the paper's eq. 1"
        "Indices refer to H₀ = Dₓσ₃ - D_yσ₂ + yσ₁ (eq. 2). From eq. 1, exchange σ₁ and σ₃, and negate σ₂."
    TransposedV "transposed-v"
        "V is transposed or conjugated, which reverses σ₂"
        "σ₂ = [[0, -i], [i, 0]], with the upper component first. Entry (i, j) of V's matrix has the conjugate on function i."
    LegendreInX "legendre-in-x"
        "the Legendre polynomials are taken at x, not at t"
        "On a support [a, b] they are Pⱼ(t), with t = (2x - a - b)/(b - a)."
    BornPrefactor "born-prefactor"
        "the paper's printed Born prefactor iE/Λ_q is used"
        "The right one is -i|E|/√(Λ_n·Λ_q)."
    BornFactor "born-factor"
        "the Born data are off by a constant factor"
        "The prefactor is -i/√(f_out·f_in), and half of that for Klein-Gordon."
    ScaleOfV "scale-of-v"
        "V is off by a constant factor"
        "Look at the norm of the Hermite functions, φ₀ = π^(-¼)·exp(-y²/2), and at the weights of each quadrature."
    BornForFull "born-for-full"
        "a Born (first-order) result is given for the full one"
        "Solve the full problem, or have the result checked as Born data."
    FullForBorn "full-for-born"
        "the full result is given for the first-order one"
        "Keep the term linear in V, or have the result checked as S."
    TrForS "tr-for-s"
        "TR is given for S"
        "Reduce it to S, or have it checked as TR."
    SForTr "s-for-tr"
        "S is given for TR"
        "TR holds the closed modes too. Give that, or have the result checked as S."
    OpenLevelsOnly "open-levels-only"
        "the closed levels are dropped, so that N depends on the energy"
        "Closed modes carry no flux, but V couples to them. Keep levels 0 to N at every energy, and take the open block last."
    BothAtN "both-at-n"
        "both Dirac components run from φ₀ to φ_N"
        "The upper one ends at φ_{N-1}. Its φ_N has no partner in the lower one, and acts as a right-mover that the guide does not have."
    Truncation "truncation"
        "another truncation N is used"
        "The level-N problem keeps levels 0 to N, both included."
    CoarseQuadrature "coarse-quadrature"
        "the overlaps come from a Gauss-Hermite rule of too few nodes"
        "The level-N problem has exact integrals. φᵢ·φⱼ·f is no polynomial times exp(-y²), so add nodes until nothing changes."
    ModePhases "mode-phases"
        "the values are right up to a phase per mode"
        "A Dirac mode is (√(2n)·φₙ₋₁, (E - ξ)·φₙ) times a positive number, and φₙ has a positive leading coefficient."
    GradientSign "gradient-sign"
        "the sign of the gradient is reversed"
        "Give the derivative, not the direction of descent."
    FactorTwo "factor-two"
        "the gradient is off by a factor of 2"
        "The objective is Σ w·|S - S_observed|², with no ½, so each term gives 2w·Re(conj(residual)·δS)."
    CountedFromOne "counted-from-one"
        "terms or degrees are counted from 1"
        "Both are counted from 0."
    WeightsIgnored "weights-ignored"
        "the weights are ignored"
        "Multiply each squared residual by the data's `weight`."
    SupportLength "support-length"
        "the integral over x lacks the support's half-length"
        "On a support [a, b], dx = (b - a)/2·dt."
    LegendreNorm "legendre-norm"
        "the derivatives are scaled by the norms of the Legendre polynomials"
        "The unknowns are the coefficients of Pⱼ itself, with Pⱼ(1) = 1."
    ConstantFactor "constant-factor"
        "the gradient is off by a constant factor"
        "The objective is a plain sum over the data's rows, not a mean or a root."
    FewDigits "few-digits"
        "the values agree with the reference to too few digits"
        "Print 17 significant digits or more, and refine the solver; or loosen the tolerance. A small bug could hide beneath this error."
}

impl std::fmt::Display for Mistake {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.id())
    }
}

impl serde::Serialize for Mistake {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.id())
    }
}
