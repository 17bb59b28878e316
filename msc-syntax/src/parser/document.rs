//! The file as a whole, documents and their declarations.

use super::keywords::{CHART_BOUNDARIES, DOCUMENT_KEYWORDS, STATEMENT_KEYWORDS};
use super::{Outcome, Parser};
use crate::lexer::{self, Keyword, Keyword as K, Kind};
use crate::limits::MAX_NESTING;
use crate::tree::{Child, Declaration, DeclarationKind, Document, Name};
use crate::{Span, TokenRole};

const VIRTUALITY: &[Keyword] = &[K::Virtual, K::Redefined, K::Finalized];
const CHART_HELP: &str = "a chart starts with `msc NAME;` and ends with `endmsc;`";

/// The documents that are open, and what has been seen of them.
#[derive(Default)]
struct Documents {
    open: Vec<usize>,
    any_was_closed: bool,
    after_utilities: bool,
}

impl Parser<'_> {
    pub(super) fn file(&mut self) {
        self.move_to(0);
        if self.refuse_other_content() {
            return;
        }
        let mut documents = Documents::default();
        while !self.is_at_end() {
            self.count_item();
            let start = self.offset();
            if self.item(&mut documents).is_err() {
                self.recover(start);
            }
        }
        for &index in &documents.open {
            self.tree.documents[index].span.end = self.previous.end;
        }
        self.check_documents_are_closed(&documents);
    }

    /// Names a file that holds no Z.120 at all.
    fn refuse_other_content(&mut self) -> bool {
        let mut first = self.current;
        while first.is('#') {
            let line = self.text[first.span.end as usize..].split(lexer::is_line_end);
            first.span.end += line.take(1).map(str::len).sum::<usize>() as u32;
            first = self.after(first);
        }
        let error = if self.is_at_end() {
            let message = match self.tree.notes[..] {
                [] => "the file is empty",
                _ => "the file is empty but for notes",
            };
            self.error(message, Span::default()).with_help(CHART_HELP)
        } else if first.keyword == Some(K::Msc) && self.after(first).is('{') {
            self.error("this is an mscgen file, not a Z.120 chart", first.span)
                .with_label("mscgen's language starts with `msc {`")
                .with_note("the two languages share the extension `.msc` and nothing else")
                .with_help("write it in Z.120: `a -> b` is `a: out m to b; b: in m from a;`")
        } else {
            return false;
        };
        self.halt(error);
        true
    }

    fn item(&mut self, documents: &mut Documents) -> Outcome {
        let parent = documents.open.last().copied();
        let level = documents.open.len();
        self.is_muted = false;
        if self.current.is_plain_word() && !self.at_prefix() {
            self.fix_keyword(DOCUMENT_KEYWORDS);
        }
        let closes = self.at_keyword(K::EndMscDocument);
        self.mark_line(self.offset(), level.saturating_sub(closes.into()));
        let is_chart = |it: lexer::Lexeme| it.is_any(&[K::Msc, K::SubMsc]);
        if self.at_keyword(K::MscDocument) {
            self.open_document(documents)
        } else if closes {
            self.close_document(documents)
        } else if is_chart(self.current)
            || (self.current.is_any(VIRTUALITY) && is_chart(self.peek()))
        {
            self.chart(parent, level);
            Ok(())
        } else if self.at_keyword(K::Text) {
            self.remark()?;
            self.end()
        } else if let Some(document) = parent
            && self.current.is_any(DOCUMENT_KEYWORDS)
        {
            self.declaration(document, documents)
        } else {
            self.outside_any_chart(parent);
            Ok(())
        }
    }

    /// Reports text that belongs in no place, and skips to where something can start again.
    fn outside_any_chart(&mut self, document: Option<usize>) {
        let found = self.current;
        let error = if found.is_any(&[K::EndMsc, K::EndSubMsc]) {
            self.error("`endmsc` with no chart to end", found.span)
                .with_label("no chart is open here")
        } else if found.is_any(STATEMENT_KEYWORDS) || self.at_prefix() {
            self.error("this statement is outside any chart", found.span)
                .with_label("expected `msc NAME;` before this")
        } else if found.is_any(DOCUMENT_KEYWORDS) && !found.is_any(VIRTUALITY) {
            self.error("this declaration is outside any document", found.span)
                .with_label("expected `mscdocument NAME;` before this")
                .with_help("start the file with `mscdocument NAME;`")
        } else if document.is_some() {
            self.unexpected("a declaration or `msc`")
        } else {
            self.unexpected("`msc` or `mscdocument`")
        };
        self.report(error.or_help(CHART_HELP));
        self.skip();
        while !self.is_at_end() {
            let may_start = self.current.starts_line || self.text_of(self.previous) == ";";
            if may_start && self.current.is_any(CHART_BOUNDARIES) {
                return;
            }
            self.skip();
        }
    }

    fn open_document(&mut self, documents: &mut Documents) -> Outcome {
        if documents.open.len() == MAX_NESTING {
            self.too_deep();
            return Ok(());
        }
        let start = self.bump_keyword().start;
        let parent = documents.open.last().copied();
        let mut document = Document {
            span: self.since(start),
            name: Name { span: self.gap() },
            parent,
            related_to: None,
            inherits: None,
            composition: None,
            declarations: Vec::new(),
            children: Vec::new(),
        };
        let outcome = self.document_head(&mut document);
        document.composition = self.composition(start);
        let index = self.tree.documents.len();
        self.tree.documents.push(document);
        if let Some(parent) = parent {
            let children = &mut self.tree.documents[parent].children;
            children.push(Child::Document(index));
        }
        documents.open.push(index);
        documents.after_utilities = false;
        outcome
    }

    fn document_head(&mut self, document: &mut Document) -> Outcome {
        document.name = self.title(TokenRole::Document)?;
        if self.eat_keyword(K::Related) {
            self.expect_keyword(K::To)?;
            self.qualifier()?;
            document.related_to = Some(self.name(TokenRole::Data)?);
        }
        if self.eat_keyword(K::Inherits) {
            self.qualifier()?;
            document.inherits = Some(self.name(TokenRole::Document)?);
        }
        // ObjectGeode may leave the `;` off a document that holds only documents.
        if self.at_keyword(K::MscDocument) {
            return Ok(());
        }
        self.end_or(&[K::Related, K::Inherits])
    }

    /// The name of a chart or a document, which may have several words.
    pub(super) fn title(&mut self, role: TokenRole) -> Outcome<Name> {
        let last = self.last_word_of_name(|_| true);
        let ends_head = self.after(last).is(';');
        self.name_up_to(if ends_head { last } else { self.current }, role)
    }

    fn close_document(&mut self, documents: &mut Documents) -> Outcome {
        let keyword = self.bump_keyword();
        let closed = documents.open.pop();
        // An earlier error may have hidden the head of the document.
        if closed.is_none() && self.diagnostics.is_empty() {
            let error = self
                .error("`endmscdocument` with no document to end", keyword)
                .with_label("no document is open here")
                .with_help("remove it, or start the file with `mscdocument NAME;`");
            self.report(error);
        }
        documents.any_was_closed = true;
        let outcome = self.end();
        if let Some(index) = closed {
            self.tree.documents[index].span.end = self.previous.end;
        }
        outcome
    }

    /// Since Z.120 (1996), `endmscdocument` is optional. But if a file closes some of its composed
    /// documents and not all, what follows the missing end is composed in the wrong one.
    fn check_documents_are_closed(&mut self, documents: &Documents) {
        let mut open = documents.open.iter().map(|&it| &self.tree.documents[it]);
        if let Some(document) = open.rfind(|it| it.composition.is_some())
            && documents.any_was_closed
            && self.diagnostics.is_empty()
        {
            let name = document.name.span;
            let error = self
                .error(format!("unclosed document {}", self.quote(name)), name)
                .with_label("it starts here")
                .with_help("end it, and each document inside it, with `endmscdocument;`");
            self.is_muted = false;
            self.report(error);
        }
    }

    fn declaration(&mut self, document: usize, documents: &mut Documents) -> Outcome {
        let start = self.offset();
        if self.eat_keyword(K::Utilities) {
            documents.after_utilities = true;
            self.eat(';');
            return Ok(());
        }
        let kinds = if self.current.is_any(VIRTUALITY) || self.at_keyword(K::Reference) {
            vec![self.listed_chart(documents.after_utilities)?]
        } else if self.at_keyword(K::Inst) {
            let heads = self.instance_declarations()?;
            heads.into_iter().map(DeclarationKind::Instance).collect()
        } else {
            vec![self.simple_declaration()?]
        };
        let span = self.since(start);
        let declarations = kinds.into_iter().map(|kind| Declaration { span, kind });
        let document = &mut self.tree.documents[document];
        document.declarations.extend(declarations);
        Ok(())
    }

    fn listed_chart(&mut self, is_utility: bool) -> Outcome<DeclarationKind> {
        if self.current.is_any(VIRTUALITY) {
            self.bump_keyword();
        }
        self.expect_keyword(K::Reference)?;
        let name = self.name(TokenRole::Chart)?;
        self.comment()?;
        self.eat(';');
        Ok(DeclarationKind::Chart { name, is_utility })
    }

    fn simple_declaration(&mut self) -> Outcome<DeclarationKind> {
        let keyword = self.current.keyword;
        self.bump_keyword();
        let mut kind = match keyword {
            Some(K::Msg) => DeclarationKind::Messages {
                names: self.list(Self::declared_message)?,
                types: self.parameter_types()?,
            },
            Some(K::Timer) => DeclarationKind::Timers {
                names: self.list(|it| it.declared_name(TokenRole::Timer))?,
                duration: (self.at('[') || self.at('('))
                    .then(|| self.timer_duration())
                    .transpose()?,
                types: self.parameter_types()?,
            },
            Some(K::Language) => DeclarationKind::Language(self.declared_text()?),
            Some(K::Data) => DeclarationKind::Data(self.declared_text()?),
            Some(K::Using) => DeclarationKind::Using(self.declared_text()?),
            Some(K::Wildcards) if matches!(self.current.kind, Kind::Symbol(_)) => {
                self.declared_text()?;
                DeclarationKind::Wildcards(Vec::new())
            }
            Some(K::Wildcards) => DeclarationKind::Wildcards(self.variables()?),
            _ => DeclarationKind::Parenthesis(self.declared_text()?),
        };
        self.end()?;
        if let DeclarationKind::Wildcards(wildcards) = &mut kind {
            self.further_variables(wildcards)?;
        }
        Ok(kind)
    }

    fn declared_message(&mut self) -> Outcome<Name> {
        let last = self.last_word_of_name(|_| true);
        match last.span == self.current.span {
            true => self.declared_name(TokenRole::Message),
            false => self.name_up_to(last, TokenRole::Message),
        }
    }

    fn declared_text(&mut self) -> Outcome<Span> {
        self.data(|it| it.keyword == Some(K::Comment))
            .ok_or_else(|| self.expected("a name or a text in quotes"))
    }

    /// `: (int, bool)`, if it is there.
    fn parameter_types(&mut self) -> Outcome<Vec<Span>> {
        if !self.eat(':') && !self.at('(') {
            return Ok(Vec::new());
        }
        if !self.at('(') {
            return Err(self.expected("types in brackets, like `(int, bool)`"));
        }
        let types = self.brackets(TokenRole::Data, 0)?;
        Ok(self.split(types.inner, b','))
    }

    /// `<<system S / block B>>`, if it is there. It says where an SDL name is defined.
    pub(super) fn qualifier(&mut self) -> Outcome {
        let start = self.offset() as usize;
        if self.current.kind != Kind::Symbol('<') || !self.text[start..].starts_with("<<") {
            return Ok(());
        }
        let rest = &self.text[start..];
        let end = rest.find([';', '>']);
        let Some(length) = end.filter(|&at| rest[at..].starts_with(">>")) else {
            self.bump(TokenRole::Punctuation);
            return Err(self.expected("a qualifier that ends in `>>`"));
        };
        self.take(Span::new(start, start + length + 2), TokenRole::Data);
        Ok(())
    }
}
