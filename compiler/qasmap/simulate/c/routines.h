/* The routines, for one precision and one instruction set. The file that includes this defines
 * `Real`, `Vector`, the operations on vectors, TARGET for each function, and ROUTINES. */

/* A vector in memory holds the interleaved parts of CHUNK amplitudes. */
enum { CHUNK = LANES / 2, CHUNK_BITS = LANES == 8 ? 2 : 1, CHUNKS_AHEAD = 16, ROWS_AT_ONCE = 4 };

typedef struct {
    Vector re, im;
} Line;

/* Where a block's amplitudes are, in the state and in the scratch space. */
typedef struct {
    BitMap amplitude_of_chunk, line_of_chunk;
    uint64_t amplitude_of_lane[LANES];
    size_t line_in_chunk[CHUNK], chunks;
} Route;

static void find_route(Route *route, const Sweep *sweep, Positions homes) {
    uint64_t amplitudes[MOST_ACTIVE], lines[MOST_ACTIVE];
    int count = 0;
    for (int position = 0; position < sweep->width; position++) {
        int bit = index_of(homes, position);
        if (bit < 0) continue;
        amplitudes[count] = (uint64_t)1 << position;
        lines[count++] = (uint64_t)1 << bit;
    }
    route->chunks = (size_t)1 << (count - CHUNK_BITS);
    map_bits(&route->amplitude_of_chunk, amplitudes + CHUNK_BITS, count - CHUNK_BITS);
    map_bits(&route->line_of_chunk, lines + CHUNK_BITS, count - CHUNK_BITS);
    BitMap few;
    map_bits(&few, lines, CHUNK_BITS);
    for (int i = 0; i < CHUNK; i++) route->line_in_chunk[i] = few.low[i];
    for (int i = 0; i < sweep->lanes.count; i++) amplitudes[i] = (uint64_t)1 << sweep->lanes.at[i];
    map_bits(&few, amplitudes, sweep->lanes.count);
    for (int i = 0; i < LANES; i++) route->amplitude_of_lane[i] = few.low[i];
}

/* A chunk from each lane, transposed, is CHUNK lines. */
TARGET INLINE void move_block(const Route *route, Real *block, Line *lines, int is_gathering) {
    for (size_t chunk = 0; chunk < route->chunks; chunk++) {
        Real *here = block + 2 * mapped(&route->amplitude_of_chunk, chunk);
        Line *first = lines + mapped(&route->line_of_chunk, chunk);
        if (chunk % 2 == 0) {
            size_t later = (chunk + CHUNKS_AHEAD) & (route->chunks - 1);
            Real *ahead = block + 2 * mapped(&route->amplitude_of_chunk, later);
            UNROLLED for (int i = 0; i < LANES; i++) prefetch(ahead + 2 * route->amplitude_of_lane[i]);
        }
        Vector square[LANES];
        if (is_gathering) {
            UNROLLED for (int i = 0; i < LANES; i++)
                square[i] = load(here + 2 * route->amplitude_of_lane[i]);
            transpose(square);
            UNROLLED for (int i = 0; i < CHUNK; i++) {
                first[route->line_in_chunk[i]].re = square[2 * i];
                first[route->line_in_chunk[i]].im = square[2 * i + 1];
            }
        } else {
            UNROLLED for (int i = 0; i < CHUNK; i++) {
                square[2 * i] = first[route->line_in_chunk[i]].re;
                square[2 * i + 1] = first[route->line_in_chunk[i]].im;
            }
            transpose(square);
            UNROLLED for (int i = 0; i < LANES; i++)
                store(here + 2 * route->amplitude_of_lane[i], square[i]);
        }
    }
}

/* Multiply the `size` lines at `offsets` from `group` by a matrix. */
TARGET INLINE void multiply(Line *group, const size_t *offsets, const Real *matrix, int size,
                            int by_lane) {
    const int rows = size < ROWS_AT_ONCE ? size : ROWS_AT_ONCE, step = by_lane ? LANES : 1;
    /* The sums of more rows than that do not fit in registers, so the inputs need a copy. */
    Line inputs[1 << MOST_TARGETS];
    UNROLLED for (int column = 0; column < size; column++) {
        inputs[column].re = group[offsets[column]].re;
        inputs[column].im = group[offsets[column]].im;
    }
    for (int top = 0; top < size; top += rows) {
        Vector re[ROWS_AT_ONCE], im[ROWS_AT_ONCE];
        UNROLLED for (int column = 0; column < size; column++) {
            Line x = inputs[column];
            UNROLLED for (int row = 0; row < rows; row++) {
                const Real *entry = matrix + 2 * step * (column * size + top + row);
                Vector a = by_lane ? load(entry) : broadcast(entry);
                re[row] = column ? add_product(re[row], a, x.re) : product(a, x.re);
                im[row] = column ? add_product(im[row], a, x.im) : product(a, x.im);
            }
            UNROLLED for (int row = 0; row < rows; row++) {
                const Real *entry = matrix + 2 * step * (column * size + top + row) + step;
                Vector b = by_lane ? load(entry) : broadcast(entry);
                re[row] = subtract_product(re[row], b, x.im);
                im[row] = add_product(im[row], b, x.re);
            }
        }
        UNROLLED for (int row = 0; row < rows; row++) {
            group[offsets[top + row]].re = re[row];
            group[offsets[top + row]].im = im[row];
        }
    }
}

