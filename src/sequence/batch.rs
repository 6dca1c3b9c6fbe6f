//! Many binary windows at once.

use super::Sequence;

pub(super) fn index_of_each(_: &Sequence, _: &mut [u64]) -> bool {
    false
}
