//! The library's results as values that Python receives as dictionaries, lists and strings.

use pyo3::prelude::*;
use selfforce::{
    ComplexDecimal, ComplexEstimate, Curve, Decimal, Error, Estimate, HarmonicMode, Modes,
    Observable, ObservableModes, Orbit, Profile, Sides, Solution, Status, Wave,
};

/// What became of one orbit. An error is returned, not raised, to spare the other orbits.
#[derive(IntoPyObject)]
pub struct Attempt<T> {
    status: &'static str,
    message: String,
    found: Option<T>,
}

impl<T> Attempt<T> {
    pub fn of<F: Found>(work: impl FnOnce() -> Result<F, Error>) -> Self
    where
        T: for<'a> From<&'a F>,
    {
        let ((status, message), found) = match selfforce::isolated(work) {
            Ok(found) => (found.verdict(), Some((&found).into())),
            Err(error) => ((error.status(), error.to_string()), None),
        };
        Self {
            status: status.name(),
            message,
            found,
        }
    }
}

/// A result of the library.
pub trait Found {
    /// Its status, and what fell short.
    fn verdict(&self) -> (Status, String);
}

impl Found for Solution {
    fn verdict(&self) -> (Status, String) {
        (self.status(), self.shortfall())
    }
}

impl Found for Modes {
    fn verdict(&self) -> (Status, String) {
        self.solution.verdict()
    }
}

impl Found for Profile {
    fn verdict(&self) -> (Status, String) {
        (self.status(), self.shortfall())
    }
}

/// The value, the error and the number of correct digits.
type EstimateData = (String, String, u32);
/// A value and its error.
pub type Real = [String; 2];
/// The real part, the imaginary part and the error of either.
type Complex = [String; 3];

fn estimate(estimate: &Estimate) -> EstimateData {
    (
        estimate.value.to_string(),
        estimate.error.to_string(),
        estimate.correct_digits(),
    )
}

fn real(value: &Decimal, error: &Decimal) -> Real {
    [value, error].map(Decimal::to_string)
}

fn complex(value: &ComplexDecimal, error: &Decimal) -> Complex {
    [&value.re, &value.im, error].map(Decimal::to_string)
}

pub fn real_estimate(estimate: &Estimate) -> Real {
    real(&estimate.value, &estimate.error)
}

fn complex_estimate(estimate: &ComplexEstimate) -> Complex {
    complex(&estimate.value, &estimate.error)
}

fn named_estimates(estimates: &[(String, Estimate)]) -> Vec<(String, Real)> {
    let convert = |(name, estimate): &(String, Estimate)| (name.clone(), real_estimate(estimate));
    estimates.iter().map(convert).collect()
}

fn orbit(orbit: &Orbit) -> [String; 4] {
    [orbit.spin(), orbit.p(), orbit.e(), orbit.x()].map(Decimal::to_string)
}

fn sides(sides: &Sides<Decimal>, error: &Decimal) -> [Real; 2] {
    [real(&sides.inner, error), real(&sides.outer, error)]
}

fn complex_sides(sides: &Sides<ComplexDecimal>, errors: &Sides<Decimal>) -> [Complex; 2] {
    [
        complex(&sides.inner, &errors.inner),
        complex(&sides.outer, &errors.outer),
    ]
}

fn named(parts: &[(String, Sides<Decimal>)], errors: &[Decimal]) -> Vec<(String, [Real; 2])> {
    let parts = parts.iter().zip(errors);
    parts
        .map(|((name, part), error)| (name.clone(), sides(part, error)))
        .collect()
}

#[derive(IntoPyObject)]
pub struct SolutionData {
    orbit: [String; 4],
    lmax: u32,
    precision: String,
    /// The name, the estimate and any shortfall.
    outcomes: Vec<(String, EstimateData, Option<String>)>,
}

impl From<&Solution> for SolutionData {
    fn from(solution: &Solution) -> Self {
        let outcomes = solution.outcomes.iter().map(|outcome| {
            (
                outcome.name.clone(),
                estimate(&outcome.estimate),
                outcome.shortfall.clone(),
            )
        });
        Self {
            orbit: orbit(&solution.orbit),
            lmax: solution.lmax,
            precision: solution.precision.to_string(),
            outcomes: outcomes.collect(),
        }
    }
}

#[derive(IntoPyObject)]
pub struct ModesData {
    solution: SolutionData,
    sums: Vec<SumData>,
    harmonics: Vec<HarmonicData>,
    spectrum: Vec<WaveData>,
}

impl From<&Modes> for ModesData {
    fn from(modes: &Modes) -> Self {
        Self {
            solution: (&modes.solution).into(),
            sums: modes.observables.iter().map(Into::into).collect(),
            harmonics: modes.harmonics.iter().map(Into::into).collect(),
            spectrum: modes.spectrum.iter().map(Into::into).collect(),
        }
    }
}

#[derive(IntoPyObject)]
struct SumData {
    name: String,
    l: Vec<u32>,
    values: Vec<[Real; 2]>,
    terms: Vec<Vec<(String, [Real; 2])>>,
    completion: Vec<(String, [Real; 2])>,
    lmin: Option<u32>,
    kmax: Option<u32>,
    /// The power, the fitted value and any analytic one.
    parameters: Vec<(i32, EstimateData, Option<String>)>,
}

