//! How the strain's power is shared among the modes of one orbit, and which of them a tolerance needs.

use std::collections::BTreeSet;

use crate::ModeIndex;

/// The faintest modes are only kept as a sum, up to this share of the tolerance.
const POOLED_SHARE: f64 = 0.2;

pub(crate) struct Spectrum {
    /// One of each mirror pair, with its share of the power, from the loudest down.
    shares: Vec<(ModeIndex, f64)>,
    /// A bound on the share of all others.
    rest: f64,
}

impl Spectrum {
    /// `unlisted` is the share of the power that `powers` may lack.
    pub fn new(mut powers: Vec<(ModeIndex, f64)>, unlisted: f64, tolerance: f64) -> Self {
        let total: f64 = powers.iter().map(|own| own.1).sum();
        powers.iter_mut().for_each(|own| own.1 /= total);
        powers.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut all = Self {
            shares: powers,
            rest: 0.0,
        };
        let kept = all.needed(POOLED_SHARE * tolerance).count();
        all.rest = all
            .shares
            .drain(kept..)
            .fold(unlisted, |sum, own| sum + own.1);
        all
    }

    /// The fewest modes that leave the strain this relative error.
    pub fn needed(&self, tolerance: f64) -> impl Iterator<Item = ModeIndex> {
        let mut omitted = self.rest;
        let is_spare = |own: &&(ModeIndex, f64)| {
            omitted += own.1;
            omitted <= tolerance * tolerance
        };
        let spare = self.shares.iter().rev().take_while(is_spare).count();
        self.shares[..self.shares.len() - spare]
            .iter()
            .map(|own| own.0)
    }

    /// The strain's relative error, if it has only these modes.
    pub fn lacking(&self, modes: &BTreeSet<ModeIndex>) -> f64 {
        let omitted = self.shares.iter().filter(|own| !modes.contains(&own.0));
        omitted.fold(self.rest, |sum, own| sum + own.1).sqrt()
    }

    /// Five numbers for each mode, and the rest.
    pub fn flattened(&self) -> (Vec<f64>, f64) {
        let numbers = |&(ModeIndex { l, m, k, n }, share): &(ModeIndex, f64)| {
            [l.into(), m.into(), k.into(), n.into(), share]
        };
        (self.shares.iter().flat_map(numbers).collect(), self.rest)
    }

    pub fn gathered(numbers: &[f64], rest: f64) -> Self {
        let mode = |&[l, m, k, n, share]: &[f64; 5]| {
            let (l, [m, k, n]) = (l as u32, [m, k, n].map(|own| own as i32));
            (ModeIndex { l, m, k, n }, share)
        };
        Self {
            shares: numbers.as_chunks().0.iter().map(mode).collect(),
            rest,
        }
    }
}
