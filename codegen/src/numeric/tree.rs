//! A kernel as the graph has it, before any algebra.

use super::evaluator::{Evaluator, draw};
use super::real::Real;
use crate::graph::{Function, Graph, I, Id, Jet, Node, Rational, Stage, Substitution, ZERO};
use crate::lower::stage_symbols;
use crate::model::{Form, Model, Output};
use crate::{Formulas, KernelId, on_deep_stack};

const STARTED_BEFORE: &str = "such a thread started to compile the files";

/// Where an output that is a polynomial gets evaluated.
const POLYNOMIAL_ARGUMENT: f64 = 0.75;

/// The unoptimized expressions of one kernel.
pub struct Tree<'a> {
    graph: &'a mut Graph,
    /// The symbols of each stage.
    inputs: [Vec<usize>; 3],
    outputs: Vec<(Output, Id)>,
}

impl Formulas {
    /// The kernel's expressions, differentiated and placed at the point, and nothing more.
    pub fn tree(&mut self, id: KernelId) -> Tree<'_> {
        let Model {
            graph,
            point,
            kernels,
            ..
        } = &mut self.variants[id.variant].model;
        let kernel = &kernels[id.kernel];
        let fixed: Vec<(Id, Id)> = point
            .iter()
            .copied()
            .filter(|pair| !kernel.parameters.contains(&pair.0))
            .collect();
        let outputs = on_deep_stack(|| {
            let whole = |output: &Output| (output.clone(), whole(graph, output, point, &fixed));
            kernel.outputs.iter().map(whole).collect::<Vec<_>>()
        });
        let inputs = [Stage::Orbit, Stage::Degree, Stage::Call]
            .map(|stage| stage_symbols(graph, &kernel.parameters, stage));
        Tree {
            graph,
            inputs,
            outputs: outputs.expect(STARTED_BEFORE),
        }
    }
}

fn whole(graph: &mut Graph, output: &Output, point: &[(Id, Id)], fixed: &[(Id, Id)]) -> Id {
    let mut value = match &output.form {
        Form::Whole | Form::Coefficients(_) => output.value,
        Form::Background => graph.background(output.value),
        Form::Jets(fields, order) => with_weighted_jets(graph, output.value, fields, *order),
        Form::Response(fields) => {
            let linear = graph.linearize(output.value);
            let fields = fields.iter().copied().collect();
            graph.substitute(
                linear,
                &mut Substitution {
                    fields,
                    point: point.to_vec(),
                    ..Substitution::default()
                },
            )
        }
    };
    loop {
        let mut replacements = fixed.to_vec();
        for node in graph.reachable(&[value]) {
            if let Node::OdeSolution(solution) = graph[node] {
                replacements.push((node, graph.solution_value(solution)));
            }
        }
        let before = std::mem::replace(&mut value, ZERO);
        value = graph.substitute(before, &mut Substitution::of(replacements));
        if value == before {
            return value;
        }
    }
}

/// The value for a field whose nth listed derivative is the nth power of `POLYNOMIAL_ARGUMENT`, and whose conjugate is zero.
fn with_weighted_jets(graph: &mut Graph, value: Id, fields: &[usize], order: u32) -> Id {
    let (listed, mut weights) = (Jet::up_to(order), Vec::new());
    let ratio = graph.number(Rational::new((POLYNOMIAL_ARGUMENT * 1024.0) as i128, 1024));
    // Held, so that its powers are not worked out as fractions.
    let ratio = graph.call(Function::Hold, ratio);
    for (node, jet) in graph.jets(value) {
        let place = listed
            .iter()
            .position(|&orders| orders == jet.orders)
            .unwrap_or(0);
        let weight = graph.product([
            (ratio, place as i32),
            (I, -i32::from(jet.field != fields[0])),
        ]);
        let weight = graph.scaled(weight, Rational::new(1, fields.len() as i128));
        weights.push((node, weight));
    }
    graph.substitute(value, &mut Substitution::of(weights))
}

