//! Lemmas by which the formula as written implies the one that the engines see.

use super::parse::Lemma;
use super::proof::Proof;
use crate::budget::{Budget, Reason};
use crate::formula::{Binary, Formula, NnfId, Node, NodeId, Op, Tense, ToNnf, Unary, simplified};

impl Proof {
    /// A proof so far that `roots` imply the node that it comes with.
    pub fn linked(formula: Formula, roots: &[NodeId], budget: &Budget) -> Result<(Proof, NnfId), Reason> {
        let mut conversion = ToNnf::new(&formula);
        let conjuncts: Vec<NnfId> =
            roots.iter().map(|&root| conversion.convert(root, budget)).collect::<Result<_, _>>()?;
        let signed = formula.iter().flat_map(|(id, _)| [(id, true), (id, false)]);
        let images: Vec<_> = signed.filter_map(|signed| Some((signed, conversion.image(signed)?))).collect();
        let mut nnf = conversion.nnf;
        let root = nnf.make(Op::And, &conjuncts);
        let mut proof = Proof::new(formula, nnf);
        let mut links = Vec::new();
        for ((id, sign), image) in images {
            let node = proof.formula.node(id);
            if node.operands().next().is_none()
                || matches!(node, Node::Unary(Unary::Not, _))
                || sign && proof.written(image) == id
            {
                continue;
            }
            // With these parts first, the checker needs no search for any link.
            let parts = match (node, proof.nnf.op(image)) {
                (Node::Binary(Binary::Iff | Binary::Xor, ..), Op::And) => proof.nnf.operands(image).to_vec(),
                (Node::Binary(Binary::WeakUntil | Binary::StrongRelease, ..), Op::Release) => {
                    vec![proof.nnf.right(image)]
                }
                _ => Vec::new(),
            };
            links.extend(
                parts
                    .into_iter()
                    .chain([image])
                    .map(|implied| (id, node.tense(), vec![(id, !sign), (proof.written(implied), true)])),
            );
        }
        proof.add_inner_first(links);
        let root = proof.link_rewrites(root, budget)?;
        Ok((proof, root))
    }

    /// Each rewritten node implies itself over its operands' images, and that implies its own image.
    fn link_rewrites(&mut self, root: NnfId, budget: &Budget) -> Result<NnfId, Reason> {
        let nodes = self.nnf.reachable(&[root]);
        let (images, mut links) = (simplified(&mut self.nnf, &nodes, budget)?, Vec::new());
        for id in nodes.into_iter().filter(|&id| images[id] != id) {
            let (op, remade, image) = (self.nnf.op(id), self.nnf.remake(id, &images), images[id]);
            // `F(g U h)` becomes `F h`, for which `g U h` must be known to imply that.
            let absorbs = matches!(op, Op::Until | Op::Since)
                && remade != image
                && self.nnf.op(image) == op
                && self.nnf.left(image) == NnfId::TRUE;
            let steps = [Some((id, remade)), absorbs.then(|| (self.nnf.right(remade), image)), Some((remade, image))];
            for (from, to) in steps.into_iter().flatten().filter(|(from, to)| from != to) {
                let lemma = vec![(self.written(from), false), (self.written(to), true)];
                links.push((
                    self.written(id),
                    (op.is_temporal() || remade != image).then_some(if op.is_past() {
                        Tense::Past
                    } else {
                        Tense::Future
                    }),
                    lemma,
                ));
            }
        }
        self.add_inner_first(links);
        Ok(images[root])
    }

    /// Adds lemmas, each about a formula, after those about its parts and in as few groups as that allows.
    /// One without a tense needs no induction.
    fn add_inner_first(&mut self, mut links: Vec<(NodeId, Option<Tense>, Lemma)>) {
        links.sort_by_key(|&(about, ..)| about);
        let tense_of = |group: usize| if group.is_multiple_of(2) { Tense::Future } else { Tense::Past };
        let (mut groups, mut own) = (vec![0usize; self.formula.len()], links.iter().peekable());
        for (id, node) in self.formula.iter() {
            let mut group = node.operands().map(|operand| groups[operand.index()]).max().unwrap_or(0);
            while let Some((_, tense, _)) = own.next_if(|(about, ..)| *about == id) {
                group += usize::from(tense.is_some_and(|tense| tense != tense_of(group)));
            }
            groups[id.index()] = group;
        }
        links.sort_by_key(|(about, ..)| groups[about.index()]);
        links.into_iter().for_each(|(about, _, lemma)| self.lemma(tense_of(groups[about.index()]), lemma));
    }
}
