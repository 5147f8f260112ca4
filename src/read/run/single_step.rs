//! One step that a program gives by names and values.

use super::json;
use super::options::{LogOptions, Pace, Reading, Source};
use super::spelling::Target;
use super::values::Values;
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, shorten};
use crate::specification::Specification;
use crate::trace::{Datum, Step};

impl Specification {
    /// A step from names and their values as text, such as `("door", "open")`, `("alarm", "true")` or `("speed", "2.5")`.
    ///
    /// An atom that is not named is false. An array may be given whole, as a list in JSON. For a Declare model with time
    /// windows, `time:elapsed` is the seconds since the event before.
    ///
    /// # Errors
    ///
    /// If a name is no atom or variable, a value does not fit, or a variable has none. A Declare model lets attributes be
    /// missing, and takes any other name for an activity that it does not know.
    pub fn step<'n>(&self, cells: impl IntoIterator<Item = (&'n str, &'n str)>) -> Result<Step, Diagnostic> {
        let (options, budget) = (&LogOptions::default(), &Budget::default());
        let reading = Reading::new(self, options, budget, Source::Trace, Pace::Live);
        let (mut values, mut step) = (Values::new(reading), Step::default());
        step.values = vec![Datum::Missing; self.variables().len()];
        for (name, text) in cells {
            match json::elements(self, name, text)? {
                None => set(&mut step, name, text.trim(), &mut values, reading)?,
                Some(elements) => {
                    for (name, value) in elements.0 {
                        set(&mut step, &name, &json::cell(value), &mut values, reading)?;
                    }
                }
            }
        }
        step.atoms.sort_unstable();
        step.atoms.dedup();
        if reading.elapsed().is_some_and(|elapsed| !matches!(step.values[elapsed.0], Datum::Number(_))) {
            return Err(Diagnostic::new("the model has time windows, and this event has no timestamp"));
        }
        match step.values.iter().position(|value| *value == Datum::Missing) {
            Some(place) if !reading.is_declare() => {
                Err(Diagnostic::new(format!("`{}` has no value", shorten(&self.formula.data.variables()[place].name))))
            }
            _ => Ok(step),
        }
    }
}

fn set(step: &mut Step, name: &str, text: &str, values: &mut Values, reading: Reading) -> Result<(), Diagnostic> {
    let spec = reading.spec;
    let misfit = |fault| Diagnostic::new(format!("`{}` for `{}` {fault}", shorten(text), shorten(name)));
    match Target::named(&spec.formula, name) {
        Some(Target::Atom(atom)) => {
            if values.truth(atom, text, reading).map_err(misfit)? == Some(true) {
                step.atoms.push(atom);
            }
        }
        Some(Target::Variable(variable)) => {
            step.values[variable.0] = values.value(variable, text, reading).map_err(misfit)?
        }
        None if reading.is_declare() => {}
        None => {
            let error = Diagnostic::new(format!("`{}` is no atom or variable", shorten(name)));
            return Err(error.suggesting(name, spec.all_names()));
        }
    }
    Ok(())
}
