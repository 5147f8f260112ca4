//! The general simplex of Dutertre and de Moura: bounds are asserted and undone, and a conflict names its causes.
//!
//! A sum gets a row only once it breaks a bound, and loses it when it has none, so unused sums cost nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Number, Terms, UnknownId};

/// After this many pivots in one repair, Bland's rule takes over, which is slow but cannot cycle.
const FREE_PIVOTS: usize = 200;

/// The work between two looks at the limits. Pivots are no measure, since one in a full tableau can take a second.
const WORK_BETWEEN_LOOKS: usize = 1 << 16;

/// A number plus a multiple of an infinitesimal, which makes strict bounds weak ones.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct DeltaRational(pub Number, pub Number);

impl DeltaRational {
    #[inline]
    fn add(&mut self, other: &DeltaRational, factor: &Number) {
        self.0 = &self.0 + &(&other.0 * factor);
        if !other.1.is_zero() {
            self.1 = &self.1 + &(&other.1 * factor);
        }
    }
}

/// The caller's name for a bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CauseId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

#[derive(Clone)]
struct Bound {
    value: DeltaRational,
    cause: CauseId,
}

/// Bounds that cannot hold together, each with its Farkas multiplier.
pub type Conflict = Vec<(CauseId, Number)>;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Role {
    #[default]
    Nonbasic,
    Basic,
    /// A sum without a row. Its value is stale.
    Dormant,
}

#[derive(Default)]
struct Column {
    value: DeltaRational,
    /// By [`Side`].
    bounds: [Option<Bound>; 2],
    role: Role,
    /// If it is basic, the column as a sum of nonbasic ones, sorted.
    row: Vec<(UnknownId, Number)>,
    /// The basic columns whose rows hold it.
    rows: Vec<UnknownId>,
    /// If it stands for a sum, that sum.
    definition: Terms,
    /// The sums with a bound that it is part of.
    sums: Vec<UnknownId>,
    is_suspect: bool,
    has_moved: bool,
}

impl Column {
    fn is_bounded(&self) -> bool {
        self.bounds.iter().any(Option::is_some)
    }

    fn breach(&self) -> Option<(Side, &Bound)> {
        match &self.bounds {
            [Some(lower), _] if self.value < lower.value => Some((Side::Lower, lower)),
            [_, Some(upper)] if self.value > upper.value => Some((Side::Upper, upper)),
            _ => None,
        }
    }

    fn coefficient(&self, unknown: UnknownId) -> &Number {
        &self.row[self.row.partition_point(|term| term.0 < unknown)].1
    }
}

#[derive(Default)]
pub struct Simplex {
    columns: Vec<Column>,
    /// What each tightened bound was before.
    history: Vec<(UnknownId, Side, Option<Bound>)>,
    /// Basic columns and dormant sums that may break a bound.
    suspects: BinaryHeap<Reverse<UnknownId>>,
    /// Columns that have moved since their dormant sums were last looked at.
    moved: Vec<UnknownId>,
    spare_row: Vec<(UnknownId, Number)>,
    /// In units of about one clause visit.
    pub work: usize,
}

impl Simplex {
    pub fn add_unknown(&mut self) -> UnknownId {
        self.columns.push(Column::default());
        UnknownId(self.columns.len() as u32 - 1)
    }

    /// A column that stands for a sum of unknowns.
    pub fn add_sum(&mut self, definition: Terms) -> UnknownId {
        self.columns.push(Column { definition, role: Role::Dormant, ..Column::default() });
        UnknownId(self.columns.len() as u32 - 1)
    }

    #[inline]
    fn column(&mut self, id: UnknownId) -> &mut Column {
        &mut self.columns[id.index()]
    }

    pub fn value(&self, id: UnknownId) -> DeltaRational {
        let column = &self.columns[id.index()];
        if column.role != Role::Dormant {
            return column.value.clone();
        }
        let mut sum = DeltaRational::default();
        column.definition.iter().for_each(|(part, factor)| sum.add(&self.columns[part.index()].value, factor));
        sum
    }

    /// The sums that have two bounds or lie on one, each with the distance between its bounds if it has two.
    pub fn confined_sums(&self) -> Vec<(Option<Number>, Terms)> {
        let mut bounded: Vec<UnknownId> = self.history.iter().map(|&(id, ..)| id).collect();
        bounded.sort_unstable();
        bounded.dedup();
        let confined = |id: UnknownId| {
            let Column { bounds, definition, .. } = &self.columns[id.index()];
            let width =
                if let [Some(lower), Some(upper)] = bounds { Some(&upper.value.0 - &lower.value.0) } else { None };
            let terms =
                || if definition.is_empty() { [(id, Number::ONE)].into_iter().collect() } else { definition.clone() };
            (width.is_some() || bounds.iter().flatten().any(|bound| bound.value == self.value(id)))
                .then(|| (width, terms()))
        };
        bounded.into_iter().filter_map(confined).collect()
    }

    /// A point to [`Self::undo`] to.
    pub fn mark(&self) -> usize {
        self.history.len()
    }

