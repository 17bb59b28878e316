//! Renaming, which is refused wherever it could change a meaning.

use std::collections::BTreeMap;

use lsp_types::{PrepareRenameResponse, TextEdit, WorkspaceEdit};
use msc_semantics::Verdict;
use msc_syntax::{Source, Token, TokenRole};

use super::workspace_edit;
use crate::document::Document;
use crate::names::{Names, Symbol};
use crate::positions::Positions;
use crate::related_files::files_that_may_mention;

pub(crate) fn prepare(document: &Document, offset: u32) -> Option<PrepareRenameResponse> {
    let (token, _) = renamable(document, offset)?;
    let range = document.positions.range(token.span);
    Some(PrepareRenameResponse::Range(range))
}

pub(crate) fn rename(
    document: &Document,
    offset: u32,
    new_name: &str,
    open: &BTreeMap<String, Document>,
) -> Result<WorkspaceEdit, String> {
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
        let file = names.file.source.name();
        if !names.file.diagnostics.is_empty() {
            return Err(format!(
                "fix the syntax errors in {file} first: they may hide a mention"
            ));
        }
        let mentions = names.mentions(symbol);
        if mentions.is_empty() {
            continue;
        }
        let clash = Symbol {
            name: new_name,
            ..symbol
        };
        if is_new && !names.mentions(clash).is_empty() {
            return Err(format!("`{new_name}` is already in use in {file}"));
        }
        if !keeps_token_roles(&names, &mentions, new_name) {
            return Err(format!("`{new_name}` would be read as a keyword"));
        }
        let positions = Positions::new(&names.file.source);
        let edit = |token: &Token| TextEdit::new(positions.range(token.span), new_name.into());
        changes.push((uri, mentions.iter().map(edit).collect()));
    }
    Ok(workspace_edit(changes))
}

/// The symbol at `offset`, if it can be renamed. A variable cannot, because its uses in parameters
/// are not tokens. Nor can verdicts and kinds, whose names are their meaning.
fn renamable(document: &Document, offset: u32) -> Option<(Token, Symbol<'_>)> {
    let found = document.names().symbol_at(offset);
    found.filter(|(_, it)| {
        !matches!(it.role, TokenRole::Variable | TokenRole::Kind) && !is_verdict(it.role, it.name)
    })
}

fn is_verdict(role: TokenRole, name: &str) -> bool {
    role == TokenRole::Condition && Verdict::from_name(name).is_some()
}

/// Whether each token keeps its role when `mentions` become `new_name`.
fn keeps_token_roles(names: &Names, mentions: &[Token], new_name: &str) -> bool {
    let old = names.file.source.text();
    let mut text = String::with_capacity(old.len());
    let mut copied = 0;
    for mention in mentions {
        text.extend([&old[copied..mention.span.start as usize], new_name]);
        copied = mention.span.end as usize;
    }
    text.push_str(&old[copied..]);
    let renamed = Names::of(&Source::new(names.file.source.name(), text));
    let [before, after] = [names, &renamed].map(|it| it.tokens.iter().map(|token| token.role));
    renamed.file.diagnostics.is_empty() && before.eq(after)
}
