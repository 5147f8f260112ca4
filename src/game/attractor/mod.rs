//! Learns the states from which the environment wins, backward from the dead ends.
//!
//! One solver proposes a state that is not known to be lost, with legal inputs that defeat each known answer. The other
//! seeks an answer that is safe and leads to no lost state. If there is none, the state is generalised to a cube, and the
//! cube is accelerated to all states from which time or a ramp leads into it. When nothing is left to propose, the
//! answers are a controller.

mod accelerate;
mod answers;
mod cycles;
mod dead_end;
mod definitions;
mod legality;
mod lemma;
mod velocity;

use rustc_hash::FxHashMap;

use super::arena::Arena;
use super::invariant;
use super::logic::{Choice, Effort, Expr, Function, Kind, Logic, OpenClause, Solver, Substitution, Valuation, Var};
use super::monitor::{self, Timing};
use crate::budget::Reason;
use dead_end::Examined;
use legality::Group;
pub use lemma::{Lemma, Progress};

/// States with up to so many open deadlines are proposed first, the fewest first. Their lemmas are the most general.
const QUIET_LEVELS: usize = 3;

/// The solvers are built afresh after this many lemmas, or a third of those that stand, to be rid of what is outdated.
const LEMMAS_BEFORE_REBUILDING: usize = 40;

/// When the search ends.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Until {
    /// As soon as the start is lost, if it is.
    Decided,
    /// When all lost states after the start are known.
    Complete,
}

#[derive(Clone)]
pub struct Solution {
    /// With one bit for all those that the invariant makes equal.
    pub arena: Arena,
    /// It holds at the start, and a step that is legal and safe keeps it.
    pub invariant: Expr,
    /// In the order in which they were learnt.
    pub lemmas: Vec<Lemma>,
    /// That the state is in some lemma.
    pub lost: Expr,
    /// If the start is not lost, one of these fits each state of the invariant that is not, under each legal input.
    answers: Vec<Substitution>,
    pub is_lost: bool,
}

impl Solution {
    /// The states that the controller can stay in for ever.
    pub fn winning(&self, logic: &mut Logic) -> Expr {
        logic.and([self.invariant, !self.lost])
    }

    pub fn controller(&self, logic: &mut Logic) -> Vec<Choice> {
        let loses = monitor::step(&self.arena.state).expr(logic, self.lost);
        let stays = logic.or([self.arena.excused, !loses]);
        let is_good = logic.and([self.arena.safe, stays]);
        let choice = |mut functions: Substitution| Choice { fits: functions.expr(logic, is_good), functions };
        self.answers.iter().cloned().map(choice).collect()
    }
}

pub fn solve(mut arena: Arena, until: Until, logic: &mut Logic, effort: Effort) -> Result<Solution, Reason> {
    // Where all lost states are wanted, a play may also go on after a step that is not safe.
    let goes_on = if until == Until::Decided { arena.safe } else { Expr::TRUE };
    let (later, mut aliases) = invariant::find(&arena, goes_on, logic, effort)?;
    let invariant = [arena.start_or(later, logic), arena.known];
    let invariant = logic.and(invariant);
    arena.replace(&mut aliases, logic);
    let later = aliases.expr(logic, later);
    let mut search = Search::new(arena, later, logic, effort)?;
    let is_lost = search.run(until)?;
    let Search { arena, lemmas, live, answers, .. } = search;
    let lost = logic.or(live.iter().map(|live| live.now));
    let answers = answers.into_iter().map(|answer| answer.functions).collect();
    Ok(Solution { arena, invariant, lemmas, lost, answers, is_lost })
}

/// A lemma that no other is known to cover.
#[derive(Clone, Copy)]
struct Live {
    index: usize,
    /// That the state is in it.
    now: Expr,
    /// That this step leads into it.
    next: Expr,
}

struct Answer {
    functions: Substitution,
    /// The proposer's clause that it fails.
    fails: OpenClause,
}

struct Search<'a, 'b> {
    arena: Arena,
    logic: &'b mut Logic,
    effort: Effort<'a>,
    reachable: Expr,
    step: Substitution,
    /// The atoms of the rules that do not depend on the outputs.
    predicates: Vec<Expr>,
    strengths: FxHashMap<Expr, usize>,
    /// For a condition on some inputs, states in which they can satisfy it.
    playable_where: FxHashMap<Expr, Expr>,
    definitions: Vec<(Var, Function)>,
    groups: Vec<Group>,
    lemmas: Vec<Lemma>,
    live: Vec<Live>,
    answers: Vec<Answer>,
    /// The cubes of the dead ends before their acceleration.
    dead_ends: Vec<Vec<Expr>>,
    /// How many of them had each shape.
    shapes: FxHashMap<cycles::Shape, usize>,
    proposer: Solver<'a>,
    answerer: Solver<'a>,
    /// It knows only the invariant.
    states: Solver<'a>,
}

