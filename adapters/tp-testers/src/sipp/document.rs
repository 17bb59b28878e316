//! A scenario as a tree of elements. It is read as SIPp reads it, which is not as XML: a value may hold
//! `<` and `&`, and a backslash escapes a quote.

use std::ops::Range;

/// SIPp's own elements nest three deep.
const DEEPEST: usize = 32;

#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct Element {
    pub name: String,
    /// The line of its start tag, from 1.
    pub line: usize,
    /// Its start tag, and the whole of it, as offsets into the text.
    pub start_tag: Range<usize>,
    pub whole: Range<usize>,
    pub attributes: Vec<Attribute>,
    pub children: Vec<Element>,
    /// What stands inside its first `<![CDATA[` and `]]>`.
    pub data: Option<Range<usize>>,
}

#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Attribute {
    pub name: String,
    pub value: String,
    /// From its name to its closing quote.
    pub whole: Range<usize>,
}

/// The root of `text`. What is damaged ends where the text does; SIPp says what is wrong with it.
pub(super) fn parse(text: &str) -> Option<Element> {
    let mut open = vec![Element::default()];
    let (mut at, mut line, mut counted) = (0, 1, 0);
    while let Some(offset) = text[at..].find('<') {
        let start = at + offset;
        let rest = &text[start..];
        let past = |end: &str| Some(start + rest.find(end)? + end.len());
        let end = if rest.starts_with("<!--") {
            past("-->")
        } else if rest.starts_with("<![CDATA[") {
            let (end, parent) = (past("]]>"), open.last_mut()?);
            parent.data = (parent.data.take()).or(end.map(|end| start + 9..end - 3));
            end
        } else if rest.starts_with("<!") || rest.starts_with("<?") {
            past(">")
        } else if rest.starts_with("</") {
            past(">").inspect(|&end| close(&mut open, end))
        } else {
            line += text[counted..start].matches('\n').count();
            counted = start;
            start_tag(text, start, line).map(|element| {
                let end = element.start_tag.end;
                open.push(element);
                if text[..end].ends_with("/>") || open.len() > DEEPEST {
                    close(&mut open, end);
                }
                end
            })
        };
        let Some(end) = end else { break };
        at = end;
    }
    while open.len() > 1 {
        close(&mut open, text.len());
    }
    open.pop()?.children.into_iter().next()
}

impl Element {
    pub fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attributes.iter().find(|it| it.name == name)
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.attribute(name).map(|it| it.value.as_str())
    }

    pub fn is_set(&self, name: &str) -> bool {
        self.get(name)
            .is_some_and(|it| it.eq_ignore_ascii_case("true"))
    }

    pub fn is_optional(&self) -> bool {
        matches!(self.get("optional"), Some("true" | "global"))
    }

    /// Whether it is an action whose outcome can fail the call.
    pub fn is_check(&self) -> bool {
        self.is_set("check_it") || self.is_set("check_it_inverse")
    }

    /// Whether SIPp counts it as a step of the call, if it is a child of the root.
    pub fn is_step(&self) -> bool {
        let steps = [
            "send", "recv", "pause", "timewait", "nop", "sendCmd", "recvCmd",
        ];
        steps.contains(&self.name.as_str())
    }

    /// The steps of the call, if this is the root. SIPp knows each by its index here.
    pub fn steps(&self) -> impl Iterator<Item = &Element> + Clone {
        self.children.iter().filter(|it| it.is_step())
    }

    /// All elements inside it, in the order of the text.
    pub fn descendants(&self) -> Vec<&Element> {
        let (mut all, mut pending) = (Vec::new(), Vec::from_iter(self.children.iter().rev()));
        while let Some(element) = pending.pop() {
            all.push(element);
            pending.extend(element.children.iter().rev());
        }
        all
    }

    /// What its `<action>` holds.
    pub fn actions(&self) -> impl Iterator<Item = &Element> {
        let action = self.children.iter().find(|it| it.name == "action");
        action.into_iter().flat_map(|it| &it.children)
    }
}

