//! The list of an orbit's waves, with the strain in spheroidal and in spherical harmonics.

use std::collections::BTreeMap;

use super::batch::Batch;
use super::outline::Row;
use super::quadrature::Integral;
use super::tally::Tally;
use super::terms::Terms;
use crate::angular::{LOWEST_DEGREE, eigenvalue_error};
use crate::number::{Complex, Lanes, Real, Size, Widest};
use crate::sum::Bounded;

/// One mode of positive frequency.
pub(crate) struct WaveRecord {
    /// l, m, k and n.
    pub numbers: [i32; 4],
    pub frequency: Bounded<Widest>,
    pub eigenvalue: Bounded<Widest>,
    /// Of ψ₀ at infinity and at the horizon, and of the strain in spheroidal and in spherical harmonics.
    pub amplitudes: [Bounded<Complex<Widest>>; 4],
    /// Each observable's term, for this mode alone.
    pub terms: Vec<Bounded<Widest>>,
}

pub(crate) type WaveSink<'a> = dyn FnMut(WaveRecord) + 'a;

/// A mode as it is kept until the other degrees are known.
pub(super) struct ListedWave<T> {
    l: u32,
    row: Row,
    n: i32,
    eigenvalue: T,
    /// As in a record, without the spherical strain.
    amplitudes: [Bounded<Complex<T>>; 3],
    terms: Vec<Bounded<T>>,
    /// The harmonic of spin weight 2, as coefficients of the spherical ones from this degree on.
    first_degree: u32,
    mixing: Vec<T>,
}

impl<T: Real> ListedWave<T> {
    /// `sign` brings the harmonic to the convention, and `strain` turns ψ₀ at infinity into the strain.
    pub fn new<V: Lanes<Scalar = T>>(
        batch: &Batch<V>,
        lane: usize,
        amplitudes: &[Integral<V>; 2],
        [sign, strain]: [Complex<V>; 2],
        terms: &[Terms<V>],
    ) -> Self {
        let bounded = |amplitude: Integral<V>| Bounded {
            value: Complex {
                re: amplitude.value.re.lane(lane),
                im: amplitude.value.im.lane(lane),
            },
            error: Size::of((amplitude.noise + amplitude.alias).lane(lane)) * 2.0,
        };
        let term = |terms: &Terms<V>| Bounded {
            value: terms.value.lane(lane) * T::constant(0.5),
            error: Size::of((terms.noise + terms.alias).lane(lane)),
        };
        Self {
            l: batch.l,
            row: batch.row,
            n: batch.first + lane as i32,
            eigenvalue: batch.harmonic.eigenvalue.lane(lane),
            amplitudes: [amplitudes[0], amplitudes[1], amplitudes[0].times(strain)]
                .map(|amplitude| bounded(amplitude.times(sign))),
            terms: terms.iter().map(term).collect(),
            first_degree: batch.harmonic.first,
            mixing: batch
                .harmonic
                .coefficients
                .iter()
                .map(|&coefficient| (coefficient * sign.re).lane(lane))
                .collect(),
        }
    }

    /// The share of the spherical harmonic of degree `l` in this mode's, both of spin weight −2.
    fn share_of(&self, l: u32) -> T {
        let coefficient = l
            .checked_sub(self.first_degree)
            .and_then(|place| self.mixing.get(place as usize));
        coefficient.map_or(T::integer(0), |&coefficient| {
            if (l + self.l).is_multiple_of(2) {
                coefficient
            } else {
                -coefficient
            }
        })
    }
}

pub(super) struct Listing<T> {
    /// The place of the energy flux to infinity among the observables.
    energy: usize,
    /// The accuracy of the frequencies.
    bits: u32,
    /// By row, n and l.
    waves: BTreeMap<(Row, i32, u32), ListedWave<T>>,
    /// For each degree: the thresholds, and a bound on the energy flux of any mode that was left out.
    degrees: Vec<(Vec<Size>, Size)>,
    /// The energy flux of the last degree, which bounds that of any mode beyond it.
    beyond: Size,
}

impl<T: Real> Listing<T> {
    pub fn new(energy: usize, bits: u32) -> Self {
        Self {
            energy,
            bits,
            waves: BTreeMap::new(),
            degrees: Vec::new(),
            beyond: Size::ZERO,
        }
    }

