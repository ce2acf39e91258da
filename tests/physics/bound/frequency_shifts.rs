//! The conservative force against the redshift. Near a circular equatorial orbit each gives the
//! shifts of the two epicyclic frequencies, and those do not depend on the gauge.

use super::*;

/// 2r²H = α u_t² + 2β u_t u_φ + γ u_φ² in the equator, for a velocity with no radial part.
/// Gives α, β and γ over r², and then their first and second derivatives by r.
fn inverse_metric(a: f64, r: f64) -> [[f64; 3]; 3] {
    type Taylor = [f64; 3];
    let times = |x: Taylor, y: Taylor| {
        [
            x[0] * y[0],
            x[0] * y[1] + x[1] * y[0],
            x[0] * y[2] + 2.0 * x[1] * y[1] + x[2] * y[0],
        ]
    };
    let inverse = |x: Taylor| {
        [
            1.0 / x[0],
            -x[1] / x[0].powi(2),
            (2.0 * x[1] * x[1] / x[0] - x[2]) / x[0].powi(2),
        ]
    };
    let below = inverse(times(
        [r, 1.0, 0.0],
        [r * r - 2.0 * r + a * a, 2.0 * r - 2.0, 2.0],
    ));
    let above = [
        [
            -(r * r * r + a * a * (r + 2.0)),
            -3.0 * r * r - a * a,
            -6.0 * r,
        ],
        [-2.0 * a, 0.0, 0.0],
        [r - 2.0, 1.0, 0.0],
    ];
    [0, 1, 2].map(|order| above.map(|above| times(above, below)[order]))
}

/// The conservative force on orbits near a circular one.
#[derive(Clone, Copy, Default)]
struct Force {
    radial: f64,
    /// The derivatives of F_r by r and of F_θ by θ.
    gradients: [f64; 2],
    /// F_t and F_φ over dr/dτ.
    drags: [f64; 2],
}

/// Ω_φ, Ω_r and Ω_θ of the circular orbit at `r`, for a particle of mass `mu`.
fn frequencies(a: f64, r: f64, force: Force, mu: f64) -> [f64; 3] {
    let metric = inverse_metric(a, r);
    let product = |order: usize, [p, q]: [f64; 2], [u, v]: [f64; 2]| {
        metric[order][0] * p * u + metric[order][1] * (p * v + q * u) + metric[order][2] * q * v
    };
    let mut u = [-1.0, r.sqrt()];
    for _ in 0..50 {
        let misses = [
            product(0, u, u) + 1.0,
            product(1, u, u) - 2.0 * mu * force.radial,
        ];
        let [[p, q], [s, t]] =
            [0, 1].map(|order| [[1.0, 0.0], [0.0, 1.0]].map(|axis| 2.0 * product(order, u, axis)));
        u = [
            u[0] - (t * misses[0] - q * misses[1]) / (p * t - q * s),
            u[1] - (p * misses[1] - s * misses[0]) / (p * t - q * s),
        ];
    }
    let radial = (r * r - 2.0 * r + a * a)
        * (product(2, u, u) / 2.0 + mu * (product(1, u, force.drags) - force.gradients[0]));
    let polar = (u[1] * u[1] + a * a * (1.0 - u[0] * u[0])) / (r * r) - mu * force.gradients[1];
    [
        product(0, u, [0.0, 1.0]),
        radial.sqrt() / r,
        polar.sqrt() / r,
    ]
    .map(|rate| rate / product(0, u, [1.0, 0.0]))
}

/// A five-point derivative at zero.
fn slope(step: f64, function: impl Fn(f64) -> f64) -> f64 {
    (8.0 * (function(step) - function(-step)) - function(2.0 * step) + function(-2.0 * step))
        / (12.0 * step)
}

