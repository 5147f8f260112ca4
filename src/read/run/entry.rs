//! One row, line or event of the input, whatever its form.

use smallvec::SmallVec;

use super::calendar::Stamp;
use super::columns::ColumnId;
use super::text::Place;
use crate::diagnostic::Diagnostic;
use crate::formula::AtomId;
use crate::trace::Datum;

/// Cases are numbered as they first appear.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct CaseId(pub usize);

impl CaseId {
    /// That of the entries which name none.
    pub const NONE: CaseId = CaseId(0);
}

/// What it means that an entry says nothing of a name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// A row, with an empty cell.
    Cells,
    /// An object, without that field.
    Fields,
    /// A list of what is true, or a step that a solver wrote. It leaves nothing open.
    Complete,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Activity {
    /// The entry is a sample, and no event.
    None,
    /// It has a place for an activity, which is empty.
    Unnamed,
    /// The specification does not know it.
    Other,
    Atom(AtomId),
}

/// What a column says of its atom.
#[derive(Clone, Copy)]
pub struct Mark {
    pub column: ColumnId,
    pub holds: bool,
}

#[derive(Clone)]
pub struct Entry {
    pub place: Place,
    pub shape: Shape,
    pub case: CaseId,
    pub stamp: Stamp,
    pub activity: Activity,
    /// The first word on each atom counts, so an event's own come before those of its case.
    pub marks: SmallVec<[Mark; 2]>,
    pub values: Vec<Datum>,
    /// For how many steps it stands.
    pub length: u64,
    /// The first thing that is wrong with it. The rest is read all the same, to learn its case.
    pub fault: Option<Box<Diagnostic>>,
}

impl Entry {
    pub fn new(place: Place, shape: Shape, variables: usize) -> Self {
        Self {
            place,
            shape,
            case: CaseId::NONE,
            stamp: Stamp::Absent,
            activity: Activity::None,
            marks: SmallVec::new(),
            values: vec![Datum::Missing; variables],
            length: 1,
            fault: None,
        }
    }

    pub fn spoil(&mut self, fault: Diagnostic) {
        self.fault.get_or_insert_with(|| Box::new(fault));
    }

    /// Takes from its case the attributes that it lacks.
    pub fn inherit(&mut self, case: &Entry) {
        self.marks.extend_from_slice(&case.marks);
        for (own, shared) in self.values.iter_mut().zip(&case.values).filter(|(own, _)| **own == Datum::Missing) {
            own.clone_from(shared);
        }
    }
}
