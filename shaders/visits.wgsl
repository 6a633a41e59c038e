// Decides, before a step that settles, what each row needs in each quad. Here a bit is a quad, so
// one invocation does a whole row, and reads at most 12 bytes an arc where the step reads 16 a quad.
//
// A row is skipped where none of its inputs changed in the last step. Where FOLDS, which takes the
// paper's game, it is also set without counting if the inputs that are all 0 or all 1 in a quad decide it.

// In `signals`, the quads of a row in which some lane is 1, and then those in which all are.
fn class_place(row: u32, side: u32) -> u32 {
    return call.classes + 4u * row + 2u * side;
}

fn classes(row: u32, side: u32) -> Quad {
    let place = class_place(row, side);
    return Quad(atomicLoad(&signals[place]), atomicLoad(&signals[place + 1u]), 0u, 0u);
}

// Keeps the classes in step with a write to the destination.
fn reclassify(row: u32, quad: u32, before: Quad, after: Quad) {
    let place = class_place(row, 1u - call.side);
    if any(before != NONE) != any(after != NONE) {
        atomicXor(&signals[place], 1u << quad);
    }
    if all(before == ALL) != all(after == ALL) {
        atomicXor(&signals[place + 1u], 1u << quad);
    }
}

// Fills in the classes of the destination, which must have been cleared.
@compute @workgroup_size(GROUP)
fn classify(@builtin(global_invocation_id) id: vec3<u32>) {
    let index = call.first + id.x;
    if index < call.end {
        reclassify(index / QUADS, index % QUADS, NONE, destination[index]);
    }
}

fn changed_inputs(item: Item) -> u32 {
    if (call.options & FRESH) != 0u {
        return 0xffffffffu;
    }
    let anywhere = atomicLoad(&signals[call.rows]);
    var quads = 0u;
    // Early on the first inputs settle it, and after the end there is nothing to find.
    for (var four = item.first; four < end_of(item) && quads != anywhere; four++) {
        let rows = arcs[four] & Quad(ROW);
        quads |= atomicLoad(&signals[rows.x]) | atomicLoad(&signals[rows.y]);
        quads |= atomicLoad(&signals[rows.z]) | atomicLoad(&signals[rows.w]);
    }
    return quads;
}

// The quads in which a row is sure to pick 1, and those in which it is sure to pick 0.
fn foresee(row: u32, item: Item) -> vec2<u32> {
    // In x the most ones that a lane can count, and in y the fewest.
    var count: Byte;
    for (var input = 0u; input < item.width; input++) {
        // The first four holds the inputs that do not fill one.
        let place = input + select(0u, (4u - item.width % 4u) % 4u, input >= item.width % 4u);
        var carry = classes(arcs[item.first + place / 4u][place % 4u], call.side);
        count = add_bytes(count, Byte(), &carry);
    }
    var cutoff: Byte;
    var known = 0u;
    for (var entry = 0u; entry < QUADS; entry++) {
        let whole = runs[entry].whole;
        if whole.z == 0u {
            break;
        }
        var draws: Draws;
        draws.threshold_key[0] = whole.xxxx;
        draws.threshold_key[1] = whole.yyyy;
        draws.slot = whole.wwww;
        cutoff = joined(cutoff, sliced(cutoffs(row, item, draws, 0u), whole.zzzz));
        known |= whole.z;
    }
    let below = is_below(count, cutoff, NONE);
    return vec2(below.x, ~below.y) & vec2(known);
}

// Writes two words for each item. In a quad's bit, 00 is skip, 10 count, 01 set to 0 and 11 set to 1.
@compute @workgroup_size(GROUP)
fn plan_visits(@builtin(global_invocation_id) id: vec3<u32>) {
    let index = call.first + id.x;
    if index >= call.end {
        return;
    }
    let item = items[index];
    var plan = vec2(changed_inputs(item), 0u);
    // Past the tile's rows come the pieces of hubs, which have no cutoff of their own.
    if INERTIA && index < call.tile_rows {
        plan.x |= atomicLoad(&signals[call.tile_row + index]);
    }
    if FOLDS && plan.x != 0u && index < call.tile_rows {
        let sure = foresee(index, item) & plan.xx;
        let now = classes(call.tile_row + index, 1u - call.side);
        let ones = sure.x & ~now.y;
        plan = vec2((plan.x & ~(sure.x | sure.y)) | ones, ones | (sure.y & now.x));
    }
    atomicStore(&signals[call.tile_flags + 2u * index], plan.x);
    atomicStore(&signals[call.tile_flags + 2u * index + 1u], plan.y);
}

const SKIP: u32 = 0u;
const COUNT: u32 = 2u;
const SET_TO_ONE: u32 = 3u;

fn planned(item: u32, quad: u32) -> u32 {
    if (call.options & SETTLES) == 0u {
        return COUNT;
    }
    let place = call.tile_flags + 2u * item;
    var plan = ((atomicLoad(&signals[place]) >> quad) & 1u) << 1u;
    if FOLDS {
        plan |= (atomicLoad(&signals[place + 1u]) >> quad) & 1u;
    }
    return plan;
}