    pub fn add_degree(
        &mut self,
        waves: Vec<ListedWave<T>>,
        tallies: &[Tally],
        thresholds: &[Size],
    ) {
        let energy = &tallies[self.energy];
        self.waves.extend(
            waves
                .into_iter()
                .map(|wave| ((wave.row, wave.n, wave.l), wave)),
        );
        self.degrees
            .push((thresholds.to_vec(), energy.truncation + energy.noise));
        self.beyond = energy.size + energy.truncation;
    }

    /// The strain of this mode's frequency and order in the spherical harmonic of its degree.
    fn spherical_strain(&self, wave: &ListedWave<T>) -> Bounded<Complex<T>> {
        let own = wave.amplitudes[2];
        let strain_per_root_flux =
            Size::of(own.value.size()) / Size(Size::of(wave.terms[self.energy].value).0 / 2.0);
        let mut sum = Bounded {
            value: Complex::integer(0),
            error: Size::ZERO,
        };
        for l in wave.first_degree..wave.first_degree + wave.mixing.len() as u32 {
            if let Some(other) = self.waves.get(&(wave.row, wave.n, l)) {
                let (strain, share) = (other.amplitudes[2], other.share_of(wave.l));
                sum.value = strain.value.scale_add(share, sum.value);
                sum.error = sum.error
                    + strain.error * Size::of(share)
                    + Size::of(strain.value.size()) * Size::round_off::<T>() * 16.0;
            } else {
                // The mixing of two degrees is about the same both ways.
                let flux = self
                    .degrees
                    .get((l - LOWEST_DEGREE) as usize)
                    .map_or(self.beyond, |degree| degree.1);
                let share = (l - 1..=l + 1)
                    .filter(|&near| near != wave.l)
                    .map(|near| Size::of(wave.share_of(near)))
                    .fold(Size::ZERO, Size::max);
                sum.error = sum.error + Size(flux.0 / 2.0) * strain_per_root_flux * share * 4.0;
            }
        }
        sum
    }

    /// Hands over the waves that count towards some observable, sorted by l, m, k and n.
    pub fn emit(&self, frequency: &dyn Fn(Row, i32) -> Widest, sink: &mut WaveSink<'_>) {
        let counts = |wave: &&ListedWave<T>| {
            let thresholds = &self.degrees[(wave.l - LOWEST_DEGREE) as usize].0;
            let matters = |(term, &threshold): (&Bounded<T>, &Size)| {
                Size::of(term.value) > term.error.max(threshold * LISTED_SHARE)
            };
            wave.terms.iter().zip(thresholds).any(matters)
                && Size::of(wave.terms[self.energy].value) > Size::ZERO
        };
        let mut waves: Vec<&ListedWave<T>> = self.waves.values().filter(counts).collect();
        waves.sort_by_key(|wave| wave.l);
        for wave in waves {
            let ([infinity, horizon, strain], Row { m, k }) = (wave.amplitudes, wave.row);
            let widened = |z: Bounded<Complex<T>>| Bounded {
                value: Complex {
                    re: z.value.re.to_widest(),
                    im: z.value.im.to_widest(),
                },
                error: z.error,
            };
            let parts = [
                (Row { m, k: 0 }, 0),
                (Row { m: 0, k }, 0),
                (Row { m: 0, k: 0 }, wave.n),
            ];
            let size: Size = parts
                .into_iter()
                .map(|(row, n)| Size::of(frequency(row, n)))
                .sum();
            sink(WaveRecord {
                numbers: [wave.l as i32, m, k, wave.n],
                frequency: Bounded {
                    value: frequency(wave.row, wave.n),
                    error: size * Size(4.0 - f64::from(self.bits)),
                },
                eigenvalue: Bounded {
                    value: wave.eigenvalue.to_widest(),
                    error: eigenvalue_error::<T>(wave.l, Size::of(wave.eigenvalue)),
                },
                amplitudes: [infinity, horizon, strain, self.spherical_strain(wave)].map(widened),
                terms: wave
                    .terms
                    .iter()
                    .map(|term| Bounded {
                        value: term.value.to_widest(),
                        error: term.error,
                    })
                    .collect(),
            });
        }
    }
}

/// A wave is listed if it adds this share of a row's threshold to some observable.
const LISTED_SHARE: f64 = 0.1;
