//! The coefficients of linear functionals along the orbit, as short sums of f(q_r) g(q_θ).
//!
//! That turns each mode's double integral into a few single ones. The factors are found
//! numerically, so this serves any formula. Each is even or odd in its phase.

use selfforce_expressions::Program;

use super::cross::Cross;
use super::geodesic::{Path, PolarPoint, RadialPoint};
use super::points::{Jet, PointKernel, State, turned};
use crate::Error;
use crate::number::{Complex, Lanes, Real, Wide};

/// Where the factorization stops, in units of the round-off. The kernels' own noise lies below it.
const TOLERANCE: f64 = 32.0;
/// The probes along each motion must outnumber its factors by this many.
const SPARE_PROBES: usize = 3;
const RADIAL: usize = 0;
const POLAR: usize = 1;

/// One entry of a functional's core.
pub(super) struct Coupling<T> {
    /// The place of a polar factor, times the number of jets, plus the place of a jet.
    pub moment: usize,
    pub weight: Complex<T>,
}

/// A sum of coefficients times derivatives of a mode.
pub(super) struct Functional<V: Lanes> {
    kernel: PointKernel<V>,
    /// The source takes the conjugate of a mode's wave. An observable takes the wave, and its mirror image too.
    is_source: bool,
    pub jets: Vec<Jet>,
    /// The largest coefficient, with lengths in units of the periastron.
    pub scale: V::Scalar,
    /// For each number of r derivatives, and within that for each radial factor.
    pub core: Vec<Vec<Coupling<V::Scalar>>>,
}

impl<V: Lanes> Functional<V> {
    /// The sign of the phase n q_r + k q_θ + ωt − mφ in the integrand.
    pub fn sign(&self) -> i32 {
        if self.is_source { 1 } else { -1 }
    }

    /// The derivatives of a mode that it takes along any one coordinate, the zeroth included.
    pub fn orders(&self) -> usize {
        self.jets.last().map_or(1, |jet| jet.order() + 1)
    }

    fn coefficients(&self, states: &[State<V::Scalar>]) -> Vec<V::Scalar> {
        let mut values = self.kernel.at(states);
        if !self.is_source {
            let mirrored: Vec<_> = states.iter().map(|state| state.mirrored()).collect();
            let images = if states.iter().all(State::is_own_mirror_image) {
                values.clone()
            } else {
                self.kernel.at(&mirrored)
            };
            for ((value, image), jet) in values
                .chunks_mut(2)
                .zip(images.chunks(2))
                .zip(self.jets.iter().cycle())
            {
                let image = jet.mirror(Complex {
                    re: image[0],
                    im: image[1],
                });
                (value[0], value[1]) = (value[0] + image.re, value[1] + image.im);
            }
        }
        values
    }
}

/// The factors of one motion at one of its points.
pub(super) struct Factors<T> {
    /// The even ones, and then the odd ones.
    pub values: Vec<T>,
    /// The size of the coefficients there, which their error follows.
    pub size: f64,
}

pub(super) struct Separation<V: Lanes> {
    /// The source comes first.
    pub functionals: Vec<Functional<V>>,
    /// The periastron.
    pub length: V::Scalar,
    /// The error of the coefficients relative to their size, in units of the round-off.
    pub error: f64,
    radial_probes: Vec<RadialPoint<V::Scalar>>,
    polar_probes: Vec<PolarPoint<V::Scalar>>,
    /// For each motion, the size of the coefficients at each probe.
    probe_sizes: [Vec<V::Scalar>; 2],
    /// For each motion, its even and its odd factors.
    crosses: Vec<[Cross<V::Scalar>; 2]>,
    /// What each real coefficient is multiplied by, to bring it near 1.
    units: Vec<V::Scalar>,
}

/// The coefficients at one pair of points: for each radial and then each polar parity, all of them.
type Block<T> = [[Vec<T>; 2]; 2];

fn largest<'a, T: Real>(values: impl IntoIterator<Item = &'a T>) -> T {
    let largest = values
        .into_iter()
        .fold(T::integer(0), |largest, value| value.abs().max(largest));
    if largest > T::integer(0) {
        largest
    } else {
        T::integer(1)
    }
}

