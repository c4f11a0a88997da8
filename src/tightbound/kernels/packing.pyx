"""The knapsack dynamic program, for any number of values a variable and one or two limits.

Every layer starts from its lightest allowed value, so a fixed variable or an item not worth taking costs
no row. A row is indexed by the room left, and covers only the rooms that can occur and that matter.
"""

from libc.string cimport memcpy

from tightbound.kernels.simd cimport BLOCK, loops, whole_blocks
from tightbound.kernels.subproblem cimport NARROW, NONE, carve, cell, nothing, widen


cdef int64_t packing_bytes(const Sack* sack) noexcept nogil:
    return (sack.length + 1) * (sizeof(Layer) + sack.width * sizeof(Option)) + 128


cdef int64_t rolling_bytes(int64_t room) noexcept nogil:
    """Two padded rows and one row of decisions."""
    return 33 * whole_blocks(room + 1) + 256


cdef bint prepare(
    Packing* packing, const Sack* sack, Query query, const int32_t* order, bint complete, char** work
) noexcept nogil:
    """List the options and size the rows; false if nothing fits.

    `order` may be NULL. With `complete`, rows also cover the rooms that only a dominated value leads to.
    """
    cdef int k, v, at, lightest, count = 0, length = sack.length, width = sack.width, shift = sack.shift
    cdef int64_t weight, gain, most, span = 0, reach = 0
    cdef int64_t slack = -1 if shift else sack.slack
    cdef const int64_t* weights
    cdef const int64_t* shares
    cdef const uint8_t* allowed
    cdef Layer* layers = <Layer*>carve(work, (length + 1) * sizeof(Layer))
    cdef Option* options = <Option*>carve(work, length * width * sizeof(Option))
    cdef Layer* layer
    cdef bint useful

    layers[length].weight = layers[length].share = layers[length].heaviest = 0
    layers[length].first = layers[length].stop = 0
    for k in range(length - 1, -1, -1):
        layer = layers + k
        layer.position = at = order[k] if order else k
        weights, shares = sack.weights + at * width, query.shares + at * width
        allowed = query.allowed + query.scope[at] * width
        lightest = -1
        for v in range(width):
            if allowed[v] and (
                lightest < 0
                or weights[v] >> shift < weight
                or (weights[v] >> shift == weight and shares[v] > shares[lightest])
            ):
                lightest, weight = v, weights[v] >> shift
        if lightest < 0:
            return False
        layer.lightest = lightest
        layer.weight = layers[k + 1].weight + weight
        layer.share = layers[k + 1].share + shares[lightest]
    cdef int64_t room = (sack.capacity >> shift) - layers[0].weight
    if room < 0:
        return False

    packing.pad = 0
    for k in range(length + 1):
        layer = layers + k
        layer.low = max(room - reach, 0)
        if k == length:
            break
        at = layer.position
        weights, shares = sack.weights + at * width, query.shares + at * width
        allowed = query.allowed + query.scope[at] * width
        layer.first, layer.heaviest, most = count, 0, 0
        for v in range(width):
            weight = (weights[v] >> shift) - (layer.weight - layers[k + 1].weight)
            gain = shares[v] - shares[layer.lightest]
            if not allowed[v] or weight == 0 or weight > room:
                continue
            # Shares change sign from call to call, so this is kept free of branches.
            useful = (gain > 0) | (slack >= 0)
            options[count].weight, options[count].gain, options[count].value = weight, gain, v
            count += useful
            most = max(most, useful * (gain if gain > 0 else -gain))
            layer.heaviest = max(layer.heaviest, (useful | complete) * weight)
        layer.stop = count
        span += most
        reach += layer.heaviest
        packing.pad = max(packing.pad, layer.heaviest)

    reach = max(slack, 0)
    for k in range(length, -1, -1):
        layer = layers + k
        reach += layer.heaviest
        layer.high = layer.usable = min(room, reach)
        layer.low = min(layer.low, layer.high)
    packing.length, packing.room, packing.slack = length, room, slack
    packing.layers, packing.options = layers, options
    packing.pad, packing.wide = whole_blocks(packing.pad), span >= NARROW
    return slack < 0 or reach >= room


cdef int64_t table_bytes(const Packing* packing, int first) noexcept nogil:
    cdef int k
    cdef int64_t cells = 0
    for k in range(first, packing.length + 1):
        if has_row(packing, k):
            cells += packing.layers[k].high - packing.layers[k].low + 1
    return cells * (8 if packing.wide else 4)


cdef inline bint has_row(const Packing* packing, int k) noexcept nogil:
    return k == packing.length or packing.layers[k].stop > packing.layers[k].first


cdef inline void relax(
    cell* out, const cell* keep, const cell* source, int64_t gain, uint8_t* taken, int64_t count
) noexcept nogil:
    if cell is int32_t:
        loops.relax32(out, keep, source, <int32_t>gain, taken, count)
    else:
        loops.relax64(out, keep, source, gain, taken, count)


cdef inline void paint(cell* row, int64_t start, int64_t stop, cell value) noexcept nogil:
    cdef int64_t i
    for i in range(start, stop):
        row[i] = value


cdef int64_t fill(Packing* packing, int first, char* table, char* work) noexcept nogil:
    """Run the layers from the last to `first`; if that is 0, return the best value or NONE.

    With a `table`, rows are kept there. Without one, decisions are kept in `work`, a byte a cell.
    """
    if packing.wide:
        return fill_cells(packing, first, <int64_t*>table, work)
    return fill_cells(packing, first, <int32_t*>table, work)


