//! The region of a table: `A:B` is an interval, and a single number is held fixed.

use selfforce::Region;

use super::number;
use super::request::Typed;
use super::text::unquoted;

const KEYS: [&str; 4] = ["spin", "e", "x", "delta_p"];

/// The ends that are given for each of the [`KEYS`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Intervals([Option<[f64; 2]>; 4]);

impl Intervals {
    pub fn set(&mut self, key: &str, value: &Typed) -> Result<(), String> {
        let ends: Vec<&str> = match value.items() {
            [one] => unquoted(one).split(':').map(str::trim).collect(),
            list => list.iter().map(String::as_str).collect(),
        };
        let (&[low, high] | &[low @ high]) = &ends[..] else {
            return Err("expected one number, or an interval FROM:TO with no count".into());
        };
        let ends = [number::decimal(low)?, number::decimal(high)?].map(|end| end.to_f64());
        (self.0.iter_mut().zip(KEYS).filter(|own| own.1 == key))
            .for_each(|own| *own.0 = Some(ends));
        Ok(())
    }

    pub fn or(self, fallback: Self) -> Self {
        Self(std::array::from_fn(|axis| {
            self.0[axis].or(fallback.0[axis])
        }))
    }

    pub fn region(self) -> Option<Region> {
        let [spin, e, x, delta_p] = self.0.map(|ends| ends.map(|[low, high]| low..=high));
        Some(Region {
            spin: spin.unwrap_or(0.0..=0.0),
            e: e.unwrap_or(0.0..=0.0),
            x: x.unwrap_or(1.0..=1.0),
            delta_p: delta_p?,
        })
    }
}
