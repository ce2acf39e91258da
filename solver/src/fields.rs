//! The fields of one mode away from the particle.
//!
//! The solver handles m >= 0. The formula files give the mode -m from the mode m.

use selfforce_expressions::Variant;
use selfforce_expressions::kernels::{
    metric_mode, mirror_angle, mirror_harmonic, mirror_radial, radial_solution,
    regge_wheeler_weight, teukolsky_weight,
};

use crate::kernel::{Background, CircularOrbit, run_cold};
use crate::modes::{Batch, Solver};
use crate::number::{Arithmetic, Complex, Job, Lanes, Real, Wide, Widest};
use crate::radial::{Goal, Pair, Radial};
use crate::{Error, RadialCheck, RadialForm, angular};

/// A value and its derivative.
type Jet<W> = [Complex<W>; 2];

/// One mode of one orbit.
#[derive(Clone, Copy)]
pub(crate) struct Label {
    pub background: Background,
    pub l: u32,
    pub m: i32,
}

impl Label {
    /// (-1)^l.
    fn degree_parity<W: Arithmetic>(&self) -> W {
        W::integer(if self.l.is_multiple_of(2) { 1 } else { -1 })
    }
}

/// The mode |m| at the particle, in every lane.
struct Solved<V: Lanes> {
    orbit: CircularOrbit<Wide<V>>,
    l: u32,
    batch: Batch<V>,
}

impl<V: Lanes> Solved<V> {
    fn new(mode: &Label) -> Result<Self, Error> {
        let orbit = mode.background.bind();
        let orders = vec![mode.m.unsigned_abs(); V::COUNT];
        let batch = Solver::new(&orbit, RadialForm::Teukolsky, mode.l)?
            .degree(mode.l)
            .batch(&orders, Goal::Value)?;
        Ok(Self {
            orbit,
            l: mode.l,
            batch,
        })
    }

    fn em(&self) -> Wide<V> {
        self.batch.em.lane(0).widen()
    }

    fn reduced(&self, form: RadialForm, r: Wide<V>) -> Result<Pair<V>, Error> {
        Radial::new(&self.orbit, form, r)?.degree(self.l).reduced(
            self.batch.em,
            self.batch.harmonic.eigenvalue,
            Goal::Value,
        )
    }

    /// The homogeneous solutions (`field` 0), psi_0 (1) or the Hertz potential (2), inner and outer.
    fn field(&self, mode: &Label, field: usize, r: Wide<V>) -> Result<[Jet<Wide<V>>; 2], Error> {
        let (kernel, there, fields) = (
            self.orbit.kernel(radial_solution::program)?,
            self.reduced(RadialForm::Teukolsky, r)?,
            &self.batch.fields,
        );
        let full = |pair: &Pair<V>, end: usize, r: Wide<V>| {
            let (value, slope) = (pair[end].value.wide(0).0, pair[end].slope.wide_lane(0));
            let full = run_cold!(radial_solution, kernel, self.l, { r, em: self.em(), reduced: value.into(), reduced_derivative: (value * slope).into() });
            [full.value, full.derivative].map(Complex::from)
        };
        let mirror = self.orbit.kernel(mirror_radial::program)?;
        let amplitudes = [
            [Complex::integer(1).into(); 2],
            [fields.psi0_inner, fields.psi0_outer],
            [fields.inner, fields.outer],
        ][field];
        Ok([0, 1].map(|end| {
            let scale = Complex::from(amplitudes[end]).wide_lane(0)
                / full(&self.batch.reduced, end, self.orbit.radius)[0];
            let jet = full(&there, end, r).map(|part| part * scale);
            let mirrored = |part: Complex<Wide<V>>| {
                let image = run_cold!(mirror_radial, mirror, self.l, { degree_parity: mode.degree_parity(), radial_part: part.into() });
                Complex::from(if field > 0 { image.field } else { image.homogeneous })
            };
            if mode.m < 0 { jet.map(mirrored) } else { jet }
        }))
    }
}

/// The eigenvalue, the harmonic and its slope.
fn harmonic<V: Lanes>(mode: &Label, theta: Widest) -> Result<[Wide<V>; 3], Error> {
    let (orbit, theta) = (mode.background.bind(), Real::from_widest(theta));
    let at = |theta| angular::at_angle::<V>(&orbit, mode.l, mode.m.unsigned_abs(), theta);
    if mode.m >= 0 {
        return at(theta);
    }
    let angle = run_cold!(
        mirror_angle,
        orbit.kernel(mirror_angle::program)?,
        mode.l,
        { theta }
    )
    .theta;
    let [eigenvalue, harmonic, harmonic_slope] = at(angle)?;
    let image = run_cold!(mirror_harmonic, orbit.kernel(mirror_harmonic::program)?, mode.l, { degree_parity: mode.degree_parity(), harmonic, harmonic_slope });
    Ok([eigenvalue, image.value, image.slope])
}

#[derive(Clone, Copy)]
pub(crate) struct FieldsAt<'a> {
    pub mode: &'a Label,
    pub radius: Widest,
    pub field: usize,
}

