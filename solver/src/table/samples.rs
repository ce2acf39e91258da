//! The orbits that are solved for a table. They travel and are kept as lines of text, so a table is
//! the same whether they were solved here, on another machine or in an earlier run.

use std::collections::BTreeMap;
use std::fmt::{self, Write};
use std::hash::Hasher;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::{Error, ModeIndex, Monitor};

/// What is solved for on an orbit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Quantity {
    /// The observables.
    Whole,
    /// The same at a limit, where it is no fault if they don't exist.
    Limit,
    /// Their degrees from the first to the second, or else to infinity.
    Band(u32, Option<u32>),
    Spectrum,
    Amplitudes,
}

impl Quantity {
    fn name(self) -> String {
        match self {
            Self::Band(lowest, None) => format!("{lowest}:"),
            Self::Band(lowest, Some(highest)) => format!("{lowest}:{highest}"),
            other => format!("{other:?}"),
        }
    }

    fn named(name: &str) -> Option<Self> {
        let degree = |text: &str| text.parse::<u8>().ok().map(u32::from);
        match name.split_once(':') {
            Some((lowest, "")) => Some(Self::Band(degree(lowest)?, None)),
            Some((lowest, highest)) => Some(Self::Band(degree(lowest)?, Some(degree(highest)?))),
            None => [Self::Whole, Self::Limit, Self::Spectrum, Self::Amplitudes]
                .into_iter()
                .find(|own| own.name() == name),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Sample {
    pub quantity: Quantity,
    /// It is solved to these, rounded up to one decimal.
    pub digits: f64,
    /// The spin, p, e and x.
    pub orbit: [f64; 4],
    /// The error that each observable may have, if that is known. Near a zero, its digits would be costly.
    pub tolerances: Vec<f64>,
}

impl fmt::Display for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ([spin, p, e, x], digits) = (self.orbit, (10.0 * self.digits).ceil() / 10.0);
        write!(
            f,
            "{} {digits} {spin:e} {p:e} {e:e} {x:e}",
            self.quantity.name()
        )?;
        self.tolerances
            .iter()
            .try_for_each(|own| write!(f, " {own:.2e}"))
    }
}

fn numbers(text: &str) -> Option<Vec<f64>> {
    let number = |word: &str| word.parse().ok().filter(|own: &f64| own.is_finite());
    text.split_ascii_whitespace().map(number).collect()
}

impl Sample {
    pub fn parse(text: &str) -> Option<Self> {
        let (name, rest) = text.split_once(' ')?;
        let numbers = numbers(rest)?;
        let (&[digits, spin, p, e, x], tolerances) = numbers.split_first_chunk()?;
        Some(Self {
            quantity: Quantity::named(name)?,
            digits,
            orbit: [spin, p, e, x],
            tolerances: tolerances.to_vec(),
        })
    }
}

/// What a sample gave.
#[derive(Default)]
pub(crate) struct Solved {
    pub seconds: f64,
    pub values: Vec<f64>,
    pub errors: Vec<f64>,
}

impl Solved {
    /// With a `last_place`, the values are rounded to that power of ten, which keeps the text short.
    pub fn text(&self, last_place: Option<i32>) -> String {
        let mut text = format!("{:.4};", self.seconds);
        for &value in &self.values {
            let _ = match last_place.map(|place| (place, (value / 10_f64.powi(place)).round())) {
                Some((_, 0.0)) => write!(text, "0 "),
                Some((place, units)) => write!(text, "{units}e{place} "),
                None => write!(text, "{value:e} "),
            };
        }
        let errors: Vec<_> = self
            .errors
            .iter()
            .map(|error| format!("{error:e}"))
            .collect();
        text + ";" + &errors.join(" ")
    }

