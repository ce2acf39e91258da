//! How the error bar of a sum over l is put together, on every kind of orbit:
//!
//! ```text
//! error = margin × (tail + noise) + bounds
//! ```
//!
//! - `tail` is the estimate for the degrees beyond `lmax`, from `power_series` or `geometric`.
//! - `noise` is the typical round-off of a circular orbit's degrees.
//! - `bounds` adds up what needs no further margin: a bound orbit's
//!   [error budgets](crate::modes::bound), and the errors of closed forms.
//!
//! The error is raised where the degrees are too few to be asymptotic. All factors are in [`margins`].

use selfforce_expressions::Observable;

use super::regularization::{BareSum, Regularization};
use crate::modes::Series;
use crate::number::{Bounded, Size, Widest};
use crate::{Error, TailFit, margins};

pub(crate) struct Total {
    pub observable: &'static Observable,
    pub result: Bounded<Widest>,
    /// The degrees' own errors, before a fit amplifies them. No choice of `lmax` gets below this.
    pub within_degrees: Size,
    /// The size of the terms that were summed.
    pub scale: Size,
    pub fit: Option<TailFit>,
}

/// Sums the series of one orbit.
#[derive(Clone, Copy)]
pub(crate) struct Summation {
    /// The orbit's [`beaming_degree`](crate::modes::Depth::beaming_degree).
    pub beaming_degree: f64,
    /// Every series must reach this degree, however short the sum.
    pub least_lmax: u32,
    pub lmin: Option<u32>,
    /// Whether a fit that contradicts the observable's declaration is an error.
    pub checks: bool,
    /// Whether the remainder of a flux may be added to it.
    pub extrapolates: bool,
    /// Whether to list the fitted parameters.
    pub detailed: bool,
}

impl Summation {
    /// The regularized sum up to `lmax`, with its error bar.
    pub fn total(&self, series: &Series, lmax: u32) -> Result<Total, Error> {
        let long = lmax.max(self.least_lmax);
        let may_contradict =
            self.checks && f64::from(long) > margins::CONTRADICTION_BEAMINGS * self.beaming_degree;
        let mut sum = self.bare(series, long, may_contradict)?;
        let mut error = self.error_bar(series, &sum, long);
        if lmax < long {
            // So few degrees say nothing about their own error, which comes from the longer sum.
            let short = self.bare(series, lmax, false)?;
            error = error + Size::of(short.value - sum.value);
            (sum.value, sum.fit) = (short.value, short.fit);
        }
        Ok(Total {
            observable: series.observable,
            result: Bounded {
                value: sum.value,
                error,
            },
            within_degrees: sum.noise + sum.bounds,
            scale: sum.scale.max(series.least_scale),
            fit: sum.fit,
        })
    }

    /// The regularized sum alone.
    pub fn value(&self, series: &Series, lmax: u32) -> Result<Widest, Error> {
        Ok(self.bare(series, lmax, false)?.value)
    }

    fn bare(&self, series: &Series, lmax: u32, may_contradict: bool) -> Result<BareSum, Error> {
        series.number.run(Regularization {
            series,
            lmax,
            lmin: self.lmin,
            may_contradict,
            extrapolates: self.extrapolates,
            detailed: self.detailed,
        })
    }

    fn error_bar(&self, series: &Series, sum: &BareSum, lmax: u32) -> Size {
        let margin = match series.envelope {
            Some(_) => 1.0,
            None if series.is_fitted() => {
                margins::FIT + self.beaming_degree.min(margins::MOST_BEAMING)
            }
            None => margins::EXPONENTIAL,
        };
        let error =
            (sum.tail + sum.noise) * margin + sum.bounds + series.completion.background.error;
        let progress = f64::from(lmax) / (margins::ASYMPTOTIC_BEAMINGS * self.beaming_degree);
        let unseen = || {
            seen(series, sum, lmax)
                * (margins::UNSEEN
                    * (margins::UNSEEN_PEAK / progress)
                        .max(1.0)
                        .powi(margins::UNSEEN_POWER))
        };
        if !error.is_finite() {
            // The terms have not begun to fall, so no digit is claimed.
            unseen() * f64::from(lmax)
        } else if progress < 1.0 && series.envelope.is_none() {
            error.max(unseen() * margins::UNSEEN.powf(-progress))
        } else {
            error
        }
    }
}

/// The size of all that was summed. It is zero for a closed form, which no later degree can change.
fn seen(series: &Series, sum: &BareSum, lmax: u32) -> Size {
    let sizes = series.up_to(lmax).iter().map(|term| {
        Size::of(term.value.inner).max(Size::of(term.value.outer)) + term.noise + term.error_bound
    });
    let sizes: Size = sizes.chain(series.envelope.iter().flatten().copied()).sum();
    if sizes == Size::ZERO {
        sizes
    } else {
        sizes + sum.scale + Size::of(sum.value)
    }
}
