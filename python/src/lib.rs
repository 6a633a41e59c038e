//! The compiled part of the Python package. `anticoord/_core.pyi` gives its Python types, and a test compares the two.
//!
//! Arrays cross as bytes, in canonical vertex order. Python objects as labels, and frames, are Python's business.

mod calls;
mod convert;
mod equilibria;
mod export;
mod figures;
mod graph;
mod job;
mod journal_keys;
mod notes;
mod observation;
mod phase;
mod progress;
mod records;
mod simulation;
mod steer;
mod sweep;
mod tables;
mod tools;
mod trace;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use super::{
        equilibria::{
            approximate, count, count_by_ones, list_equilibria, optimize, solve, solve_mixed, unhappy, warn_of_unknown,
        },
        export::{Reduction, claim, convert, export_game, threshold_columns},
        figures::{draw_counts, draw_states, draw_sweep, figure_svg, save_figure, style_figure},
        graph::Graph,
        job::{Description, check_runs, game_defaults, is_generator, vertex_options},
        observation::{join_parts, observe, observe_part},
        phase::{basins, slowest},
        progress::Gauge,
        simulation::{TableWriter, merge, next_round, run_count, simulate, summarise},
        steer::{draw_choice, steer_choose, steer_part, steer_rank},
        sweep::{Sweep, combinations, observable_of, read_repeat, repeat_graph, repeat_seed},
        tables::{decide_table, read_state},
        tools::{bench, datasets, devices, driver_variable, reproduce},
        trace::{is_page, save_page, trace},
    };

    #[pyo3::pyfunction]
    fn main(arguments: Vec<std::ffi::OsString>) -> u8 {
        anticoord::cli::main_with(arguments)
    }

    /// Without this list of its names, the stubs need not repeat it.
    #[pymodule_init]
    fn init(module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        pyo3::types::PyAnyMethods::delattr(module.as_any(), "__all__")
    }

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
