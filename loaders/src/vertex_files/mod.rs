//! Files with one row for each vertex: values, an order, or just the labels.

mod lists;
mod quantity;
mod values;

pub use lists::{VertexOrder, read_order};
pub use quantity::Quantity;
pub use values::{VertexNumbers, VertexValues, read_numbers, read_values};

use crate::error::quoted;
use crate::labels::Labels;
use crate::options::Options;

/// With the labels known, a leading `#` is no longer ambiguous.
fn with_hashtags(options: &Options, labels: &Labels) -> Options {
    let starts_no_label = |marker: &char| (0..labels.len()).all(|vertex| !labels.get(vertex).starts_with(*marker));
    let mut options = options.clone();
    options.comments.get_or_insert_with(|| ['#', '%'].into_iter().filter(starts_no_label).collect());
    options
}

/// Checks that every vertex is named exactly once.
struct Roll<'a> {
    labels: &'a Labels,
    /// The line that names each vertex; 0 for none yet.
    lines: Vec<u64>,
    vertices: Vec<u32>,
}

impl<'a> Roll<'a> {
    fn new(labels: &'a Labels) -> Self {
        Self { labels, lines: vec![0; labels.len()], vertices: Vec::new() }
    }

    fn call(&mut self, label: &str, line: u64) -> Result<(), String> {
        let vertex = self.labels.find(label).ok_or_else(|| format!("the graph has no vertex {}", quoted(label)))?;
        match std::mem::replace(&mut self.lines[vertex], line) {
            0 => self.vertices.push(vertex as u32),
            earlier => return Err(format!("vertex {} was already given on line {earlier}", quoted(label))),
        }
        Ok(())
    }

    fn finish(self) -> Result<Vec<u32>, String> {
        let Some(missing) = self.lines.iter().position(|&line| line == 0) else { return Ok(self.vertices) };
        let (label, total) = (quoted(&self.labels.get(missing).to_string()), self.labels.len());
        Err(format!("vertex {label} is missing: the file has {} of the graph's {total} vertices", self.vertices.len()))
    }
}
