//! Builds the tree from operands, operators and brackets in reading order, with explicit stacks. Each parser uses it.

use super::Span;
use super::dialect::Dialect;
use super::names::{NameKind, Names, Outside};
use super::tree::{
    Expression, Interval, IntervalIndex, Kind, Node, NodeIndex, Quantified, Quantifier, QuantifierIndex, Tree, Values,
    Walk,
};

/// How tightly an operator holds what is to its right. The greater grip is applied first.
pub type Grip = u8;

/// An operator that waits for its last operand.
#[derive(Clone, Copy)]
pub struct Pending {
    pub kind: Kind,
    pub mark: Span,
    pub grip: Grip,
    /// Where its text starts.
    pub start: u32,
    /// Whether BLACK's own parser would take all that follows into its operand.
    pub captures: bool,
}

impl Pending {
    pub fn prefix(kind: Kind, mark: Span, grip: Grip) -> Self {
        Self { kind, mark, grip, start: mark.start, captures: false }
    }

    /// `left` is what [`Builder::end_operand`] gave.
    pub fn infix(left: Span, kind: Kind, mark: Span, grip: Grip) -> Self {
        Self { start: left.start, ..Self::prefix(kind, mark, grip) }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bracket {
    /// Around a whole expression, which ends with its statement or with the `[…]` that it stands in.
    Whole,
    /// Likewise around a type or the indices of an array.
    Values,
    Round,
    /// The arguments of a function.
    Call,
    /// The arguments of what may be a `let` with parameters.
    Arguments,
    /// The braces after `in`.
    Set,
    /// From `in` to `..`.
    Range,
    /// The bars of an absolute value.
    Bars,
    /// NuSMV's `case` and `esac`.
    Case,
    /// From `if` to `then`, and from there to `else`.
    Condition,
    Then,
    /// From a quantifier to its `:`, with the name of its index.
    Header(Quantifier, Span),
}

#[derive(Clone, Copy)]
pub struct Open {
    pub bracket: Bracket,
    pub mark: Span,
    /// Where the text of the node that it will make starts.
    pub start: u32,
    /// How many of its operands are complete.
    pub members: u32,
    first_node: u32,
    pending_before: usize,
}

/// What an operand is taken for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Formula,
    Term,
    /// Only its meaning will tell.
    Either,
}

pub struct Builder<'a> {
    pub tree: Tree,
    pub names: Names<'a>,
    text: &'a str,
    pending: Vec<Pending>,
    brackets: Vec<Open>,
    /// The root of the latest operand, and its text with any brackets around it.
    root: NodeIndex,
    operand: Span,
    /// The node of each quantifier that is pending.
    quantifiers: Vec<NodeIndex>,
    /// Whether a name that is an atom changes what follows, as before WEST's `=`.
    notes_atoms: bool,
}

impl<'a> Builder<'a> {
    pub fn new(text: &'a str, dialect: &'static Dialect, outside: Outside<'a>) -> Self {
        let (pending, brackets, operand, quantifiers) = Default::default();
        let (tree, names, root) = (Tree::new(dialect), Names::new(outside), NodeIndex(0));
        let notes_atoms = dialect.has_west_forms && text.contains('=');
        Self { tree, names, text, pending, brackets, root, operand, quantifiers, notes_atoms }
    }

    /// Adds a node over the operands before it. It is the latest operand then.
    #[inline]
    pub fn add(&mut self, kind: Kind, mark: Span, text: Span) {
        (self.root, self.operand) = (NodeIndex(self.tree.nodes.len() as u32), text);
        self.tree.nodes.push(Node { kind, mark, text, is_formula: false });
    }

    pub fn add_interval(&mut self, interval: Interval) -> IntervalIndex {
        self.tree.intervals.push(interval);
        IntervalIndex(self.tree.intervals.len() as u32 - 1)
    }

    pub fn latest(&self) -> Node {
        self.tree.node(self.root)
    }

    /// Says what the latest operand is taken for, and gives its text with any brackets.
    #[inline]
    pub fn end_operand(&mut self, role: Role) -> Span {
        self.tree.nodes[self.root.0 as usize].is_formula = role == Role::Formula;
        self.note_role(role);
        self.operand
    }

