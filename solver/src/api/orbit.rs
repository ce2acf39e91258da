//! The orbit of the particle.

use selfforce_expressions::kernels::orbit::Output as Kinematics;
use selfforce_expressions::{BUILT_IN, Variant};

use crate::geodesic::Elements;
use crate::kernel::CircularOrbit;
use crate::number::{Arithmetic, Big, Elementary, Lanes, Real, Size, Widest, bisect, secants};
use crate::{Decimal, Error, MAX_DIGITS};

/// Beyond this the variances that track round-off would leave the range of a double.
const MOST_RADIUS: f64 = 1e12;
/// 1 - |a| is at least ten to this power, so that the guard digits resolve the two horizons.
const LEAST_SPIN_DEFICIT: i64 = -20;
/// 1 - e is at least ten to this power, since the samples of an orbit grow as one over its root.
const LEAST_BINDING: i64 = -6;
/// Unless it is zero, e or 1 - |x| is at least ten to this power, so that the guard digits resolve it.
pub(super) const LEAST_DEPARTURE: i64 = -50;
/// Digits kept of a radius that is the root of an equation.
const ROOT_DIGITS: u32 = MAX_DIGITS + 30;
/// Enough for those digits.
type Root = Big<24>;

/// A bound orbit around a black hole of mass M = 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Orbit {
    pub(crate) r0: Decimal,
    pub(crate) spin: Decimal,
    pub(crate) e: Decimal,
    pub(crate) x: Decimal,
}

impl Orbit {
    /// The orbit at Boyer-Lindquist radius `r0` around a black hole of spin `spin`, in units of M.
    /// A negative spin makes the orbit retrograde.
    ///
    /// Fails unless |spin| ≤ 1 − 10⁻²⁰ and `r0` lies between the light ring and 10¹².
    ///
    /// ```
    /// use selfforce::Orbit;
    ///
    /// assert!(Orbit::new("3.5".parse()?, 0.into()).is_ok());
    /// assert!(Orbit::new("3.5".parse()?, "-0.9".parse()?).is_err());
    /// # Ok::<(), selfforce::Error>(())
    /// ```
    pub fn new(r0: Decimal, spin: Decimal) -> Result<Self, Error> {
        let (radius, a) = (r0.to_widest(), checked_spin(&spin)?);
        if radius.rough() > MOST_RADIUS {
            return Err(Error::InvalidInput(format!(
                "r0 = {} is too large: the limit is {MOST_RADIUS:e}",
                r0.rounded(20)
            )));
        }
        // No light ring lies beyond 4 M.
        if r0 < 5.into() && !is_timelike::<Big<4>>(Real::from_widest(radius), a)? {
            let ring = Decimal(light_ring(a)?[1].to_widest().to_decimal(10));
            let [r0, spin] = [r0, spin].map(|number| number.rounded(20));
            return Err(Error::InvalidInput(format!(
                "r0 = {r0} is at or inside the light ring: at spin {spin}, r0 must exceed {ring}"
            )));
        }
        Ok(Self {
            r0,
            spin,
            e: 0.into(),
            x: 1.into(),
        })
    }

    /// The orbit with r = p/(1 + e cos χ), whose largest |cos θ| is √(1 − x²). L_z has the sign of `x`.
    ///
    /// Fails unless 0 ≤ e < 1, |x| ≤ 1 and `p` lies between the [`separatrix`] and 10¹². With e = 0
    /// and |x| = 1 the orbit is circular, and may lie anywhere outside the light ring.
    ///
    /// ```
    /// use selfforce::{Orbit, Settings, compute};
    ///
    /// let orbit = Orbit::bound("0.9".parse()?, 12.into(), "0.3".parse()?, "-0.5".parse()?)?;
    /// let mut settings = Settings::default();
    /// settings.observables = vec!["flux_infinity".into()];
    /// settings.digits = Some(4);
    /// let solution = compute(&orbit, &settings)?;
    /// assert_eq!(solution.outcomes[0].estimate.value.to_significant(3), "0.0000318");
    /// # Ok::<(), selfforce::Error>(())
    /// ```
    pub fn bound(spin: Decimal, p: Decimal, e: Decimal, x: Decimal) -> Result<Self, Error> {
        let elements = Elements {
            p: p.to_widest(),
            ..checked_shape(&spin, &e, &x)?
        };
        if elements.p.rough() > MOST_RADIUS {
            return Err(Error::InvalidInput(format!(
                "p = {} is too large: the limit is {MOST_RADIUS:e}",
                p.rounded(20)
            )));
        }
        let orbit = Self { r0: p, spin, e, x };
        if orbit.is_circular() {
            Self::new(orbit.r0.clone(), &orbit.spin * &orbit.x)?;
        } else if !elements.is_stable()? {
            let limit = Decimal(elements.separatrix()?.to_decimal(16).normalized());
            let [spin, p, e, x] =
                [&orbit.spin, &orbit.r0, &orbit.e, &orbit.x].map(|number| number.rounded(20));
            return Err(Error::InvalidInput(format!(
                "p = {p} is at or inside the separatrix: at spin {spin}, e = {e} and x = {x}, p must exceed {limit}"
            )));
        }
        Ok(orbit)
    }

