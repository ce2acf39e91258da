//! What the solver knows of observables. It knows none by name.

use selfforce_expressions::bound::kernels::{displaced, geodesic, modes, waves};
use selfforce_expressions::{Catalogue, Observable, Variant};

/// The roles that `observables/solver_roles.sf` gives out, and explains.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub enum Role {
    Default,
    Along,
    EnergyFluxes,
    OtherFluxes,
    TotalFlux,
    Isco,
    Rates,
}

impl Role {
    pub(crate) fn names(self, formulas: &Catalogue) -> &'static [&'static str] {
        formulas.role(match self {
            Self::Default => "default",
            Self::Along => "along",
            Self::EnergyFluxes => "energy_fluxes",
            Self::OtherFluxes => "other_fluxes",
            Self::TotalFlux => "total_flux",
            Self::Isco => "isco",
            Self::Rates => "rates",
        })
    }

    /// Those that this variant has.
    pub(crate) fn observables(
        self,
        formulas: &Catalogue,
        variant: Variant,
    ) -> Vec<&'static Observable> {
        let names = self.names(formulas).iter();
        names
            .filter_map(|name| formulas.find(name, variant))
            .collect()
    }
}

/// What an observable is made from: the `part` that it declares.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Part {
    /// The field at the particle.
    Field,
    /// That, and the displacement of a spinning body. It needs an eccentric orbit without spin.
    DisplacedField,
    /// The amplitudes of the waves.
    Waves,
    /// The geodesic alone.
    Geodesic,
    /// Other observables, or a part that the solver cannot supply.
    Other,
}

impl Part {
    pub fn of(observable: &Observable) -> Self {
        match observable.part {
            modes::NAME => Self::Field,
            displaced::NAME => Self::DisplacedField,
            waves::NAME => Self::Waves,
            geodesic::NAME => Self::Geodesic,
            _ => Self::Other,
        }
    }
}
