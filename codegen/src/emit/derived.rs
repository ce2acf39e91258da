//! What the generator derives, as LaTeX: an observable's coefficients, and a kernel's final form.

use super::equations::{Binding, Notation, Text, equations};
use super::export::output_names;
use super::latex::{bracket, symbol};
use crate::algebra::{Atom, Fraction, Monomial, Polynomial, Ring};
use crate::graph::{Function, Graph, Id, Node, Stage};
use crate::lower::{Program, stage_symbols};
use crate::model::Kernel;

/// The LaTeX for each symbol of a graph, and for its perturbation.
pub(crate) struct Names {
    pub symbols: Vec<String>,
    pub perturbation: String,
}

impl Names {
    /// `alias` gives a shorter name for an input, where the files define one.
    pub fn new<'a>(
        graph: &Graph,
        perturbation: &str,
        alias: impl Fn(&str) -> Option<&'a str>,
    ) -> Self {
        let name = |name: &str| match (name.strip_suffix("_re"), name.strip_suffix("_im")) {
            (Some(whole), _) => format!("\\operatorname{{Re}}{}", bracket(&symbol(whole))),
            (_, Some(whole)) => format!("\\operatorname{{Im}}{}", bracket(&symbol(whole))),
            _ => symbol(alias(name).unwrap_or(name)),
        };
        Self {
            symbols: graph
                .symbols
                .iter()
                .map(|known| name(&known.name))
                .collect(),
            perturbation: symbol(perturbation),
        }
    }

    /// A derivative of a component of the perturbation.
    pub fn jet(&self, graph: &Graph, id: Id) -> String {
        let Node::Jet(jet) = graph[id] else {
            return "1".to_owned();
        };
        let coordinates = stage_symbols(graph, &graph.coordinates, Stage::Call);
        let axis = |axis: usize| &self.symbols[coordinates[axis]];
        let earlier = graph.fields[..jet.field].iter();
        let (row, column) = (0..coordinates.len())
            .flat_map(|row| (row..coordinates.len()).map(move |column| (row, column)))
            .nth(earlier.filter(|field| field.is_perturbation).count())
            .unwrap_or_default();
        let derivatives: String = (0..coordinates.len())
            .filter(|&place| jet.orders[place] > 0)
            .map(|place| {
                let operator = format!("\\partial_{{{}}}", axis(place));
                raised(operator, 2 * i32::from(jet.orders[place])) + " "
            })
            .collect();
        format!(
            "{derivatives}{}_{{{} {}}}",
            self.perturbation,
            axis(row),
            axis(column)
        )
    }
}

/// A base to the power of so many halves.
fn raised(base: String, halves: i32) -> String {
    match halves {
        2 => base,
        _ if halves % 2 == 0 => format!("{base}^{{{}}}", halves / 2),
        _ => format!("{base}^{{{halves}/2}}"),
    }
}

fn call(function: Function, argument: &str) -> String {
    match function {
        Function::Sqrt => format!("\\sqrt{{{argument}}}"),
        Function::Hold => bracket(argument),
        Function::EllipK => format!("K{}", bracket(argument)),
        Function::EllipE => format!("E{}", bracket(argument)),
        _ => format!("\\{}{}", function.name(), bracket(argument)),
    }
}

/// Writes exact fractions in factored form.
pub(crate) struct Fractions<'a> {
    pub ring: &'a Ring,
    pub names: &'a Names,
}

