//! The orbits that a table covers.

use std::fmt;
use std::ops::RangeInclusive;

use super::chart::Place;
use crate::Error;

/// The names of the axes, in the order of a [`Place`].
pub(super) const AXES: [&str; 4] = ["spin", "e", "x", "delta_p"];
/// What each may be. The limits keep every orbit within what the solver takes, as a double.
const LIMITS: [[f64; 2]; 4] = [
    [-0.999_999, 0.999_999],
    [0.0, 0.999],
    [-1.0, 1.0],
    [1e-6, 1e11],
];
/// The least width of an interval, over the size of its ends, and the least e that is not zero.
const LEAST_WIDTH: f64 = 1e-6;

/// A box in the spin, e, x and the distance from the separatrix. An interval whose ends are equal
/// holds that quantity fixed.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    /// The spin a/M.
    pub spin: RangeInclusive<f64>,
    /// The eccentricity.
    pub e: RangeInclusive<f64>,
    /// The cosine of the inclination.
    pub x: RangeInclusive<f64>,
    /// How far p lies outside the separatrix.
    pub delta_p: RangeInclusive<f64>,
}

impl Region {
    #[doc(hidden)]
    pub fn with_bounds(bounds: [[f64; 2]; 4]) -> Self {
        let [spin, e, x, delta_p] = bounds.map(|[low, high]| low..=high);
        Self {
            spin,
            e,
            x,
            delta_p,
        }
    }

    #[doc(hidden)]
    pub fn bounds(&self) -> [[f64; 2]; 4] {
        [&self.spin, &self.e, &self.x, &self.delta_p].map(|own| [*own.start(), *own.end()])
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        for ((name, [low, high]), [least, most]) in AXES.into_iter().zip(self.bounds()).zip(LIMITS)
        {
            let problem = if !(low.is_finite() && high.is_finite()) {
                "is not finite".into()
            } else if low > high {
                "must run from the lesser end to the greater".into()
            } else if low < least || high > most {
                format!("is out of range: a table takes {least} to {most}")
            } else if low < high && high - low < LEAST_WIDTH * high.abs().max(low.abs()).max(1.0) {
                "is too narrow; give one number to hold it fixed".into()
            } else if name == "e" && high > 0.0 && high < LEAST_WIDTH {
                format!("is too small: it must be 0, or at least {LEAST_WIDTH}")
            } else {
                continue;
            };
            return Err(Error::InvalidInput(format!(
                "{name} = {} {problem}",
                Interval([low, high])
            )));
        }
        Ok(())
    }

    /// Refuses a place that lies outside by more than its `slack`.
    pub(crate) fn admit(&self, place: Place, slack: Place) -> Result<(), Error> {
        for (axis, [low, high]) in self.bounds().into_iter().enumerate() {
            if !(low - slack[axis]..=high + slack[axis]).contains(&place[axis]) {
                let (name, interval) = (AXES[axis], Interval([low, high]));
                let shown: f64 = format!("{:.11e}", place[axis]).parse().unwrap_or(f64::NAN);
                return Err(Error::InvalidInput(format!(
                    "{name} = {shown:?} is outside the table, which has {name} = {interval}"
                )));
            }
        }
        Ok(())
    }
}

struct Interval([f64; 2]);

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            [low, high] if low == high => write!(f, "{low}"),
            [low, high] => write!(f, "{low}:{high}"),
        }
    }
}

/// As in `spin = 0.9, e = 0:0.5, x = 1, delta_p = 0.05:10`.
impl fmt::Display for Region {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = AXES.into_iter().zip(self.bounds());
        let parts: Vec<_> = named
            .map(|(name, own)| format!("{name} = {}", Interval(own)))
            .collect();
        f.write_str(&parts.join(", "))
    }
}
