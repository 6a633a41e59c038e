// One synchronous step. A row picks 1 in the lanes where it counts fewer ones than its limit.
//
// No invocation counts more than PIECE inputs. A wider row, a hub, is counted piece by piece, and a
// second kernel adds the pieces up. That balances the load, and bounds every loop.

// Matches `WIDEST_PLAIN` in src/engine/layout.rs.
const PIECE: u32 = 254u;

fn input(arc: u32, quad: u32) -> Quad {
    return source[arcs[arc] * QUADS + quad];
}

fn add_four(ones: ptr<function, Quad>, twos: ptr<function, Quad>, arc: u32, quad: u32) -> Quad {
    let a = add_two(ones, input(arc, quad), input(arc + 1u, quad));
    let b = add_two(ones, input(arc + 2u, quad), input(arc + 3u, quad));
    return add_two(twos, a, b);
}

// Groups of 1, 2 and 4 come first: the carry out of each is the first bit in its place.
fn count_inputs(item: Item, quad: u32) -> Byte {
    var ones = NONE;
    var twos = NONE;
    var fours = NONE;
    var count: Byte;
    var arc = item.first;
    if (item.width & 1u) != 0u {
        ones = input(arc, quad);
        arc += 1u;
    }
    if (item.width & 2u) != 0u {
        twos = add_two(&ones, input(arc, quad), input(arc + 1u, quad));
        arc += 2u;
    }
    if (item.width & 4u) != 0u {
        fours = add_four(&ones, &twos, arc, quad);
        arc += 4u;
    }
    for (; arc < item.first + item.width; arc += 8u) {
        let a = add_four(&ones, &twos, arc, quad);
        let b = add_four(&ones, &twos, arc + 4u, quad);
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

// Flags the quads in which an item has an input that changed in the last step. It reads four bytes
// an arc, where the step reads sixteen for every quad.
@compute @workgroup_size(GROUP)
fn flag_visits(@builtin(global_invocation_id) id: vec3<u32>) {
    let index = call.first + id.x;
    if index >= call.end {
        return;
    }
    let item = items[index];
    let anywhere = atomicLoad(&signals[call.rows]);
    var quads = 0u;
    // Early on the first input settles it, and after the end there is nothing to find.
    for (var arc = item.first; arc < item.first + item.width && quads != anywhere; arc++) {
        quads |= atomicLoad(&signals[arcs[arc]]);
    }
    atomicStore(&signals[call.tile_flags + index], quads);
}

fn is_skipped(item: u32, quad: u32) -> bool {
    return (call.options & SKIPS) != 0u && (atomicLoad(&signals[call.tile_flags + item]) >> quad & 1u) == 0u;
}

fn write_state(tile_row: u32, quad: u32, next: Quad) {
    let row = call.tile_row + tile_row;
    if (call.options & SETTLES) != 0u {
        let difference = destination[row * QUADS + quad] ^ next;
        if all(difference == NONE) {
            return;
        }
        log_lanes(quad, difference);
        atomicOr(&signals[row], 1u << quad);
        signal(call.rows, 1u << quad);
    }
    destination[row * QUADS + quad] = next;
}

@compute @workgroup_size(GROUP)
fn step_rows(@builtin(global_invocation_id) id: vec3<u32>) {
    let index = call.first + id.x;
    let row = index / QUADS;
    let quad = index % QUADS;
    if index >= call.end || is_skipped(row, quad) {
        return;
    }
    let item = items[row];
    write_state(row, quad, is_below(count_inputs(item, quad), limit_planes(row, item, quad, 0u), NONE));
}

// In a tile of hubs, the items are the hubs and then their pieces. A skipped piece keeps its count
// from two steps before, which is why `partial` has a half for each register.
@compute @workgroup_size(GROUP)
fn count_pieces(@builtin(global_invocation_id) id: vec3<u32>) {
    let index = call.first + id.x;
    let piece = index / QUADS;
    let quad = index % QUADS;
    if index >= call.end || is_skipped(call.tile_rows + piece, quad) {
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

@compute @workgroup_size(GROUP)
fn step_hubs(@builtin(global_invocation_id) id: vec3<u32>) {
    let index = call.first + id.x;
    if index >= call.end {
        return;
    }
    let row = index / QUADS;
    let quad = index % QUADS;
    let item = items[row];
    var low: Byte;
    var middle: Byte;
    var high: Byte;
    for (var piece = item.first; piece < item.first + (item.width + PIECE - 1u) / PIECE; piece++) {
        let place = call.partial + 8u * piece * QUADS + quad;
        let count = Byte(
            partial[place], partial[place + QUADS], partial[place + 2u * QUADS], partial[place + 3u * QUADS],
            partial[place + 4u * QUADS], partial[place + 5u * QUADS], partial[place + 6u * QUADS], partial[place + 7u * QUADS],
        );
        var carry = NONE;
        low = add_bytes(low, count, &carry);
        middle = add_bytes(middle, Byte(), &carry);
        high = add_bytes(high, Byte(), &carry);
    }
    var below = is_below(low, limit_planes(row, item, quad, 0u), NONE);
    below = is_below(middle, limit_planes(row, item, quad, 8u), below);
    write_state(row, quad, is_below(high, limit_planes(row, item, quad, 16u), below));
}
