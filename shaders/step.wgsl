// One synchronous step, by the rule of src/engine/form.rs.
//
// No invocation counts more than 254 terms. A row with more, a hub, is counted piece by piece, and a
// second kernel adds the pieces up. That balances the load, and bounds every loop.
//
// Weights go place by place: once a place is added, the lowest plane of the sum is final. It goes
// into the comparison and the others move down, so the sum needs no more planes than its terms do.

// Matches `ROWS_EACH` in src/engine/gpu/machine.rs. They share one read of the keys and one log entry.
const ROWS_EACH: u32 = 4u;

fn input(term: u32, quad: u32) -> Quad {
    if !GENERAL {
        return source[term * QUADS + quad];
    }
    let states = source[(term & ROW) * QUADS + quad] ^ select(NONE, ALL, (term & COMPLEMENT) != 0u);
    return select(states, NONE, PLACES && (term & IGNORED) != 0u);
}

fn add_four(ones: ptr<function, Quad>, twos: ptr<function, Quad>, four: u32, quad: u32) -> Quad {
    let rows = arcs[four];
    let a = add_two(ones, input(rows.x, quad), input(rows.y, quad));
    let b = add_two(ones, input(rows.z, quad), input(rows.w, quad));
    return add_two(twos, a, b);
}

fn end_of(item: Item) -> u32 {
    return item.first + (item.count + 3u) / 4u;
}

// Groups of 1, 2 and 4 come first: the carry out of each is the first bit in its place.
fn count_inputs(item: Item, quad: u32) -> Byte {
    var ones = NONE;
    var twos = NONE;
    var fours = NONE;
    var count: Byte;
    var four = item.first;
    if (item.count & 3u) != 0u {
        let rows = arcs[four];
        four += 1u;
        if (item.count & 1u) != 0u {
            ones = input(rows.z, quad);
        }
        if (item.count & 2u) != 0u {
            twos = add_two(&ones, input(rows.x, quad), input(rows.y, quad));
        }
    }
    if (item.count & 4u) != 0u {
        fours = add_four(&ones, &twos, four, quad);
        four += 1u;
    }
    for (; four < end_of(item); four += 2u) {
        let a = add_four(&ones, &twos, four, quad);
        let b = add_four(&ones, &twos, four + 1u, quad);
        var carry = add_two(&fours, a, b);
        count.p3 = add_place(count.p3, NONE, &carry);
        count.p4 = add_place(count.p4, NONE, &carry);
        count.p5 = add_place(count.p5, NONE, &carry);
        count.p6 = add_place(count.p6, NONE, &carry);
        count.p7 ^= carry;
    }
    count.p0 = ones;
    count.p1 = twos;
    count.p2 = fours;
    return count;
}

// The lanes in which a row whose terms stand in columns counts less than its cutoff.
fn is_below_in_columns(visit: Visit) -> Quad {
    var count: Byte;
    var cutoff: Byte;
    var below = NONE;
    var four = visit.item.first;
    for (var place = 0u; place < plane_count(visit.item.width); place++) {
        var is_open = four < end_of(visit.item);
        while is_open {
            var ones = count.p0;
            var twos = count.p1;
            let fours = add_four(&ones, &twos, four, visit.quad);
            count.p0 = ones;
            count.p1 = twos;
            var carry = NONE;
            count = add_bytes(count, Byte(NONE, NONE, fours, NONE, NONE, NONE, NONE, NONE), &carry);
            is_open = (arcs[four].x & ENDS_COLUMN) == 0u;
            four++;
        }
        if place % 8u == 0u {
            cutoff = cutoff_planes(visit, place);
        }
        below = subtract(place, count.p0, cutoff.p0, below);
        count = halved(count, NONE);
        cutoff = halved(cutoff, NONE);
    }
    return below;
}

fn respond(visit: Visit) -> Quad {
    if PLACES {
        return decide(visit, is_below_in_columns(visit));
    }
    var count = count_inputs(visit.item, visit.quad);
    var cutoff = cutoff_planes(visit, 0u);
    if !LOGIT {
        return decide(visit, is_below(count, cutoff, NONE));
    }
    var below = NONE;
    for (var place = 0u; place < 8u; place++) {
        below = subtract(place, count.p0, cutoff.p0, below);
        count = halved(count, NONE);
        cutoff = halved(cutoff, NONE);
    }
    return decide(visit, below);
}