impl<T: Real, V: Lanes<Scalar = T>> Separation<V> {
    /// The first program is the source's. The factors are wanted to `bits`.
    pub fn new(
        path: &Path<Wide<V>>,
        programs: &[&'static Program],
        bits: u32,
    ) -> Result<Self, Error> {
        let functional = |(place, &program)| {
            let kernel = PointKernel::new(&path.geodesic.inputs, program);
            Functional {
                jets: Jet::first(kernel.output_count() / 2),
                kernel,
                is_source: place == 0,
                scale: T::integer(1),
                core: Vec::new(),
            }
        };
        let turning = &path.geodesic.turning;
        // The kernels lose this much in Δ.
        let conditioning = (turning.periastron / (turning.periastron - turning.horizon))
            .rough()
            .powi(2);
        let mut separation = Self {
            functionals: programs.iter().enumerate().map(functional).collect(),
            length: T::narrow(turning.periastron),
            error: (TOLERANCE * conditioning).max(f64::from(T::BITS - bits).exp2()),
            radial_probes: Vec::new(),
            polar_probes: Vec::new(),
            probe_sizes: Default::default(),
            crosses: Vec::new(),
            units: Vec::new(),
        };
        let mut probes = 12 + bits as usize / 6;
        for _ in 0..4 {
            separation.radial_probes = path
                .radial_rule(probes - 1)
                .iter()
                .map(|point| point.0.narrow())
                .collect();
            separation.polar_probes = path
                .polar_rule(probes)
                .iter()
                .map(|point| point.0.narrow())
                .collect();
            separation.factor()?;
            if separation
                .crosses
                .iter()
                .flatten()
                .all(|cross| cross.pivots.len() + SPARE_PROBES <= probes)
            {
                separation.fill_cores();
                return Ok(separation);
            }
            (probes, separation.error) = (probes * 3 / 2, separation.error * 4.0);
        }
        Err(Error::Numerical(
            "the source does not separate on this orbit".into(),
        ))
    }

    /// The number of even and of odd radial factors.
    pub fn radial_ranks(&self) -> [usize; 2] {
        self.crosses[RADIAL]
            .each_ref()
            .map(|cross| cross.pivots.len())
    }

    pub fn polar_ranks(&self) -> [usize; 2] {
        self.crosses[POLAR]
            .each_ref()
            .map(|cross| cross.pivots.len())
    }

    /// The coefficients, weighted for an average in proper time.
    fn block(&self, radial: &RadialPoint<T>, polar: &PolarPoint<T>) -> Block<T> {
        let states = State::new(radial, polar).with_reversals();
        let weight = (radial.proper_rate + polar.proper_rate) * T::constant(0.25);
        let (mut block, mut units) = (Block::<T>::default(), self.units.iter());
        for functional in &self.functionals {
            let values = functional.coefficients(&states);
            let count = values.len() / states.len();
            V::vectorize(
                #[inline(always)]
                || {
                    for (place, &unit) in (0..count).zip(&mut units) {
                        let scale = weight * unit;
                        let [a, b, c, d] = [
                            values[place],
                            values[count + place],
                            values[2 * count + place],
                            values[3 * count + place],
                        ];
                        block[0][0].push(((a + b) + (c + d)) * scale);
                        block[0][1].push(((a - b) + (c - d)) * scale);
                        block[1][0].push(((a + b) - (c + d)) * scale);
                        block[1][1].push(((a - b) - (c - d)) * scale);
                    }
                },
            );
        }
        block
    }

    fn factor(&mut self) -> Result<(), Error> {
        let per_length = |jet: &Jet| {
            (0..jet.time + jet.radial).fold(T::integer(1), |unit, _| unit / self.length)
        };
        let jets = self
            .functionals
            .iter()
            .flat_map(|functional| &functional.jets);
        self.units = jets.flat_map(|jet| [per_length(jet); 2]).collect();
        let row = |radial| {
            self.polar_probes
                .iter()
                .map(|polar| self.block(radial, polar))
                .collect()
        };
        let mut blocks: Vec<Vec<Block<T>>> = self.radial_probes.iter().map(row).collect();
        if !blocks
            .iter()
            .flatten()
            .flatten()
            .flatten()
            .flatten()
            .all(|value| value.is_finite())
        {
            return Err(Error::Numerical(
                "an observable or the source is not finite on this orbit".into(),
            ));
        }

        let mut start = 0;
        for functional in &mut self.functionals {
            let own = start..start + 2 * functional.jets.len();
            let parts = || {
                blocks
                    .iter()
                    .flatten()
                    .flatten()
                    .flatten()
                    .flat_map(|part| &part[own.clone()])
            };
            let (scale, vanishes) = (
                largest(parts()),
                parts().all(|&value| value == T::integer(0)),
            );
            functional.scale = if vanishes { T::integer(0) } else { scale };
            let all = blocks
                .iter_mut()
                .flatten()
                .flatten()
                .flatten()
                .chain([&mut self.units]);
            all.for_each(|part| {
                part[own.clone()]
                    .iter_mut()
                    .for_each(|value| *value = *value / scale)
            });
            start = own.end;
        }
        let (rows, columns) = (blocks.len(), blocks[0].len());
        let divide = |block: &mut Block<T>, size: T| {
            block
                .iter_mut()
                .flatten()
                .flatten()
                .for_each(|value| *value = *value / size)
        };
        self.probe_sizes[RADIAL] = blocks
            .iter()
            .map(|row| largest(row.iter().flatten().flatten().flatten()))
            .collect();
        for (row, &size) in blocks.iter_mut().zip(&self.probe_sizes[RADIAL]) {
            row.iter_mut().for_each(|block| divide(block, size));
        }
        self.probe_sizes[POLAR] = (0..columns)
            .map(|column| {
                largest(
                    blocks
                        .iter()
                        .flat_map(|row| row[column].iter().flatten().flatten()),
                )
            })
            .collect();
        for row in &mut blocks {
            row.iter_mut()
                .zip(&self.probe_sizes[POLAR])
                .for_each(|(block, &size)| divide(block, size));
        }

        // Along one motion, a column is a probe of the other motion, a parity of that one, and a coefficient.
        let tolerance = T::power_of_two(-(T::BITS as i32)) * T::constant(self.error);
        let radial = [0, 1].map(|parity| {
            let row = |row: usize| {
                blocks[row]
                    .iter()
                    .flat_map(|block| block[parity].iter().flatten())
                    .copied()
                    .collect()
            };
            Cross::new::<V>((0..rows).map(row).collect(), tolerance)
        });
        let polar = [0, 1].map(|parity| {
            let row = |column: usize| {
                blocks
                    .iter()
                    .flat_map(|row| row[column].iter().flat_map(|part| &part[parity]))
                    .copied()
                    .collect()
            };
            Cross::new::<V>((0..columns).map(row).collect(), tolerance)
        });
        self.crosses = vec![radial, polar];
        Ok(())
    }

    /// Projects each radial factor's coefficients on the polar factors. The powers of i from the
    /// derivatives along t and φ, and from the sine in an odd integral, go into the weights.
    fn fill_cores(&mut self) {
        let (width, mut start) = (self.units.len(), 0);
        let negligible = T::power_of_two(-(T::BITS as i32)) * T::constant(self.error / TOLERANCE);
        for functional in &mut self.functionals {
            let (orders, sign) = (functional.orders(), functional.sign());
            let mut by_order: Vec<Vec<Vec<Coupling<T>>>> =
                (0..orders).map(|_| Vec::new()).collect();
            for (radial_parity, cross) in (0..).zip(&self.crosses[RADIAL]) {
                for row in &cross.rows {
                    let mut couplings: Vec<Vec<Coupling<T>>> =
                        (0..orders).map(|_| Vec::new()).collect();
                    let mut first_factor = 0;
                    for (polar_parity, polar) in self.crosses[POLAR].iter().enumerate() {
                        for (place, jet) in functional.jets.iter().enumerate() {
                            let column = start + 2 * place;
                            let [re, im] = [column, column + 1].map(|column| {
                                polar.of_column(|probe| {
                                    row[(2 * probe + polar_parity) * width + column]
                                })
                            });
                            let quarter_turns =
                                radial_parity + polar_parity as i32 + jet.time as i32
                                    - jet.azimuthal as i32;
                            for (factor, (re, im)) in (first_factor..).zip(re.into_iter().zip(im)) {
                                let weight = turned(Complex { re, im }, sign * quarter_turns);
                                if weight.size() > negligible {
                                    let weight = weight.scale(T::integer(1) / self.units[column]);
                                    couplings[jet.radial].push(Coupling {
                                        moment: factor * functional.jets.len() + place,
                                        weight,
                                    });
                                }
                            }
                        }
                        first_factor += polar.pivots.len();
                    }
                    by_order
                        .iter_mut()
                        .zip(couplings)
                        .for_each(|(all, own)| all.push(own));
                }
            }
            functional.core = by_order.into_iter().flatten().collect();
            start += 2 * functional.jets.len();
        }
    }

    /// `block` gives the coefficients at the new point and one probe of the other motion.
    fn factors(&self, motion: usize, block: &dyn Fn(usize) -> Block<T>) -> Factors<T> {
        let (width, sizes) = (self.units.len(), &self.probe_sizes[1 - motion]);
        let blocks: Vec<std::cell::OnceCell<Block<T>>> =
            sizes.iter().map(|_| Default::default()).collect();
        let of_parity = |(own, cross): (usize, &Cross<T>)| {
            cross.of_row(|column| {
                let (probe, other) = (column / (2 * width), column / width % 2);
                let block = blocks[probe].get_or_init(|| block(probe));
                let part = if motion == RADIAL {
                    &block[own][other]
                } else {
                    &block[other][own]
                };
                part[column % width] / sizes[probe]
            })
        };
        let values: Vec<T> = self.crosses[motion]
            .iter()
            .enumerate()
            .flat_map(of_parity)
            .collect();
        Factors {
            size: largest(&values).rough(),
            values,
        }
    }

    pub fn radial_factors(&self, point: &RadialPoint<T>) -> Factors<T> {
        self.factors(RADIAL, &|probe| {
            self.block(point, &self.polar_probes[probe])
        })
    }

    pub fn polar_factors(&self, point: &PolarPoint<T>) -> Factors<T> {
        self.factors(POLAR, &|probe| {
            self.block(&self.radial_probes[probe], point)
        })
    }
}
