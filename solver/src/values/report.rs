//! From the solver's numbers to the decimals that users get.

use std::f64::consts::LOG10_2;

use crate::margins;
use crate::number::{Bounded, Complex, Size, Widest};
use crate::{ComplexDecimal, ComplexEstimate, Decimal, Estimate, HarmonicMode, Radiation, Sides};

/// Digits shown beyond the error.
const GUARD_DIGITS: f64 = 3.0;

impl Decimal {
    pub(crate) fn to_widest(&self) -> Widest {
        Widest::from_decimal(&self.0)
    }
}

impl Estimate {
    /// From a finite double and its error, with a few digits past that. For the program.
    #[doc(hidden)]
    pub fn from_f64(value: f64, error: f64) -> Self {
        estimate(
            Bounded {
                value,
                error: Size::of(error),
            }
            .to_widest(),
        )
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
    error_bar(
        round_off * margins::LISTED_MODE
            + Size::of(largest) * Size(margins::LISTED_BITS - f64::from(bits)),
    )
}

pub(crate) fn complex_decimal(value: Complex<Widest>, bits: u32) -> ComplexDecimal {
    ComplexDecimal {
        re: decimal(value.re, bits),
        im: decimal(value.im, bits),
    }
}

pub(crate) fn sides(value: Sides<Widest>, bits: u32) -> Sides<Decimal> {
    Sides::of([value.inner, value.outer], |limit| decimal(limit, bits))
}

pub(crate) fn error_bar(error: Size) -> Decimal {
    Decimal((error * margins::ROUNDING).to_widest().to_decimal(2))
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
    let error = result.error;
    let Complex { re, im } = result.value.map(|value| estimate(Bounded { value, error }));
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
    pub amplitudes: [ModeValue; 2],
    pub fluxes: [Bounded<Widest>; 2],
    pub eigenvalue: Bounded<Widest>,
}

/// A complex number of one (l, m)-mode.
#[derive(Clone, Copy)]
pub(crate) struct ModeValue {
    pub value: Complex<Widest>,
    /// The round-off in either part.
    pub noise: Size,
}

/// `fields` are psi_0 and the Hertz potential, each inner and then outer.
pub(crate) fn harmonic_mode(
    l: u32,
    m: u32,
    fields: [[ModeValue; 2]; 2],
    waves: Option<Waves>,
    bits: u32,
) -> HarmonicMode {
    let value = |field: ModeValue| complex_decimal(field.value, bits);
    let error = |field: ModeValue| mode_error(field.noise, field.value.size(), bits);
    let flux_error = |flux: Bounded<Widest>| mode_error(flux.error, flux.value, bits);
    let [psi0, hertz] = fields;
    let radiation = waves.map(|waves| Radiation {
        eigenvalue: estimate(waves.eigenvalue),
        values: Vec::new(),
        amplitude_infinity: value(waves.amplitudes[0]),
        amplitude_horizon: value(waves.amplitudes[1]),
        flux_infinity: decimal(waves.fluxes[0].value, bits),
        flux_horizon: decimal(waves.fluxes[1].value, bits),
        amplitude_infinity_error: error(waves.amplitudes[0]),
        amplitude_horizon_error: error(waves.amplitudes[1]),
        flux_infinity_error: flux_error(waves.fluxes[0]),
        flux_horizon_error: flux_error(waves.fluxes[1]),
    });
    HarmonicMode {
        l,
        m: m as i32,
        psi0: Sides::of(psi0, value),
        hertz: Sides::of(hertz, value),
        psi0_error: Sides::of(psi0, error),
        hertz_error: Sides::of(hertz, error),
        radiation,
    }
}