    fn parse(text: &str) -> Option<Self> {
        let parts: Vec<_> = text.split(';').map(numbers).collect::<Option<_>>()?;
        let [seconds, values, errors] = parts.try_into().ok()?;
        Some(Self {
            seconds: *seconds.first()?,
            values,
            errors,
        })
    }
}

/// Solves samples, here or elsewhere, as `solve_sample` does.
#[doc(hidden)]
pub trait Workers {
    /// Hands each one's place and result to `deliver`, as soon as it is known.
    fn solve(
        &self,
        samples: &[String],
        modes: &[ModeIndex],
        deliver: &(dyn Fn(usize, &str) + Sync),
    ) -> Result<(), Error>;
}

/// In core-seconds.
#[derive(Default)]
struct Account {
    /// By quantity, the samples so far and their time, those of earlier runs included.
    spent: BTreeMap<Quantity, (usize, f64)>,
    /// The time of this run alone, and what it is expected to come to.
    done: f64,
    total: Option<f64>,
}

/// Gets samples from the monitor's memory or from the workers.
pub(super) struct Sampler<'a> {
    /// What else decides a sample's result.
    context: String,
    workers: &'a dyn Workers,
    monitor: &'a dyn Monitor,
    account: Mutex<Account>,
}

fn hash(text: &str) -> u64 {
    let mut hasher = fnv::FnvHasher::default();
    hasher.write(text.as_bytes());
    hasher.finish()
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Sampler<'a> {
    pub fn new(context: String, workers: &'a dyn Workers, monitor: &'a dyn Monitor) -> Self {
        Self {
            context,
            workers,
            monitor,
            account: Mutex::default(),
        }
    }

    fn keys(&self, samples: &[Sample], modes: &[ModeIndex]) -> Vec<String> {
        let context = hash(&format!("{};{modes:?}", self.context));
        samples
            .iter()
            .map(|sample| format!("{context:016x} {sample}"))
            .collect()
    }

    /// Whether all are solved already.
    pub fn knows(&self, samples: &[Sample], modes: &[ModeIndex]) -> bool {
        self.keys(samples, modes)
            .iter()
            .all(|key| self.monitor.recall(key).is_some())
    }

    /// Keeps those that fall to shard `index` of `count`, counted from 0. Each decides that by itself.
    pub fn share(samples: &mut Vec<Sample>, index: usize, count: usize) {
        samples.retain(|sample| (hash(&sample.to_string()) >> 16) % count as u64 == index as u64);
    }

    pub fn solve(&self, samples: &[Sample], modes: &[ModeIndex]) -> Result<Vec<Solved>, Error> {
        let (keys, monitor, account) = (self.keys(samples, modes), self.monitor, &self.account);
        let recalled = |key: &String| Solved::parse(&self.monitor.recall(key)?);
        let all: Vec<Option<Solved>> = keys.iter().map(recalled).collect();
        let missing: Vec<usize> = (0..all.len())
            .filter(|&place| all[place].is_none())
            .collect();
        let texts: Vec<String> = missing
            .iter()
            .map(|&place| samples[place].to_string())
            .collect();
        let all = Mutex::new(all);

        let deliver = |index: usize, text: &str| {
            let Some((&place, solved)) = missing.get(index).zip(Solved::parse(text)) else {
                return;
            };
            monitor.remember(&keys[place], text);

            let mut account = lock(account);
            account.done += solved.seconds;
            let total = account.total.map_or(0.0, |total| total.max(account.done));
            monitor.progress((1e3 * account.done) as u64, (1e3 * total) as u64);
            lock(&all)[place] = Some(solved);
        };
        if monitor.cancelled() {
            return Err(Error::Cancelled);
        } else if !texts.is_empty() {
            self.workers.solve(&texts, modes, &deliver)?;
        }
        let all: Option<Vec<Solved>> = lock(&all).drain(..).collect();
        let all = all.ok_or_else(|| {
            Error::Numerical("an orbit of the table gave no finite result".into())
        })?;
        let spent = &mut lock(account).spent;
        for (sample, solved) in samples.iter().zip(&all) {
            let spent = spent.entry(sample.quantity).or_default();
            *spent = (spent.0 + 1, spent.1 + solved.seconds);
        }
        Ok(all)
    }

    pub fn seconds_spent(&self) -> f64 {
        lock(&self.account).spent.values().map(|own| own.1).sum()
    }

    /// What so many more samples will take, by those of their kind so far.
    pub fn seconds_for(&self, quantity: Quantity, count: usize) -> f64 {
        let (solved, seconds) = lock(&self.account)
            .spent
            .get(&quantity)
            .copied()
            .unwrap_or_default();
        seconds * count as f64 / solved.max(1) as f64
    }

    /// Takes in the forecast for the rest of this run.
    pub fn expect(&self, seconds: f64) {
        let mut account = lock(&self.account);
        account.total = Some(account.done + seconds);
    }
}
