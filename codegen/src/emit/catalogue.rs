//! The table of observables.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::Variant;
use crate::model::Observable;

pub(super) fn observables(variants: &[Variant]) -> TokenStream {
    let rows = variants.iter().flat_map(|variant| {
        variant
            .model
            .observables
            .iter()
            .map(|observable| row(variant, observable))
    });
    quote! {
        /// Every observable of every variant.
        pub static OBSERVABLES: &[Observable] = &[#(#rows),*];
    }
}

fn row(variant: &Variant, observable: &Observable) -> TokenStream {
    let Observable {
        name,
        meaning,
        units,
        gauge,
        derivatives,
        part,
        any_plane,
        ..
    } = observable;
    let ident = variant.ident();
    let growth = observable
        .growth
        .map_or(quote!(None), |power| quote!(Some(#power)));
    let sides = format_ident!(
        "{}{}",
        observable.sides[..1].to_uppercase(),
        &observable.sides[1..]
    );
    let reversal = match observable.reversal.as_str() {
        "even" => quote!(Some(1)),
        "odd" => quote!(Some(-1)),
        _ => quote!(None),
    };
    let terms = observable.terms.iter().map(|(name, kernel)| {
        let program = variant.reference(*kernel);
        quote!((#name, #program))
    });
    let ((pieces, completion), (powers, constants)) =
        (&observable.completion, &observable.constants);
    let [modes, completion, constants] =
        [observable.modes, *completion, *constants].map(|kernel| variant.reference(kernel));
    quote! {
        Observable {
            name: #name,
            meaning: #meaning,
            units: #units,
            gauge: #gauge,
            variant: Variant::#ident,
            growth: #growth,
            derivatives: #derivatives,
            sides: Sides::#sides,
            reversal: #reversal,
            any_plane: #any_plane,
            part: #part,
            modes: #modes,
            terms: &[#(#terms),*],
            pieces: &[#(#pieces),*],
            completion: #completion,
            analytic_powers: &[#(#powers),*],
            constants: #constants,
        }
    }
}
