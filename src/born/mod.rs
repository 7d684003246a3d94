//! The linearised theory: the explicit way back from Born data to the potential.
//!
//! Write V = Σ vₖ,ᵢ(x) φ̃ₖ(y) σᵢ, with φ̃ₖ the scaled Hermite functions, and v̂(ξ) = ∫ v e^{−iξx} dx.
//! To first order, entry (m, p) of S − I sees V only through the v̂ₖ,ᵢ(ξₘ − ξₚ). A [`Survey`] lists
//! the entries that determine them at chosen frequencies, and turns such [`Data`] into a
//! [`Reconstruction`].
//!
//! ```
//! use edgewave::born::{Component, Data, Scheme, Survey};
//! use edgewave::{Model, Problem, Quantity, Solver};
//!
//! let bar: Problem = "
//!     energies = [1]
//!     term = [{ support = [-0.5, 0.5], x.legendre = [1], y.scaled_hermite = 2 }]"
//!     .parse()?;
//! let survey = Survey::new(Scheme::scalar(Model::Dirac, 2)?, &[3.into()])?;
//! let born = Solver::new().solve(&survey.problem(&bar)?, Quantity::Born)?;
//! let found = survey.reconstruct(&Data::of(born.matrices())?)?;
//!
//! let transform = &found.transforms()[2];
//! assert_eq!((transform.component(), transform.order()), (Component::Scalar, 2));
//! assert!((transform.value() - 1.5_f64.sin() / 1.5).norm() < 1e-14);
//!
//! let fitted = found.fit(["-0.5".parse()?, "0.5".parse()?], 0)?;
//! assert!((fitted.problem().terms()[2].legendre()[0].to_f64() - 1.0).abs() < 1e-14);
//! assert!(found.warnings().is_empty() && fitted.warnings().is_empty());
//! # Ok::<(), edgewave::Error>(())
//! ```
//!
//! With the oracle, the same round trip is a proof:
//!
//! ```
//! # #[cfg(feature = "oracle")] {
//! # use edgewave::born::{Data, Scheme, Survey};
//! # use edgewave::{Model, Oracle, Problem, Quantity};
//! # let bar: Problem = "energies = [1]
//! #     term = [{ support = [-0.5, 0.5], x.legendre = [1], y.scaled_hermite = 2 }]".parse()?;
//! let survey = Survey::new(Scheme::scalar(Model::Dirac, 2)?, &[3.into()])?.with_digits(20)?;
//! let born = Oracle::new(22)?.solve(&survey.problem(&bar)?, Quantity::Born)?;
//! let found = survey.reconstruct(&Data::of_proven(born.matrices())?)?;
//!
//! let [re, _, radius] = found.transforms()[2].enclosure().unwrap();
//! assert_eq!(re.to_string(), "0.66499665773603628729");
//! assert!(radius.to_f64() <= 1e-20 && found.conditions().is_empty());
//! # }
//! # Ok::<(), edgewave::Error>(())
//! ```

// One frequency. Each pair of levels has an energy at which it samples ξ, a plan lists the samples
// that make the system triangular in the Hermite tensor, and the weights solve that system.
mod arithmetic;
#[cfg(feature = "oracle")]
mod intervals;
mod plan;
mod recovery;
mod sampling;
mod tensor;
mod weights;

// Several frequencies, and data as they come.
mod appraisal;
mod extent;
mod fit;
mod measurements;
mod observed;
mod reconstruction;
mod survey;

pub use extent::Extent;
pub use observed::Data;
pub use plan::{Component, Scheme};
pub use reconstruction::{Potential, Reconstruction, Transform};
pub use survey::Survey;

pub(crate) use arithmetic::Double;
pub(crate) use fit::Polynomials;
#[cfg(feature = "oracle")]
pub(crate) use intervals::Intervals;
pub(crate) use plan::{Plan, Unknown};
#[cfg(feature = "oracle")]
pub(crate) use recovery::Rectangle;
pub(crate) use sampling::{Sample, Sign};
pub(crate) use tensor::overlap;
