//! One orbit, as the user gave it.

use std::fmt;

use selfforce::{Decimal, Error, Orbit};

/// The significant digits that p keeps of its distance from the separatrix.
const GAP_DIGITS: i64 = 12;
/// The digits kept of a radius that was solved for, beyond those demanded.
const GUARD_DIGITS: u32 = 20;

/// A way to say how far out an orbit lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Coordinate {
    R0,
    Omega,
    Y,
    /// The semi-latus rectum.
    P,
    /// How far p lies outside the separatrix.
    DeltaP,
}

impl Coordinate {
    pub const ALL: [Self; 5] = [Self::P, Self::R0, Self::Omega, Self::Y, Self::DeltaP];

    pub fn name(self) -> &'static str {
        match self {
            Self::R0 => "r0",
            Self::Omega => "omega",
            Self::Y => "y",
            Self::P => "p",
            Self::DeltaP => "delta_p",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|known| known.name() == name)
    }

    /// Whether it goes with a [`Shape`]. The others place only circular equatorial orbits.
    pub fn takes_shape(self) -> bool {
        matches!(self, Self::P | Self::DeltaP)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Position {
    At(Coordinate, Decimal),
    #[default]
    Isco,
}

/// The eccentricity, and the cosine of the inclination.
#[derive(Clone, Debug, PartialEq)]
pub struct Shape {
    pub e: Decimal,
    pub x: Decimal,
}

impl Shape {
    pub fn is_circular(&self) -> bool {
        self.e.is_zero() && self.x.abs() == 1.into()
    }
}

/// An orbit as the user gave it, which may not exist. Its text identifies it among stored results.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Point {
    pub position: Position,
    pub spin: Decimal,
    /// Present if, and only if, the position's coordinate takes one.
    pub shape: Option<Shape>,
}

impl Point {
    pub fn orbit(&self) -> Result<Orbit, Error> {
        let spin = self.spin.clone();
        let Position::At(coordinate, value) = self.position.clone() else {
            return Orbit::isco(spin);
        };
        match (coordinate, self.shape.clone()) {
            (Coordinate::DeltaP, Some(Shape { e, x })) => {
                Orbit::bound(spin, self.beyond_separatrix(&value)?, e, x)
            }
            (_, Some(Shape { e, x })) => Orbit::bound(spin, value, e, x),
            (Coordinate::Omega, None) => Orbit::from_frequency(value, spin),
            (Coordinate::Y, None) => Orbit::from_y(value, spin),
            (_, None) => Orbit::new(value, spin),
        }
    }

    pub fn separatrix(&self) -> Result<Decimal, Error> {
        match &self.shape {
            Some(Shape { e, x }) => selfforce::separatrix(&self.spin, e, x),
            None => selfforce::separatrix(&self.spin, &0.into(), &1.into()),
        }
    }

    fn beyond_separatrix(&self, gap: &Decimal) -> Result<Decimal, Error> {
        let p = &self.separatrix()? + gap;
        // Rounding could carry the separatrix itself to either side.
        if gap.is_zero() && !self.is_circular() {
            return Err(Error::InvalidInput(format!(
                "delta_p must be positive: the separatrix, at p = {}, is no stable orbit",
                p.rounded(16)
            )));
        }
        let shared = p
            .exponent()
            .zip(gap.exponent())
            .map_or(0, |(p, gap)| p - gap);
        Ok(p.rounded((GAP_DIGITS + shared.max(0)) as u32))
    }

    /// The same orbit by p, e and x, for output that always has those.
    pub fn with_shape(self, orbit: &Orbit, digits: Option<u32>) -> Self {
        if self.shape.is_some() {
            return self;
        }
        let p = match self.given_radius() {
            Some(given) => given.clone(),
            None => (orbit.p()).rounded(digits.unwrap_or(GUARD_DIGITS) + GUARD_DIGITS),
        };
        Self {
            position: Position::At(Coordinate::P, p),
            spin: self.spin,
            shape: Some(Shape {
                e: orbit.e().clone(),
                x: orbit.x().clone(),
            }),
        }
    }

    /// The value of `coordinate`, if the orbit was given by it.
    pub fn given(&self, coordinate: Coordinate) -> Option<&Decimal> {
        match &self.position {
            Position::At(given, value) if *given == coordinate => Some(value),
            _ => None,
        }
    }

    /// Its r0 or its p, if the orbit was given by that.
    pub fn given_radius(&self) -> Option<&Decimal> {
        self.given(Coordinate::R0).or(self.given(Coordinate::P))
    }

    /// Whether it is circular and equatorial.
    pub fn is_circular(&self) -> bool {
        self.shape.as_ref().is_none_or(Shape::is_circular)
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.position {
            Position::At(coordinate, value) => write!(f, "{} = {value}", coordinate.name())?,
            Position::Isco => f.write_str("r0 = isco")?,
        }
        if let Some(Shape { e, x }) = &self.shape {
            write!(f, ", e = {e}, x = {x}")?;
        }
        write!(f, ", spin = {}", self.spin)
    }
}

/// What fixes an orbit besides its position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Element {
    E,
    X,
    Spin,
}

impl Element {
    /// From the one that varies fastest in a grid. An element's number is its place here.
    pub const ALL: [Self; 3] = [Self::E, Self::X, Self::Spin];

    pub fn name(self) -> &'static str {
        match self {
            Self::E => "e",
            Self::X => "x",
            Self::Spin => "spin",
        }
    }

    pub fn default_value(self) -> Decimal {
        i32::from(self == Self::X).into()
    }
}
