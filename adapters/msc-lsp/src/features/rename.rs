//! Renaming, which is refused wherever it could change a meaning.

use std::collections::BTreeMap;

use lsp_types::{PrepareRenameResponse, TextEdit, WorkspaceEdit};
use msc_semantics::Verdict;
use msc_syntax::{Source, Span, Token, TokenRole};

use super::workspace_edit;
use crate::data::{RESERVED, is_letter};
use crate::document::Document;
use crate::names::{Names, Symbol};
use crate::positions::Positions;
use crate::related_files::files_that_may_mention;
use crate::variables::Variable;

pub(crate) fn prepare(
    document: &Document,
    offset: u32,
    open: &BTreeMap<String, Document>,
) -> Option<PrepareRenameResponse> {
    let span = match Variable::at(document, offset, open) {
        Some(variable) => variable.span,
        None => renamable(document, offset)?.0.span,
    };
    let range = document.positions.range(span);
    Some(PrepareRenameResponse::Range(range))
}

pub(crate) fn rename(
    document: &Document,
    offset: u32,
    new_name: &str,
    open: &BTreeMap<String, Document>,
) -> Result<WorkspaceEdit, String> {
    if let Some(variable) = Variable::at(document, offset, open) {
        return rename_variable(&variable, new_name);
    }
    let (_, symbol) = renamable(document, offset).ok_or("there is no name to change here")?;
    if !msc_syntax::is_name(new_name) {
        return Err(format!(
            "`{new_name}` is no name: use letters, digits, `_`, `.` and `-`"
        ));
    }
    if is_verdict(symbol.role, new_name) {
        return Err(format!("`{new_name}` would be read as a verdict"));
    }
    let is_new = new_name != symbol.name;
    if is_new
        && symbol.role == TokenRole::Chart
        && !document.neighbours_defining(new_name).is_empty()
    {
        return Err(format!("another file has a chart `{new_name}`"));
    }
    let mut changes = Vec::new();
    for (uri, names) in files_that_may_mention(document, symbol, open) {
        let mentions = Vec::from_iter(names.mentions(symbol).iter().map(|it| it.span));
        let clash = Symbol {
            name: new_name,
            ..symbol
        };
        if is_new && !mentions.is_empty() && !names.mentions(clash).is_empty() {
            return Err(in_use(new_name, &names));
        }
        changes.push((uri, edits(&names, &mentions, new_name)?));
    }
    changes.retain(|it| !it.1.is_empty());
    Ok(workspace_edit(changes))
}

fn rename_variable(variable: &Variable, new_name: &str) -> Result<WorkspaceEdit, String> {
    let is_word = new_name.starts_with(char::is_alphabetic) && new_name.chars().all(is_letter);
    if !is_word || RESERVED.iter().any(|it| it.eq_ignore_ascii_case(new_name)) {
        return Err(format!(
            "`{new_name}` cannot be a variable: start with a letter, and use no operator or keyword"
        ));
    }
    let mut changes = Vec::new();
    for file in &variable.scope.files {
        // An enumerated value of that name would become the variable.
        if new_name != variable.name && file.mentions(new_name).next().is_some() {
            return Err(in_use(new_name, &file.names));
        }
        if file.names.file.source.text().contains(&variable.name) {
            let mentions = Vec::from_iter(file.mentions(&variable.name).map(|it| it.span));
            changes.push((file.uri.clone(), edits(&file.names, &mentions, new_name)?));
        }
    }
    changes.retain(|it| !it.1.is_empty());
    Ok(workspace_edit(changes))
}

fn in_use(name: &str, names: &Names) -> String {
    format!("`{name}` is already in use in {}", names.file.source.name())
}

fn edits(names: &Names, mentions: &[Span], new_name: &str) -> Result<Vec<TextEdit>, String> {
    if !names.file.diagnostics.is_empty() {
        let file = names.file.source.name();
        return Err(format!(
            "fix the syntax errors in {file} first: they may hide a mention"
        ));
    }
    if !keeps_token_roles(names, mentions, new_name) {
        return Err(format!("`{new_name}` would be read as a keyword"));
    }
    let positions = Positions::new(&names.file.source);
    let edit = |&span: &Span| TextEdit::new(positions.range(span), new_name.into());
    Ok(mentions.iter().map(edit).collect())
}

/// The symbol at `offset`, unless it is a verdict or a kind, whose names are their meaning.
fn renamable(document: &Document, offset: u32) -> Option<(Token, Symbol<'_>)> {
    let found = document.names().symbol_at(offset);
    found.filter(|(_, it)| it.role != TokenRole::Kind && !is_verdict(it.role, it.name))
}

fn is_verdict(role: TokenRole, name: &str) -> bool {
    role == TokenRole::Condition && Verdict::from_name(name).is_some()
}

/// Whether each token keeps its role when `mentions` become `new_name`.
fn keeps_token_roles(names: &Names, mentions: &[Span], new_name: &str) -> bool {
    let old = names.file.source.text();
    let mut text = String::with_capacity(old.len());
    let mut copied = 0;
    for mention in mentions {
        text.extend([&old[copied..mention.start as usize], new_name]);
        copied = mention.end as usize;
    }
    text.push_str(&old[copied..]);
    let renamed = Names::of(&Source::new(names.file.source.name(), text));
    let [before, after] = [names, &renamed].map(|it| it.tokens.iter().map(|token| token.role));
    renamed.file.diagnostics.is_empty() && before.eq(after)
}
