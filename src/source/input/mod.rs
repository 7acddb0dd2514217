//! Where bytes come from, and what the user says about their layout.

mod origin;

pub(crate) use origin::{Format, Layout, Origin};
