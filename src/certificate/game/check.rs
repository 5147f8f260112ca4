//! The checker of strategies. It builds one step from the laws in the manual, and leaves the rest to varisat.
//!
//! It uses nothing of `game`. Whatever state a certificate does not declare is unknown, and counts against its claim.

use varisat::Lit;

use super::Winner;
use super::demands::{Demands, Verdicts};
use crate::budget::Budget;
use crate::certificate::CertificateError;
use crate::certificate::laws::circuit::Circuit;
use crate::certificate::laws::document::{Document, Lined, Literal, Plan, Region};
use crate::certificate::laws::step::Step;
use crate::certificate::laws::values::{Moment, Values};
use crate::certificate::laws::{parse, sums};
use crate::certificate::verify::{Case, Obligation};
use crate::specification::{Contract, Specification};

/// A clause that has to follow, with the line that claims it and what it means if it does not.
struct Goal {
    line: usize,
    clause: Vec<Lit>,
    fault: &'static str,
}

/// What a step does to the conjuncts of one side.
struct Side {
    /// It breaks none, as far as they are followed.
    laxly: Lit,
    /// It breaks none, and all are followed.
    strictly: Lit,
    /// After it, a trace that ended would fail one.
    leaves_pending: Lit,
    /// After it, a promise of one is open.
    leaves_promise: Lit,
}

struct Checker<'a> {
    circuit: Circuit,
    document: &'a Document,
    is_input: &'a [bool],
    step: Step,
    values: Values<'a>,
    assumptions: Side,
    guarantees: Side,
    goals: Vec<Goal>,
}

/// Hands `settle` the questions that the certificate comes to. If each is met, `winner` wins.
pub fn each_obligation(
    spec: &Specification,
    winner: Winner,
    text: &str,
    budget: &Budget,
    mut settle: impl FnMut(Obligation) -> Result<(), CertificateError>,
) -> Result<(), CertificateError> {
    let mut contract = Contract::of(spec);
    let document = parse::document(text, winner.claim(), &mut contract.formula, budget)?;
    let mut circuit = Circuit::default();
    let conjuncts: Vec<_> = contract.conjuncts.iter().map(|conjunct| conjunct.node).collect();
    let mut step = Step::new(winner.claim(), contract.formula, &conjuncts, &document, &mut circuit, budget)?;
    let verdicts = Demands::follow(&mut step, &conjuncts, &document, &mut circuit, budget)?;
    let [assumptions, guarantees] = [true, false].map(|is_assumed| {
        let own = contract.conjuncts.iter().zip(&verdicts).filter(|(conjunct, _)| conjunct.is_assumed == is_assumed);
        side(&own.map(|(_, verdicts)| verdicts).collect::<Vec<_>>(), &mut circuit)
    });
    let values = Values::new(&document, budget);
    let mut checker = Checker {
        circuit,
        document: &document,
        is_input: &contract.is_input,
        step,
        values,
        assumptions,
        guarantees,
        goals: Vec::new(),
    };
    match winner {
        Winner::Controller => checker.controller_wins()?,
        Winner::Environment => checker.environment_wins()?,
    }
    let Checker { mut circuit, goals, .. } = checker;
    sums::add_arithmetic(&mut circuit, goals.iter().map(|goal| &goal.clause[..]), budget)?;
    for (number, alike) in (1..).zip(goals.chunk_by(|one, next| one.fault == next.fault)) {
        let goals = alike.iter().map(|goal| (goal.line, goal.clause.clone())).collect();
        let (name, clauses) = (format!("game-{number}"), &circuit.clauses);
        settle(Obligation { name, case: Case::Step, clauses, given: Vec::new(), goals, fault: alike[0].fault })?;
    }
    Ok(())
}

fn side(conjuncts: &[&Verdicts], circuit: &mut Circuit) -> Side {
    let mut any = |field: fn(&Verdicts) -> Lit| circuit.or(conjuncts.iter().map(|&verdicts| field(verdicts)));
    let (is_broken, is_in_doubt) = (any(|verdicts| verdicts.is_broken), any(|verdicts| verdicts.is_in_doubt));
    let (leaves_pending, leaves_promise) =
        (any(|verdicts| verdicts.leaves_pending), any(|verdicts| verdicts.leaves_promise));
    Side { laxly: !is_broken, strictly: circuit.and([!is_broken, !is_in_doubt]), leaves_pending, leaves_promise }
}

