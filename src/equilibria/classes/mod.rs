//! Classes of games that are recognised and solved in linear time, constant vertices included.
//!
//! Each `solve` returns `None` for a component outside its class, and otherwise whether there is an
//! equilibrium, which it writes into `states`.

pub(super) mod cactus;
pub(super) mod complete;
pub(super) mod dag;
pub(super) mod nand_nor;
