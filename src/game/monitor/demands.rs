//! Follows what a conjunct demands, with a bit or a clock for each clause that it can come to.

use std::collections::BTreeMap;

use super::clause::{Member, Temporal};
use super::expansion::Expansion;
use super::{Age, Builder, Clause, Ending, Meaning, Obstacle, Timing, Watch};
use crate::budget::Reason;
use crate::formula::{Binary, Node, NodeId, Signed, Unary};
use crate::game::logic::{Expr, Function, Kind, Sum};

/// A conjunct's further clauses are not followed.
const MOST_FOLLOWED: usize = 4096;

/// To make so many clauses and pass them on takes about one quantum.
const CLAUSES_PER_QUANTUM: usize = 8;

/// A clause that is followed.
struct Demand {
    place: usize,
    /// Of the state.
    is_open: Expr,
    /// Each way in which it is demanded of the next step, with its age there.
    sources: Vec<(Expr, Sum)>,
}

/// Which of two demands for a timed clause its one clock follows.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Keeps {
    /// Deadlines: meeting the older meets the younger.
    Oldest,
    /// Holds: the younger covers what is left of the older.
    Youngest,
    /// Neither covers the other. The younger is let go, which is a doubt.
    OldestInDoubt,
}

struct Demands {
    conjunct: NodeId,
    followed: BTreeMap<Clause, Demand>,
    unexpanded: Vec<Clause>,
    /// The members of clauses that would need two clocks.
    mixed: Vec<Signed>,
    breaks: Vec<Expr>,
    doubts: Vec<(Expr, Obstacle)>,
}

