//! The SIMD kernels of anticoord's CPU engine. They use bit slicing (Biham, "A fast new DES implementation in
//! software", 1997), which physics calls multi-spin coding: each bit of a word, a lane, belongs to one run.
//!
//! They see arrays, and know nothing of graphs, games or plans. They are slow to compile, so all that is generic in the
//! word stays behind [`Registers`], and no edit to the `anticoord` crate compiles them again.
//!
//! This interface is internal to anticoord, and may change in any release.
#![deny(unsafe_code)]

mod bits;
pub mod chance;
pub mod csr;
pub mod cutoffs;
pub mod form;
pub mod layout;
pub mod random;
mod registers;
mod step;
pub mod tail;
mod word;

pub use bits::Bits;
pub use registers::{PACKED, Register, Registers, Setup, Shortcuts};
pub use word::{WordKind, prefetch};