impl Job for FieldsAt<'_> {
    type Output = Result<[Jet<Widest>; 2], Error>;

    fn run<V: Lanes>(self) -> Self::Output {
        let sides = Solved::<V>::new(self.mode)?.field(
            self.mode,
            self.field,
            Real::from_widest(self.radius),
        )?;
        Ok(sides.map(|side| side.map(Complex::to_widest)))
    }
}

/// Gives the eigenvalue with a 1 for scale, and the harmonic with its slope.
#[derive(Clone, Copy)]
pub(crate) struct HarmonicAt<'a> {
    pub mode: &'a Label,
    pub theta: Widest,
}

impl Job for HarmonicAt<'_> {
    type Output = Result<[Jet<Widest>; 2], Error>;

    fn run<V: Lanes>(self) -> Self::Output {
        let [eigenvalue, value, slope] =
            harmonic::<V>(self.mode, self.theta)?.map(|part| Complex::real(part.to_widest()));
        Ok([[eigenvalue, Complex::integer(1)], [value, slope]])
    }
}

#[derive(Clone, Copy)]
pub(crate) struct MetricAt<'a> {
    pub mode: &'a Label,
    pub radius: Widest,
    pub theta: Widest,
    pub outside: bool,
}

impl Job for MetricAt<'_> {
    type Output = Result<[[Complex<Widest>; 3]; 1], Error>;

    fn run<V: Lanes>(self) -> Self::Output {
        let (mode, solved, r) = (
            self.mode,
            Solved::<V>::new(self.mode)?,
            Real::from_widest(self.radius),
        );
        let [hertz, hertz_slope] =
            solved.field(mode, 2, r)?[usize::from(self.outside)].map(Into::into);
        let [eigenvalue, harmonic, harmonic_slope] = harmonic::<V>(mode, self.theta)?;
        let (em, theta) = (Wide::<V>::integer(mode.m), Real::from_widest(self.theta));
        let kernel = solved.orbit.kernel(metric_mode::program)?;
        let metric = run_cold!(metric_mode, kernel, mode.l, { r, theta, em, eigenvalue, harmonic, harmonic_slope, hertz, hertz_slope });
        Ok([[metric.h11, metric.h13, metric.h33]
            .map(|component| Complex::from(component).to_widest())])
    }
}

pub(crate) struct RadialChecks<'a>(pub &'a Label);

impl Job for RadialChecks<'_> {
    type Output = Result<RadialCheck, Error>;

    fn run<V: Lanes>(self) -> Self::Output {
        let solved = Solved::<V>::new(self.0)?;
        let mut check = RadialCheck {
            teukolsky_wronskian: wronskian_spread(&solved, RadialForm::Teukolsky)?,
            sasaki_nakamura_wronskian: None,
            difference: None,
        };
        if solved.orbit.variant == Variant::Schwarzschild {
            check.sasaki_nakamura_wronskian =
                Some(wronskian_spread(&solved, RadialForm::SasakiNakamura)?);
            let slopes = |form: RadialForm| -> Result<Jet<Wide<V>>, Error> {
                let radial = Radial::<V>::new(&solved.orbit, form, solved.orbit.radius)?;
                let (radial, em) = (radial.degree(solved.l), solved.batch.em);
                Ok(radial
                    .reduced(em, V::integer(0), Goal::SLOPE)?
                    .map(|solution| radial.teukolsky_slope(em, solution.slope).wide_lane(0)))
            };
            let (first, second) = (
                slopes(RadialForm::Teukolsky)?,
                slopes(RadialForm::SasakiNakamura)?,
            );
            let apart = |end: usize| {
                ((first[end] - second[end]) / (first[1] - first[0]))
                    .norm()
                    .rough()
            };
            check.difference = Some(apart(0).max(apart(1)));
        }
        Ok(check)
    }
}

fn wronskian_spread<V: Lanes>(solved: &Solved<V>, form: RadialForm) -> Result<f64, Error> {
    const RADII: i32 = 9;
    let (orbit, em) = (&solved.orbit, solved.em());
    let wronskian = |step: i32| -> Result<Complex<Wide<V>>, Error> {
        let r = orbit.radius * Lanes::constant(1.0 + f64::from(step) / f64::from(RADII - 1));
        let weight = match form {
            RadialForm::Teukolsky => run_cold!(teukolsky_weight, orbit.kernel(teukolsky_weight::program)?, 0, { r, em }).weight,
            RadialForm::SasakiNakamura => run_cold!(regge_wheeler_weight, orbit.kernel(regge_wheeler_weight::program)?, 0, { r, em }).weight,
        };
        let [inner, outer] = solved.reduced(form, r)?;
        Ok(Complex::from(weight)
            * inner.value.wide(0).0
            * outer.value.wide(0).0
            * (outer.slope.wide_lane(0) - inner.slope.wide_lane(0)))
    };
    let values: Vec<Complex<Wide<V>>> = (0..RADII).map(wronskian).collect::<Result<_, _>>()?;
    let mean = values
        .iter()
        .fold(Complex::integer(0), |sum, &value| sum + value)
        / Complex::integer(RADII);
    let variance: f64 = values
        .iter()
        .map(|&value| ((value - mean) / mean).norm_squared().rough())
        .sum();
    Ok((variance / f64::from(RADII)).sqrt())
}