impl Checker<'_> {
    fn require(&mut self, line: usize, given: &[Lit], wanted: Lit, fault: &'static str) {
        self.goals.push(Goal { line, clause: given.iter().map(|&given| !given).chain([wanted]).collect(), fault });
    }

    /// A condition on the state alone.
    fn of_state(&mut self, (line, condition): Lined<Literal>, moment: Moment) -> Result<Lit, CertificateError> {
        self.values.of_state((line, condition), moment, &self.step, &mut self.circuit)
    }

    /// That the plan's moves are made, and that each name which it leaves free has a value of its type.
    /// The player sees the names that `is_seen` accepts, and may set those that `is_own` does.
    fn follow(
        &mut self,
        plan: &Plan,
        is_seen: impl Fn(usize) -> bool,
        is_own: impl Fn(usize) -> bool,
    ) -> Result<(Lit, Lit), CertificateError> {
        let (are_made, set) = self.values.moves(&plan.moves, is_seen, is_own, &self.step, &mut self.circuit)?;
        let domains = |are_set: bool| {
            self.step
                .domains
                .iter()
                .enumerate()
                .filter(|(name, _)| set.contains(name) == are_set)
                .map(|(_, &domain)| domain)
                .collect::<Vec<_>>()
        };
        let (free, own) = (domains(false), domains(true));
        Ok((self.circuit.and(free.into_iter().chain([are_made])), self.circuit.and(own)))
    }

    fn controller_wins(&mut self) -> Result<(), CertificateError> {
        let (document, is_input) = (self.document, self.is_input);
        let keep @ (line, _) = document.keep.ok_or(document.lacks("a `keep` line is missing"))?;
        let (follows, has_values) = self.follow(&document.plan, |name| is_input[name], |name| !is_input[name])?;
        let [start, now, next] = [Moment::Start, Moment::Now, Moment::Next].map(|moment| self.of_state(keep, moment));
        self.require(line, &[], start?, "this does not hold at the start");
        let given = [follows, now?];
        self.require(line, &given, has_values, "the moves can give an output a value that is not of its type");
        let given = [given[0], given[1], self.assumptions.laxly];
        self.require(line, &given, self.guarantees.strictly, "from these states the moves can break a guarantee");
        self.require(line, &given, next?, "the moves can leave these states");
        let mut is_completable = self.circuit.constant(false);
        if let Some(completion) = &document.completion {
            let (follows, has_values) = self.follow(completion, |_| false, |_| true)?;
            let is_legal = self.circuit.and([has_values, self.assumptions.strictly, self.guarantees.strictly]);
            let is_pending = self.circuit.or([self.assumptions.leaves_pending, self.guarantees.leaves_pending]);
            is_completable = self.reaches(&completion.regions, follows, is_legal, !is_pending)?[1];
        }
        let given = [given[0], given[1], given[2], self.guarantees.leaves_promise];
        self.require(line, &given, is_completable, "the moves can leave a promise open where no completion is given");
        Ok(())
    }

    fn environment_wins(&mut self) -> Result<(), CertificateError> {
        let (document, is_input) = (self.document, self.is_input);
        let mut is_lost = !self.guarantees.laxly;
        if let Some(hopeless @ (line, _)) = document.hopeless {
            let (now, next) = (self.of_state(hopeless, Moment::Now)?, self.of_state(hopeless, Moment::Next)?);
            let given =
                [now, self.circuit.and(self.step.domains.clone()), self.assumptions.laxly, self.guarantees.laxly];
            let is_pending = self.circuit.or([self.assumptions.leaves_pending, self.guarantees.leaves_pending]);
            let stays = self.circuit.and([next, is_pending]);
            self.require(line, &given, stays, "a step from these states can leave them, or complete the trace");
            let is_impossible = self.circuit.and([self.guarantees.leaves_promise, next]);
            is_lost = self.circuit.or([is_lost, is_impossible]);
        }
        let (follows, has_values) = self.follow(&document.plan, |_| false, |name| is_input[name])?;
        let is_legal = self.circuit.and([has_values, self.assumptions.strictly]);
        let [has_start, _] = self.reaches(&document.plan.regions, follows, is_legal, is_lost)?;
        self.require(document.lines, &[], has_start, "no region has the start");
        Ok(())
    }

    /// Requires that from each region, legal steps come to one that `wins`.
    /// Gives that the start is in some region, and that the next state is.
    fn reaches(
        &mut self,
        regions: &[Lined<Region>],
        follows: Lit,
        is_legal: Lit,
        wins: Lit,
    ) -> Result<[Lit; 2], CertificateError> {
        let [mut earlier_start, mut earlier_now, mut earlier_next] = [self.circuit.constant(false); 3];
        for &(line, Region { states, ref progress }) in regions {
            let [start, now, next] =
                [Moment::Start, Moment::Now, Moment::Next].map(|moment| self.of_state((line, states), moment));
            let (start, now, next) = (start?, now?, next?);
            let (mut advances, mut is_short) = (vec![next], Vec::new());
            for progress in progress {
                let [holds, will_hold, gains] =
                    self.values.progress((line, progress), &self.step, &mut self.circuit)?;
                let comes_nearer = self.circuit.and([!holds, gains]);
                advances.push(self.circuit.or([will_hold, comes_nearer]));
                is_short.push(!holds);
            }
            advances.push(self.circuit.or(is_short));
            let advances = self.circuit.and(advances);
            let comes_on = self.circuit.or([wins, earlier_next, advances]);
            let wanted = self.circuit.and([is_legal, comes_on]);
            self.require(
                line,
                &[follows, now, !earlier_now],
                wanted,
                "from this region a move is not allowed, or need not lead on",
            );
            earlier_start = self.circuit.or([earlier_start, start]);
            earlier_now = self.circuit.or([earlier_now, now]);
            earlier_next = self.circuit.or([earlier_next, next]);
        }
        Ok([earlier_start, earlier_next])
    }
}
