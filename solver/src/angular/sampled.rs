//! The harmonics of a bound orbit: one order, a frequency in each lane, and derivatives at many angles.

use selfforce_expressions::bound::kernels::{angular_potential, cosine_matrix, lowest_harmonic};

use super::conventional_sign;
use super::expansion::{CosineRow, Eigenproblem, Expansion, half_width};
use super::ladder::{Ladder, lowest_norm};
use crate::Error;
use crate::buffer::Buffer;
use crate::kernel::{BoundKernels, Field, Outputs, Specialization, Table, TableInput};
use crate::memo::Memo;
use crate::number::{Angle, BLOCK, Beside, DoubleLanes, Lanes, Matrix, Real, Wide};

/// Tables of spherical harmonics are made in widths that are multiples of this.
const WIDTH_STEP: u32 = 8;
/// The rows of cos θ are made up to a power of two, which is no less than this.
const LEAST_ROWS: u32 = 64;

pub(crate) struct Harmonics<V: Lanes> {
    potential: Table<V>,
    cosine: Table<V>,
    lowest: LowestHarmonic<V>,
    has_spin: bool,
    /// By m, what gives the lowest harmonic unit norm.
    norms: Memo<i32, V::Scalar>,
    /// By m and about the highest degree, from the lowest degree up.
    rows: Memo<(i32, u32), Vec<CosineRow<V::Scalar>>>,
    /// The number of derivatives that are kept, the zeroth included.
    pub orders: usize,
}

/// The spherical harmonics near one degree.
pub(crate) struct DegreeHarmonics<'a, V: Lanes> {
    harmonics: &'a Harmonics<V>,
    field: Field,
    pub l: u32,
    /// By m, the width, the name of the set of angles and the form.
    tables: Memo<(i32, u32, usize, Form), Spherical<V::Scalar>>,
}

/// A row for each derivative at each angle, and a column for each degree from `first` on.
struct Spherical<T> {
    first: u32,
    values: Matrix<T>,
}

/// What is sampled of a harmonic.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Form {
    /// All of it, with its derivatives by θ.
    Whole,
    /// The polynomial that multiplies the lowest harmonic's shape, with its derivatives by cos θ.
    Polynomial,
}

/// Some angles, with a number that tells them from every other set in use.
#[derive(Clone, Copy)]
pub(crate) struct Angles<'a, T> {
    pub name: usize,
    pub angles: &'a [Angle<T>],
}

/// The shape of the lowest harmonic of any order.
pub(crate) struct LowestHarmonic<V: Lanes> {
    table: Table<V>,
    field: Field,
}

impl<V: Lanes> LowestHarmonic<V> {
    pub fn new(kernels: &BoundKernels, field: Field, orders: usize) -> Result<Self, Error> {
        let specialization = Specialization {
            angle: Some(lowest_harmonic::PLACES.colatitude),
            outputs: Some(&Vec::from_iter(0..orders)),
            fixed: None,
        };
        let table = kernels.special_table(lowest_harmonic::program, specialization)?;
        Ok(Self { table, field })
    }

    /// Its derivatives by θ, from the zeroth on.
    pub fn at(&self, m: i32, angle: Angle<V>) -> Outputs<V> {
        let parameters = lowest_harmonic::Input {
            colatitude: V::constant(f64::NAN),
            em: V::integer(m),
            lowest: V::integer(self.field.lowest_harmonic(m) as i32),
        };
        let input = TableInput {
            parameters: &parameters.flatten(),
            degree: None,
            angle: Some(angle),
        };
        self.table.run_on(&input)
    }
}

impl<V: Lanes> Harmonics<V> {
    pub fn new(
        kernels: &BoundKernels,
        field: Field,
        has_spin: bool,
        orders: usize,
    ) -> Result<Self, Error> {
        Ok(Self {
            potential: kernels.table(angular_potential::program)?,
            cosine: kernels.table(cosine_matrix::program)?,
            lowest: LowestHarmonic::new(kernels, field, orders)?,
            has_spin,
            norms: Memo::new(),
            rows: Memo::new(),
            orders,
        })
    }

    pub fn degree(&self, l: u32) -> DegreeHarmonics<'_, V> {
        DegreeHarmonics {
            harmonics: self,
            field: self.lowest.field,
            l,
            tables: Memo::new(),
        }
    }
}

