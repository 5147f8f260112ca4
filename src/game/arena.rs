//! A safety game: at each step the environment sets the inputs, and then the controller the outputs.

use super::logic::{Expr, Function, Kind, Logic, Substitution, Sum, Valuation, Var};
use super::monitor::{Meaning, Memory, Monitor, Signal, Timing, step};
use crate::arithmetic::Number;
use crate::specification::Name;

/// What a game is played for, as conditions on a step of the monitor.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Stakes {
    /// What the environment must keep. The controller has won once it does not.
    pub assumed: Expr,
    /// What the controller must keep until then.
    pub guaranteed: Expr,
    /// What is known of each state that a play can reach.
    pub known: Expr,
}

#[derive(Clone)]
pub struct Arena {
    pub started: Expr,
    pub state: Vec<Memory>,
    pub inputs: Vec<Var>,
    pub outputs: Vec<Var>,
    /// Of the state and the inputs: the environment may play them.
    pub legal: Expr,
    /// The outputs break an assumption, which ends the play in the controller's favour.
    pub excused: Expr,
    /// The controller does not lose at this step.
    pub safe: Expr,
    pub known: Expr,
}

impl Arena {
    /// It has only the names and the state that the stakes depend on.
    pub fn new(monitor: &Monitor, stakes: Stakes, is_output: impl Fn(Name) -> bool, logic: &mut Logic) -> Self {
        let Stakes { assumed, guaranteed, mut known } = stakes;
        let (names, mut places) = monitor.influence([assumed, guaranteed, known, monitor.started], logic);
        let (mut inputs, mut outputs, mut legal, mut safe) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for name in names {
            let (variables, rules) =
                if is_output(name) { (&mut outputs, &mut safe) } else { (&mut inputs, &mut legal) };
            variables.extend(&monitor.signals[name].variables);
            rules.push(monitor.signals[name].domain);
            let Signal { variables, registers, .. } = &monitor.signals[name];
            if !registers.is_empty()
                && places.iter().any(|&place| monitor.memories[place].copies_one_of(variables, logic))
            {
                places.extend(registers);
                let values: Vec<Expr> =
                    registers.iter().map(|&place| logic.bit(monitor.memories[place].variable)).collect();
                let had_value = logic.or(values.into_iter().chain([!monitor.started]));
                known = logic.and([known, had_value]);
            }
        }
        let mut excuses = Vec::new();
        for rule in logic.conjuncts(assumed) {
            let reads_outputs = logic.support([rule]).iter().any(|variable| outputs.contains(variable));
            if reads_outputs { excuses.push(!rule) } else { legal.push(rule) }
        }
        let excused = logic.or(excuses);
        safe.push(logic.or([excused, guaranteed]));
        let state = places.into_iter().map(|place| monitor.memories[place].clone()).collect();
        Self {
            started: monitor.started,
            state,
            inputs,
            outputs,
            legal: logic.and(legal),
            excused,
            safe: logic.and(safe),
            known,
        }
    }

    pub fn is_state(&self, variable: Var) -> bool {
        self.state.iter().any(|memory| memory.variable == variable)
    }

    pub fn start(&self) -> Valuation {
        let mut start = Valuation::default();
        self.state.iter().for_each(|memory| start.set(memory.variable, memory.start.clone()));
        start
    }

    /// That the state is the start.
    pub fn is_start(&self, logic: &mut Logic) -> Expr {
        let is_at_start = |memory: &Memory| match logic.kind(memory.variable) {
            Kind::Bit => !logic.bit(memory.variable),
            _ => logic.equal(&Sum::of(memory.variable), &Sum::number(memory.start.clone())),
        };
        let each: Vec<Expr> = self.state.iter().map(is_at_start).collect();
        logic.and(each)
    }

    /// That the state is the start, or a later one of which `invariant` holds.
    pub fn start_or(&self, invariant: Expr, logic: &mut Logic) -> Expr {
        let is_start = self.is_start(logic);
        let mut rules = vec![logic.or([self.started, is_start])];
        for conjunct in logic.conjuncts(invariant) {
            rules.push(logic.or([!self.started, conjunct]));
        }
        logic.and(rules)
    }

    /// The state after a step with these values.
    pub fn successor(&self, step: &mut Valuation, logic: &Logic) -> Valuation {
        let mut next = Valuation::default();
        self.state.iter().for_each(|memory| next.set(memory.variable, step.function(logic, &memory.next)));
        next
    }

    /// The bits and bounds that its rules and its state turn on.
    pub fn atoms(&self, logic: &Logic) -> Vec<Expr> {
        let updates = self.state.iter().flat_map(|memory| memory.next.conditions());
        logic.atoms([self.legal, self.safe, self.excused].into_iter().chain(updates))
    }

    /// The game in which the environment has to go on, and wins unless the controller leaves it no move.
    ///
    /// It moves first, so its state lags: each step has the outputs of the step before, and then the new inputs.
    pub fn swapped(&self, logic: &mut Logic) -> Self {
        // No certificate is about this game, so the new memories need no meaning of their own.
        let memory = |variable, next| Memory {
            variable,
            meaning: Meaning::Started,
            start: Number::ZERO,
            next,
            timing: Timing::Untimed,
        };
        let mut state = vec![memory(logic.variable(Kind::Bit), Function::Bit(Expr::TRUE))];
        let (started, mut saved) = (logic.bit(state[0].variable), Substitution::default());
        for &input in &self.inputs {
            let register = logic.variable(logic.kind(input));
            state.push(memory(register, logic.itself(input)));
            saved.insert(input, logic.itself(register));
        }
        for own in &self.state {
            let options = [(started, saved.function(logic, &own.next)), (Expr::TRUE, logic.itself(own.variable))];
            let next = logic.first_of(&options).expect("there are options");
            state.push(Memory {
                next,
                timing: own.timing.map(|condition| saved.expr(logic, condition)),
                ..own.clone()
            });
        }
        let [was_safe, was_excused] = [self.safe, self.excused].map(|rule| saved.expr(logic, rule));
        let safe = [logic.or([!started, !was_excused]), step(&state).expr(logic, self.legal)];
        let (legal, safe) = (logic.or([!started, was_safe]), logic.and(safe));
        let (inputs, outputs) = (self.outputs.clone(), self.inputs.clone());
        Self { started, state, inputs, outputs, legal, excused: Expr::FALSE, safe, known: Expr::TRUE }
    }

    /// Drops the state that the substitution has functions for.
    pub fn replace(&mut self, aliases: &mut Substitution, logic: &mut Logic) {
        self.state.retain(|memory| aliases.get(memory.variable).is_none());
        for rule in [&mut self.legal, &mut self.excused, &mut self.safe, &mut self.known] {
            *rule = aliases.expr(logic, *rule);
        }
        for memory in &mut self.state {
            memory.next = aliases.function(logic, &memory.next);
            memory.timing = memory.timing.map(|condition| aliases.expr(logic, condition));
        }
    }
}
