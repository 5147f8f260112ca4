//! Hash-consing for small values.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// Numbers values in order of first appearance, which keeps the nodes that use them small.
#[derive(Clone, Debug)]
pub struct Numbering<T> {
    values: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Self { values: Vec::new(), numbers: FxHashMap::default() }
    }
}

impl<T: Clone + Eq + Hash> Numbering<T> {
    pub fn number(&mut self, value: T) -> u32 {
        *self.numbers.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() as u32 - 1
        })
    }

    /// Gives each number another value. Two may then have the same.
    pub fn replace(&mut self, values: Vec<T>) {
        self.numbers = values.iter().cloned().zip(0..).collect();
        self.values = values;
    }

    pub fn values(&self) -> &[T] {
        &self.values
    }
}
