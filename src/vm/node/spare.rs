//! A box that is kept for reuse.

/// Holds the last box that was given back. Two agents that pass tuples to and fro need a box
/// for each wait and each reply, and would otherwise spend much of their time in the allocator.
#[derive(Clone, Debug)]
pub(super) struct Spare<T>(Option<Box<T>>);

impl<T> Default for Spare<T> {
    fn default() -> Spare<T> {
        Spare(None)
    }
}

impl<T> Spare<T> {
    /// Like `Box::new`.
    #[inline(always)]
    pub fn boxed(&mut self, value: T) -> Box<T> {
        match self.0.take() {
            Some(mut used) => {
                *used = value;
                used
            }
            None => Box::new(value),
        }
    }

    /// Like `drop`.
    #[inline(always)]
    pub fn recycle(&mut self, used: Box<T>) {
        self.0 = Some(used);
    }
}