impl Tree<'_> {
    /// Seeded inputs within their declared ranges: per orbit, per degree and per call.
    pub fn sample(&self, seed: u64) -> [Vec<f64>; 3] {
        self.inputs.each_ref().map(|symbols| {
            symbols
                .iter()
                .map(|&symbol| draw((seed, symbol), self.graph.symbols[symbol].range))
                .collect()
        })
    }

    /// The real and imaginary part of each output, computed with 320 bits.
    pub fn evaluate(&mut self, inputs: &[Vec<f64>; 3]) -> Vec<[f64; 2]> {
        let mut evaluator = Evaluator::new(0);
        let values = &mut evaluator.values;
        for (&symbol, &value) in self.inputs.iter().flatten().zip(inputs.iter().flatten()) {
            values.insert(
                self.graph.intern(Node::Symbol(symbol)),
                Real::from_f64(value).into(),
            );
        }
        for (output, _) in &self.outputs {
            if let Form::Coefficients(symbol) = output.form {
                values.insert(symbol, Real::from_f64(POLYNOMIAL_ARGUMENT).into());
            }
        }
        let parts = |(_, id): &(Output, Id)| {
            let value = evaluator.value(self.graph, *id);
            [value.re.to_f64(), value.im.to_f64()]
        };
        on_deep_stack(|| self.outputs.iter().map(parts).collect()).expect(STARTED_BEFORE)
    }

    /// The names of the inputs, in the order of [`Self::sample`].
    pub fn input_names(&self) -> Vec<String> {
        let symbols = self.inputs.iter().flatten();
        symbols
            .map(|&symbol| self.graph.symbols[symbol].name.clone())
            .collect()
    }

    /// Puts the real numbers that the generated kernel returns into the form of [`Self::evaluate`].
    pub fn gather(&self, numbers: &[f64]) -> Vec<[f64; 2]> {
        self.gatherer()(numbers)
    }

    /// The same, for use when the tree is gone.
    pub fn gatherer(&self) -> impl Fn(&[f64]) -> Vec<[f64; 2]> + use<> {
        let lengths: Vec<usize> = self
            .outputs
            .iter()
            .map(|output| output.0.shape.reals())
            .collect();
        move |mut numbers| {
            let gather = |&length: &usize| {
                let own = numbers.split_off(..length).unwrap_or_default();
                [0, 1].map(|part| {
                    let terms = own.iter().skip(part).step_by(2).rev();
                    terms.fold(0.0, |sum, term| sum * POLYNOMIAL_ARGUMENT + term)
                })
            };
            lengths.iter().map(gather).collect()
        }
    }

    /// One line of JSON for each node, children first, for other tools to read. The last lines name the outputs.
    pub fn export(&self) -> String {
        let roots: Vec<Id> = self.outputs.iter().map(|output| output.1).collect();
        let nodes = self.graph.reachable(&roots);
        let place = |id: &Id| nodes.binary_search(id).unwrap_or_default();
        let pairs = |items: Vec<String>| items.join(", ");
        let line = |id: &Id| match &self.graph[*id] {
            Node::Number(number) => format!(r#"["number", "{number}"]"#),
            Node::ImaginaryUnit => r#"["i"]"#.to_owned(),
            Node::Pi => r#"["pi"]"#.to_owned(),
            Node::Symbol(symbol) => {
                let symbol = &self.graph.symbols[*symbol];
                format!(
                    r#"["symbol", "{}", {}]"#,
                    symbol.name, symbol.stage as usize
                )
            }
            Node::Sum(terms) => format!(
                r#"["sum", {}]"#,
                pairs(
                    terms
                        .iter()
                        .map(|(term, by)| format!(r#"[{}, "{by}"]"#, place(term)))
                        .collect()
                )
            ),
            Node::Product(factors) => {
                format!(
                    r#"["product", {}]"#,
                    pairs(
                        factors
                            .iter()
                            .map(|(base, power)| format!("[{}, {power}]", place(base)))
                            .collect()
                    )
                )
            }
            Node::Call(function, argument) => {
                format!(r#"["call", "{}", {}]"#, function.name(), place(argument))
            }
            Node::Jet(_) | Node::OdeSolution(_) => {
                unreachable!("a kernel's fields and solutions all have values")
            }
        };
        let outputs = roots
            .iter()
            .map(|root| format!(r#"["output", {}]"#, place(root)));
        nodes
            .iter()
            .map(line)
            .chain(outputs)
            .map(|line| line + "\n")
            .collect()
    }
}
