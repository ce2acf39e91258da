//! Layers on functions that are known everywhere.

use super::chart::Point;
use super::layer::{Layer, Obstacle, Scaled};
use super::patchwork::{Covered, Patchwork};

fn fitted(
    function: &dyn Fn(Point) -> f64,
    allowed: f64,
    noise: f64,
    budget: Option<usize>,
) -> Covered {
    let scaled = |&point: &Point| Scaled {
        values: vec![function(point)],
        errors: vec![noise],
    };
    let solve = |points: &[Point]| Ok(points.iter().map(scaled).collect());
    let mut layer = Layer::new([true, false, true, true], [1, 1], allowed, 48);
    layer.budget = budget;
    Patchwork::new(layer)
        .finish(&solve, &|| true, &|_| ())
        .unwrap()
}

fn greatest_error(function: &dyn Fn(Point) -> f64, fitted: &Covered) -> f64 {
    let mut random = fastrand::Rng::with_seed(1);
    let mut error = |_| {
        let point = [(); 4].map(|()| (2.2 * random.f64() - 1.1).clamp(-1.0, 1.0));
        let around = Vec::from_iter(fitted.patches.iter().filter(|own| own.cell.contains(point)));
        assert_eq!(around.len(), 1);
        (around[0].at(point, None)[0] - function(point)).abs()
    };
    (0..2000).map(&mut error).fold(0.0, f64::max)
}

#[test]
fn the_bound_holds_with_a_pole_a_symmetry_a_ripple_and_a_kink() {
    type Function = fn(Point) -> f64;
    let functions: [(Function, f64); 4] = [
        (|[a, _, b, c]| 1.0 / (3.5 + a + 0.7 * b + c), 1e-8),
        (|[a, _, b, c]| (a * a + 2.0 * b * b * c * c).cos(), 1e-7),
        (
            |[a, _, b, c]| (a + b).exp() + 1e-5 * (14.0 * c + 3.0 * a).sin(),
            1e-6,
        ),
        (
            |[a, _, b, c]| 1.0 + b + 1e-3 * (c - 0.3 * a).abs().powi(3),
            1e-6,
        ),
    ];
    for (function, allowed) in functions {
        let found = fitted(&function, allowed, 1e-15, None);
        let error = greatest_error(&function, &found);
        assert!(
            error <= found.errors[0] && found.errors[0] <= allowed,
            "{error} {:?}",
            found.errors
        );
    }
}

#[test]
fn noise_ends_the_growth_and_is_in_the_bound() {
    let smooth = |[a, _, b, c]: Point| (0.5 * (a + b * c)).exp();
    let noisy = |point: Point| {
        smooth(point) + 3e-9 * (1e9 * point[0] + 2e9 * point[2] + 3e9 * point[3]).sin()
    };
    let found = fitted(&noisy, 1e-9, 1e-6, None);
    assert_eq!(found.obstacle, Some(Obstacle::Noise));
    assert!(greatest_error(&smooth, &found) <= found.errors[0]);
}

#[test]
fn ripples_in_a_corner_get_cells_of_their_own() {
    let phase = |[a, _, b, c]: Point| 9.0 * a + 6.0 * b + 14.0 * c;
    let envelope = |[a, _, b, c]: Point| 1e-4 * (5.0 * (a + b + c - 3.0)).exp();
    let function = |point: Point| {
        (0.3 * point[0] * point[3] + 0.2 * point[2]).exp() + envelope(point) * phase(point).sin()
    };
    let found = fitted(&function, 1e-7, 1e-15, Some(1500));
    assert!(found.patches.len() >= 8 && found.obstacle.is_none());
    assert!(greatest_error(&function, &found) <= found.errors[0] && found.errors[0] <= 1e-7);

    // On a face, one cell takes the point. Its slopes are those of the chart's coordinates.
    let (point, beside) = ([0.9, 0.0, 0.8, 0.0], [0.9, 0.0, 0.8, 1e-6]);
    let around = Vec::from_iter(found.patches.iter().filter(|own| own.cell.contains(point)));
    let apart = around[0].at(point, Some(3))[0] - (function(beside) - function(point)) / 1e-6;
    assert!(around.len() == 1 && apart.abs() < found.errors[0] * around[0].steepness(point, 3));
}
