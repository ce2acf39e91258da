//! What compiled Rust relies on in the formula files, as text that can be compared.

use crate::diagnostic::Span;
use crate::graph::Stage;
use crate::lower::stage_symbols;
use crate::model::{Model, Shape};

pub(crate) struct Signature {
    /// A name, and in brackets all that goes with it.
    pub text: String,
    pub span: Option<Span>,
}

/// The name with which a signature starts.
pub(crate) fn name_in(signature: &str) -> &str {
    signature.split('(').next().unwrap_or_default()
}

fn list(fields: &[(String, Shape)]) -> String {
    let field = |(name, shape): &(String, Shape)| match shape {
        Shape::Real => name.clone(),
        Shape::Complex => format!("{name}: complex"),
        Shape::Array(length) => format!("{name}: {length} complex"),
    };
    fields.iter().map(field).collect::<Vec<_>>().join(", ")
}

/// Those of the staged inputs, and of each kernel, part and completion.
pub(crate) fn signatures(model: &Model) -> Vec<Signature> {
    let stages = [(Stage::Orbit, "orbit"), (Stage::Degree, "degree")].map(|(stage, name)| {
        let symbols = stage_symbols(&model.graph, &[], stage).into_iter();
        let names: Vec<&str> = symbols
            .map(|symbol| model.graph.symbols[symbol].name.as_str())
            .collect();
        Signature {
            text: format!("inputs per {name}({})", names.join(", ")),
            span: None,
        }
    });
    let interfaces = model.interfaces.iter().map(|interface| Signature {
        text: format!(
            "{}({}) {{ {} }}{}",
            interface.name,
            list(&interface.parameters),
            list(&interface.outputs),
            if interface.cold { ", cold" } else { "" }
        ),
        span: Some(interface.span),
    });
    stages.into_iter().chain(interfaces).collect()
}
