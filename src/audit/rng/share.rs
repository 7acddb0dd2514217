//! How much of the stream a check is given.

/// A check sees all of the first `whole` bytes. After them its share falls as 1 / position, to 1 in `floor`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Share {
    whole: u64,
    floor: u64,
}

impl Share {
    pub(super) const ALL: Self = Self { whole: 0, floor: 1 };

    /// Everything up to `mib` MiB, and in the long run one part in `floor`.
    pub(super) const fn falling(mib: u64, floor: u64) -> Self {
        Self { whole: mib << 20, floor }
    }

    /// How many of a batch's first words the check takes, for a batch of `words` that starts at byte `position`.
    pub(super) fn take(self, position: u64, words: usize) -> usize {
        let part = if position < self.whole { 1.0 } else { self.whole as f64 / (position + 1) as f64 };
        let part = part.max(1.0 / self.floor as f64);
        ((words as f64 * part) as usize).next_multiple_of(512).min(words)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_falls_from_everything_to_its_floor() {
        let taken = [0, 3 << 20, 8 << 20, 1 << 40].map(|position| Share::falling(4, 16).take(position, 1 << 20));
        assert_eq!(taken, [1 << 20, 1 << 20, 1 << 19, 1 << 16]);
        assert_eq!(Share::ALL.take(1 << 40, 1000), 1000);
    }
}
