//! Mode-sum regularization: from an observable's l-modes to its value and error.
//!
//! The mean of the two sides is a series in even powers of L = l + 1/2, and half their difference
//! a series in odd powers. Each is fitted by itself, and the fit is summed beyond `lmax`.

mod declaration;
mod geometric;
mod least_squares;
mod mean;
mod power_series;
mod zeta;

use selfforce_expressions::{Limit, Observable};

use crate::modes::completion::Completion;
use crate::modes::{Share, is_radiative};
pub(crate) use crate::number::Bounded;
use crate::number::{Arithmetic, Job, Lanes, Real, Size, Wide, Widest};
use crate::values::report::{decimal, estimate, right_digits};
use crate::{Error, Parameter, TailFit};
pub(crate) use declaration::CONTRADICTION_DIGITS;
use declaration::Declaration;
pub(crate) use mean::{MeanCheck, MeanSums, exponential_remainder};
use power_series::PowerSeries;

pub(crate) struct Total {
    pub result: Bounded<Widest>,
    /// The round-off before the fit amplifies it. No choice of `lmax` gets below this.
    pub noise: Size,
    /// The size of the terms that were summed.
    pub scale: Size,
    pub fit: Option<TailFit>,
}

/// Sums one observable.
pub(crate) struct Regularization<'a> {
    pub observable: &'a Observable,
    /// From the lowest degree up.
    pub modes: &'a [&'a Share],
    pub completion: &'a Completion,
    pub lmin: Option<u32>,
    /// Whether `lmax` is far enough into the asymptotic range for a fit to contradict a declaration.
    pub asymptotic: bool,
    pub detailed: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Parity {
    Even,
    Odd,
}

impl Parity {
    fn part<W: Real>(self, share: &Share) -> Bounded<W> {
        let (inner, outer) = (
            W::from_widest(share.value.inner),
            W::from_widest(share.value.outer),
        );
        Bounded {
            value: (if self == Self::Even {
                outer + inner
            } else {
                outer - inner
            }) * W::constant(0.5),
            error: share.noise,
        }
    }

    /// The highest power of this parity that is at most `power`.
    fn floor(self, power: i32) -> i32 {
        power - (power - self as i32).rem_euclid(2)
    }
}

impl Job for Regularization<'_> {
    type Output = Result<Total, Error>;

    fn run<V: Lanes>(self) -> Self::Output {
        let mut total = Bounded {
            value: Wide::<V>::integer(0),
            error: Size::ZERO,
        };
        let (mut noise, mut scale, mut fit) = (Size::ZERO, Size::ZERO, None);
        let odd_sign = match self.observable.sides {
            Limit::Inner => -1,
            Limit::Outer => 1,
            Limit::Mean => 0,
        };
        for (parity, sign) in [(Parity::Even, 1), (Parity::Odd, odd_sign)] {
            if sign == 0 && !self.detailed {
                continue;
            }
            let modes: Vec<Bounded<Wide<V>>> =
                self.modes.iter().map(|share| parity.part(share)).collect();
            let tail = self.tail::<V>(parity, &modes, sign != 0, &mut fit)?;
            if sign == 0 {
                continue;
            }
            let fitted = self.observable.growth.is_some();
            let modes = if fitted {
                &modes[..]
            } else {
                geometric::useful(&modes)
            };
            let pieces: Vec<Bounded<Wide<V>>> = self
                .completion
                .pieces
                .iter()
                .map(|share| parity.part(share))
                .collect();
            let sum = modes
                .iter()
                .chain(&pieces)
                .fold(tail.value, |sum, term| sum + term.value);
            total = Bounded {
                value: total.value + sum * Wide::<V>::integer(sign),
                error: total.error + tail.error,
            };
            // A fit absorbs the round-off that varies smoothly with l, and the rest adds in quadrature.
            let power = if fitted { 2.0 } else { 1.0 };
            let errors: Size = modes
                .iter()
                .chain(&pieces)
                .map(|term| Size(term.error.0 * power))
                .sum();
            noise = noise + Size(errors.0 / power + 1.0);
            scale = modes
                .iter()
                .take(2)
                .chain(&pieces)
                .fold(scale, |scale, term| scale.max(Size::of(term.value)));
        }
        if is_radiative(self.observable) && scale < noise * 100.0 {
            // The terms are themselves round-off, so it tells the size of what cancelled in them.
            scale = noise / Size::round_off::<V::Scalar>();
        }
        let background = self.completion.background;
        let value = total.value.to_widest() + background.value;
        if !value.is_finite() || !background.error.is_finite() || !noise.is_finite() {
            return Err(Error::Numerical(format!(
                "`{}` is not finite on this orbit",
                self.observable.name
            )));
        }
        Ok(Total {
            result: Bounded {
                value,
                error: total.error + noise + background.error,
            },
            noise,
            scale,
            fit,
        })
    }
}

