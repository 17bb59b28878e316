//! Makes a chart of a document whose note, such as `/* MSC OR */`, composes its children.

use msc_syntax::Parsed;
use msc_syntax::tree::{Child, CompositionKind, Document};

use super::{Builder, Declarations};
use crate::chart::{
    Body, Bound, Bounds, Chart, Cover, Expression, ExpressionKind, Item, Operator, Parameters,
    Reference, Target,
};
use crate::report::Report;

/// The outermost documents whose notes say more than that they hold one chart.
pub(crate) fn composed_documents(file: &Parsed) -> Vec<usize> {
    let documents = &file.tree.documents;
    // A parent comes before its children, so their counts are ready when it is reached backwards.
    let mut charts = vec![0; documents.len()];
    let mut repeats = vec![false; documents.len()];
    for (index, document) in documents.iter().enumerate().rev() {
        let is_chart = |child: &&Child| matches!(child, Child::Chart(_));
        charts[index] += document.children.iter().filter(is_chart).count();
        repeats[index] |= matches!(
            kind_of(document),
            Some(CompositionKind::Repeat | CompositionKind::Exception | CompositionKind::Unknown)
        );
        if let Some(parent) = document.parent {
            charts[parent] += charts[index];
            repeats[parent] |= repeats[index];
        }
    }
    let mut is_taken = vec![false; documents.len()];
    let mut composed = Vec::new();
    for (index, document) in documents.iter().enumerate() {
        is_taken[index] = document.parent.is_some_and(|parent| is_taken[parent]);
        let says_more = charts[index] > 1 || (charts[index] == 1 && repeats[index]);
        if !is_taken[index] && kind_of(document).is_some() && says_more {
            is_taken[index] = true;
            composed.push(index);
        }
    }
    composed
}

/// The chart that one of the [`composed_documents`] stands for.
pub(crate) fn composition(
    file: &Parsed,
    declarations: &Declarations,
    document: usize,
) -> (Chart, Report) {
    let document = &file.tree.documents[document];
    let mut builder = Builder::new(file, declarations, document.name, document.span);
    let reference = Reference {
        copies: vec![document.name.span],
        instances: Cover::default(),
        name: None,
        expression: builder.compose(document),
        gates: Vec::new(),
        unordered: Vec::new(),
    };
    builder.chart.body = Body::Basic(vec![Item::Reference(Box::new(reference))]);
    (builder.chart, builder.report)
}

fn kind_of(document: &Document) -> Option<CompositionKind> {
    let kind = document.composition?.kind;
    (kind != CompositionKind::Leaf).then_some(kind)
}

impl Builder<'_> {
    fn compose(&mut self, document: &Document) -> Expression {
        let children = document.children.iter();
        let children: Vec<_> = children.map(|&child| self.child(child)).collect();
        let head = document.name.span;
        let span = document.composition.map_or(head, |it| it.span);
        let operation = |operator: Operator, operands: Vec<Expression>| {
            let bounds = (operator == Operator::Loop).then_some(Bounds {
                lower: Bound::Count(0),
                upper: Bound::Infinite,
            });
            let kind = match operands.len() {
                0 => ExpressionKind::Empty,
                1 if operator.takes_many() => return operands.into_iter().next().expect("one"),
                _ => ExpressionKind::Operation {
                    operator,
                    bounds,
                    operands,
                },
            };
            Expression { span, kind }
        };
        let around =
            |operator, children| operation(operator, vec![operation(Operator::Seq, children)]);
        match kind_of(document) {
            Some(CompositionKind::And) => operation(Operator::Seq, children),
            Some(CompositionKind::Or) => operation(Operator::Alt, children),
            Some(CompositionKind::Parallel) => operation(Operator::Par, children),
            Some(CompositionKind::Repeat) => around(Operator::Loop, children),
            Some(CompositionKind::Exception) => around(Operator::Exc, children),
            Some(CompositionKind::Unknown) => {
                let help = "write `AND`, `OR`, `PARALLEL`, `REPEAT` or `EXCEPTION`, and no more";
                self.unsupported(span, "this kind of composition", help);
                operation(Operator::Seq, children)
            }
            Some(CompositionKind::Is | CompositionKind::Leaf) | None => {
                if children.len() > 1 {
                    let what = "a document that does not say how its children compose";
                    let help = "write `/* MSC AND */` or `/* MSC OR */` after its name";
                    self.unsupported(head, what, help);
                }
                operation(Operator::Seq, children)
            }
        }
    }

    fn child(&mut self, child: Child) -> Expression {
        let index = match child {
            Child::Document(index) => return self.compose(&self.file.tree.documents[index]),
            Child::Chart(index) => index,
        };
        let name = self.name(self.file.tree.charts[index].name);
        Expression {
            span: name.span,
            kind: ExpressionKind::Chart(Box::new(Target {
                name,
                index: Some(index),
                is_inherited: false,
                arguments: Parameters::default(),
                substitutions: Vec::new(),
            })),
        }
    }
}
