//! The coefficients of each [`Functional`], as short sums of f(q_r) g(q_θ).
//!
//! That turns each mode's double integral into a few single ones. The factors are found
//! numerically, so this serves any formula. Each is even or odd in its phase, and a polar one
//! also about the equator. Those parities make its *class*.

use selfforce_expressions::Program;

use super::couplings::{Column, Coupled, Couplings, Cut, Ranks};
use super::cross::Cross;
use super::functional::Functional;
use super::jet::Jet;
use crate::Error;
use crate::geodesic::{Path, PointKernel, PolarPoint, RadialPoint, State};
use crate::kernel::Field;
use crate::margins::SOURCE_TOLERANCE;
use crate::memo::Memo;
use crate::number::{Complex, Lanes, Real, Wide};

/// The probes along each motion must outnumber its factors by this many.
const SPARE_PROBES: usize = 3;
/// There are so many at first, and one more for so many bits.
const LEAST_PROBES: usize = 12;
const BITS_PER_PROBE: usize = 6;
/// The couplings that are left out lie this many bits below the error, since there are many.
const CUT_GUARD_BITS: u32 = 2;
const RADIAL: usize = 0;
const POLAR: usize = 1;
/// The classes of each motion. Of a polar class, the lower bit is its parity in the phase.
const CLASSES: [usize; 2] = [2, 4];
const PARTS: usize = CLASSES[RADIAL] * CLASSES[POLAR];
/// A polar class has fewer factors, so it gets this share of the probes.
const POLAR_SHARE: f64 = 0.65;

/// The factors of one motion at one of its points.
#[derive(Clone)]
pub(super) struct Factors<T> {
    /// Those of each class in turn.
    pub values: Vec<T>,
    /// The size of the coefficients there, which their error follows.
    pub size: f64,
}

impl<T: Real> Factors<T> {
    pub fn times(mut self, weight: T) -> Self {
        self.values.iter_mut().for_each(|own| *own = *own * weight);
        self.size *= weight.rough();
        self
    }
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
    /// For each motion, the factors of each class.
    crosses: [Vec<Cross<V::Scalar>>; 2],
    pub radial_ranks: Ranks,
    pub polar_ranks: Ranks,
    /// What each real coefficient is multiplied by, to bring it near 1.
    units: Vec<V::Scalar>,
    /// By their bits.
    cuts: Memo<u32, Cut>,
}

/// A block holds the coefficients at one pair of points, split into parts by their radial and then
/// their polar class. Gives the place of the part with this class in one motion and that in the other.
fn part_of(motion: usize, own: usize, other: usize) -> usize {
    if motion == RADIAL {
        CLASSES[POLAR] * own + other
    } else {
        CLASSES[POLAR] * other + own
    }
}

/// The largest absolute value, which may be zero.
fn largest<'a, T: Real>(parts: impl Iterator<Item = &'a [T]>) -> T {
    let of_part = |largest: T, part: &[T]| {
        part.iter()
            .fold(largest, |largest, value| value.abs().max(largest))
    };
    parts.fold(T::integer(0), of_part)
}

fn unless_zero<T: Real>(size: T) -> T {
    if size > T::integer(0) {
        size
    } else {
        T::integer(1)
    }
}

fn divide<T: Real>(values: &mut [T], size: T) {
    values.iter_mut().for_each(|value| *value = *value / size);
}