impl Regularization<'_> {
    /// The regularized sum beyond `lmax`. It also checks the declaration, if the series `counts`
    /// towards the result, and adds the fitted parameters to `report`.
    fn tail<V: Lanes>(
        &self,
        parity: Parity,
        modes: &[Bounded<Wide<V>>],
        counts: bool,
        report: &mut Option<TailFit>,
    ) -> Result<Bounded<Wide<V>>, Error> {
        let growth = self.observable.growth;
        let exponential = || Bounded {
            value: Wide::<V>::integer(0),
            error: geometric::remainder(geometric::useful(modes)),
        };
        if is_radiative(self.observable) && growth.is_none() {
            return Ok(exponential());
        }
        let declaration = Declaration {
            observable: self.observable,
            analytic: &self.completion.analytic,
        };
        // The free fit assumes only what the number of derivatives guarantees.
        let leading = parity.floor(declaration.highest_power());
        let free = PowerSeries::<V>::fit(modes, leading, &[], self.lmin);
        let powers = || declaration::powers(leading);
        let consistent = !counts || declaration.check(&free, leading, self.asymptotic)?;
        if growth.is_none() {
            return Ok(exponential());
        }
        let mut best = free.tail();
        if self.detailed {
            let fit = report.get_or_insert(TailFit {
                lmin: best.lmin,
                kmax: (best.terms as i32 - 1 - leading / 2).max(0) as u32,
                parameters: Vec::new(),
            });
            fit.parameters.extend(
                powers()
                    .filter(|&power| growth >= Some(power))
                    .filter_map(|power| self.parameter(&free, power)),
            );
            fit.parameters.sort_by_key(|parameter| -parameter.power);
        }
        // Known leading terms leave less to fit, and so less round-off to amplify.
        let known: Vec<(i32, Wide<V>)> = powers()
            .map_while(|power| Some((power, declaration.coefficient(power)?)))
            .collect();
        if let Some(&(lowest, _)) = known.last()
            && consistent
            && counts
        {
            let growing: Vec<(i32, Wide<V>)> =
                known.into_iter().filter(|term| term.0 >= 0).collect();
            let informed = PowerSeries::<V>::fit(modes, lowest - 2, &growing, self.lmin).tail();
            if informed.result.error < best.result.error {
                best = informed;
            }
        }
        Ok(best.result)
    }

    fn parameter<V: Lanes>(&self, series: &PowerSeries<V>, power: i32) -> Option<Parameter> {
        let fitted = series
            .coefficient(power)
            .filter(|fitted| fitted.result.error.is_finite())?;
        let shown = |value: Wide<V>| decimal(value.to_widest(), V::Scalar::BITS + 16);
        let analytic = self
            .completion
            .analytic
            .iter()
            .find(|term| term.0 == power)
            .map(|term| {
                right_digits(
                    term.1
                        .at_most_digits(Size::round_off::<V::Scalar>().digits() + 5.0),
                )
            });
        Some(Parameter {
            power,
            fitted: estimate(fitted.result.to_widest()),
            analytic,
            by_order: fitted.by_order.into_iter().map(shown).collect(),
        })
    }
}
