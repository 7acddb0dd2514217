//! CODA, as JAGS and BUGS write it: an index of `name first last` lines, and for each chain a file of
//! `iteration value` lines in which the variables follow one another.

use std::path::{Path, PathBuf};

use super::Chain;
use crate::error::{Error, Result};
use crate::notation::did_you_mean;
use crate::source::input::{Input, Origin};
use crate::source::table::Fields;

/// How the names of an index and of its chains differ: the chain's number goes between the last two parts.
const SPELLINGS: [[&str; 3]; 4] =
    [["index.txt", "chain", ".txt"], ["Index.txt", "Chain", ".txt"], ["Index.txt", "", ".txt"], [".ind", "", ".out"]];

pub(super) struct Run {
    pub index: Origin,
    pub chains: Vec<Origin>,
    /// Each variable with its last line.
    blocks: Vec<(String, usize)>,
}

/// The CODA run that the sources make up, if they do. An index or chains that are not named are looked for beside
/// those that are.
pub(super) fn find(origins: &[Origin], open: &dyn Fn(&Origin) -> Result<Input>) -> Result<Option<Run>> {
    let named = |path: PathBuf| Origin::Named(path.display().to_string());
    // Only a regular file can be looked at twice.
    let files = origins.iter().filter_map(|origin| match origin {
        Origin::Named(name) if Path::new(name).is_file() => Some(name.as_str()),
        _ => None,
    });
    let beside = files.clone().take(1).flat_map(indexes_beside);
    for path in files.clone().map(PathBuf::from).chain(beside) {
        let index = named(path.clone());
        let Some(blocks) = read_index(open(&index)?)? else { continue };
        let mut chains: Vec<Origin> = origins.iter().filter(|origin| **origin != index).cloned().collect();
        if chains.is_empty() {
            chains.extend(chains_beside(&index.to_string()).into_iter().map(named));
        }
        if chains.is_empty() {
            return Err(Error::usage("this is a CODA index: name the files of its chains too").at(index));
        }
        return Ok(Some(Run { index, chains, blocks }));
    }
    match files.into_iter().find(|name| name.contains("CODAchain")) {
        Some(name) => {
            Err(Error::usage("this is a CODA chain: name its index, of `name first last` lines, too").at(name))
        }
        None => Ok(None),
    }
}

fn indexes_beside(chain: &str) -> Vec<PathBuf> {
    let index = |[index, before, after]: [&str; 3]| {
        let stem = chain.strip_suffix(after)?.trim_end_matches(|c: char| c.is_ascii_digit()).strip_suffix(before)?;
        Some(PathBuf::from(format!("{stem}{index}")))
    };
    SPELLINGS.into_iter().filter_map(index).filter(|path| path.is_file()).collect()
}

fn chains_beside(index: &str) -> Vec<PathBuf> {
    let chains = |[ending, before, after]: [&str; 3]| {
        let stem = index.strip_suffix(ending)?;
        let file = |number: &str| Some(PathBuf::from(format!("{stem}{before}{number}{after}"))).filter(|p| p.is_file());
        let numbered = (1..).map_while(|number: u32| file(&number.to_string()));
        Some(file("").into_iter().chain(numbered).collect::<Vec<_>>()).filter(|files| !files.is_empty())
    };
    SPELLINGS.into_iter().find_map(chains).unwrap_or_default()
}

/// None if the first line is not that of an index.
fn read_index(input: Input) -> Result<Option<Vec<(String, usize)>>> {
    let file = input.name().to_owned();
    let Ok(mut fields) = Fields::new(input) else { return Ok(None) };
    let mut blocks: Vec<(String, usize)> = Vec::new();
    while let Some(row) = fields.next_row().or_else(|error| if blocks.is_empty() { Ok(None) } else { Err(error) })? {
        let next = blocks.last().map_or(1, |(_, last)| last + 1);
        let line = |cell: &str| fields.number(cell)?.integer().and_then(|line| u32::try_from(line).ok());
        let block = match &row[..] {
            [name, first, last] if fields.number(name).is_none() && line(first) == Some(next as u32) => {
                line(last).map(|last| (name.clone(), last as usize)).filter(|(_, last)| *last >= next)
            }
            _ => None,
        };
        match block {
            Some(block) => blocks.push(block),
            None if blocks.is_empty() => return Ok(None),
            None => {
                let message = format!("a line of a CODA index is `name first last`, and here first should be {next}");
                return Err(Error::input(message).at(format!("{file}, line {}", fields.line())));
            }
        }
    }
    Ok(Some(blocks).filter(|blocks| !blocks.is_empty()))
}

impl Run {
    pub(super) fn read(&self, input: Input, picks: &[String]) -> Result<Chain> {
        let names = || self.blocks.iter().map(|(name, _)| name.as_str());
        if let Some(pick) = picks.iter().find(|pick| !names().any(|name| name == *pick)) {
            return Err(Error::usage(format!("there is no variable '{pick}'{}", did_you_mean(pick, names()))));
        }
        let mut chain = Chain { label: input.name().to_owned(), ..Chain::default() };
        let (mut fields, mut first) = (Fields::new(input)?, 0);
        for (name, last) in &self.blocks {
            let values = read_block(&mut fields, &chain.label, name, last - std::mem::replace(&mut first, *last))?;
            if picks.is_empty() || picks.contains(name) {
                if let Some(other) = chain.names.first().filter(|_| values.len() != chain.len()) {
                    let message =
                        format!("{other} and {name} have different numbers of draws: pick some with --column");
                    return Err(Error::input(message).at(&self.index));
                }
                chain.names.push(name.clone());
                chain.columns.push(values);
            }
        }
        match fields.next_row()? {
            Some(_) => {
                Err(Error::input(format!("{}, line {}: the index ends before this", chain.label, fields.line())))
            }
            None => Ok(chain),
        }
    }
}

fn read_block(fields: &mut Fields, file: &str, name: &str, length: usize) -> Result<Vec<f64>> {
    let (mut values, mut before) = (Vec::new(), f64::NEG_INFINITY);
    while values.len() < length {
        let row = fields.next_row()?;
        let refuse = |why: String| Err(Error::input(why).at(format!("{file}, line {}", fields.line())));
        let Some(row) = row else {
            return refuse(format!("truncated: {name} has {} of the {length} draws in the index", values.len()));
        };
        let numbers: Option<Vec<f64>> = row.iter().map(|cell| Some(fields.number(cell)?.real())).collect();
        let Some(&[iteration, value]) = numbers.as_deref() else {
            return refuse("a line of a CODA chain holds two numbers: the iteration and the value".into());
        };
        if iteration <= before {
            return refuse(format!("the iterations start again within {name}, so the index is not this file's"));
        }
        before = iteration;
        values.push(value);
    }
    Ok(values)
}