impl<T: Real, V: Lanes<Scalar = T>> Separation<V> {
    /// The first program is the source's. The factors are wanted to `bits`.
    pub fn new(
        path: &Path<Wide<V>>,
        field: Field,
        programs: &[&'static Program],
        bits: u32,
    ) -> Result<Self, Error> {
        let functional = |(place, &program)| {
            let kernel = PointKernel::new(&path.geodesic.kernels, program);
            Functional::new(kernel, field, place == 0)
        };
        let turning = &path.geodesic.turning;
        // The kernels lose this much in Δ.
        let conditioning = (turning.periastron / (turning.periastron - turning.horizon))
            .rough()
            .powi(2);
        let mut separation = Self {
            functionals: programs.iter().enumerate().map(functional).collect(),
            length: T::narrow(turning.periastron),
            error: (SOURCE_TOLERANCE * conditioning).max(f64::from(T::BITS - bits).exp2()),
            radial_probes: Vec::new(),
            polar_probes: Vec::new(),
            probe_sizes: Default::default(),
            crosses: Default::default(),
            radial_ranks: Ranks::default(),
            polar_ranks: Ranks::default(),
            units: Vec::new(),
            cuts: Memo::new(),
        };
        let mut probes = LEAST_PROBES + bits as usize / BITS_PER_PROBE;
        for _ in 0..4 {
            let counts = [probes, (POLAR_SHARE * probes as f64).ceil() as usize];
            let (radial, polar) = (
                path.radial_rule(probes - 1),
                path.northern_rule(2 * counts[POLAR]),
            );
            separation.radial_probes = radial.iter().map(|point| point.0.narrow()).collect();
            separation.polar_probes = polar.iter().map(|point| point.0.narrow()).collect();
            separation.factor()?;
            let has_spare_probes = |(crosses, count): (&Vec<Cross<T>>, usize)| {
                (crosses.iter()).all(|cross| cross.pivots.len() + SPARE_PROBES <= count)
            };
            if separation.crosses.iter().zip(counts).all(has_spare_probes) {
                separation.couple();
                return Ok(separation);
            }
            (probes, separation.error) = (probes * 3 / 2, separation.error * 4.0);
        }
        Err(Error::Numerical(
            "the source does not separate on this orbit".into(),
        ))
    }

    /// The block at a pair of points, weighted for an average in proper time.
    fn block(&self, radial: &RadialPoint<T>, polar: &PolarPoint<T>) -> Vec<T> {
        let (states, width) = (
            State::new(radial, polar).with_reflections(),
            self.units.len(),
        );
        let weight = (radial.proper_rate + polar.proper_rate) * T::constant(1.0 / PARTS as f64);
        let (mut block, mut column) = (vec![T::integer(0); PARTS * width], 0);
        for functional in &self.functionals {
            let values = functional.coefficients(&states);
            let count = values.len() / states.len();
            V::vectorize(
                #[inline(always)]
                || {
                    for place in 0..count {
                        let mut parts = [weight * self.units[column]; PARTS];
                        for state in 0..PARTS {
                            parts[state] = parts[state] * values[state * count + place];
                        }
                        for flip in [1, 2, 4] {
                            for part in 0..PARTS {
                                if part & flip == 0 {
                                    let (one, other) = (parts[part], parts[part + flip]);
                                    (parts[part], parts[part + flip]) = (one + other, one - other);
                                }
                            }
                        }
                        for part in 0..PARTS {
                            block[part * width + column] = parts[part];
                        }
                        column += 1;
                    }
                },
            );
        }
        block
    }

    /// The blocks at every pair of probes, the polar one changing fastest. Each functional and each
    /// probe is scaled so that its largest coefficient is 1.
    fn balanced_blocks(&mut self) -> Result<Vec<Vec<T>>, Error> {
        let per_length = |jet: &Jet| {
            (0..jet.time + jet.radial).fold(T::integer(1), |unit, _| unit / self.length)
        };
        let jets = self.functionals.iter().flat_map(|own| &own.jets);
        self.units = jets.flat_map(|jet| [per_length(jet); 2]).collect();
        let mut blocks = Vec::new();
        for radial in &self.radial_probes {
            blocks.extend(
                self.polar_probes
                    .iter()
                    .map(|polar| self.block(radial, polar)),
            );
        }
        if !blocks
            .iter()
            .all(|block| block.iter().all(|value| value.is_finite()))
        {
            return Err(Error::Numerical(
                "an observable or the source is not finite on this orbit".into(),
            ));
        }
        let (width, mut start) = (self.units.len(), 0);
        for functional in &mut self.functionals {
            let own = start..start + 2 * functional.jets.len();
            let parts = blocks.iter().flat_map(|block| block.chunks(width));
            functional.scale = largest(parts.map(|part| &part[own.clone()]));
            for block in blocks.iter_mut().chain([&mut self.units]) {
                for part in block.chunks_mut(width) {
                    divide(&mut part[own.clone()], unless_zero(functional.scale));
                }
            }
            start = own.end;
        }
        for motion in [RADIAL, POLAR] {
            self.probe_sizes[motion].clear();
            for places in self.lines(motion) {
                let size = unless_zero(largest(places.iter().map(|&place| &blocks[place][..])));
                places
                    .iter()
                    .for_each(|&place| divide(&mut blocks[place], size));
                self.probe_sizes[motion].push(size);
            }
        }
        Ok(blocks)
    }

    /// For each probe of one motion, the places of its blocks with each probe of the other.
    fn lines(&self, motion: usize) -> Vec<Vec<usize>> {
        let counts = [self.radial_probes.len(), self.polar_probes.len()];
        let strides = [counts[POLAR], 1];
        let line = |own: usize| {
            (0..counts[1 - motion])
                .map(|other| own * strides[motion] + other * strides[1 - motion])
                .collect()
        };
        (0..counts[motion]).map(line).collect()
    }

    /// Finds each motion's factors. A row of their matrix is one of its probes, and a
    /// column is a probe of the other motion, a class of that one, and a coefficient.
    fn factor(&mut self) -> Result<(), Error> {
        let (blocks, width) = (self.balanced_blocks()?, self.units.len());
        let tolerance = T::power_of_two(-(T::BITS as i32)) * T::constant(self.error);
        let cross = |motion: usize, class: usize| {
            let group = CLASSES[1 - motion] * width;
            let row = |places: Vec<usize>| {
                let mut row = Vec::with_capacity(group * places.len());
                for place in places {
                    for other in 0..CLASSES[1 - motion] {
                        row.extend_from_slice(
                            &blocks[place][part_of(motion, class, other) * width..][..width],
                        );
                    }
                }
                row
            };
            Cross::new::<V>(
                self.lines(motion).into_iter().map(row).collect(),
                group,
                tolerance,
            )
        };
        self.crosses = [RADIAL, POLAR].map(|motion| {
            (0..CLASSES[motion])
                .map(|class| cross(motion, class))
                .collect()
        });
        [self.radial_ranks, self.polar_ranks] = (self.crosses.each_ref())
            .map(|crosses| Ranks::new(crosses.iter().map(|cross| cross.pivots.len())));
        Ok(())
    }

    /// Projects each radial factor's coefficients on the polar factors. The powers of i from the
    /// derivatives along t and φ, and from the sine in an odd integral, go into the couplings.
    fn couple(&mut self) {
        let (width, mut start, negligible) = (self.units.len(), 0, self.least_coupling());
        let rows = || self.crosses[RADIAL].iter().flat_map(|cross| &cross.rows);
        for functional in &mut self.functionals {
            let mut by_order: Vec<Vec<Coupled<T>>> =
                (0..functional.orders()).map(|_| Vec::new()).collect();
            for (place, jet) in functional.jets.iter().enumerate() {
                let (column, mut factors) = (start + 2 * place, 0..);
                for (class, polar) in self.crosses[POLAR].iter().enumerate() {
                    let mut couplings = vec![Vec::new(); polar.pivots.len()];
                    let quarter_turns = (class % 2 + jet.time) as i32 - jet.azimuthal as i32;
                    for row in rows() {
                        let part = |column: usize| {
                            polar.of_column(|probe| {
                                row[(CLASSES[POLAR] * probe + class) * width + column]
                            })
                        };
                        for ((own, re), im) in
                            couplings.iter_mut().zip(part(column)).zip(part(column + 1))
                        {
                            own.push(Complex { re, im }.turned(functional.sign() * quarter_turns));
                        }
                    }
                    let coupled = |(couplings, factor)| Coupled {
                        column: Column {
                            moment: (jet.polar * self.polar_ranks.total() + factor) as u32,
                            jet: place as u32,
                        },
                        couplings,
                        unit: T::integer(1) / self.units[column],
                    };
                    by_order[jet.radial]
                        .extend(couplings.into_iter().zip(&mut factors).map(coupled));
                }
            }
            let (ranks, sign) = (&self.radial_ranks, functional.sign());
            let parts = |all: &Vec<Coupled<T>>| Couplings::both_parts(all, ranks, sign, negligible);
            functional.couplings = by_order.iter().map(parts).collect();
            start += 2 * functional.jets.len();
        }
    }

    /// Smaller ones are noise.
    fn least_coupling(&self) -> T {
        T::power_of_two(-(T::BITS as i32)) * T::constant(self.error / SOURCE_TOLERANCE)
    }

    /// The couplings that give the coefficients to so many bits, or to all that they have.
    #[inline]
    pub fn cut(&self, bits: u32) -> &Cut {
        self.cuts.get(bits, || {
            let negligible = self
                .least_coupling()
                .max(T::power_of_two(-((bits + CUT_GUARD_BITS) as i32)));
            let all = self
                .functionals
                .iter()
                .flat_map(|functional| functional.couplings.as_flattened());
            Cut::new(all, &self.radial_ranks, &self.polar_ranks, negligible)
        })
    }

    /// `block` gives the coefficients at the new point and one probe of the other motion.
    fn factors(&self, motion: usize, block: &dyn Fn(usize) -> Vec<T>) -> Factors<T> {
        let (width, sizes) = (self.units.len(), &self.probe_sizes[1 - motion]);
        let blocks: Vec<std::cell::OnceCell<Vec<T>>> =
            sizes.iter().map(|_| Default::default()).collect();
        let of_parity = |(own, cross): (usize, &Cross<T>)| {
            cross.of_row(|column| {
                let (probe, other) = (
                    column / width / CLASSES[1 - motion],
                    column / width % CLASSES[1 - motion],
                );
                let block = blocks[probe].get_or_init(|| block(probe));
                block[part_of(motion, own, other) * width + column % width] / sizes[probe]
            })
        };
        let values: Vec<T> = self.crosses[motion]
            .iter()
            .enumerate()
            .flat_map(of_parity)
            .collect();
        Factors {
            size: unless_zero(largest([&values[..]].into_iter())).rough(),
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