fn close(open: &mut Vec<Element>, end: usize) {
    if let [.., parent, element] = open.as_mut_slice() {
        element.whole.end = end;
        parent.children.push(std::mem::take(element));
        open.pop();
    }
}

fn start_tag(text: &str, start: usize, line: usize) -> Option<Element> {
    let is_past_name = |it: char| it.is_whitespace() || matches!(it, '/' | '>');
    let mut at = start + text[start..].find(is_past_name)?;
    let mut element = Element {
        name: text[start + 1..at].to_owned(),
        line,
        ..Element::default()
    };
    loop {
        let next = at + text[at..].find(['"', '\'', '>', '<'])?;
        if text[next..].starts_with("<!--") {
            at = next + text[next..].find("-->")? + 3;
            continue;
        } else if text[next..].starts_with(['>', '<']) {
            element.start_tag = start..next + 1;
            element.whole = start..next + 1;
            return Some(element);
        }
        let (value, length) = quoted(&text[next..])?;
        if let Some(before) = text[at..next].trim_end().strip_suffix('=') {
            let before = before.trim_end();
            let name = before.rsplit(char::is_whitespace).next().unwrap_or(before);
            element.attributes.push(Attribute {
                name: name.to_owned(),
                value,
                whole: at + before.len() - name.len()..next + length,
            });
        }
        at = next + length;
    }
}

/// The value that `text` begins with, and its length with both quotes.
fn quoted(text: &str) -> Option<(String, usize)> {
    let mut characters = text.char_indices();
    let (quote, mut value) = (characters.next()?.1, String::new());
    loop {
        match characters.next()? {
            (at, it) if it == quote => return Some((value, at + 1)),
            (_, '\\') => match characters.next()?.1 {
                it @ ('\\' | '"') => value.push(it),
                'n' => value.push('\n'),
                't' => value.push('\t'),
                'r' => value.push('\r'),
                other => value.extend(['\\', other]),
            },
            (_, it) => value.push(it),
        }
    }
}

/// A value with the four entities replaced that SIPp knows. It does that for some attributes only.
#[doc(hidden)]
pub fn unescaped(value: &str) -> String {
    let entities = [
        ("&lt;", "<"),
        ("&gt;", ">"),
        ("&quot;", "\""),
        ("&amp;", "&"),
    ];
    (entities.iter()).fold(value.to_owned(), |text, (from, to)| text.replace(from, to))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_may_hold_what_xml_forbids() {
        let text = "<?xml version=\"1.0\"?>\n<!-- <a> -->\n<scenario>\n\
                    <recv response = \"200\"><action>\n<ereg regexp=\"<a\\\"\\.>&\"/></action></recv>\n\
                    <send><![CDATA[ <recv> \" ]]></send></scenario>";
        let root = parse(text).unwrap();
        let [receive, send] = root.children.as_slice() else {
            panic!("{root:?}");
        };
        assert_eq!((receive.line, receive.get("response")), (4, Some("200")));
        assert_eq!(
            &text[receive.attributes[0].whole.clone()],
            "response = \"200\""
        );
        let check = receive.actions().next().unwrap();
        assert_eq!((check.line, check.get("regexp")), (5, Some("<a\"\\.>&")));
        assert_eq!(&text[send.data.clone().unwrap()], " <recv> \" ");
        assert!(text[send.whole.clone()].ends_with("]]></send>"));
    }

    #[test]
    fn no_text_that_is_cut_short_or_nested_too_deeply_is_a_problem() {
        let text = "<scenario><é ü='ö'/><send a=\"\\é\"><![CDATA[é]]></send></scenario>";
        for (end, _) in text.char_indices().skip(10) {
            assert_eq!(parse(&text[..end]).unwrap().name, "scenario");
        }
        assert_eq!(parse(&"<a>".repeat(100_000)).unwrap().name, "a");
    }
}
