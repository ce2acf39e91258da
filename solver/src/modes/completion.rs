//! An observable's response to the perturbations that psi_0 does not see.

use selfforce_expressions::kernels::{dipole_waves, lorenz};

use super::{Share, Task};
use crate::kernel::{CircularOrbit, degree};
use crate::number::{Arithmetic, Bounded, Complex, Dual, Job, Lanes, Real, Size, Wide, Widest};
use crate::radial::{Goal, Radial};
use crate::{Error, RadialForm, Sides};

/// The parts of one observable that need no sum over modes.
pub(crate) struct Completion {
    pub pieces: Vec<Share>,
    /// The part that is free of the perturbation.
    pub background: Bounded<Widest>,
    /// Powers of L, with their known coefficients in the outer modes.
    pub analytic: Vec<(i32, Bounded<Widest>)>,
}

/// Computes the completion of each observable.
pub(crate) struct Completions<'a>(pub &'a Task<'a>);

impl Job for Completions<'_> {
    type Output = Result<Vec<Completion>, Error>;

    fn run<V: Lanes>(self) -> Self::Output {
        let orbit = self.0.background.bind::<Wide<V>>();
        let needs_dipole = self
            .0
            .observables
            .iter()
            .any(|observable| observable.completion.parameters > 0);
        let (slopes, errors) = if needs_dipole {
            dipole_slopes::<V>(&orbit)?
        } else {
            Default::default()
        };
        let complete = |observable: &&'static selfforce_expressions::Observable| {
            if ![0, slopes.len()].contains(&observable.completion.parameters) {
                return Err(Error::Numerical(format!(
                    "the completion of `{}` takes inputs that the solver cannot give",
                    observable.name
                )));
            }
            let kernel = orbit.prepare(observable.completion);
            let values = kernel.finish(&degree(1), &slopes);
            let mut noise: Vec<Size> = values
                .iter()
                .map(|&value| Size::of(value) * Size::round_off::<V::Scalar>())
                .collect();
            // Nudging each slope by its error shows how the matching amplifies that error.
            for (place, error) in errors
                .iter()
                .enumerate()
                .take(observable.completion.parameters)
            {
                let mut nudged = slopes.clone();
                nudged[place] = nudged[place] + *error;
                for ((noise, &value), moved) in noise
                    .iter_mut()
                    .zip(&values)
                    .zip(kernel.finish(&degree(1), &nudged))
                {
                    *noise = *noise + Size::of(moved - value);
                }
            }
            let pieces = values
                .chunks(2)
                .zip(noise.chunks(2))
                .map(|(value, noise)| Share {
                    value: Sides {
                        inner: value[0].to_widest(),
                        outer: value[1].to_widest(),
                    },
                    noise: noise[0].max(noise[1]),
                });
            let background = &self.0.background;
            let mut constants: Vec<Bounded<Widest>> = background
                .closed_forms::<Wide<V>>(observable.constants, &[])
                .into_iter()
                .map(Bounded::to_widest)
                .collect();
            // More degrees or a better type for them would be a dear way to improve this part.
            if constants[0].error > Size::ZERO {
                constants = background.closed_forms(observable.constants, &[]);
            }
            let analytic = observable
                .analytic_powers
                .iter()
                .copied()
                .zip(constants[1..].iter().copied())
                .collect();
            Ok(Completion {
                pieces: pieces.collect(),
                background: constants[0],
                analytic,
            })
        };
        self.0.observables.iter().map(complete).collect()
    }
}

/// The inputs of the Lorenz-gauge completion, and their errors.
type Slopes<W> = (Vec<W>, Vec<W>);

fn dipole_slopes<V: Lanes>(orbit: &CircularOrbit<Wide<V>>) -> Result<Slopes<Wide<V>>, Error> {
    // The derivative by the mass weighs far radii more, which undoes two thirds of the damping.
    const GOAL: Goal = Goal::Slope { trust: 0.3 };
    let kernel = orbit.kernel(dipole_waves::program)?;
    let waves = dipole_waves::evaluate(&kernel, &degree(0), &dipole_waves::Input::none());
    let radial = Radial::<Dual<V>>::new(orbit, RadialForm::SasakiNakamura, orbit.radius)?;
    let radial = radial.degree(waves.degree.rough().round() as u32);
    let mass_squared = Dual {
        value: V::splat(Real::narrow(waves.mass_squared)),
        derivative: V::integer(1),
    };
    let solve = |is_vector: &dyn Fn(usize) -> bool| {
        let spins_squared = [waves.scalar_spin_squared, waves.vector_spin_squared];
        radial.regge_wheeler(
            Dual::splat(Real::narrow(waves.order)),
            Dual::from_fn(|lane| Real::narrow(spins_squared[usize::from(is_vector(lane))])),
            mass_squared,
            GOAL,
        )
    };
    // The scalar wave takes the first lane, and the vector wave the last.
    let first = solve(&|lane| lane > 0)?;
    let second = (V::COUNT == 1).then(|| solve(&|_| true)).transpose()?;
    let (scalar, vector) = (&first, second.as_ref().unwrap_or(&first));

    let round_off = Wide::<V>::power_of_two(1 - V::Scalar::BITS as i32);
    let pick =
        |solution: &crate::radial::Homogeneous<Dual<V>>, lane: usize, differentiated: bool| {
            let (slope, error) = (
                solution.slope.wide_lane(lane),
                Wide::<V>::from_rough(solution.slope_error.lane(lane)) * round_off,
            );
            let derivative = Complex {
                re: solution.slope.re.derivative,
                im: solution.slope.im.derivative,
            }
            .wide_lane(lane);
            if differentiated {
                (
                    derivative,
                    error * derivative.size() / slope.size() * Wide::<V>::integer(8),
                )
            } else {
                (slope, error)
            }
        };
    let last = V::COUNT - 1;
    let picks = [(scalar, 0, false), (vector, last, false), (scalar, 0, true)].map(
        |(pair, lane, differentiated)| [0, 1].map(|end| pick(&pair[end], lane, differentiated)),
    );
    let inputs = |part: fn(_) -> Complex<Wide<V>>| {
        let [
            [scalar_in, scalar_up],
            [vector_in, vector_up],
            [massive_in, massive_up],
        ] = picks.map(|pair| pair.map(|pick| part(pick).into()));
        lorenz::Input {
            scalar_in,
            scalar_up,
            vector_in,
            vector_up,
            massive_in,
            massive_up,
        }
        .flatten()
        .to_vec()
    };
    Ok((
        inputs(|pick| pick.0),
        inputs(|pick| Complex {
            re: pick.1,
            im: pick.1,
        }),
    ))
}