impl<T: Real, V: Lanes<Scalar = T>> DegreeHarmonics<'_, V> {
    fn rows(&self, m: i32, highest: u32) -> &Vec<CosineRow<T>> {
        let highest = (highest + 1).next_power_of_two().max(LEAST_ROWS);
        self.harmonics.rows.get((m, highest), || {
            let mut rows = Vec::new();
            for first in (self.field.lowest_harmonic(m)..=highest).step_by(V::COUNT) {
                let input = TableInput {
                    parameters: &cosine_matrix::Input { em: V::integer(m) }.flatten(),
                    degree: Some(V::from_fn(|lane| T::integer(first as i32 + lane as i32))),
                    angle: None,
                };
                let row = cosine_matrix::gather(&self.harmonics.cosine.run_on(&input));
                rows.extend((0..V::COUNT).map(|lane| CosineRow {
                    below: row.below.lane(lane),
                    level: row.level.lane(lane),
                    spherical_eigenvalue: row.spherical_eigenvalue.lane(lane),
                }));
            }
            rows
        })
    }

    /// The harmonic at each lane's frequency, of either sign and right to `bits`.
    #[inline(never)]
    pub fn expand(&self, m: i32, frequency: V, bits: u32) -> Result<Expansion<V>, Error> {
        let (l, lowest, em) = (self.l, self.field.lowest_harmonic(m), V::integer(m));
        if !self.harmonics.has_spin {
            let eigenvalue = V::splat(self.rows(m, l)[(l - lowest) as usize].spherical_eigenvalue);
            return Ok(Expansion {
                eigenvalue,
                first: l,
                coefficients: Buffer::filled(1, V::integer(1)),
            });
        }
        let potential = angular_potential::gather(
            &self
                .harmonics
                .potential
                .run(&angular_potential::Input { em, frequency }.flatten()),
        );
        let [linear, quadratic] = V::vectorize(
            #[inline(always)]
            || {
                [
                    potential.linear.rough().abs().greatest(),
                    potential.quadratic.rough().abs().greatest(),
                ]
            },
        );
        let width = half_width(l, linear, quadratic, bits);
        let highest = l + (4 * width).next_multiple_of(4 * WIDTH_STEP);
        let rows = self.rows(m, highest);
        let potential = [potential.constant, potential.linear, potential.quadratic];
        Eigenproblem {
            l,
            orders: V::integer(m.abs()),
            lowest,
            highest,
            potential,
            bits,
        }
        .solve(
            width,
            #[inline(always)]
            |j| {
                let row = rows[(j - lowest) as usize];
                CosineRow {
                    below: V::splat(row.below),
                    level: V::splat(row.level),
                    spherical_eigenvalue: V::splat(row.spherical_eigenvalue),
                }
            },
        )
    }

    /// The spherical harmonics within `width` of this degree.
    fn spherical(&self, m: i32, width: u32, angles: &[Angle<T>], form: Form) -> Spherical<T> {
        let (lowest, last, orders) = (
            self.field.lowest_harmonic(m),
            self.l + width,
            self.harmonics.orders,
        );
        let (first, rows) = (
            self.l.saturating_sub(width).max(lowest),
            self.rows(m, last + 1),
        );
        let degrees = (last + 1 - first) as usize;
        let norm = V::splat(
            *(self.harmonics.norms).get(m, || T::narrow(lowest_norm::<Wide<V>>(self.field, m))),
        );
        let mut values = Matrix::zero(angles.len() * orders, degrees);
        for (chunk, angles) in angles.chunks(V::COUNT).enumerate() {
            let angle = |lane: usize| angles[lane.min(angles.len() - 1)];
            let (sine, cosine) = (
                V::from_fn(|lane| angle(lane).sine),
                V::from_fn(|lane| angle(lane).cosine),
            );
            let whole =
                (form == Form::Whole).then(|| self.harmonics.lowest.at(m, Angle { sine, cosine }));
            V::vectorize(
                #[inline(always)]
                || {
                    let (zero, one) = (V::integer(0), V::integer(1));
                    let constant = [one, zero, zero, zero, zero, zero];
                    let (shape, cosine) = match &whole {
                        Some(shape) => (&**shape, [cosine, -sine, -cosine, sine, cosine, -sine]),
                        None => (&constant[..orders], [cosine, one, zero, zero, zero, zero]),
                    };
                    let (mut ladder, mut climbed) = (Ladder::new(shape, norm), Buffer::new());
                    for (j, pair) in (lowest..last + 1).beside(rows.windows(2)) {
                        for &value in &ladder.here[..if j < first { 0 } else { orders }] {
                            climbed.push(value);
                        }
                        let (below, level) = (V::splat(pair[0].below), V::splat(pair[0].level));
                        ladder.climb(&cosine, below, level, V::splat(pair[1].below));
                    }
                    for lane in 0..angles.len() {
                        for order in 0..orders {
                            let row = values.row_mut((chunk * V::COUNT + lane) * orders + order);
                            for (entry, all) in row.beside(climbed.chunks_exact(orders)) {
                                *entry = all[order].lane(lane);
                            }
                        }
                    }
                },
            );
        }
        Spherical { first, values }
    }

    /// The harmonic's derivatives at each angle in turn.
    pub fn sample(
        &self,
        m: i32,
        expansion: &Expansion<V>,
        at: Angles<'_, T>,
        form: Form,
    ) -> Buffer<V> {
        let width = (expansion.first + expansion.coefficients.len() as u32 - 1 - self.l)
            .next_multiple_of(WIDTH_STEP);
        let table = self.tables.get((m, width, at.name, form), || {
            self.spherical(m, width, at.angles, form)
        });
        let (start, rows) = (
            (expansion.first - table.first) as usize,
            at.angles.len() * self.harmonics.orders,
        );
        let mut sums = Buffer::unwritten(rows.next_multiple_of(BLOCK), expansion.eigenvalue);
        let (blocks, coefficients) = (sums.as_chunks_mut().0, &*expansion.coefficients);
        V::vectorize(
            #[inline(always)]
            move || {
                for (block, sums) in blocks.iter_mut().enumerate() {
                    *sums = table.values.block_times(block, start, coefficients);
                }
            },
        );
        sums.set_length(rows, expansion.eigenvalue);
        sums
    }

    /// The sign that brings the harmonic to the convention.
    pub fn conventional_sign(&self, m: i32, expansion: &Expansion<V>) -> V {
        let equator = Angles {
            name: usize::MAX,
            angles: &[Angle::equator()],
        };
        let spherical = Expansion {
            eigenvalue: expansion.eigenvalue,
            first: self.l,
            coefficients: Buffer::filled(1, V::integer(1)),
        };
        let [own, spherical] = [expansion, &spherical].map(|expansion| {
            let derivatives = self.sample(m, expansion, equator, Form::Whole);
            [derivatives[0], derivatives[1]]
        });
        conventional_sign(self.l, V::integer(m), own, spherical)
    }
}
