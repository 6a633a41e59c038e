// The seeded stream of src/ensemble/stream.rs, and the cutoffs that come from it.

fn scramble(counter: u32) -> u32 {
    var x = counter + 0x7f4a7c15u;
    x = (x ^ (x >> 16u)) * 0x7feb352du;
    x = (x ^ (x >> 15u)) * 0x846ca68bu;
    return x ^ (x >> 16u);
}

fn keyed_word(key0: Quad, key1: Quad, scrambled: u32) -> Quad {
    var x = (key0 ^ Quad(scrambled)) * 0x21f0aaadu;
    x = ((x ^ (x >> Quad(16u))) + key1) * 0x735a2d97u;
    return x ^ (x >> Quad(16u));
}

// The upper half of a 64-bit product, from 16-bit halves.
fn mul_high(a: Quad, b: u32) -> Quad {
    let half = Quad(16u);
    let low = Quad(0xffffu);
    let middle = (a >> half) * (b & 0xffffu) + (((a & low) * (b & 0xffffu)) >> half);
    let crossed = (a & low) * (b >> 16u) + (middle & low);
    return (a >> half) * (b >> 16u) + (middle >> half) + (crossed >> half);
}

var<workgroup> drawn: array<Quad, GROUP>;

// Each 32 invocations take a block of 32 vertices in one quad: each draws the block for four runs,
// and then collects one vertex from all 128.
@compute @workgroup_size(GROUP)
fn draw_starts(@builtin(global_invocation_id) id: vec3<u32>, @builtin(local_invocation_index) local: u32) {
    let index = call.first + id.x;
    let member = index % 32u;
    let quad = index / 32u % QUADS;
    let block = index / 32u / QUADS;
    let lanes = runs[quad].dealt[member];
    var zeros = NONE - (lanes.odds >> Quad(31u));
    var open = ALL;
    // The digits still to come, the next in the top bit.
    var digits = lanes.odds << Quad(1u);
    for (var turn = 1u; any((open != NONE) & (digits != NONE)); turn++) {
        let settled = open & keyed_word(lanes.start_key[0], lanes.start_key[1], scramble(32u * block + turn));
        zeros |= settled & (NONE - (digits >> Quad(31u)));
        open ^= settled;
        digits <<= Quad(1u);
    }
    drawn[local] = ~zeros;
    workgroupBarrier();
    var states = NONE;
    for (var run = 0u; run < 32u; run++) {
        states |= ((drawn[local - member + run] >> Quad(member)) & Quad(1u)) << Quad(run);
    }
    let vertex = 32u * block + member;
    if index < call.end && vertex < call.rows {
        destination[arcs[vertex / 4u][vertex % 4u] * QUADS + quad] = states;
    }
}

// The cutoffs of a tile's row under four assignments.
fn cutoffs(row: u32, item: Item, key0: Quad, key1: Quad, slot: Quad) -> Quad {
    if DRAWN {
        return Quad(item.width) - mul_high(keyed_word(key0, key1, scramble(item.vertex)), item.width);
    }
    let place = Quad(row * call.slots) + slot;
    return Quad(table_entry(place.x), table_entry(place.y), table_entry(place.z), table_entry(place.w));
}

fn table_entry(place: u32) -> u32 {
    return thresholds[call.table + place / 4u][place % 4u];
}

fn plane_count(width: u32) -> u32 {
    return firstLeadingBit(width + 1u) + 1u;
}

// Stores the planes of each row's cutoffs, for batches with many assignments.
@compute @workgroup_size(GROUP)
fn draw_planes(@builtin(global_invocation_id) id: vec3<u32>) {
    let index = call.first + id.x;
    if index >= call.end {
        return;
    }
    let row = index / QUADS;
    let quad = index % QUADS;
    let item = items[row];
    for (var place = 0u; place < plane_count(item.width); place += 8u) {
        var planes: Byte;
        for (var member = 0u; member < 32u; member++) {
            let lanes = runs[quad].dealt[member];
            let values = cutoffs(row, item, lanes.threshold_key[0], lanes.threshold_key[1], lanes.slot);
            planes = joined(planes, sliced(values >> Quad(place), Quad(1u << member)));
        }
        store_plane(item, quad, place, planes.p0);
        store_plane(item, quad, place + 1u, planes.p1);
        store_plane(item, quad, place + 2u, planes.p2);
        store_plane(item, quad, place + 3u, planes.p3);
        store_plane(item, quad, place + 4u, planes.p4);
        store_plane(item, quad, place + 5u, planes.p5);
        store_plane(item, quad, place + 6u, planes.p6);
        store_plane(item, quad, place + 7u, planes.p7);
    }
}

fn store_plane(item: Item, quad: u32, place: u32, lanes: Quad) {
    if place < plane_count(item.width) {
        thresholds[(item.first_plane + place) * QUADS + quad] = lanes;
    }
}

fn stored_plane(item: Item, quad: u32, place: u32) -> Quad {
    if place < plane_count(item.width) {
        return thresholds[(item.first_plane + place) * QUADS + quad];
    }
    return NONE;
}

// The part of `QuadRuns` that a step needs.
struct Split {
    with_first: Quad,
    ends: Quad,
}

fn split(quad: u32) -> Split {
    return Split(runs[quad].with_first, runs[quad].ends);
}

// Eight planes of a row's cutoffs, from `place` up.
fn cutoff_planes(row: u32, item: Item, quad: u32, lanes: Split, place: u32) -> Byte {
    if SHARED {
        // Two hashes cost less than reading stored planes would.
        let both = cutoffs(row, item, lanes.ends.xzxz, lanes.ends.ywyw, lanes.ends.xzxz) >> Quad(place);
        return joined(sliced(both.xxxx, lanes.with_first), sliced(both.yyyy, ~lanes.with_first));
    }
    return Byte(
        stored_plane(item, quad, place), stored_plane(item, quad, place + 1u),
        stored_plane(item, quad, place + 2u), stored_plane(item, quad, place + 3u),
        stored_plane(item, quad, place + 4u), stored_plane(item, quad, place + 5u),
        stored_plane(item, quad, place + 6u), stored_plane(item, quad, place + 7u),
    );
}
