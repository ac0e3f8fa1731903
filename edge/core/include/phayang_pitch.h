/* Pitch of a stretch of speech. Not stable: the Python package and the tests call it. */
#ifndef PHAYANG_PITCH_H
#define PHAYANG_PITCH_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PHY_PITCH_HOP 160
#define PHY_PITCH_MAX_SAMPLES 57600000 /* an hour */

/* Frame t is centred on sample 160 t. */
typedef struct {
    int16_t f0_q4;           /* Hz, 55 to 500; 0 when unvoiced */
    int16_t periodicity_q12; /* correlation one period apart, 0 to 1; when unvoiced, the best at any period */
    int16_t energy_q8;       /* log2 of the power below 1 kHz, in squared sample units; at least 0 */
} phy_pitch_frame;

/* Bytes of work space for n_samples; 0 when they are too many. */
size_t phy_pitch_size(size_t n_samples);

/* Tracks 16 kHz mono speech and writes one frame for each 160 samples begun. One voice is assumed: a pitch far
 * from the middle of the stretch needs more evidence. mem is 16-byte aligned, and free again on return.
 * Returns 0, or -1 for a null pointer, too many samples or too little memory. */
int phy_pitch_track(void *mem, size_t mem_bytes, const int16_t *pcm_q15, size_t n_samples, phy_pitch_frame *frames);

#ifdef __cplusplus
}
#endif

#endif