    pub fn undo(&mut self, mark: usize) {
        while self.history.len() > mark {
            let (id, side, before) = self.history.pop().expect("it is longer than the mark");
            self.column(id).bounds[side as usize] = before;
            // Sums become unbounded in the reverse of the order in which they were listed.
            let column = &self.columns[id.index()];
            for place in 0..if column.is_bounded() { 0 } else { column.definition.len() } {
                let part = self.columns[id.index()].definition[place].0;
                self.column(part).sums.pop();
            }
        }
    }

    pub fn assert(&mut self, id: UnknownId, side: Side, value: &DeltaRational, cause: CauseId) -> Result<(), Conflict> {
        self.work += 3;
        let column = &self.columns[id.index()];
        let is_tighter = |other: &Bound| if side == Side::Upper { *value < other.value } else { *value > other.value };
        if !column.bounds[side as usize].as_ref().is_none_or(is_tighter) {
            return Ok(());
        } else if let Some(opposite) = column.bounds[1 - side as usize].as_ref().filter(|other| is_tighter(other)) {
            return Err(vec![(cause, Number::ONE), (opposite.cause, Number::ONE)]);
        }
        for place in 0..if column.is_bounded() { 0 } else { column.definition.len() } {
            let part = self.columns[id.index()].definition[place].0;
            self.column(part).sums.push(id);
        }
        let before = self.column(id).bounds[side as usize].replace(Bound { value: value.clone(), cause });
        self.history.push((id, side, before));
        if self.column(id).role != Role::Nonbasic {
            self.suspect(id);
        } else if self.column(id).breach().is_some() {
            let mut change = value.clone();
            change.add(&self.column(id).value, &Number::MINUS_ONE);
            self.shift(id, &change);
        }
        Ok(())
    }

    #[inline]
    fn suspect(&mut self, id: UnknownId) {
        if !std::mem::replace(&mut self.column(id).is_suspect, true) {
            self.suspects.push(Reverse(id));
        }
    }

    /// Moves a nonbasic column, and the rows with it.
    fn shift(&mut self, id: UnknownId, change: &DeltaRational) {
        self.add_to(id, change, &Number::ONE);
        for place in (0..self.column(id).rows.len()).rev() {
            let basic = self.column(id).rows[place];
            if !self.column(basic).definition.is_empty() && !self.column(basic).is_bounded() {
                self.take_row(basic, Role::Dormant);
                continue;
            }
            let coefficient = self.column(basic).coefficient(id).clone();
            self.add_to(basic, change, &coefficient);
            if self.column(basic).breach().is_some() {
                self.suspect(basic);
            }
        }
    }

    #[inline]
    fn add_to(&mut self, id: UnknownId, change: &DeltaRational, factor: &Number) {
        self.work += 4;
        let column = &mut self.columns[id.index()];
        column.value.add(change, factor);
        if !column.sums.is_empty() && !std::mem::replace(&mut column.has_moved, true) {
            self.moved.push(id);
        }
    }

    fn take_row(&mut self, basic: UnknownId, role: Role) -> Vec<(UnknownId, Number)> {
        let row = std::mem::take(&mut self.column(basic).row);
        row.iter().for_each(|&(part, _)| self.unlist(part, basic));
        self.column(basic).role = role;
        row
    }

    #[inline]
    fn unlist(&mut self, part: UnknownId, basic: UnknownId) {
        let rows = &mut self.column(part).rows;
        rows.swap_remove(rows.iter().rposition(|&row| row == basic).expect("a row is listed under its columns"));
    }

    /// Adds a multiple of `terms` to the row of `basic`, in place of the column `replaced`.
    fn add_to_row(&mut self, basic: UnknownId, terms: &[(UnknownId, Number)], factor: &Number, replaced: UnknownId) {
        let (mut old, mut new) = (std::mem::take(&mut self.column(basic).row), std::mem::take(&mut self.spare_row));
        self.work += 4 + old.len() + 2 * terms.len();
        let mut kept = old.drain(..).filter(|term| term.0 != replaced).peekable();
        for (part, coefficient) in terms {
            while let Some(term) = kept.next_if(|term| term.0 < *part) {
                new.push(term);
            }
            let added = coefficient * factor;
            match kept.next_if(|term| term.0 == *part).map(|(_, own)| &own + &added) {
                Some(sum) if sum.is_zero() => self.unlist(*part, basic),
                Some(sum) => new.push((*part, sum)),
                None => {
                    self.column(*part).rows.push(basic);
                    new.push((*part, added));
                }
            }
        }
        new.extend(kept);
        (self.column(basic).row, self.spare_row) = (new, old);
    }

    fn wake(&mut self, sum: UnknownId) {
        self.column(sum).role = Role::Basic;
        for (part, factor) in self.column(sum).definition.clone() {
            if self.column(part).role == Role::Basic {
                let row = std::mem::take(&mut self.column(part).row);
                self.add_to_row(sum, &row, &factor, sum);
                self.column(part).row = row;
            } else {
                self.add_to_row(sum, &[(part, factor)], &Number::ONE, sum);
            }
        }
    }

