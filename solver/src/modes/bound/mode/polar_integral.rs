//! The integral over q_θ, by the midpoint rule, with each point and its reflection taken together. It leaves a weight for each radial factor.

use super::couplings::Cut;
use super::grid::{Grid, Rows, Sample};
use super::source_integral::{MOST_ORDERS, SourceIntegral, Wavenumbers};
use crate::buffer::Buffer;
use crate::number::{Angle, Arithmetic, BLOCK, Beside, Lanes, Real};

/// The functionals once the polar integral is done.
pub(super) struct PolarSums<V: Lanes> {
    /// For each functional and each derivative of R, the real parts of its weight with each radial
    /// factor, and then the imaginary parts.
    pub weights: Buffer<V>,
    /// The size of the polar integrand, which its round-off follows.
    pub size: V::Rough,
}

impl<T: Real, V: Lanes<Scalar = T>> SourceIntegral<V> {
    /// Its positions are those of each point and its reflection.
    pub(super) fn polar_grid(&self, count: usize) -> &Grid<T, Angle<T>> {
        self.polar.get(count, || {
            let mut samples = Vec::new();
            for (point, weight) in self.path.northern_rule(count) {
                let point = point.narrow();
                let factors = self
                    .separation
                    .polar_factors(&point)
                    .times(T::narrow(weight));
                samples.push(Sample::new(&point, point.position, factors));
            }
            let mut grid = Grid::new(samples, &self.separation.polar_ranks, Rows::Factors);
            grid.positions = grid
                .positions
                .iter()
                .flat_map(|&angle| [angle, angle.reflected()])
                .collect();
            grid
        })
    }

    /// `harmonic` holds the derivatives of the harmonic of degree `l` at each position of the grid.
    #[inline(always)]
    pub(super) fn polar_sums(
        &self,
        grid: &Grid<T, Angle<T>>,
        (l, k): (u32, i32),
        wavenumbers: &Wavenumbers<V>,
        harmonic: &[V],
        bits: u32,
    ) -> PolarSums<V> {
        let (waves, size) = self.polar_waves(grid, (l, k), wavenumbers, harmonic, bits);
        let cut = self.separation.cut(bits);
        PolarSums {
            weights: self.coupled(&self.moments(grid, &waves, cut), wavenumbers, cut),
            size,
        }
    }

    /// For each derivative of the harmonic and each class, what multiplies its factors at each point.
    /// Also gives the size of the integrand.
    #[inline(never)]
    fn polar_waves(
        &self,
        grid: &Grid<T, Angle<T>>,
        (l, k): (u32, i32),
        wavenumbers: &Wavenumbers<V>,
        harmonic: &[V],
        bits: u32,
    ) -> (Buffer<V>, V::Rough) {
        let (points, orders, circle) = (grid.turns.len(), self.orders, self.circle.to(bits));
        let (stride, per_order) = (harmonic.len() / (2 * points), 1.0 / f64::from(l.max(1)));
        V::vectorize(
            #[inline(always)]
            move || {
                let mut waves = Buffer::unwritten(4 * orders * points, harmonic[0]);
                let (parts, wavenumbers, mut size) =
                    (&mut *waves, *wavenumbers, V::Rough::integer(0));
                // At the reflection the phase is kπ less that here.
                let sign = V::integer(if k % 2 == 0 { 1 } else { -1 });
                for place in 0..points {
                    let phase = circle.point(wavenumbers.turns(&grid.turns[place]));
                    let (mut largest, mut unit) = (V::Rough::integer(0), grid.sizes[place]);
                    for order in 0..orders {
                        let north = harmonic[2 * place * stride + order];
                        let south = harmonic[(2 * place + 1) * stride + order] * sign;
                        let (sum, difference) = (north + south, north - south);
                        let classes = [
                            sum * phase.re,
                            difference * phase.im,
                            difference * phase.re,
                            sum * phase.im,
                        ];
                        for class in 0..4 {
                            parts[(4 * order + class) * points + place] = classes[class];
                        }
                        largest = largest.max(
                            (north.rough().abs() + south.rough().abs()) * V::Rough::splat(unit),
                        );
                        unit *= per_order;
                    }
                    size = size + largest;
                }
                (waves, size)
            },
        )
    }

    /// For each derivative of the harmonic, its integral with each polar factor that the cut leaves.
    #[inline(never)]
    fn moments(&self, grid: &Grid<T, Angle<T>>, waves: &[V], cut: &Cut) -> Buffer<V> {
        let ranks = &self.separation.polar_ranks;
        V::vectorize(
            #[inline(always)]
            move || {
                // A block may reach into the next one's place, which is written later.
                let mut moments = Buffer::unwritten(self.orders * ranks.total() + BLOCK, waves[0]);
                let all = &mut *moments;
                for (place, wave) in waves.chunks_exact(grid.turns.len()).enumerate() {
                    let (order, class) = (place / 4, place % 4);
                    let blocks = all[order * ranks.total() + ranks.places(class).start..]
                        .as_chunks_mut()
                        .0;
                    let wanted = cut.polar_ranks[class].div_ceil(BLOCK);
                    for (block, sums) in blocks[..wanted].iter_mut().enumerate() {
                        *sums = grid.factors[class].block_times(block, 0, wave);
                    }
                }
                moments
            },
        )
    }

    /// The [`PolarSums::weights`].
    #[inline(never)]
    fn coupled(&self, moments: &[V], wavenumbers: &Wavenumbers<V>, cut: &Cut) -> Buffer<V> {
        let rank = self.separation.radial_ranks.total();
        V::vectorize(
            #[inline(always)]
            move || {
                let one = V::integer(1);
                let mut weights = Buffer::unwritten(rank * cut.widths.len() + 1, one);
                let (mut powers, mut terms) = (Buffer::new(), Buffer::new());
                let (mut frequencies, mut orders) = ([one; MOST_ORDERS], [one; MOST_ORDERS]);
                for order in 1..self.orders {
                    frequencies[order] = frequencies[order - 1] * wavenumbers.frequency;
                    orders[order] = -orders[order - 1] * wavenumbers.azimuthal;
                }
                let mut place = 0;
                for functional in &self.separation.functionals {
                    powers.set_length(functional.jets.len(), one);
                    let powers = &mut *powers;
                    for (power, jet) in powers.iter_mut().beside(&functional.jets) {
                        *power = frequencies[jet.time] * orders[jet.azimuthal];
                    }
                    for couplings in functional.couplings.as_flattened() {
                        let (widest, ref widths) = cut.widths[place];
                        terms.set_length(widest, one);
                        let (terms, weights) = (&mut *terms, &mut weights[place / 2 * 2 * rank..]);
                        for (term, column) in terms.iter_mut().beside(&couplings.columns) {
                            *term = moments[column.moment as usize] * powers[column.jet as usize];
                        }
                        for (block, (&width, targets)) in
                            widths.iter().beside(&couplings.targets).enumerate()
                        {
                            let sums = couplings.matrix.block_times(block, 0, &terms[..width]);
                            for row in 0..BLOCK {
                                weights[targets[row]] = sums[row];
                            }
                        }
                        place += 1;
                    }
                }
                weights
            },
        )
    }
}