// Returns the lanes that changed, if the step settles.
fn write_state(tile_row: u32, quad: u32, next: Quad) -> Quad {
    let row = call.tile_row + tile_row;
    var difference = NONE;
    if (call.options & SETTLES) != 0u {
        let before = destination[row * QUADS + quad];
        difference = before ^ next;
        if all(difference == NONE) {
            return NONE;
        }
        atomicOr(&signals[row], 1u << quad);
        if FOLDS {
            reclassify(row, quad, before, next);
        }
    }
    destination[row * QUADS + quad] = next;
    return difference;
}

fn log_changes(quad: u32, lanes: Quad) {
    if any(lanes != NONE) {
        log_lanes(quad, lanes);
        signal(call.rows, 1u << quad);
    }
}

// An invocation's rows lie far apart, which evens out their widths.
@compute @workgroup_size(GROUP)
fn step_rows(@builtin(global_invocation_id) id: vec3<u32>) {
    let index = call.first + id.x;
    if index >= call.end {
        return;
    }
    let quad = index % QUADS;
    let with_first = runs[quad].with_first;
    let ends = runs[quad].ends;
    var changed = NONE;
    for (var row = index / QUADS; row < call.tile_rows; row += (call.tile_rows + ROWS_EACH - 1u) / ROWS_EACH) {
        let plan = planned(row, quad);
        if plan != SKIP {
            var next = select(NONE, ALL, plan == SET_TO_ONE);
            if plan == COUNT {
                next = respond(Visit(row, items[row], quad, with_first, ends));
            }
            changed |= write_state(row, quad, next);
        }
    }
    log_changes(quad, changed);
}

// In a tile of hubs, the items are the hubs and then their pieces. A skipped piece keeps its count
// from two steps before, which is why `partial` has a half for each register.
@compute @workgroup_size(GROUP)
fn count_pieces(@builtin(global_invocation_id) id: vec3<u32>) {
    let index = call.first + id.x;
    let piece = index / QUADS;
    let quad = index % QUADS;
    if index >= call.end || planned(call.tile_rows + piece, quad) == SKIP {
        return;
    }
    let count = count_inputs(items[call.tile_rows + piece], quad);
    let place = call.partial + 8u * piece * QUADS + quad;
    partial[place] = count.p0;
    partial[place + QUADS] = count.p1;
    partial[place + 2u * QUADS] = count.p2;
    partial[place + 3u * QUADS] = count.p3;
    partial[place + 4u * QUADS] = count.p4;
    partial[place + 5u * QUADS] = count.p5;
    partial[place + 6u * QUADS] = count.p6;
    partial[place + 7u * QUADS] = count.p7;
}

fn piece_count(piece: u32, quad: u32) -> Byte {
    let place = call.partial + 8u * piece * QUADS + quad;
    return Byte(
        partial[place], partial[place + QUADS], partial[place + 2u * QUADS], partial[place + 3u * QUADS],
        partial[place + 4u * QUADS], partial[place + 5u * QUADS], partial[place + 6u * QUADS], partial[place + 7u * QUADS],
    );
}

@compute @workgroup_size(GROUP)
fn step_hubs(@builtin(global_invocation_id) id: vec3<u32>) {
    let index = call.first + id.x;
    if index >= call.end {
        return;
    }
    let row = index / QUADS;
    let quad = index % QUADS;
    let visit = Visit(row, items[row], quad, runs[quad].with_first, runs[quad].ends);
    var low: Byte;
    var middle: Byte;
    var high: Byte;
    var cutoff: Byte;
    var below = NONE;
    var piece = visit.item.first;
    let end = piece + visit.item.count;
    for (var place = 0u; place < plane_count(visit.item.width); place++) {
        for (; piece < end && items[call.tile_rows + piece].first_plane == place; piece++) {
            var carry = NONE;
            low = add_bytes(low, piece_count(piece, quad), &carry);
            middle = add_bytes(middle, Byte(), &carry);
            high = add_bytes(high, Byte(), &carry);
        }
        if place % 8u == 0u {
            cutoff = cutoff_planes(visit, place);
        }
        below = subtract(place, low.p0, cutoff.p0, below);
        low = halved(low, middle.p0);
        middle = halved(middle, high.p0);
        high = halved(high, NONE);
        cutoff = halved(cutoff, NONE);
    }
    log_changes(quad, write_state(row, quad, decide(visit, below)));
}
