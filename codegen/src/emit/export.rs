//! Kernels as self-contained C99, Python with NumPy, or Rust on plain `f64`.

use super::Variant;
use super::equations::{Equations, Notation, equations};
use super::identifiers::{Role, identifiers};
use crate::graph::{Function, Stage};
use crate::lower::{Op, stage_symbols};
use crate::model::{Kernel, Shape};
use crate::source::Source;

/// A language in which kernels can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// C99, with `math.h`.
    C,
    /// Python, with NumPy.
    Python,
    /// Rust, on `f64`.
    Rust,
}

const ELLIPTIC_C: &str = "
/* The complete elliptic integral of the first or second kind, by the arithmetic-geometric mean. */
static double elliptic(double m, int kind)
{
    double a = 1.0, b = sqrt(1.0 - m), ratio = 1.0 - m / 2.0, weight = 1.0;
    for (int step = 0; step < 12; step++) {
        const double gap = (a - b) / 2.0, mean = (a + b) / 2.0;
        ratio -= weight * gap * gap;
        weight *= 2.0;
        b = sqrt(a * b);
        a = mean;
    }
    return 1.5707963267948966 / a * (kind == 1 ? 1.0 : ratio);
}
";

const ELLIPTIC_PYTHON: &str = r#"

def elliptic(m, kind):
    """The complete elliptic integral of the first or second kind, by the arithmetic-geometric mean."""
    a, b, ratio = 1.0, np.sqrt(1.0 - m), 1.0 - m / 2.0
    for step in range(12):
        ratio = ratio - 2.0**step * ((a - b) / 2.0) ** 2
        a, b = (a + b) / 2.0, np.sqrt(a * b)
    return np.pi / 2.0 / a * (1.0 if kind == 1 else ratio)
"#;

const ELLIPTIC_RUST: &str = "
/// The complete elliptic integral of the first or second kind, by the arithmetic-geometric mean.
fn elliptic(m: f64, kind: u8) -> f64 {
    let (mut a, mut b, mut ratio) = (1.0_f64, (1.0 - m).sqrt(), 1.0 - m / 2.0);
    for step in 0..12 {
        ratio -= f64::from(1 << step) * ((a - b) / 2.0).powi(2);
        (a, b) = ((a + b) / 2.0, (a * b).sqrt());
    }
    std::f64::consts::FRAC_PI_2 / a * if kind == 1 { 1.0 } else { ratio }
}
";

impl Notation for Language {
    const WIDTH: usize = 40;
    const TIMES: &str = " * ";

    fn temporary(&self, number: usize) -> String {
        format!("t{number}")
    }

    fn integer(&self, value: i128) -> String {
        format!("{value}.0")
    }

    fn pi(&self) -> String {
        match self {
            Self::C => "3.141592653589793",
            Self::Python => "np.pi",
            Self::Rust => "std::f64::consts::PI",
        }
        .to_owned()
    }

    fn call(&self, function: Function, argument: &str) -> String {
        let name = match function {
            Function::EllipK => return format!("elliptic({argument}, 1)"),
            Function::EllipE => return format!("elliptic({argument}, 2)"),
            Function::Ln if *self != Self::Rust => "log",
            _ => function.name(),
        };
        let module = match self {
            Self::C => "",
            Self::Python => "np.",
            Self::Rust => "f64::",
        };
        format!("{module}{name}({argument})")
    }
}

/// The names of the real numbers that a kernel gives.
pub(super) fn output_names(kernel: &Kernel) -> Vec<String> {
    let parts = |name: String| [format!("Re {name}"), format!("Im {name}")];
    let mut names = Vec::new();
    for output in &kernel.outputs {
        let name = output.name.clone();
        match output.shape {
            Shape::Real => names.push(name),
            Shape::Complex => names.extend(parts(name)),
            Shape::Array(length) => {
                names.extend((0..length).flat_map(|place| parts(format!("{name}[{place}]"))));
            }
        }
    }
    names
}

/// The name by which the tools know a kernel.
fn full_name(variant: &Variant, place: usize) -> String {
    let name = &variant.model.kernels[place].name;
    match variant.model.variant.as_str() {
        crate::resolve::DEFAULT_VARIANT => name.clone(),
        variant => format!("{variant}/{name}"),
    }
}

/// A parameter, by its identifiers.
enum Parameter {
    Real(String),
    Complex { whole: String, parts: [String; 2] },
}

