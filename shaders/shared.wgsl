// Bindings and layouts. The shaders are joined into one module, this file first.
//
// A quad is a vec4<u32> of 128 runs. A register holds QUADS of them for each row of the
// layout, and invocation i works on quad i % QUADS, so adjacent invocations read adjacent words.

alias Quad = vec4<u32>;

const GROUP: u32 = 64u;
const NONE: Quad = Quad(0u);
const ALL: Quad = Quad(0xffffffffu);

// The same for every dispatch of a task; see `Kernels::new` in src/engine/gpu/kernels.rs.
override QUADS: u32;
// Thresholds are drawn from their keys, and not looked up in `thresholds`.
override DRAWN: bool;
// No quad spans more than two assignments, so no planes are stored.
override SHARED: bool;
// Most quads hold one assignment, so rows can be foreseen as in visits.wgsl.
override FOLDS: bool;

// Matches `Call` in src/engine/gpu/records.rs.
struct Call {
    // This dispatch covers the invocations from `first` to below `end`.
    first: u32,
    end: u32,
    rows: u32,
    // The tile's first row, its number of rows, and where its plan of visits starts in `signals`.
    tile_row: u32,
    tile_rows: u32,
    tile_flags: u32,
    // Where the table of cutoffs starts in `thresholds`, in quads, and its entries for each row.
    table: u32,
    slots: u32,
    // Where this operation logs in `signals`.
    log: u32,
    // Where the counts of the pieces start in `partial`.
    partial: u32,
    // SETTLES, FRESH and PAIRED; or the ticket that `sign_off` writes.
    options: u32,
    // Where the classes start in `signals`, and which of registers 0 and 1 is the source.
    classes: u32,
    side: u32,
    // Pads to a whole quad.
    unused_a: u32,
    unused_b: u32,
    unused_c: u32,
    mask: array<Quad, 32>,
}

const SETTLES: u32 = 1u;
const FRESH: u32 = 2u;
const PAIRED: u32 = 4u;

// A row, or a piece of a hub's inputs. Matches `Item` in src/engine/gpu/records.rs.
struct Item {
    // Its first four inputs in `arcs`; for a hub, its first piece.
    first: u32,
    width: u32,
    first_plane: u32,
    vertex: u32,
}

// Component c describes lane 32c + i of the quad. Matches `Dealt` in src/engine/gpu/records.rs.
struct Dealt {
    start_key: array<Quad, 2>,
    odds: Quad,
    threshold_key: array<Quad, 2>,
    slot: Quad,
}

// Matches `QuadRuns` in src/engine/gpu/records.rs.
struct QuadRuns {
    // The lanes that share the assignment of lane 0; where SHARED, the rest share that of lane 127.
    with_first: Quad,
    // The threshold keys of those two lanes, or where not DRAWN their slots, as in `cutoffs`.
    ends: Quad,
    // Not about this quad: the key or slot of one assignment, and the quads that it has to itself.
    whole: Quad,
    dealt: array<Dealt, 32>,
}

@group(0) @binding(0) var<uniform> call: Call;
@group(0) @binding(1) var<storage, read> runs: array<QuadRuns>;
// For each row a bit for each quad that changed; whether any did; the plan of visits; the classes;
// the log.
@group(0) @binding(2) var<storage, read_write> signals: array<atomic<u32>>;

@group(1) @binding(0) var<storage, read> source: array<Quad>;
@group(1) @binding(1) var<storage, read_write> destination: array<Quad>;

@group(2) @binding(0) var<storage, read> items: array<Item>;
// The tile's inputs in fours; an item's first four repeats an input to fill up. For `draw_starts`,
// the row of each canonical vertex.
@group(2) @binding(1) var<storage, read> arcs: array<vec4<u32>>;
// The stored planes, then the table.
@group(2) @binding(2) var<storage, read_write> thresholds: array<Quad>;
@group(2) @binding(3) var<storage, read_write> partial: array<Quad>;

// Adds lanes to this operation's mask in the log. Reading first spares nearly all the writes.
fn log_lanes(quad: u32, lanes: Quad) {
    log_word(4u * quad, lanes.x);
    log_word(4u * quad + 1u, lanes.y);
    log_word(4u * quad + 2u, lanes.z);
    log_word(4u * quad + 3u, lanes.w);
}

fn log_word(word: u32, lanes: u32) {
    signal(call.log + word, lanes);
}

fn signal(place: u32, bits: u32) {
    if (bits & ~atomicLoad(&signals[place])) != 0u {
        atomicOr(&signals[place], bits);
    }
}
