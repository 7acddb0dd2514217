//! Views of the report.

mod terminal;
