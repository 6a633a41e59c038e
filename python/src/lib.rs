//! The compiled part of the Python package. `anticoord/_core.pyi` gives its Python types.
//!
//! Arrays cross as bytes, in canonical vertex order. Labels and frames are Python's business.

mod calls;
mod dynamics;
mod equilibria;
mod figures;
mod graph;
mod observation;
mod phase;
mod rules;
mod sweep;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use super::dynamics::{driver_variable, next_round, run_count, simulate, summarise, trace};
    #[pymodule_export]
    use super::equilibria::{
        approximate, count, count_by_ones, list_equilibria, optimize, solve, solve_mixed, unhappy,
    };
    #[pymodule_export]
    use super::figures::{draw_states, figure_svg, save_figure, style_figure};
    #[pymodule_export]
    use super::graph::Graph;
    #[pymodule_export]
    use super::observation::{join_parts, observe, observe_part};
    #[pymodule_export]
    use super::phase::{basins, slowest};
    #[pymodule_export]
    use super::sweep::{check_parameter, pool, read_repeat, repeat_graph};

    #[pyo3::pyfunction]
    fn main(arguments: Vec<std::ffi::OsString>) -> u8 {
        anticoord::cli::main_with(arguments)
    }

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
