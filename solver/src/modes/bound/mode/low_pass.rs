//! The phase of a mode, with its high harmonics taken out.
//!
//! In a radial integral the phase turns several times faster than the rest, which is the costly
//! part. If that rest has no harmonics beyond J, only those of the phase up to J count. So the
//! phase is taken on a fine grid and filtered, and the rest only on a grid of J intervals. That is
//! the same as interpolating the rest from the coarse grid to the fine one.

use super::source_integral::Wavenumbers;
use crate::buffer::Buffer;
use crate::geodesic::Turns;
use crate::number::{
    Arithmetic, BLOCK, Complex, DoubleLanes, Lanes, Matrix, Real, RoughCircle, UnitCircle,
};

pub(super) struct LowPass<T> {
    /// Those of the coarse grid, an even number, and the fine ones in each of them.
    intervals: usize,
    ratio: usize,
    turns: Vec<Turns<T>>,
    /// What the fine points between the coarse ones add to those, over the first half of the grids.
    /// For the cosine and then the sine, that is for its even and its odd part about the middle.
    matrices: [[Matrix<T>; 2]; 2],
}

impl<T: Real> LowPass<T> {
    /// `turns` are those of the fine grid.
    pub fn new<V: Lanes<Scalar = T>>(
        intervals: usize,
        turns: Vec<Turns<T>>,
        circle: &UnitCircle<T>,
    ) -> Self {
        let (fine, ratio) = (turns.len() - 1, (turns.len() - 1) / intervals);
        let mut kernel = Vec::with_capacity(2 * fine + V::COUNT);
        // Dirichlet's kernel, sin(Jx)/(2J tan(x/2)), with the weight of a fine point.
        for first in (0..=fine).step_by(V::COUNT) {
            let steps =
                |period: usize| V::from_fn(|lane| T::integer(((first + lane) % period) as i32));
            let (slow, quick) = (steps(4 * fine), steps(2 * ratio));
            let values = V::vectorize(
                #[inline(always)]
                || {
                    let half = circle.point(slow / V::integer(4 * fine as i32));
                    let wave = circle.point(quick / V::integer(2 * ratio as i32));
                    wave.im * half.re / (half.im * V::integer(2 * fine as i32))
                },
            );
            kernel.extend((0..V::COUNT).map(|lane| values.lane(lane)));
        }
        let between: Vec<usize> = (0..fine / 2).filter(|place| place % ratio > 0).collect();
        let matrix = |sign: i32, mirror: i32| {
            let weight = |coarse: usize, place: usize| {
                let sum = coarse * ratio + place;
                kernel[place.abs_diff(coarse * ratio)]
                    + kernel[sum.min(2 * fine - sum)] * T::integer(sign)
            };
            Matrix::from_fn(intervals / 2 + 1, between.len(), |coarse, column| {
                let place = between[column];
                (weight(coarse, place) + weight(coarse, fine - place) * T::integer(mirror))
                    * T::constant(0.5)
            })
        };
        Self {
            intervals,
            ratio,
            matrices: [
                [matrix(1, 1), matrix(1, -1)],
                [matrix(-1, 1), matrix(-1, -1)],
            ],
            turns,
        }
    }

    /// The filtered phase at each coarse point, and the highest rate at which the whole one turns.
    pub fn phases<V: Lanes<Scalar = T>>(
        &self,
        wavenumbers: &Wavenumbers<V>,
        circle: RoughCircle<'_, T>,
    ) -> (Buffer<Complex<V>>, f64) {
        let (coarse, ratio, fine) = (self.intervals, self.ratio, self.turns.len() - 1);
        let (any, columns) = (wavenumbers.frequency, (fine - coarse) / 2);
        let mut filtered = Buffer::unwritten(coarse + 1, Complex { re: any, im: any });
        let mut between = Buffer::unwritten(4 * columns, any);
        let (phases, parts) = (&mut *filtered, &mut *between);
        let step = V::vectorize(
            #[inline(always)]
            move || {
                let (wavenumbers, weight) =
                    (*wavenumbers, V::integer(1) / V::integer(ratio as i32));
                let mut last = [
                    wavenumbers.turns(&self.turns[0]).rough(),
                    wavenumbers.turns(&self.turns[fine]).rough(),
                ];
                let mut step = V::Rough::integer(0);
                let (mut passed, mut column, mut next_coarse) = (0, 0, 0);
                for place in 0..=fine / 2 {
                    let turns = [
                        wavenumbers.turns(&self.turns[place]),
                        wavenumbers.turns(&self.turns[fine - place]),
                    ];
                    for end in 0..2 {
                        step = step.max((turns[end].rough() - last[end]).abs());
                        last[end] = turns[end].rough();
                    }
                    let (near, far) = (circle.point(turns[0]), circle.point(turns[1]));
                    if place == next_coarse {
                        (phases[passed], phases[coarse - passed]) =
                            (near.scale(weight), far.scale(weight));
                        (passed, next_coarse) = (passed + 1, place + ratio);
                    } else {
                        let (even, odd) = (near + far, near - far);
                        (parts[column], parts[columns + column]) = (even.re, odd.re);
                        (parts[2 * columns + column], parts[3 * columns + column]) =
                            (even.im, odd.im);
                        column += 1;
                    }
                }
                for block in 0..(coarse / 2 + 1).div_ceil(BLOCK) {
                    let mut sums = [[V::integer(0); BLOCK]; 4];
                    for (part, sums) in sums.iter_mut().enumerate() {
                        let vector = &parts[part * columns..][..columns];
                        *sums = self.matrices[part / 2][part % 2].block_times(block, 0, vector);
                    }
                    let [even_re, odd_re, even_im, odd_im] = sums;
                    for row in 0..BLOCK.min(coarse / 2 + 1 - block * BLOCK) {
                        let even = Complex {
                            re: even_re[row],
                            im: even_im[row],
                        };
                        let odd = Complex {
                            re: odd_re[row],
                            im: odd_im[row],
                        };
                        let place = block * BLOCK + row;
                        let (near, far) = (
                            phases[place] + even + odd,
                            phases[coarse - place] + even - odd,
                        );
                        (phases[place], phases[coarse - place]) = (near, far);
                    }
                }
                step.greatest()
            },
        );
        (filtered, 2.0 * step * fine as f64)
    }
}