/// One kernel, ready to be written.
struct Export<'a> {
    kernel: &'a Kernel,
    name: String,
    summary: String,
    /// The inputs per orbit and per degree that it uses.
    staged: Vec<String>,
    /// Its declared parameters, and the real numbers that they consist of.
    declared: Vec<Parameter>,
    parameters: Vec<String>,
    equations: Equations,
}

impl<'a> Export<'a> {
    fn new(
        (variant, place): (&'a Variant, usize),
        name: String,
        sources: &[Source],
        language: Language,
    ) -> Self {
        let (model, program) = (&variant.model, &variant.programs[place]);
        let kernel = &model.kernels[place];
        let mut inputs = [Stage::Orbit, Stage::Degree, Stage::Call].map(|stage| {
            let symbols = stage_symbols(&model.graph, &kernel.parameters, stage).into_iter();
            symbols
                .map(|symbol| model.graph.symbols[symbol].name.clone())
                .collect::<Vec<_>>()
        });
        let used: Vec<(Stage, usize)> = [Stage::Orbit, Stage::Degree]
            .into_iter()
            .flat_map(|stage| (0..inputs[stage as usize].len()).map(move |place| (stage, place)))
            .filter(|&(stage, place)| program.ops.iter().any(|op| op.0 == Op::Input(stage, place)))
            .collect();
        // An observable that is made from others has no interface, and only real parameters.
        let mut interfaces = model.interfaces.iter();
        let interface = interfaces.find(|interface| interface.symbols == kernel.parameters);
        let real = |name: &String| (name.clone(), Shape::Real);
        let shapes = interface.map_or_else(
            || inputs[Stage::Call as usize].iter().map(real).collect(),
            |interface| interface.parameters.clone(),
        );

        // The user's own names come first, so that a clash changes the name of a part.
        let mut wanted: Vec<String> = (used.iter())
            .map(|&(stage, place)| inputs[stage as usize][place].clone())
            .chain(shapes.iter().map(|shape| shape.0.clone()))
            .collect();
        let own = wanted.len();
        for (name, _) in shapes.iter().filter(|shape| shape.1 != Shape::Real) {
            wanted.extend(["re", "im"].map(|part| format!("{name}_{part}")));
        }
        let mut staged = identifiers(&wanted, Role::Variable, language);
        let mut parts = staged.split_off(own).into_iter();
        let wholes = staged.split_off(used.len()).into_iter();
        for (&(stage, place), name) in used.iter().zip(&staged) {
            inputs[stage as usize][place].clone_from(name);
        }
        let parameter = |(whole, (_, shape)): (String, &(String, Shape))| match shape {
            Shape::Real => Parameter::Real(whole),
            _ => {
                let parts = [(); 2].map(|()| parts.next().unwrap_or_default());
                Parameter::Complex { whole, parts }
            }
        };
        let declared: Vec<Parameter> = wholes.zip(&shapes).map(parameter).collect();
        let reals = declared.iter().flat_map(|parameter| match parameter {
            Parameter::Real(name) => std::slice::from_ref(name),
            Parameter::Complex { parts, .. } => parts,
        });
        inputs[Stage::Call as usize] = reals.cloned().collect();

        let ends_comment = |c: char| c.is_control() || c == '"' || c == '\\';
        let origin = kernel.span.place(sources).replace(ends_comment, "_");
        Self {
            kernel,
            name,
            summary: format!("The kernel {}, from {origin}.", full_name(variant, place)),
            staged,
            declared,
            equations: equations(program, &inputs, &language),
            parameters: inputs[Stage::Call as usize].clone(),
        }
    }

    fn arguments(&self) -> impl Iterator<Item = &String> {
        self.staged.iter().chain(&self.parameters)
    }

    /// The temporaries, under a comment for each stage.
    fn steps(&self, comment: &str, line: impl Fn(&str, &str) -> String) -> String {
        let mut text = String::new();
        for steps in self.equations.steps.chunk_by(|a, b| a.0 == b.0) {
            let stage = ["orbit", "degree", "call"][steps[0].0 as usize];
            if !self.staged.is_empty() {
                text += &format!("    {comment} Per {stage}\n");
            }
            text.extend(
                steps
                    .iter()
                    .map(|(_, name, value)| format!("    {}\n", line(name, value))),
            );
        }
        text
    }

    fn c(&self) -> String {
        let (Self { name, summary, .. }, outputs) = (self, &self.equations.outputs);
        let arguments: String = self
            .arguments()
            .map(|name| format!("double {name}, "))
            .collect();
        let unused: String = self
            .parameters
            .iter()
            .map(|name| format!(" (void){name};"))
            .collect();
        let steps = self.steps("//", |name, value| {
            format!("const double {name} = {value};")
        });
        let results: String = (outputs.iter().zip(output_names(self.kernel)).enumerate())
            .map(|(place, (value, name))| format!("    out[{place}] = {value}; // {name}\n"))
            .collect();
        let count = outputs.len().max(1);
        format!(
            "\n// {summary}\nvoid {name}({arguments}double out[{count}])\n{{\n    (void)out;{unused}\n{steps}{results}}}\n"
        )
    }

    fn rust(&self) -> String {
        let (Self { name, summary, .. }, outputs) = (self, &self.equations.outputs);
        let arguments: Vec<String> = self
            .arguments()
            .map(|name| format!("{name}: f64"))
            .collect();
        let steps = self.steps("//", |name, value| format!("let {name}: f64 = {value};"));
        let results: String = (outputs.iter().zip(output_names(self.kernel)))
            .map(|(value, name)| format!("        {value}, // {name}\n"))
            .collect();
        format!(
            "\n/// {summary}\n#[allow(non_snake_case, unused_variables, clippy::all)]\n\
             pub fn {name}({}) -> [f64; {}] {{\n{steps}    [\n{results}    ]\n}}\n",
            arguments.join(", "),
            outputs.len()
        )
    }

    fn python(&self) -> String {
        let Self { name, summary, .. } = self;
        let real = |name: &str| format!("    {name} = np.asarray({name}, dtype=float)\n");
        let mut arguments = self.staged.clone();
        let mut body: String = arguments.iter().map(|name| real(name)).collect();
        for parameter in &self.declared {
            match parameter {
                Parameter::Real(name) => {
                    body += &real(name);
                    arguments.push(name.clone());
                }
                Parameter::Complex {
                    whole,
                    parts: [re, im],
                } => {
                    body += &format!(
                        "    {re}, {im} = np.real({whole}) * 1.0, np.imag({whole}) * 1.0\n"
                    );
                    arguments.push(whole.clone());
                }
            }
        }
        body += &self.steps("#", |name, value| format!("{name} = {value}"));
        let mut values = self.equations.outputs.iter().map(String::as_str);
        let mut next = || values.next().unwrap_or_default();
        body += "    return {\n";
        let outputs = &self.kernel.outputs;
        let keys: Vec<String> = outputs.iter().map(|output| output.name.clone()).collect();
        for (output, key) in outputs
            .iter()
            .zip(identifiers(&keys, Role::Key, Language::Python))
        {
            let mut complex = || format!("{} + 1j * ({})", next(), next());
            let value = match output.shape {
                Shape::Complex => complex(),
                Shape::Array(length) => {
                    let items: Vec<String> = (0..length).map(|_| complex()).collect();
                    format!("[{}]", items.join(", "))
                }
                Shape::Real => next().to_owned(),
            };
            body += &format!("        \"{key}\": {value},\n");
        }
        format!(
            "\n\ndef {name}({}):\n    \"\"\"{summary}\"\"\"\n{body}    }}\n",
            arguments.join(", ")
        )
    }
}

/// One file with a function for each kernel.
pub(crate) fn export(
    kernels: &[(&Variant, usize)],
    sources: &[Source],
    hash: &str,
    language: Language,
) -> String {
    let origin = format!("Generated by selfforce from formula files with the hash {hash}.");
    let (mut text, elliptic) = match language {
        Language::C => (format!("// {origin}\n\n#include <math.h>\n"), ELLIPTIC_C),
        Language::Python => (
            format!("# {origin}\n\nimport numpy as np\n"),
            ELLIPTIC_PYTHON,
        ),
        Language::Rust => (format!("// {origin}\n"), ELLIPTIC_RUST),
    };
    let mut ops = kernels
        .iter()
        .flat_map(|&(variant, place)| &variant.programs[place].ops);
    if ops.any(|op| matches!(op.0, Op::Call(Function::EllipK | Function::EllipE, _))) {
        text += elliptic;
    }
    let wanted = kernels
        .iter()
        .map(|&(variant, place)| full_name(variant, place));
    let names = identifiers(&wanted.collect::<Vec<_>>(), Role::Function, language);
    for (&kernel, name) in kernels.iter().zip(names) {
        let export = Export::new(kernel, name, sources, language);
        text += &match language {
            Language::C => export.c(),
            Language::Python => export.python(),
            Language::Rust => export.rust(),
        };
    }
    text
}
