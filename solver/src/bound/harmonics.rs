//! Spheroidal harmonics of spin weight 2 and any order, with their derivatives at many angles.

use std::sync::Arc;

use selfforce_expressions::bound::kernels::{angular_potential, cosine_matrix, lowest_harmonic};

use super::elements::{Inputs, program};
use super::geodesic::Angle;
use super::memo::Memo;
use super::table::{Fixing, Table};
use crate::Error;
use crate::angular::{CosineRow, Eigenproblem, Expansion, LOWEST_DEGREE, half_width};
use crate::number::{Elementary, Lanes, Real, Wide};

/// Tables of spherical harmonics are made in widths that are multiples of this.
const WIDTH_STEP: u32 = 8;

pub(super) struct Harmonics<V: Lanes> {
    potential: Table<V>,
    cosine: Table<V>,
    lowest: Table<V>,
    has_spin: bool,
    /// The number of derivatives that are kept, the zeroth included.
    pub orders: usize,
}

/// The spherical harmonics near one degree.
pub(super) struct DegreeHarmonics<'a, V: Lanes> {
    harmonics: &'a Harmonics<V>,
    l: u32,
    /// By m and the highest degree, from the lowest degree up.
    rows: Memo<(i32, u32), Vec<CosineRow<V::Scalar>>>,
    /// By m, the width, the name of the set of angles and the form.
    tables: Memo<(i32, u32, usize, Form), Spherical<V::Scalar>>,
}

/// For each angle, each derivative of each degree from `first` on.
struct Spherical<T> {
    first: u32,
    degrees: usize,
    values: Vec<T>,
}

/// What is sampled of a harmonic.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Form {
    /// All of it, with its derivatives by θ.
    Whole,
    /// The polynomial that multiplies the lowest harmonic's shape, with its derivatives by cos θ.
    Polynomial,
}

/// Some angles, with a number that tells them from every other set in use.
#[derive(Clone, Copy)]
pub(super) struct Angles<'a, T> {
    pub name: usize,
    pub angles: &'a [Angle<T>],
}

pub(super) fn lowest_degree(m: i32) -> u32 {
    m.unsigned_abs().max(LOWEST_DEGREE)
}

/// What gives `(1 − z)^(p/2) (1 + z)^(q/2)` unit norm on the sphere, with the Condon–Shortley sign.
fn lowest_norm<W: Real + Elementary>(m: i32) -> W {
    let (degree, p) = (lowest_degree(m) as i32, (m + LOWEST_DEGREE as i32).abs());
    let binomial = (1..=p).fold(W::integer(1), |product, j| {
        product * W::integer(2 * degree + 1 - j) / W::integer(j)
    });
    let norm = (binomial * W::integer(2 * degree + 1) / (W::pi() * W::integer(4))).sqrt()
        * W::power_of_two(-degree);
    if m > -(LOWEST_DEGREE as i32) && m % 2 != 0 {
        -norm
    } else {
        norm
    }
}

impl<V: Lanes> Harmonics<V> {
    pub fn new(inputs: &Inputs, has_spin: bool, orders: usize) -> Result<Self, Error> {
        let wanted: Vec<usize> = (0..orders).collect();
        let lowest = Fixing {
            angle: Some(0),
            outputs: Some(&wanted),
            ..Fixing::default()
        };
        Ok(Self {
            potential: Table::new(
                inputs.fold(program(angular_potential::program)?, Fixing::default()),
            ),
            cosine: Table::new(inputs.fold(program(cosine_matrix::program)?, Fixing::default())),
            lowest: Table::new(inputs.fold(program(lowest_harmonic::program)?, lowest)),
            has_spin,
            orders,
        })
    }

    pub fn degree(&self, l: u32) -> DegreeHarmonics<'_, V> {
        DegreeHarmonics {
            harmonics: self,
            l,
            rows: Memo::new(),
            tables: Memo::new(),
        }
    }
}

