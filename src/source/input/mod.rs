//! Where bytes come from, and what the user says about their layout.

mod channel;
mod child;
mod origin;
mod reader;
#[cfg(test)]
mod tests;

pub(crate) use origin::{Format, Layout, Origin};
pub(crate) use reader::Input;
