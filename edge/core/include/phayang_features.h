/* The front end on whole clips, so that training hears what the device hears. Not a stable interface. */
#ifndef PHAYANG_FEATURES_H
#define PHAYANG_FEATURES_H

#include <stddef.h>
#include <stdint.h>

/* Writes 80 bands a frame to mel_q10, which has room for n_samples / 160 frames. Returns the number of frames. */
size_t phy_clip_log_mel(const int16_t *pcm, size_t n_samples, int16_t *mel_q10);

/* Writes 39 features for each frame of 80 bands. */
void phy_clip_cepstra(const int16_t *mel_q10, size_t n_frames, int16_t *features);

#endif
