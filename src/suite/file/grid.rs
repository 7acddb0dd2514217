//! One subject for each point of a grid of parameters.

use super::entry::{Entry, Value};
use crate::error::Result;
use crate::notation::{count, did_you_mean};

const MAX_POINTS: usize = 10_000;

/// What the audit itself fills in when it starts a command.
const RUN_TIME: [&str; 2] = ["seed", "count"];

/// A subject's keys at one point of its grid.
pub(super) struct Point {
    pub entries: Vec<Entry>,
    /// Each parameter with its value.
    pub values: Vec<(String, String)>,
}

/// Every point, with the last parameter changing fastest. A parameter replaces `{name}` in the other values; one that
/// is nowhere written that way must be a key of the subject (`is_key`), and is given as that key.
pub(super) fn points(entries: &[Entry], grid: &[Entry], is_key: impl Fn(&str) -> bool) -> Result<Vec<Point>> {
    entries.iter().try_for_each(|entry| check_marks(entry, grid))?;
    let (mut size, mut as_keys) = (1, Vec::new());
    for axis in grid {
        size *= axis.texts().len();
        if size == 0 || size > MAX_POINTS {
            return Err(axis.mistake(format!("a grid must have from 1 to {} points", count(MAX_POINTS as u64))));
        }
        if RUN_TIME.contains(&axis.key.as_str()) {
            return Err(axis.mistake("the audit fills this in; write seeds = \"A..B\", or a grid of draws or bytes"));
        }
        let mut effective = entries.iter().filter(|entry| !["name", "about"].contains(&entry.key.as_str()));
        if !effective.any(|entry| entry.texts().iter().any(|text| marks(text).any(|mark| mark == axis.key))) {
            if !is_key(&axis.name()) || entries.iter().any(|entry| entry.name() == axis.name()) {
                let key = &axis.key;
                return Err(axis.mistake(format!("the grid's parameter is not used; write {{{key}}} where it goes")));
            }
            as_keys.push(Entry { value: Value::One(format!("{{{}}}", axis.key)), ..axis.clone() });
        }
    }
    let point = |mut number: usize| {
        let mut values = Vec::new();
        for axis in grid.iter().rev() {
            values.insert(0, (axis.key.clone(), axis.texts()[number % axis.texts().len()].clone()));
            number /= axis.texts().len();
        }
        Point { entries: entries.iter().chain(&as_keys).map(|entry| filled(entry, &values)).collect(), values }
    };
    Ok((0..size).map(point).collect())
}

/// The names that stand in braces.
pub(super) fn marks(text: &str) -> impl Iterator<Item = &str> {
    let is_name = |name: &&str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '-');
    text.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0)).filter(is_name)
}

/// Refuses a name in braces that nothing will replace. A command may hold braces of its own, as in `awk {print}`, so
/// there it is refused only if it looks like a slip.
fn check_marks(entry: &Entry, grid: &[Entry]) -> Result<()> {
    if ["name", "about"].contains(&entry.key.as_str()) {
        return Ok(());
    }
    let is_command = entry.key == "command";
    let known = || grid.iter().map(|axis| axis.key.as_str()).chain(RUN_TIME.into_iter().filter(|_| is_command));
    for text in entry.texts() {
        for mark in marks(text).filter(|mark| known().all(|name| name != *mark)) {
            let hint = did_you_mean(mark, known());
            if !is_command || !(hint.is_empty() || text.contains(char::is_whitespace)) {
                return Err(entry.mistake(format!("{{{mark}}} is not a parameter of the grid{hint}")));
            }
        }
    }
    Ok(())
}

fn filled(entry: &Entry, values: &[(String, String)]) -> Entry {
    let fill = |text: &String| {
        let mut pieces = text.split('{');
        let head = pieces.next().unwrap_or_default().to_owned();
        pieces.fold(head, |done, piece| {
            let find =
                |(name, value): &(String, String)| Some(value.clone() + piece.strip_prefix(name)?.strip_prefix('}')?);
            done + &values.iter().find_map(find).unwrap_or_else(|| format!("{{{piece}"))
        })
    };
    let value = match &entry.value {
        Value::One(text) => Value::One(fill(text)),
        Value::List(texts) => Value::List(texts.iter().map(fill).collect()),
    };
    Entry { key: entry.key.clone(), line: entry.line, value }
}
