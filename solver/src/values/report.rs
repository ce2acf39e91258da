//! From the solver's numbers to the decimals that users get.

use std::f64::consts::LOG10_2;

use crate::number::{Bounded, Complex, Size, Widest};
use crate::{ComplexDecimal, ComplexEstimate, Decimal, Estimate, HarmonicMode, Radiation, Sides};

/// Digits shown beyond the error.
const GUARD_DIGITS: f64 = 3.0;
/// The estimate of a mode's round-off is its typical size. This makes it a bound, which the
/// test `trial_of_listed_numbers` checks.
const MODE_MARGIN: f64 = 6.0;

impl Decimal {
    pub(crate) fn to_widest(&self) -> Widest {
        Widest::from_decimal(&self.0)
    }
}

/// With the digits that so many bits hold.
pub(crate) fn decimal(value: Widest, bits: u32) -> Decimal {
    Decimal(value.to_decimal((f64::from(bits) * LOG10_2) as u32 + 1))
}

/// With no digit that the error could change by more than one. It is zero if none is left.
pub(crate) fn right_digits(number: Bounded<Widest>) -> Decimal {
    let digits = (number.error * 2.0 / Size::of(number.value)).digits();
    if digits >= 1.0 {
        Decimal(number.value.to_decimal(digits as u32))
    } else {
        Decimal::default()
    }
}

/// The error of a mode that is listed with `bits`, from the estimate of its round-off.
pub(crate) fn mode_error(round_off: Size, largest: Widest, bits: u32) -> Decimal {
    error_bar(round_off * MODE_MARGIN + Size::of(largest) * Size(3.0 - f64::from(bits)))
}

pub(crate) fn complex_decimal(value: Complex<Widest>, bits: u32) -> ComplexDecimal {
    ComplexDecimal {
        re: decimal(value.re, bits),
        im: decimal(value.im, bits),
    }
}

pub(crate) fn sides(value: Sides<Widest>, bits: u32) -> Sides<Decimal> {
    Sides {
        inner: decimal(value.inner, bits),
        outer: decimal(value.outer, bits),
    }
}

/// The margin covers rounding the value, and the error itself to two digits.
pub(crate) fn error_bar(error: Size) -> Decimal {
    Decimal((error * 1.07).to_widest().to_decimal(2))
}

pub(crate) fn estimate(result: Bounded<Widest>) -> Estimate {
    let digits = ((result.error / Size::of(result.value)).digits() + GUARD_DIGITS + 1.0)
        .clamp(GUARD_DIGITS, 600.0);
    Estimate {
        value: Decimal(result.value.to_decimal((digits as u32).max(1))),
        error: error_bar(result.error),
    }
}

pub(crate) fn complex_estimate(result: Bounded<Complex<Widest>>) -> ComplexEstimate {
    let [re, im] = [result.value.re, result.value.im].map(|value| {
        estimate(Bounded {
            value,
            error: result.error,
        })
    });
    ComplexEstimate {
        value: ComplexDecimal {
            re: re.value,
            im: im.value,
        },
        error: re.error,
    }
}

/// The amplitudes of one mode at infinity and at the horizon, and its fluxes there.
pub(crate) struct Waves {
    pub amplitudes: [Field; 2],
    pub fluxes: [Bounded<Widest>; 2],
    pub eigenvalue: Bounded<Widest>,
}

/// A complex number of one (l, m)-mode.
#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub value: Complex<Widest>,
    /// The round-off in either part.
    pub noise: Size,
}

/// `fields` are psi_0 and the Hertz potential, each inner and then outer.
pub(crate) fn harmonic_mode(
    l: u32,
    m: u32,
    fields: [Field; 4],
    waves: Option<Waves>,
    bits: u32,
) -> HarmonicMode {
    let value = |field: Field| complex_decimal(field.value, bits);
    let error = |field: Field| mode_error(field.noise, field.value.size(), bits);
    let values = |first: usize| Sides {
        inner: value(fields[first]),
        outer: value(fields[first + 1]),
    };
    let errors = |first: usize| Sides {
        inner: error(fields[first]),
        outer: error(fields[first + 1]),
    };
    let radiation = waves.map(
        |Waves {
             amplitudes,
             fluxes,
             eigenvalue,
         }| Radiation {
            eigenvalue: estimate(eigenvalue),
            values: Vec::new(),
            amplitude_infinity: value(amplitudes[0]),
            amplitude_horizon: value(amplitudes[1]),
            flux_infinity: decimal(fluxes[0].value, bits),
            flux_horizon: decimal(fluxes[1].value, bits),
            amplitude_infinity_error: error(amplitudes[0]),
            amplitude_horizon_error: error(amplitudes[1]),
            flux_infinity_error: mode_error(fluxes[0].error, fluxes[0].value, bits),
            flux_horizon_error: mode_error(fluxes[1].error, fluxes[1].value, bits),
        },
    );
    HarmonicMode {
        l,
        m: m as i32,
        psi0: values(0),
        hertz: values(2),
        psi0_error: errors(0),
        hertz_error: errors(2),
        radiation,
    }
}
