//! Remembers slow results, in bounded memory.

use std::borrow::Borrow;
use std::collections::HashMap;
use std::hash::Hash;

use parking_lot::Mutex;

/// Entries are kept in two generations. When the newer is full the older is dropped, so whatever is
/// still in use survives.
pub struct Cache<K, V> {
    generations: Mutex<[HashMap<K, V>; 2]>,
    most_in_one: usize,
}

impl<K: Hash + Eq, V: Clone> Cache<K, V> {
    pub fn new(most_in_one: usize) -> Self {
        Self { generations: Mutex::default(), most_in_one }
    }

    /// `make` runs with the cache unlocked, so that a slow one holds up no other thread.
    pub fn get_or_make<Q>(&self, key: &Q, make: impl FnOnce() -> V) -> V
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ToOwned<Owned = K> + ?Sized,
    {
        let older = {
            let [newer, older] = &mut *self.generations.lock();
            if let Some(value) = newer.get(key) {
                return value.clone();
            }
            older.remove(key)
        };
        let value = older.unwrap_or_else(make);
        let [newer, older] = &mut *self.generations.lock();
        if newer.len() >= self.most_in_one {
            *older = std::mem::take(newer);
        }
        newer.insert(key.to_owned(), value.clone());
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_what_is_in_use_and_drops_the_rest() {
        let cache = Cache::<u32, u32>::new(4);
        for key in 1..100 {
            assert_eq!(cache.get_or_make(&0, || key), 1);
            cache.get_or_make(&key, || key);
        }
        assert_eq!(cache.get_or_make(&1, || 0), 0);
    }
}
