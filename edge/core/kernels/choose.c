/* Asks the CPU which kernels it can run. */
#include "kernels.h"
#include "phayang_scorer.h"

enum { AVX2 = 1, AVX_VNNI = 2, AVX512_VNNI = 4, NEON = 8, NEON_DOT = 16 };

#if defined(PHY_X86_KERNELS)
#include <cpuid.h>

static int has(unsigned word, unsigned bits)
{
    return (word & bits) == bits;
}

static unsigned cpu_features(void)
{
    unsigned a, b, c, d, saved_registers, features = 0;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !has(c, bit_OSXSAVE | bit_AVX))
        return 0;
    __asm__("xgetbv" : "=a"(saved_registers), "=d"(d) : "c"(0));
    if (!has(saved_registers, 0x06) || !__get_cpuid_count(7, 0, &a, &b, &c, &d) || !has(b, bit_AVX2))
        return 0;
    if (has(saved_registers, 0xe0) && has(b, bit_AVX512F | bit_AVX512DQ | bit_AVX512BW | bit_AVX512VL) &&
        has(c, bit_AVX512VNNI))
        features |= AVX512_VNNI;
    if (a >= 1 && __get_cpuid_count(7, 1, &a, &b, &c, &d) && has(a, 1u << 4))
        features |= AVX_VNNI;
    return features | AVX2;
}
#elif defined(PHY_NEON_KERNELS) && defined(__linux__)
#include <sys/auxv.h>

static unsigned cpu_features(void)
{
#if defined(__aarch64__)
    return NEON | (getauxval(AT_HWCAP) & (1ul << 20) ? NEON_DOT : 0); /* HWCAP_ASIMDDP */
#else
    return getauxval(AT_HWCAP) & (1ul << 12) ? NEON : 0; /* HWCAP_NEON */
#endif
}
#else
/* With no system to ask, the compiler's target is the CPU. */
static unsigned cpu_features(void)
{
#if defined(__ARM_FEATURE_DOTPROD)
    return NEON | NEON_DOT;
#else
    return NEON;
#endif
}
#endif

static const struct {
    unsigned needs;
    phy_kernels kernels;
} FASTEST_FIRST[] = {
#ifdef PHY_VNNI_KERNELS
    {AVX512_VNNI, {"avx512-vnni", phy_avx2_mixtures, phy_avx512_multiply, &phy_avx512_passes}},
    {AVX_VNNI, {"avx-vnni", phy_avx2_mixtures, phy_avx_vnni_multiply, &phy_avx2_passes}},
#endif
#ifdef PHY_X86_KERNELS
    {AVX2, {"avx2", phy_avx2_mixtures, phy_avx2_multiply, &phy_avx2_passes}},
#endif
#ifdef PHY_NEON_DOT_KERNELS
    {NEON_DOT, {"neon-dot", phy_neon_mixtures, phy_neon_dot_multiply, &phy_neon_passes}},
#endif
#ifdef PHY_NEON_KERNELS
    {NEON, {"neon", phy_neon_mixtures, phy_neon_multiply, &phy_neon_passes}},
#endif
#ifdef PHY_ARMV6_KERNELS
    {0, {"armv6", phy_plain_mixtures, phy_armv6_multiply, &phy_plain_passes}},
#endif
    {0, {"plain", phy_plain_mixtures, phy_plain_multiply, &phy_plain_passes}},
};

const phy_kernels *phy_kernels_at(int index)
{
    unsigned features = cpu_features();
    for (size_t i = 0; i < sizeof FASTEST_FIRST / sizeof FASTEST_FIRST[0]; i++)
        if (!(FASTEST_FIRST[i].needs & ~features) && index-- == 0)
            return &FASTEST_FIRST[i].kernels;
    return NULL;
}

const char *phy_kernels_available(int index)
{
    const phy_kernels *kernels = index < 0 ? NULL : phy_kernels_at(index);
    return kernels ? kernels->name : NULL;
}
