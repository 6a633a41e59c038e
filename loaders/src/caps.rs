//! The sizes past which a file is refused. docs/formats.md lists them for users.

/// With `EDGES`, keeps every arc position, self-arcs included, within 32 bits.
pub(crate) const VERTICES: u64 = 250_000_000;
pub(crate) const EDGES: u64 = 1_000_000_000;
/// The sizes of the weights that one vertex watches, in whole units. With its own weight, below 2^31.
pub(crate) const TOTAL_WEIGHT: u64 = 2_000_000_000;
pub(crate) const LINE_BYTES: usize = 64 << 20;
pub(crate) const LABEL_BYTES: usize = 4096;
/// A JSON file is held whole.
pub(crate) const JSON_BYTES: usize = 2 << 30;
/// The window of zstd and the dictionary of xz, as a power of two.
pub(crate) const WINDOW_BITS: u32 = 31;
/// Depth of GML lists and XML elements.
pub(crate) const NESTING: usize = 100;
/// Compression and archive layers around one file.
pub(crate) const LAYERS: usize = 4;
pub(crate) const ARCHIVE_MEMBERS: usize = 100_000;

const UNPACKED_BYTES: u64 = 64 << 30;
const FREE_UNPACKED_BYTES: u64 = 256 << 20;
const EXPANSION: u64 = 200;

/// The most bytes that `packed` bytes may unpack to.
pub(crate) fn unpacked_bytes(packed: u64) -> u64 {
    packed.saturating_mul(EXPANSION).clamp(FREE_UNPACKED_BYTES, UNPACKED_BYTES)
}

/// The most vertices a header may declare, given the entries that the body really has.
pub(crate) fn declared_vertices(entries: u64) -> u64 {
    (1_000_000 + 100 * entries).min(VERTICES)
}