impl<T: Real, V: Lanes<Scalar = T>> DegreeHarmonics<'_, V> {
    fn rows(&self, m: i32, highest: u32) -> Arc<Vec<CosineRow<T>>> {
        self.rows.get((m, highest), || {
            let (mut rows, mut room) = (Vec::new(), Vec::new());
            for first in (lowest_degree(m)..=highest).step_by(V::COUNT) {
                let degrees = V::from_fn(|lane| T::integer(first as i32 + lane as i32));
                let row = cosine_matrix::gather(
                    self.harmonics
                        .cosine
                        .run(&[V::integer(m), degrees], &mut room),
                );
                rows.extend((0..V::COUNT).map(|lane| CosineRow {
                    below: row.below.lane(lane),
                    level: row.level.lane(lane),
                    spherical_eigenvalue: row.spherical_eigenvalue.lane(lane),
                }));
            }
            rows
        })
    }

    /// The harmonic at each lane's frequency, of either sign.
    pub fn expand(&self, m: i32, frequency: V, room: &mut Vec<V>) -> Result<Expansion<V>, Error> {
        let (l, lowest, em) = (self.l, lowest_degree(m), V::integer(m));
        if !self.harmonics.has_spin {
            let eigenvalue = V::splat(self.rows(m, l)[(l - lowest) as usize].spherical_eigenvalue);
            return Ok(Expansion {
                eigenvalue,
                first: l,
                coefficients: vec![V::integer(1)],
            });
        }
        let potential = angular_potential::gather(
            self.harmonics
                .potential
                .run(&angular_potential::Input { em, frequency }.flatten(), room),
        );
        let greatest = |term: V| {
            (0..V::COUNT)
                .map(|lane| term.lane(lane).rough().abs())
                .fold(0.0, f64::max)
        };
        let width = half_width(
            l,
            greatest(potential.linear),
            greatest(potential.quadratic),
            T::BITS,
        );
        let highest = l + (4 * width).next_multiple_of(4 * WIDTH_STEP);
        let rows = self.rows(m, highest);
        let potential = [potential.constant, potential.linear, potential.quadratic];
        Eigenproblem {
            l,
            orders: V::integer(m.abs()),
            lowest,
            highest,
            potential,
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

    /// Multiplying by cos θ links three degrees, which gives a stable recurrence upwards.
    fn spherical(&self, m: i32, width: u32, angles: &[Angle<T>], form: Form) -> Spherical<T> {
        let (lowest, last, orders) = (lowest_degree(m), self.l + width, self.harmonics.orders);
        let (first, rows) = (
            self.l.saturating_sub(width).max(lowest),
            self.rows(m, last + 1),
        );
        let degrees = (last + 1 - first) as usize;
        let (mut values, mut room) = (
            vec![T::integer(0); angles.len() * orders * degrees],
            Vec::new(),
        );
        let (norm, zero) = (
            V::splat(T::narrow(lowest_norm::<Wide<V>>(m))),
            V::integer(0),
        );
        for (angles, values) in angles
            .chunks(V::COUNT)
            .zip(values.chunks_mut(V::COUNT * orders * degrees))
        {
            let angle = |lane: usize| angles[lane.min(angles.len() - 1)];
            let (sine, cosine) = (
                V::from_fn(|lane| angle(lane).sine),
                V::from_fn(|lane| angle(lane).cosine),
            );
            let inputs = [
                zero,
                V::integer(m),
                V::integer(lowest as i32),
                zero,
                sine,
                cosine,
            ];
            let (mut here, one) = (vec![zero; orders], V::integer(1));
            match form {
                Form::Whole => here.copy_from_slice(self.harmonics.lowest.run(&inputs, &mut room)),
                Form::Polynomial => here[0] = one,
            }
            let mut before = vec![zero; orders];
            V::vectorize(
                #[inline(always)]
                || {
                    let cosine_derivatives = match form {
                        Form::Whole => [cosine, -sine, -cosine, sine, cosine, -sine],
                        Form::Polynomial => [cosine, one, zero, zero, zero, zero],
                    };
                    for value in &mut here {
                        *value = *value * norm;
                    }
                    for (j, pair) in (lowest..=last).zip(rows.windows(2)) {
                        let scale = V::integer(1) / V::splat(pair[1].below);
                        for order in 0..orders {
                            for lane in 0..if j < first { 0 } else { angles.len() } {
                                values[(lane * orders + order) * degrees + (j - first) as usize] =
                                    here[order].lane(lane);
                            }
                            let mut next = -V::splat(pair[0].level)
                                .mul_add(here[order], V::splat(pair[0].below) * before[order]);
                            let mut binomial = 1;
                            for on_cosine in 0..=order {
                                next = (cosine_derivatives[on_cosine] * V::integer(binomial))
                                    .mul_add(here[order - on_cosine], next);
                                binomial =
                                    binomial * (order - on_cosine) as i32 / (on_cosine as i32 + 1);
                            }
                            before[order] = next * scale;
                        }
                        std::mem::swap(&mut before, &mut here);
                    }
                },
            );
        }
        Spherical {
            first,
            degrees,
            values,
        }
    }

    /// The harmonic's derivatives at each angle in turn.
    pub fn sample(&self, m: i32, expansion: &Expansion<V>, at: Angles<'_, T>) -> Vec<V> {
        self.sample_as(m, expansion, at, Form::Whole)
    }

    pub fn sample_as(
        &self,
        m: i32,
        expansion: &Expansion<V>,
        at: Angles<'_, T>,
        form: Form,
    ) -> Vec<V> {
        let width = (expansion.first + expansion.coefficients.len() as u32 - 1 - self.l)
            .next_multiple_of(WIDTH_STEP);
        let table = self.tables.get((m, width, at.name, form), || {
            self.spherical(m, width, at.angles, form)
        });
        let (start, mut sums) = (
            (expansion.first - table.first) as usize,
            Vec::with_capacity(table.values.len() / table.degrees),
        );
        V::vectorize(
            #[inline(always)]
            || {
                for values in table.values.chunks_exact(table.degrees) {
                    let mut sum = V::integer(0);
                    for (&coefficient, &value) in
                        expansion.coefficients.iter().zip(&values[start..])
                    {
                        sum = coefficient.mul_add(V::splat(value), sum);
                    }
                    sums.push(sum);
                }
            },
        );
        sums
    }

    /// The sign that brings the harmonic to the convention of circular orbits: at the equator its
    /// value and slope make an acute angle with those of the spherical harmonic.
    pub fn conventional_sign(&self, m: i32, expansion: &Expansion<V>) -> V {
        let equator = Angles {
            name: usize::MAX,
            angles: &[Angle {
                sine: T::integer(1),
                cosine: T::integer(0),
            }],
        };
        let spherical = Expansion {
            eigenvalue: expansion.eigenvalue,
            first: self.l,
            coefficients: vec![V::integer(1)],
        };
        let [own, spherical] =
            [expansion, &spherical].map(|expansion| self.sample(m, expansion, equator));
        let wavenumber_squared = V::integer((self.l * (self.l + 1)) as i32 - m * m);
        V::integer(1)
            .with_sign_of(own[0] * spherical[0] * wavenumber_squared + own[1] * spherical[1])
    }
}
