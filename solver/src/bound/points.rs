//! Kernels of a point on the orbit.

use selfforce_expressions::Program;
use selfforce_expressions::bound::JETS;

use super::elements::Inputs;
use super::geodesic::{Angle, PolarPoint, RadialPoint};
use super::table::{EXTRA_INPUTS, Fixing, Table};
use crate::number::{Arithmetic, Complex, Lanes, Real, Widest, atan2};

/// The radius, the colatitude, the two momenta and, for some kernels, the two displacements.
const MOST_PARAMETERS: usize = 6;
const COLATITUDE: usize = 1;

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
pub(super) struct State<T> {
    r: T,
    angle: Angle<T>,
    momenta: [T; 2],
    displacement: [T; 2],
}

impl<T: Real> State<T> {
    pub fn new(radial: &RadialPoint<T>, polar: &PolarPoint<T>) -> Self {
        Self {
            r: radial.position.r,
            angle: polar.position,
            momenta: [radial.momentum, polar.momentum],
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
            momenta: self.momenta.map(T::to_widest),
            displacement: self.displacement.map(T::to_widest),
        }
    }

    /// The states with each motion run either way. The polar one changes fastest.
    pub fn with_reversals(self) -> [Self; 4] {
        let [radial, polar] = self.momenta;
        let back = Self {
            momenta: [-radial, polar],
            displacement: self.displacement.map(|ahead| -ahead),
            ..self
        };
        let turned = |state: Self| Self {
            momenta: [state.momenta[0], -polar],
            ..state
        };
        [self, turned(self), back, turned(back)]
    }

    pub fn is_own_mirror_image(&self) -> bool {
        self.angle.cosine == T::integer(0) && self.momenta[1] == T::integer(0)
    }

    /// The mirror image in the equator, which the orbit passes half a polar period later.
    pub fn mirrored(self) -> Self {
        let angle = Angle {
            cosine: -self.angle.cosine,
            ..self.angle
        };
        Self {
            angle,
            momenta: [self.momenta[0], -self.momenta[1]],
            ..self
        }
    }
}

/// The orders of one derivative along t, r, θ and φ.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Jet {
    pub time: usize,
    pub radial: usize,
    pub polar: usize,
    pub azimuthal: usize,
}

impl Jet {
    /// The first `count` in the order in which kernels list their coefficients.
    pub fn first(count: usize) -> Vec<Self> {
        let named = |orders: &[u8; 4]| {
            let [time, radial, polar, azimuthal] = orders.map(usize::from);
            Self {
                time,
                radial,
                polar,
                azimuthal,
            }
        };
        JETS[..count].iter().map(named).collect()
    }

    pub fn order(self) -> usize {
        self.time + self.radial + self.polar + self.azimuthal
    }

    /// What the mirror image of a mode makes of a number that belongs to this derivative.
    #[inline(always)]
    pub fn mirror<V: Lanes>(self, z: Complex<V>) -> Complex<V> {
        if self.polar.is_multiple_of(2) {
            z.conj()
        } else {
            -z.conj()
        }
    }
}

/// `z` times i to some power.
#[inline(always)]
pub(super) fn turned<V: Lanes>(z: Complex<V>, quarter_turns: i32) -> Complex<V> {
    match quarter_turns.rem_euclid(4) {
        0 => z,
        1 => Complex {
            re: -z.im,
            im: z.re,
        },
        2 => -z,
        _ => Complex {
            re: z.im,
            im: -z.re,
        },
    }
}

pub(super) struct PointKernel<V: Lanes> {
    table: Table<V>,
    parameters: usize,
    needs_colatitude: bool,
}

impl<V: Lanes> PointKernel<V> {
    pub fn new(inputs: &Inputs, program: &'static Program) -> Self {
        let table = Table::new(inputs.fold(
            program,
            Fixing {
                angle: Some(COLATITUDE),
                ..Fixing::default()
            },
        ));
        Self {
            parameters: program.parameters.min(MOST_PARAMETERS),
            needs_colatitude: table.reads(COLATITUDE),
            table,
        }
    }

    pub fn output_count(&self) -> usize {
        self.table.output_count()
    }

    /// The outputs at each state in turn.
    pub fn at(&self, states: &[State<V::Scalar>]) -> Vec<V::Scalar> {
        let (mut values, mut room) = (
            Vec::with_capacity(states.len() * self.output_count()),
            Vec::new(),
        );
        let flatten = |state: &State<V::Scalar>| -> [V::Scalar; MOST_PARAMETERS + EXTRA_INPUTS] {
            let (Angle { sine, cosine }, unused) = (state.angle, V::Scalar::constant(f64::NAN));
            let colatitude = if self.needs_colatitude {
                Real::narrow(atan2(sine.widen(), cosine.widen()))
            } else {
                V::Scalar::integer(0)
            };
            let ([radial, polar], [time, azimuth]) = (state.momenta, state.displacement);
            let mut inputs = [
                state.r, colatitude, radial, polar, time, azimuth, unused, unused, unused,
            ];
            inputs[self.parameters..][..EXTRA_INPUTS].copy_from_slice(&[unused, sine, cosine]);
            inputs
        };
        for states in states.chunks(V::COUNT) {
            let lanes: Vec<_> = states.iter().map(flatten).collect();
            let inputs: [V; MOST_PARAMETERS + EXTRA_INPUTS] = std::array::from_fn(|place| {
                V::from_fn(|lane| lanes[lane.min(lanes.len() - 1)][place])
            });
            let outputs = self.table.run(&inputs, &mut room);
            for lane in 0..states.len() {
                values.extend(outputs.iter().map(|output| output.lane(lane)));
            }
        }
        values
    }
}
