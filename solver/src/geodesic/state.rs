//! The particle's position and velocity, and the kernels that take them.

use selfforce_expressions::Program;
use selfforce_expressions::bound::kernels::displaced;

use super::{Motions, PolarPoint, RadialPoint};
use crate::kernel::{BoundKernels, Specialization, Table, TableInput};
use crate::number::{Angle, Arithmetic, Lanes, Real, Widest, atan2};

/// Below this sin θ, the powers of its inverse that cancel in a kernel would cost too many digits.
const POLE_SINE: f64 = 0.1;

impl<T: Real> Angle<T> {
    pub fn is_by_a_pole(self) -> bool {
        self.sine.rough() < POLE_SINE
    }

    /// The angle with this sine, whose cosine fits it to the last bit of the widest type.
    pub fn exact(self) -> Angle<Widest> {
        let sine = self.sine.to_widest();
        let cosine = (Widest::integer(1) - sine * sine).sqrt();
        Angle {
            sine,
            cosine: cosine.with_sign_of(self.cosine.to_widest()),
        }
    }
}

/// A position and a velocity.
#[derive(Clone, Copy)]
pub(crate) struct State<T> {
    r: T,
    angle: Angle<T>,
    momenta: Motions<T>,
    displacement: [T; 2],
}

impl<T: Real> State<T> {
    pub fn new(radial: &RadialPoint<T>, polar: &PolarPoint<T>) -> Self {
        Self {
            r: radial.position.r,
            angle: polar.position,
            momenta: Motions {
                radial: radial.momentum,
                polar: polar.momentum,
            },
            displacement: radial.position.displacement,
        }
    }

    pub fn is_by_a_pole(&self) -> bool {
        self.angle.is_by_a_pole()
    }

    /// The same state by a pole, in the widest type.
    pub fn exact(&self) -> State<Widest> {
        State {
            r: self.r.to_widest(),
            angle: self.angle.exact(),
            momenta: Motions {
                radial: self.momenta.radial.to_widest(),
                polar: self.momenta.polar.to_widest(),
            },
            displacement: self.displacement.map(T::to_widest),
        }
    }

    /// The states with each motion run either way. The polar one changes fastest.
    pub fn with_reversals(self) -> [Self; 4] {
        let mut states = [self; 4];
        for state in &mut states[2..] {
            state.momenta.radial = -self.momenta.radial;
            state.displacement = self.displacement.map(|ahead| -ahead);
        }
        for state in states[1..].iter_mut().step_by(2) {
            state.momenta.polar = -self.momenta.polar;
        }
        states
    }

    /// Those of [`Self::with_reversals`], each here and at π − θ. That changes between the other two.
    pub fn with_reflections(self) -> [Self; 8] {
        let here = self.with_reversals();
        std::array::from_fn(|place| {
            let state = here[place / 4 * 2 + place % 2];
            let angle = if place & 2 == 0 {
                state.angle
            } else {
                state.angle.reflected()
            };
            Self { angle, ..state }
        })
    }

    pub fn is_equatorial(&self) -> bool {
        self.angle.cosine == T::integer(0) && self.momenta.polar == T::integer(0)
    }
}

/// A kernel whose parameters are the first few, or all, of the part `displaced`.
pub(crate) struct PointKernel<V: Lanes> {
    table: Table<V>,
    needs_colatitude: bool,
}

impl<V: Lanes> PointKernel<V> {
    pub fn new(kernels: &BoundKernels, program: &'static Program) -> Self {
        let angle = Some(displaced::PLACES.colatitude);
        let folded = kernels.fold(
            program,
            Specialization {
                angle,
                ..Default::default()
            },
        );
        Self {
            needs_colatitude: folded.reads(displaced::PLACES.colatitude),
            table: Table::new(folded),
        }
    }

    pub fn output_count(&self) -> usize {
        self.table.output_count()
    }

    /// The outputs at each state in turn.
    pub fn at(&self, states: &[State<V::Scalar>]) -> Vec<V::Scalar> {
        let mut values = Vec::with_capacity(states.len() * self.output_count());
        for states in states.chunks(V::COUNT) {
            let lanes = |part: fn(&State<V::Scalar>) -> V::Scalar| gather_lanes::<V>(states, part);
            let parameters = displaced::Input {
                radius: lanes(|state| state.r),
                colatitude: if self.needs_colatitude {
                    lanes(|state| {
                        Real::narrow(atan2(state.angle.sine.widen(), state.angle.cosine.widen()))
                    })
                } else {
                    V::integer(0)
                },
                radial_covelocity: lanes(|state| state.momenta.radial),
                polar_covelocity: lanes(|state| state.momenta.polar),
                time_displacement: lanes(|state| state.displacement[0]),
                azimuth_displacement: lanes(|state| state.displacement[1]),
            };
            let input = TableInput {
                parameters: &parameters.flatten(),
                degree: None,
                angle: Some(Angle {
                    sine: lanes(|state| state.angle.sine),
                    cosine: lanes(|state| state.angle.cosine),
                }),
            };
            let outputs = self.table.run_on(&input);
            let (start, count) = (values.len(), outputs.len());
            values.resize(start + states.len() * count, V::Scalar::integer(0));
            V::vectorize(
                #[inline(always)]
                || {
                    for (place, output) in outputs.iter().enumerate() {
                        for lane in 0..states.len() {
                            values[start + lane * count + place] = output.lane(lane);
                        }
                    }
                },
            );
        }
        values
    }
}

/// Spare lanes repeat the last state.
fn gather_lanes<V: Lanes>(
    states: &[State<V::Scalar>],
    part: fn(&State<V::Scalar>) -> V::Scalar,
) -> V {
    V::from_fn(|lane| part(&states[lane.min(states.len() - 1)]))
}