impl Fractions<'_> {
    fn atom(&self, atom: &Atom) -> String {
        match atom {
            Atom::Pi => "\\pi".to_owned(),
            Atom::Symbol(place) => self.names.symbols[*place].clone(),
            Atom::Root(square) if *square == Polynomial::constant(-1) => "i".to_owned(),
            Atom::Root(square) => call(Function::Sqrt, &self.polynomial(square)),
            Atom::Call(function, argument) => call(*function, &self.fraction(argument)),
        }
    }

    fn monomial(&self, monomial: &Monomial) -> Vec<String> {
        let power = |&(var, exponent): &(u16, i16)| {
            let atom = &self.ring.variables[usize::from(var)].atom;
            raised(self.atom(atom), 2 * i32::from(exponent))
        };
        monomial.0.iter().map(power).collect()
    }

    fn polynomial(&self, polynomial: &Polynomial) -> String {
        let mut terms: Vec<_> = polynomial.0.iter().collect();
        terms.sort_by_key(|term| term.0.0.iter().map(|power| i32::from(power.1)).sum::<i32>());
        let mut text = String::new();
        for (monomial, coefficient) in terms {
            let mut factors = self.monomial(monomial);
            if coefficient.abs() != 1 || factors.is_empty() {
                factors.insert(0, coefficient.abs().to_string());
            }
            text += match (text.is_empty(), *coefficient < 0) {
                (true, true) => "-",
                (true, false) => "",
                (false, true) => " - ",
                (false, false) => " + ",
            };
            text += &factors.join(" ");
        }
        text
    }

    pub fn fraction(&self, fraction: &Fraction) -> String {
        if fraction.is_zero() {
            return "0".to_owned();
        }
        let Ok(factored) = self.ring.factored(fraction) else {
            return "\\text{too large to factor}".to_owned();
        };
        // A root of a factor joins that factor's power.
        let mut powers: Vec<(&Polynomial, i32)> = (factored.powers.iter())
            .map(|(&factor, exponent)| (&self.ring.factors[factor].polynomial, 2 * exponent))
            .collect();
        let mut sides = [*factored.scale.numer(), *factored.scale.denom()]
            .map(|number| Vec::from_iter((number.abs() != 1).then(|| number.abs().to_string())));
        for &(var, exponent) in &factored.monomial.0 {
            let atom = &self.ring.variables[usize::from(var)].atom;
            let is_root_of =
                |factor: &Polynomial| matches!(atom, Atom::Root(square) if square == factor);
            match powers.iter_mut().find(|power| is_root_of(power.0)) {
                Some(power) => power.1 += i32::from(exponent),
                None => sides[usize::from(exponent < 0)]
                    .push(raised(self.atom(atom), 2 * i32::from(exponent.abs()))),
            }
        }
        powers.extend((factored.rest.0.len() > 1).then_some((&factored.rest, 2)));
        for (factor, halves) in powers.into_iter().filter(|power| power.1 != 0) {
            let text = self.polynomial(factor);
            sides[usize::from(halves < 0)].push(match halves.abs() {
                1 => call(Function::Sqrt, &text),
                halves => raised(bracket(&text), halves),
            });
        }
        let sign = if *factored.scale.numer() < 0 { "-" } else { "" };
        match sides.map(|side| side.join(" ")) {
            [above, below] if above.is_empty() && below.is_empty() => format!("{sign}1"),
            [above, below] if below.is_empty() => format!("{sign}{above}"),
            [above, below] if above.is_empty() => format!("{sign}\\frac{{1}}{{{below}}}"),
            [above, below] => format!("{sign}\\frac{{{above}}}{{{below}}}"),
        }
    }
}

struct Latex;

impl Notation for Latex {
    const WIDTH: usize = 120;
    const TIMES: &str = " \\cdot ";

    fn temporary(&self, number: usize) -> String {
        format!("c_{{{number}}}")
    }

    fn integer(&self, value: i128) -> String {
        value.to_string()
    }

    fn pi(&self) -> String {
        "\\pi".to_owned()
    }

    fn call(&self, function: Function, argument: &str) -> String {
        call(function, argument)
    }

    fn bracket(&self, inner: &str) -> String {
        bracket(inner)
    }

    fn product(&self, a: &Text, b: &Text) -> String {
        let [first, second] = [a, b].map(|factor| self.operand(factor, Binding::Product));
        if first == second && a.binding == Binding::Atom {
            return raised(first, 4);
        }
        let is_number =
            second.starts_with(|c: char| c.is_ascii_digit()) || second.starts_with("\\frac");
        first + if is_number { Self::TIMES } else { "\\," } + &second
    }

    fn quotient(&self, a: &Text, b: &Text) -> String {
        format!("\\frac{{{}}}{{{}}}", a.text, b.text)
    }
}

/// The lines as one `align*` environment.
pub(crate) fn aligned(lines: impl IntoIterator<Item = String>) -> String {
    let lines: Vec<String> = lines.into_iter().collect();
    format!(
        "\\begin{{align*}}\n{}\n\\end{{align*}}\n",
        lines.join(" \\\\\n")
    )
}

/// The equations of a program's temporaries, and the value of each of its outputs.
pub(crate) fn steps(
    graph: &Graph,
    kernel: &Kernel,
    program: &Program,
    names: &Names,
) -> (Vec<String>, Vec<String>) {
    let inputs = [Stage::Orbit, Stage::Degree, Stage::Call].map(|stage| {
        let symbols = stage_symbols(graph, &kernel.parameters, stage).into_iter();
        symbols.map(|place| names.symbols[place].clone()).collect()
    });
    let equations = equations(program, &inputs, &Latex);
    let steps = equations.steps.into_iter();
    let lines = steps.map(|(_, name, value)| format!("{name} &= {value}"));
    (lines.collect(), equations.outputs)
}

/// A kernel as it runs: simplified, staged and nested.
pub(crate) fn final_form(
    graph: &Graph,
    kernel: &Kernel,
    program: &Program,
    names: &Names,
) -> String {
    let (lines, outputs) = steps(graph, kernel, program, names);
    let output = |(name, value): (String, String)| {
        format!("\\text{{{}}} &= {value}", name.replace('_', "\\_"))
    };
    let outputs = output_names(kernel).into_iter().zip(outputs).map(output);
    aligned(lines.into_iter().chain(outputs))
}
