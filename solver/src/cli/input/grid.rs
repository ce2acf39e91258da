//! The orbits of a run.

use std::fmt;
use std::hash::Hasher;

use selfforce::{Decimal, Orbit};
use serde::{Deserialize, Serialize};

use super::series::{Entry, Series};
use super::{MAX_ORBITS, too_many_orbits};

/// A way to say where an orbit lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coordinate {
    R0,
    Omega,
    Y,
}

impl Coordinate {
    pub const ALL: [Self; 3] = [Self::R0, Self::Omega, Self::Y];

    pub fn name(self) -> &'static str {
        match self {
            Self::R0 => "r0",
            Self::Omega => "omega",
            Self::Y => "y",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Position {
    At(Coordinate, Decimal),
    Isco,
}

/// An orbit as the user gave it, which may not exist. Its text identifies it among stored results.
#[derive(Clone, Debug, PartialEq)]
pub struct Point {
    pub position: Position,
    pub spin: Decimal,
}

impl Point {
    pub fn orbit(&self) -> Result<Orbit, selfforce::Error> {
        let spin = self.spin.clone();
        match self.position.clone() {
            Position::At(Coordinate::R0, r0) => Orbit::new(r0, spin),
            Position::At(Coordinate::Omega, omega) => Orbit::from_frequency(omega, spin),
            Position::At(Coordinate::Y, y) => Orbit::from_y(y, spin),
            Position::Isco => Orbit::isco(spin),
        }
    }

    /// The value of `coordinate`, if the orbit was given by it.
    pub fn given(&self, coordinate: Coordinate) -> Option<&Decimal> {
        match &self.position {
            Position::At(given, value) if *given == coordinate => Some(value),
            _ => None,
        }
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.position {
            Position::At(coordinate, value) => write!(f, "{} = {value}", coordinate.name())?,
            Position::Isco => f.write_str("r0 = isco")?,
        }
        write!(f, ", spin = {}", self.spin)
    }
}

/// One part of a grid: orbit `index`, and every `count`th after it. Dealing the orbits out in turn
/// spreads the costly ones evenly.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shard {
    /// From 1 to `count`.
    pub index: usize,
    pub count: usize,
    /// A hash of the whole grid, which tells the shards of one sweep from those of another.
    pub grid: String,
}

impl Shard {
    /// Reads `I/N`.
    pub fn parse(text: &str, grid: String) -> Result<Self, String> {
        let numbers = text.split_once('/').and_then(|(index, count)| {
            Some((index.trim().parse().ok()?, count.trim().parse().ok()?))
        });
        let shard = numbers.map(|(index, count)| Self { index, count, grid });
        shard.filter(Self::is_valid).ok_or_else(|| {
            format!("`{text:.40}` is not I/N with I from 1 to N; with Slurm, use --array=1-N")
        })
    }

    pub fn is_valid(&self) -> bool {
        (1..=self.count).contains(&self.index) && self.count <= MAX_ORBITS
    }
}

/// Positions and spins, combined. The position varies fastest.
#[derive(Debug)]
pub struct Grid {
    coordinate: Coordinate,
    positions: Series,
    spins: Series,
    /// Whether each position has its own spin, rather than every spin in turn.
    paired: bool,
    shard: Option<Shard>,
}

impl Grid {
    pub fn new(
        coordinate: Coordinate,
        positions: Series,
        spins: Series,
        paired: bool,
    ) -> Result<Self, String> {
        if spins.has_isco() {
            return Err("`isco` is a radius, not a spin".into());
        }
        let grid = Self {
            coordinate,
            positions,
            spins,
            paired,
            shard: None,
        };
        if grid.whole_count() > MAX_ORBITS {
            return Err(format!("the grid has {}", too_many_orbits()));
        }
        Ok(grid)
    }

    /// Keeps only the shard written `I/N`.
    pub fn restrict(&mut self, shard: &str) -> Result<(), String> {
        let shard = Shard::parse(shard, self.fingerprint())?;
        if shard.count > self.count() {
            return Err(format!(
                "{} shards are too many for {} orbits",
                shard.count,
                self.count()
            ));
        }
        self.shard = Some(shard);
        Ok(())
    }

    pub fn shard(&self) -> Option<&Shard> {
        self.shard.as_ref()
    }

    pub fn count(&self) -> usize {
        let (first, step) = self.stride();
        (self.whole_count() - first).div_ceil(step)
    }

    pub fn point(&self, index: usize) -> Point {
        let (first, step) = self.stride();
        let index = first + index * step;
        let row_length = self.positions.count();
        let position = match self.positions.get(index % row_length) {
            Entry::Number(value) => Position::At(self.coordinate, value),
            Entry::Isco => Position::Isco,
        };
        let spin = self.spin(if self.paired {
            index
        } else {
            index / row_length
        });
        Point { position, spin }
    }

    pub fn points(&self) -> impl Iterator<Item = Point> {
        (0..self.count()).map(|index| self.point(index))
    }

    /// The spins of the whole grid, whatever the shard.
    pub fn spins(&self) -> impl Iterator<Item = Decimal> {
        (0..self.spins.count()).map(|index| self.spin(index))
    }

    /// The ways in which the orbits are given: the coordinate, and whether one is the ISCO.
    pub fn given_by(&self) -> (Coordinate, bool) {
        (self.coordinate, self.positions.has_isco())
    }

    /// A hash of the orbits and their order, the same on every machine.
    pub fn fingerprint(&self) -> String {
        let mut hasher = fnv::FnvHasher::default();
        for point in self.points() {
            hasher.write(format!("{point};").as_bytes());
        }
        format!("{:016x}", hasher.finish())
    }

    fn spin(&self, index: usize) -> Decimal {
        match self.spins.get(index) {
            Entry::Number(spin) => spin,
            Entry::Isco => unreachable!("the constructor refuses it"),
        }
    }

    fn whole_count(&self) -> usize {
        let repeats = if self.paired { 1 } else { self.spins.count() };
        self.positions.count().saturating_mul(repeats)
    }

    fn stride(&self) -> (usize, usize) {
        self.shard
            .as_ref()
            .map_or((0, 1), |shard| (shard.index - 1, shard.count))
    }
}
