//! Putting functions in the place of variables.

use rustc_hash::FxHashMap;

use super::{Expr, Gate, Kind, Logic, Sum, Valuation, Var};
use crate::arithmetic::Inequality;

/// A number as a sum for each of some conditions, of which exactly one holds.
pub type Cases = Vec<(Expr, Sum)>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Function {
    Bit(Expr),
    Number(Cases),
}

impl Function {
    pub fn sum(sum: Sum) -> Self {
        Function::Number(vec![(Expr::TRUE, sum)])
    }

    pub fn conditions(&self) -> Vec<Expr> {
        match self {
            Function::Bit(expr) => vec![*expr],
            Function::Number(cases) => cases.iter().map(|case| case.0).collect(),
        }
    }

    /// The variables that it depends on.
    pub fn support(&self, logic: &Logic) -> impl Iterator<Item = Var> + use<> {
        let mut found = logic.support(self.conditions());
        if let Function::Number(cases) = self {
            for variable in cases.iter().flat_map(|case| case.1.variables()) {
                logic.each_under(variable, &mut |inner| _ = found.insert(inner));
            }
        }
        found.into_iter()
    }
}

/// All its variables are replaced at once. It remembers what it has worked out.
#[derive(Clone, Default)]
pub struct Substitution {
    functions: FxHashMap<Var, Function>,
    images: FxHashMap<Expr, Expr>,
    floors: FxHashMap<Var, Cases>,
}

impl FromIterator<(Var, Function)> for Substitution {
    fn from_iter<I: IntoIterator<Item = (Var, Function)>>(functions: I) -> Self {
        Self { functions: functions.into_iter().collect(), ..Self::default() }
    }
}

impl IntoIterator for Substitution {
    type Item = (Var, Function);
    type IntoIter = std::collections::hash_map::IntoIter<Var, Function>;

    fn into_iter(self) -> Self::IntoIter {
        self.functions.into_iter()
    }
}

impl Substitution {
    /// The values that the variables have.
    pub fn constants(logic: &Logic, variables: impl IntoIterator<Item = Var>, values: &mut Valuation) -> Self {
        let constant = |variable| match logic.kind(variable) {
            Kind::Bit => (variable, Function::Bit(Expr::constant(values.bit(variable)))),
            _ => (variable, Function::sum(Sum::number(values.number(logic, variable)))),
        };
        variables.into_iter().map(constant).collect()
    }

    pub fn get(&self, variable: Var) -> Option<&Function> {
        self.functions.get(&variable)
    }

    /// Replaces one more variable.
    pub fn insert(&mut self, variable: Var, function: Function) {
        self.functions.insert(variable, function);
        self.images.clear();
        self.floors.clear();
    }

    pub fn expr(&mut self, logic: &mut Logic, root: Expr) -> Expr {
        let mut pending = vec![root.positive()];
        while let Some(&expr) = pending.last() {
            if self.images.contains_key(&expr) {
                pending.pop();
                continue;
            }
            let image = match logic.gate(expr) {
                Gate::True => expr,
                Gate::Bit(variable) => match self.functions.get(variable) {
                    Some(Function::Bit(image)) => *image,
                    _ => expr,
                },
                Gate::Bound(_) => self.bound(logic, expr),
                Gate::And(operands) => {
                    let image =
                        |operand: &Expr| Some(self.images.get(&operand.positive())?.signed(operand.is_positive()));
                    if operands.iter().any(|operand| image(operand) == Some(Expr::FALSE)) {
                        Expr::FALSE
                    } else if let Some(images) = operands.iter().map(image).collect::<Option<Vec<_>>>() {
                        logic.and(images)
                    } else {
                        pending
                            .extend(operands.iter().filter(|&operand| image(operand).is_none()).map(|e| e.positive()));
                        continue;
                    }
                }
            };
            self.images.insert(expr, image);
        }
        self.images[&root.positive()].signed(root.is_positive())
    }

    fn bound(&mut self, logic: &mut Logic, atom: Expr) -> Expr {
        if !logic.mentions(atom, |variable| self.functions.contains_key(&variable)) {
            return atom;
        }
        let inequality = logic.inequality(atom).expect("it is a bound");
        let (excess, is_strict) = (Sum::excess(inequality), inequality.is_strict);
        let mut ways = Vec::new();
        for (condition, excess) in self.sum(logic, &excess) {
            let bound = logic.bound(Inequality { is_strict, ..excess.at_most_zero() });
            ways.push(logic.and([condition, bound]));
        }
        logic.or(ways)
    }

