//! Plays the environment's strategy against a controller that holds out as long as it can.

use super::MOST_STRETCHES;
use crate::arithmetic::Number;
use crate::budget::Reason;
use crate::game::arena::Arena;
use crate::game::attractor::Lemma;
use crate::game::logic::{Effort, Expr, Kind, Logic, Solver, Substitution, Sum, Valuation, Var};
use crate::game::monitor;

/// The longest cycle of steps that is leapt over when it repeats.
const LONGEST_CYCLE: usize = 8;

/// Steps that are played some times over.
pub struct Cycle {
    /// The state, the inputs and the outputs, the first time.
    pub steps: Vec<Valuation>,
    pub times: u64,
    /// For each step, what it gains from one time to the next.
    pub gains: Vec<Valuation>,
}

impl Cycle {
    pub fn once(step: Valuation) -> Self {
        Self { steps: vec![step], times: 1, gains: vec![Valuation::default()] }
    }
}

/// A play up to its last step, which has no outputs.
pub struct Played {
    pub cycles: Vec<Cycle>,
    pub last: Valuation,
}

struct Round {
    lemma: usize,
    step: Valuation,
}

pub struct Player<'a> {
    pub arena: &'a Arena,
    pub lemmas: &'a [Lemma],
    /// Conditions on the inputs that the strategy knows nothing of. The play keeps them while it can, and ends when it cannot.
    pub observed: &'a [Expr],
    /// The variables of each name.
    pub signals: Vec<Vec<Var>>,
    pub logic: &'a mut Logic,
    pub effort: Effort<'a>,
}

/// That the state is in a lemma, and that the step leads into it.
struct Cube {
    now: Expr,
    next: Expr,
    /// That the step makes no more of each of its progresses than it must.
    stalls: Vec<Expr>,
}

pub fn advanced(logic: &Logic, variables: &[Var], step: &Valuation, gain: &Valuation, times: u64) -> Valuation {
    let (mut step, mut gain, mut later) = (step.clone(), gain.clone(), Valuation::default());
    for &variable in variables {
        later.set(
            variable,
            &step.number(logic, variable) + &(&gain.number(logic, variable) * &Sum::steps(times).constant),
        );
    }
    later
}

