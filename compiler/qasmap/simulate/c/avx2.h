/* Vectors as AVX2 registers. AVX(name) is the intrinsic for the precision. */

#ifdef _MSC_VER
#define TARGET
#else
#define TARGET __attribute__((target("avx2,fma")))
#endif

enum { LANES = VECTOR_BYTES / sizeof(Real) };

#define load AVX(loadu)
#define store AVX(storeu)
#define broadcast(from) AVX(set1)(*(from))
#define product AVX(mul)
#define add_product(sum, a, b) AVX(fmadd)(a, b, sum)
#define subtract_product(sum, a, b) AVX(fnmadd)(a, b, sum)
#define prefetch(from) _mm_prefetch((const char *)(from), _MM_HINT_T0)

/* The last step of a transposition: exchange the two off-diagonal quarters. */
TARGET INLINE void exchange_halves(Vector *square, const Vector *from) {
    UNROLLED for (int i = 0; i < LANES / 2; i++) {
        square[i] = AVX(permute2f128)(from[i], from[i + LANES / 2], 0x20);
        square[i + LANES / 2] = AVX(permute2f128)(from[i], from[i + LANES / 2], 0x31);
    }
}
