//! Pure Nash equilibria: finding, refuting, approximating, counting and listing them.
//!
//! With z zeros among the other vertices it watches, a vertex is content in state 1 when z ≥ τ, and
//! in state 0 when z ≤ τ − 1 (SN) or z ≤ τ − 2 (SE). [`Game::unhappy`](crate::Game::unhappy) is the
//! verifier: it shares no code with the solvers, and checks every answer before it is returned.
//!
//! ```
//! use anticoord::equilibria::{self, SolveOptions, Status};
//! use anticoord::{Graph, Mode, Thresholds};
//!
//! let ring = Graph::generate("cycle:n=5", false)?;
//! let options = SolveOptions::default();
//!
//! let se = Thresholds::Constant(2).game(&ring, Mode::Se, 0, 0)?;
//! assert_eq!(equilibria::solve(&se, &options)?.status, Status::None);
//!
//! let sn = Thresholds::Constant(2).game(&ring, Mode::Sn, 0, 0)?;
//! assert_eq!(equilibria::count(&sn, &options.limits)?.unwrap().to_string(), "5");
//! # Ok::<(), anticoord::Error>(())
//! ```

mod approximate;
mod best_response;
mod classes;
mod clock;
mod count;
mod list;
mod part;
mod propagate;
mod reduce;
mod sat;
mod solve;
mod split;
#[cfg(test)]
mod tests;

pub use approximate::{Approximation, approximate};
pub use clock::Limits;
pub use count::{count, count_ensemble};
pub use list::list;
pub use num_bigint::BigUint;
pub use reduce::{Formula, Reduction};
pub use sat::write_cnf;
pub use solve::{Method, Refutation, Solution, SolveOptions, Status, solve};

use crate::error::{Error, Result};
use crate::game::{Game, Mode};

impl Game<'_> {
    /// The fewest watched zeros with which `vertex` is content in state 1.
    #[inline]
    fn fewest_zeros(&self, vertex: usize) -> i64 {
        self.thresholds()[vertex].into()
    }

    /// The most watched zeros with which it is content in state 0; negative if it never is.
    #[inline]
    fn most_zeros(&self, vertex: usize) -> i64 {
        self.fewest_zeros(vertex) - 1 - i64::from(self.mode() == Mode::Se)
    }

    #[inline]
    fn is_content(&self, vertex: usize, state: bool, zeros: i64) -> bool {
        if state { zeros >= self.fewest_zeros(vertex) } else { zeros <= self.most_zeros(vertex) }
    }

    fn watched_zeros(&self, vertex: usize, configuration: &[bool]) -> i64 {
        self.graph().watched(vertex).iter().filter(|&&other| !configuration[other as usize]).count() as i64
    }

    /// Confirms a solver's claim that `unhappy` vertices are unhappy.
    fn confirm(&self, configuration: &[bool], unhappy: usize) -> Result<()> {
        match self.unhappy(configuration).len() {
            found if found == unhappy => Ok(()),
            found => Err(Error::Mismatch(format!(
                "a solver claimed {unhappy} unhappy vertices, but the verifier finds {found}"
            ))),
        }
    }
}
