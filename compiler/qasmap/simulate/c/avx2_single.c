#include "sweep.h"

#ifdef HAS_AVX2_PATH
#include <immintrin.h>

typedef float Real;
typedef __m256 Vector;
#define AVX(name) _mm256_##name##_ps
#include "avx2.h"

TARGET INLINE void transpose(Vector *square) {
    Vector pairs[8], quads[8];
    UNROLLED for (int i = 0; i < 8; i += 2) {
        pairs[i] = _mm256_unpacklo_ps(square[i], square[i + 1]);
        pairs[i + 1] = _mm256_unpackhi_ps(square[i], square[i + 1]);
    }
    UNROLLED for (int i = 0; i < 8; i += 2) {
        int from = i / 4 * 4 + i / 2 % 2;
        quads[i] = _mm256_shuffle_ps(pairs[from], pairs[from + 2], 0x44);
        quads[i + 1] = _mm256_shuffle_ps(pairs[from], pairs[from + 2], 0xee);
    }
    exchange_halves(square, quads);
}

#define ROUTINES avx2_single
#include "routines.h"
#endif
