/* The 32-bit loops that compilers do not vectorise well, in AVX-512 and AVX2 intrinsics. */
#include <immintrin.h>

#define LOAD(address) _mm512_loadu_si512((const void *)(address))
#define LOAD8(address) _mm256_loadu_si256((const __m256i *)(address))

AVX512 static void relax32_masks(int32_t *out, const int32_t *keep, const int32_t *from, int32_t gain,
                                 uint8_t *taken, int64_t count) {
    __m512i gains = _mm512_set1_epi32(gain);
    for (int64_t i = 0; i < count; i += BLOCK) {
        __m512i old = LOAD(keep + i), with = _mm512_add_epi32(LOAD(from + i), gains);
        _mm_storeu_si128((__m128i *)(taken + i), _mm_movm_epi8(_mm512_cmpgt_epi32_mask(with, old)));
        _mm512_storeu_si512(out + i, _mm512_max_epi32(old, with));
    }
}

/* A row of up to 128 states fits in registers, where permutes read it faster than a gather. */
AVX512 static inline __attribute__((always_inline)) void transit32_pairs(
    int32_t *out, const int32_t *next, const int32_t *targets, const int32_t *columns, const int64_t *gains,
    int options, int64_t states, int32_t lowest, const int pairs) {
    __m512i row[8];
    for (int b = 0; b < 2 * pairs; b++) row[b] = LOAD(next + (b * BLOCK < states ? b * BLOCK : 0));
    for (int64_t q = 0; q < states; q += BLOCK) {
        __m512i best = _mm512_set1_epi32(lowest);
        for (int o = 0; o < options; o++) {
            __m512i to = LOAD(targets + columns[o] * states + q);
            __m512i cell = pairs ? _mm512_permutex2var_epi32(row[0], to, row[1])
                                 : _mm512_i32gather_epi32(to, next, 4);
            for (int p = 1; p < pairs; p++)
                cell = _mm512_mask_mov_epi32(cell, _mm512_cmpge_epi32_mask(to, _mm512_set1_epi32(32 * p)),
                                             _mm512_permutex2var_epi32(row[2 * p], to, row[2 * p + 1]));
            best = _mm512_max_epi32(best, _mm512_add_epi32(cell, _mm512_set1_epi32((int32_t)gains[o])));
        }
        _mm512_storeu_si512(out + q, best);
    }
}

AVX512 static void transit32_permutes(int32_t *out, const int32_t *next, const int32_t *targets,
                                      const int32_t *columns, const int64_t *gains, int options,
                                      int64_t states, int32_t lowest) {
#define WITH(pairs) transit32_pairs(out, next, targets, columns, gains, options, states, lowest, pairs)
    if (states <= 32) WITH(1);
    else if (states <= 64) WITH(2);
    else if (states <= 96) WITH(3);
    else if (states <= 128) WITH(4);
    else WITH(0);
#undef WITH
}

AVX2 static void transit32_gathers(int32_t *out, const int32_t *next, const int32_t *targets,
                                   const int32_t *columns, const int64_t *gains, int options, int64_t states,
                                   int32_t lowest) {
    for (int64_t q = 0; q < states; q += 8) {
        __m256i best = _mm256_set1_epi32(lowest);
        for (int o = 0; o < options; o++) {
            __m256i cell = _mm256_i32gather_epi32(next, LOAD8(targets + columns[o] * states + q), 4);
            best = _mm256_max_epi32(best, _mm256_add_epi32(cell, _mm256_set1_epi32((int32_t)gains[o])));
        }
        _mm256_storeu_si256((__m256i *)(out + q), best);
    }
}

AVX512 static int screen_blocks(const int32_t *lanes, const int32_t *losses, int64_t width, int32_t floor,
                                int count, int32_t *parents, int32_t *values, int32_t *least) {
    int kept = 0;
    for (int j = 0; j < count; j++) {
        int32_t parent = parents[j], value = values[j];
        const int32_t *a = lanes + parent * width, *b = losses + value * width;
        __m512i lows = _mm512_sub_epi32(LOAD(a), LOAD(b));
        for (int64_t k = BLOCK; k < width; k += BLOCK)
            lows = _mm512_min_epi32(lows, _mm512_sub_epi32(LOAD(a + k), LOAD(b + k)));
        int32_t low = _mm512_reduce_min_epi32(lows);
        parents[kept] = parent, values[kept] = value, least[kept] = low;
        kept += low >= floor;
    }
    return kept;
}

AVX512 static void spend_blocks(const int32_t *lanes, const int32_t *losses, int64_t width, int count,
                                const int32_t *parents, const int32_t *values, const int32_t *places,
                                int32_t *out) {
    for (int j = 0; j < count; j++) {
        const int32_t *a = lanes + parents[j] * width, *b = losses + values[j] * width;
        int32_t *to = out + places[j] * width;
        for (int64_t k = 0; k < width; k += BLOCK)
            _mm512_storeu_si512(to + k, _mm512_sub_epi32(LOAD(a + k), LOAD(b + k)));
    }
}
