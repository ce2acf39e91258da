//! The frequency shift of the innermost stable circular orbit.

use selfforce_expressions::kernels::isco;

use super::report::estimate;
use crate::kernel::{Background, run_cold};
use crate::number::{Arithmetic, Size, Widest};
use crate::sum::Bounded;
use crate::{
    Decimal, Error, MAX_DIGITS, Monitor, Orbit, Outcome, Settings, Solution, compute_with,
};

/// The shift C of the innermost stable circular orbit, with (M + μ)Ω = MΩ₀(1 + Cμ/M).
///
/// It takes two derivatives of the redshift, from orbits on each side. The one outcome is named
/// `isco_shift`, and the observables in `settings` are ignored.
///
/// ```
/// let solution = selfforce::isco_shift(&0.into(), &Default::default(), &())?;
/// assert_eq!(solution.outcomes[0].estimate.value.to_significant(9), "1.25101539");
/// # Ok::<(), selfforce::Error>(())
/// ```
pub fn isco_shift(
    spin: &Decimal,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<Solution, Error> {
    let centre = Orbit::isco(spin.clone())?;
    let mut inner = Settings {
        observables: vec!["redshift".into()],
        ..settings.clone()
    };
    inner.check(!spin.is_zero())?;
    let digits = settings.digits_demanded();
    // Each pair of orbits gains about twice the digits of the spacing, which costs that many once.
    let fineness = if settings.lmax.is_some() || settings.precision.is_some() {
        2
    } else {
        3 + digits.unwrap_or(0) / 20
    };
    let mut pairs = (digits.unwrap_or(12) + 1).div_ceil(2 * fineness - 1) + 1;
    let spacing = (centre.r0() - &1.into())
        .rounded(1)
        .times_power_of_ten(-i64::from(fineness));
    let spacing = if spin > &0.into() {
        (&spacing * &(&Decimal::from(1) - spin))
            .rounded(1)
            .max(spacing.times_power_of_ten(-1))
    } else {
        spacing
    };
    let mut extra = 2 * fineness + 3;
    for round in 0.. {
        inner.digits = digits.map(|digits| (digits + extra).min(MAX_DIGITS));
        let solve = |step: i32| {
            compute_with(
                &Orbit::new(centre.r0() + &(&spacing * &step.into()), spin.clone())?,
                &inner,
                monitor,
            )
        };
        let solutions: Vec<Solution> = (-(pairs as i32)..=pairs as i32)
            .map(solve)
            .collect::<Result<_, _>>()?;
        let estimate = estimate(shift(&centre, settings, spacing.to_widest(), &solutions)?);
        let limit = solutions
            .iter()
            .find_map(|solution| solution.outcomes[0].shortfall.clone());
        let missing = digits.map_or(0, |digits| digits.saturating_sub(estimate.correct_digits()));
        if missing == 0 || limit.is_some() || round == 2 {
            let shortfall =
                (missing > 0).then(|| limit.unwrap_or_else(|| "ask for fewer digits".into()));
            let outcomes = vec![Outcome {
                name: "isco_shift".into(),
                estimate,
                shortfall,
            }];
            return Ok(Solution {
                orbit: centre,
                outcomes,
                ..solutions[pairs as usize].clone()
            });
        }
        (pairs, extra) = (pairs + 1, extra + missing + 1);
    }
    unreachable!("the third round returns")
}

/// The shift from evenly spaced orbits. Its error holds theirs, and the change from dropping the outer two.
fn shift(
    centre: &Orbit,
    settings: &Settings,
    spacing: Widest,
    solutions: &[Solution],
) -> Result<Bounded<Widest>, Error> {
    let kernel = Background::of(centre)
        .using(settings.formulas.0)
        .bind::<Widest>()
        .kernel(isco::program)?;
    let from = |values: &[Widest]| {
        let [redshift_slope, redshift_curvature] = central_derivatives(values, spacing);
        run_cold!(isco, kernel, 0, { redshift: values[values.len() / 2], redshift_slope, redshift_curvature }).shift
    };
    let values: Vec<Widest> = solutions
        .iter()
        .map(|solution| solution.outcomes[0].estimate.value.to_widest())
        .collect();
    let value = from(&values);
    let inherited = solutions.iter().enumerate().map(|(place, solution)| {
        let mut moved = values.clone();
        moved[place] = moved[place] + solution.outcomes[0].estimate.error.to_widest();
        Size::of(from(&moved) - value)
    });
    Ok(Bounded {
        value,
        error: inherited.sum::<Size>() + Size::of(from(&values[1..values.len() - 1]) - value),
    })
}

/// The first and second derivative at the middle of an odd number of points.
fn central_derivatives(values: &[Widest], spacing: Widest) -> [Widest; 2] {
    let (middle, integer) = (values.len() / 2, |n: usize| Widest::integer(n as i32));
    let (mut weight, mut first, mut second) = (Widest::integer(-1), integer(0), integer(0));
    for k in 1..=middle {
        weight = -weight * integer(middle + 1 - k) / integer(middle + k);
        let (ahead, behind) = (
            values[middle + k] - values[middle],
            values[middle - k] - values[middle],
        );
        first = first + weight * (ahead - behind) / integer(k);
        second = second + weight * (ahead + behind) * integer(2) / integer(k * k);
    }
    [first / spacing, second / (spacing * spacing)]
}
