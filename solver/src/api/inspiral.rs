//! From an orbit to its inspiral.

use selfforce_expressions::Variant;

use super::catalogue::{Compiled, within};

use super::request::Request;
use super::sample::{Quiet, located, shortest};
use crate::geodesic::Elements;
use crate::inspiral::{Held, Limits, Path, Point, Rates, T, evolve};
use crate::kernel::Role;
use crate::number::{Arithmetic, Bounded, Lanes, Widest};
use crate::{
    Amplitudes, Decimal, End, Error, Estimate, ModeChoice, Monitor, Orbit, Settings, Status, Table,
};

/// The Julian year.
pub const SECONDS_PER_YEAR: f64 = 31_557_600.0;
/// GM/c³ of the Sun, with the nominal GM of the IAU's Resolution B3 of 2015.
const SECONDS_PER_SOLAR_MASS: f64 = 4.925_490_947_641_267e-6;

const DEFAULT_DIGITS: u32 = 7;
/// The path is in doubles.
pub(super) const MOST_DIGITS: u32 = 12;
const MOST_RATE_DIGITS: f64 = 14.5;
const DEFAULT_POINTS: u32 = 65;
const MOST_POINTS: u32 = 100_000;
const DEFAULT_DELTA_P: &str = "0.05";
/// Where an inspiral ends that is to reach some p, and cannot.
const DELTA_P_BEFORE_P: &str = "0.001";
const LEAST_DELTA_P: f64 = 1e-6;
/// No nearer end can be told from the start: as a share of the distance from the separatrix, and
/// in units of M²/μ.
const LEAST_SHARE: f64 = 1e-30;
const LEAST_DURATION: f64 = 1e-30;
const MASSES: std::ops::RangeInclusive<f64> = 1e-20..=1e20;
/// About how many orbits an inspiral solves.
const ORBITS: f64 = 200.0;

/// The two masses, in solar masses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Masses {
    /// M, that of the black hole.
    pub primary: f64,
    /// μ, that of the small body.
    pub secondary: f64,
}

/// How far an inspiral goes, and how it is listed. It ends at the first limit that it meets.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Course {
    /// The least p.
    pub until_p: Option<Decimal>,
    /// The least distance from the separatrix. The default is 0.05, or 0.001 with `until_p`.
    pub until_delta_p: Option<Decimal>,
    /// The longest time, in the unit of [`InspiralPoint::t`].
    pub duration: Option<f64>,
    /// With these, times are in seconds and phases in radians. Without, both are multiplied by μ/M.
    pub masses: Option<Masses>,
    /// The number of points, with the start and the end, instead of 65.
    pub points: Option<u32>,
}

/// One moment of an inspiral.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct InspiralPoint {
    /// The semi-latus rectum.
    pub p: Estimate,
    /// The eccentricity.
    pub e: Estimate,
    /// The cosine of the inclination.
    pub x: Estimate,
    /// The time since the start.
    pub t: Estimate,
    /// The integral of Ω_r.
    pub phase_r: Estimate,
    /// The integral of Ω_θ.
    pub phase_theta: Estimate,
    /// The integral of Ω_φ.
    pub phase_phi: Estimate,
}

impl InspiralPoint {
    /// Each quantity with its name, in the order of the fields.
    pub fn named(&self) -> [(&'static str, &Estimate); 7] {
        [
            ("p", &self.p),
            ("e", &self.e),
            ("x", &self.x),
            ("t", &self.t),
            ("phase_r", &self.phase_r),
            ("phase_theta", &self.phase_theta),
            ("phase_phi", &self.phase_phi),
        ]
    }
}

/// A resonance that an inspiral crosses. Its jump is left out of the inspiral.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Resonance {
    /// Ω_r : Ω_θ, in lowest terms.
    pub ratio: [u32; 2],
    /// Where it lies.
    pub point: InspiralPoint,
}

