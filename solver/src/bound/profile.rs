//! Observables at a grid of points along the orbit.
//!
//! Each side's homogeneous solution is continued over the whole libration region, as by van de Meent
//! (arXiv:1606.06297, 1711.09607). A row's modes are summed into the derivatives of the Hertz
//! potential at each point, and only then meet the observables' coefficients.

use selfforce_expressions::Observable;

use super::batch::{Batch, Room, Solver};
use super::geodesic::{Angle, Path, PolarPoint, RadialPoint};
use super::harmonics::{Angles, DegreeHarmonics};
use super::points::{Jet, PointKernel, State, turned};
use super::quadrature::{Integral, MOST_ORDERS, phase};
use super::stations::stations;
use super::terms::Terms;
use crate::Error;
use crate::number::{Arithmetic, Complex, Lanes, Real, Wide, Widest};

/// Tells the profile's angles from those of every grid.
const ANGLES_NAME: usize = 0;
/// Terms are bounded in this many ranges of r apart, since the coefficients grow where a solution falls.
const ZONES: usize = 4;

/// One observable's coefficients.
struct Coefficients<V> {
    /// By polar point, then jet, then a lane for each radial point.
    values: Vec<Complex<V>>,
    /// For each jet, the largest that counts in each zone.
    sizes: Vec<[f64; ZONES]>,
}

pub(super) struct Profile<V: Lanes> {
    radial: Vec<RadialPoint<V::Scalar>>,
    distances: Vec<V::Scalar>,
    /// These hold each point's mirror image too, so only every `stride`th may be wanted.
    polar: Vec<PolarPoint<V::Scalar>>,
    angles: Vec<Angle<V::Scalar>>,
    stride: usize,
    jets: Vec<Jet>,
    /// The jets that have no derivative along φ, which a row sums, and where each jet finds its own.
    summed: Vec<Jet>,
    summed_places: Vec<usize>,
    observables: Vec<Coefficients<V>>,
}

/// A batch's solutions at the points, with their phases.
pub(super) struct Samples<V: Lanes> {
    /// By point, side and derivative.
    radial: Vec<Complex<V>>,
    /// By point and derivative.
    polar: Vec<Complex<V>>,
    /// For each observable and side, the largest that a unit Hertz potential can make it.
    gains: Vec<[V::Rough; 2]>,
}

