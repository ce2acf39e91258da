//! Differentiation, with higher derivatives reduced by the ODEs, and what builds on it.

use super::{Function, Graph, Id, Jet, Node, ONE, Ode, OdeSolution, Rational, Substitution, ZERO};
use crate::fault::Fault;

impl Graph {
    /// The derivative with respect to a symbol, or to one derivative of a field.
    pub fn derivative(&mut self, id: Id, variable: Id) -> Id {
        if id == variable {
            return ONE;
        }
        if let Some(&result) = self.derivatives.get(&(id, variable)) {
            return result;
        }
        if self.is_full() {
            return self.fail(Fault::GraphTooLarge);
        }
        let result = match self[id] {
            Node::Jet(jet) => self.differentiate_jet(jet, variable),
            _ => self.chain_rule(id, |graph, child| graph.derivative(child, variable)),
        };
        self.derivatives.insert((id, variable), result);
        result
    }

    fn differentiate_jet(&mut self, mut jet: Jet, variable: Id) -> Id {
        let varies = !jet.pinned && self.fields[jet.field].coordinates.contains(&variable);
        match self
            .coordinates
            .iter()
            .position(|&coordinate| coordinate == variable)
        {
            Some(axis) if varies && jet.orders[axis] == u8::MAX => self.fail(Fault::GraphTooLarge),
            Some(axis) if varies => {
                jet.orders[axis] += 1;
                self.intern(Node::Jet(jet))
            }
            _ => ZERO,
        }
    }

    /// The change in a node, given the changes in its children.
    fn chain_rule(&mut self, id: Id, mut change: impl FnMut(&mut Self, Id) -> Id) -> Id {
        match self[id].clone() {
            Node::Sum(_) => self.rebuild(id, change),
            Node::Product(factors) => {
                let mut terms = Vec::new();
                for (base, exponent) in factors {
                    let inner = change(self, base);
                    if inner != ZERO {
                        let rest = self.lowered(id, base);
                        terms.push((self.multiply(rest, inner), i128::from(exponent).into()));
                    }
                }
                self.weighted_sum(terms)
            }
            Node::Call(_, argument) | Node::OdeSolution(OdeSolution { argument, .. }) => {
                match change(self, argument) {
                    ZERO => ZERO,
                    inner => {
                        let outer = self.outer_derivative(id);
                        self.multiply(outer, inner)
                    }
                }
            }
            _ => ZERO,
        }
    }

    /// The product with one power of `base` taken out.
    fn lowered(&mut self, product: Id, base: Id) -> Id {
        self.product([(product, 1), (base, -1)])
    }

    /// The derivative of a function with respect to its own argument.
    fn outer_derivative(&mut self, id: Id) -> Id {
        let half = Rational::new(1, 2);
        match self[id] {
            Node::OdeSolution(solution) => self.next_derivative(solution),
            Node::Call(Function::Exp, _) => id,
            Node::Call(Function::Ln, x) => self.divide(ONE, x),
            Node::Call(Function::Sin, x) => self.call(Function::Cos, x),
            Node::Call(Function::Cos, x) => {
                let sine = self.call(Function::Sin, x);
                self.scaled(sine, -1)
            }
            Node::Call(Function::Sqrt, _) => {
                let half = self.number(half);
                self.divide(half, id)
            }
            Node::Call(function @ (Function::EllipK | Function::EllipE), m) => {
                let (k, mut e) = (
                    self.call(Function::EllipK, m),
                    self.call(Function::EllipE, m),
                );
                if function == Function::EllipK {
                    let complement = self.subtract(ONE, m);
                    e = self.divide(e, complement);
                }
                let difference = self.weighted_sum([(e, half), (k, -half)]);
                self.divide(difference, m)
            }
            _ => ONE,
        }
    }

    fn next_derivative(&mut self, solution: OdeSolution) -> Id {
        let ode = &self.odes[solution.ode];
        if solution.order + 1 < ode.values.len() {
            return self.intern(Node::OdeSolution(OdeSolution {
                order: solution.order + 1,
                ..solution
            }));
        }
        let (mut highest, variable) = (ode.highest, ode.variable);
        if solution.argument != variable {
            highest = self.substitute(
                highest,
                &mut Substitution::of([(variable, solution.argument)]),
            );
        }
        if solution.conjugate {
            self.conjugate(highest)
        } else {
            highest
        }
    }

