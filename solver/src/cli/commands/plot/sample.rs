//! The quantities of an orbit that results can be drawn against.

use std::cell::OnceCell;

use selfforce::Decimal;

use crate::cli::input::{Coordinate, Point, Position};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Against {
    #[value(alias = "radius")]
    R0,
    Omega,
    Y,
    P,
    /// The distance of p from the separatrix
    #[value(alias = "delta_p")]
    DeltaP,
    E,
    X,
    Spin,
}

/// The number of a sample's keys.
pub const KEYS: usize = 4;

impl Against {
    /// The key that changes along this axis.
    pub fn key(self) -> usize {
        match self {
            Self::E => 1,
            Self::X => 2,
            Self::Spin => 3,
            _ => 0,
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::R0 => "r₀/M",
            Self::Omega => "MΩ",
            Self::Y => "y = (MΩ)^(2/3)",
            Self::P => "p/M",
            Self::DeltaP => "(p − separatrix)/M",
            Self::E => "e",
            Self::X => "x",
            Self::Spin => "a/M",
        }
    }
}

/// As much of an orbit as a picture can show.
pub struct Sample {
    pub point: Point,
    radius: Decimal,
    /// Found only if it is drawn.
    delta_p: OnceCell<Option<f64>>,
    /// The number that the position was given by (zero for the ISCO), e, x and the spin.
    pub keys: [f64; KEYS],
}

impl Sample {
    pub fn new(point: Point, radius: Decimal) -> Self {
        let position = match &point.position {
            Position::At(_, value) => value.to_f64(),
            Position::Isco => 0.0,
        };
        let shape = point.shape.as_ref();
        let (e, x) = shape.map_or((0.0, 1.0), |shape| (shape.e.to_f64(), shape.x.to_f64()));
        Self {
            keys: [position, e, x, point.spin.to_f64()],
            radius,
            delta_p: OnceCell::new(),
            point,
        }
    }

    /// The axis along which this key changes.
    pub fn axis_of(&self, key: usize) -> Against {
        match (key, &self.point.position) {
            (1, _) => Against::E,
            (2, _) => Against::X,
            (3, _) => Against::Spin,
            (_, Position::At(Coordinate::Omega, _)) => Against::Omega,
            (_, Position::At(Coordinate::Y, _)) => Against::Y,
            (_, Position::At(Coordinate::P, _)) => Against::P,
            (_, Position::At(Coordinate::DeltaP, _)) => Against::DeltaP,
            _ => Against::R0,
        }
    }

    /// Its place on the axis, if it has one.
    pub fn place(&self, against: Against) -> Option<f64> {
        let [_, _, x, spin] = self.keys;
        let r0 = self.point.is_circular().then(|| self.radius.to_f64());
        let omega = || Some(selfforce::rough_frequency(r0?, spin * x));
        match against {
            Against::R0 => r0,
            Against::Omega => omega(),
            Against::Y => omega().map(|omega| omega.powf(2.0 / 3.0)),
            Against::P => Some(self.radius.to_f64()),
            Against::DeltaP => *self.delta_p.get_or_init(|| {
                let found = || Some(&self.radius - &self.point.separatrix().ok()?);
                let given = self.point.given(Coordinate::DeltaP).cloned();
                given.or_else(found).map(|gap| gap.to_f64())
            }),
            _ => Some(self.keys[against.key()]),
        }
    }

    /// The values of these keys, as an entry of a legend.
    pub fn label(&self, keys: &[usize]) -> String {
        let part = |&key: &usize| match (key, &self.point.position) {
            (0, Position::At(coordinate, value)) => {
                format!("{} = {}", coordinate.name(), value.rounded(6))
            }
            (0, Position::Isco) => "at the ISCO".into(),
            _ => {
                let value = (self.keys[key] * 1e9).round() / 1e9;
                format!("{} = {value}", self.axis_of(key).label())
            }
        };
        let parts: Vec<String> = keys.iter().map(part).collect();
        parts.join(", ").replace('-', "−")
    }
}
