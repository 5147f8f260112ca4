//! Names that are likely slips: two requirements with one name, and two atoms or variables that are nearly the same.

use std::collections::{BTreeMap, BTreeSet};

use super::cautions::{Caution, CautionKind};
use crate::formula::Node;
use crate::specification::{Name, Specification, Syntax, names};

/// Shorter words differ by one letter too often, as `fill` and `full` do.
const SHORTEST_MISSPELT: usize = 5;

/// With more names, misspellings would take too long to seek.
const MOST_NAMES: usize = 2000;

pub fn cautions(spec: &Specification) -> Vec<Caution> {
    let mut named: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for requirement in spec.requirements() {
        if let Some(name) = requirement.name.filter(|name| !name.is_empty()) {
            named.entry(name).or_default().push(requirement.index);
        }
    }
    let twice = named.into_values().filter(|indices| indices.len() > 1);
    let twice = twice.map(|indices| Caution::new(CautionKind::DuplicateName, indices));
    twice.chain(similar(spec)).collect()
}

fn similar(spec: &Specification) -> Vec<Caution> {
    let (all, users): (Vec<&str>, _) = (spec.all_names().collect(), users_of_names(spec));
    let mut spelt: BTreeMap<String, Vec<Name>> = BTreeMap::new();
    for (name, atom) in spec.atoms().enumerate() {
        spelt.entry(atom.replace('_', "").to_lowercase()).or_default().push(name);
    }
    let mut groups: Vec<Vec<Name>> = spelt.into_values().filter(|group| group.len() > 1).collect();
    // A model declares its activities, and what is declared is no slip.
    if spec.syntax != Syntax::Declare && all.len() <= MOST_NAMES {
        let is_used_once = |&name: &Name| users[name].len() == 1 && !spec.is_input(all[name]);
        let words: Vec<Vec<String>> = all.iter().map(|name| words(name)).collect();
        for slip in (0..spec.atoms().len()).filter(is_used_once) {
            if let Some(meant) = (0..all.len()).find(|&other| is_misspelt(&words[slip], &words[other]))
                && !groups.iter().any(|group| group.contains(&slip) && group.contains(&meant))
            {
                groups.push(vec![slip.min(meant), slip.max(meant)]);
            }
        }
    }
    let caution = |group: Vec<Name>| {
        let requirements: BTreeSet<usize> = group.iter().flat_map(|&name| &users[name]).copied().collect();
        let atoms = group.iter().map(|&name| all[name].to_owned()).collect();
        Caution { atoms, ..Caution::new(CautionKind::SimilarAtoms, requirements.into_iter().collect()) }
    };
    groups.into_iter().map(caution).collect()
}

/// `pumpA_2` has `pump`, `a` and `2`.
fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().collect();
    let goes_on = |one: &char, next: &char| {
        one.is_alphabetic() && next.is_lowercase() || one.is_uppercase() && next.is_uppercase()
    };
    let words = letters.chunk_by(goes_on).filter(|word| *word != ['_']);
    words.map(|word| String::from_iter(word).to_lowercase()).collect()
}

/// Whether they differ by one letter of one word. `lock` and `clock` are two words, and so are `close` and `closed`.
fn is_misspelt(one: &[String], other: &[String]) -> bool {
    let mut differing = one.iter().zip(other).filter(|(one, other)| one != other);
    let (true, Some((one, other)), None) = (one.len() == other.len(), differing.next(), differing.next()) else {
        return false;
    };
    let (short, long) = if one.len() <= other.len() { (one, other) } else { (other, one) };
    long.len() >= SHORTEST_MISSPELT
        && short.chars().next() == long.chars().next()
        && long.strip_suffix('d') != Some(short)
        && strsim::damerau_levenshtein(short, long) == 1
}

/// For each atom and then each variable, the requirements that name it.
pub fn users_of_names(spec: &Specification) -> Vec<Vec<usize>> {
    let formula = &spec.formula;
    let mut users = vec![Vec::new(); formula.atoms.len() + formula.data.variables().len()];
    let mut last_user = vec![usize::MAX; formula.len()];
    for (index, stated) in spec.stated.iter().enumerate() {
        let (mut pending, mut comparisons) = (vec![stated.node], Vec::new());
        while let Some(id) = pending.pop() {
            match formula.node(id) {
                _ if std::mem::replace(&mut last_user[id.index()], index) == index => {}
                Node::Atom(atom) => users[atom.index()].push(index),
                Node::Comparison(_) => comparisons.push(id),
                node => pending.extend(node.operands()),
            }
        }
        if !comparisons.is_empty() {
            names(formula, &comparisons).into_iter().for_each(|name| users[name].push(index));
        }
    }
    users
}
