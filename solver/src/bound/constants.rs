//! The observables that belong to the geodesic itself.

use selfforce_expressions::Observable;
use selfforce_expressions::bound::PerOrbit;

use super::elements::{Elements, Inputs, SEPARATRIX_ERROR};
use super::geodesic::Geodesic;
use super::task::GUARD_BITS;
use super::waves::needs_stability;
use crate::Error;
use crate::number::{Arithmetic, Job, Lanes, Real, Size, Wide, Widest};
use crate::sum::Bounded;

/// Evaluates observables of the part `geodesic`.
pub(crate) struct Constants<'a> {
    pub elements: Elements,
    pub observables: &'a [&'static Observable],
}

impl Job for Constants<'_> {
    type Output = Result<Vec<Bounded<Widest>>, Error>;
    const FEW_TYPES: bool = true;

    fn run<V: Lanes>(self) -> Self::Output {
        let bits = V::Scalar::BITS + GUARD_BITS;
        self.evaluate(Geodesic::<Wide<V>>::new(self.elements, bits)?.inputs, bits)
    }
}

impl Constants<'_> {
    /// The error of each comes from moving every input by its own.
    fn evaluate(&self, mut inputs: Inputs, bits: u32) -> Result<Vec<Bounded<Widest>>, Error> {
        let value =
            |inputs: &Inputs, observable: &Observable| inputs.constants(observable.modes)[0];
        // The search is slow beside the rest, so it waits until something is seen to lack it.
        if self
            .observables
            .iter()
            .any(|observable| !value(&inputs, observable).is_finite())
        {
            inputs.0.last_stable_p = self.elements.separatrix()?;
        }
        let averaged = Size(4.0 - f64::from(bits));
        type Field = fn(&mut PerOrbit<Widest>) -> &mut Widest;
        let uncertain: [(Field, Size); 8] = [
            (|known| &mut known.upsilon_t, averaged),
            (|known| &mut known.upsilon_tau, averaged),
            (|known| &mut known.mean_radial_azimuth, averaged),
            (|known| &mut known.mean_polar_azimuth, averaged),
            (|known| &mut known.mean_z_squared, averaged),
            (|known| &mut known.mean_weighted_azimuth, averaged),
            (|known| &mut known.last_stable_p, SEPARATRIX_ERROR),
            (|known| &mut known.p, SEPARATRIX_ERROR),
        ];
        let bounded = |observable: &&Observable| {
            let exact = value(&inputs, observable);
            let moved = |&(field, error): &(Field, Size)| {
                let mut moved = inputs;
                let input = field(&mut moved.0);
                *input = *input * (Widest::integer(1) + error.to_widest());
                Size::of(value(&moved, observable) - exact)
            };
            let error = uncertain.iter().map(moved).sum::<Size>() + Size::of(exact) * averaged;
            if error.is_finite() {
                Ok(Bounded {
                    value: exact,
                    error,
                })
            } else {
                Err(needs_stability(observable))
            }
        };
        self.observables.iter().map(bounded).collect()
    }
}

/// The orbit's flattened inputs to the formula files, with the geodesic's averages filled in.
pub(crate) struct OrbitInputs(pub Elements);

impl Job for OrbitInputs {
    type Output = Result<Vec<Widest>, Error>;

    fn run<V: Lanes>(self) -> Self::Output {
        let geodesic = Geodesic::<Wide<V>>::new(self.0, V::Scalar::BITS + GUARD_BITS)?;
        Ok(geodesic.inputs.0.flatten().into())
    }
}
