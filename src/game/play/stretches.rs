//! A play in the specification's own names and values.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::MOST_STRETCHES;
use super::player::{Cycle, Played, advanced};
use crate::arithmetic::Number;
use crate::budget::Reason;
use crate::formula::{Rational, VariableId};
use crate::game::arena::Arena;
use crate::game::board::Board;
use crate::game::logic::{Expr, Kind, Sum, Valuation, Var};
use crate::game::monitor::Owner;
use crate::specification::Name;

/// What a name is during a stretch.
#[derive(Clone, PartialEq)]
pub enum Held {
    Atom(bool),
    Value(Arc<str>),
    /// At the first step, and what it gains at each later one.
    Number {
        first: Rational,
        slope: Rational,
    },
}

/// Steps that are alike. An output that keeps changing is left out, and the last step of a play has inputs only.
#[derive(Clone, PartialEq)]
pub struct Stretch {
    pub steps: u64,
    pub values: BTreeMap<Name, Held>,
}

impl Stretch {
    /// The two as one, if the later goes on as this one does. Two single steps make no ramp.
    fn joined(&self, later: &Self) -> Option<Self> {
        let join = |((&name, own), (&other, next)): ((&Name, &Held), (&Name, &Held))| match (own, next) {
            _ if name != other => None,
            (Held::Number { first, slope }, Held::Number { first: then, slope: later_slope }) => {
                let slope = if self.steps > 1 { slope } else { later_slope };
                let goes_on =
                    first + slope * Rational::from(self.steps) == *then && (later.steps == 1 || slope == later_slope);
                goes_on.then(|| (name, Held::Number { first: first.clone(), slope: slope.clone() }))
            }
            _ => (own == next).then(|| (name, own.clone())),
        };
        let values = self.values.iter().zip(&later.values).map(join).collect::<Option<_>>()?;
        (self.values.len() == later.values.len()).then_some(Self { steps: self.steps + later.steps, values })
    }
}

/// The same steps in as few stretches as joining neighbours gives.
pub fn merged(stretches: impl IntoIterator<Item = Stretch>) -> Vec<Stretch> {
    let mut merged: Vec<Stretch> = Vec::new();
    for mut stretch in stretches {
        while let Some(joined) = merged.last().and_then(|earlier| earlier.joined(&stretch)) {
            merged.pop();
            stretch = joined;
        }
        merged.push(stretch);
    }
    merged
}

impl Board<'_> {
    pub(super) fn stretches(&self, arena: &Arena, Played { cycles, mut last }: Played) -> Result<Vec<Stretch>, Reason> {
        let mut stretches = Vec::new();
        for cycle in cycles {
            stretches.extend(self.stretches_of(arena, cycle)?);
        }
        let mut stretches = merged(stretches);
        stretches.push(Stretch { steps: 1, values: self.held(&arena.inputs, &mut last, &mut Valuation::default()) });
        Ok(stretches)
    }

    /// That the name is as it is held, so many steps into the stretch.
    pub fn is_held(&mut self, name: Name, held: &Held, steps: &Sum) -> Expr {
        let variables = &self.monitor.signals[name].variables;
        match held {
            Held::Atom(holds) => self.logic.bit(variables[0]).signed(*holds),
            Held::Value(value) => self.logic.bit(variables[self.place_of(name, value)]),
            Held::Number { first, slope } => {
                self.logic.equal(&Sum::of(variables[0]), &Sum::number(first.into()).plus_times(steps, &slope.into()))
            }
        }
    }

    fn place_of(&self, name: Name, value: &Arc<str>) -> usize {
        self.values_of(name).iter().position(|other| other == value).expect("it is a value of the name")
    }

    pub(super) fn valuation(&self, values: &BTreeMap<Name, Held>) -> Valuation {
        let mut valuation = Valuation::default();
        for (&name, held) in values {
            let variables = &self.monitor.signals[name].variables;
            match held {
                Held::Atom(holds) => valuation.set(variables[0], Number::from(i64::from(*holds))),
                Held::Number { first, .. } => valuation.set(variables[0], first.into()),
                Held::Value(value) => valuation.set(variables[self.place_of(name, value)], Number::ONE),
            }
        }
        valuation
    }

    /// Those of an enumeration.
    fn values_of(&self, name: Name) -> &[Arc<str>] {
        let formula = &self.contract.formula;
        name.checked_sub(formula.atoms.len()).map_or(&[], |index| formula.data.variable(VariableId(index)).names())
    }

    fn held(&self, variables: &[Var], step: &mut Valuation, slopes: &mut Valuation) -> BTreeMap<Name, Held> {
        let mut values = BTreeMap::new();
        for &variable in variables {
            let Owner::Signal(name) = self.monitor.owner(variable) else { continue };
            let place = self.monitor.signals[name].variables.iter().position(|&own| own == variable);
            let held = match place.and_then(|place| self.values_of(name).get(place)) {
                Some(value) if step.bit(variable) => Held::Value(value.clone()),
                Some(_) => continue,
                None if self.logic.kind(variable) == Kind::Bit => Held::Atom(step.bit(variable)),
                None => {
                    let [first, slope] =
                        [&mut *step, &mut *slopes].map(|of| of.number(&self.logic, variable).to_rational());
                    Held::Number { first, slope }
                }
            };
            values.insert(name, held);
        }
        values
    }

    /// One stretch for the cycles if the inputs are steady through them, and otherwise one for each step.
    fn stretches_of(
        &self,
        arena: &Arena,
        Cycle { steps: mut cycle, times, mut gains }: Cycle,
    ) -> Result<Vec<Stretch>, Reason> {
        let (all, period, logic) = ([&arena.inputs[..], &arena.outputs].concat(), cycle.len(), &self.logic);
        let (mut slopes, mut restless) = (Valuation::default(), Vec::new());
        for &variable in &all {
            let (first, gain) = (cycle[0].number(logic, variable), gains[0].number(logic, variable));
            let slope = &gain / &Number::from(period as i64);
            let mut is_on_line = |place: usize| {
                let expected = &first + &(&slope * &Number::from(place as i64));
                cycle[place].number(logic, variable) == expected && gains[place].number(logic, variable) == gain
            };
            if !(0..period).all(&mut is_on_line) {
                restless.push(self.monitor.owner(variable));
            }
            slopes.set(variable, slope);
        }
        if arena.inputs.iter().all(|&input| !restless.contains(&self.monitor.owner(input))) {
            let mut values = self.held(&all, &mut cycle[0], &mut slopes);
            values.retain(|&name, _| !restless.contains(&Owner::Signal(name)));
            return Ok(vec![Stretch { steps: times * period as u64, values }]);
        } else if times > (MOST_STRETCHES / period) as u64 {
            return Err(Reason::Incomplete);
        }
        let steps = (0..times).flat_map(|time| cycle.iter().zip(&gains).map(move |step| (time, step)));
        let stretch = |(time, (step, gain))| {
            let mut step = advanced(logic, &all, step, gain, time);
            Stretch { steps: 1, values: self.held(&all, &mut step, &mut Valuation::default()) }
        };
        Ok(steps.map(stretch).collect())
    }
}
