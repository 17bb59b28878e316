//! Takes typed values out of a TOML tree, and reports those that are wrong.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use msc_syntax::codes::CONFIGURATION;
use msc_syntax::{Diagnostic, Edit, Place, Source, Span};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// One key with its value.
#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    pub key: &'a str,
    pub key_span: Span,
    pub value: &'a Spanned<DeValue<'a>>,
}

/// Collects mistakes, so that one run reports them all. A method that returns `None` has added one.
pub(crate) struct Reader<'a> {
    source: &'a Arc<Source>,
    /// Where the file is. Its paths and commands start there.
    pub directory: &'a Path,
    pub errors: Vec<Diagnostic>,
}

pub(crate) fn entries<'a>(table: &'a DeTable<'a>) -> Vec<Entry<'a>> {
    let entries = table.iter().map(|(key, value)| Entry {
        key: key.get_ref(),
        key_span: Span::new(key.span().start, key.span().end),
        value,
    });
    entries.collect()
}

impl<'a> Reader<'a> {
    pub fn new(source: &'a Arc<Source>, directory: &'a Path) -> Self {
        Self {
            source,
            directory,
            errors: Vec::new(),
        }
    }

    pub fn key_place(&self, entry: Entry) -> Place {
        self.source.place(entry.key_span)
    }

    pub fn value_place(&self, entry: Entry) -> Place {
        let span = entry.value.span();
        self.source.place(Span::new(span.start, span.end))
    }

    pub fn boolean(&mut self, entry: Entry) -> Option<bool> {
        let value = entry.value.get_ref().as_bool();
        value.or_else(|| self.expected(entry, "`true` or `false`"))
    }

    pub fn text(&mut self, entry: Entry) -> Option<String> {
        let value = entry.value.get_ref().as_str().map(str::to_owned);
        value.or_else(|| self.expected(entry, "a string in quotes"))
    }

    pub fn path(&mut self, entry: Entry) -> Option<PathBuf> {
        Some(self.directory.join(self.text(entry)?))
    }

    pub fn whole_number<T: TryFrom<u64>>(&mut self, entry: Entry, least: u64) -> Option<T> {
        let integer = entry.value.get_ref().as_integer();
        let number = integer.and_then(|it| u64::from_str_radix(it.as_str(), it.radix()).ok());
        let fitting = number.filter(|&number| number >= least);
        let value = fitting.and_then(|number| T::try_from(number).ok());
        value.or_else(|| self.expected(entry, &format!("a whole number from {least} up")))
    }

    /// A string as it stands, or a number or boolean as it is written in a chart.
    pub fn scalar(&mut self, entry: Entry) -> Option<String> {
        match entry.value.get_ref() {
            DeValue::String(text) => Some(text.to_string()),
            DeValue::Boolean(value) => Some(value.to_string()),
            DeValue::Float(number) => Some(number.as_str().to_owned()),
            DeValue::Integer(number) => Some(
                i128::from_str_radix(number.as_str(), number.radix())
                    .map_or_else(|_| number.as_str().to_owned(), |it| it.to_string()),
            ),
            _ => self.expected(entry, "a string, a number or a boolean"),
        }
    }

    /// Reads each item of a list. A single value is a list of one.
    pub fn list<T>(
        &mut self,
        entry: Entry,
        mut read: impl FnMut(&mut Self, Entry) -> Option<T>,
    ) -> Vec<T> {
        let items = match entry.value.get_ref() {
            DeValue::Array(items) => &items[..],
            _ => std::slice::from_ref(entry.value),
        };
        let items = items.iter().map(|value| Entry { value, ..entry });
        items.filter_map(|item| read(self, item)).collect()
    }

    pub fn table<'e>(&mut self, entry: Entry<'e>) -> Vec<Entry<'e>> {
        let table = entry.value.get_ref().as_table().map(entries);
        let table = table.or_else(|| self.expected(entry, "a table"));
        table.unwrap_or_default()
    }

    /// Reads a table whose keys the user chooses. `a.b = 1` is the same as `"a.b" = 1`.
    pub fn map<T>(
        &mut self,
        entry: Entry,
        mut read: impl FnMut(&mut Self, Entry) -> Option<T>,
    ) -> BTreeMap<String, T> {
        let mut map = BTreeMap::new();
        let outermost = self.table(entry).into_iter();
        let mut pending: Vec<_> = outermost.map(|it| (it.key.to_owned(), it)).collect();
        while let Some((key, entry)) = pending.pop() {
            if let Some(table) = entry.value.get_ref().as_table() {
                let inner = entries(table).into_iter();
                pending.extend(inner.map(|it| (format!("{key}.{}", it.key), it)));
            } else if let Some(value) = read(self, entry) {
                map.insert(key, value);
            }
        }
        map
    }

    pub fn expected<T>(&mut self, entry: Entry, wanted: &str) -> Option<T> {
        self.refuse(entry, format!("`{}` must be {wanted}", entry.key))
    }

    pub fn refuse<T>(&mut self, entry: Entry, message: impl Into<String>) -> Option<T> {
        let error = CONFIGURATION.error(message, self.value_place(entry));
        self.errors.push(error);
        None
    }

    pub fn unknown_key(&mut self, entry: Entry, known: &[&str]) {
        let message = format!("unknown key `{}`", entry.key);
        let error = CONFIGURATION.error(message, self.key_place(entry));
        let error = match msc_syntax::suggest(entry.key, known.iter().copied()) {
            Some(meant) => {
                let edit = Edit::replace(entry.key_span, meant);
                error
                    .with_help(format!("did you mean `{meant}`?"))
                    .with_fix(format!("Change to `{meant}`"), vec![edit])
            }
            None => error.with_help(format!("the keys here are `{}`", known.join("`, `"))),
        };
        self.errors.push(error);
    }
}