/// The adiabatic evolution of an orbit.
#[non_exhaustive]
pub struct Inspiral {
    /// The orbit at the start.
    pub orbit: Orbit,
    /// From the start to the end. Each error is that at the point's distance from the separatrix,
    /// but at an end that is set by p or by the time, it is at that p or time.
    pub points: Vec<InspiralPoint>,
    /// In the order in which they are crossed.
    pub resonances: Vec<Resonance>,
    /// The limit that it met.
    pub end: End,
    /// The digits that were demanded. A table demands none unless it is told to.
    pub digits: Option<u32>,
    /// What to change, if some number is short of them.
    pub shortfall: Option<String>,
    path: Path,
    units: Units,
}

/// What the scaled time and phases are multiplied by.
#[derive(Clone, Copy)]
struct Units {
    time: f64,
    phase: f64,
}

/// Evolves p, e, x and the three phases at adiabatic order. The errors cover both the rates and the
/// integration. Of the settings it takes the digits, by default 7, the formulas and the time.
///
/// ```
/// use selfforce::{Course, Orbit, Settings, inspiral};
///
/// let (mut course, mut settings) = (Course::default(), Settings::default());
/// (course.until_p, settings.digits) = (Some(19.into()), Some(4));
/// let orbit = Orbit::bound("0.9".parse()?, 20.into(), "0.1".parse()?, 1.into())?;
/// let path = inspiral(&orbit, &course, &settings, &())?;
/// assert_eq!(path.points.last().unwrap().e.value.to_significant(2), "0.092");
/// # Ok::<(), selfforce::Error>(())
/// ```
pub fn inspiral(
    orbit: &Orbit,
    course: &Course,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<Inspiral, Error> {
    settings.check_for("an inspiral", MOST_DIGITS)?;
    let names = rate_names(settings)?;
    let observable = |name: &&str| settings.formulas.lookup(name, Variant::Bound);
    let rates = Solver {
        rates: names.iter().map(observable).collect::<Result<_, _>>()?,
        settings: settings.shared_among(ORBITS),
        monitor: Quiet(monitor),
    };
    let digits = settings.digits.unwrap_or(DEFAULT_DIGITS);
    follow(
        orbit,
        course,
        settings,
        (&rates, 0.0),
        Some(digits),
        monitor,
    )
}

pub(super) fn rate_names(settings: &Settings) -> Result<[&'static str; 3], Error> {
    Role::Rates
        .names(settings.formulas.0)
        .try_into()
        .map_err(|_| {
            Error::Formula("error: the role `rates` must name the three rates of p, e and x".into())
        })
}

struct Solver<'a> {
    rates: Vec<Compiled>,
    settings: Settings,
    monitor: Quiet<'a>,
}

impl Rates for Solver<'_> {
    fn at(&self, elements: &Elements, _: f64, digits: f64) -> Result<[Bounded<f64>; 3], Error> {
        let orbit = Orbit::with_elements(elements);
        let request = Request::new(&orbit, &self.settings, &self.monitor).with_digits(digits);
        let found = request
            .rough_values(&self.rates)
            .map_err(|error| located(error, &orbit))?;
        Ok([found[0], found[1], found[2]])
    }

    fn most_digits(&self) -> f64 {
        MOST_RATE_DIGITS
    }
}

impl Course {
    fn units(&self) -> Result<Units, Error> {
        let Some(Masses { primary, secondary }) = self.masses else {
            return Ok(Units {
                time: 1.0,
                phase: 1.0,
            });
        };
        if !(MASSES.contains(&primary) && MASSES.contains(&secondary) && secondary <= primary) {
            let (least, most) = MASSES.into_inner();
            return Err(Error::InvalidInput(format!(
                "the masses {primary} and {secondary} must be from {least:e} to {most:e} solar \
                 masses, and the secondary must not be the greater"
            )));
        }
        let phase = primary / secondary;
        Ok(Units {
            time: phase * primary * SECONDS_PER_SOLAR_MASS,
            phase,
        })
    }

