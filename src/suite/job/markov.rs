//! A transition matrix or a link list, and perhaps a path.

use super::Job;
use crate::audit::Settings;
use crate::audit::markov::{self, DEFAULT_DAMPING, Horizon, MarkovChain, Subject, Web};
use crate::error::Result;
use crate::report::Audit;
use crate::source::chains::{Links, Matrix, read_path};
use crate::source::input::{Input, Origin};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct MarkovJob {
    /// A name that starts with `[[` is the matrix itself.
    pub source: Origin,
    pub path: Option<Origin>,
    pub links: bool,
    pub damping: Option<f64>,
    pub steps: Option<u64>,
    pub start: Option<String>,
}

impl MarkovJob {
    fn subject(&self, input: Input) -> Result<Subject> {
        if self.links {
            let damping = Web::valid_damping(self.damping.unwrap_or(DEFAULT_DAMPING))?;
            return Ok(Subject::Web(Web::new(Links::read(input)?, damping)?));
        }
        let matrix = Matrix::read(input)?;
        let horizon = self.steps.map(|steps| Horizon::new(&matrix.names, steps, self.start.as_deref())).transpose()?;
        Ok(Subject::Chain(MarkovChain::analyse(matrix), horizon))
    }
}

impl Job for MarkovJob {
    fn run(&self, settings: &Settings) -> Result<Audit> {
        let open = |origin| Input::open(origin, settings.timeout, &settings.cancel);
        let subject = self.subject(match &self.source {
            Origin::Named(text) if text.starts_with("[[") => Input::from_bytes("the matrix", text.as_str()),
            source => open(source)?,
        })?;
        let (path, note) = self.path.as_ref().map(|path| read_path(open(path)?, subject.names())).transpose()?.unzip();
        let mut audit = markov::audit(&self.source.to_string(), &subject, path.as_deref(), settings);
        audit.notes.extend(note.flatten());
        Ok(audit)
    }

    fn arguments(&self) -> Vec<String> {
        let flags = [
            self.links.then(|| "--links".to_owned()),
            self.damping.map(|damping| format!("--damping={damping}")),
            self.steps.map(|steps| format!("--steps={steps}")),
            self.start.as_ref().map(|start| format!("--start={start}")),
            self.path.as_ref().map(|path| format!("--path={}", path.arguments().concat())),
        ];
        ["markov".to_owned()].into_iter().chain(flags.into_iter().flatten()).chain(self.source.arguments()).collect()
    }
}