impl Builder<'_> {
    pub(super) fn watch(&mut self, conjunct: NodeId) -> Result<Watch, Reason> {
        let (root, when) = match self.body_of_always(conjunct) {
            Some(body) => (body, Expr::TRUE),
            None => (conjunct, !self.monitor.started),
        };
        self.prepare(root)?;
        let (followed, unexpanded, mixed, breaks, doubts) = Default::default();
        let mut demands = Demands { conjunct, followed, unexpanded, mixed, breaks, doubts };
        self.pass_on(self.expansion((root, true)), when, &Sum::default(), &mut demands);
        while let Some(clause) = demands.unexpanded.pop() {
            let Demand { place, is_open, .. } = demands.followed[&clause];
            let clock = Sum::of(self.monitor.memories[place].variable);
            let expansion = self.expand_clause(&clause, &clock);
            self.pay_for(&expansion)?;
            self.pass_on(expansion, is_open, &clock, &mut demands);
        }
        let (mut pending, mut promises) = (Vec::new(), Vec::new());
        for (clause, demand) in &demands.followed {
            let overlap = self.set_next(clause, demand);
            if overlap != Expr::FALSE {
                demands.doubts.push((overlap, Obstacle::Overlap));
                self.note_overlap(clause);
            }
            let is_promise =
                |member: &Member| Temporal::of(&self.monitor.formula, member.formula).is_some_and(|t| t.is_promise());
            if clause.ending == Ending::Strong {
                pending.push(demand.is_open);
                promises.extend(clause.members.iter().any(is_promise).then_some(demand.is_open));
            }
        }
        let timed = demands.followed.keys().flat_map(Clause::timed).chain(demands.mixed).map(|member| member.0);
        let nodes = timed.chain(self.monitor.formula.reachable(&[root]));
        let worth_unfolding = nodes.filter_map(|node| Some((*self.offered.get(&node)?, node))).collect();
        Ok(Watch {
            worth_unfolding,
            kept: !self.logic.or(demands.breaks),
            doubt: self.logic.or(demands.doubts.iter().map(|doubt| doubt.0)),
            obstacle: demands.doubts.iter().map(|doubt| doubt.1).min(),
            is_pending: self.logic.or(pending),
            has_promise: self.logic.or(promises),
        })
    }

    fn pay_for(&self, expansion: &Expansion) -> Result<(), Reason> {
        self.effort.spend((expansion.0.len() / CLAUSES_PER_QUANTUM) as u64)
    }

    /// The `body` of `G body`, or of `last R body` as FRET writes it.
    fn body_of_always(&mut self, conjunct: NodeId) -> Option<NodeId> {
        match self.monitor.formula.node(conjunct) {
            Node::Unary(Unary::Always, body) => Some(body),
            Node::Binary(Binary::Release, end, body) if end == self.monitor.formula.last() => Some(body),
            _ => None,
        }
    }

    /// Gives each subformula its truth, or else its expansions.
    fn prepare(&mut self, root: NodeId) -> Result<(), Reason> {
        for (done, node) in self.monitor.formula.reachable(&[root]).into_iter().enumerate() {
            if self.present.contains_key(&node) {
                continue;
            }
            self.effort.budget.check_at(done)?;
            let truth = self.truth(node);
            self.present.insert(node, truth);
            if truth.is_err() {
                for holds in [true, false] {
                    let expansion = self.expand((node, holds), &Sum::default());
                    self.pay_for(&expansion)?;
                    self.expansions.insert((node, holds), expansion);
                }
            }
        }
        Ok(())
    }

    /// Demands the clauses of the next step, where `when` holds. `clock` is the age of their timed members.
    fn pass_on(&mut self, expansion: Expansion, when: Expr, clock: &Sum, demands: &mut Demands) {
        for (mut clause, condition) in expansion.0 {
            let condition = self.logic.and([when, condition]);
            let is_starting = clause.has(Age::Starting);
            if condition == Expr::FALSE {
                continue;
            } else if clause == Clause::BROKEN {
                demands.breaks.push(condition);
                continue;
            } else if is_starting && clause.has(Age::Timed) {
                self.note_overlap(&clause);
                demands.mixed.extend(clause.timed());
                clause.obstacle = Some(Obstacle::Overlap);
            }
            clause
                .members
                .iter_mut()
                .filter(|member| member.age == Age::Starting)
                .for_each(|member| member.age = Age::Timed);
            clause.members.sort_unstable();
            if demands.followed.len() >= MOST_FOLLOWED && !demands.followed.contains_key(&clause) {
                clause.obstacle = Some(Obstacle::TooManyCases);
            }
            if let Some(obstacle) = clause.obstacle {
                demands.doubts.push((condition, obstacle));
                continue;
            }
            let demand = demands.followed.entry(clause).or_insert_with_key(|clause| {
                demands.unexpanded.push(clause.clone());
                self.follow(demands.conjunct, clause)
            });
            let age = if is_starting { Sum::steps(1) } else { clock.plus(&Sum::steps(1)) };
            match demand.sources.iter_mut().find(|source| source.1 == age) {
                Some(source) => source.0 = self.logic.or([source.0, condition]),
                None => demand.sources.push((condition, age)),
            }
        }
    }

    /// Offers the timed member for unfolding that has the fewest steps: those before its range, or else those in it.
    fn note_overlap(&mut self, clause: &Clause) {
        let reaches = self
            .timed_members(clause)
            .map(|Temporal { bounds, .. }| if bounds.first > 1 { bounds.first } else { bounds.reach() });
        if let Some((reach, (node, _))) = reaches.zip(clause.timed()).min() {
            self.may_unfold(node, reach);
        }
    }

    fn timed_members(&self, clause: &Clause) -> impl Iterator<Item = Temporal> {
        clause.timed().filter_map(|member| Temporal::of(&self.monitor.formula, member))
    }

    fn keeps(&self, clause: &Clause) -> Keeps {
        let all_are = |is_strong: bool| {
            let fits = |Temporal { bounds, is_strong: own, .. }| own == is_strong && bounds.first <= 1;
            self.timed_members(clause).all(fits)
        };
        if all_are(true) {
            Keeps::Oldest
        } else if all_are(false) {
            Keeps::Youngest
        } else {
            Keeps::OldestInDoubt
        }
    }

    fn follow(&mut self, conjunct: NodeId, clause: &Clause) -> Demand {
        let meaning = Meaning::Owed { conjunct, clause: clause.clone() };
        let Some(reach) = self.timed_members(clause).map(|temporal| temporal.bounds.reach()).min() else {
            let (place, _) = self.memory(meaning, Kind::Bit);
            return Demand {
                place,
                is_open: self.logic.bit(self.monitor.memories[place].variable),
                sources: Vec::new(),
            };
        };
        let (place, _) = self.memory(meaning, Kind::Integer);
        let clock = Sum::of(self.monitor.memories[place].variable);
        // A clock rests where its demand is weakest, so that "at least so weak" is one bound.
        let is_open = if self.keeps(clause) == Keeps::Youngest {
            self.monitor.memories[place].start = Sum::steps(reach + 1).constant;
            self.logic.at_most(&clock, &Sum::steps(reach))
        } else {
            self.logic.at_most(&Sum::steps(1), &clock)
        };
        Demand { place, is_open, sources: Vec::new() }
    }

    /// Says how the demand's memory goes on, and gives the condition under which it lets go of a demand that matters.
    fn set_next(&mut self, clause: &Clause, Demand { place, is_open, sources }: &Demand) -> Expr {
        let is_demanded = self.logic.or(sources.iter().map(|source| source.0));
        if !clause.has(Age::Timed) {
            self.monitor.memories[*place].next = Function::Bit(is_demanded);
            return Expr::FALSE;
        }
        let (keeps, logic, first_age) = (self.keeps(clause), &mut *self.logic, Sum::steps(1));
        let (mut cases, mut overlaps) = (Vec::new(), Vec::new());
        for (index, (condition, age)) in sources.iter().enumerate() {
            let mut is_chosen = vec![*condition];
            for (other_index, (other, other_age)) in sources.iter().enumerate().filter(|(other, _)| *other != index) {
                // A demand that is made now is the youngest.
                let mut is_older = |one: &Sum, other: &Sum| {
                    if *one == first_age || *other == first_age {
                        Expr::constant(*other == first_age)
                    } else {
                        !logic.at_most(one, other)
                    }
                };
                let [wins, loses] = match keeps {
                    Keeps::Youngest => [is_older(other_age, age), is_older(age, other_age)],
                    _ => [is_older(age, other_age), is_older(other_age, age)],
                };
                is_chosen.push(logic.or([!*other, if index < other_index { !loses } else { wins }]));
                overlaps.push(logic.and([*condition, *other, wins]));
            }
            cases.push((logic.and(is_chosen), age.clone()));
        }
        let memory = &mut self.monitor.memories[*place];
        cases.push((!is_demanded, Sum::number(memory.start.clone())));
        memory.next = Function::Number(logic.merged(cases));
        let restart = sources.iter().find(|source| source.1 == first_age).map_or(Expr::FALSE, |source| source.0);
        memory.timing =
            if keeps == Keeps::Youngest { Timing::UntilRestart(restart) } else { Timing::WhileOpen(*is_open) };
        if keeps == Keeps::OldestInDoubt { logic.or(overlaps) } else { Expr::FALSE }
    }
}
