//! The list of an orbit's waves, with the strain in spheroidal and in spherical harmonics.

use std::collections::BTreeMap;

use num_complex::Complex64;
use selfforce_expressions::Observable;

use super::Terms;
use super::waves::{HORIZON, INFINITY};
use crate::angular::eigenvalue_error;
use crate::kernel::Field;
use crate::modes::bound::budget::ErrorBudget;
use crate::modes::bound::mode::Batch;
use crate::modes::bound::mode::source_integral::Integral;
use crate::modes::bound::summary::Row;
use crate::number::{Bounded, Complex, Lanes, Real, Size, Widest};
use crate::values::report::{complex_estimate, estimate};
use crate::{Wave, margins};

/// A wave is listed if it adds this share of a row's threshold to some observable.
const LISTED_SHARE: f64 = 0.1;

/// A mode as it is kept until the other degrees are known.
pub(in crate::modes::bound) struct ListedWave<T> {
    l: u32,
    row: Row,
    n: i32,
    eigenvalue: T,
    infinity: Bounded<Complex<T>>,
    horizon: Bounded<Complex<T>>,
    strain: Bounded<Complex<T>>,
    terms: Vec<Bounded<T>>,
    /// The harmonic, as coefficients of the spherical ones from this degree on.
    first_degree: u32,
    mixing: Vec<T>,
}

impl<T: Real> ListedWave<T> {
    /// `sign` brings the harmonic to the convention, and `strain` turns ψ₀ at infinity into the strain.
    pub fn new<V: Lanes<Scalar = T>>(
        batch: &Batch<V>,
        lane: usize,
        amplitudes: &[Integral<V>; 2],
        sign: V,
        strain: Complex<V>,
        terms: &[Terms<V>],
    ) -> Self {
        let bounded = |amplitude: Integral<V>| Bounded {
            value: amplitude.value.scale(sign).lane(lane),
            error: Size::of((amplitude.noise + amplitude.alias).lane(lane))
                * margins::LISTED_AMPLITUDE,
        };
        let term = |terms: &Terms<V>| Bounded {
            value: terms.value.lane(lane) * T::constant(0.5),
            error: Size::of((terms.noise + terms.alias).lane(lane)),
        };
        Self {
            l: batch.label.l,
            row: batch.label.row,
            n: batch.label.n(lane),
            eigenvalue: batch.harmonic.eigenvalue.lane(lane),
            infinity: bounded(amplitudes[INFINITY]),
            horizon: bounded(amplitudes[HORIZON]),
            strain: bounded(amplitudes[INFINITY].times(strain)),
            terms: terms.iter().map(term).collect(),
            first_degree: batch.harmonic.first,
            mixing: batch
                .harmonic
                .coefficients
                .iter()
                .map(|&coefficient| (coefficient * sign).lane(lane))
                .collect(),
        }
    }

    pub fn rough(&self, field: Field) -> SpheroidalStrain {
        let degrees = self.first_degree..self.first_degree + self.mixing.len() as u32;
        SpheroidalStrain {
            row: self.row,
            n: self.n,
            strain: self.strain.value.map(Lanes::rough).into(),
            error: self.strain.error.to_f64(),
            first_degree: self.first_degree,
            shares: degrees.map(|l| self.share_of(l, field).rough()).collect(),
        }
    }

    /// The share of the spherical harmonic of degree `l` in this mode's, both of the opposite spin
    /// weight. Reflecting a harmonic in the equator gives that one, times its parity.
    fn share_of(&self, l: u32, field: Field) -> T {
        let coefficient =
            (l.checked_sub(self.first_degree)).and_then(|place| self.mixing.get(place as usize));
        let sign = field.parity(l, self.row.m, 0) * field.parity(self.l, self.row.m, 0);
        coefficient.map_or(T::integer(0), |&coefficient| coefficient * T::integer(sign))
    }
}

/// A mode's strain in doubles, and how it is shared among the spherical harmonics.
pub(in crate::modes::bound) struct SpheroidalStrain {
    pub row: Row,
    pub n: i32,
    pub strain: Complex64,
    pub error: f64,
    pub first_degree: u32,
    pub shares: Vec<f64>,
}

/// What the waves of one degree were listed by.
struct ListedDegree {
    thresholds: Vec<Size>,
    /// A bound on the energy flux of any mode that was left out.
    left_out: Size,
}

pub(in crate::modes::bound) struct Listing<T> {
    field: Field,
    /// The place of the energy flux to infinity among the observables.
    energy: usize,
    /// The accuracy of the frequencies.
    bits: u32,
    /// By row, n and l.
    waves: BTreeMap<(Row, i32, u32), ListedWave<T>>,
    degrees: BTreeMap<u32, ListedDegree>,
    /// The energy flux of the last degree, which bounds that of any mode beyond it.
    beyond: Size,
}

