//! What a study asks for.

use crate::{Error, Result};

const MOST_RESOLUTIONS: usize = 100;

/// The resolutions of a convergence study, and the order that it may demand.
///
/// A study tells a coarse method from a wrong one. It passes if the errors fall towards the
/// reference, however large they still are, and fails if they stall or tend elsewhere. That takes
/// three resolutions to tell well.
///
/// ```
/// use edgewave::conformance::{Question, Study, Suite};
///
/// let suite = Suite::builtin()?;
/// let case = suite.case("barrier")?;
/// // A stand-in for a method of second order.
/// let truth = case.matrices()?;
/// let method = |n: f64| vec![truth[0].map(|z| z * (1.0 + 1.0 / (n * n)))];
///
/// let study = Study::new([10.0, 20.0, 40.0])?.with_order(2.0)?;
/// let report = Question::of_case(case)?.study(&study, [10.0, 20.0, 40.0].map(method))?;
/// assert!(report.passed(), "{report}");
/// assert!((report.outcomes()[0].observed_order().unwrap() - 2.0).abs() < 1e-6);
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Study {
    resolutions: Vec<f64>,
    order: Option<f64>,
}

impl Study {
    /// A resolution is any positive number that grows as the method is refined, such as a count of
    /// steps. Fails unless there are from 2 to 100, all different.
    pub fn new(resolutions: impl IntoIterator<Item = f64>) -> Result<Self> {
        let resolutions: Vec<_> = resolutions.into_iter().take(MOST_RESOLUTIONS + 1).collect();
        let is_repeated = |i: usize| resolutions[..i].contains(&resolutions[i]);
        let fault = if !(2..=MOST_RESOLUTIONS).contains(&resolutions.len()) {
            format!(
                "a study takes from 2 resolutions to the limit of {MOST_RESOLUTIONS}, and 3 or more to find where the tables tend"
            )
        } else if let Some(n) = resolutions.iter().find(|n| !(n.is_normal() && **n > 0.0)) {
            format!("a resolution must be a positive number, not {n}")
        } else if let Some(i) = (0..resolutions.len()).find(|&i| is_repeated(i)) {
            format!("the resolution {} is given twice", resolutions[i])
        } else {
            let order = None;
            return Ok(Self { resolutions, order });
        };
        Err(Error::input(fault).concerning("resolutions"))
    }

    /// Also demands that the errors fall like n^(−order) or faster. The observed order may be short
    /// of it by 15%, and by at most ½.
    pub fn with_order(self, order: f64) -> Result<Self> {
        if !(order.is_finite() && order > 0.0) {
            let cause = format!("an order must be a positive number, not {order}");
            return Err(Error::input(cause).concerning("order"));
        }
        let order = Some(order);
        Ok(Self { order, ..self })
    }

    /// The resolutions, in the order given.
    pub fn resolutions(&self) -> &[f64] {
        &self.resolutions
    }

    /// The order that is demanded, and the least observed order that meets it.
    pub(super) fn demand(&self) -> Option<[f64; 2]> {
        (self.order).map(|order| [order, order - (0.15 * order).min(0.5)])
    }

    /// Sorts an item for each resolution from the coarsest to the finest.
    pub(in crate::conformance) fn rising<T>(&self, items: Vec<T>) -> Vec<T> {
        let mut pairs: Vec<_> = self.resolutions.iter().zip(items).collect();
        pairs.sort_by(|a, b| a.0.total_cmp(b.0));
        pairs.into_iter().map(|(_, item)| item).collect()
    }
}
