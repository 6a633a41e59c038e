//! Choices that settle what a file leaves open.

/// How to read a file. The defaults work out everything from the file itself.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// A loader's name. An unregistered name runs the plugin `anticoord-load-NAME`.
    pub format: Option<String>,
    /// Keep the direction of arcs. An edge declared undirected then becomes two arcs.
    pub directed: bool,
    /// Whether a table starts with a row of column names.
    pub header: Option<bool>,
    /// The columns to read, by name or by position from 1.
    pub columns: Vec<String>,
    /// What separates a table's cells; a space stands for any run of blanks.
    pub separator: Option<char>,
    /// The characters that start a comment line in a table; empty for none.
    pub comments: Option<String>,
    /// The file to read from an archive.
    pub member: Option<String>,
    /// What names a vertex.
    pub labels: LabelRule,
    /// Read a weight for every edge. In a file of thresholds, allow decimal and negative ones.
    pub weights: bool,
    /// The column or the attribute that holds the weights. It implies `weights`.
    pub weight_column: Option<String>,
    /// What to do about a pair that is listed with several weights.
    pub duplicates: Duplicates,
}

impl Options {
    /// Whether every edge needs a weight.
    pub fn wants_weights(&self) -> bool {
        self.weights || self.weight_column.is_some()
    }

    /// Whether a file with no weights is read as one whose repeats are the weights.
    pub(crate) fn may_count_repeats(&self) -> bool {
        self.duplicates == Duplicates::Sum && self.weight_column.is_none()
    }
}

/// What to do about a pair that is listed with several weights.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Duplicates {
    /// Fail, unless they are equal.
    #[default]
    Refuse,
    /// Add them up. If no edge has a weight, each listing counts 1.
    Sum,
}

/// Reads `refuse` or `sum`.
impl std::str::FromStr for Duplicates {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "refuse" => Ok(Self::Refuse),
            "sum" => Ok(Self::Sum),
            _ => Err(format!("the rule for duplicates is refuse or sum, not `{text}`")),
        }
    }
}

/// What names a vertex.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LabelRule {
    /// Whole numbers are numbers however they are written, and GML, Pajek, GEXF and JSON vertices go by their
    /// names where all have different ones.
    #[default]
    Auto,
    /// Labels are taken letter for letter: `1`, `01`, `1.0` and `NA` are four vertices.
    Text,
    /// As `Auto`, but GML, Pajek, GEXF and JSON vertices go by their ids.
    Ids,
}

/// Reads `auto`, `text` or `ids`.
impl std::str::FromStr for LabelRule {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "auto" => Ok(Self::Auto),
            "text" => Ok(Self::Text),
            "ids" => Ok(Self::Ids),
            _ => Err(format!("the rule for labels is auto, text or ids, not `{text}`")),
        }
    }
}
