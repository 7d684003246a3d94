//! Σ for two neighbouring stretches together: the star product, with an error bound from unitarity.
//!
//! Let F be the amplitudes (u; w) at the interface, for unit amplitudes arriving from outside, and
//! Z = (I; F). The two exact Σ together form one unitary map U, with UZ = (Σ; F). If computed
//! matrices satisfy UZ̃ = (Σ̃; F̃) − Ξ, then Z†Z̃ = (UZ)†UZ̃ says that Σ†Σ̃ − I = (UZ)†Ξ, and so
//! ‖Σ̃ − Σ‖ ≤ ‖Z‖·‖Ξ‖. An error is thus amplified by the intensity at the interface and no more.

use crate::ball::Bound;
use crate::matrix::{Enclosure, Fixed, Singular, solve};

/// Two stretches as one.
pub(crate) struct Merged {
    pub(crate) sigma: Enclosure,
    /// F.
    pub(crate) interface: Enclosure,
}

/// Encloses Σ and F for `left` followed by `right`, each of which holds a unitary matrix whose first
/// `rightward` channels are u.
pub(crate) fn merge(
    left: &Enclosure,
    right: &Enclosure,
    rightward: usize,
    floor: i32,
) -> Result<Merged, Singular> {
    let size = left.mid.rows();
    let (u, w) = (|| 0..rightward, || rightward..size);
    let (first, second) = (|| left.mid.view(), || right.mid.view());

    // With Σ = [[t, r], [ρ, τ]], the interface has (I − r₁ρ₂)u = [t₁, r₁τ₂] and w = ρ₂u + [0, τ₂].
    let echo = first()
        .rows(u())
        .cols(w())
        .to_fixed()
        .times(&second().rows(w()).to_fixed(), floor);
    let cavity = Fixed::identity(rightward).plus(echo.mid.view().cols(u()).negated());
    let source = Fixed::sum(
        rightward,
        size,
        &[
            first().rows(u()).cols(u()),
            echo.mid.view().cols(w()).at(0, rightward),
        ],
    );
    let [cavity, source] = [cavity, source].map(|mid| Enclosure {
        mid,
        radius: echo.radius,
    });
    let inner_u = solve(&cavity, &source, floor)?;

    // Its upper rows leave on the right, and its lower rows are w at the interface.
    let mut onward = second().cols(u()).to_fixed().times(&inner_u.value, floor);
    onward.mid = onward.mid.plus(second().cols(w()).at(0, rightward));
    let inner_w = onward.mid.view().rows(w()).to_fixed();
    let back = first()
        .rows(w())
        .cols(w())
        .to_fixed()
        .times(&inner_w, floor);
    let parts = [
        onward.mid.view().rows(u()),
        back.mid.view().at(rightward, 0),
        first().rows(w()).cols(u()).at(rightward, 0),
    ];
    let mid = Fixed::sum(size, size, &parts);

    let interface = Fixed::sum(
        size,
        size,
        &[inner_u.value.view(), inner_w.view().at(rightward, 0)],
    );
    let inner = interface.sharp_norm();
    let inherited = left.radius.max(right.radius);
    // The error in w enters the equation for u too, through ‖r₁‖ ≤ 1 + inherited.
    let rounding = inner_u.residual + onward.radius * (Bound::count(2) + inherited) + back.radius;
    let defect = inherited * inner.hypot(Bound::ONE) + rounding;

    let cavity_error = left.radius + right.radius + left.radius * right.radius;
    let resonance = inner_u.inverse_norm * (inner_u.inverse_norm * cavity_error).geometric();
    let interface = Enclosure {
        mid: interface,
        radius: (resonance.shifted(1) + Bound::ONE) * defect,
    };
    let radius = (inner + interface.radius).hypot(Bound::ONE) * defect;
    if radius.is_finite() {
        let sigma = Enclosure { mid, radius };
        Ok(Merged { sigma, interface })
    } else {
        Err(Singular)
    }
}
