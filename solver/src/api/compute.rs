//! Computing the observables of one orbit.

use selfforce_expressions::kernels::printed_force;

use super::bound::joined;
use super::catalogue::Compiled;
use super::report::{estimate, mode_error, sides};
use crate::angular::LOWEST_DEGREE;
use crate::kernel::{Background, degree};
use crate::modes::{Share, Task};
use crate::number::{Big, Lanes};
use crate::search::{Attempt, Forecast, Found, Search, Summation};
use crate::{
    DegreeMode, Error, Modes, Monitor, ObservableModes, Orbit, Outcome, Settings, Solution,
};

/// Computes the observables that `settings` names, each with a bound on its error.
///
/// A result that falls short of the digits asked for is still returned, with its true error and
/// a [`shortfall`](Outcome::shortfall). The work is shared over rayon's current thread pool, and the
/// result does not depend on that pool's size.
///
/// ```
/// use selfforce::{Orbit, Settings, compute};
///
/// let orbit = Orbit::new("10".parse()?, "0.9".parse()?)?;
/// let mut settings = Settings::default();
/// settings.observables = vec!["redshift".into(), "flux_total".into()];
/// let solution = compute(&orbit, &settings)?;
///
/// let redshift = solution.get("redshift").unwrap();
/// assert_eq!(redshift.value.to_significant(9), "-0.114396684");
/// assert!(redshift.correct_digits() >= 10);
/// # Ok::<(), selfforce::Error>(())
/// ```
pub fn compute(orbit: &Orbit, settings: &Settings) -> Result<Solution, Error> {
    compute_with(orbit, settings, &())
}

/// Like [`compute`], with progress reports and a way to cancel.
pub fn compute_with(
    orbit: &Orbit,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<Solution, Error> {
    let circular = |observables: &[Compiled]| {
        Ok(Modes::of_totals(
            solve(orbit, settings, observables, monitor, false)?.solution,
        ))
    };
    Ok(joined(orbit, settings, monitor, false, &circular)?.solution)
}

/// Like [`compute_with`], and also gives every mode and the fitted regularization parameters.
///
/// ```
/// use selfforce::{Orbit, Settings, modes};
///
/// let mut settings = Settings::default();
/// settings.lmax = Some(20);
/// let modes = modes(&Orbit::new(10.into(), 0.into())?, &settings, &())?;
///
/// let force = modes.observables.iter().find(|modes| modes.name == "radial_force").unwrap();
/// assert_eq!((force.degrees[0].l, force.degrees[0].terms.len()), (2, 6));
/// # Ok::<(), selfforce::Error>(())
/// ```
pub fn modes(orbit: &Orbit, settings: &Settings, monitor: &dyn Monitor) -> Result<Modes, Error> {
    joined(orbit, settings, monitor, true, &|observables| {
        circular_modes(orbit, settings, observables, monitor)
    })
}

fn circular_modes(
    orbit: &Orbit,
    settings: &Settings,
    observables: &[Compiled],
    monitor: &dyn Monitor,
) -> Result<Modes, Error> {
    let Solved {
        solution,
        mut attempt,
        found,
    } = solve(orbit, settings, observables, monitor, true)?;
    attempt
        .degrees
        .truncate((found.effort.lmax + 1 - LOWEST_DEGREE) as usize);
    let bits = found.effort.number.bits();
    let error = |share: &Share| {
        let largest = share.value.inner.abs().max(share.value.outer.abs());
        mode_error(share.noise, largest, bits)
    };
    let describe = |(place, observable): (usize, &&selfforce_expressions::Observable)| {
        let degrees = (LOWEST_DEGREE..).zip(&attempt.degrees).map(|(l, degree)| {
            let terms = observable
                .terms
                .iter()
                .zip(&degree.terms[place])
                .map(|(term, share)| (term.0.to_owned(), sides(share.value, bits)));
            DegreeMode {
                l,
                value: sides(degree.shares[place].value, bits),
                round_off: error(&degree.shares[place]),
                terms: terms.collect(),
                term_errors: degree.terms[place].iter().map(error).collect(),
            }
        });
        let pieces = observable
            .pieces
            .iter()
            .zip(&attempt.completions[place].pieces);
        ObservableModes {
            name: observable.name.to_owned(),
            degrees: degrees.collect(),
            completion: pieces
                .map(|(&name, piece)| (name.to_owned(), sides(piece.value, bits)))
                .collect(),
            completion_errors: attempt.completions[place]
                .pieces
                .iter()
                .map(error)
                .collect(),
            fit: found.totals[place].fit.clone(),
        }
    };
    let observables = observables.iter().enumerate().map(describe).collect();
    Ok(Modes {
        solution,
        observables,
        harmonics: attempt
            .degrees
            .into_iter()
            .flat_map(|degree| degree.harmonics)
            .collect(),
        spectrum: Vec::new(),
    })
}

struct Solved<'a> {
    solution: Solution,
    attempt: Attempt<'a>,
    found: Found,
}

fn solve<'a>(
    orbit: &Orbit,
    settings: &Settings,
    observables: &'a [Compiled],
    monitor: &'a dyn Monitor,
    detailed: bool,
) -> Result<Solved<'a>, Error> {
    let background = Background::of(orbit).using(settings.formulas.0);
    let task = Task {
        background,
        observables,
        form: settings.radial_form,
        detailed,
        monitor,
    };
    let (mut attempt, forecast) = (Attempt::new(task), Forecast::new(&background, observables)?);
    let search = Search {
        demand: settings.demand(),
        forecast: &forecast,
        summation: &Summation {
            decay: forecast.decay,
            lmin: settings.lmin,
            detailed,
        },
    };
    let found = search.run(&mut attempt)?;
    // A closed form is known to hundreds of digits, which nobody has asked to see.
    let most_digits = (found.effort.number.digits()).max(settings.digits.unwrap_or(0).into()) + 2.0;
    let outcome = |(place, observable): (usize, &Compiled)| Outcome {
        name: observable.name.to_owned(),
        estimate: estimate(found.totals[place].result.at_most_digits(most_digits)),
        shortfall: found.shortfalls[place].clone(),
    };
    let solution = Solution {
        orbit: orbit.clone(),
        lmax: found.effort.lmax,
        precision: found.effort.number.into(),
        outcomes: observables.iter().enumerate().map(outcome).collect(),
    };
    Ok(Solved {
        solution,
        attempt,
        found,
    })
}

/// What the table of F^r in Shah et al. (2010) has on top of the outer limit. For `selfforce paper`.
#[doc(hidden)]
pub fn printed_force_offset(orbit: &Orbit) -> Result<f64, Error> {
    let kernel = Background::of(orbit)
        .bind::<Big<3>>()
        .kernel(printed_force::program)?;
    Ok(
        printed_force::evaluate(&kernel, &degree(0), &printed_force::Input::none())
            .offset
            .rough(),
    )
}
