//! What the Python package needs beyond the documented interface. All of it may change in any release.

pub use crate::base::digest::digest_of;
pub use crate::base::files::{is_stream, write_text};
pub use crate::base::notes::{Level, Note, Tell, respelled};
pub use crate::base::progress::{Gauge, Progress};
pub use crate::engines::devices;
pub use crate::engines::gpu::driver_variable;
pub use crate::equilibria::tally::{Tally, time_warning};
pub use crate::model::description;
pub use crate::model::graph::datasets::{Dataset, catalogue};
pub use crate::model::graph::facts::facts;
pub use crate::model::graph::generate::is_generator;
pub use crate::output::bnet::write as write_bnet;
pub use crate::output::chart::{Figure, Wishes};
pub use crate::output::figures;
pub use crate::output::graph::{Format, write as write_graph};
pub use crate::output::guard::{Content, Outputs};
pub use crate::output::player::Player;
pub use crate::output::values::{threshold_columns, write_labels, write_ranking};
pub use crate::paper::{Request, reproduce};
pub use crate::studies::bench::compare;
pub use crate::studies::ensemble::caveats::{Aims, of_groups as caveats_of_groups, of_trace as caveat_of_trace};
pub use crate::studies::ensemble::ends::VertexTable;
pub use crate::studies::ensemble::summary::fields_of as group_fields;
pub use crate::studies::observation::{Observer, Part as ObservedPart, Series, check_runs};
pub use crate::studies::sweep;
pub use crate::studies::table::optional_columns;
