//! The fall-off of the ℓ-modes as each term of their large-ℓ series is subtracted.

use selfforce::{Decimal, ObservableModes, Parameter};

use super::Report;
use crate::cli::chart::{Chart, Line, Scale};

const MAX_SUBTRACTED: usize = 6;

pub fn charts(report: &Report) -> Vec<Chart> {
    let chart = |observable: &ObservableModes| Chart {
        title: format!("ℓ-modes of {} at {}", observable.name, report.totals.point),
        x_label: "L = ℓ + ½".into(),
        y_label: "|outer ℓ-mode − subtracted terms|".into(),
        // Either way, the expected fall-off is a straight line.
        x_scale: if observable.fit.is_some() {
            Scale::Log
        } else {
            Scale::Linear
        },
        y_scale: Scale::Log,
        curves: curves(observable),
    };
    report.modes.observables.iter().map(chart).collect()
}

fn curves(observable: &ObservableModes) -> Vec<Line> {
    let half = Decimal::from(5).times_power_of_ten(-1);
    // Decimals, since the subtraction cancels more digits than an f64 has.
    let mut residuals: Vec<(Decimal, Decimal)> = (observable.degrees.iter())
        .map(|degree| {
            (
                &Decimal::from(degree.l as i32) + &half,
                degree.value.outer.clone(),
            )
        })
        .collect();
    let curve = |label: String, residuals: &[(Decimal, Decimal)]| Line {
        label,
        points: residuals
            .iter()
            .map(|(big_l, residual)| (big_l.to_f64(), residual.to_f64()))
            .collect(),
    };
    let mut curves = vec![curve("retarded".into(), &residuals)];
    let parameters = observable.fit.iter().flat_map(|fit| &fit.parameters);
    for parameter in parameters
        .filter(|parameter| is_detected(parameter))
        .take(MAX_SUBTRACTED)
    {
        for (big_l, residual) in &mut residuals {
            *residual = &*residual - &term(parameter, big_l);
        }
        curves.push(curve(
            format!("minus L{} term", superscript(parameter.power)),
            &residuals,
        ));
    }
    curves
}

/// A term that is zero within its error would only draw the same curve again.
fn is_detected(parameter: &Parameter) -> bool {
    coefficient(parameter).abs() > parameter.fitted.error
}

fn coefficient(parameter: &Parameter) -> &Decimal {
    parameter
        .analytic
        .as_ref()
        .unwrap_or(&parameter.fitted.value)
}

fn term(parameter: &Parameter, big_l: &Decimal) -> Decimal {
    let power = (0..parameter.power.abs()).fold(Decimal::from(1), |product, _| &product * big_l);
    if parameter.power >= 0 {
        return coefficient(parameter) * &power;
    }
    coefficient(parameter)
        .divided_by(&power, 60)
        .expect("L is positive")
}

fn superscript(power: i32) -> String {
    let raised = |c: char| {
        c.to_digit(10)
            .and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize))
    };
    power
        .to_string()
        .chars()
        .map(|c| raised(c).unwrap_or('⁻'))
        .collect()
}
