//! TOML and JSON as one tree that keeps each number's typed text and each value's position.

use std::fmt;

use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use toml::de::{DeTable, DeValue};

use super::limits;
use crate::error::quoted;

/// No problem file nests deeper: file, terms, term, x, coefficients.
const MAX_DEPTH: usize = 8;

/// What is wrong, at a byte offset of the text.
pub struct Fault {
    pub offset: usize,
    pub cause: String,
}

pub struct Node {
    pub offset: usize,
    pub value: Value,
}

pub enum Value {
    /// A string, or a number as typed.
    Text(String),
    List(Vec<Node>),
    Table(Vec<(String, Node)>),
    /// A boolean, date or null, which no key takes.
    Other,
}

/// The text with Markdown's fences emptied, and the whole-line comments too if it is JSON.
pub fn without_wrapping(text: &str) -> String {
    let is_fence = |line: &str| line.trim_start().starts_with("```");
    let is_comment = |line: &str| {
        let line = line.trim();
        line.starts_with(['#', '%'])
            || line.starts_with("//")
            || (line.starts_with("/*") && line.find("*/") == Some(line.len() - 2))
    };
    let mut code = (text.lines())
        .filter(|line| !(line.trim().is_empty() || is_fence(line) || is_comment(line)));
    let is_json = code
        .next()
        .is_some_and(|line| line.trim_start().starts_with('{'));
    let kept = |line| {
        if is_fence(line) || (is_json && is_comment(line)) {
            "\n"
        } else {
            line
        }
    };
    text.split_inclusive('\n').map(kept).collect()
}

/// JSON if the text opens with a brace, which TOML cannot.
pub fn parse(text: &str) -> Result<Node, Fault> {
    check_size(text)?;
    if text.trim_start().starts_with('{') {
        let raw = serde_json::from_str(text).map_err(|cause| json_fault(text, text, &cause))?;
        return from_json(text, raw, 0);
    }
    match DeTable::parse(text) {
        Ok(table) => Ok(from_toml(0, DeValue::Table(table.into_inner()))),
        Err(cause) => {
            let offset = cause.span().map_or(0, |span| span.start);
            let before_brace = text
                .split_once('{')
                .filter(|(before, _)| !before.contains('='));
            if before_brace.is_some_and(|(_, after)| after.trim_start().starts_with('"')) {
                let cause =
                    "this looks like JSON, which must be one object with nothing before its `{`";
                return Err(Fault {
                    offset,
                    cause: cause.into(),
                });
            }
            Err(syntax_fault(text, offset, "TOML", cause.message()))
        }
    }
}

fn syntax_fault(text: &str, offset: usize, language: &str, message: &str) -> Fault {
    let (before, after) = text.split_at(text.floor_char_boundary(offset));
    let start = before.trim_end_matches(|c: char| !c.is_whitespace()).len();
    let end = before.len() + after.find(char::is_whitespace).unwrap_or(after.len());
    let cause = match &text[start..end] {
        "" => format!("{language} syntax: {message}"),
        word => format!("{language} syntax at {}: {message}", quoted(word)),
    };
    Fault { offset, cause }
}

/// Refuses, before a parser spends memory on it, a text with too many values or tables.
fn check_size(text: &str) -> Result<(), Fault> {
    let (mut offset, mut values, mut terms) = (0, 0, 0);
    for line in text.split_inclusive('\n') {
        let code = line.split('#').next().unwrap_or(line);
        values += code.bytes().filter(|b| b",=".contains(b)).count();
        terms += usize::from(code.trim_start().starts_with("[["));
        for (count, limit, what) in [
            (values, limits::FILE_VALUES, "values"),
            (terms, limits::TERMS, "terms"),
        ] {
            if count > limit {
                let cause = format!("the file has more {what} than the limit of {limit}");
                return Err(Fault { offset, cause });
            }
        }
        offset += line.len();
    }
    Ok(())
}

fn from_toml(offset: usize, value: DeValue<'_>) -> Node {
    let child = |item: toml::Spanned<DeValue<'_>>| from_toml(item.span().start, item.into_inner());
    let value = match value {
        DeValue::String(text) => Value::Text(text.into_owned()),
        DeValue::Float(number) => Value::Text(number.as_str().to_owned()),
        DeValue::Integer(number) => Value::Text(
            u128::from_str_radix(number.as_str(), number.radix())
                .map_or_else(|_| number.to_string(), |n| n.to_string()),
        ),
        DeValue::Array(items) => Value::List(items.into_iter().map(child).collect()),
        DeValue::Table(table) => Value::Table(
            (table.into_iter())
                .map(|(key, item)| (key.into_inner().into_owned(), child(item)))
                .collect(),
        ),
        DeValue::Boolean(_) | DeValue::Datetime(_) => Value::Other,
    };
    Node { offset, value }
}

/// Where `part`, a slice of `text`, begins.
fn offset_in(text: &str, part: &str) -> usize {
    part.as_ptr() as usize - text.as_ptr() as usize
}

fn json_fault(text: &str, part: &str, cause: &serde_json::Error) -> Fault {
    let lines_above = part
        .split_inclusive('\n')
        .take(cause.line().saturating_sub(1));
    let within = lines_above.map(str::len).sum::<usize>() + cause.column().saturating_sub(1);
    let message = cause.to_string();
    let message = message.split(" at line ").next().unwrap_or(&message);
    syntax_fault(text, offset_in(text, part) + within, "JSON", message)
}

fn from_json(text: &str, raw: &RawValue, depth: usize) -> Result<Node, Fault> {
    let source = raw.get();
    let offset = offset_in(text, source);
    let failed = |cause| json_fault(text, source, &cause);
    let child = |item| from_json(text, item, depth + 1);
    let value = match source.as_bytes()[0] {
        b'{' if depth < MAX_DEPTH => {
            let members = serde_json::Deserializer::from_str(source).deserialize_map(Members);
            let members = members.map_err(failed)?.into_iter();
            Value::Table(
                members
                    .map(|(key, item)| Ok((key, child(item)?)))
                    .collect::<Result<_, _>>()?,
            )
        }
        b'[' if depth < MAX_DEPTH => {
            let items: Vec<&RawValue> = serde_json::from_str(source).map_err(failed)?;
            Value::List(items.into_iter().map(child).collect::<Result<_, _>>()?)
        }
        b'"' => Value::Text(serde_json::from_str(source).map_err(failed)?),
        b'-' | b'0'..=b'9' => Value::Text(source.to_owned()),
        _ => Value::Other,
    };
    Ok(Node { offset, value })
}

/// Collects an object's members in order, repeated keys included.
struct Members;

impl<'de> Visitor<'de> for Members {
    type Value = Vec<(String, &'de RawValue)>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}
