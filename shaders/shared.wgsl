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
// It is the paper's game with drawn thresholds, so `thresholds` holds no table of recipes.
override DRAWN: bool;
// No quad spans more than two assignments, so no planes are stored.
override SHARED: bool;
// Most quads hold one assignment, so rows can be foreseen as in visits.wgsl.
override FOLDS: bool;
// Three fields of `Form` in src/engine/form.rs.
override GENERAL: bool;
override INERTIA: bool;
override PLACES: bool;
// The parts of `Chance` in src/ensemble/chance.rs, and which `Chooser` it has, in the order of that enum.
override PARTIAL: bool;
override FLIP: bool;
override LOGIT: bool;
override CHOOSER: u32;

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
    // Where the table starts in `thresholds`, in quads, and its recipes for each row.
    table: u32,
    slots: u32,
    // Where this operation logs in `signals`.
    log: u32,
    // Where the counts of the pieces start in `partial`.
    partial: u32,
    // SETTLES and its kin below; or the ticket that `sign_off` writes.
    options: u32,
    // Where the classes start in `signals`, and which of registers 0 and 1 is the source.
    classes: u32,
    side: u32,
    // Where it ROLLS: the source is x(time), and the odds of a turn and of a flip.
    time: u32,
    turn_odds: u32,
    flip_odds: u32,
    // The lanes to copy; or for logit noise, the factor of each binary digit.
    mask: array<Quad, 32>,
}

const SETTLES: u32 = 1u;
const FRESH: u32 = 2u;
const PAIRED: u32 = 4u;
// The step has chance, and is no plain best response.
const ROLLS: u32 = 8u;
const EDGES: u32 = 16u;

// A row, or a piece of a hub's terms. Matches `Item` in src/engine/gpu/records.rs.
struct Item {
    // Its first four in `arcs` and its number of terms; for a hub, its first piece and their number.
    first: u32,
    count: u32,
    // The largest weight that the row can count.
    width: u32,
    // Where its stored planes start; for a piece, the binary place of its terms.
    first_plane: u32,
    vertex: u32,
}

// In the general form a term is a row under these marks, which match those in src/engine/gpu/records.rs.
const ROW: u32 = 0x0fffffffu;
const COMPLEMENT: u32 = 0x80000000u;
// On the first term of the last four of a column.
const ENDS_COLUMN: u32 = 0x40000000u;
// On a term that only fills up a column.
const IGNORED: u32 = 0x20000000u;

// The assignments of four lanes. Matches `Draws` in src/engine/gpu/records.rs.
struct Draws {
    threshold_key: array<Quad, 2>,
    stay_key: array<Quad, 2>,
    agent_key: array<Quad, 2>,
    slot: Quad,
}

// Component c describes lane 32c + i of the quad. Matches `Dealt` in src/engine/gpu/records.rs.
struct Dealt {
    start_key: array<Quad, 2>,
    odds: Quad,
    draws: Draws,
}

// Matches `QuadRuns` in src/engine/gpu/records.rs.
struct QuadRuns {
    // The lanes that share the assignment of lane 0; where SHARED, the rest share that of lane 127.
    with_first: Quad,
    // Those two lanes, in x and y.
    ends: Draws,
    // Not about this quad: one assignment's threshold key, the quads that it has to itself, and its slot.
    whole: Quad,
    // Component c serves the 32 lanes from 32c on.
    chance_key: array<Quad, 2>,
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
// The tile's terms in fours; an item's first four repeats a term to fill up. For `draw_starts`,
// the row of each canonical vertex, as `start_entry` in src/engine/gpu/records.rs marks it. For counting
// EDGES, the rows at their ends.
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
