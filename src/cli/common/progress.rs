//! The progress bar. It is drawn on stderr, only on a terminal, and leaves nothing behind.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::audit::Observer;
use crate::notation::{count, format_size};
use crate::render::text::clean;
use crate::report::Kind;

const TEMPLATE: &str = "{elapsed_precise} [{bar:20}] {prefix}{wide_msg}";

pub(in crate::cli) struct Progress(ProgressBar);

impl Progress {
    pub(in crate::cli) fn new() -> Self {
        let style = ProgressStyle::with_template(TEMPLATE).expect("the template is valid").progress_chars("=> ");
        let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr_with_hz(5));
        let bar = bar.with_style(style).with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(200));
        }
        Self(bar)
    }

    /// Starts on the next audit of several, after `finished` of `total`.
    pub(in crate::cli) fn begin(&self, name: &str, (finished, total): (usize, usize)) {
        if total > 1 {
            let name: String = clean(name).chars().take(32).collect();
            self.0.set_prefix(format!("{}/{total} {name}  ", finished + 1));
        }
        self.show(0, 1, String::new);
    }

    pub(in crate::cli) fn show(&self, done: u64, total: u64, message: impl FnOnce() -> String) {
        if !self.0.is_hidden() {
            self.0.set_length(total);
            self.0.set_position(done);
            self.0.set_message(message());
        }
    }

    pub(in crate::cli) fn clear(&self) {
        self.0.finish_and_clear();
    }
}

impl Observer for Progress {
    fn progress(&self, kind: Kind, done: u64, total: u64) {
        self.show(done, total, || match kind {
            Kind::Rng => format!("{} of {}", format_size(done), format_size(total)),
            _ if total == u64::MAX || total < done => format!("{} draws", count(done)),
            _ => format!("{} of {} draws", count(done), count(total)),
        });
    }
}
