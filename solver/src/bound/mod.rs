//! Any bound orbit of Kerr: its geodesic, and the sums over the modes (l, m, k, n).

// The orbit.
mod constants;
mod elements;
mod geodesic;
mod outline;
mod pendulum;
mod stations;

// Kernels on lanes, and at points of the orbit.
mod circle;
mod memo;
mod points;
mod table;

// One batch of modes.
mod batch;
mod cross;
mod harmonics;
mod quadrature;
mod separation;

// What the modes add up to.
mod completion;
mod profile;
mod spectrum;
mod terms;
mod waves;

// One degree.
mod absorption;
mod engine;
mod rows;
mod scan;
mod tally;
mod task;

// All degrees.
mod checkpoint;
mod closed;
mod degrees;
mod forecast;
mod given;
mod margin;
mod plan;
mod search;
mod stopwatch;

pub(crate) use absorption::ENERGY_FLUXES;
pub(crate) use closed::{check, search};
pub(crate) use constants::{Constants, OrbitInputs};
pub(crate) use elements::Elements;
pub use given::ModeRange;
pub(crate) use given::sum_given;
pub(crate) use plan::Demand;
pub(crate) use search::Sums;
pub(crate) use spectrum::WaveRecord;
pub(crate) use stations::positions;
pub(crate) use task::{DISPLACED, Kind, Task};
pub(crate) use terms::Contribution;
