//! Atom names and their ids.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// An atom, numbered in order of first appearance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AtomId(u32);

impl AtomId {
    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, Default)]
pub struct Atoms {
    names: Vec<String>,
    ids: HashTable<AtomId>,
}

impl Atoms {
    pub fn intern(&mut self, name: &str) -> AtomId {
        self.find(name).unwrap_or_else(|| {
            let id = AtomId::new(self.names.len());
            self.names.push(name.to_owned());
            self.ids.insert_unique(hash(name), id, |id| hash(&self.names[id.index()]));
            id
        })
    }

    pub fn find(&self, name: &str) -> Option<AtomId> {
        self.ids.find(hash(name), |&id| self.name(id) == name).copied()
    }

    pub fn name(&self, id: AtomId) -> &str {
        &self.names[id.index()]
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = AtomId> + use<> {
        (0..self.len()).map(AtomId::new)
    }
}

fn hash(name: &str) -> u64 {
    FxBuildHasher.hash_one(name)
}