impl<T: Real, V: Lanes<Scalar = T>> Profile<V> {
    pub fn new(
        path: &Path<Wide<V>>,
        observables: &[&'static Observable],
        points: usize,
    ) -> Result<Self, Error> {
        let stride = 1 + points % 2;
        let (radial, polar) = stations(path, [points, points * stride]);
        let radial: Vec<RadialPoint<T>> = radial.iter().map(RadialPoint::narrow).collect();
        let polar: Vec<PolarPoint<T>> = polar.iter().map(PolarPoint::narrow).collect();
        let kernels: Vec<_> = observables
            .iter()
            .map(|observable| PointKernel::<V>::new(&path.geodesic.inputs, observable.modes))
            .collect();
        let jets = Jet::first(
            kernels
                .iter()
                .map(|kernel| kernel.output_count() / 2)
                .max()
                .unwrap_or(1),
        );
        let summed: Vec<Jet> = jets
            .iter()
            .copied()
            .filter(|jet| jet.azimuthal == 0)
            .collect();
        let place = |jet: &Jet| {
            summed
                .iter()
                .position(|&own| {
                    own == Jet {
                        azimuthal: 0,
                        ..*jet
                    }
                })
                .unwrap_or(0)
        };
        let mut profile = Self {
            distances: radial.iter().map(|point| point.position.x).collect(),
            angles: polar.iter().map(|point| point.position).collect(),
            summed_places: jets.iter().map(place).collect(),
            radial,
            polar,
            stride,
            jets,
            summed,
            observables: Vec::new(),
        };
        profile.observables = kernels
            .iter()
            .map(|kernel| profile.coefficients(kernel))
            .collect::<Result<_, _>>()?;
        Ok(profile)
    }

    pub fn orders(&self) -> usize {
        self.jets.last().map_or(1, |jet| jet.order() + 1)
    }

    fn zone(&self, point: usize) -> usize {
        2 * ZONES * point.min(self.radial.len() - point) / (self.radial.len() + 1)
    }

    fn chunks(&self) -> usize {
        self.radial.len().div_ceil(V::COUNT)
    }

    /// The numbers of lanes that hold a row's sums, and its values.
    pub fn lengths(&self) -> [usize; 2] {
        [
            self.polar.len() * self.summed.len(),
            self.observables.len() * self.polar.len().div_ceil(self.stride),
        ]
        .map(|count| count * self.chunks())
    }

    fn coefficients(&self, kernel: &PointKernel<V>) -> Result<Coefficients<V>, Error> {
        let count = kernel.output_count() / 2;
        let mut all = Coefficients {
            values: Vec::new(),
            sizes: vec![[0.0; ZONES]; count],
        };
        for polar in self.polar.iter().step_by(self.stride) {
            let values = kernel.at(&self
                .radial
                .iter()
                .map(|radial| State::new(radial, polar))
                .collect::<Vec<_>>());
            if !values.iter().all(|value| value.is_finite()) {
                return Err(Error::Numerical(
                    "an observable is not finite at a point of this orbit".into(),
                ));
            }
            for (place, &jet) in self.jets[..count].iter().enumerate() {
                let at = |point: usize| {
                    let start = 2 * (point.min(self.radial.len() - 1) * count + place);
                    let value = Complex {
                        re: values[start],
                        im: values[start + 1],
                    };
                    // On the equator a point is its own mirror image, which cancels one part.
                    if self.polar.len() == 1 {
                        (value + jet.mirror(value)).scale(T::constant(0.5))
                    } else {
                        value
                    }
                };
                for point in 0..self.radial.len() {
                    let size = &mut all.sizes[place][self.zone(point)];
                    *size = size.max(at(point).size().rough());
                }
                all.values.extend((0..self.chunks()).map(|chunk| Complex {
                    re: V::from_fn(|lane| at(chunk * V::COUNT + lane).re),
                    im: V::from_fn(|lane| at(chunk * V::COUNT + lane).im),
                }));
            }
        }
        Ok(all)
    }

    pub fn sample(
        &self,
        solver: &Solver<V>,
        harmonics: &DegreeHarmonics<'_, V>,
        batch: &Batch<V>,
        room: &mut Room<V>,
    ) -> Samples<V> {
        let (orders, circle) = (self.orders(), &solver.quadrature.circle);
        batch
            .solutions
            .sample(&self.distances, orders, &mut room.jets);
        let harmonic = harmonics.sample(
            batch.row.m,
            &batch.harmonic,
            Angles {
                name: ANGLES_NAME,
                angles: &self.angles,
            },
        );
        let mut samples = Samples {
            radial: room.jets.clone(),
            polar: Vec::new(),
            gains: Vec::new(),
        };
        let wavenumbers = [
            batch.wavenumbers(batch.en),
            batch.wavenumbers(V::integer(batch.row.k)),
        ];
        V::vectorize(
            #[inline(always)]
            || {
                let zero = V::Rough::integer(0);
                let (mut radial_sizes, mut polar_sizes) =
                    ([[zero; 2 * MOST_ORDERS]; ZONES], [zero; MOST_ORDERS]);
                for (place, jets) in samples.radial.chunks_exact_mut(2 * orders).enumerate() {
                    let phase = phase(circle, &wavenumbers[0], &self.radial[place].turns).conj();
                    for (value, size) in jets.iter_mut().zip(&mut radial_sizes[self.zone(place)]) {
                        (*size, *value) = (size.max(value.rough().size()), *value * phase);
                    }
                }
                for (point, jets) in self
                    .polar
                    .iter()
                    .zip(harmonic.chunks_exact(solver.harmonics.orders))
                {
                    let phase = phase(circle, &wavenumbers[1], &point.turns).conj();
                    for (&value, size) in jets[..orders].iter().zip(&mut polar_sizes) {
                        *size = size.max(value.rough().abs());
                        samples.polar.push(phase.scale(value));
                    }
                }
                for observable in &self.observables {
                    let mut in_zones = [[zero; 2]; ZONES];
                    for (jet, sizes) in self.jets.iter().zip(&observable.sizes) {
                        let mut gain = polar_sizes[jet.polar]
                            * V::Rough::splat(
                                2.0 * f64::from(batch.row.m.abs()).powi(jet.azimuthal as i32),
                            );
                        for _ in 0..jet.time {
                            gain = gain * batch.frequency.rough();
                        }
                        for (zone, totals) in in_zones.iter_mut().enumerate() {
                            let gain = gain * V::Rough::splat(sizes[zone]);
                            for (side, total) in totals.iter_mut().enumerate() {
                                *total = gain.mul_add(
                                    radial_sizes[zone][side * orders + jet.radial],
                                    *total,
                                );
                            }
                        }
                    }
                    let mut gains = [zero; 2];
                    for totals in in_zones {
                        gains = [gains[0].max(totals[0]), gains[1].max(totals[1])];
                    }
                    samples.gains.push(gains);
                }
            },
        );
        samples
    }

    /// Adds a batch to a row's sums. `potentials` multiply the two solutions in the Hertz potential.
    pub fn add(
        &self,
        batch: &Batch<V>,
        samples: &Samples<V>,
        potentials: &[Integral<V>; 2],
        sums: &mut [Complex<V>],
    ) {
        let (orders, chunks) = (self.orders(), self.chunks());
        V::vectorize(
            #[inline(always)]
            || {
                let amplitudes = [
                    potentials[0].value.scale(batch.weights),
                    potentials[1].value.scale(batch.weights),
                ];
                let mut both_sides = Vec::with_capacity(orders * self.radial.len());
                for jets in samples.radial.chunks_exact(2 * orders) {
                    for order in 0..orders {
                        both_sides.push(
                            amplitudes[0]
                                .mul_add(jets[order], amplitudes[1] * jets[orders + order]),
                        );
                    }
                }
                let mut polar = Vec::with_capacity(samples.polar.len() * orders);
                for &value in &samples.polar {
                    let mut value = value;
                    for _ in 0..orders {
                        polar.push(value);
                        value = turned(value, -1).scale(batch.frequency);
                    }
                }
                // From here on the lanes are radial points.
                let mut radial = Vec::with_capacity(orders * chunks);
                for mode in 0..batch.count {
                    radial.clear();
                    for order in 0..orders {
                        for chunk in 0..chunks {
                            let at = |lane: usize| {
                                &both_sides[(chunk * V::COUNT + lane).min(self.radial.len() - 1)
                                    * orders
                                    + order]
                            };
                            radial.push(Complex {
                                re: V::from_fn(|lane| at(lane).re.lane(mode)),
                                im: V::from_fn(|lane| at(lane).im.lane(mode)),
                            });
                        }
                    }
                    for (point, sums) in sums
                        .chunks_exact_mut(self.summed.len() * chunks)
                        .enumerate()
                    {
                        for (jet, sums) in self.summed.iter().zip(sums.chunks_exact_mut(chunks)) {
                            let factor = &polar[(point * orders + jet.polar) * orders + jet.time];
                            let factor = Complex {
                                re: V::splat(factor.re.lane(mode)),
                                im: V::splat(factor.im.lane(mode)),
                            };
                            for (sum, &value) in sums.iter_mut().zip(&radial[jet.radial * chunks..])
                            {
                                *sum = factor.mul_add(value, *sum);
                            }
                        }
                    }
                }
            },
        );
    }

    /// The values that a row of order `m` gives: by observable, then polar point, then radial point.
    pub fn finish(&self, m: i32, sums: &[Complex<V>]) -> Vec<V> {
        let (chunks, points) = (self.chunks(), self.polar.len());
        let mut values = vec![V::integer(0); self.lengths()[1]];
        let wanted = points.div_ceil(self.stride);
        V::vectorize(
            #[inline(always)]
            || {
                for out in 0..wanted {
                    let here = out * self.stride;
                    for (place, (&jet, &summed)) in
                        self.jets.iter().zip(&self.summed_places).enumerate()
                    {
                        let (power, turns) = (
                            V::constant(f64::from(m).powi(jet.azimuthal as i32)),
                            jet.azimuthal as i32,
                        );
                        for chunk in 0..chunks {
                            let [own, image] = [here, (here + points / 2) % points]
                                .map(|point| (point * self.summed.len() + summed) * chunks + chunk);
                            let derivative = (turned(sums[own], turns)
                                + jet.mirror(turned(sums[image], turns)))
                            .scale(power);
                            for (which, observable) in self
                                .observables
                                .iter()
                                .enumerate()
                                .filter(|(_, observable)| place < observable.sizes.len())
                            {
                                let value = &mut values[(which * wanted + out) * chunks + chunk];
                                *value = *value
                                    + observable.values
                                        [(out * observable.sizes.len() + place) * chunks + chunk]
                                        .real_product(derivative);
                            }
                        }
                    }
                }
            },
        );
        values
    }

    /// The values one by one: by observable, then radial point, then polar point.
    pub fn unpack(&self, values: &[V]) -> Vec<Widest> {
        let (chunks, wanted) = (self.chunks(), self.polar.len().div_ceil(self.stride));
        let of_observable = |values: &[V]| {
            let at = |place: usize| (place / wanted, place % wanted);
            let value = |(radial, polar): (usize, usize)| {
                values[polar * chunks + radial / V::COUNT]
                    .lane(radial % V::COUNT)
                    .to_widest()
            };
            (0..self.radial.len() * wanted)
                .map(at)
                .map(value)
                .collect::<Vec<_>>()
        };
        values
            .chunks(wanted * chunks)
            .flat_map(of_observable)
            .collect()
    }
}

impl<V: Lanes> Samples<V> {
    /// Bounds on each observable's terms, over all the points. They carry no values.
    pub fn terms(&self, potentials: &[Integral<V>; 2]) -> Vec<Terms<V>> {
        let mut all = Vec::with_capacity(self.gains.len());
        V::vectorize(
            #[inline(always)]
            || {
                for gains in &self.gains {
                    let mut terms = Terms::<V>::zero();
                    for (potential, &gain) in potentials.iter().zip(gains) {
                        let gain = V::from_rough(gain);
                        terms.size = potential.value.size().mul_add(gain, terms.size);
                        terms.noise = potential.noise.mul_add(gain, terms.noise);
                        terms.alias = potential.alias.mul_add(gain, terms.alias);
                    }
                    all.push(terms);
                }
            },
        );
        all
    }
}