impl From<&ObservableModes> for SumData {
    fn from(modes: &ObservableModes) -> Self {
        let fit = modes.fit.as_ref();
        let parameters = fit.iter().flat_map(|fit| &fit.parameters).map(|parameter| {
            let analytic = parameter.analytic.as_ref().map(Decimal::to_string);
            (parameter.power, estimate(&parameter.fitted), analytic)
        });
        Self {
            name: modes.name.clone(),
            l: modes.degrees.iter().map(|degree| degree.l).collect(),
            values: modes
                .degrees
                .iter()
                .map(|degree| sides(&degree.value, &degree.round_off))
                .collect(),
            terms: modes
                .degrees
                .iter()
                .map(|degree| named(&degree.terms, &degree.term_errors))
                .collect(),
            completion: named(&modes.completion, &modes.completion_errors),
            lmin: fit.map(|fit| fit.lmin),
            kmax: fit.map(|fit| fit.kmax),
            parameters: parameters.collect(),
        }
    }
}

#[derive(IntoPyObject)]
struct HarmonicData {
    l: u32,
    m: i32,
    psi0: [Complex; 2],
    hertz: [Complex; 2],
    /// At infinity and at the horizon.
    amplitudes: Option<[Complex; 2]>,
    fluxes: Option<[Real; 2]>,
    eigenvalue: Option<Real>,
    values: Vec<(String, Real)>,
}

impl From<&HarmonicMode> for HarmonicData {
    fn from(mode: &HarmonicMode) -> Self {
        let wave = mode.radiation.as_ref();
        Self {
            l: mode.l,
            m: mode.m,
            psi0: complex_sides(&mode.psi0, &mode.psi0_error),
            hertz: complex_sides(&mode.hertz, &mode.hertz_error),
            eigenvalue: wave.map(|wave| real_estimate(&wave.eigenvalue)),
            values: wave.map_or_else(Vec::new, |wave| named_estimates(&wave.values)),
            amplitudes: wave.map(|wave| {
                [
                    complex(&wave.amplitude_infinity, &wave.amplitude_infinity_error),
                    complex(&wave.amplitude_horizon, &wave.amplitude_horizon_error),
                ]
            }),
            fluxes: wave.map(|wave| {
                [
                    real(&wave.flux_infinity, &wave.flux_infinity_error),
                    real(&wave.flux_horizon, &wave.flux_horizon_error),
                ]
            }),
        }
    }
}

#[derive(IntoPyObject)]
struct WaveData {
    /// l, m, k and n.
    indices: (u32, i32, i32, i32),
    frequency: Real,
    /// At infinity and at the horizon.
    amplitudes: [Complex; 2],
    strain_spheroidal: Complex,
    strain_spherical: Complex,
    fluxes: Vec<(String, Real)>,
    eigenvalue: Real,
    values: Vec<(String, Real)>,
}

impl From<&Wave> for WaveData {
    fn from(wave: &Wave) -> Self {
        Self {
            indices: (wave.l, wave.m, wave.k, wave.n),
            frequency: real_estimate(&wave.frequency),
            amplitudes: [&wave.amplitude_infinity, &wave.amplitude_horizon].map(complex_estimate),
            strain_spheroidal: complex_estimate(&wave.strain_spheroidal),
            strain_spherical: complex_estimate(&wave.strain_spherical),
            fluxes: named_estimates(&wave.fluxes),
            eigenvalue: real_estimate(&wave.eigenvalue),
            values: named_estimates(&wave.values),
        }
    }
}

#[derive(IntoPyObject)]
pub struct ProfileData {
    orbit: [String; 4],
    lmax: u32,
    precision: String,
    /// q_r, q_theta, r and theta.
    points: Vec<[f64; 4]>,
    curves: Vec<CurveData>,
}

impl From<&Profile> for ProfileData {
    fn from(profile: &Profile) -> Self {
        let points = profile.points.iter();
        Self {
            orbit: orbit(&profile.orbit),
            lmax: profile.lmax,
            precision: profile.precision.to_string(),
            points: points
                .map(|at| [at.q_r, at.q_theta, at.r, at.theta])
                .collect(),
            curves: profile.curves.iter().map(Into::into).collect(),
        }
    }
}

#[derive(IntoPyObject)]
struct CurveData {
    name: String,
    values: Vec<Real>,
    shortfall: Option<String>,
    /// n, k and the coefficient.
    fourier: Vec<(i32, i32, Complex)>,
}

impl From<&Curve> for CurveData {
    fn from(curve: &Curve) -> Self {
        let terms = curve.fourier.iter();
        Self {
            name: curve.name.clone(),
            values: curve.values.iter().map(real_estimate).collect(),
            shortfall: curve.shortfall.clone(),
            fourier: terms
                .map(|term| (term.n, term.k, complex_estimate(&term.coefficient)))
                .collect(),
        }
    }
}

#[derive(IntoPyObject)]
pub struct ObservableData {
    name: &'static str,
    meaning: &'static str,
    units: &'static str,
    gauge: &'static str,
    with_spin: bool,
    eccentric: bool,
    inclined: bool,
    bound_with_spin: bool,
    along: bool,
    per_mode: bool,
}

impl From<&Observable> for ObservableData {
    fn from(observable: &Observable) -> Self {
        Self {
            name: observable.name,
            meaning: observable.meaning,
            units: observable.units,
            gauge: observable.gauge,
            with_spin: observable.with_spin,
            eccentric: observable.eccentric,
            inclined: observable.inclined,
            bound_with_spin: observable.bound_with_spin,
            along: observable.along,
            per_mode: observable.per_mode,
        }
    }
}
