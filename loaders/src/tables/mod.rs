//! Tables that are already in memory, such as data frames and arrays. They get the decisions that files get.
//!
//! Such a table knows its header and its index, so those are never guessed. This module serves anticoord's Python
//! package, and may change in any release.

mod edges;
mod network;
mod values;

pub use crate::declarations::{Attribute, Declarations, Value};
pub use edges::{Choice, Container, EdgeTable, Reading};
pub use network::{Listed, Origin};
pub use values::{Cells, Index, ValueTable};

/// A label as Python prints it: a whole number as it is, and anything else in single quotes.
pub fn literal(label: &str) -> String {
    if crate::labels::is_integer(label) { label.into() } else { format!("'{label}'") }
}
