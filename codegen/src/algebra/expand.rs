//! From graph nodes to fractions.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Atom, Fraction, IMAGINARY, Monomial, Result, Ring};
use crate::fault::Fault;
use crate::graph::{Function, Graph, Id, Node, ONE, Stage};

/// The coefficient of each derivative of a field. The part free of them stands under `ONE`.
pub(crate) type LinearForm = BTreeMap<Id, Fraction>;

/// Expands nodes with some symbols fixed at a point.
pub(crate) struct Expander {
    point: FxHashMap<Id, Id>,
    /// `None` marks a node that is being expanded.
    known: FxHashMap<Id, Option<Rc<LinearForm>>>,
    /// The innermost node that failed to expand.
    pub culprit: Option<Id>,
}

fn plain(fraction: Fraction) -> LinearForm {
    (!fraction.is_zero())
        .then_some((ONE, fraction))
        .into_iter()
        .collect()
}

fn as_plain(form: &LinearForm) -> Result<Fraction> {
    if form.keys().any(|&key| key != ONE) {
        return Err(Fault::Nonlinear);
    }
    Ok(form.get(&ONE).cloned().unwrap_or(Fraction::number(0)))
}

impl Expander {
    pub fn new(point: impl IntoIterator<Item = (Id, Id)>) -> Self {
        Self {
            point: point.into_iter().collect(),
            known: FxHashMap::default(),
            culprit: None,
        }
    }

    /// Expands a node that holds no unspecified field.
    pub fn fraction(&mut self, graph: &mut Graph, ring: &mut Ring, id: Id) -> Result<Fraction> {
        as_plain(&*self.form(graph, ring, id)?)
    }

    pub fn form(&mut self, graph: &mut Graph, ring: &mut Ring, id: Id) -> Result<Rc<LinearForm>> {
        if let Some(known) = self.known.get(&id) {
            return known.clone().ok_or(Fault::CircularPoint);
        }
        self.known.insert(id, None);
        let result = self.expand(graph, ring, id).map(Rc::new);
        match &result {
            Ok(form) => drop(self.known.insert(id, Some(form.clone()))),
            Err(_) => {
                self.known.remove(&id);
                self.culprit.get_or_insert(id);
            }
        }
        result
    }

    fn expand(&mut self, graph: &mut Graph, ring: &mut Ring, id: Id) -> Result<LinearForm> {
        Ok(plain(match graph[id].clone() {
            Node::Number(value) => Fraction::number(value),
            Node::ImaginaryUnit => Fraction::monomial(Monomial::of(IMAGINARY, 1)),
            Node::Pi => ring.variable(Atom::Pi, Stage::Orbit, true)?,
            Node::Symbol(symbol) => match self.point.get(&id) {
                Some(&value) => self.fraction(graph, ring, value)?,
                None => ring.variable(Atom::Symbol(symbol), graph.symbols[symbol].stage, false)?,
            },
            Node::Jet(_) => return Ok([(id, Fraction::number(1))].into()),
            Node::OdeSolution(solution) => {
                let value = graph.solution_value(solution);
                self.fraction(graph, ring, value)?
            }
            Node::Call(function, argument) => {
                let form = self.form(graph, ring, argument)?;
                match as_plain(&form) {
                    Err(_) if function == Function::Hold => return Ok((*form).clone()),
                    argument => ring.call(function, &argument?)?,
                }
            }
            Node::Sum(terms) => {
                let mut columns: BTreeMap<Id, Vec<Fraction>> = BTreeMap::new();
                for (term, coefficient) in terms {
                    for (&key, fraction) in self.form(graph, ring, term)?.iter() {
                        columns
                            .entry(key)
                            .or_default()
                            .push(fraction.clone().scaled(coefficient)?);
                    }
                }
                return nonzero(
                    columns
                        .into_iter()
                        .map(|(key, column)| Ok((key, ring.sum(column)?))),
                );
            }
            Node::Product(factors) => return self.product(graph, ring, factors),
        }))
    }

    fn product(
        &mut self,
        graph: &mut Graph,
        ring: &mut Ring,
        mut factors: Vec<(Id, i32)>,
    ) -> Result<LinearForm> {
        // Divisors first, so that skipping the rest after a zero hides no division by zero.
        factors.sort_by_key(|factor| factor.1 > 0);
        let mut forms = Vec::new();
        for (factor, exponent) in factors {
            let form = self.form(graph, ring, factor)?;
            match (form.is_empty(), exponent > 0) {
                (true, true) => return Ok(LinearForm::new()),
                (true, false) => {
                    self.culprit = Some(factor);
                    return Err(Fault::DivisionByZero);
                }
                _ => forms.push((form, exponent)),
            }
        }
        forms.sort_by_key(|(form, _)| {
            form.values()
                .map(|fraction| fraction.numerator.0.len())
                .sum::<usize>()
        });
        let (mut scalar, mut linear) = (Fraction::number(1), None);
        for (form, exponent) in forms {
            match as_plain(&form) {
                Ok(fraction) => {
                    let power = ring.power(&fraction, exponent)?;
                    scalar = ring.multiply(&scalar, &power)?;
                }
                Err(_) if exponent == 1 && linear.is_none() => linear = Some(form),
                Err(fault) => return Err(fault),
            }
        }
        let scalar = ring.cancel(scalar)?;
        let Some(linear) = linear else {
            return Ok(plain(scalar));
        };
        nonzero(linear.iter().map(|(&key, coefficient)| {
            let product = ring.multiply(coefficient, &scalar)?;
            Ok((key, ring.cancel(product)?))
        }))
    }
}

fn nonzero(entries: impl Iterator<Item = Result<(Id, Fraction)>>) -> Result<LinearForm> {
    entries
        .filter(|entry| !entry.as_ref().is_ok_and(|entry| entry.1.is_zero()))
        .collect()
}