    pub fn sum(&mut self, logic: &mut Logic, sum: &Sum) -> Cases {
        let mut total = vec![(Expr::TRUE, Sum::number(sum.constant.clone()))];
        for (variable, factor) in &sum.terms {
            let cases = self.number(logic, *variable);
            total = logic.pairwise(&total, &cases, |_, sum, term| vec![(Expr::TRUE, sum.plus_times(term, factor))]);
        }
        total
    }

    fn number(&mut self, logic: &mut Logic, variable: Var) -> Cases {
        if let Some(Function::Number(cases)) = self.functions.get(&variable) {
            return cases.clone();
        }
        let Some(rounded) = logic.rounded(variable).cloned() else { return vec![(Expr::TRUE, Sum::of(variable))] };
        if !self.floors.contains_key(&variable) {
            let mut cases = self.sum(logic, &rounded);
            cases.iter_mut().for_each(|(_, sum)| *sum = logic.floor(sum));
            self.floors.insert(variable, cases);
        }
        self.floors[&variable].clone()
    }

    pub fn function(&mut self, logic: &mut Logic, function: &Function) -> Function {
        let cases = match function {
            Function::Bit(expr) => return Function::Bit(self.expr(logic, *expr)),
            Function::Number(cases) => cases,
        };
        let mut images = Vec::new();
        for (condition, sum) in cases {
            let condition = self.expr(logic, *condition);
            if condition != Expr::FALSE {
                images
                    .extend(self.sum(logic, sum).into_iter().map(|(inner, sum)| (logic.and([condition, inner]), sum)));
            }
        }
        Function::Number(logic.merged(images))
    }
}

impl Logic {
    /// The function that gives the variable's own value.
    pub fn itself(&mut self, variable: Var) -> Function {
        if self.kind(variable) == Kind::Bit {
            Function::Bit(self.bit(variable))
        } else {
            Function::sum(Sum::of(variable))
        }
    }

    /// The cases that `combine` makes of each case of the one with each of the other.
    pub fn pairwise(
        &mut self,
        left: &Cases,
        right: &Cases,
        mut combine: impl FnMut(&mut Logic, &Sum, &Sum) -> Cases,
    ) -> Cases {
        let mut cases = Vec::new();
        for (one, first) in left {
            for (other, second) in right {
                for (condition, sum) in combine(self, first, second) {
                    cases.push((self.and([*one, *other, condition]), sum));
                }
            }
        }
        self.merged(cases)
    }

    /// One case for each sum, and none that cannot be.
    pub fn merged(&mut self, cases: Cases) -> Cases {
        let mut merged: Cases = Vec::new();
        for (condition, sum) in cases.into_iter().filter(|case| case.0 != Expr::FALSE) {
            match merged.iter_mut().find(|case| case.1 == sum) {
                Some(case) => case.0 = self.or([case.0, condition]),
                None => merged.push((condition, sum)),
            }
        }
        if let [(only, _)] = &mut merged[..] {
            *only = Expr::TRUE;
        }
        merged
    }

    /// The first of `options` whose condition holds, and otherwise the last.
    pub fn first_of(&mut self, options: &[(Expr, Function)]) -> Option<Function> {
        let ((_, last), earlier) = options.split_last()?;
        let mut rest = last.clone();
        for (condition, function) in earlier.iter().rev() {
            rest = match (function, &rest) {
                _ if *function == rest => continue,
                (Function::Bit(then), Function::Bit(otherwise)) => {
                    let ways = [self.and([*condition, *then]), self.and([!*condition, *otherwise])];
                    Function::Bit(self.or(ways))
                }
                (Function::Number(then), Function::Number(otherwise)) => {
                    let ways = [(*condition, then), (!*condition, otherwise)];
                    let each = ways.iter().flat_map(|(way, cases)| cases.iter().map(move |case| (*way, case)));
                    let cases = each.map(|(way, (inner, sum))| (self.and([way, *inner]), sum.clone())).collect();
                    Function::Number(self.merged(cases))
                }
                _ => unreachable!("the options are for one variable"),
            };
        }
        Some(rest)
    }
}