cdef int64_t fill_cells(Packing* packing, int first, cell* table, char* work) noexcept nogil:
    cdef int64_t size = packing.pad + whole_blocks(packing.room + 1), start, count
    cdef cell* row = <cell*>carve(&work, size * sizeof(cell)) + packing.pad
    cdef cell* spare = <cell*>carve(&work, size * sizeof(cell)) + packing.pad
    cdef uint8_t* taken = <uint8_t*>carve(&work, 0)
    cdef Layer* last = packing.layers + packing.length
    cdef Layer* layer
    cdef Option* option
    cdef int k, o

    paint(row, -packing.pad, 0, nothing(row))
    paint(spare, -packing.pad, 0, nothing(row))
    paint(row, 0, last.high + 1, 0)
    for k in range(packing.length, first - 1, -1):
        layer = packing.layers + k
        if not has_row(packing, k):
            layer.row, layer.low, layer.high = last.row, last.low, last.high
            continue
        if layer != last:
            # More room than the later layers can use is worth the same, or breaks a lower limit.
            paint(row, last.high + 1, layer.high + 1, row[last.high] if packing.slack < 0 else nothing(row))
            # Rounding to whole blocks adds cells outside low..high. They hold junk that nothing uses.
            start = layer.low & -BLOCK
            count = whole_blocks(layer.high + 1 - start)
            for o in range(layer.first, layer.stop):
                option = packing.options + o
                relax(
                    spare + start, (row if o == layer.first else spare) + start, row + start - option.weight,
                    option.gain, taken, count,
                )
                option.taken = taken - start
                if not table:
                    taken += count
            row, spare = spare, row
        last = layer
        if table:
            memcpy(table, row + layer.low, (layer.high - layer.low + 1) * sizeof(cell))
            layer.row = table - layer.low
            table += layer.high - layer.low + 1
    if first > 0 or widen(row[last.high]) == NONE:
        return NONE
    return packing.layers[0].share + row[last.high]


cdef void trace(const Packing* packing, int32_t* choice) noexcept nogil:
    """Read the best assignment from the decisions that `fill` left."""
    cdef int64_t room = packing.room, weight
    cdef const Layer* layer
    cdef const Option* option
    cdef int k, o, value
    for k in range(packing.length):
        layer = packing.layers + k
        value, weight = layer.lightest, 0
        for o in range(layer.first, layer.stop):
            option = packing.options + o
            room = min(room, layer.high)
            if option.taken[room]:
                value, weight = option.value, option.weight
        choice[layer.position] = value
        room -= weight


cdef void meet(
    const Packing* packing, const Sack* sack, Query query, int64_t* out, char* work
) noexcept nogil:
    """Max-marginals: run forward, joining each row with the backward table that `fill` left."""
    if packing.wide:
        meet_cells(packing, sack, query, out, work, <int64_t*>NULL)
    else:
        meet_cells(packing, sack, query, out, work, <int32_t*>NULL)


cdef inline int64_t join(const cell* row, const Layer* after, int64_t weight, int64_t room) noexcept nogil:
    cdef int64_t count = min(after.high, room - weight) - after.low + 1
    cdef const cell* completions = <cell*>after.row + after.low
    if cell is int32_t:
        return widen(loops.join32(row + after.low + weight, completions, count, nothing(<cell*>row)))
    else:
        return widen(loops.join64(row + after.low + weight, completions, count, NONE))


cdef void meet_cells(
    const Packing* packing, const Sack* sack, Query query, int64_t* out, char* work, cell* row
) noexcept nogil:
    # row[r] is the best gain of the earlier layers that leaves room r (at least r, without a lower limit).
    cdef int64_t room = packing.room, size = packing.pad + whole_blocks(room + 1), weight, light = NONE, best
    row = <cell*>carve(&work, size * sizeof(cell))
    cdef cell* spare = <cell*>carve(&work, size * sizeof(cell))
    cdef uint8_t* taken = <uint8_t*>carve(&work, 0)
    cdef const Layer* layer
    cdef int k, o, v, at

    paint(row, 0, size, nothing(row))
    paint(spare, 0, size, nothing(row))
    paint(row, 0 if packing.slack < 0 else room, room + 1, 0)
    for k in range(packing.length):
        layer = packing.layers + k
        at = layer.position * sack.width
        # A run of layers without a choice shares one join.
        if k == 0 or layer.heaviest or packing.layers[k - 1].heaviest:
            light = join[cell](row, layer + 1, 0, room)
        for v in range(sack.width):
            weight = (sack.weights[at + v] >> sack.shift) - (layer.weight - layer[1].weight)
            out[at + v] = NONE
            if query.allowed[query.scope[layer.position] * sack.width + v] and weight <= room:
                best = join[cell](row, layer + 1, weight, room) if weight else light
                if best != NONE:
                    out[at + v] = (
                        best + packing.layers[0].share + query.shares[at + v] - (layer.share - layer[1].share)
                    )
        for o in range(layer.first, layer.stop):
            relax(
                spare, row if o == layer.first else spare, row + packing.options[o].weight,
                packing.options[o].gain, taken, whole_blocks(layer[1].usable + 1),
            )
        if layer.stop > layer.first:
            row, spare = spare, row
