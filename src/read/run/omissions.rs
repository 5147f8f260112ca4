//! Notices a run that writes false out and yet leaves atoms out, as one does that sends only what has changed.

use super::entry::Shape;
use super::options::Reading;
use super::text::{Block, Place};
use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::AtomId;

#[derive(Clone, Copy, Default)]
struct History {
    is_named: bool,
    /// Its column has an `x` for true, so an empty cell there is plainly false.
    is_excused: bool,
    first_omission: Option<Place>,
}

pub struct Omissions {
    atoms: Vec<History>,
    /// Those that every entry so far has given.
    always_given: Vec<AtomId>,
    writes_false: bool,
    /// An atom that one entry gives and another leaves out.
    suspect: Option<AtomId>,
}

impl Omissions {
    pub fn new(reading: Reading) -> Self {
        let always_given: Vec<AtomId> = reading.spec.formula.atoms.ids().collect();
        Self { atoms: vec![History::default(); always_given.len()], always_given, writes_false: false, suspect: None }
    }

    pub fn excuse(&mut self, atom: AtomId) {
        self.atoms[atom.index()].is_excused = true;
    }

    /// `given` is sorted. The result says whether there is now cause for a warning.
    pub fn observe(&mut self, given: &[(AtomId, bool)], place: Place) -> bool {
        let (atoms, suspect) = (&mut self.atoms, &mut self.suspect);
        let mut weigh = |atom: AtomId, history: &History| {
            if history.is_named && history.first_omission.is_some() && !history.is_excused {
                suspect.get_or_insert(atom);
            }
        };
        for &(atom, holds) in given {
            self.writes_false |= !holds;
            atoms[atom.index()].is_named = true;
            weigh(atom, &atoms[atom.index()]);
        }
        self.always_given.retain(|&atom| {
            let is_given = given.len() == atoms.len() || given.binary_search_by_key(&atom, |&(each, _)| each).is_ok();
            if !is_given {
                atoms[atom.index()].first_omission = Some(place);
                weigh(atom, &atoms[atom.index()]);
            }
            is_given
        });
        self.writes_false && self.suspect.is_some()
    }

    pub fn warning(&self, shape: Shape, block: &Block, reading: Reading) -> Diagnostic {
        let atom = self.suspect.expect("there is cause for a warning");
        let name = shorten(reading.spec.formula.atoms.name(atom));
        let message = match shape {
            Shape::Cells => {
                format!("an empty cell in column `{name}` counts as false, though other cells write false out")
            }
            _ => format!("`{name}` is left out here and counts as false, though other fields write false out"),
        };
        let warning = Diagnostic::new(message).with_hint("fill in its value, or pass `--hold` to keep each last value");
        block.point(warning, self.atoms[atom.index()].first_omission.unwrap_or_default())
    }
}
