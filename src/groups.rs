//! Disjoint sets of indices.

pub struct Groups {
    parents: Vec<usize>,
}

impl Groups {
    /// Each index alone.
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count).collect() }
    }

    /// The indices of the sets, in groups that are linked by shared keys.
    pub fn sharing<Key: Ord>(sets: impl ExactSizeIterator<Item = impl IntoIterator<Item = Key>>) -> Vec<Vec<usize>> {
        let (mut groups, mut first_with) = (Self::new(sets.len()), std::collections::BTreeMap::new());
        for (index, keys) in sets.enumerate() {
            keys.into_iter().for_each(|key| groups.join(index, *first_with.entry(key).or_insert(index)));
        }
        groups.into_lists()
    }

    /// The least index of the group.
    fn leader(&mut self, mut index: usize) -> usize {
        while self.parents[index] != index {
            self.parents[index] = self.parents[self.parents[index]];
            index = self.parents[index];
        }
        index
    }

    pub fn join(&mut self, one: usize, other: usize) {
        let (one, other) = (self.leader(one), self.leader(other));
        self.parents[one.max(other)] = one.min(other);
    }

    /// Each sorted, in the order of their first members.
    pub fn into_lists(mut self) -> Vec<Vec<usize>> {
        let mut lists = vec![Vec::new(); self.parents.len()];
        (0..lists.len()).for_each(|index| lists[self.leader(index)].push(index));
        lists.retain(|list| !list.is_empty());
        lists
    }
}