impl Player<'_> {
    /// Where the strategy leaves an input free, it keeps its value, and starts with that in `before`.
    /// With an `entry`, the play begins with that step, and not at the start.
    pub fn play(&mut self, mut before: Valuation, entry: Option<Valuation>) -> Result<Played, Reason> {
        let mut after = monitor::step(&self.arena.state);
        let cube = |lemma: &Lemma| {
            let now = self.logic.and(lemma.cube.iter().copied());
            let stalls = lemma.progress.iter().map(|progress| progress.is_slowest(&mut after, self.logic)).collect();
            Cube { now, next: after.expr(self.logic, now), stalls }
        };
        let cubes: Vec<Cube> = self.lemmas.iter().map(cube).collect();
        let (mut state, mut recent, mut cycles) = (self.arena.start(), Vec::new(), Vec::new());
        if let Some(mut step) = entry {
            cycles.push(Cycle::once(step.clone()));
            (state, before) = (self.arena.successor(&mut step, self.logic), step);
        }
        while cycles.len() < MOST_STRETCHES {
            let lemma = cubes.iter().position(|cube| state.holds(self.logic, cube.now)).ok_or(Reason::BadWitness)?;
            let mut last = self.inputs(lemma, &mut state, &mut before)?;
            let goes_on = self.observed.iter().all(|&rule| last.holds(self.logic, rule));
            let answered = if goes_on { self.outputs(&cubes, lemma, &mut last, &mut before)? } else { None };
            let Some(mut step) = answered else { return Ok(Played { cycles, last }) };
            cycles.push(Cycle::once(step.clone()));
            recent.push(Round { lemma, step: step.clone() });
            if let Some((times, gains)) = (1..=LONGEST_CYCLE).find_map(|period| self.leap(&cubes, &mut recent, period))
            {
                let cycle = recent.split_off(recent.len() - gains.len());
                let mut moved = |place: usize, times| self.advanced(&cycle[place].step, &gains[place], times);
                let steps = (0..cycle.len()).map(|place| moved(place, 1)).collect();
                step = moved(cycle.len() - 1, times);
                cycles.push(Cycle { steps, times, gains });
                recent.clear();
            }
            (state, before) = (self.arena.successor(&mut step, self.logic), step);
        }
        Err(Reason::Incomplete)
    }

    fn variables(&self) -> Vec<Var> {
        let state = self.arena.state.iter().map(|memory| memory.variable);
        state.chain(self.arena.inputs.iter().chain(&self.arena.outputs).copied()).collect()
    }

    fn advanced(&mut self, step: &Valuation, gain: &Valuation, times: u64) -> Valuation {
        advanced(self.logic, &self.variables(), step, gain, times)
    }

    fn inputs(&mut self, lemma: usize, state: &mut Valuation, before: &mut Valuation) -> Result<Valuation, Reason> {
        let wanted = self.logic.and(self.lemmas[lemma].inputs.iter().copied().chain([self.arena.legal]));
        let wishes = [self.observed, &self.as_before(&self.arena.inputs, before)].concat();
        self.choose(state, &self.arena.inputs, wanted, wishes)?.ok_or(Reason::BadWitness)
    }

    /// A safe answer that leads into as late a lemma as can be, and as slowly, if there is any.
    fn outputs(
        &mut self,
        cubes: &[Cube],
        lemma: usize,
        inputs: &mut Valuation,
        before: &mut Valuation,
    ) -> Result<Option<Valuation>, Reason> {
        let mut wishes: Vec<Expr> = cubes.iter().map(|cube| !cube.next).collect();
        wishes.extend(&cubes[lemma].stalls);
        wishes.extend(self.as_before(&self.arena.outputs, before));
        self.choose(inputs, &self.arena.outputs, self.arena.safe, wishes)
    }

    /// For each name among the variables, that it has not changed.
    fn as_before(&mut self, variables: &[Var], before: &mut Valuation) -> Vec<Expr> {
        let mut wishes = Vec::new();
        for signal in self.signals.iter().filter(|signal| variables.contains(&signal[0])) {
            let is_unchanged = |&variable: &Var| match self.logic.kind(variable) {
                Kind::Bit => self.logic.bit(variable).signed(before.bit(variable)),
                _ => {
                    let value = Sum::number(before.number(self.logic, variable));
                    self.logic.equal(&Sum::of(variable), &value)
                }
            };
            let each: Vec<Expr> = signal.iter().map(is_unchanged).collect();
            wishes.push(self.logic.and(each));
        }
        wishes
    }

    /// `point`, with values for `variables` that satisfy `wanted`, and each wish that the earlier ones leave possible.
    fn choose(
        &mut self,
        point: &mut Valuation,
        variables: &[Var],
        wanted: Expr,
        wishes: Vec<Expr>,
    ) -> Result<Option<Valuation>, Reason> {
        let others = self.variables().into_iter().filter(|variable| !variables.contains(variable));
        let mut given = Substitution::constants(self.logic, others, point);
        let wanted = given.expr(self.logic, wanted);
        let mut solver = Solver::new(self.logic, [wanted], self.effort);
        let Some(mut best) = solver.find(self.logic, &[])? else { return Ok(None) };
        for wish in wishes {
            let wish = given.expr(self.logic, wish);
            if wish != Expr::FALSE && !best.holds(self.logic, wish) {
                best = solver.find(self.logic, &[wish])?.unwrap_or(best);
            }
            if best.holds(self.logic, wish) {
                solver.assert(self.logic, wish);
            }
        }
        Ok(Some(point.mixed(variables, &best)))
    }

    /// If the last rounds are two cycles alike, how many more such can follow, and what each step gains in a cycle.
    fn leap(&mut self, cubes: &[Cube], recent: &mut [Round], period: usize) -> Option<(u64, Vec<Valuation>)> {
        let start = recent.len().checked_sub(2 * period)?;
        let (earlier, later) = recent[start..].split_at_mut(period);
        let (mut times, mut gains): (Option<Number>, _) = (None, Vec::new());
        for (earlier, later) in earlier.iter_mut().zip(later.iter_mut()) {
            let mut gain = Valuation::default();
            for variable in self.variables() {
                gain.set(
                    variable,
                    &later.step.number(self.logic, variable) - &earlier.step.number(self.logic, variable),
                );
                if self.logic.kind(variable) == Kind::Bit && earlier.step.bit(variable) != later.step.bit(variable) {
                    return None;
                }
            }
            for literal in self.reasons(cubes, later, &mut earlier.step) {
                let Some(bound) = self.logic.inequality(literal) else { continue };
                let has_floor = bound.terms.iter().any(|term| self.logic.rounded(term.0).is_some());
                let [was, is] =
                    [&mut earlier.step, &mut later.step].map(|step| step.sum(self.logic, &Sum::excess(bound)));
                if !earlier.step.holds(self.logic, literal)
                    || has_floor && self.logic.mentions(literal, |inner| !gain.is_zero(inner))
                {
                    return None;
                } else if is > was {
                    let room = &-&is / &(&is - &was);
                    let most = if bound.is_strict { &room.ceil() - &Number::ONE } else { room.floor() };
                    times = times.into_iter().chain([most]).min();
                }
            }
            gains.push(gain);
        }
        // The next cycle has to begin where this one did, but for the gain.
        let mut next = self.arena.successor(&mut later[period - 1].step, self.logic);
        let mut expected = self.advanced(&later[0].step, &gains[0], 1);
        let state = self.arena.state.iter().map(|memory| memory.variable);
        let goes_on = state
            .into_iter()
            .all(|variable| next.number(self.logic, variable) == expected.number(self.logic, variable));
        let times = times?.to_u64()?;
        (goes_on && times > 1).then_some((times, gains))
    }

    /// Literals that make the round legal, safe and of its lemma, and that fix how the state goes on.
    fn reasons(&mut self, cubes: &[Cube], round: &mut Round, earlier: &mut Valuation) -> Vec<Expr> {
        let mut facts = vec![self.arena.legal, self.arena.safe, cubes[round.lemma].now];
        facts.extend(cubes[..round.lemma].iter().map(|cube| !cube.now));
        facts.extend(self.observed);
        facts.extend(&self.lemmas[round.lemma].inputs);
        for condition in self.arena.state.iter().flat_map(|memory| memory.next.conditions()) {
            facts.push(round.step.literal(self.logic, condition));
        }
        round.step.implicant(self.logic, facts, |way| !earlier.holds(self.logic, way))
    }
}
