/* A sweep takes a state vector through the cache once, a block at a time: it gathers a block,
 * applies every kernel to it, and scatters it back. `sweeps.py` plans them.
 *
 * A position is a bit of an amplitude's index. A block is all the amplitudes that differ only in
 * the sweep's active and lane positions. In the scratch space it is a row of lines, numbered by
 * the active positions. A line is a vector of real parts and one of imaginary parts, with an
 * element for each value of the lane positions. No kernel has a target among the lanes, so the
 * arithmetic needs no shuffles. */

#ifndef QASMAP_SWEEP_H
#define QASMAP_SWEEP_H

#include <stddef.h>
#include <stdint.h>

#if defined(__x86_64__) || defined(_M_X64)
#define HAS_AVX2_PATH 1
#endif

#ifdef _MSC_VER
#define INLINE static __forceinline
#define UNROLLED
#else
#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 8")
#endif

enum { MOST_TARGETS = 5, MOST_SELECTORS = 16, MOST_ACTIVE = 16, VECTOR_BYTES = 32 };

typedef struct {
    const uint8_t *at;
    int count;
} Positions;

/* The values of its selectors choose the matrix that acts on its targets. */
typedef struct {
    Positions targets, selectors;
    /* [selected][column][row][real, imaginary], each a number or, if `by_lane`, a vector. */
    const void *matrices;
    int by_lane;
    const uint8_t *is_identity;
} Kernel;

typedef struct {
    void *state, *scratch;
    int width;
    /* What is gathered from active.at[i] is scattered to destinations.at[i]. Both lists hold
     * the positions below lanes.count - 1, whose amplitudes fill a vector in memory. */
    Positions active, destinations, lanes;
    const Kernel *kernels;
    size_t kernel_count;
} Sweep;

typedef struct {
    void (*sweep)(const Sweep *, uint64_t first_block, uint64_t end_block);
    /* Writes the sum and the largest of each page's probabilities. */
    void (*survey)(const void *state, size_t pages, size_t page_size, double *figures);
} Routines;

extern const Routines portable_single, portable_double, avx2_single, avx2_double;

/* Maps a number to the sum of the weights of its bits, in two look-ups. */
typedef struct {
    uint64_t low[256], high[256];
} BitMap;

static inline void map_bits(BitMap *map, const uint64_t *weights, int count) {
    map->low[0] = map->high[0] = 0;
    for (int bit = 0; bit < count; bit++) {
        uint64_t *table = bit < 8 ? map->low : map->high;
        int known = 1 << bit % 8;
        for (int i = 0; i < known; i++) table[known + i] = table[i] + weights[bit];
    }
}

INLINE uint64_t mapped(const BitMap *map, size_t number) {
    return map->low[number & 255] + map->high[number >> 8];
}

static inline int index_of(Positions list, int position) {
    for (int i = 0; i < list.count; i++)
        if (list.at[i] == position) return i;
    return -1;
}

/* The index of a block's first amplitude. */
static inline uint64_t block_start(const Sweep *sweep, uint64_t block) {
    uint64_t start = 0;
    for (int position = 0; position < sweep->width; position++) {
        if (index_of(sweep->active, position) < 0 && index_of(sweep->lanes, position) < 0) {
            start |= (block & 1) << position;
            block >>= 1;
        }
    }
    return start;
}

#endif
