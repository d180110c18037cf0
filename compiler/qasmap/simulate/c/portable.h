/* Vectors as short arrays of whatever the processor has: NEON, SSE2, or plain numbers. */

#include <string.h>

#define TARGET

#ifdef __GNUC__
#define prefetch __builtin_prefetch
/* Left to find the vectors for itself, GCC does half of the double-precision work one by one. */
typedef Real Part __attribute__((vector_size(16)));
#else
#define prefetch (void)
typedef Real Part;
#endif

enum { LANES = VECTOR_BYTES / sizeof(Real), PARTS = VECTOR_BYTES / sizeof(Part) };

typedef struct {
    Part part[PARTS];
} Vector;

INLINE Vector load(const Real *from) {
    Vector vector;
    for (int i = 0; i < PARTS; i++) memcpy(&vector.part[i], from + i * LANES / PARTS, sizeof(Part));
    return vector;
}

INLINE void store(Real *to, Vector vector) {
    for (int i = 0; i < PARTS; i++) memcpy(to + i * LANES / PARTS, &vector.part[i], sizeof(Part));
}

INLINE Vector broadcast(const Real *from) {
    const Part zero = {0};
    Vector vector;
    for (int i = 0; i < PARTS; i++) vector.part[i] = *from - zero;
    return vector;
}

INLINE Vector product(Vector a, Vector b) {
    for (int i = 0; i < PARTS; i++) a.part[i] *= b.part[i];
    return a;
}

INLINE Vector add_product(Vector sum, Vector a, Vector b) {
    for (int i = 0; i < PARTS; i++) sum.part[i] += a.part[i] * b.part[i];
    return sum;
}

INLINE Vector subtract_product(Vector sum, Vector a, Vector b) {
    for (int i = 0; i < PARTS; i++) sum.part[i] -= a.part[i] * b.part[i];
    return sum;
}

INLINE void transpose(Vector *square) {
    Real rows[LANES][LANES], column[LANES];
    UNROLLED for (int i = 0; i < LANES; i++) store(rows[i], square[i]);
    UNROLLED for (int i = 0; i < LANES; i++) {
        UNROLLED for (int row = 0; row < LANES; row++) column[row] = rows[row][i];
        square[i] = load(column);
    }
}
