//! Eliminates variables from a cube, and gives terms for them that satisfy it.

use super::{Expr, Function, Kind, Logic, Substitution, Sum, Valuation, Var};
use crate::arithmetic::{Inequality, Number, conjoin, project};

/// With up to so many pairs of a lower and an upper bound, a variable is eliminated exactly. More could pile up.
const MOST_PAIRS: usize = 9;

/// Wherever `cube` holds, the eliminated variables have values that satisfy the cube which it came from.
pub struct Projection {
    pub cube: Vec<Expr>,
    bits: Vec<(Var, bool)>,
    /// Each number with its bounds, which speak only of later ones and of the variables that stay.
    numbers: Vec<(Var, Vec<Inequality>)>,
}

impl Projection {
    /// The literals hold of `model`, and so will the projection.
    pub fn new(logic: &mut Logic, literals: &[Expr], variables: &[Var], model: &mut Valuation) -> Self {
        let (mut cube, mut bits, mut bounds) = (Vec::new(), Vec::new(), Vec::new());
        for &literal in literals {
            match logic.inequality(literal) {
                _ if !logic.mentions(literal, |variable| variables.contains(&variable)) => cube.push(literal),
                Some(bound) => bounds.push(bound.clone()),
                None => {}
            }
        }
        let mut pending = Vec::new();
        for &variable in variables {
            match logic.kind(variable) {
                Kind::Bit => bits.push((variable, model.bit(variable))),
                _ => pending.push(variable),
            }
        }
        unfold_floors(logic, &mut bounds, &mut pending);
        let mut numbers = Vec::new();
        while let Some(place) = (0..pending.len()).min_by_key(|&place| hardship(logic, &bounds, pending[place])) {
            let variable = pending.remove(place);
            let mut own: Vec<_> = bounds.extract_if(.., |bound| bound.coefficient(variable).is_some()).collect();
            if logic.kind(variable) == Kind::Integer {
                own = whole_bounds(logic, own, variable, &pending, model);
            }
            bounds.extend(without(variable, &own, logic, model));
            own.retain(|bound| bound.coefficient(variable).is_some());
            numbers.push((variable, own));
        }
        cube.extend(bounds.into_iter().map(|bound| logic.bound(bound)));
        Self { cube: logic.strongest(cube), bits, numbers }
    }

    /// A function for each eliminated variable. They satisfy the original cube at `point`, where the projection holds.
    pub fn witness(&self, logic: &mut Logic, point: &mut Valuation) -> Substitution {
        let constant = |&(bit, value)| (bit, Function::Bit(Expr::constant(value)));
        let mut witness: Substitution = self.bits.iter().map(constant).collect();
        for (variable, bounds) in self.numbers.iter().rev() {
            // The tightest bound from below, and that from above.
            let mut tightest: [Option<((Number, bool), Sum)>; 2] = [None, None];
            for bound in bounds {
                let (is_upper, limit) = limit_on(bound, *variable);
                let (_, limit) = witness.sum(logic, &limit).swap_remove(0);
                let value = point.sum(logic, &limit);
                let tightness = (if is_upper { -&value } else { value }, bound.is_strict);
                let best = &mut tightest[usize::from(is_upper)];
                if best.as_ref().is_none_or(|(other, _)| *other < tightness) {
                    *best = Some((tightness, limit));
                }
            }
            let term = match tightest {
                [Some(((_, false), limit)), _] | [_, Some(((_, false), limit))] => limit,
                [Some((_, lower)), Some((_, upper))] => lower.plus(&upper).times(&(&Number::ONE / &Number::from(2))),
                [Some((_, lower)), None] => lower.plus(&Sum::steps(1)),
                [None, Some((_, upper))] => upper.minus(&Sum::steps(1)),
                [None, None] => Sum::default(),
            };
            witness.insert(*variable, Function::sum(term));
        }
        // A floor follows from what is in it.
        witness.into_iter().filter(|(variable, _)| logic.rounded(*variable).is_none()).collect()
    }
}

