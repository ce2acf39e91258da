//! Sums of l-modes that are already the mean of the two sides, for orbits that have many such series.

use rayon::prelude::*;
use selfforce_expressions::Observable;

use super::declaration::{Declaration, powers};
use super::power_series::PowerSeries;
use super::{Bounded, geometric};
use crate::Error;
use crate::number::{Arithmetic, Job, Lanes, Real, Size, Wide, Widest};

/// A bound on the terms after these, which fall exponentially. It is infinite if they don't.
pub(crate) fn exponential_remainder(modes: &[Bounded<Widest>]) -> Size {
    geometric::remainder(modes)
}

/// The observable's declaration, and the highest even power of L that its modes may hold.
fn declared(observable: &Observable) -> (Declaration<'_>, i32) {
    let declaration = Declaration {
        observable,
        analytic: &[],
    };
    (declaration, declaration.highest_power() / 2 * 2)
}

fn narrowed<W: Real>(modes: &[Bounded<Widest>]) -> Vec<Bounded<W>> {
    let narrow = |mode: &Bounded<Widest>| Bounded {
        value: W::from_widest(mode.value),
        error: mode.error,
    };
    modes.iter().map(narrow).collect()
}

/// Fails if these series, which must be asymptotic, contradict their observable's `growth`.
pub(crate) struct MeanCheck<'a>(pub MeanSums<'a>);

impl Job for MeanCheck<'_> {
    type Output = Result<(), Error>;

    fn run<V: Lanes>(self) -> Self::Output {
        let (Self(sums), (declaration, leading)) = (&self, declared(self.0.observable));
        if powers(leading).all(|power| declaration.coefficient::<Wide<V>>(power).is_none()) {
            return Ok(());
        }
        (0..sums.count).try_for_each(|place| {
            let modes = narrowed(&(sums.modes)(place));
            let free = PowerSeries::<V>::fit(&modes, leading, &[], sums.lmin);
            declaration.check(&free, leading, true).map(drop)
        })
    }
}

/// Regularizes `count` series, each from the lowest degree up.
pub(crate) struct MeanSums<'a> {
    pub count: usize,
    pub modes: &'a (dyn Fn(usize) -> Vec<Bounded<Widest>> + Sync),
    pub observable: &'a Observable,
    pub lmin: Option<u32>,
    /// Multiplies the fit's own estimate of its error.
    pub margin: f64,
    /// Whether the modes are known to need no regularization, so that a plain sum may do better.
    pub converges: bool,
}

impl Job for MeanSums<'_> {
    type Output = Vec<Bounded<Widest>>;

    fn run<V: Lanes>(self) -> Self::Output {
        each(self.count, &|place| self.sum::<V>(&(self.modes)(place)))
    }
}

fn each(count: usize, sum: &(dyn Fn(usize) -> Bounded<Widest> + Sync)) -> Vec<Bounded<Widest>> {
    (0..count).into_par_iter().map(sum).collect()
}

impl MeanSums<'_> {
    fn sum<V: Lanes>(&self, modes: &[Bounded<Widest>]) -> Bounded<Widest> {
        let plain = Bounded {
            value: modes
                .iter()
                .fold(Widest::integer(0), |sum, mode| sum + mode.value),
            error: modes.iter().map(|mode| mode.error).sum(),
        };
        if modes
            .iter()
            .all(|mode| Size::of(mode.value) + mode.error == Size::ZERO)
        {
            return plain;
        }
        let (narrowed, leading) = (narrowed(modes), declared(self.observable).1);
        let free = PowerSeries::<V>::fit(&narrowed, leading, &[], self.lmin);
        let mut tail = free.tail().result;
        // Without a constant term there is less to fit, but the modes must bear that out.
        let vanishes = |constant: Bounded<Wide<V>>| Size::of(constant.value) <= constant.error;
        if self.converges
            && leading == 0
            && free
                .coefficient(0)
                .is_some_and(|constant| vanishes(constant.result))
        {
            let informed = PowerSeries::<V>::fit(&narrowed, -2, &[], self.lmin)
                .tail()
                .result;
            if informed.error < tail.error {
                tail = informed;
            }
        }
        let remainder = geometric::remainder(modes) * 2.0;
        if self.converges && remainder < tail.error * self.margin {
            return Bounded {
                error: plain.error + remainder,
                ..plain
            };
        }
        Bounded {
            value: plain.value + tail.value.to_widest(),
            error: plain.error + tail.error * self.margin,
        }
    }
}