    /// A name that is used in a term is a variable from then on.
    #[inline]
    fn note_role(&mut self, role: Role) {
        let node = self.latest();
        match (node.kind, role) {
            (Kind::Name(_), Role::Formula) if self.notes_atoms && !matches!(node.mark.of(self.text), "0" | "1") => {
                self.names.imply(node.mark.of(self.text), NameKind::Atom)
            }
            (Kind::Name(_), Role::Term) => self.names.imply(node.mark.of(self.text), NameKind::Other),
            _ => {}
        }
    }

    #[inline]
    pub fn push(&mut self, operator: Pending) {
        self.pending.push(operator);
    }

    /// Begins the body of a quantifier, which reaches as far as it can.
    pub fn push_quantifier(&mut self, quantifier: Quantifier, keyword: Span, index: Span, indices: Values) {
        let kind = Kind::Quantifier(QuantifierIndex(self.tree.quantifiers.len() as u32));
        self.add(kind, keyword, keyword);
        let body = self.expression_from(self.root.0 + 1);
        self.tree.quantifiers.push(Quantified { quantifier, indices, body });
        self.quantifiers.push(self.root);
        self.names.bind(index.of(self.text));
        self.push(Pending::prefix(kind, keyword, 0));
    }

    /// The latest pending operator within the innermost bracket.
    #[inline]
    pub fn top(&self) -> Option<&Pending> {
        self.pending[self.innermost().pending_before..].last()
    }

    /// Applies that operator.
    #[inline]
    pub fn reduce(&mut self) {
        let Pending { kind, mark, start, .. } = self.pending.pop().expect("an operator is pending");
        let text = Span { start, ..self.operand };
        match kind {
            Kind::Quantifier(index) => return self.end_quantifier(index, text),
            Kind::If | Kind::Initially | Kind::Pre { .. } => {}
            _ if kind.takes_formulas() => self.note_role(Role::Formula),
            _ => self.note_role(Role::Term),
        }
        self.add(kind, mark, text);
    }

    fn end_quantifier(&mut self, index: QuantifierIndex, text: Span) {
        let node = self.quantifiers.pop().expect("each pending quantifier has its node");
        self.end_operand(Role::Formula);
        self.tree.quantifiers[index.0 as usize].body = self.expression_from(node.0 + 1);
        self.tree.nodes[node.0 as usize].text = text;
        (self.root, self.operand) = (node, text);
        self.names.unbind();
    }

    /// Applies the pending operators that have at least this grip.
    #[inline]
    pub fn reduce_from(&mut self, grip: Grip) {
        while self.top().is_some_and(|top| top.grip >= grip) {
            self.reduce();
        }
    }

    /// `start` is where the text of the node that it will make starts.
    #[inline]
    pub fn open(&mut self, bracket: Bracket, mark: Span, start: u32) {
        let (first_node, pending_before) = (self.tree.nodes.len() as u32, self.pending.len());
        self.brackets.push(Open { bracket, mark, start, members: 0, first_node, pending_before });
    }

    #[inline]
    pub fn innermost(&self) -> &Open {
        self.brackets.last().expect("each expression is within a bracket")
    }

    pub fn open_brackets(&self) -> impl Iterator<Item = Bracket> {
        self.brackets.iter().map(|open| open.bracket)
    }

    /// Completes one operand of the innermost bracket.
    #[inline]
    pub fn separate(&mut self, role: Role) {
        self.reduce_from(0);
        self.end_operand(role);
        self.brackets.last_mut().expect("each expression is within a bracket").members += 1;
    }

    /// Completes its last operand, and closes it.
    #[inline]
    pub fn close(&mut self, role: Role) -> Open {
        self.separate(role);
        self.brackets.pop().expect("it was just found")
    }

    /// Closes a bracket that only groups.
    #[inline]
    pub fn close_group(&mut self, mark: Span) {
        self.operand = self.close(Role::Either).mark.to(mark);
    }

    /// Closes a [`Bracket::Whole`].
    pub fn close_expression(&mut self, role: Role) -> Expression {
        let open = self.close(role);
        self.expression_from(open.first_node)
    }

    /// The nodes within a bracket that was just closed.
    pub fn inside(&self, open: Open) -> Walk {
        self.expression_from(open.first_node).nodes
    }

    fn expression_from(&self, first_node: u32) -> Expression {
        let nodes = Walk { next: first_node, end: self.tree.nodes.len() as u32 };
        Expression { nodes, root: self.root, text: self.operand }
    }

    /// Forgets whatever is still open, after an error.
    pub fn end_statement(&mut self) {
        self.pending.clear();
        self.brackets.clear();
        self.quantifiers.clear();
        self.names.end_statement();
    }
}