    /// The rates reach no nearer to the separatrix than `least_delta_p`.
    fn limits(&self, start: &Elements, units: Units, least_delta_p: f64) -> Result<Limits, Error> {
        let refuse = |problem: String| Err(Error::InvalidInput(problem));
        let delta_p = match (&self.until_delta_p, &self.until_p) {
            (Some(given), _) => given.to_widest(),
            (None, None) => DEFAULT_DELTA_P.parse::<Decimal>()?.to_widest(),
            (None, Some(_)) => (DELTA_P_BEFORE_P.parse::<Decimal>()?.to_widest())
                .max(Widest::constant(least_delta_p)),
        };
        let (distance, end) = (start.p - start.rough_separatrix()?, delta_p.rough());
        let is_ahead = |fall: Widest| (fall / distance).rough() > LEAST_SHARE;
        let (p, time) = (
            self.until_p.as_ref().map(Decimal::to_widest),
            self.duration.map(|own| own / units.time),
        );
        if end < LEAST_DELTA_P {
            return refuse(format!(
                "until_delta_p must be at least {LEAST_DELTA_P:e}, not {end}"
            ));
        } else if distance <= Widest::integer(0) {
            return refuse("an inspiral must start outside the innermost stable orbit".into());
        } else if !is_ahead(distance - delta_p) {
            return refuse(format!(
                "the orbit is {:.6} from the separatrix, and the inspiral is to end at {end}; \
                 start further out, or lower until_delta_p",
                distance.rough()
            ));
        } else if let Some(p) = p.filter(|&p| !is_ahead(start.p - p) || p <= Widest::integer(0)) {
            let (p, start) = (p.rough(), start.p.rough());
            return refuse(format!(
                "until_p = {p} must be positive, and below the first p, {start}"
            ));
        } else if time.is_some_and(|time| !(LEAST_DURATION..f64::INFINITY).contains(&time)) {
            let least = LEAST_DURATION * units.time;
            return refuse(format!(
                "the duration must be finite, and at least {least:.1e}"
            ));
        }
        Ok(Limits { delta_p, p, time })
    }
}

/// The inspiral with these rates, which come with the least distance from the separatrix that they reach.
pub(super) fn follow(
    orbit: &Orbit,
    course: &Course,
    settings: &Settings,
    (rates, least_delta_p): (&dyn Rates, f64),
    digits: Option<u32>,
    monitor: &dyn Monitor,
) -> Result<Inspiral, Error> {
    within("the points", course.points, 2, MOST_POINTS)?;
    let (start, units) = (orbit.elements().using(settings.formulas.0), course.units()?);
    let limits = course.limits(&start, units, least_delta_p)?;
    let count = course.points.unwrap_or(DEFAULT_POINTS) as usize;
    let goal = digits.map_or(rates.most_digits(), f64::from);
    let evolved = evolve(start, &limits, rates, (count, goal), monitor)?;
    let mut found = Inspiral {
        orbit: orbit.clone(),
        points: Vec::new(),
        resonances: Vec::new(),
        end: evolved.path.end,
        digits,
        shortfall: (digits.is_some() && evolved.digits < goal).then(|| {
            let reached = evolved.digits.max(0.0).floor();
            format!("the rates allow only {reached} digits of the inspiral; ask for no more")
        }),
        path: evolved.path,
        units,
    };
    let later = evolved.points.iter().map(|own| found.listed(own));
    let mut points: Vec<_> = [found.start()].into_iter().chain(later).collect();
    match (found.end, &course.until_p, course.duration) {
        (End::P, Some(p), _) => points[count - 1].p = exact(p.clone()),
        (End::Duration, _, Some(duration)) => points[count - 1].t = exact(shortest(duration)),
        _ => {}
    }
    let resonance = |(ratio, s): ([u32; 2], f64)| Resonance {
        ratio,
        point: found.listed(&found.path.point(s, Held::FrequencyRatio)),
    };
    found.resonances = found.path.resonances().into_iter().map(resonance).collect();
    found.points = points;
    Ok(found)
}

fn exact(value: Decimal) -> Estimate {
    Estimate {
        value,
        error: Decimal::default(),
    }
}

impl Inspiral {
    /// [`Status::Short`] if there is a shortfall, and else [`Status::Ok`].
    pub fn status(&self) -> Status {
        self.shortfall
            .as_ref()
            .map_or(Status::Ok, |_| Status::Short)
    }

