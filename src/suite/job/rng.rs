//! A generator to audit: a built-in, a file, stdin or a command, alone or as a family of streams.

use std::path::Path;

use super::Job;
use crate::audit::{Settings, rng};
use crate::cancel::Cancel;
use crate::catalog::generators;
use crate::error::{Error, Result};
use crate::notation::{Call, did_you_mean};
use crate::report::Audit;
use crate::source::input::{Layout, Origin};
use crate::source::words::{self, Claim, Generator, Shape};

/// Every word of `--first-outputs` costs a seeding, so the audit is this short unless a size is given.
const FIRST_OUTPUTS_BYTES: u64 = 4 << 20;

#[derive(Clone, Debug)]
pub(crate) struct RngJob {
    pub source: Origin,
    pub layout: Layout,
    pub bits: Option<u32>,
    pub range: Option<u128>,
    pub bytes: Option<u64>,
    /// A cap in words.
    pub draws: Option<u64>,
    pub streams: Option<u64>,
    /// What differs between streams: `seed` (the default), `seed-bit`, or the name of a built-in's parameter.
    pub vary: Option<String>,
    pub first_outputs: bool,
}

impl RngJob {
    fn claim(&self) -> Claim {
        Claim { bits: self.bits, range: self.range }
    }

    fn built_in(&self, name: &str, seed: u64) -> Option<Result<Box<dyn Generator>>> {
        let generator = generators::open(name, seed)?;
        Some(generator.and_then(|generator| match self.layout == Layout::default() {
            true => self.claim().apply(generator),
            false => Err(Error::usage(format!(
                "{name} is a built-in, which has no format; for a file of that name write ./{name}"
            ))),
        }))
    }

    fn open(&self, origin: &Origin, seed: u64, stop: &Cancel, settings: &Settings) -> Result<Box<dyn Generator>> {
        if let Origin::Named(name) = origin {
            if let Some(generator) = self.built_in(name, seed) {
                return generator;
            }
            if !name.contains(['/', '.']) && !Path::new(name).exists() {
                let hint = did_you_mean(Call::name_of(name), generators::names());
                return Err(Error::usage(format!(
                    "'{name}' is neither a file nor a built-in generator (`rngaudit list` shows them){hint}"
                )));
            }
        }
        let count = self.draws.or(self.bytes).unwrap_or(rng::default_bytes(settings.effort));
        words::open(&super::fill(origin, seed, count), &self.layout, self.claim(), settings.timeout, stop)
    }

    /// The source and the seed of stream number `index` of a family.
    fn member(&self, index: u64, seed: u64) -> Result<(Origin, u64)> {
        let vary = self.vary.as_deref().unwrap_or("seed");
        let (varies_seed, seed) = match vary {
            "seed" => (true, seed.wrapping_add(index)),
            "seed-bit" if index <= 64 => (true, if index == 0 { seed } else { seed ^ 1 << (index - 1) }),
            "seed-bit" => {
                return Err(Error::usage(
                    "only 64 seeds are one bit from another, so --vary seed-bit gives at most 65 streams",
                ));
            }
            _ => (false, seed),
        };
        let origin = match &self.source {
            Origin::Named(name) if generators::open(name, seed).is_none() => None,
            Origin::Named(_) if varies_seed => Some(self.source.clone()),
            // An LCG's increment must stay odd.
            Origin::Named(name) => {
                Some(Origin::Named(with_parameter(name, vary, if vary == "c" { 2 * index + 1 } else { index })))
            }
            Origin::Command(words) if varies_seed => {
                words.iter().any(|word| word.contains("{seed}")).then(|| self.source.clone())
            }
            Origin::Command(words) => {
                let mark = format!("{{{vary}}}");
                let filled: Vec<_> = words.iter().map(|word| word.replace(&mark, &index.to_string())).collect();
                (filled != *words).then_some(Origin::Command(filled))
            }
            Origin::Stdin => None,
        };
        let refusal = || {
            Error::usage(
                "a family of streams needs a built-in, or a command with {seed} (or {NAME}, for --vary NAME) in its arguments",
            )
        };
        Ok((origin.ok_or_else(refusal)?, seed))
    }

