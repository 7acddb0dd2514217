//! Which law each variable should follow.

use crate::error::{Error, Result};
use crate::notation::did_you_mean;
use crate::source::chains::Variable;
use crate::target::law::Law;

/// One `--target [NAME=]LAW`.
#[derive(Clone, Debug)]
pub(crate) struct Target {
    /// None stands for every variable that no other target names.
    pub name: Option<String>,
    pub law: Law,
}

impl Target {
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let (name, law) = match text.split_once('=').filter(|(name, _)| !name.contains('(')) {
            Some((name, law)) => (Some(name.trim().to_owned()), law),
            None => (None, text),
        };
        Ok(Self { name, law: law.trim().parse()? })
    }
}

/// Stan writes `theta[1,2]` as `theta.1.2`.
fn dotted(name: &str) -> String {
    name.replace(['[', ','], ".").replace([']', ' '], "")
}

/// The variable of this name, or else the elements of the array of this name.
fn named(variables: &[Variable], name: &str) -> Result<Vec<usize>> {
    let wanted = dotted(name);
    let is_element = |own: &str| dotted(own).strip_prefix(&wanted).is_some_and(|rest| rest.starts_with('.'));
    let tests: [&dyn Fn(&str) -> bool; 3] = [&|own| own == name, &|own| dotted(own) == wanted, &is_element];
    let matches = |test: &dyn Fn(&str) -> bool| (0..variables.len()).filter(|&at| test(&variables[at].name)).collect();
    tests.into_iter().map(matches).find(|found: &Vec<usize>| !found.is_empty()).ok_or_else(|| {
        let names = || variables.iter().map(|variable| variable.name.as_str());
        let (listed, more) = (names().take(8).collect::<Vec<_>>().join(", "), if variables.len() > 8 { ", ..." } else { "" });
        Error::usage(format!("there is no variable '{name}' among {listed}{more}{}", did_you_mean(name, names())))
    })
}

/// Each variable's law, if it has one.
pub(super) fn assign<'a>(variables: &[Variable], targets: &'a [Target]) -> Result<Vec<Option<&'a Law>>> {
    let mut laws = vec![None; variables.len()];
    let mut general = None;
    for Target { name, law } in targets {
        let Some(name) = name else {
            if general.replace(law).is_some() {
                return Err(Error::usage("two targets have no name: write each as NAME=LAW"));
            }
            continue;
        };
        for index in named(variables, name)? {
            if laws[index].replace(law).is_some() {
                return Err(Error::usage(format!("{} has two targets", variables[index].name)));
            }
        }
    }
    let unnamed = laws.iter_mut().zip(variables).filter(|(law, variable)| law.is_none() && variable.name != "lp__");
    unnamed.for_each(|(law, _)| *law = general);
    Ok(laws)
}
