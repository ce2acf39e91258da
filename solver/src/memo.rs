//! Values that threads share and that are made on first use. Finding one again writes nothing, so
//! threads do not slow each other.

use std::hash::{BuildHasher, Hash};
use std::sync::OnceLock;

const CHAINS: usize = 64;

/// Entries whose keys hash alike hang in one chain.
pub(crate) struct Memo<K, T>(Box<[Link<K, T>; CHAINS]>);

type Link<K, T> = OnceLock<Box<Entry<K, T>>>;

struct Entry<K, T> {
    key: K,
    value: OnceLock<T>,
    next: Link<K, T>,
}

impl<K: Copy + Eq + Hash, T> Memo<K, T> {
    pub fn new() -> Self {
        Self(Box::new([const { OnceLock::new() }; CHAINS]))
    }

    /// `make` must not wait on the thread pool, since other threads may be waiting for it.
    #[inline]
    pub fn get(&self, key: K, make: impl FnOnce() -> T) -> &T {
        self.cell(key).get_or_init(make)
    }

    fn cell(&self, key: K) -> &OnceLock<T> {
        let mut link = &self.0[fnv::FnvBuildHasher::default().hash_one(key) as usize % CHAINS];
        loop {
            let entry = link.get_or_init(|| {
                Box::new(Entry {
                    key,
                    value: OnceLock::new(),
                    next: OnceLock::new(),
                })
            });
            if entry.key == key {
                return &entry.value;
            }
            link = &entry.next;
        }
    }
}