impl<'a, 'b> Search<'a, 'b> {
    /// The invariant holds of each state after the start.
    fn new(arena: Arena, invariant: Expr, logic: &'b mut Logic, effort: Effort<'a>) -> Result<Self, Reason> {
        let reachable = [arena.start_or(invariant, logic), arena.known];
        let (reachable, strengths) = (logic.and(reachable), dead_end::strengths(invariant, logic));
        let mut predicates = arena.atoms(logic);
        predicates.retain(|&atom| !logic.mentions(atom, |variable| arena.outputs.contains(&variable)));
        for variable in arena.state.iter().map(|memory| memory.variable).chain(arena.inputs.iter().copied()) {
            if logic.kind(variable) == Kind::Bit {
                predicates.push(logic.bit(variable));
            }
        }
        predicates.sort_unstable();
        predicates.dedup();
        let [proposer, answerer, mut states] = solvers(&arena, reachable, logic, effort);
        let groups = legality::groups(&arena, &mut states, logic, effort)?;
        let (step, definitions) = (monitor::step(&arena.state), definitions::find(&arena, logic, effort)?);
        let (playable_where, lemmas, live, answers, dead_ends, shapes) = Default::default();
        Ok(Self {
            arena,
            logic,
            effort,
            reachable,
            step,
            predicates,
            strengths,
            playable_where,
            definitions,
            groups,
            lemmas,
            live,
            answers,
            dead_ends,
            shapes,
            proposer,
            answerer,
            states,
        })
    }

    /// Whether the start is lost.
    fn run(&mut self, until: Until) -> Result<bool, Reason> {
        let mut stages = self.stages();
        if until == Until::Decided {
            stages.insert(0, !self.arena.started);
        }
        let (mut stage, mut at_last_rebuilding) = (0, 0);
        while let Some(&wanted) = stages.get(stage) {
            let Some(mut seed) = self.proposer.find(self.logic, &[wanted])? else {
                stage += 1;
                continue;
            };
            let literals = match self.examine(&mut seed)? {
                Examined::Answered(functions) => {
                    self.add_answer(functions);
                    continue;
                }
                Examined::DeadEnd(literals) => literals,
            };
            let lemma = self.playable_lemma(&literals, &mut seed)?;
            self.learn(lemma.clone());
            if !seed.holds(self.logic, self.arena.started) {
                return Ok(true);
            }
            self.accelerate(&lemma, &mut seed)?;
            self.dead_ends.push(lemma.cube);
            stage = 0;
            if self.lemmas.len() - at_last_rebuilding >= LEMMAS_BEFORE_REBUILDING.max(self.live.len() / 3) {
                at_last_rebuilding = self.lemmas.len();
                self.rebuild()?;
            }
        }
        Ok(false)
    }

    /// The states after the start, by how many deadlines may be open. The last stage has them all.
    fn stages(&mut self) -> Vec<Expr> {
        let mut more_than = [Expr::FALSE; QUIET_LEVELS + 1];
        for memory in &self.arena.state {
            let Timing::WhileOpen(is_open) = memory.timing else { continue };
            for count in (0..more_than.len()).rev() {
                let as_many = count.checked_sub(1).map_or(Expr::TRUE, |fewer| more_than[fewer]);
                let one_more = self.logic.and([as_many, is_open]);
                more_than[count] = self.logic.or([more_than[count], one_more]);
            }
        }
        let stage = |too_many: Expr| self.logic.and([self.arena.started, !too_many]);
        let mut stages: Vec<Expr> = more_than.into_iter().chain([Expr::FALSE]).map(stage).collect();
        stages.dedup();
        stages
    }

    fn learn(&mut self, lemma: Lemma) {
        let logic = &mut *self.logic;
        let covers =
            |other: &Lemma| lemma.cube.iter().all(|&own| other.cube.iter().any(|&theirs| logic.implies(theirs, own)));
        self.live.retain(|live| !covers(&self.lemmas[live.index]));
        let now = logic.and(lemma.cube.iter().copied());
        let enters = self.step.expr(logic, now);
        let live = Live { index: self.lemmas.len(), now, next: logic.and([!self.arena.excused, enters]) };
        self.lemmas.push(lemma);
        self.live.push(live);
        self.exclude(live);
        for Answer { functions, fails } in &mut self.answers {
            let enters = functions.expr(self.logic, live.next);
            if enters != Expr::FALSE {
                self.proposer.extend_clause(self.logic, *fails, [enters]);
            }
        }
    }

    fn exclude(&mut self, Live { now, next, .. }: Live) {
        self.proposer.assert(self.logic, !now);
        self.answerer.assert(self.logic, !now);
        self.answerer.assert(self.logic, !next);
    }

    /// Builds the solvers again, without the lemmas that the others cover.
    fn rebuild(&mut self) -> Result<(), Reason> {
        let mut place = 0;
        while let Some(&Live { index, now, .. }) = self.live.get(place) {
            let others = self.live.iter().filter(|live| live.index != index).map(|live| !live.now);
            if self.states.solve(self.logic, &others.chain([now]).collect::<Vec<_>>())? {
                place += 1;
            } else {
                self.live.remove(place);
            }
        }
        [self.proposer, self.answerer, self.states] = solvers(&self.arena, self.reachable, self.logic, self.effort);
        self.live.clone().into_iter().for_each(|live| self.exclude(live));
        std::mem::take(&mut self.answers).into_iter().for_each(|answer| self.add_answer(answer.functions));
        Ok(())
    }

    /// The value of each variable under the functions, at this point.
    fn applied(&mut self, functions: &Substitution, point: &mut Valuation) -> Valuation {
        let mut applied = point.clone();
        for &output in &self.arena.outputs {
            applied.set(output, point.function(self.logic, functions.get(output).expect("an answer sets each output")));
        }
        applied
    }
}

/// The proposer, the answerer and the solver of states, before any lemma.
fn solvers<'a>(arena: &Arena, reachable: Expr, logic: &Logic, effort: Effort<'a>) -> [Solver<'a>; 3] {
    [&[reachable, arena.legal][..], &[reachable, arena.legal, arena.safe], &[reachable]]
        .map(|facts| Solver::new(logic, facts.iter().copied(), effort))
}
