/* The inner loops, one set for each instruction set. All sets give the same result to the bit. */
#ifndef PHY_KERNELS_H
#define PHY_KERNELS_H

#include <stddef.h>
#include <stdint.h>

/* The sets that this compiler can build. Each file names its own target, so none needs a flag. */
#if defined(__GNUC__) && defined(__x86_64__)
#define PHY_X86_KERNELS 1
#endif
#if defined(PHY_X86_KERNELS) && (__GNUC__ >= 11 || __clang_major__ >= 13)
#define PHY_VNNI_KERNELS 1
#endif
#if defined(__GNUC__) && (defined(__ARM_NEON) || (defined(__arm__) && defined(__ARM_PCS_VFP) && \
                                                  defined(__linux__) && !defined(__clang__)))
#define PHY_NEON_KERNELS 1
#endif
#if defined(PHY_NEON_KERNELS) && defined(__aarch64__) && (__GNUC__ >= 8 || defined(__clang__))
#define PHY_NEON_DOT_KERNELS 1
#endif
#if defined(__GNUC__) && defined(__arm__) && defined(__ARM_FEATURE_SIMD32)
#define PHY_ARMV6_KERNELS 1
#endif

#define PHY_GAUSSIAN_LANES 8
#define PHY_FEATURE_PAIRS 20
#define PHY_MAX_FEATURE 16383  /* in magnitude; means too */
#define PHY_MAX_PRECISION 8191 /* so that a distance fits 32 bits */
#define PHY_NO_LIKELIHOOD_Q8 (-(1 << 30))
#define PHY_LOG_ADD_REACH_Q8 880

/* Eight Gaussians side by side, two dimensions at a time. */
typedef struct {
    struct {
        int16_t mean[PHY_GAUSSIAN_LANES][2];
        int16_t precision_q15[PHY_GAUSSIAN_LANES][2]; /* 32 / standard deviation */
    } pairs[PHY_FEATURE_PAIRS];
} phy_gaussians;

#define PHY_PANEL 16                   /* columns to a panel; every width is a multiple of it */
#define PHY_ROW_TILE 8                 /* a product may read and write rows up to the next multiple of this */
#define PHY_MOST_ROWS 16               /* that are worked on at once */
#define PHY_MAX_INPUTS 4096            /* of a matrix, so that a sum stays under 2^26 */
#define PHY_MAX_NORMED 1024            /* the widest layer norm */
#define PHY_MAX_TAPS 31                /* of a depthwise convolution */
#define PHY_MAX_VALUE ((1 << 26) - 1)  /* every Q16 activation and bias is held within this magnitude */
#define PHY_BYTE_SHIFT 13              /* queries, keys and values count in steps of 1/8 */
#define PHY_HEAD_WIDTH 64
#define PHY_MAX_KEYS 512

/* One linear layer. Its inputs are smoothed channel by channel, and then quantised a row at a time. */
typedef struct {
    int32_t inputs, outputs;
    int32_t exponent;             /* a weight's step is its column's scale times 2^exponent */
    int32_t norm_floor_q32;       /* 0, or a layer norm comes first, and this is inputs * epsilon */
    const int16_t *smoothing_q15; /* [inputs] */
    const int16_t *scales;        /* [outputs] */
    const int16_t *column_sums;   /* [outputs] */
    const int32_t *biases_q16;    /* [outputs] */
    const int8_t *weights;        /* [outputs / 16][inputs / 4][16][4] */
} phy_matrix;

/* A quantised row stands for (byte + zero) * mantissa * 2^exponent. */
typedef struct {
    int32_t zero, mantissa, exponent;
} phy_row_scale;

/* What becomes of a linear layer's output. */
typedef enum { PHY_LINEAR, PHY_GELU, PHY_ADD_RESIDUAL, PHY_TO_BYTES } phy_finish;

/* The Fourier transform of 400 samples under a Hann window. BIN_PLACE in frontend_tables.h says where each bin lies. */
typedef struct {
    int32_t re_q7[256], im_q7[256];
} phy_spectrum;

/* The work between products. kernels/passes.h says what each does. */
typedef struct {
    void (*spectrum)(const int16_t *samples, phy_spectrum *out);
    void (*quantise)(const phy_matrix *matrix, const int32_t *x_q16, int stride, int n_rows, int32_t *work,
                     int8_t *bytes, phy_row_scale *scales);
    void (*rescale)(const phy_matrix *matrix, phy_row_scale scale, const int32_t *sums, phy_finish finish,
                    const int32_t *residual_q16, void *out);
    void (*depthwise)(const int32_t *x_q16, int width, int taps, const int16_t *weights_q15,
                      const int32_t *biases_q16, int32_t *out_q16);
    uint32_t (*softmax)(const int32_t *logits, const int32_t *visible, int n_keys, int32_t sharpness, int8_t *high,
                        int8_t *low);
    void (*average)(const int32_t *high, const int32_t *low, uint32_t total, int32_t *out_q16);
    void (*below_best)(const int32_t *scores, int count, int shift, int32_t floor, int16_t *row);
} phy_passes;

/* The log likelihood of eight states, one to a lane, whose components are the blocks. A component scores its peak less
 * an eighth of the sum of round((feature - mean) * precision) squared. plain.c shows how components are added. */
typedef void phy_mixtures_kernel(const phy_gaussians *blocks, const int32_t *peaks_q8, int n_blocks,
                                 const int16_t *features, int32_t *likelihoods_q8);

/* sums[n_rows][outputs] = rows x weights, exactly. Rows lie `stride` bytes apart and never hold -128. */
typedef void phy_multiply_kernel(const int8_t *rows, int stride, int n_rows, const int8_t *weights, int inputs,
                                 int outputs, int32_t *sums);

typedef struct {
    const char *name;
    phy_mixtures_kernel *mixtures;
    phy_multiply_kernel *multiply;
    const phy_passes *passes;
} phy_kernels;

/* The sets that this CPU runs, fastest first; NULL past the last. */
const phy_kernels *phy_kernels_at(int index);

/* What the files of this folder offer to the table in choose.c. */
phy_mixtures_kernel phy_plain_mixtures, phy_avx2_mixtures, phy_neon_mixtures;
phy_multiply_kernel phy_plain_multiply, phy_avx2_multiply, phy_avx_vnni_multiply, phy_avx512_multiply;
phy_multiply_kernel phy_armv6_multiply, phy_neon_multiply, phy_neon_dot_multiply;
extern const phy_passes phy_plain_passes, phy_avx2_passes, phy_avx512_passes, phy_neon_passes;

#endif
