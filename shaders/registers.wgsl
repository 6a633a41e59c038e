// Operations on whole registers, and the marker that ends a readback.

// Matches `COUNTED_ROWS` in src/engine/gpu/machine.rs. A count must fit a byte.
const COUNTED_ROWS: u32 = 255u;

@compute @workgroup_size(GROUP)
fn copy_lanes(@builtin(global_invocation_id) id: vec3<u32>) {
    let index = call.first + id.x;
    if index < call.end {
        let mask = call.mask[index % QUADS];
        destination[index] = (source[index] & mask) | (destination[index] & ~mask);
    }
}

@compute @workgroup_size(GROUP)
fn compare_lanes(@builtin(global_invocation_id) id: vec3<u32>) {
    let index = call.first + id.x;
    if index < call.end {
        log_lanes(index % QUADS, source[index] ^ destination[index]);
    }
}

// The lanes in which a row is in state 1; where PAIRED, differs between the registers; or for EDGES, in
// which the ends of an edge differ.
fn counted_lanes(index: u32, quad: u32) -> Quad {
    if (call.options & EDGES) != 0u {
        let ends = select(arcs[index / 2u].xy, arcs[index / 2u].zw, index % 2u == 1u);
        return source[ends.x * QUADS + quad] ^ source[ends.y * QUADS + quad];
    }
    var lanes = source[index * QUADS + quad];
    if (call.options & PAIRED) != 0u {
        lanes ^= destination[index * QUADS + quad];
    }
    return lanes;
}

// Logs, for each lane, how many of `call.rows` rows or edges count.
@compute @workgroup_size(GROUP)
fn count_lanes(@builtin(global_invocation_id) id: vec3<u32>) {
    let index = call.first + id.x;
    if index >= call.end {
        return;
    }
    let quad = index % QUADS;
    let first = index / QUADS * COUNTED_ROWS;
    var count: Byte;
    for (var row = first; row < min(first + COUNTED_ROWS, call.rows); row++) {
        var lanes = counted_lanes(row, quad);
        count = add_bytes(count, Byte(), &lanes);
    }
    for (var bit = 0u; bit < 32u; bit++) {
        let values = lane_values(count, bit);
        let place = call.log + 128u * quad + bit;
        atomicAdd(&signals[place], values.x);
        atomicAdd(&signals[place + 32u], values.y);
        atomicAdd(&signals[place + 64u], values.z);
        atomicAdd(&signals[place + 96u], values.w);
    }
}

// A lost device can return zeros without an error. It cannot return this ticket.
@compute @workgroup_size(1)
fn sign_off() {
    atomicStore(&signals[call.log], call.options);
}
