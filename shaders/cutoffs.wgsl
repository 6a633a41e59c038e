// The cutoffs and the flips of src/engine/form.rs, from each row's recipe and the lanes' draws.

// A recipe is the threshold in state 0, and in the general form also that in state 1 and the odds of
// coordinating, or PINNED in their place. Logit noise adds the four factors of the gaps. Matches
// `recipe_words` in src/engine/gpu/records.rs.
const ODDS: u32 = 2u;
const GAPS: u32 = 3u;
const PINNED: u32 = 0xffffffffu;
const DRAW: u32 = 0xffffffffu;
const DRAW_TO_STAY: u32 = 0xfffffffeu;

fn table_entry(place: u32) -> u32 {
    return thresholds[call.table + place / 4u][place % 4u];
}

// One word of the recipe of a tile's row, under four assignments. A lone recipe serves them all.
fn recipe(row: u32, draws: Draws, word: u32) -> Quad {
    let slot = min(draws.slot, Quad(call.slots - 1u));
    let place = (Quad(row * call.slots) + slot) * (select(1u, 3u, GENERAL) + select(0u, 4u, LOGIT)) + Quad(word);
    return Quad(table_entry(place.x), table_entry(place.y), table_entry(place.z), table_entry(place.w));
}

fn drawn_thresholds(item: Item, key: array<Quad, 2>) -> Quad {
    return Quad(1u) + mul_high(keyed_word(key, scramble(item.vertex)), Quad(item.width));
}

fn are_coordinating(row: u32, item: Item, draws: Draws) -> vec4<bool> {
    return (keyed_word(draws.agent_key, scramble(item.vertex)) >> Quad(1u)) < recipe(row, draws, ODDS);
}

// The cutoffs of a tile's row in one state, under four assignments.
fn cutoffs(row: u32, item: Item, draws: Draws, state: u32) -> Quad {
    var threshold = Quad(DRAW);
    if !DRAWN {
        threshold = recipe(row, draws, state);
    }
    // Whether a threshold is drawn does not depend on the assignment.
    if DRAWN || (GENERAL && threshold.x == DRAW) {
        threshold = drawn_thresholds(item, draws.threshold_key);
    } else if INERTIA && threshold.x == DRAW_TO_STAY {
        threshold = drawn_thresholds(item, draws.stay_key);
    }
    let cutoff = Quad(item.width + 1u) - threshold;
    if GENERAL {
        return select(cutoff, threshold, are_coordinating(row, item, draws));
    }
    return cutoff;
}

fn plane_count(width: u32) -> u32 {
    return firstLeadingBit(width + 1u) + 1u;
}

fn cutoff_count() -> u32 {
    return select(1u, 2u, INERTIA);
}

// Where a stored plane of the cutoff in `state` is. The flips stand as one more cutoff would.
fn plane_index(item: Item, quad: u32, state: u32, place: u32) -> u32 {
    return (item.first_plane + state * plane_count(item.width) + place) * QUADS + quad;
}

// Stores the planes of each row, for batches with many assignments.
@compute @workgroup_size(GROUP)
fn draw_planes(@builtin(global_invocation_id) id: vec3<u32>) {
    let index = call.first + id.x;
    if index >= call.end {
        return;
    }
    let row = index / QUADS;
    let quad = index % QUADS;
    let item = items[row];
    for (var state = 0u; state < cutoff_count(); state++) {
        for (var first = 0u; first < plane_count(item.width); first += 8u) {
            var planes: Byte;
            for (var member = 0u; member < 32u; member++) {
                let values = cutoffs(row, item, runs[quad].dealt[member].draws, state);
                planes = joined(planes, sliced(values >> Quad(first), Quad(1u << member)));
            }
            for (var place = first; place < min(first + 8u, plane_count(item.width)); place++) {
                thresholds[plane_index(item, quad, state, place)] = planes.p0;
                planes = halved(planes, NONE);
            }
        }
    }
    if GENERAL {
        var lanes = NONE;
        for (var member = 0u; member < 32u; member++) {
            lanes |= select(NONE, Quad(1u << member), are_coordinating(row, item, runs[quad].dealt[member].draws));
        }
        thresholds[plane_index(item, quad, cutoff_count(), 0u)] = lanes;
    }
}

// One quad of one row, with the part of `QuadRuns` that a step needs.
struct Visit {
    // Within the tile.
    row: u32,
    item: Item,
    quad: u32,
    with_first: Quad,
    ends: Draws,
}

fn stored_plane(visit: Visit, state: u32, place: u32) -> Quad {
    if place < plane_count(visit.item.width) {
        return thresholds[plane_index(visit.item, visit.quad, state, place)];
    }
    return NONE;
}

fn planes_in_state(visit: Visit, state: u32, place: u32) -> Byte {
    if SHARED {
        // Two hashes cost less than reading stored planes would.
        let both = cutoffs(visit.row, visit.item, visit.ends, state) >> Quad(place);
        return joined(sliced(both.xxxx, visit.with_first), sliced(both.yyyy, ~visit.with_first));
    }
    return Byte(
        stored_plane(visit, state, place), stored_plane(visit, state, place + 1u),
        stored_plane(visit, state, place + 2u), stored_plane(visit, state, place + 3u),
        stored_plane(visit, state, place + 4u), stored_plane(visit, state, place + 5u),
        stored_plane(visit, state, place + 6u), stored_plane(visit, state, place + 7u),
    );
}

// Eight planes, from `place` up, of the cutoff that is chosen in each lane.
fn cutoff_planes(visit: Visit, place: u32) -> Byte {
    let in_zero = planes_in_state(visit, 0u, place);
    if INERTIA {
        let state = chooser(visit);
        return joined(masked(in_zero, ~state), masked(planes_in_state(visit, 1u, place), state));
    }
    return in_zero;
}

// The lanes in which the row is coordinating.
fn flips(visit: Visit) -> Quad {
    if !GENERAL {
        return NONE;
    }
    if SHARED {
        let both = are_coordinating(visit.row, visit.item, visit.ends);
        return select(NONE, visit.with_first, both.x) | select(NONE, ~visit.with_first, both.y);
    }
    return thresholds[plane_index(visit.item, visit.quad, cutoff_count(), 0u)];
}