    /// The least column that breaks a bound, with a row.
    fn next_breach(&mut self) -> Option<UnknownId> {
        while let Some(id) = self.moved.pop() {
            self.column(id).has_moved = false;
            for place in 0..self.column(id).sums.len() {
                let sum = self.column(id).sums[place];
                if self.column(sum).role == Role::Dormant {
                    self.suspect(sum);
                }
            }
        }
        while let Some(Reverse(id)) = self.suspects.pop() {
            self.work += 4;
            self.column(id).is_suspect = false;
            let role = self.column(id).role;
            if role == Role::Dormant && self.column(id).is_bounded() {
                self.column(id).value = self.value(id);
            }
            if role != Role::Nonbasic && self.column(id).breach().is_some() {
                if role == Role::Dormant {
                    self.wake(id);
                }
                return Some(id);
            }
        }
        None
    }

    /// Brings every value within its bounds, unless they conflict. It is `None` once `stops`, given the work so far, says so.
    pub fn repair(&mut self, mut stops: impl FnMut(usize) -> bool) -> Option<Result<(), Conflict>> {
        let (mut pivots, mut next_look) = (0, self.work + WORK_BETWEEN_LOOKS);
        while let Some(basic) = self.next_breach() {
            let column = &self.columns[basic.index()];
            let (side, bound) = column.breach().expect("it breaks a bound");
            let blocking = |(part, coefficient): &(UnknownId, Number)| {
                let (part, must_rise) =
                    (&self.columns[part.index()], coefficient.is_positive() == (side == Side::Lower));
                part.bounds[usize::from(must_rise)].as_ref().filter(|bound| bound.value == part.value)
            };
            let cost = |(part, coefficient): &&(UnknownId, Number)| {
                let part = &self.columns[part.index()];
                (pivots < FREE_PIVOTS).then(|| (coefficient.abs() != Number::ONE, part.rows.len()))
            };
            self.work += 8 + 2 * column.row.len();
            let entering = column.row.iter().filter(|term| blocking(term).is_none()).min_by_key(cost);
            let Some((entering, coefficient)) = entering.cloned() else {
                let causes = column.row.iter().filter_map(|term| Some((blocking(term)?.cause, term.1.abs())));
                let conflict = causes.chain([(bound.cause, Number::ONE)]).collect();
                self.suspect(basic);
                return Some(Err(conflict));
            };
            pivots += 1;
            if self.work >= next_look || matches!(coefficient, Number::Big(_)) {
                next_look = self.work + WORK_BETWEEN_LOOKS;
                if stops(self.work) {
                    self.suspect(basic);
                    return None;
                }
            }
            let (mut change, share) = (DeltaRational::default(), &Number::ONE / &coefficient);
            change.add(&bound.value, &share);
            change.add(&column.value, &-&share);
            self.shift(entering, &change);
            self.pivot(basic, entering, &share);
        }
        Some(Ok(()))
    }

    /// `share` is one over the coefficient of `entering`.
    fn pivot(&mut self, leaving: UnknownId, entering: UnknownId, share: &Number) {
        let mut row = self.take_row(leaving, Role::Nonbasic);
        row.retain(|term| term.0 != entering);
        row.iter_mut().for_each(|(_, coefficient)| *coefficient = -&(&*coefficient * share));
        row.insert(row.partition_point(|term| term.0 < leaving), (leaving, share.clone()));
        // A row is unlisted by a search from the end. Oldest first, a full tableau would take cubic time.
        for basic in std::mem::take(&mut self.column(entering).rows).into_iter().rev() {
            let factor = self.column(basic).coefficient(entering).clone();
            self.add_to_row(basic, &row, &factor, entering);
        }
        row.iter().for_each(|&(part, _)| self.column(part).rows.push(entering));
        (self.column(entering).row, self.column(entering).role) = (row, Role::Basic);
        self.suspect(entering);
    }

    /// The values of these unknowns, with the infinitesimal as the largest power of ten that keeps every bound.
    pub fn values(&self, unknowns: &[UnknownId]) -> Vec<Number> {
        let mut small = Number::ONE;
        let real = |value: &DeltaRational, small: &Number| &value.0 + &(&value.1 * small);
        // Without an infinitesimal in any value, each strict bound has room to spare.
        if unknowns.iter().any(|id| !self.columns[id.index()].value.1.is_zero()) {
            for &(id, ..) in &self.history {
                let (value, [lower, upper]) = (self.value(id), &self.columns[id.index()].bounds);
                let pairs = lower.iter().map(|lower| (&lower.value, &value));
                for (low, high) in pairs.chain(upper.iter().map(|upper| (&value, &upper.value))) {
                    while low.1 > high.1 && real(low, &small) > real(high, &small) {
                        small = &small / &10.into();
                    }
                }
            }
        }
        unknowns.iter().map(|id| real(&self.columns[id.index()].value, &small)).collect()
    }
}
