//! Ctrl-C, and the signals of schedulers and limits.

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::cancel::Cancel;
use crate::error::{Error, Result};

/// A flag that the first SIGINT or SIGTERM raises. The second ends the process.
pub(in crate::cli) fn cancel_on_signal() -> Result<Cancel> {
    let cancel = Cancel::default();
    let register = || -> std::io::Result<()> {
        for signal in [SIGINT, SIGTERM] {
            flag::register_conditional_default(signal, cancel.flag())?;
            flag::register(signal, cancel.flag())?;
        }
        // With a handler, a write past the limit on file size fails as it does on a full disk, and kills nothing.
        #[cfg(unix)]
        flag::register(signal_hook::consts::SIGXFSZ, Cancel::default().flag())?;
        Ok(())
    };
    register().map_err(|error| Error::usage(format!("cannot handle signals: {error}")))?;
    Ok(cancel)
}
