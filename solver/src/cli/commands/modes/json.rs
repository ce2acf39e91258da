//! The modes as JSON: the document of `run`, with `l_modes`, `lm_modes` and `lmkn_modes` added.
//!
//! A mode is a JSON number with all its digits, which `serde_json::Value` cannot hold.

use std::io::{self, Write};

use selfforce::{ComplexDecimal, Decimal, HarmonicMode, ObservableModes, Sides, TailFit};

use super::{Report, amplitudes, reals};
use crate::cli::results::Value;
use crate::cli::results::json::{StoredValue, encode, header_members};

pub const MARK: &str = "\"content\":\"modes\"";

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let (header, totals, modes) = (&report.header, &report.totals, &report.modes);
    writeln!(out, "{{{},{MARK},", header_members(header))?;
    writeln!(out, "\"orbits\":[\n{}\n],", encode(totals))?;
    let observables = modes
        .observables
        .iter()
        .map(|modes| member(&modes.name, &observable(modes)));
    write!(
        out,
        "\"l_modes\":{{\n{}\n}},\n\"lm_modes\":[",
        joined(observables, ",\n")
    )?;
    for (index, mode) in modes.harmonics.iter().enumerate() {
        write!(
            out,
            "{}\n{}",
            if index == 0 { "" } else { "," },
            harmonic(mode)
        )?;
    }
    if !totals.point.is_circular() {
        write!(out, "\n],\n\"lmkn_modes\":[")?;
        for (index, wave) in modes.spectrum.iter().enumerate() {
            let comma = if index == 0 { "" } else { "," };
            write!(out, "{comma}\n{}", super::waves::json(wave))?;
        }
    }
    writeln!(out, "\n]}}")
}

fn observable(modes: &ObservableModes) -> String {
    let degrees = modes.degrees.iter().map(|degree| {
        format!(
            r#"{{"l":{},{},"round_off":{},"terms":{}}}"#,
            degree.l,
            side_members(&degree.value),
            degree.round_off,
            named(&degree.terms, &degree.term_errors)
        )
    });
    let fit = modes.fit.as_ref().map_or("null".into(), fit);
    let completion = named(&modes.completion, &modes.completion_errors);
    let degrees = joined(degrees, ",\n");
    format!("{{\"completion\":{completion},\n\"fit\":{fit},\n\"modes\":[\n{degrees}\n]}}")
}

fn fit(fit: &TailFit) -> String {
    let parameters = fit.parameters.iter().map(|parameter| {
        let fitted = serde_json::to_string(&StoredValue::from(&Value::from(&parameter.fitted)));
        let fitted = fitted.expect("every key is a string");
        let analytic = parameter
            .analytic
            .as_ref()
            .map_or("null".into(), Decimal::to_string);
        format!(
            r#"{{"power":{},"fitted":{fitted},"analytic":{analytic}}}"#,
            parameter.power
        )
    });
    let parameters = joined(parameters, ",\n");
    format!(
        "{{\"lmin\":{},\"kmax\":{},\"parameters\":[\n{parameters}\n]}}",
        fit.lmin, fit.kmax
    )
}

fn harmonic(mode: &HarmonicMode) -> String {
    let complex = |number: &ComplexDecimal| format!("[{},{}]", number.re, number.im);
    let field = |sides: &Sides<ComplexDecimal>| {
        format!(
            r#"{{"inner":{},"outer":{}}}"#,
            complex(&sides.inner),
            complex(&sides.outer)
        )
    };
    let mut members = vec![
        ("l", mode.l.to_string()),
        ("m", mode.m.to_string()),
        ("psi0", field(&mode.psi0)),
        ("hertz", field(&mode.hertz)),
    ];
    let mut errors = vec![
        ("psi0", format!("{{{}}}", side_members(&mode.psi0_error))),
        ("hertz", format!("{{{}}}", side_members(&mode.hertz_error))),
    ];
    if let Some(wave) = &mode.radiation {
        for (name, value, error) in amplitudes(wave) {
            members.push((name, complex(value)));
            errors.push((name, error.to_string()));
        }
        for (name, value, error) in reals(wave) {
            members.push((name, value.to_string()));
            errors.push((name, error.to_string()));
        }
    }
    members.push(("errors", object(&errors)));
    object(&members)
}

fn object(members: &[(&str, String)]) -> String {
    let members = members.iter().map(|(name, value)| member(name, value));
    format!("{{{}}}", joined(members, ","))
}

fn named(parts: &[(String, Sides<Decimal>)], errors: &[Decimal]) -> String {
    let members = parts.iter().zip(errors).map(|((name, sides), error)| {
        member(
            name,
            &format!(r#"{{{},"error":{error}}}"#, side_members(sides)),
        )
    });
    format!("{{{}}}", joined(members, ","))
}

fn side_members(sides: &Sides<Decimal>) -> String {
    format!(r#""inner":{},"outer":{}"#, sides.inner, sides.outer)
}

fn member(name: &str, value: &str) -> String {
    format!("{}:{value}", serde_json::Value::from(name))
}

fn joined(items: impl Iterator<Item = String>, separator: &str) -> String {
    items.collect::<Vec<_>>().join(separator)
}
