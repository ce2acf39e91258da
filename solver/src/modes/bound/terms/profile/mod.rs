//! Observables at a grid of points along the orbit.
//!
//! Each side's homogeneous solution is continued over the whole libration region, as by van de Meent
//! (arXiv:1606.06297, 1711.09607). A row's modes are summed into the derivatives of the Hertz
//! potential at each point, and only then meet the observables' coefficients.

mod coefficients;
mod pole;

use super::Terms;
use crate::Error;
use crate::angular::{Angles, DegreeHarmonics, Form};
use crate::buffer::Buffer;
use crate::geodesic::{Motions, Path, PointKernel, PolarPoint, RadialPoint, State, phase_grid};
use crate::modes::bound::Task;
use crate::modes::bound::mode::jet::Jet;
use crate::modes::bound::mode::source_integral::{Integral, MOST_ORDERS};
use crate::modes::bound::mode::{Batch, ModeSolver};
use crate::number::{Angle, Arithmetic, Beside, Complex, Lanes, Real, Wide, Widest};
use coefficients::{Coefficients, RadialSizes, ZONES, zone};
use pole::Poles;

/// Tells the profile's angles from those of every grid.
const ANGLES_NAME: usize = 0;

pub(in crate::modes::bound) struct Profile<V: Lanes> {
    radial: Vec<RadialPoint<V::Scalar>>,
    distances: Vec<V::Scalar>,
    /// These hold each point's mirror image too, so only every `stride`th may be wanted.
    polar: Vec<PolarPoint<V::Scalar>>,
    /// Those of the points away from the poles, and of the others.
    angles: [Vec<Angle<V::Scalar>>; 2],
    stride: usize,
    jets: Vec<Jet>,
    /// The jets that have no derivative along φ, which a row sums, and where each jet finds its own.
    summed: Vec<Jet>,
    summed_places: Vec<usize>,
    /// These are zero at the points by a pole, which have their own for each m.
    observables: Vec<Coefficients<V>>,
    poles: Option<Poles<V>>,
}

/// A batch's solutions at the points, with their phases.
pub(in crate::modes::bound) struct Samples<V: Lanes> {
    /// By point, side and derivative.
    radial: Buffer<Complex<V>>,
    /// By point and derivative.
    polar: Buffer<Complex<V>>,
    /// For each observable and side, the largest that a unit Hertz potential can make it.
    gains: Buffer<[V::Rough; 2]>,
}

/// The place among `summed` of the jet with the orders of `jet` along t and r, and this one along θ.
fn summed_place(summed: &[Jet], jet: Jet, polar: usize) -> usize {
    let is_it = |own: &Jet| (own.time, own.radial, own.polar) == (jet.time, jet.radial, polar);
    summed.iter().position(is_it).unwrap_or(0)
}

fn finite<T: Real>(values: Vec<T>) -> Result<Vec<T>, Error> {
    if values.iter().all(|value| value.is_finite()) {
        Ok(values)
    } else {
        Err(Error::Numerical(
            "an observable is not finite at a point of this orbit".into(),
        ))
    }
}

