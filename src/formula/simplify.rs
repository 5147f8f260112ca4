//! Rewrites that keep a formula's meaning at every step of every finite trace.

use super::{Nnf, NnfId, Op, Table, Window};
use crate::budget::{Budget, Reason};

/// Replaces each root with an equivalent formula that is cheaper to search.
pub fn simplify(nnf: &mut Nnf, roots: &mut [NnfId], budget: &Budget) -> Result<(), Reason> {
    let images = simplified(nnf, &nnf.reachable(roots), budget)?;
    roots.iter_mut().for_each(|root| *root = images[*root]);
    Ok(())
}

/// The simpler formula for each of `nodes`, which come operands first.
pub fn simplified(nnf: &mut Nnf, nodes: &[NnfId], budget: &Budget) -> Result<Table<NnfId>, Reason> {
    nnf.map(nodes, budget, |nnf, id, images| {
        let id = nnf.remake(id, images);
        match nnf.op(id) {
            Op::Until | Op::Release | Op::Since | Op::Trigger => {
                absorb(nnf, id).or_else(|| at_the_end(nnf, id)).unwrap_or(id)
            }
            Op::Sometime(_) | Op::Throughout(_) => add_windows(nnf, id).unwrap_or(id),
            Op::Or => weak_until(nnf, id).unwrap_or(id),
            _ => id,
        }
    })
}

/// `g U g` is `g`, `g U (g U h)` is `g U h`, `g U F h` and `F(g U h)` are `F h`; likewise `R`, `S` and `T`.
fn absorb(nnf: &mut Nnf, id: NnfId) -> Option<NnfId> {
    let (op, left, right) = (nnf.op(id), nnf.left(id), nnf.right(id));
    let unconditional = NnfId::constant(matches!(op, Op::Until | Op::Since));
    if left == right {
        Some(right)
    } else if nnf.op(right) != op {
        None
    } else if [left, unconditional].contains(&nnf.left(right)) {
        Some(right)
    } else {
        (left == unconditional).then(|| nnf.make(op, &[left, nnf.right(right)]))
    }
}

/// `G F h` and `F G h` both say that `h` holds at the last step: `G(X true | h)`.
fn at_the_end(nnf: &mut Nnf, id: NnfId) -> Option<NnfId> {
    let body = match nnf.always_body(id) {
        Some(inner) => nnf.eventually_body(inner)?,
        None => nnf.always_body(nnf.eventually_body(id)?)?,
    };
    let goes_on = nnf.make(Op::Next, &[NnfId::TRUE]);
    let step = nnf.make(Op::Or, &[goes_on, body]);
    Some(nnf.always(step))
}

/// `(g U h) | G g` is `h R (g | h)`, which owes one thing and needs no guess about which.
fn weak_until(nnf: &mut Nnf, id: NnfId) -> Option<NnfId> {
    let &[first, second] = nnf.operands(id) else { return None };
    let (until, always) = if nnf.op(first) == Op::Until { (first, second) } else { (second, first) };
    if nnf.op(until) != Op::Until || nnf.always_body(always)? != nnf.left(until) {
        return None;
    }
    let goal = nnf.right(until);
    let either = nnf.make(Op::Or, &[nnf.left(until), goal]);
    Some(nnf.make(Op::Release, &[goal, either]))
}

/// `F[a..b] F[c..d] g` is `F[a+c..b+d] g`; likewise `G`, `O` and `H`.
fn add_windows(nnf: &mut Nnf, id: NnfId) -> Option<NnfId> {
    let inner = nnf.right(id);
    let (remake, windows): (fn(_) -> Op, _) = match (nnf.op(id), nnf.op(inner)) {
        (Op::Sometime(outer), Op::Sometime(inner)) => (Op::Sometime, [outer, inner]),
        (Op::Throughout(outer), Op::Throughout(inner)) => (Op::Throughout, [outer, inner]),
        _ => return None,
    };
    let [outer, nested] = windows.map(|window| nnf.window(window));
    let sum = Window { first: outer.first.checked_add(nested.first)?, last: outer.last.checked_add(nested.last)? };
    (outer.is_past() == nested.is_past()).then(|| {
        let window = nnf.window_id(sum);
        nnf.make(remake(window), &[nnf.right(inner)])
    })
}