    /// The same derivative of `value` that `jet` is of its field.
    pub fn jet_of(&mut self, mut value: Id, jet: Jet) -> Id {
        for (coordinate, order) in self.coordinates.clone().into_iter().zip(jet.orders) {
            for _ in 0..order {
                value = self.derivative(value, coordinate);
            }
        }
        value
    }

    /// The part of first order in the perturbation.
    pub fn linearize(&mut self, id: Id) -> Id {
        if let Some(&result) = self.linearizations.get(&id) {
            return result;
        }
        let result = match self[id] {
            Node::Jet(jet) if self.fields[jet.field].is_perturbation => id,
            Node::Sum(_) => self.rebuild(id, Self::linearize),
            _ => {
                let mut terms = Vec::new();
                for child in self.children(id) {
                    let change = self.linearize(child);
                    if change != ZERO {
                        let slope =
                            self.chain_rule(id, |_, other| if other == child { ONE } else { ZERO });
                        let slope = self.background(slope);
                        terms.push(self.multiply(slope, change));
                    }
                }
                self.sum(terms)
            }
        };
        self.linearizations.insert(id, result);
        result
    }

    /// The value with the perturbation set to zero.
    pub fn background(&mut self, id: Id) -> Id {
        if let Some(&result) = self.backgrounds.get(&id) {
            return result;
        }
        let result = match self[id] {
            Node::Jet(jet) if self.fields[jet.field].is_perturbation => ZERO,
            _ => self.rebuild(id, Self::background),
        };
        self.backgrounds.insert(id, result);
        result
    }

    /// The part of `id` that is linear in the perturbation, given a value for each of its fields.
    /// The result is for evaluating at the declared point, and not for differentiating.
    pub fn response(&mut self, id: Id, fields: &[(usize, Id)]) -> Id {
        let mut terms = Vec::new();
        for (node, jet) in self.jets(id) {
            let coefficient = self.derivative(id, node);
            let value = fields.iter().find(|field| field.0 == jet.field);
            let Some(&(_, value)) = value.filter(|_| self.jets(coefficient).is_empty()) else {
                return self.fail(Fault::Nonlinear);
            };
            let derivative = self.jet_of(value, jet);
            terms.push(self.multiply(coefficient, derivative));
        }
        self.sum(terms)
    }

    /// The variational derivative: what multiplies the field once every derivative
    /// has been moved off it by parts.
    pub fn vary(&mut self, id: Id, field: usize) -> Id {
        let mut terms = Vec::new();
        for (node, jet) in self
            .jets(id)
            .into_iter()
            .filter(|(_, jet)| jet.field == field)
        {
            let coefficient = self.derivative(id, node);
            let sign = if jet.order() % 2 == 0 { 1 } else { -1 };
            terms.push((self.jet_of(coefficient, jet), sign.into()));
        }
        self.weighted_sum(terms)
    }

    /// Declares the solution of `residual = 0`, an equation for the field `unknown`.
    /// Fails unless the equation is linear in its highest derivative, of the order
    /// that `values` implies.
    pub fn solve_ode(
        &mut self,
        residual: Id,
        unknown: Id,
        variable: Id,
        values: Vec<Id>,
        real: bool,
    ) -> Option<Id> {
        let ode = self.odes.len();
        let mut substitution = Substitution::default();
        let mut top = unknown;
        for order in 0..values.len() {
            let solution = OdeSolution {
                ode,
                order,
                conjugate: false,
                argument: variable,
            };
            substitution
                .nodes
                .insert(top, self.intern(Node::OdeSolution(solution)));
            top = self.derivative(top, variable);
        }
        let solution = *substitution.nodes.get(&unknown)?;
        let leading = self.derivative(residual, top);
        if leading == ZERO || self.derivative(leading, top) != ZERO {
            return None;
        }
        substitution.nodes.insert(top, ZERO);
        let ratio = self.divide(residual, leading);
        let ratio = self.substitute(ratio, &mut substitution);
        let highest = self.scaled(ratio, -1);
        self.odes.push(Ode {
            variable,
            real,
            values,
            highest,
        });
        self.jets(highest).is_empty().then_some(solution)
    }
}