impl<T: Real, V: Lanes<Scalar = T>> Profile<V> {
    pub fn new(path: &Path<Wide<V>>, task: &Task<'_>, points: usize) -> Result<Self, Error> {
        let stride = 1 + points % 2;
        let (radial, polar) = phase_grid(
            path,
            Motions {
                radial: points,
                polar: points * stride,
            },
        );
        let radial: Vec<RadialPoint<T>> = radial.iter().map(RadialPoint::narrow).collect();
        let polar: Vec<PolarPoint<T>> = polar.iter().map(PolarPoint::narrow).collect();
        let kernels: Vec<_> = task
            .observables
            .iter()
            .map(|observable| PointKernel::<V>::new(&path.geodesic.kernels, observable.modes))
            .collect();
        let jets = Jet::first(
            kernels
                .iter()
                .map(|kernel| kernel.output_count() / 2)
                .max()
                .unwrap_or(1),
            task.field,
        );
        let summed: Vec<Jet> = jets
            .iter()
            .copied()
            .filter(|jet| jet.azimuthal == 0)
            .collect();
        let (by_a_pole, away) =
            (polar.iter().map(|point| point.position)).partition(|angle| angle.is_by_a_pole());
        let mut profile = Self {
            distances: radial.iter().map(|point| point.position.x).collect(),
            angles: [away, by_a_pole],
            summed_places: jets
                .iter()
                .map(|&jet| summed_place(&summed, jet, jet.polar))
                .collect(),
            poles: None,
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
        profile.poles = Poles::new(&profile, &path.geodesic.kernels, task)?;
        Ok(profile)
    }

    pub fn orders(&self) -> usize {
        Jet::orders(&self.jets)
    }

    fn chunks(&self) -> usize {
        self.radial.len().div_ceil(V::COUNT)
    }

    /// The number of lanes that hold a row's derivatives of the Hertz potential.
    pub fn field_count(&self) -> usize {
        self.polar.len() * self.summed.len() * self.chunks()
    }

    /// The number that hold its values.
    pub fn value_count(&self) -> usize {
        self.observables.len() * self.polar.len().div_ceil(self.stride) * self.chunks()
    }

    fn coefficients(&self, kernel: &PointKernel<V>) -> Result<Coefficients<V>, Error> {
        let count = kernel.output_count() / 2;
        let mut all = Coefficients::new(count);
        for polar in self.polar.iter().step_by(self.stride) {
            let states: Vec<_> =
                (self.radial.iter().map(|radial| State::new(radial, polar))).collect();
            let values = if polar.position.is_by_a_pole() {
                vec![T::integer(0); 2 * count * states.len()]
            } else {
                finite(kernel.at(&states))?
            };
            for (place, &jet) in self.jets[..count].iter().enumerate() {
                let at = |point: usize| {
                    let start = 2 * (point * count + place);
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
                all.push(place, &(0..states.len()).map(at).collect::<Vec<_>>());
            }
        }
        Ok(all)
    }

    /// A batch's solutions at the points, and the most that they can add to each observable.
    pub fn sample(
        &self,
        solver: &ModeSolver<V>,
        harmonics: &DegreeHarmonics<'_, V>,
        batch: &Batch<V>,
    ) -> Samples<V> {
        let (orders, circle) = (self.orders(), &solver.integral.circle);

        let sampled = |angles: &[Angle<T>], form: Form| {
            let at = Angles {
                name: ANGLES_NAME,
                angles,
            };
            if angles.is_empty() {
                Buffer::new()
            } else {
                harmonics.sample(batch.label.row.m, &batch.harmonic, at, form)
            }
        };
        let harmonic = [
            sampled(&self.angles[0], Form::Whole),
            sampled(&self.angles[1], Form::Polynomial),
        ];
        let shares =
            (self.poles.as_ref()).map(|poles| poles.shares(batch.label.row.m, &self.summed));
        let mut samples = Samples {
            radial: batch.radial.dense.sample(&self.distances, orders),
            polar: Buffer::new(),
            gains: Buffer::filled(self.observables.len(), [V::Rough::integer(0); 2]),
        };
        let wavenumbers = Motions {
            radial: batch.wavenumbers(batch.en),
            polar: batch.wavenumbers(V::integer(batch.label.row.k)),
        };
        V::vectorize(
            #[inline(always)]
            || {
                let zero = V::Rough::integer(0);
                let mut radial_sizes = RadialSizes {
                    orders,
                    zones: [[zero; 2 * MOST_ORDERS]; ZONES],
                };
                for (place, jets) in samples.radial.chunks_exact_mut(2 * orders).enumerate() {
                    let phase = circle
                        .point(wavenumbers.radial.turns(&self.radial[place].turns))
                        .conj();
                    let sizes = &mut radial_sizes.zones[zone(place, self.radial.len())];
                    for (value, size) in jets.iter_mut().beside(sizes) {
                        (*size, *value) = (size.max(value.rough().size()), *value * phase);
                    }
                }
                let (mut polar_sizes, mut taken) = ([zero; MOST_ORDERS], [0; 2]);
                for point in &self.polar {
                    let kind = usize::from(point.position.is_by_a_pole());
                    let jets = &harmonic[kind][taken[kind]..][..orders];
                    taken[kind] += solver.harmonics.orders;
                    let phase = circle.point(wavenumbers.polar.turns(&point.turns)).conj();
                    for (&value, size) in jets.iter().beside(&mut polar_sizes) {
                        if kind == 0 {
                            *size = size.max(value.rough().abs());
                        }
                        samples.polar.push(phase.scale(value));
                    }
                }
                for (observable, gains) in self.observables.iter().beside(samples.gains.iter_mut())
                {
                    observable.raise(gains, &self.jets, batch, &radial_sizes, &polar_sizes);
                }
                for share in shares.iter().flat_map(|shares| shares.iter()) {
                    let jets = &samples.polar[share.source * orders..][..orders];
                    for (value, size) in jets.iter().beside(&mut polar_sizes) {
                        *size = value.rough().size();
                    }
                    for (observable, gains) in
                        share.observables.iter().beside(samples.gains.iter_mut())
                    {
                        observable.raise(gains, &self.summed, batch, &radial_sizes, &polar_sizes);
                    }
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
                let mut both_sides = Buffer::new();
                for jets in samples.radial.chunks_exact(2 * orders) {
                    for order in 0..orders {
                        both_sides.push(
                            amplitudes[0]
                                .mul_add(jets[order], amplitudes[1] * jets[orders + order]),
                        );
                    }
                }
                let mut polar = Buffer::new();
                for &value in samples.polar.iter() {
                    let mut value = value;
                    for _ in 0..orders {
                        polar.push(value);
                        value = value.turned(-1).scale(batch.frequency);
                    }
                }
                // From here on the lanes are radial points.
                let mut radial = Vec::with_capacity(orders * chunks);
                for mode in 0..batch.label.count {
                    radial.clear();
                    for order in 0..orders {
                        for chunk in 0..chunks {
                            let at = |lane: usize| {
                                &both_sides[(chunk * V::COUNT + lane).min(self.radial.len() - 1)
                                    * orders
                                    + order]
                            };
                            radial.push(Complex::from_fn(|lane| at(lane).lane(mode)));
                        }
                    }
                    for (point, sums) in sums
                        .chunks_exact_mut(self.summed.len() * chunks)
                        .enumerate()
                    {
                        for (jet, sums) in self.summed.iter().beside(sums.chunks_exact_mut(chunks))
                        {
                            let factor = &polar[(point * orders + jet.polar) * orders + jet.time];
                            let factor = factor.lane(mode).map(V::splat);
                            for (sum, &value) in
                                sums.iter_mut().beside(&radial[jet.radial * chunks..])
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
    pub fn finish(&self, m: i32, sums: &[Complex<V>]) -> Buffer<V> {
        let (chunks, points) = (self.chunks(), self.polar.len());
        let mut values = Buffer::filled(self.value_count(), V::integer(0));
        let wanted = points.div_ceil(self.stride);
        let shares = self
            .poles
            .as_ref()
            .map(|poles| poles.shares(m, &self.summed));
        V::vectorize(
            #[inline(always)]
            || {
                for share in shares.iter().flat_map(|shares| shares.iter()) {
                    let sums = &sums[share.source * self.summed.len() * chunks..];
                    for (which, observable) in share.observables.iter().enumerate() {
                        let start = (which * wanted + share.wanted / self.stride) * chunks;
                        for (place, (factor, &sum)) in
                            observable.values.iter().beside(sums).enumerate()
                        {
                            let value = &mut values[start + place % chunks];
                            *value = *value + factor.real_product(sum);
                        }
                    }
                }
                for out in 0..wanted {
                    let here = out * self.stride;
                    let opposite = (here + points / 2) % points;
                    for (place, (&jet, &summed)) in
                        self.jets.iter().beside(&self.summed_places).enumerate()
                    {
                        let (power, turns) = (
                            V::constant(f64::from(m).powi(jet.azimuthal as i32)),
                            jet.azimuthal as i32,
                        );
                        for chunk in 0..chunks {
                            let own = (here * self.summed.len() + summed) * chunks + chunk;
                            let image = (opposite * self.summed.len() + summed) * chunks + chunk;
                            let derivative = (sums[own].turned(turns)
                                + jet.mirror(sums[image].turned(turns)))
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
    pub fn terms(&self, potentials: &[Integral<V>; 2]) -> Buffer<Terms<V>> {
        let mut all = Buffer::new();
        V::vectorize(
            #[inline(always)]
            || {
                for gains in self.gains.iter() {
                    let mut terms = Terms::<V>::zero();
                    for (potential, &gain) in potentials.iter().beside(gains) {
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
