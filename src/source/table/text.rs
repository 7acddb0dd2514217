//! Rows of numbers in text.

use super::dialect::Head;
use super::number::{self, Notation};
use super::preamble::Preamble;
use super::scanner::{Delimiter, Scanner};
use super::{About, MAX_COLUMNS, Value, columns, excerpt};
use crate::error::{Error, Result};
use crate::notation::count;
use crate::source::input::Layout;

/// What becomes of the cell at one position in a row.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Slot {
    /// It goes to this position of the row that the caller gets.
    Take(usize),
    Skip,
    /// It is padding, and must be empty.
    Empty,
}

pub(super) struct Text {
    pub scanner: Scanner,
    notation: Notation,
    /// Empty for one series, in which every cell is a row.
    slots: Vec<Slot>,
    width: usize,
    /// The position in its row of the next cell.
    column: usize,
    /// Whether rows may differ in length when they are read as one stream.
    may_wrap: bool,
    names: Option<Vec<String>>,
}

impl Text {
    pub(super) fn new(mut scanner: Scanner, head: &Head, layout: &Layout) -> Result<(Self, About)> {
        let is_picking = !layout.columns.is_empty();
        let is_first = layout.columns == ["1"] && head.rows.len() == 1;
        let mut preamble = Preamble::read(head, scanner.delimiter, scanner.name(), is_picking && !is_first)?;
        if preamble.is_series {
            preamble.data.truncate(1);
        } else if preamble.cells > MAX_COLUMNS {
            return Err(
                Error::input(format!("a row has more than {} cells", count(MAX_COLUMNS as u64))).at(scanner.name())
            );
        }
        let picks = columns::pick(&layout.columns, preamble.names.as_deref(), preamble.data.len());
        let picks = picks.map_err(|error| error.at(scanner.name()))?;
        for _ in 0..preamble.skip {
            scanner.next_row()?;
            while scanner.more {
                scanner.next_cell()?;
            }
        }
        let names: Option<Vec<_>> =
            preamble.names.as_ref().map(|all| picks.iter().map(|at| all[*at].clone()).collect());
        let text = Self {
            scanner,
            notation: preamble.notation.unwrap_or(head.notation),
            slots: if preamble.is_series { Vec::new() } else { slots(&preamble, &picks) },
            width: picks.len(),
            column: 0,
            may_wrap: !preamble.has_header && !is_picking && picks.len() > 1 && preamble.data[0] == 0,
            names: names.clone(),
        };
        let about = About {
            width: picks.len(),
            names,
            has_header: preamble.has_header,
            bits: preamble.bits,
            count: preamble.count,
            notes: preamble.notes,
            ..About::default()
        };
        Ok((text, about))
    }

    #[inline]
    pub(super) fn next_value(&mut self) -> Result<Option<Value>> {
        loop {
            if !self.scanner.more {
                if !self.scanner.next_row()? {
                    return Ok(None);
                }
                self.column = 0;
            }
            let found = if self.slots.is_empty() || self.may_wrap { self.loose_cell()? } else { self.cell()? };
            if let Some((_, value)) = found {
                return Ok(Some(value));
            }
        }
    }

    pub(super) fn next_row(&mut self, row: &mut Vec<Value>) -> Result<bool> {
        if self.slots.is_empty() {
            row.extend(self.next_value()?);
            return Ok(!row.is_empty());
        }
        if !self.scanner.next_row()? {
            return Ok(false);
        }
        self.column = 0;
        row.resize(self.width, Value::Unsigned(0));
        while self.scanner.more {
            if let Some((position, value)) = self.cell()? {
                row[position] = value;
            }
        }
        Ok(true)
    }

    /// The next cell of a row of any length, which may end in a delimiter.
    #[inline]
    fn loose_cell(&mut self) -> Result<Option<(usize, Value)>> {
        self.column += 1;
        match self.number()? {
            Some(value) => Ok(Some((0, value))),
            None if self.column > 1 && !self.scanner.more && self.scanner.text().is_empty() => Ok(None),
            None if self.slots.get(self.column - 1) == Some(&Slot::Empty) && self.scanner.text().is_empty() => Ok(None),
            None => Err(self.not_a_number(self.column - 1)),
        }
    }

    /// The next cell of a row that must be like the first, with its place in the caller's row if it has one.
    #[inline]
    fn cell(&mut self) -> Result<Option<(usize, Value)>> {
        let slot = self.slots.get(self.column).copied().unwrap_or(Slot::Empty);
        self.column += 1;
        let found = match slot {
            Slot::Take(position) => Some((position, self.number()?.ok_or_else(|| self.not_a_number(position))?)),
            Slot::Skip | Slot::Empty => {
                self.scanner.next_cell()?;
                if slot == Slot::Empty && !self.scanner.text().is_empty() || self.column > 2 * MAX_COLUMNS {
                    return Err(self.scanner.error("this row has more values than the first"));
                }
                None
            }
        };
        if !self.scanner.more && self.slots.iter().skip(self.column).any(|slot| *slot != Slot::Empty) {
            let (has, needs) = (self.column, self.slots.iter().rposition(|slot| *slot != Slot::Empty).unwrap_or(0) + 1);
            return Err(self
                .scanner
                .error(format!("missing value: this row has {has} of the {needs} cells of the first")));
        }
        Ok(found)
    }

    #[inline]
    fn number(&mut self) -> Result<Option<Value>> {
        if self.notation == Notation::Point
            && let Some(value) = self.scanner.plain_number()
        {
            return Ok(Some(value));
        }
        self.scanner.number(self.notation)
    }

    #[cold]
    fn not_a_number(&self, position: usize) -> Error {
        let cell = self.scanner.text();
        let is_wide = self.slots.len() > 1 || self.column > 1;
        let column = match self.names.as_ref().and_then(|names| names.get(position)) {
            Some(name) => format!(" in column '{}'", excerpt(name.as_bytes())),
            None if is_wide => format!(" in cell {}", self.column),
            None => String::new(),
        };
        let hint = match cell {
            b"..." => " (the program that printed this left values out)",
            _ if cell.contains(&b',') || self.notation == Notation::Comma && cell.contains(&b'.') => {
                " (use one decimal mark throughout, and no thousands separator)"
            }
            _ if self.notation == Notation::Radix(16) => " of at most 16 hex digits",
            _ if self.width > 1 && self.scanner.delimiter != Delimiter::List => " (--column picks the columns to read)",
            _ => "",
        };
        self.scanner.error(match cell {
            [] => format!("missing value{column}: the cell is empty"),
            _ if number::is_missing(cell) => format!("missing value{column}: '{}'", excerpt(cell)),
            _ => format!("'{}'{column} is not a number{hint}", excerpt(cell)),
        })
    }
}

fn slots(preamble: &Preamble, picks: &[usize]) -> Vec<Slot> {
    let mut slots = vec![Slot::Empty; preamble.cells];
    slots[..preamble.data[0]].fill(Slot::Skip);
    preamble.data.iter().for_each(|column| slots[*column] = Slot::Skip);
    picks.iter().enumerate().for_each(|(position, pick)| slots[preamble.data[*pick]] = Slot::Take(position));
    slots
}