    /// The point at exactly this time, which must lie within the inspiral. Towards the separatrix
    /// its errors exceed those of the listed points, since the orbit changes ever faster.
    pub fn at(&self, t: f64) -> Result<InspiralPoint, Error> {
        let duration = self.points[self.points.len() - 1].t.value.to_f64();
        if !(0.0..=duration).contains(&t) {
            return Err(Error::InvalidInput(format!(
                "t = {t} is not within the inspiral, which lasts from 0 to {duration}"
            )));
        } else if t == 0.0 {
            return Ok(self.start());
        }
        let s = self.path.at_time(t / self.units.time);
        Ok(InspiralPoint {
            t: exact(shortest(t)),
            ..self.listed(&self.path.point(s, Held::Quantity(T)))
        })
    }

    /// The amplitudes on the orbit of each of these points: from the table, if one is given, and
    /// else as by [`amplitudes`](crate::amplitudes()). Their errors leave out those of the points.
    pub fn amplitudes(
        &self,
        points: &[InspiralPoint],
        (choice, table): (&ModeChoice, Option<&Table>),
        settings: &Settings,
        monitor: &dyn Monitor,
    ) -> Result<Amplitudes, Error> {
        if let Some(p) = self.path.pole() {
            return Err(Error::InvalidInput(format!(
                "x changes its sign at p = {p:.6}, and there the modes change their labels; end \
                 the inspiral before that, or start it after"
            )));
        }
        let orbit = |point: &InspiralPoint| {
            let [p, e, x] = [&point.p, &point.e, &point.x].map(|own| own.value.clone());
            Orbit {
                r0: p,
                e,
                x,
                spin: self.orbit.spin.clone(),
            }
        };
        let orbits: Vec<Orbit> = points.iter().map(orbit).collect();
        match table {
            Some(table) => {
                // The path may lie outside the table by its own error.
                let slack = 10_f64.powi(-(table.digits() as i32));
                table.amplitudes_within(
                    &Vec::from_iter(orbits.iter().map(Orbit::to_f64)),
                    choice,
                    slack,
                )
            }
            None => crate::amplitudes(&orbits, choice, settings, monitor),
        }
    }

    /// The distance from the separatrix all along the path, with p, e and x there.
    pub(super) fn trace(&self) -> impl Iterator<Item = (f64, [Bounded<f64>; 3])> {
        const STEPS: u32 = 256;
        (0..=STEPS).map(|step| {
            let s = self.path.length() * f64::from(step) / f64::from(STEPS);
            let [p, e, x, ..] = self.path.point(s, Held::Distance);
            (self.path.distance(s), [p, e, x])
        })
    }

    fn start(&self) -> InspiralPoint {
        let ([p, e, x], zero) = (
            [self.orbit.p(), self.orbit.e(), self.orbit.x()],
            exact(Decimal::default()),
        );
        InspiralPoint {
            p: exact(p.clone()),
            e: exact(e.clone()),
            x: exact(x.clone()),
            t: zero.clone(),
            phase_r: zero.clone(),
            phase_theta: zero.clone(),
            phase_phi: zero,
        }
    }

    fn listed(&self, point: &Point) -> InspiralPoint {
        let Units { time, phase } = self.units;
        let scales = [1.0, 1.0, 1.0, time, phase, phase, phase];
        let [p, e, x, t, phase_r, phase_theta, phase_phi] = std::array::from_fn(|place| {
            let Bounded { value, error } = point[place];
            Estimate::from_f64(value * scales[place], error.to_f64() * scales[place])
        });
        let [eccentric, tilted] = self.path.moves();
        InspiralPoint {
            p,
            e: if eccentric {
                e
            } else {
                exact(self.orbit.e().clone())
            },
            x: if tilted {
                x
            } else {
                exact(self.orbit.x().clone())
            },
            t,
            phase_r,
            phase_theta,
            phase_phi,
        }
    }
}

impl std::fmt::Debug for Inspiral {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (formatter.debug_struct("Inspiral"))
            .field("orbit", &self.orbit)
            .field("last", &self.points.last())
            .field("end", &self.end)
            .field("shortfall", &self.shortfall)
            .finish_non_exhaustive()
    }
}