    /// The orbit of angular frequency MΩ = `omega`.
    pub fn from_frequency(omega: Decimal, spin: Decimal) -> Result<Self, Error> {
        let value = Root::from_widest(omega.to_widest());
        Self::with_frequency(value, ("the frequency", &omega, 1.0), spin)
    }

    /// The orbit with (MΩ)^(2/3) = `y`.
    pub fn from_y(y: Decimal, spin: Decimal) -> Result<Self, Error> {
        let value = Root::from_widest(y.to_widest());
        Self::with_frequency(value * value.abs().sqrt(), ("y", &y, 2.0 / 3.0), spin)
    }

    /// The innermost stable circular orbit.
    ///
    /// ```
    /// assert_eq!(selfforce::Orbit::isco(0.into())?.r0().to_string(), "6");
    /// # Ok::<(), selfforce::Error>(())
    /// ```
    pub fn isco(spin: Decimal) -> Result<Self, Error> {
        let a = checked_spin(&spin)?;
        let radius = root([light_ring(a)?[1], Root::integer(10)], |radius| {
            Ok(kinematics(radius, a)?.stability)
        })?;
        Self::new(
            Decimal(radius.to_widest().to_decimal(ROOT_DIGITS).normalized()),
            spin,
        )
    }

    /// The user gave the variable `name`, which is the frequency to the `power`.
    fn with_frequency(
        omega: Root,
        (name, given, power): (&str, &Decimal, f64),
        spin: Decimal,
    ) -> Result<Self, Error> {
        let a = checked_spin(&spin)?;
        let frequency = |radius: Root| Ok(kinematics(radius, a)?.frequency);
        // The period is nearly linear in r0^(3/2), which makes a good first guess.
        let guess = omega.rough().powf(-2.0 / 3.0);
        let bracket = if guess > 20.0 && guess < 2.0 * MOST_RADIUS {
            [0.9 * guess, 1.1 * guess].map(Root::constant)
        } else {
            [light_ring(a)?[0], Root::integer(22)]
        };
        if omega < frequency(bracket[0])? && omega > frequency(bracket[1])? {
            let radius = root(bracket, |radius| {
                Ok(omega / frequency(radius)? - Root::integer(1))
            })?;
            let radius = Decimal(radius.to_widest().to_decimal(ROOT_DIGITS).normalized());
            if let Ok(orbit) = Self::new(radius, spin.clone()) {
                return Ok(orbit);
            }
        }
        let [lowest, highest] = [Root::constant(MOST_RADIUS), light_ring(a)?[1]].map(frequency);
        let [lowest, highest] = [lowest?, highest?].map(|limit| limit.rough().powf(power));
        Err(Error::InvalidInput(format!(
            "no orbit has {name} = {given}: at spin {}, {name} must lie between {lowest:.0e} and \
             its value at the light ring, about {highest:.10}",
            spin.rounded(20),
            given = given.rounded(40),
        )))
    }

    /// The Boyer–Lindquist radius of a circular orbit, in units of M. It is the same as [`p`](Self::p).
    pub fn r0(&self) -> &Decimal {
        &self.r0
    }

    /// The black hole's spin a/M. With x = 1, it is negative for a retrograde orbit.
    pub fn spin(&self) -> &Decimal {
        &self.spin
    }

    /// The semi-latus rectum, in units of M.
    pub fn p(&self) -> &Decimal {
        &self.r0
    }

    /// The eccentricity.
    pub fn e(&self) -> &Decimal {
        &self.e
    }

    /// The cosine of the inclination.
    pub fn x(&self) -> &Decimal {
        &self.x
    }

    /// The nearest doubles to the spin, p, e and x, as a [`Table`](crate::Table) takes them.
    pub fn to_f64(&self) -> [f64; 4] {
        [&self.spin, &self.r0, &self.e, &self.x].map(Decimal::to_f64)
    }

    /// Whether the orbit is circular and equatorial: e = 0 and |x| = 1.
    pub fn is_circular(&self) -> bool {
        self.e.is_zero() && self.x.abs() == 1.into()
    }

    pub(crate) fn elements(&self) -> Elements {
        let [spin, p, e, x] = [&self.spin, &self.r0, &self.e, &self.x].map(Decimal::to_widest);
        Elements {
            spin,
            p,
            e,
            x,
            formulas: &BUILT_IN,
        }
    }

    /// The formulas that an observable is first looked for in.
    pub(crate) fn variant(&self) -> Variant {
        if self.is_circular() {
            CircularOrbit::of(self).variant
        } else {
            Variant::Bound
        }
    }
}

