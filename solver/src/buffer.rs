//! Lists whose memory a thread keeps for the next one. Lanes need a wide alignment, for which the
//! system's allocator takes longer than much of the work on them.

use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::ops::{Deref, DerefMut};

/// Larger lists are given back to the system.
const MOST_KEPT_BYTES: usize = 1 << 22;
/// So are further ones of a type, or a thread that drops the lists of others would hoard them.
const MOST_KEPT_LISTS: usize = 64;
/// So many that few types share one.
const SHELVES: usize = 256;

/// For each of some types of entry, a `Vec` of the `Vec`s that are not in use.
type Shelf = Vec<Box<dyn Any>>;

thread_local! {
    static SPARE: RefCell<[Shelf; SHELVES]> = const { RefCell::new([const { Vec::new() }; SHELVES]) };
}

pub(crate) struct Buffer<T: Copy + 'static> {
    /// It may go on beyond `length`, with the entries of earlier lists.
    storage: Vec<T>,
    length: usize,
}

/// The compiler works this out.
#[inline(always)]
fn shelf_of<T: 'static>() -> usize {
    let mut hasher = fnv::FnvHasher::default();
    TypeId::of::<T>().hash(&mut hasher);
    hasher.finish() as usize % SHELVES
}

/// Gives `None` while the thread ends.
#[inline(always)]
fn with_spare<T: 'static, R>(work: impl FnOnce(&mut Vec<Vec<T>>) -> R) -> Option<R> {
    let in_thread = |spare: &RefCell<[Shelf; SHELVES]>| {
        let shelf = &mut spare.borrow_mut()[shelf_of::<T>()];
        loop {
            for lists in shelf.iter_mut() {
                if let Some(lists) = lists.downcast_mut() {
                    return work(lists);
                }
            }
            shelf.push(Box::new(Vec::<Vec<T>>::new()));
        }
    };
    SPARE.try_with(in_thread).ok()
}

impl<T: Copy + 'static> Buffer<T> {
    #[inline(never)]
    pub fn new() -> Self {
        Self {
            storage: with_spare(Vec::pop).flatten().unwrap_or_default(),
            length: 0,
        }
    }

    /// So many entries, each to be written before it is read. `any` is some valid one.
    #[inline(always)]
    pub fn unwritten(length: usize, any: T) -> Self {
        let mut buffer = Self::new();
        buffer.set_length(length, any);
        buffer
    }

    #[inline(always)]
    pub fn filled(length: usize, entry: T) -> Self {
        let mut buffer = Self::unwritten(length, entry);
        for own in buffer.iter_mut() {
            *own = entry;
        }
        buffer
    }

    /// Entries that this adds are [`unwritten`](Self::unwritten).
    #[inline(always)]
    pub fn set_length(&mut self, length: usize, any: T) {
        if length > self.storage.len() {
            self.grow(length, &{ any });
        }
        self.length = length;
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, length: usize, any: &T) {
        self.storage.resize(length, *any);
    }

    #[inline(always)]
    pub fn push(&mut self, entry: T) {
        self.set_length(self.length + 1, entry);
        self.storage[self.length - 1] = entry;
    }
}

impl<T: Copy + 'static> FromIterator<T> for Buffer<T> {
    #[inline(always)]
    fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> Self {
        let mut buffer = Self::new();
        for entry in entries {
            buffer.push(entry);
        }
        buffer
    }
}

impl<T: Copy + 'static> Drop for Buffer<T> {
    #[inline(never)]
    fn drop(&mut self) {
        if self.storage.capacity() * size_of::<T>() <= MOST_KEPT_BYTES {
            with_spare(|spare| {
                if spare.len() < MOST_KEPT_LISTS {
                    spare.push(std::mem::take(&mut self.storage));
                }
            });
        }
    }
}

impl<T: Copy + 'static> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.storage[..self.length]
    }
}

impl<T: Copy + 'static> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[..self.length]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_takes_over_the_memory_of_the_last_and_none_of_its_entries() {
        let address = Buffer::filled(3, 7_u8).as_ptr();
        let (mut next, other) = (Buffer::new(), Buffer::filled(2, 9_u8));
        next.push(1_u8);
        assert_eq!((&*next, &*other), (&[1][..], &[9, 9][..]));
        assert_eq!(next.as_ptr(), address);
    }

    #[test]
    fn a_thread_keeps_only_so_many_lists() {
        let lists =
            std::thread::spawn(|| Vec::from_iter((0..999).map(|_| Buffer::filled(1, 0_i8))));
        drop(lists.join().unwrap());
        assert_eq!(
            with_spare::<i8, _>(|spare| spare.len()),
            Some(MOST_KEPT_LISTS)
        );
    }
}
