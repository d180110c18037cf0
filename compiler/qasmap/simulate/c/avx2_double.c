#include "sweep.h"

#ifdef HAS_AVX2_PATH
#include <immintrin.h>

typedef double Real;
typedef __m256d Vector;
#define AVX(name) _mm256_##name##_pd
#include "avx2.h"

TARGET INLINE void transpose(Vector *square) {
    Vector pairs[4];
    UNROLLED for (int i = 0; i < 4; i += 2) {
        pairs[i] = _mm256_unpacklo_pd(square[i], square[i + 1]);
        pairs[i + 1] = _mm256_unpackhi_pd(square[i], square[i + 1]);
    }
    exchange_halves(square, pairs);
}

#define ROUTINES avx2_double
#include "routines.h"
#endif