    fn source(&self, stop: &Cancel, settings: &Settings) -> Result<(String, Box<dyn Generator + '_>)> {
        let stream = |index| {
            self.member(index, settings.seed).and_then(|(origin, seed)| self.open(&origin, seed, stop, settings))
        };
        let by = self.vary.as_deref().unwrap_or("seed");
        match (self.streams, self.first_outputs) {
            (Some(_), true) => Err(Error::usage("give --streams or --first-outputs, not both")),
            (Some(count), false) if !(2..=words::MAX_STREAMS as u64).contains(&count) => {
                Err(Error::usage(format!("--streams must be from 2 to {}", words::MAX_STREAMS)))
            }
            (Some(count), false) => {
                Ok((format!("{} ({count} streams by {by})", self.source), words::interleave((0..count).map(stream))?))
            }
            (None, true) if matches!(self.source, Origin::Command(_)) || by == "seed-bit" => Err(Error::usage(
                "--first-outputs needs a built-in and consecutive seeds; have a command print its own first outputs",
            )),
            (None, true) => {
                let firsts = FirstOutputs { job: self, shape: stream(0)?.shape(), seed: settings.seed, index: 0 };
                Ok((format!("{} (first outputs by {by})", self.source), Box::new(firsts)))
            }
            (None, false) if self.vary.is_some() => Err(Error::usage("--vary needs --streams or --first-outputs")),
            (None, false) => Ok((self.source.to_string(), self.open(&self.source, settings.seed, stop, settings)?)),
        }
    }
}

fn with_parameter(name: &str, key: &str, value: u64) -> String {
    match name.trim_end().strip_suffix(')') {
        Some(open) => format!("{open},{key}={value})"),
        None => format!("{name}({key}={value})"),
    }
}

/// The first word of each member of a family of built-ins.
struct FirstOutputs<'a> {
    job: &'a RngJob,
    shape: Shape,
    seed: u64,
    index: u64,
}

impl Generator for FirstOutputs<'_> {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn fill(&mut self, out: &mut [u8]) -> Result<usize> {
        for slot in out.chunks_exact_mut(self.shape.container_bytes()) {
            let (origin, seed) = self.job.member(self.index, self.seed)?;
            let generator = self.job.built_in(&origin.to_string(), seed);
            generator.ok_or_else(|| Error::usage(format!("{origin} is not a built-in")))??.fill(slot)?;
            self.index += 1;
        }
        Ok(out.len())
    }
}

impl Job for RngJob {
    fn run(&self, settings: &Settings) -> Result<Audit> {
        self.claim().shape()?;
        if self.bytes == Some(0) || self.draws == Some(0) {
            return Err(Error::usage("--bytes and --draws must be above zero"));
        }
        let stop = settings.cancel.child();
        let (subject, mut source) = self.source(&stop, settings)?;
        let by_draws = self.draws.map(|draws| draws.saturating_mul(source.shape().word_bytes));
        let bytes = self.bytes.into_iter().chain(by_draws).min().or(self.first_outputs.then_some(FIRST_OUTPUTS_BYTES));
        rng::audit(&subject, source.as_mut(), bytes, &stop, settings)
    }

    fn arguments(&self) -> Vec<String> {
        let flags = [
            ("--bits", self.bits.map(|bits| bits.to_string())),
            ("--range", self.range.map(|range| range.to_string())),
            ("--bytes", self.bytes.map(|bytes| bytes.to_string())),
            ("--draws", self.draws.map(|draws| draws.to_string())),
            ("--streams", self.streams.map(|streams| streams.to_string())),
            ("--vary", self.vary.clone()),
        ];
        let mut words = vec!["rng".to_owned()];
        words.extend(flags.into_iter().filter_map(|(flag, value)| Some([flag.to_owned(), value?])).flatten());
        words.extend(self.first_outputs.then(|| "--first-outputs".to_owned()));
        words.extend(self.layout.arguments());
        words.extend(self.source.arguments());
        words
    }
}
