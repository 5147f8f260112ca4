//! What the learning search knows: which sets of bits cannot finish within how many steps.

use crate::sat::Lit;
use crate::transition::{BitId, Stepper};

/// A sorted set of bits. As a lemma it speaks for all its supersets.
#[derive(Clone)]
pub struct Cube {
    pub bits: Vec<BitId>,
    signature: u64,
}

impl Cube {
    pub fn new(bits: Vec<BitId>) -> Self {
        let signature = bits.iter().fold(0, |signature, bit| signature | 1 << (bit.index() % 64));
        Self { bits, signature }
    }

    fn is_subset_of(&self, other: &Cube) -> bool {
        self.signature & !other.signature == 0 && self.bits.iter().all(|bit| other.bits.binary_search(bit).is_ok())
    }
}

struct Frame {
    /// Assuming it blocks the lemmas of this frame and all later ones.
    switch: Lit,
    lemmas: Vec<Cube>,
}

/// Frame k holds the lemmas "cannot finish within k steps" that are not known for k + 1.
#[derive(Default)]
pub struct Frames(Vec<Frame>);

impl Frames {
    pub fn extend_to(&mut self, level: usize, stepper: &mut Stepper) {
        while self.0.len() <= level {
            let switch = stepper.solver.add_variables(1).positive();
            match self.0.last() {
                Some(previous) => stepper.solver.add_clause([!previous.switch, switch]),
                // Nothing finishes within no steps.
                None => stepper.block(&[], Some(switch)),
            }
            self.0.push(Frame { switch, lemmas: Vec::new() });
        }
    }

    /// The assumption that limits an edge to states which may finish within `level` steps.
    pub fn switch(&self, level: usize) -> Lit {
        self.0[level].switch
    }

    pub fn lemmas(&self, level: usize) -> &[Cube] {
        &self.0[level].lemmas
    }

    /// The highest level, from `level` up, at which a lemma covers `state`.
    pub fn covering_level(&self, state: &Cube, level: usize, stepper: &mut Stepper) -> Option<usize> {
        (level..self.0.len()).rfind(|&level| {
            stepper.solver.pace.add(1 + self.lemmas(level).len() / 4);
            self.lemmas(level).iter().any(|lemma| lemma.is_subset_of(state))
        })
    }

    pub fn add(&mut self, lemma: Cube, level: usize, stepper: &mut Stepper) {
        for frame in &mut self.0[..=level] {
            stepper.solver.pace.add(1 + frame.lemmas.len() / 4);
            frame.lemmas.retain(|weaker| !lemma.is_subset_of(weaker));
        }
        stepper.block(&lemma.bits, Some(self.switch(level)));
        self.0[level].lemmas.push(lemma);
    }

    /// Records that the lemmas above `level` which `is_chosen` accepts can never finish.
    pub fn make_permanent(&mut self, level: usize, is_chosen: impl Fn(&Cube) -> bool, stepper: &mut Stepper) {
        for frame in &mut self.0[level + 1..] {
            for lemma in frame.lemmas.extract_if(.., |lemma| is_chosen(lemma)) {
                stepper.block(&lemma.bits, None);
            }
        }
    }
}