/// The least p of a stable orbit with this spin, eccentricity and inclination, to 330 digits.
///
/// ```
/// let least = selfforce::separatrix(&0.into(), &"0.5".parse()?, &1.into())?;
/// assert_eq!(least.to_string(), "7");
/// # Ok::<(), selfforce::Error>(())
/// ```
pub fn separatrix(spin: &Decimal, e: &Decimal, x: &Decimal) -> Result<Decimal, Error> {
    Ok(Decimal(
        checked_shape(spin, e, x)?
            .separatrix()?
            .to_decimal(ROOT_DIGITS)
            .normalized(),
    ))
}

/// Everything but p, which is left at zero.
fn checked_shape(spin: &Decimal, e: &Decimal, x: &Decimal) -> Result<Elements, Error> {
    let (a, one) = (checked_spin(spin)?, Decimal::from(1));
    if e < &0.into() || e > &(&one - &one.times_power_of_ten(LEAST_BINDING)) {
        return Err(Error::InvalidInput(format!(
            "e = {} is out of range: a bound orbit has 0 <= e < 1, and the limit is 1 - 1e{LEAST_BINDING}",
            e.rounded(20)
        )));
    } else if x.abs() > one {
        return Err(Error::InvalidInput(format!(
            "x = {} is out of range: it is the cosine of the inclination, from -1 to 1",
            x.rounded(20)
        )));
    }
    for (name, size) in [("e", e.clone()), ("1 - |x|", &one - &x.abs())] {
        if size
            .exponent()
            .is_some_and(|exponent| exponent < LEAST_DEPARTURE)
        {
            return Err(Error::InvalidInput(format!(
                "{name} = {} is too small: it must be 0, or at least 1e{LEAST_DEPARTURE}",
                size.rounded(3)
            )));
        }
    }
    Ok(Elements {
        spin: a,
        p: Widest::integer(0),
        e: e.to_widest(),
        x: x.to_widest(),
        formulas: &BUILT_IN,
    })
}

/// MΩ at this radius and spin, or NaN if there is none. For `selfforce plot` and `selfforce paper`.
#[doc(hidden)]
pub fn rough_frequency(r0: f64, spin: f64) -> f64 {
    if !(r0.is_finite() && spin.is_finite()) {
        return f64::NAN;
    }
    kinematics(Big::<3>::constant(r0), Widest::constant(spin))
        .map_or(f64::NAN, |orbit| orbit.frequency.rough())
}

impl CircularOrbit {
    /// The orbit must be circular. One with x = −1 becomes its mirror image.
    pub fn of(orbit: &Orbit) -> Self {
        Self::new(orbit.r0.to_widest(), (&orbit.spin * &orbit.x).to_widest())
    }
}

fn checked_spin(spin: &Decimal) -> Result<Widest, Error> {
    if spin.abs() >= 1.into() {
        return Err(Error::InvalidInput(format!(
            "spin {} is not that of a black hole: |a| must be below 1",
            spin.rounded(20)
        )));
    }
    if &Decimal::from(1) - &spin.abs() < Decimal::from(1).times_power_of_ten(LEAST_SPIN_DEFICIT) {
        return Err(Error::InvalidInput(format!(
            "the spin is too near extremal: 1 - |a| must be at least 1e{LEAST_SPIN_DEFICIT}"
        )));
    }
    Ok(spin.to_widest())
}

fn kinematics<W: Real + Elementary>(radius: W, spin: Widest) -> Result<Kinematics<W>, Error> {
    CircularOrbit::new(radius.to_widest(), spin).bind().orbit()
}

/// The margin keeps rounding from admitting the light ring itself.
fn is_timelike<W: Real + Elementary>(radius: W, spin: Widest) -> Result<bool, Error> {
    let orbit = kinematics(radius, spin)?;
    Ok(radius > orbit.horizon && orbit.timelike > W::power_of_two(-100))
}

/// Radii just inside and just outside the light ring, to the accuracy of a double.
fn light_ring(spin: Widest) -> Result<[Root; 2], Error> {
    let is_narrow = |[inside, outside]: [f64; 2]| outside - inside <= 4.0 * f64::EPSILON;
    let is_outside = |radius: f64| is_timelike(Big::<3>::constant(radius), spin);
    Ok(bisect([1.0, 5.0], is_narrow, is_outside)?.map(Root::constant))
}

/// The zero of a smooth function that changes sign once in the bracket.
fn root(bracket: [Root; 2], function: impl Fn(Root) -> Result<Root, Error>) -> Result<Root, Error> {
    // Near extremal spin, the orbits crowd towards r0 = M, and so does the scale on which they vary.
    let is_narrow = |[a, b]: [Root; 2]| (b - a) * Root::integer(1000) <= a - Root::integer(1);
    let beyond = function(bracket[1])?;
    let bracket = bisect(bracket, is_narrow, |x| {
        function(x).map(|value| value * beyond > Root::integer(0))
    })?;
    let tolerance = Size::of(bracket[1]) * Size::from_digits(f64::from(ROOT_DIGITS) + 10.0);
    secants(bracket, tolerance, &function)?.ok_or_else(|| {
        Error::Numerical("the search for the orbit's radius did not converge".into())
    })
}
