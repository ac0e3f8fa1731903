/* The inner loops, one set for each instruction set. All sets give the same result to the bit. */
#ifndef PHY_KERNELS_H
#define PHY_KERNELS_H

#include <stddef.h>
#include <stdint.h>

/* The sets that this compiler can build. Each file names its own target, so none needs a flag. */
#if defined(__GNUC__) && defined(__x86_64__)
#define PHY_X86_KERNELS 1
#endif
#if defined(__GNUC__) && (defined(__ARM_NEON) || (defined(__arm__) && defined(__ARM_PCS_VFP) && \
                                                  defined(__linux__) && !defined(__clang__)))
#define PHY_NEON_KERNELS 1
#endif
#if defined(PHY_NEON_KERNELS) && defined(__aarch64__) && (!defined(__clang__) || __clang_major__ >= 16)
#define PHY_NEON_DOT_KERNELS 1
#endif

#define PHY_GAUSSIAN_LANES 8
#define PHY_FEATURE_PAIRS 20
#define PHY_MAX_FEATURE 16383  /* in magnitude; means too */
#define PHY_MAX_PRECISION 8191 /* so that a distance fits 32 bits */

/* Eight Gaussians side by side, two dimensions at a time. */
typedef struct {
    struct {
        int16_t mean[PHY_GAUSSIAN_LANES][2];
        int16_t precision_q15[PHY_GAUSSIAN_LANES][2]; /* 32 / standard deviation */
    } pairs[PHY_FEATURE_PAIRS];
} phy_gaussians;

/* distances[block][lane] = the sum over dimensions of round((feature - mean) * precision) squared. */
typedef void phy_distances_kernel(const phy_gaussians *blocks, int n_blocks, const int16_t *features,
                                  uint32_t *distances);

typedef struct {
    const char *name;
    phy_distances_kernel *distances;
} phy_kernels;

extern const phy_kernels phy_plain_kernels, phy_avx2_kernels, phy_neon_kernels;

/* The sets that this CPU runs, fastest first; NULL past the last. */
const phy_kernels *phy_kernels_at(int index);

#endif
