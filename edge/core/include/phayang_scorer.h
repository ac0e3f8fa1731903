/* The container and the scorers on their own, for the Python package, its tools and tests. Not stable. */
#ifndef PHAYANG_SCORER_H
#define PHAYANG_SCORER_H

#include "phayang.h"

/* The two sums of a container's header, over count 32-bit words. */
void phy_checksum(const uint32_t *words, size_t count, uint64_t sums[2]);

typedef struct {
    int32_t scorer; /* 1 for mixtures, 2 for a network */
    int32_t n_states, n_silence, n_tones;
    int32_t frame_step;
    uint32_t state_table_id;
} phy_model_facts;

void phy_model_describe(const phy_model *model, phy_model_facts *facts);
/* What ties a profile to a model: the checksum of its weights, which fitting the search again does not change. */
void phy_weights_id(const phy_model *model, uint64_t id[2]);

/* The instruction sets that this CPU runs, fastest first; NULL past the last. */
const char *phy_kernels_available(int index);
/* Makes the model use one of them. Call before the model is shared. */
phy_status phy_model_use_kernels(phy_model *model, const char *name);

/* Bytes of arena that the model's scorer takes. */
size_t phy_score_size(const phy_model *model);
/* Scores one whole segment of mel_q10[n_frames][80] into rows[ceil(n_frames / frame_step)][n_states + n_tones].
 * mem is 16-byte aligned and holds phy_score_size bytes. Returns the count of rows. */
size_t phy_score_frames(void *mem, const phy_model *model, const int16_t *mel_q10, size_t n_frames, int16_t *rows);

#endif
