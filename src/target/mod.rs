//! Analytic laws and their parser.

pub(crate) mod joint;
pub(crate) mod law;