/* `size` and `by_lane` are constants at each call, so each gets a loop of its own. */
TARGET INLINE void apply_sized(const Sweep *sweep, const Kernel *kernel, uint64_t start, int size,
                               int by_lane) {
    size_t offsets[1 << MOST_TARGETS] = {0};
    for (int i = 0; 1 << i < size; i++) {
        size_t bit = (size_t)1 << index_of(sweep->active, kernel->targets.at[i]);
        for (int known = 0; known < 1 << i; known++) offsets[(1 << i) + known] = offsets[known] + bit;
    }
    uint64_t weights[MOST_ACTIVE] = {0}, selected_by_block = 0;
    for (int i = 0; i < kernel->selectors.count; i++) {
        int position = kernel->selectors.at[i], bit = index_of(sweep->active, position);
        if (bit >= 0) weights[bit] = (uint64_t)1 << i;
        selected_by_block |= (start >> position & 1) << i;
    }
    BitMap selected_by_line;
    map_bits(&selected_by_line, weights, sweep->active.count);

    Line *lines = sweep->scratch;
    const Real *matrices = kernel->matrices;
    const uint8_t *is_identity = kernel->is_identity;
    const size_t others = (((size_t)1 << sweep->active.count) - 1) & ~offsets[size - 1];
    const size_t matrix_size = (size_t)2 * size * size * (by_lane ? LANES : 1);
    size_t line = 0;
    do {
        uint64_t selected = selected_by_block + mapped(&selected_by_line, line);
        if (!is_identity[selected])
            multiply(lines + line, offsets, matrices + selected * matrix_size, size, by_lane);
        /* The next number that has only bits of `others`. */
        line = (line - others) & others;
    } while (line);
}

TARGET static void apply(const Sweep *sweep, const Kernel *kernel, uint64_t start) {
#define CASE(targets)                                                        \
    case targets:                                                            \
        if (kernel->by_lane) apply_sized(sweep, kernel, start, 1 << targets, 1); \
        else apply_sized(sweep, kernel, start, 1 << targets, 0);             \
        break
    switch (kernel->targets.count) {
        CASE(0); CASE(1); CASE(2); CASE(3); CASE(4); CASE(5);
    }
#undef CASE
}

TARGET static void sweep_blocks(const Sweep *sweep, uint64_t first_block, uint64_t end_block) {
    Route in, out;
    find_route(&in, sweep, sweep->active);
    find_route(&out, sweep, sweep->destinations);
    for (uint64_t number = first_block; number < end_block; number++) {
        uint64_t start = block_start(sweep, number);
        Real *block = (Real *)sweep->state + 2 * start;
        move_block(&in, block, sweep->scratch, 1);
        for (size_t i = 0; i < sweep->kernel_count; i++) apply(sweep, &sweep->kernels[i], start);
        move_block(&out, block, sweep->scratch, 0);
    }
}

TARGET static void survey(const void *state, size_t pages, size_t page_size, double *figures) {
    enum { STRANDS = 16 };
    for (size_t page = 0; page < pages; page++) {
        const Real *parts = (const Real *)state + 2 * page * page_size;
        /* Separate strands, so that the compiler may do them at once. */
        double sums[STRANDS] = {0}, peaks[STRANDS] = {0}, sum = 0, peak = 0;
        const size_t strands = page_size < STRANDS ? page_size : STRANDS;
        for (size_t done = 0; done < page_size; done += strands, parts += 2 * strands) {
            for (size_t i = 0; i < strands; i++) {
                double re = parts[2 * i], im = parts[2 * i + 1], chance = re * re + im * im;
                sums[i] += chance;
                peaks[i] = chance > peaks[i] ? chance : peaks[i];
            }
        }
        for (int i = 0; i < STRANDS; i++) {
            sum += sums[i];
            peak = peaks[i] > peak ? peaks[i] : peak;
        }
        figures[2 * page] = sum;
        figures[2 * page + 1] = peak;
    }
}

const Routines ROUTINES = {sweep_blocks, survey};
