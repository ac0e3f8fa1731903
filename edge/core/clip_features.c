#include "cepstra.h"
#include "phayang_features.h"

size_t phy_clip_log_mel(const int16_t *pcm, size_t n_samples, int16_t *mel_q10)
{
    phy_frontend frontend;
    size_t frames = 0;
    phy_frontend_reset(&frontend, phy_kernels_at(0));
    while (phy_frontend_next(&frontend, &pcm, &n_samples, (phy_frame *)mel_q10 + frames))
        frames++;
    return frames;
}

void phy_clip_cepstra(const int16_t *mel_q10, size_t n_frames, int16_t *features)
{
    phy_cepstra cepstra;
    phy_cepstra_reset(&cepstra);
    for (size_t t = 0; t < n_frames; t++)
        features += PHY_FEATURES * phy_cepstra_next(&cepstra, (const phy_frame *)mel_q10 + t, features);
    while (phy_cepstra_next(&cepstra, NULL, features))
        features += PHY_FEATURES;
}
