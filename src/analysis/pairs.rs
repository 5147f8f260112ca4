//! Judges a case by the constraints that relate events which need not be adjacent.

use crate::budget::{Budget, Reason};
use crate::formula::{Formula, Rational, VariableId};
use crate::read::declare::ELAPSED;
use crate::specification::{Pairing, PairingRule, Partner};
use crate::trace::{Datum, Runs, Time, truth};

/// A partner is mostly near, so candidates are tried this many at a time, the nearest first.
const BATCH: usize = 8;

pub struct Events<'a> {
    formula: &'a Formula,
    runs: &'a Runs,
    /// The variable for the seconds between two events, and each event's seconds since the first.
    clock: Option<(VariableId, Vec<Rational>)>,
    budget: &'a Budget,
}

impl<'a> Events<'a> {
    pub fn new(formula: &'a Formula, runs: &'a Runs, budget: &'a Budget) -> Self {
        let times = |elapsed: VariableId| {
            let mut now = Rational::ZERO;
            let time = |step| {
                if let (1.., Datum::Number(seconds)) = (step, &runs.values(runs.at(step))[elapsed.0]) {
                    now += seconds;
                }
                now.clone()
            };
            (elapsed, (0..runs.length()).map(time).collect())
        };
        Self { formula, runs, clock: formula.data.find(ELAPSED).map(times), budget }
    }

    /// The first event at which the case breaks the constraint. For too few events, that is its last.
    pub fn first_breach(&self, Pairing { events, link, rule }: &Pairing) -> Result<Option<usize>, Reason> {
        let length = self.runs.length() as usize;
        let holds = truth(self.formula, events, self.runs, 0..length as Time, self.budget)?;
        let steps: Vec<Vec<usize>> =
            holds.iter().map(|holds| (0..length).filter(|&step| holds.contains(step as Time)).collect()).collect();
        let linked = |pairs: &[[usize; 2]]| -> Result<Vec<usize>, Reason> {
            let runs = self.side_by_side(pairs);
            let holds = truth(self.formula, &[*link], &runs, 0..runs.length() as Time, self.budget)?;
            Ok((0..pairs.len()).filter(|&place| holds[0].contains(2 * place as Time)).collect())
        };
        let (sought, alternates, are_forbidden) = match *rule {
            PairingRule::Partners { sought, alternates, are_forbidden } => (sought, alternates, are_forbidden),
            PairingRule::Count(ref allowed) => {
                let pairs: Vec<_> = steps[0].iter().map(|&step| [0, step]).collect();
                let counted = if pairs.is_empty() { Vec::new() } else { linked(&pairs)? };
                let too_many = counted.get(*allowed.end() as usize).map(|&place| steps[0][place]);
                return Ok(too_many.or(((counted.len() as u64) < *allowed.start()).then(|| length - 1)));
            }
        };
        let mut breaches = Vec::new();
        for &partner in sought {
            let side = usize::from(matches!(partner, Partner::BeforeSecond | Partner::AroundSecond));
            let (activations, targets) = (&steps[side], &steps[1 - side]);
            for (place, &step) in activations.iter().enumerate() {
                let (from, to) = match partner {
                    Partner::AfterFirst if alternates => {
                        (step + 1, activations.get(place + 1).map_or(length, |next| next + 1))
                    }
                    Partner::AfterFirst => (step, length),
                    Partner::BeforeSecond if alternates && place > 0 => (activations[place - 1] + 1, step + 1),
                    Partner::BeforeSecond => (0, step + 1),
                    Partner::AroundFirst | Partner::AroundSecond => (0, length),
                };
                let [from, near, to] =
                    [from, step.max(from), to].map(|end| targets.partition_point(|&target| target < end));
                let mut has_partner = false;
                for batch in targets[near..to].chunks(BATCH).chain(targets[from..near].rchunks(BATCH)) {
                    let pair = |&target: &usize| if side == 0 { [step, target] } else { [target, step] };
                    self.budget.check()?;
                    has_partner = !linked(&batch.iter().map(pair).collect::<Vec<_>>())?.is_empty();
                    if has_partner {
                        break;
                    }
                }
                if has_partner == are_forbidden {
                    breaches.push(step);
                    break;
                }
            }
        }
        Ok(breaches.into_iter().min())
    }

    /// A trace with the two events of each pair in a row.
    fn side_by_side(&self, pairs: &[[usize; 2]]) -> Runs {
        let mut runs = Runs::default();
        for &pair @ [one, other] in pairs {
            for run in pair.map(|step| self.runs.at(step as u64)) {
                let mut values = self.runs.values(run).to_vec();
                if let Some((elapsed, times)) = &self.clock {
                    values[elapsed.0] = Datum::Number(&times[one.max(other)] - &times[one.min(other)]);
                }
                runs.push_valued(1, self.runs.atoms(run), &values);
            }
        }
        runs
    }
}
