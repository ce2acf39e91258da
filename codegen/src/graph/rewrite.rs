//! Replacing the leaves of an expression: substitution and complex conjugation.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Graph, I, Id, Jet, Node, OdeSolution};
use crate::fault::Fault;

/// Simultaneous replacements.
#[derive(Default)]
pub(crate) struct Substitution {
    /// Nodes and what replaces them. Doubles as the memo of the traversal.
    pub nodes: FxHashMap<Id, Id>,
    /// Values for unspecified fields, whose derivatives follow.
    pub fields: FxHashMap<usize, Id>,
    /// The coordinates of the declared point.
    pub point: Vec<(Id, Id)>,
    /// Whether this substitution is the move to that point.
    pub pins: bool,
}

impl Substitution {
    pub fn of(pairs: impl IntoIterator<Item = (Id, Id)>) -> Self {
        Self {
            nodes: pairs.into_iter().collect(),
            ..Self::default()
        }
    }

    pub fn to_point(point: &[(Id, Id)]) -> Self {
        Self {
            pins: true,
            ..Self::of(point.iter().copied())
        }
    }
}

impl Graph {
    /// The node with `replace` applied to its children.
    pub(super) fn rebuild(&mut self, id: Id, mut replace: impl FnMut(&mut Self, Id) -> Id) -> Id {
        match self[id].clone() {
            Node::Sum(mut terms) => {
                terms
                    .iter_mut()
                    .for_each(|term| term.0 = replace(self, term.0));
                self.weighted_sum(terms)
            }
            Node::Product(mut factors) => {
                factors
                    .iter_mut()
                    .for_each(|factor| factor.0 = replace(self, factor.0));
                self.product(factors)
            }
            Node::Call(function, argument) => {
                let argument = replace(self, argument);
                self.call(function, argument)
            }
            Node::OdeSolution(solution) => {
                let argument = replace(self, solution.argument);
                self.intern(Node::OdeSolution(OdeSolution {
                    argument,
                    ..solution
                }))
            }
            _ => id,
        }
    }

    pub fn substitute(&mut self, id: Id, substitution: &mut Substitution) -> Id {
        if let Some(&result) = substitution.nodes.get(&id) {
            return result;
        }
        let result = match self[id] {
            Node::Jet(jet) => self.substitute_jet(id, jet, substitution),
            _ => self.rebuild(id, |graph, child| graph.substitute(child, substitution)),
        };
        substitution.nodes.insert(id, result);
        result
    }

    fn substitute_jet(&mut self, id: Id, jet: Jet, substitution: &Substitution) -> Id {
        if let Some(&value) = substitution.fields.get(&jet.field) {
            let derivative = self.jet_of(value, jet);
            let point = &substitution.point;
            return if jet.pinned {
                self.substitute(derivative, &mut Substitution::to_point(point))
            } else {
                derivative
            };
        }
        if substitution.pins {
            return self.intern(Node::Jet(Jet {
                pinned: true,
                ..jet
            }));
        }
        let moved = |coordinate: &Id| {
            substitution
                .nodes
                .get(coordinate)
                .is_some_and(|value| value != coordinate)
        };
        if !jet.pinned && self.fields[jet.field].coordinates.iter().any(moved) {
            return self.fail(Fault::MovedField);
        }
        id
    }

    /// Symbols and fields are real, and so are roots and logarithms.
    pub fn conjugate(&mut self, id: Id) -> Id {
        if let Some(&result) = self.conjugates.get(&id) {
            return result;
        }
        let result = match self[id] {
            Node::ImaginaryUnit => self.scaled(I, -1),
            Node::OdeSolution(solution) if !self.odes[solution.ode].real => {
                self.intern(Node::OdeSolution(OdeSolution {
                    conjugate: !solution.conjugate,
                    ..solution
                }))
            }
            _ => self.rebuild(id, Self::conjugate),
        };
        self.conjugates.insert(id, result);
        result
    }

    /// The value that an ODE's declaration gives to this derivative of its solution.
    pub fn solution_value(&mut self, solution: OdeSolution) -> Id {
        let value = self.odes[solution.ode].values[solution.order];
        if solution.conjugate {
            self.conjugate(value)
        } else {
            value
        }
    }

    /// Whether an ODE or its values hold the symbol, directly or through another ODE.
    pub fn ode_holds(&self, ode: usize, symbol: Id) -> bool {
        let (mut odes, mut next) = (vec![ode], 0);
        while let Some(&ode) = odes.get(next) {
            let roots = [&self.odes[ode].values[..], &[self.odes[ode].highest]].concat();
            for node in self.reachable(&roots) {
                match self[node] {
                    _ if node == symbol => return true,
                    Node::OdeSolution(inner) if !odes.contains(&inner.ode) => odes.push(inner.ode),
                    _ => {}
                }
            }
            next += 1;
        }
        false
    }

    /// Every node that the roots reach, children before parents.
    pub fn reachable(&self, roots: &[Id]) -> Vec<Id> {
        let mut seen: FxHashSet<Id> = FxHashSet::default();
        let mut pending = roots.to_vec();
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                pending.extend(self.children(id));
            }
        }
        let mut nodes: Vec<Id> = seen.into_iter().collect();
        nodes.sort_unstable();
        nodes
    }

    /// The derivatives of unspecified fields that `id` holds.
    pub fn jets(&self, id: Id) -> Vec<(Id, Jet)> {
        let jet = |node: Id| {
            if let Node::Jet(jet) = self[node] {
                Some((node, jet))
            } else {
                None
            }
        };
        self.reachable(&[id]).into_iter().filter_map(jet).collect()
    }
}