/// The change in a function of the frequencies with the particle's mass, at fixed (1 + `binary` μ)Ω_φ.
fn shift(a: f64, r: f64, force: Force, binary: f64, function: impl Fn([f64; 3]) -> f64) -> f64 {
    let by_mass = |function: &dyn Fn([f64; 3]) -> f64| {
        slope(1e-3, |mu| function(frequencies(a, r, force, mu)))
    };
    let by_radius = |function: &dyn Fn([f64; 3]) -> f64| {
        slope(2e-3 * r, |step| {
            function(frequencies(a, r + step, force, 0.0))
        })
    };
    let moved = by_mass(&|all| all[0]) + binary * frequencies(a, r, force, 0.0)[0];
    by_mass(&function) - moved * by_radius(&function) / by_radius(&|all| all[0])
}

/// The eccentricity leaves an absolute error of order e², and the differences lose its digits.
fn periapsis_shift_from_force(a: f64, r: f64) -> f64 {
    let (e, digits) = (1e-5, 13);
    let profile = profile(
        &format!("{a} {r} {e:e} 1"),
        &asking(&["force_r", "force_t", "force_phi"], digits),
        4,
        ForcePart::Conservative,
    );
    let at = |curve: usize, point: usize| &profile.curves[curve].values[point].value;
    let [omega_r, ut] = values(&format!("{a} {r} {e:e} 1"), ["omega_r", "mean_ut"], 12);
    let force = Force {
        radial: (at(0, 0) + at(0, 2)).to_f64() / 2.0,
        gradients: [(at(0, 2) - at(0, 0)).to_f64() / (2.0 * r * e), 0.0],
        drags: [1, 2].map(|curve| at(curve, 1).to_f64() / (r * e * omega_r * ut)),
    };
    shift(a, r, force, 1.0, |[azimuthal, radial, _]| {
        (radial / azimuthal).powi(2)
    })
}

#[test]
fn the_force_gives_the_periapsis_shift_of_the_series() {
    assert_close(periapsis_shift_from_force(0.0, 100.0), 1.51587749e-3, 1e-6);
}

#[test]
#[ignore = "long"]
fn the_force_and_the_redshift_give_the_same_periapsis_shift() {
    for (a, r) in [(0.0, 20.0), (0.9, 20.0), (0.0, 7.0), (0.9, 7.0)] {
        let [from_redshift] = values(&format!("{a} {r} 0 1"), ["periapsis_shift"], 10);
        assert_close(periapsis_shift_from_force(a, r), from_redshift, 3e-9);
    }
}

/// The first law gives δΩ_θ = (∂z₁/∂s)/Υ_θ at fixed Ω_φ, where s = 1 − x² and z₁ = −ΔU/U².
#[test]
fn the_inclined_force_gives_the_nodal_shift_of_the_redshift() {
    let (a, r, x) = (0.9, 20.0, "0.9999995");
    let profile = profile(
        &format!("{a} {r} 0 {x}"),
        &asking(&["force_r", "force_theta"], 6),
        4,
        ForcePart::Conservative,
    );
    let [radial, polar] = [0, 1].map(|curve| profile.curves[curve].values[0].value.to_f64());
    let tilt = profile.points[0].theta - std::f64::consts::FRAC_PI_2;
    let force = Force {
        radial,
        gradients: [0.0, polar / tilt],
        ..Force::default()
    };

    let frequency = |p: f64, x: &str| {
        results(&format!("{a} {p} 0 {x}"), ["omega_phi"], 20)[0]
            .value
            .clone()
    };
    let per_radius = (&frequency(r + 1e-6, "1") - &frequency(r - 1e-6, "1")).to_f64() / 2e-6;
    let p = r - (&frequency(r, x) - &frequency(r, "1")).to_f64() / per_radius;
    let [flat, tilted] = [format!("{a} {r} 0 1"), format!("{a} {p} 0 {x}")].map(|elements| {
        let [redshift, ut] = values(&elements, ["redshift", "mean_ut"], 14);
        -redshift / (ut * ut)
    });
    let [omega_theta, ut] = values(&format!("{a} {r} 0 1"), ["omega_theta", "mean_ut"], 12);
    let from_redshift = (tilted - flat) / tilt.sin().powi(2) / (omega_theta * ut * r * r);
    assert_close(shift(a, r, force, 0.0, |all| all[2]), from_redshift, 1e-6);
}
