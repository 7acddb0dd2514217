//! A built-in's parameters, as given or by default.

use std::ops::RangeInclusive;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::BuiltIn;
use crate::error::{Error, Result};
use crate::notation::Call;

pub(super) struct Request<'a> {
    pub seed: u64,
    given: Call<'a>,
    defaults: Call<'static>,
    fixed: Call<'static>,
}

impl<'a> Request<'a> {
    pub(super) fn new(built_in: &BuiltIn, text: &'a str, seed: u64) -> Result<Self> {
        let declared = built_in.listing.name;
        let keys: Vec<&str> = declared.split(['(', ',']).filter_map(|item| Some(item.split_once('=')?.0)).collect();
        Ok(Self {
            seed,
            given: Call::parse(text, &keys)?,
            defaults: Call::parse(declared, &keys)?,
            fixed: Call::parse(built_in.lcg.unwrap_or_default(), &["a", "c", "m", "bits"])?,
        })
    }

    /// The call that supplies `key`. A declaration such as `m=` supplies nothing.
    fn source(&self, key: &str) -> Option<&Call<'a>> {
        if self.given.text(key).is_some() {
            return Some(&self.given);
        }
        [&self.defaults, &self.fixed].into_iter().find(|call| call.text(key).is_some_and(|value| !value.is_empty()))
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.source(key).is_some()
    }

    pub(super) fn big(&self, key: &str) -> Result<BigUint> {
        let value = self.source(key).map_or(Ok(None), |call| call.integer(key))?;
        value.ok_or_else(|| self.refusal(key, "is required"))
    }

    pub(super) fn integer(&self, key: &str, allowed: RangeInclusive<u64>) -> Result<u64> {
        self.big(key)?.to_u64().filter(|value| allowed.contains(value)).ok_or_else(|| self.outside(key, &allowed))
    }

    pub(super) fn real(&self, key: &str, allowed: RangeInclusive<f64>) -> Result<f64> {
        let value = self.source(key).map_or(Ok(None), |call| call.real(key))?;
        value.filter(|value| allowed.contains(value)).ok_or_else(|| self.outside(key, &allowed))
    }

    pub(super) fn refusal(&self, key: &str, why: &str) -> Error {
        Error::usage(format!("parameter {key} of {} {why}", self.given.name))
    }

    fn outside(&self, key: &str, allowed: &RangeInclusive<impl std::fmt::Display>) -> Error {
        self.refusal(key, &format!("must be from {} to {}", allowed.start(), allowed.end()))
    }
}
