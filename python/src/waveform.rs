//! Inspirals and amplitudes. Long arrays of machine numbers cross as their bytes.

use pyo3::prelude::*;
use selfforce::{
    Amplitudes, Course, Decimal, Error, InspiralPoint, Masses, Mode, ModeChoice, ModeIndex, Orbit,
    isolated,
};

use crate::convert::{Real, real_estimate};
use crate::table::NativeTable;
use crate::{Options, Point, exception, interruptible, orbit};

/// The modes as four 32-bit integers each, and the tolerance.
pub type Choice<'a> = (&'a [u8], Option<f64>);

/// Those of a harmonic, which is returned as a double.
const HARMONIC_DIGITS: u32 = 15;
/// The solver takes no angle nearer to a pole.
const LEAST_ANGLE: f64 = 2e-12;

pub fn bytes_of(numbers: impl IntoIterator<Item = f64>) -> Vec<u8> {
    numbers.into_iter().flat_map(f64::to_ne_bytes).collect()
}

pub fn bytes_of_modes(modes: &[ModeIndex]) -> Vec<u8> {
    let numbers = modes
        .iter()
        .flat_map(|own| [own.l as i32, own.m, own.k, own.n]);
    numbers.flat_map(i32::to_ne_bytes).collect()
}

pub fn modes_in(bytes: &[u8]) -> Vec<ModeIndex> {
    let mode = |words: &[[u8; 4]; 4]| {
        let [l, m, k, n] = words.map(i32::from_ne_bytes);
        ModeIndex {
            l: l.max(0) as u32,
            m,
            k,
            n,
        }
    };
    bytes.as_chunks().0.as_chunks().0.iter().map(mode).collect()
}

pub fn mode_choice((modes, tolerance): Choice) -> ModeChoice {
    let mut choice = ModeChoice::default();
    (choice.modes, choice.tolerance) = (modes_in(modes), tolerance);
    choice
}

#[derive(IntoPyObject)]
pub struct AmplitudeData {
    modes: Vec<u8>,
    values: Vec<u8>,
    errors: Vec<u8>,
    strain_errors: Vec<f64>,
    shortfall: Option<String>,
}

impl From<Amplitudes> for AmplitudeData {
    fn from(all: Amplitudes) -> Self {
        Self {
            modes: bytes_of_modes(&all.modes),
            values: bytes_of(
                all.values
                    .into_iter()
                    .flatten()
                    .flat_map(|own| [own.re, own.im]),
            ),
            errors: bytes_of(all.errors.into_iter().flatten()),
            strain_errors: all.strain_errors,
            shortfall: all.shortfall,
        }
    }
}

#[pyfunction]
pub fn amplitudes(
    py: Python,
    points: Vec<Point>,
    choice: Choice,
    options: Options,
) -> PyResult<AmplitudeData> {
    let (settings, choice) = (options.settings(py)?, mode_choice(choice));
    let found = interruptible::run(py, options.threads, None, |monitor| {
        let existing = |point| {
            if monitor.cancelled() {
                Err(Error::Cancelled)
            } else {
                orbit(point)
            }
        };
        let orbits: Vec<Orbit> = points.iter().map(existing).collect::<Result<_, _>>()?;
        isolated(|| selfforce::amplitudes(&orbits, &choice, &settings, monitor)).map(Into::into)
    })?;
    found.map_err(exception)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct CourseData {
    until_p: Option<String>,
    until_delta_p: Option<String>,
    duration: Option<f64>,
    masses: Option<(f64, f64)>,
    points: Option<u32>,
}

impl CourseData {
    fn course(&self) -> Result<Course, Error> {
        let (mut course, number) = (Course::default(), |text: &Option<String>| {
            text.as_deref().map(str::parse).transpose()
        });
        (course.until_p, course.until_delta_p) =
            (number(&self.until_p)?, number(&self.until_delta_p)?);
        course.masses = self
            .masses
            .map(|(primary, secondary)| Masses { primary, secondary });
        (course.duration, course.points) = (self.duration, self.points);
        Ok(course)
    }
}

type PointData = Vec<(&'static str, Real)>;

#[derive(IntoPyObject)]
pub struct InspiralData {
    spin: String,
    points: Vec<PointData>,
    resonances: Vec<([u32; 2], PointData)>,
    end: &'static str,
    shortfall: Option<String>,
    amplitudes: Option<AmplitudeData>,
}

fn point_data(point: &InspiralPoint) -> PointData {
    point
        .named()
        .map(|(name, own)| (name, real_estimate(own)))
        .into()
}

/// With `times`, the points are at those.
#[pyfunction]
pub fn inspiral(
    py: Python,
    point: Point,
    course: CourseData,
    times: Option<Vec<f64>>,
    choice: Option<Choice>,
    table: Option<&NativeTable>,
    options: Options,
) -> PyResult<InspiralData> {
    let (settings, choice, table) = (
        options.settings(py)?,
        choice.map(mode_choice),
        table.map(|own| &own.0),
    );
    let found = interruptible::run(py, options.threads, None, |monitor| {
        isolated(|| {
            let (orbit, course) = (orbit(&point)?, course.course()?);
            choice
                .as_ref()
                .map(|choice| choice.check(table, &settings))
                .transpose()?;
            let found = match table {
                Some(table) => table.inspiral(&orbit, &course, &settings, monitor),
                None => selfforce::inspiral(&orbit, &course, &settings, monitor),
            }?;
            let points = match &times {
                Some(times) => times
                    .iter()
                    .map(|&t| found.at(t))
                    .collect::<Result<_, _>>()?,
                None => found.points.clone(),
            };
            let amplitudes = (choice.as_ref())
                .map(|choice| found.amplitudes(&points, (choice, table), &settings, monitor));
            Ok(InspiralData {
                spin: orbit.spin().to_string(),
                points: points.iter().map(point_data).collect(),
                resonances: found
                    .resonances
                    .iter()
                    .map(|own| (own.ratio, point_data(&own.point)))
                    .collect(),
                end: found.end.name(),
                amplitudes: amplitudes.transpose()?.map(Into::into),
                shortfall: found.shortfall,
            })
        })
    })?;
    found.map_err(exception)
}

/// The spherical harmonics of spin weight −2 at φ = 0, for each l and m.
#[pyfunction]
pub fn harmonics(py: Python, modes: Vec<(u32, i32)>, theta: f64) -> PyResult<Vec<f64>> {
    let all = || {
        let theta: Decimal = theta
            .clamp(LEAST_ANGLE, std::f64::consts::PI - LEAST_ANGLE)
            .to_string()
            .parse()?;
        let orbit = Orbit::new(10.into(), 0.into())?;
        // The solver's have the weight 2, and these are their conjugates.
        let harmonic = |&(l, m): &(u32, i32)| {
            let value = Mode::new(&orbit, l, m.saturating_neg(), HARMONIC_DIGITS)?
                .harmonic(&theta)?
                .value
                .to_f64();
            Ok(if m % 2 == 0 { value } else { -value })
        };
        modes.iter().map(harmonic).collect::<Result<_, Error>>()
    };
    py.detach(all).map_err(exception)
}
