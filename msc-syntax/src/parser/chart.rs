//! A chart, its head, and the heads of its instances.

use super::keywords::{NODE_KEYWORDS, STATEMENT_KEYWORDS};
use super::scope::{Block, Scope};
use super::{Outcome, Parser};
use crate::lexer::{Keyword as K, Kind};
use crate::tree::{
    Body, Chart, ChartParameters, Child, Decomposition, Gate, GateKind, InstanceHead, Name, Names,
    Parameters, Statement, StatementKind, Variable,
};
use crate::{Edit, Span, TokenRole};

impl Parser<'_> {
    pub(super) fn chart(&mut self, document: Option<usize>, level: usize) {
        let start = self.offset();
        let errors_before = self.mistake_count() - usize::from(self.is_muted);
        self.scope = Scope::default();
        let has_virtuality = !self.current.is_any(&[K::Msc, K::SubMsc]);
        let virtuality = has_virtuality.then(|| self.bump_keyword());
        let keyword = self.bump_keyword();
        let mut chart = Chart {
            span: keyword,
            name: Name { span: self.gap() },
            document,
            virtuality,
            parameters: None,
            offset: None,
            instances: Vec::new(),
            gates: Vec::new(),
            body: Body::Basic(Vec::new()),
            end: self.gap(),
            has_syntax_errors: false,
        };
        if self.chart_head(&mut chart).is_err() {
            self.recover(start);
        }
        let head = self.since(start);
        self.chart_body(&mut chart, level + 1);
        self.chart_end(&mut chart, head, level);
        chart.span = self.since(start);
        chart.instances = std::mem::take(&mut self.scope.declared);
        chart.has_syntax_errors = self.is_halted || self.mistake_count() > errors_before;
        if let Some(document) = document {
            let child = Child::Chart(self.tree.charts.len());
            self.tree.documents[document].children.push(child);
        }
        self.tree.charts.push(chart);
    }

    fn chart_head(&mut self, chart: &mut Chart) -> Outcome {
        chart.name = self.title(TokenRole::Chart)?;
        if let Some(text) = self.chart_brackets()? {
            chart.parameters = Some(self.formal_parameters(text)?);
        }
        if self.eat_keyword(K::Offset) {
            let offset = self.data(|it| it.keyword == Some(K::Comment));
            chart.offset = Some(offset.ok_or_else(|| self.expected("a time"))?);
        }
        self.end_or(&[K::Offset])
    }

    fn chart_body(&mut self, chart: &mut Chart, level: usize) {
        let mut block = Block::new(level);
        if !self.is_high_level() {
            self.block(&mut block);
            chart.gates = block.gates;
            chart.body = Body::Basic(block.statements);
            return;
        }
        while self.current.is_any(&[K::Inst, K::Gate, K::Text]) && !self.at_prefix() {
            self.statement(&mut block);
        }
        for Statement { kind, .. } in block.statements {
            if let StatementKind::Text(text) = kind {
                self.tree.comments.push(text);
            }
        }

        chart.gates = block.gates;
        chart.body = Body::HighLevel(self.graph(level));
    }

    fn chart_end(&mut self, chart: &mut Chart, head: Span, level: usize) {
        if self.current.is_any(&[K::EndMsc, K::EndSubMsc]) {
            let start = self.offset();
            self.mark_line(start, level);
            chart.end = self.bump_keyword();
            if self.end().is_err() {
                self.recover(start);
            }
            return;
        }
        chart.end = self.gap();
        if self.scope.last_statement_failed {
            return;
        }
        let edit = Edit::insert(chart.end.end, "\nendmsc;");
        let name = self.quote(chart.name.span);
        let error = self
            .error(format!("the chart {name} has no `endmsc;`"), chart.end)
            .with_label("add `endmsc;` after this")
            .with_related(self.source.place(head), "the chart starts here")
            .with_help("end the chart with `endmsc;`")
            .with_fix("Insert `endmsc;`", vec![edit]);
        self.is_muted = false;
        self.report(error);
    }

    fn formal_parameters(&mut self, text: Parameters) -> Outcome<ChartParameters> {
        let mut parameters = ChartParameters {
            text,
            variables: Vec::new(),
            instances: Names::new(),
            messages: Names::new(),
            timers: Names::new(),
        };
        let mut section = K::Variables;
        for part in self.split(text.inner, b';') {
            let read = self.within(part, |it| {
                section = it.parameter_section().unwrap_or(section);
                let (names, role) = match section {
                    K::Inst => (&mut parameters.instances, TokenRole::Instance),
                    K::Msg => (&mut parameters.messages, TokenRole::Message),
                    K::Timer => (&mut parameters.timers, TokenRole::Timer),
                    _ => return it.variables().map(|all| parameters.variables.extend(all)),
                };
                names.extend(it.list::<_, Names>(|it| {
                    let name = it.declared_name(role)?;
                    it.data(|it| it.is(','));
                    Ok(name)
                })?);
                Ok(())
            });
            if read.is_none() {
                let error = self
                    .error("cannot read these parameters of the chart", part)
                    .with_help("write them like `(variables n: int; inst p; msg m; timer T)`");
                return Err(self.report(error));
            }
        }
        Ok(parameters)
    }

    /// The keyword that says what sort of parameters follow.
    pub(super) fn parameter_section(&mut self) -> Option<K> {
        let keyword = self.current.keyword?;
        let next = self.peek();
        let is_section = matches!(keyword, K::Variables | K::Inst | K::Msg | K::Timer)
            && !(next.kind == Kind::End || next.is(',') || next.is(':'));
        is_section.then(|| {
            self.bump_keyword();
            keyword
        })
    }

    /// `a, b : int, c : bool`
    pub(super) fn variables(&mut self) -> Outcome<Vec<Variable>> {
        let groups: Vec<_> = self.list(|it| {
            let names: Names = it.list(|it| it.declared_name(TokenRole::Variable))?;
            let mut type_name = None;
            if it.eat(':') {
                let text = it.data(|it| it.is(',') || it.is_any(&[K::Comment, K::Decomposed]));
                type_name = Some(text.ok_or_else(|| it.expected("a type"))?);
            }
            Ok(names
                .into_iter()
                .map(move |name| Variable { name, type_name }))
        })?;
        Ok(groups.into_iter().flatten().collect())
    }

    /// `inst a : process P, b;`
    pub(super) fn instance_declarations(&mut self) -> Outcome<Vec<InstanceHead>> {
        self.bump_keyword();
        let mut heads: Vec<_> = self.list(|it| {
            let name = it.declared_name(TokenRole::Instance)?;
            let mut head = it.bare_instance_head(name.span.start, name);
            if it.eat(':') {
                it.instance_kind(&mut head)?;
            }
            it.instance_clauses(&mut head)?;
            Ok(head)
        })?;
        if self.current.is_plain_word() && !self.current.starts_line && !self.at_prefix() {
            self.fix_keyword(&[K::Decomposed, K::Variables, K::Inherits]);
            let help = "write `inst a, b;` for two instances, or `inst a: kind;` for a kind";
            return Err(self.missing_symbol(',', help));
        }
        self.end()?;
        if let Some(last) = heads.last_mut().filter(|it| !it.variables.is_empty()) {
            self.further_variables(&mut last.variables)?;
        }
        Ok(heads)
    }

    /// Each `name : type;` that goes on with a list of variables after its `;`.
    pub(super) fn further_variables(&mut self, variables: &mut Vec<Variable>) -> Outcome {
        while self.at_prefix() {
            let mut colon = self.peek();
            while !colon.is(':') {
                colon = self.after(colon);
            }
            let first = self.after(colon);
            if first.is_any(STATEMENT_KEYWORDS) || first.is_any(NODE_KEYWORDS) {
                break;
            }
            variables.extend(self.variables()?);
            self.end()?;
        }
        Ok(())
    }

    /// What follows `a: instance` or `instance a`.
    pub(super) fn instance_head(&mut self, start: u32, name: Name) -> Outcome<InstanceHead> {
        let mut head = self.bare_instance_head(start, name);
        if self.eat(':') || self.at('<') || self.at_optional_name() {
            self.instance_kind(&mut head)?;
        }
        self.instance_clauses(&mut head)?;
        self.parameters()?;
        self.end_or(&[K::Decomposed])?;
        Ok(head)
    }

    fn bare_instance_head(&mut self, start: u32, name: Name) -> InstanceHead {
        self.scope.instances.insert(self.text_of(name.span));
        InstanceHead {
            span: self.since(start),
            name,
            denominator: None,
            kind: None,
            inherits: None,
            decomposition: None,
            variables: Vec::new(),
        }
    }

    /// `P`, `process P`, or ObjectGeode's `process / system / block / P (1)`.
    fn instance_kind(&mut self, head: &mut InstanceHead) -> Outcome {
        self.qualifier()?;
        head.kind = Some(self.name(TokenRole::Kind)?);
        if self.at('<') || self.at('/') || self.at_optional_name() {
            self.qualifier()?;
            self.eat('/');
            head.denominator = head.kind.replace(self.name(TokenRole::Kind)?);
        }
        while self.eat('/') {
            head.kind = Some(self.name(TokenRole::Kind)?);
        }
        self.parameters().map(drop)
    }

    fn instance_clauses(&mut self, head: &mut InstanceHead) -> Outcome {
        while !self.at_next_prefix() {
            let start = self.offset();
            if self.eat_keyword(K::Inherits) {
                self.qualifier()?;
                head.inherits = Some(self.name(TokenRole::Kind)?);
            } else if self.eat_keyword(K::Decomposed) {
                let chart = self.name_after(K::As, TokenRole::Chart)?;
                let span = self.since(start);
                head.decomposition = Some(Decomposition { span, chart });
            } else if self.eat_keyword(K::Variables) {
                head.variables.extend(self.variables()?);
            } else {
                break;
            }
        }
        head.span = self.since(head.span.start);
        Ok(())
    }

    /// `gate g out m to a external in m from b;`
    pub(super) fn gate(&mut self) -> Outcome<Gate> {
        let start = self.bump_keyword().start;
        let is_unnamed =
            self.at_message() || self.current.is_any(&[K::Create, K::Before, K::After]);
        let name = (!is_unnamed)
            .then(|| self.name(TokenRole::Gate))
            .transpose()?;
        let kind = self.gate_kind()?;
        let external = self.eat_keyword(K::External).then(|| self.gate_kind());
        let external = external.transpose()?;
        if matches!(kind, GateKind::Order { .. }) && self.current.is_plain_word() {
            return Err(self.expected("`in` or `out`"));
        }
        self.end_or(&[K::External])?;
        Ok(Gate {
            span: self.since(start),
            name,
            kind,
            external,
        })
    }

    fn gate_kind(&mut self) -> Outcome<GateKind> {
        if self.at_message() {
            return self.message().map(GateKind::Message);
        }
        if self.eat_keyword(K::Create) {
            if !self.eat_keyword(K::Out) {
                self.eat_keyword(K::In);
            }
            let instance = self.name(TokenRole::Instance)?;
            self.parameters()?;
            return Ok(GateKind::Create(instance));
        }
        let (before, after) = self.orderings()?;
        Ok(GateKind::Order { before, after })
    }
}
