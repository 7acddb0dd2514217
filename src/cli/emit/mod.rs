//! `rngaudit emit`.

mod draws;
mod words;

use std::io::{ErrorKind, IsTerminal, Write};
use std::process::ExitCode;

use crate::audit::DEFAULT_SEED;
use crate::catalog::{generators, samplers, vectors};
use crate::error::{Error, Result};
use crate::notation::{Call, did_you_mean, parse_size, parse_u64};
use crate::source::input::Format;

/// Write a built-in's output to stdout, to feed other tools
#[derive(clap::Args)]
#[command(after_help = "Examples:
  rngaudit emit pcg32 | RNG_test stdin32
  rngaudit emit randu --top 16 --bytes 1MiB > randu.bin
  rngaudit emit 'lcg(a=81,c=35,m=256)' --format text --draws 10
  rngaudit emit mvnormal-cholesky --format npy --draws 1e5 > vectors.npy")]
pub(super) struct Args {
    /// A built-in generator or sampler, as `rngaudit list` shows them
    name: String,
    /// The seed [default: 1]
    #[arg(long, value_parser = parse_u64)]
    seed: Option<u64>,
    /// Stop after this many bytes, or at the last whole line within them [default: never]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, conflicts_with = "draws")]
    bytes: Option<u64>,
    /// Stop after this many values [default: never]
    #[arg(long, value_name = "N", value_parser = parse_u64)]
    draws: Option<u64>,
    /// u8, u16, u32, u64, f32, f64, text, hex, bits or npy [default: a generator's own word; text for a sampler]
    #[arg(long)]
    format: Option<Format>,
    /// Write binary values with the most significant byte first
    #[arg(long)]
    big_endian: bool,
    /// Keep only the top N bits of each of a generator's words
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=64))]
    top: Option<u32>,
}

/// A built-in's values, in one format.
trait Encoder {
    /// The size of one value, or `None` if each is a line of text.
    fn value_bytes(&self) -> Option<usize>;

    /// NumPy's name for the type of a number, without the byte order, and the numbers in a value if it is a vector.
    fn numpy_type(&self) -> (String, Option<usize>);

    /// Appends the next `count` values to `out`. Binary numbers are little-endian.
    fn encode(&mut self, count: usize, out: &mut Vec<u8>) -> Result<()>;
}

/// The values encoded at a time. Any word size divides their bytes, so that only the last batch can split a word.
const BATCH: u64 = 1 << 14;

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let mut encoder = open(&args)?;
    if encoder.value_bytes().is_some() && std::io::stdout().is_terminal() {
        return Err(Error::usage("will not write binary to a terminal: redirect the output, or add --format text"));
    }
    if args.big_endian && encoder.value_bytes().is_none() {
        return Err(Error::usage("--big-endian applies only to binary formats"));
    }
    let mut stdout = stdout()?;
    if args.format == Some(Format::Npy) && !send(&mut stdout, &npy_header(&args, &*encoder)?)? {
        return Ok(ExitCode::SUCCESS);
    }
    pour(&args, &mut *encoder, &mut stdout)?;
    Ok(ExitCode::SUCCESS)
}

fn open(args: &Args) -> Result<Box<dyn Encoder>> {
    let seed = args.seed.unwrap_or(DEFAULT_SEED);
    if let Some(generator) = generators::open(&args.name, seed) {
        return Ok(Box::new(words::Words::new(generator?, args.top, args.format)?));
    }
    let draws = if let Some(case) = samplers::open(&args.name) {
        draws::Draws::of_numbers(case?, seed, args.format)?
    } else if let Some(sampler) = vectors::open(&args.name) {
        draws::Draws::of_vectors(sampler?, seed, args.format)?
    } else {
        let listed =
            samplers::listings().into_iter().chain(vectors::listings()).map(|listing| Call::name_of(listing.name));
        let (name, hint) = (&args.name, did_you_mean(Call::name_of(&args.name), generators::names().chain(listed)));
        return Err(Error::usage(format!(
            "there is no generator or sampler '{name}' (`rngaudit list` shows them){hint}"
        )));
    };
    match args.top {
        Some(_) => Err(Error::usage("--top applies only to generators")),
        None => Ok(Box::new(draws)),
    }
}

/// Writes batches until a cap is reached or the reader leaves.
fn pour(args: &Args, encoder: &mut dyn Encoder, stdout: &mut impl Write) -> Result<()> {
    let (mut draws, mut bytes) = (args.draws.unwrap_or(u64::MAX), args.bytes.unwrap_or(u64::MAX));
    let number_bytes = encoder.value_bytes().map(|size| size / encoder.numpy_type().1.unwrap_or(1));
    let mut batch = Vec::new();
    while draws > 0 && bytes > 0 {
        let count = draws.min(BATCH);
        batch.clear();
        encoder.encode(count as usize, &mut batch)?;
        if let Some(size) = number_bytes.filter(|_| args.big_endian) {
            batch.chunks_mut(size).for_each(<[u8]>::reverse);
        }
        let allowed = bytes.min(batch.len() as u64) as usize;
        let end = match number_bytes {
            Some(_) => allowed,
            None => memchr::memrchr(b'\n', &batch[..allowed]).map_or(0, |newline| newline + 1),
        };
        if !send(stdout, &batch[..end])? {
            break;
        }
        (draws, bytes) = (draws - count, bytes - allowed as u64);
    }
    Ok(())
}

/// Stdout without the buffer that would search binary data for line ends, and with a larger pipe where that is allowed.
#[cfg(unix)]
fn stdout() -> Result<std::fs::File> {
    use std::os::fd::AsFd;
    let stdout = std::io::stdout().as_fd().try_clone_to_owned().map_err(|error| unwritable(&error))?;
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(&stdout, 1 << 20);
    Ok(stdout.into())
}

#[cfg(not(unix))]
fn stdout() -> Result<std::io::Stdout> {
    Ok(std::io::stdout())
}

/// Whether the reader is still there. Its leaving is the usual end of an endless stream, and no error.
fn send(stdout: &mut impl Write, bytes: &[u8]) -> Result<bool> {
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(false),
        Err(error) => Err(unwritable(&error)),
    }
}

fn unwritable(error: &std::io::Error) -> Error {
    Error::output(format!("cannot write to stdout: {error}"))
}

fn npy_header(args: &Args, encoder: &dyn Encoder) -> Result<Vec<u8>> {
    let draws = args.draws.ok_or_else(|| Error::usage("--format npy needs --draws, as its header holds the length"))?;
    let (order, (kind, columns)) = (if args.big_endian { '>' } else { '<' }, encoder.numpy_type());
    let columns = columns.map_or_else(String::new, |columns| columns.to_string());
    let fields = format!("{{'descr': '{order}{kind}', 'fortran_order': False, 'shape': ({draws},{columns}), }}");
    // Version 1.0, then the length of the rest: 118, so that the data starts at byte 128.
    Ok([b"\x93NUMPY\x01\x00\x76\x00", format!("{fields:117}\n").as_bytes()].concat())
}