impl<T: Real> Listing<T> {
    pub fn new(field: Field, energy: usize, bits: u32) -> Self {
        Self {
            field,
            energy,
            bits,
            waves: BTreeMap::new(),
            degrees: BTreeMap::new(),
            beyond: Size::ZERO,
        }
    }

    pub fn add_degree(
        &mut self,
        l: u32,
        waves: Vec<ListedWave<T>>,
        budgets: &[ErrorBudget],
        thresholds: &[Size],
    ) {
        let energy = &budgets[self.energy];
        self.waves.extend(
            waves
                .into_iter()
                .map(|wave| ((wave.row, wave.n, wave.l), wave)),
        );
        let degree = ListedDegree {
            thresholds: thresholds.to_vec(),
            left_out: energy.omitted + energy.noise,
        };
        self.degrees.insert(l, degree);
        self.beyond = energy.size + energy.omitted;
    }

    /// The strain of this mode's frequency and order in the spherical harmonic of its degree.
    fn spherical_strain(&self, wave: &ListedWave<T>) -> Bounded<Complex<T>> {
        let own = wave.strain;
        let strain_per_root_flux =
            Size::of(own.value.size()) / Size::of(wave.terms[self.energy].value).sqrt();
        let mut sum = Bounded {
            value: Complex::integer(0),
            error: Size::ZERO,
        };
        for l in wave.first_degree..wave.first_degree + wave.mixing.len() as u32 {
            if let Some(other) = self.waves.get(&(wave.row, wave.n, l)) {
                let (strain, share) = (other.strain, other.share_of(wave.l, self.field));
                sum.value = strain.value.scale_add(share, sum.value);
                sum.error = sum.error
                    + strain.error * Size::of(share)
                    + Size::of(strain.value.size())
                        * Size::round_off::<T>()
                        * margins::MIXING_NOISE;
            } else {
                // The mixing of two degrees is about the same both ways.
                let flux = self
                    .degrees
                    .get(&l)
                    .map_or(self.beyond, |degree| degree.left_out);
                let share = (l.saturating_sub(1)..=l + 1)
                    .filter(|&near| near != wave.l)
                    .map(|near| Size::of(wave.share_of(near, self.field)))
                    .fold(Size::ZERO, Size::max);
                sum.error = sum.error
                    + flux.sqrt() * strain_per_root_flux * share * margins::MISSING_DEGREE;
            }
        }
        sum
    }

    /// The waves that count towards one of the `observables`, sorted by l, m, k and n.
    pub fn waves(
        &self,
        observables: &[&Observable],
        frequency: &dyn Fn(Row, i32) -> Widest,
    ) -> Vec<Wave> {
        let counts = |wave: &&ListedWave<T>| {
            let thresholds = &self.degrees[&wave.l].thresholds;
            let matters = |(term, &threshold): (&Bounded<T>, &Size)| {
                Size::of(term.value) > term.error.max(threshold * LISTED_SHARE)
            };
            wave.terms.iter().zip(thresholds).any(matters)
                && Size::of(wave.terms[self.energy].value) > Size::ZERO
        };
        let mut waves: Vec<&ListedWave<T>> = self.waves.values().filter(counts).collect();
        waves.sort_by_key(|wave| wave.l);
        let listed = |wave: &ListedWave<T>| {
            let Row { m, k } = wave.row;
            let amplitude = |Bounded { value, error }: Bounded<Complex<T>>| {
                let value = value.map(Real::to_widest);
                complex_estimate(Bounded { value, error })
            };
            let parts = [(m, 0, 0), (0, k, 0), (0, 0, wave.n)];
            let size = parts.map(|(m, k, n)| Size::of(frequency(Row { m, k }, n)));
            let fluxes = observables.iter().zip(&wave.terms).skip(self.energy);
            Wave {
                l: wave.l,
                m,
                k,
                n: wave.n,
                frequency: estimate(Bounded {
                    value: frequency(wave.row, wave.n),
                    error: size.into_iter().sum::<Size>()
                        * Size(margins::GEODESIC_BITS - f64::from(self.bits)),
                }),
                eigenvalue: estimate(Bounded {
                    value: wave.eigenvalue.to_widest(),
                    error: eigenvalue_error::<T>(wave.l, Size::of(wave.eigenvalue)),
                }),
                amplitude_infinity: amplitude(wave.infinity),
                amplitude_horizon: amplitude(wave.horizon),
                strain_spheroidal: amplitude(wave.strain),
                strain_spherical: amplitude(self.spherical_strain(wave)),
                fluxes: fluxes
                    .map(|(flux, term)| (flux.name.into(), estimate(term.to_widest())))
                    .collect(),
                values: Vec::new(),
            }
        };
        waves.into_iter().map(listed).collect()
    }
}