/// What the bounds say of the other variables: all of it if they are few, and otherwise the case that the model is in.
fn without(variable: Var, bounds: &[Inequality], logic: &Logic, model: &mut Valuation) -> Vec<Inequality> {
    let is_integer = |variable| logic.kind(variable) == Kind::Integer;
    let side = |is_upper: bool| {
        let factors = bounds.iter().filter_map(|bound| Some((bound, bound.coefficient(variable)?)));
        factors.filter(|(_, factor)| factor.is_positive() == is_upper).collect::<Vec<_>>()
    };
    let (lower, upper) = (side(false), side(true));
    let is_equation = |(one, _): &(&Inequality, _)| {
        upper.iter().any(|(other, _)| Sum::excess(one).plus(&Sum::excess(other)) == Sum::default())
    };
    if lower.len() * upper.len() > MOST_PAIRS || lower.iter().any(is_equation) {
        return project(bounds.to_vec(), [variable], model.all(logic), is_integer);
    }
    let mut found: Vec<Inequality> =
        bounds.iter().filter(|bound| bound.coefficient(variable).is_none()).cloned().collect();
    for (below, own) in &lower {
        let pairs = upper.iter().map(|(above, other)| below.combined(other, above, &own.abs()));
        pairs.filter(|pair| !pair.terms.is_empty()).for_each(|pair| conjoin(&mut found, pair.normalised(is_integer)));
    }
    found
}

/// Whether the bound on the variable is from above, and what it is.
fn limit_on(bound: &Inequality, variable: Var) -> (bool, Sum) {
    let coefficient = bound.coefficient(variable).expect("it bounds the variable");
    (coefficient.is_positive(), Sum::of(variable).plus_times(&Sum::excess(bound), &(&Number::MINUS_ONE / coefficient)))
}

/// Makes a floor of what is to be eliminated one more integer to eliminate, with the bounds that define it.
fn unfold_floors(logic: &Logic, bounds: &mut Vec<Inequality>, pending: &mut Vec<Var>) {
    let mut place = 0;
    while let Some(bound) = bounds.get(place).cloned() {
        place += 1;
        for (variable, _) in bound.terms {
            let Some(sum) = logic.rounded(variable) else { continue };
            let mut is_affected = false;
            logic.each_under(variable, &mut |inner| is_affected |= pending.contains(&inner));
            if is_affected && !pending.contains(&variable) {
                pending.push(variable);
                bounds.extend(floor_bounds(variable, sum));
            }
        }
    }
}

/// That the integer is the sum rounded down.
pub fn floor_bounds(integer: Var, sum: &Sum) -> [Inequality; 2] {
    let excess = Sum::of(integer).minus(sum);
    [excess.plus(&Sum::steps(1)).at_most_zero().negation(), excess.at_most_zero()]
}

/// Reals go first, since they always come out exactly, and then the integers that have no factor.
fn hardship(logic: &Logic, bounds: &[Inequality], variable: Var) -> (bool, bool) {
    let has_factor = |bound: &Inequality| bound.coefficient(variable).is_some_and(|factor| factor.abs() != Number::ONE);
    (logic.kind(variable) == Kind::Integer, bounds.iter().any(has_factor))
}

/// Bounds on an integer whose limits are whole numbers, so that there is one between any two that leave room.
fn whole_bounds(
    logic: &mut Logic,
    bounds: Vec<Inequality>,
    variable: Var,
    pending: &[Var],
    model: &mut Valuation,
) -> Vec<Inequality> {
    let mut whole = Vec::new();
    for bound in &bounds {
        let (is_upper, limit) = limit_on(bound, variable);
        let sign = if is_upper { Number::ONE } else { Number::MINUS_ONE };
        // The bound is now `sign * variable <= limit`, or `<`.
        let limit = limit.times(&sign);
        let limit = if bound.is_strict {
            Sum::number(Number::MINUS_ONE).minus(&logic.floor(&limit.times(&Number::MINUS_ONE)))
        } else {
            logic.floor(&limit)
        };
        let mut hides_pending = false;
        for floor in limit.variables().filter(|floor| logic.rounded(*floor).is_some() && !pending.contains(floor)) {
            hides_pending |=
                logic.rounded(floor).is_some_and(|sum| sum.variables().any(|inner| pending.contains(&inner)));
        }
        if hides_pending {
            // Rounding again and again need not end. The model's own value always does.
            let [at_least, at_most] = Inequality::equal([(variable, Number::ONE)], model.number(logic, variable));
            let value = [at_most, at_least];
            let with_value = |bound: &Inequality| {
                let coefficient = bound.coefficient(variable).expect("it bounds the variable");
                bound.combined(&Number::ONE, &value[usize::from(coefficient.is_positive())], &coefficient.abs())
            };
            return bounds.iter().map(with_value).chain(value.clone()).collect();
        }
        whole.push(Sum::of(variable).times(&sign).minus(&limit).at_most_zero());
    }
    whole
}
