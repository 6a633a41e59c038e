//! What a file says of its vertices besides their labels: an order of its own, and attributes.

use crate::options::LabelRule;

/// A longer text is no number, and no word for one.
pub(crate) const LONGEST_VALUE: usize = 64;

/// What the file of a network says of its vertices.
#[derive(Debug, Clone, Default)]
pub struct Declarations {
    /// The name of the file.
    pub file: String,
    /// Whether it lists all vertices, and not in canonical order. A bare array could then follow either order.
    pub has_own_order: bool,
    /// What the vertices go by.
    pub label_rule: LabelRule,
    /// Their attributes.
    pub attributes: Vec<Attribute>,
}

/// One attribute of the vertices.
#[derive(Debug, Clone)]
pub struct Attribute {
    /// Its name.
    pub name: String,
    /// One for each vertex that has it.
    pub values: Vec<Value>,
}

/// An attribute's value at one vertex.
#[derive(Debug, Clone)]
pub struct Value {
    /// The vertex.
    pub vertex: u32,
    /// The value as it is written.
    pub text: Box<str>,
    pub(crate) line: u64,
}

impl Declarations {
    /// The attribute of this name.
    pub fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attributes.iter().find(|attribute| attribute.name == name)
    }

    /// Gives the vertices new numbers, and drops those that get none.
    pub fn renumber(&mut self, number: impl Fn(u32) -> Option<u32>) {
        for attribute in &mut self.attributes {
            attribute.values.retain_mut(|value| number(value.vertex).map(|vertex| value.vertex = vertex).is_some());
        }
    }
}
