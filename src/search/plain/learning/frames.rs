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
pub struct Frames {
    levels: Vec<Frame>,
    /// The lemmas that can never finish.
    permanent: Vec<Cube>,
}

impl Frames {
    pub fn extend_to(&mut self, level: usize, stepper: &mut Stepper) {
        while self.levels.len() <= level {
            let switch = stepper.solver.add_variables(1).positive();
            match self.levels.last() {
                Some(previous) => stepper.solver.add_clause([!previous.switch, switch]),
                // Nothing finishes within no steps.
                None => stepper.block(&[], Some(switch)),
            }
            self.levels.push(Frame { switch, lemmas: Vec::new() });
        }
    }

    /// The assumption that limits an edge to states which may finish within `level` steps.
    pub fn switch(&self, level: usize) -> Lit {
        self.levels[level].switch
    }

    pub fn top(&self) -> usize {
        self.levels.len() - 1
    }

    pub fn lemmas(&self, level: usize) -> &[Cube] {
        &self.levels[level].lemmas
    }

    /// The highest level, from `level` up, at which a lemma covers `state`.
    pub fn covering_level(&self, state: &Cube, level: usize, stepper: &mut Stepper) -> Option<usize> {
        (level..self.levels.len()).rfind(|&level| {
            stepper.solver.pace.add(1 + self.lemmas(level).len() / 4);
            self.lemmas(level).iter().any(|lemma| lemma.is_subset_of(state))
        })
    }

    pub fn add(&mut self, lemma: Cube, level: usize, stepper: &mut Stepper) {
        for frame in &mut self.levels[..=level] {
            stepper.solver.pace.add(1 + frame.lemmas.len() / 4);
            frame.lemmas.retain(|weaker| !lemma.is_subset_of(weaker));
        }
        stepper.block(&lemma.bits, Some(self.switch(level)));
        self.levels[level].lemmas.push(lemma);
    }

    /// The permanent lemmas, and if `with_levels` the others too, each with its level.
    pub fn dead_ends(&self, with_levels: bool) -> impl Iterator<Item = (&[BitId], Option<usize>)> {
        let frames = self.levels.iter().enumerate().filter(move |_| with_levels);
        let bounded =
            frames.flat_map(|(level, frame)| frame.lemmas.iter().map(move |lemma| (&lemma.bits[..], Some(level))));
        self.permanent.iter().map(|lemma| (&lemma.bits[..], None)).chain(bounded)
    }

    /// Records that the lemmas above `level` which `is_chosen` accepts can never finish.
    pub fn make_permanent(&mut self, level: usize, is_chosen: impl Fn(&Cube) -> bool, stepper: &mut Stepper) {
        for frame in &mut self.levels[level + 1..] {
            for lemma in frame.lemmas.extract_if(.., |lemma| is_chosen(lemma)) {
                stepper.block(&lemma.bits, None);
                self.permanent.push(lemma);
            }
        }
    }
}
