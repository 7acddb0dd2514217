//! The parameters of an LCG, or a modulus to find multipliers for.

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::Job;
use crate::audit::Settings;
use crate::audit::lcg::{self, Parameters, compact};
use crate::catalog::generators;
use crate::error::{Error, Result};
use crate::notation::{Call, did_you_mean, parse_integer};
use crate::report::Audit;

/// The numbers are as the user wrote them.
#[derive(Clone, Debug, Default)]
pub(crate) struct LcgJob {
    /// A built-in LCG, in place of `a`, `c` and `m`.
    pub source: Option<String>,
    pub a: Option<String>,
    pub c: Option<String>,
    pub m: Option<String>,
    /// The first state, which may pass 64 bits. It is the settings' seed when absent.
    pub seed: Option<String>,
    pub search: bool,
}

impl Job for LcgJob {
    fn run(&self, settings: &Settings) -> Result<Audit> {
        let seed = integer("--seed", &self.seed)?.unwrap_or(settings.seed.into());
        let given = [integer("--a", &self.a)?, integer("--c", &self.c)?, integer("--m", &self.m)?];
        let (a, c, m) = match (&self.source, given, self.search) {
            (None, [None, c, Some(m)], true) => {
                let seed = seed.to_u64().ok_or_else(|| Error::usage("the seed of a search must be below 2^64"))?;
                return lcg::search(m, c, &Settings { seed, ..settings.clone() });
            }
            (_, _, true) => {
                return Err(Error::usage("--search takes a modulus --m and perhaps --c, but no --a or name"));
            }
            (Some(name), [None, None, None], _) => built_in(name)?,
            (Some(_), ..) => return Err(Error::usage("give either a built-in's name or --a, --c and --m, not both")),
            (None, [Some(a), c, Some(m)], _) => (a, c.unwrap_or_default(), m),
            (None, [None, _, None], _) => return Err(Error::usage("give a built-in's name, or --a and --m (and --c)")),
            (None, [None, ..], _) => {
                return Err(Error::usage("the multiplier --a is missing (--search proposes some)"));
            }
            (None, ..) => return Err(Error::usage("the modulus --m is missing")),
        };
        let lcg = Parameters::new(a, c, m, &seed)?;
        let named = self.source.as_ref().filter(|name| !name.contains('('));
        let definition = named.map(|name| format!("The built-in {name} is {lcg}."));
        let reduced = (lcg.seed != seed).then(|| format!("The seed {} is {} modulo m.", compact(&seed), lcg.seed));
        let mut audit = lcg::audit(self.source.clone().unwrap_or_else(|| lcg.to_string()), lcg, settings);
        audit.notes.extend(definition.into_iter().chain(reduced));
        Ok(audit)
    }

    fn arguments(&self) -> Vec<String> {
        let valued = [("--a", &self.a), ("--c", &self.c), ("--m", &self.m), ("--seed", &self.seed)];
        let flags = valued.into_iter().filter_map(|(flag, value)| Some([flag.to_owned(), value.clone()?])).flatten();
        let search = self.search.then(|| "--search".to_owned());
        ["lcg".to_owned()].into_iter().chain(search).chain(flags).chain(self.source.clone()).collect()
    }
}

fn integer(flag: &str, text: &Option<String>) -> Result<Option<BigUint>> {
    text.as_deref().map(|text| parse_integer(text).map_err(|error| error.at(flag))).transpose()
}

fn built_in(name: &str) -> Result<(BigUint, BigUint, BigUint)> {
    generators::lcg_parameters(name).unwrap_or_else(|| {
        let hint = did_you_mean(Call::name_of(name), generators::names());
        Err(Error::usage(format!("there is no built-in LCG '{name}' (`rngaudit list` shows them){hint}")))
    })
}
