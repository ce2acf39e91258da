//! psi_0 and the Hertz potential, for as many orders m of one degree as there are lanes.

use selfforce_expressions::Prepared;
use selfforce_expressions::kernels::{hertz_potential, modes};

use crate::angular::{Angular, AngularDegree, Harmonic};
use crate::kernel::{CircularKernels, Field, Staged, run};
use crate::number::{Arithmetic, Lanes, Real, Tracked, Wide};
use crate::radial::{Goal, Pair, Radial, RadialDegree};
use crate::{Error, RadialForm};

/// A hole counts as near extremal if its horizon lies within this radius.
const NEAR_EXTREMAL_HORIZON: f64 = 1.01;

/// Solves the modes of one orbit.
pub(super) struct ModeSolver<V: Lanes> {
    field: Field,
    angular: Angular<V>,
    /// The form asked for, and the Teukolsky form if that differs, since it normalizes the waves.
    radial: Vec<Radial<V>>,
    hertz: Prepared<Wide<V>>,
    /// Whether the route to the horizon is long for every mode that shares it with m = 0.
    pub is_near_extremal: bool,
}

/// Solves the modes of one degree.
pub(super) struct DegreeSolver<'a, V: Lanes> {
    l: u32,
    field: Field,
    angular: AngularDegree<'a, V>,
    radial: Vec<RadialDegree<'a, V>>,
    hertz: Kernel<V>,
}

/// A kernel together with its twin that tracks round-off.
pub(super) struct Kernel<V: Lanes> {
    exact: Staged<V>,
    tracked: Staged<Tracked<V::Rough>>,
}

pub(super) struct Batch<V: Lanes> {
    pub em: V,
    pub harmonic: Harmonic<V>,
    pub reduced: Pair<V>,
    pub fields: hertz_potential::Output<V>,
    pub tracked: hertz_potential::Output<Tracked<V::Rough>>,
}

impl<V: Lanes> Kernel<V> {
    pub fn new(prepared: &Prepared<Wide<V>>, l: u32) -> Self {
        let exact = Staged::new(prepared, l);
        Self {
            tracked: exact.tracked(),
            exact,
        }
    }
}

impl<V: Lanes> ModeSolver<V> {
    pub fn new(
        orbit: &CircularKernels<Wide<V>>,
        form: RadialForm,
        lmax: u32,
    ) -> Result<Self, Error> {
        let mut forms = vec![form, RadialForm::Teukolsky];
        forms.dedup();
        let radial = forms
            .into_iter()
            .map(|form| Radial::new(orbit, form, orbit.radius))
            .collect::<Result<_, _>>()?;
        Ok(Self {
            field: Field::of(orbit.formulas)?,
            angular: Angular::new(orbit, lmax)?,
            radial,
            hertz: orbit.kernel(hertz_potential::program)?,
            is_near_extremal: orbit.orbit()?.horizon.rough() < NEAR_EXTREMAL_HORIZON,
        })
    }

    pub fn degree(&self, l: u32) -> DegreeSolver<'_, V> {
        let radial = self.radial.iter().map(|radial| radial.degree(l)).collect();
        DegreeSolver {
            l,
            field: self.field,
            angular: self.angular.degree(l),
            radial,
            hertz: Kernel::new(&self.hertz, l),
        }
    }
}

impl<V: Lanes> Harmonic<V> {
    /// The eigenvalue, the value and the slope.
    #[inline(always)]
    fn tracked(&self) -> [Tracked<V::Rough>; 3] {
        [
            Tracked::rounded(self.eigenvalue.rough()),
            Tracked::new(self.value.rough(), self.value_error),
            Tracked::new(self.slope.rough(), self.slope_error),
        ]
    }
}

