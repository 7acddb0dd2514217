//! The report as text.

use std::fmt;

use crate::report::Report;

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for audit in &self.audits {
            writeln!(
                f,
                "{}: {} ({:?} bytes, {:?} draws) {:?}",
                audit.subject, audit.verdict, audit.bytes, audit.draws, audit.notes
            )?;
            for check in &audit.checks {
                writeln!(
                    f,
                    "  {:8} {:28} {:9.2} {} {}",
                    check.verdict,
                    check.name,
                    check.log10_p.unwrap_or(f64::NAN),
                    check.note,
                    check.advice.as_deref().unwrap_or("")
                )?;
            }
        }
        Ok(())
    }
}
