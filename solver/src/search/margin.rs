//! From a sum's own estimate of its error to the error bar.
//!
//! Every number here enters results. With `SAFETY` in `sum::power_series`, they are the least
//! round ones with which the error-bar trial passes. To repeat it:
//! `cargo test --release --test physics -- --ignored --nocapture error_bars`.

use super::{Effort, Series};
use crate::Error;
use crate::angular::LOWEST_DEGREE;
use crate::number::Size;
use crate::sum::{CONTRADICTION_DIGITS, Regularization, Total};

/// The fewest degrees from which an error can be estimated.
pub(crate) const LEAST_LMAX: u32 = 12;
/// Multiplies the error of a sum whose modes fall exponentially.
const EXPONENTIAL_MARGIN: f64 = 1.5;
/// Multiplies the error of a fit.
const FIT_MARGIN: f64 = 2.0;
/// Near the light ring, successive orders of a fit agree better than they are accurate. This over
/// the decay is added to its margin, up to a limit.
const LIGHT_RING_MARGIN: f64 = 0.8;
const MOST_LIGHT_RING_MARGIN: f64 = 30.0;
/// Until the radiation has fallen by this many digits, the modes are not asymptotic, and a fit can
/// settle on a wrong value.
const ASYMPTOTIC_DIGITS: f64 = 2.0;
/// The terms still to come may then be this many times those seen, and grow as this power of the
/// degrees that the radiation takes to fall.
const UNSEEN_MARGIN: f64 = 100.0;
const UNSEEN_POWER: i32 = 3;

/// Sums the series of one orbit.
#[derive(Clone, Copy)]
pub(crate) struct Summation {
    /// The rate at which the radiation falls with l, in digits per degree. It is the one forecast
    /// that margins rest on, and they need it only to within a factor of two.
    pub decay: f64,
    pub lmin: Option<u32>,
    /// Whether to list the fitted parameters.
    pub detailed: bool,
}

impl Summation {
    /// The sum up to the effort's `lmax`, with its error bar. The series must reach [`LEAST_LMAX`] too.
    pub fn total(&self, series: &Series<'_>, effort: Effort) -> Result<Total, Error> {
        let lmax = effort.lmax.max(LEAST_LMAX);
        let checks = self.fallen(lmax) > CONTRADICTION_DIGITS;
        let mut total = self.bare(series, Effort { lmax, ..effort }, checks)?;
        total.result.error = self.error_bar(&total, series.observable.growth.is_some(), lmax);
        if effort.lmax < lmax {
            // So few degrees say nothing about their own error, which comes from a longer sum.
            let short = self.bare(series, effort, false)?;
            total.result.error =
                total.result.error + Size::of(short.result.value - total.result.value);
            (total.result.value, total.fit) = (short.result.value, short.fit);
        }
        Ok(total)
    }

    /// The sum with no margin. `checks` says whether it may contradict the observable's declaration.
    pub fn bare(&self, series: &Series<'_>, effort: Effort, checks: bool) -> Result<Total, Error> {
        effort.number.run(Regularization {
            observable: series.observable,
            modes: &series.modes[..(effort.lmax + 1 - LOWEST_DEGREE) as usize],
            completion: series.completion,
            lmin: self.lmin,
            asymptotic: checks,
            detailed: self.detailed,
        })
    }

    /// The digits by which the radiation has fallen at `lmax`.
    fn fallen(&self, lmax: u32) -> f64 {
        self.decay * f64::from(lmax)
    }

    fn error_bar(&self, total: &Total, is_fitted: bool, lmax: u32) -> Size {
        if total.scale == Size::ZERO {
            // A closed form has no modes, and its error is a bound already.
            return total.result.error;
        }
        let margin = if is_fitted {
            FIT_MARGIN + (LIGHT_RING_MARGIN / self.decay).min(MOST_LIGHT_RING_MARGIN)
        } else {
            EXPONENTIAL_MARGIN
        };
        let (error, fallen) = (total.result.error * margin, self.fallen(lmax));
        let unseen = (Size::of(total.result.value) + total.scale)
            * (1.0 / fallen).max(1.0).powi(UNSEEN_POWER)
            * UNSEEN_MARGIN;
        if !error.is_finite() {
            unseen * f64::from(lmax)
        } else if fallen < ASYMPTOTIC_DIGITS {
            error.max(unseen * Size::from_digits(fallen))
        } else {
            error
        }
    }
}