impl<V: Lanes> DegreeSolver<'_, V> {
    /// `orders` descend, and fill the lanes. To get values, they must be all zero or all positive.
    pub fn batch(&self, orders: &[u32], goal: Goal) -> Result<Batch<V>, Error> {
        let em = V::from_fn(|lane| V::Scalar::integer(orders[lane] as i32));
        let parity = V::from_fn(|lane| {
            V::Scalar::integer(self.field.parity(self.l, orders[lane] as i32, 0))
        });
        let harmonic = self.angular.harmonic(orders, em)?;
        let radial = &self.radial[if goal == Goal::Value {
            self.radial.len() - 1
        } else {
            0
        }];
        let reduced = radial.reduced(em, harmonic.eigenvalue, goal)?;
        let [slope_in, slope_up] = [0, 1].map(|end| radial.teukolsky_slope(em, reduced[end].slope));
        let fields = run!(hertz_potential, V, self.hertz.exact, {
            em,
            eigenvalue: harmonic.eigenvalue,
            parity,
            harmonic: harmonic.value,
            harmonic_slope: harmonic.slope,
            slope_in: slope_in.into(),
            slope_up: slope_up.into(),
        });
        let tracked = V::vectorize(
            #[inline(always)]
            || {
                let [eigenvalue, harmonic, harmonic_slope] = harmonic.tracked();
                run!(hertz_potential, V::Rough, self.hertz.tracked, {
                    em: Tracked::exact(em.rough()),
                    eigenvalue,
                    parity: Tracked::exact(parity.rough()),
                    harmonic,
                    harmonic_slope,
                    slope_in: Tracked::complex(slope_in.rough(), reduced[0].slope_error),
                    slope_up: Tracked::complex(slope_up.rough(), reduced[1].slope_error),
                })
            },
        );
        Ok(Batch {
            em,
            harmonic,
            reduced,
            fields,
            tracked,
        })
    }
}

/// A sum over orders on both sides of the orbit, compensated so that it adds no round-off of its own.
#[derive(Clone, Copy)]
pub(super) struct OrderSum<V: Lanes> {
    sums: [V; 2],
    compensations: [V; 2],
    /// In units of the round-off.
    pub noise: V::Rough,
}

impl<V: Lanes> OrderSum<V> {
    pub fn new() -> Self {
        Self {
            sums: [V::integer(0); 2],
            compensations: [V::integer(0); 2],
            noise: V::Rough::integer(0),
        }
    }

    /// Adds the kernel's value for each mode of the batch, times its weight.
    pub fn add(&mut self, kernel: &Kernel<V>, batch: &Batch<V>, weights: V) {
        V::vectorize(
            #[inline(always)]
            || {
                let Batch {
                    em,
                    harmonic,
                    fields,
                    tracked,
                    ..
                } = batch;
                let sides = [
                    (fields.inner, fields.inner_slope),
                    (fields.outer, fields.outer_slope),
                ];
                for (side, (hertz, hertz_slope)) in sides.into_iter().enumerate() {
                    let input = modes::Input {
                        em: *em,
                        eigenvalue: harmonic.eigenvalue,
                        harmonic: harmonic.value,
                        harmonic_slope: harmonic.slope,
                        hertz,
                        hertz_slope,
                    };
                    let term = mode::<V, V>(&kernel.exact, &input)
                        .mul_add(weights, -self.compensations[side]);
                    let sum = self.sums[side] + term;
                    (self.compensations[side], self.sums[side]) =
                        ((sum - self.sums[side]) - term, sum);
                }
                // The two sides cancel alike, so one of them serves for the round-off.
                let [eigenvalue, harmonic, harmonic_slope] = harmonic.tracked();
                let input = modes::Input {
                    em: Tracked::exact(em.rough()),
                    eigenvalue,
                    harmonic,
                    harmonic_slope,
                    hertz: tracked.outer,
                    hertz_slope: tracked.outer_slope,
                };
                self.noise = mode::<_, V::Rough>(&kernel.tracked, &input)
                    .error()
                    .mul_add(weights.rough(), self.noise);
            },
        );
    }

    /// The inner and the outer sum over all lanes.
    pub fn totals(&self) -> [Wide<V>; 2] {
        [0, 1].map(|side| {
            let (mut total, mut lost) = (V::Scalar::integer(0), V::Scalar::integer(0));
            for lane in 0..V::COUNT {
                // Knuth's sum, which also gives what it rounds away.
                let term = self.sums[side].lane(lane);
                let sum = total + term;
                let taken = sum - total;
                let error = (total - (sum - taken)) + (term - taken);
                (total, lost) = (sum, lost + error - self.compensations[side].lane(lane));
            }
            total.widen() + lost.widen()
        })
    }
}

#[inline(always)]
fn mode<N: Arithmetic + 'static, V: Lanes>(kernel: &Staged<N>, input: &modes::Input<N>) -> N {
    modes::evaluate::<N, crate::kernel::On<V>>(kernel.program, &kernel.constants, input).value
}
