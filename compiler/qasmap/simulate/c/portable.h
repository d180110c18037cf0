/* Vectors as short arrays, which the compiler maps to whatever the processor has. */

#include <string.h>

#define TARGET

enum { LANES = VECTOR_BYTES / sizeof(Real) };

#ifdef __GNUC__
#define prefetch __builtin_prefetch
#else
#define prefetch (void)
#endif

typedef struct {
    Real lane[LANES];
} Vector;

INLINE Vector load(const Real *from) {
    Vector vector;
    memcpy(&vector, from, sizeof vector);
    return vector;
}

INLINE void store(Real *to, Vector vector) { memcpy(to, &vector, sizeof vector); }

INLINE Vector broadcast(const Real *from) {
    Vector vector;
    for (int i = 0; i < LANES; i++) vector.lane[i] = *from;
    return vector;
}

INLINE Vector product(Vector a, Vector b) {
    for (int i = 0; i < LANES; i++) a.lane[i] *= b.lane[i];
    return a;
}

INLINE Vector add_product(Vector sum, Vector a, Vector b) {
    for (int i = 0; i < LANES; i++) sum.lane[i] += a.lane[i] * b.lane[i];
    return sum;
}

INLINE Vector subtract_product(Vector sum, Vector a, Vector b) {
    for (int i = 0; i < LANES; i++) sum.lane[i] -= a.lane[i] * b.lane[i];
    return sum;
}

INLINE void transpose(Vector *square) {
    for (int row = 0; row < LANES; row++) {
        for (int column = 0; column < row; column++) {
            Real below = square[row].lane[column];
            square[row].lane[column] = square[column].lane[row];
            square[column].lane[row] = below;
        }
    }
}
