#include "vad.h"

#include <string.h>

#include "phayang_search.h"

#define DB(decibels) ((decibels) * 1024 / 10)
#define GROUP_BANDS (PHY_BANDS / PHY_VAD_GROUPS)
#define BLOCK_FRAMES 25
#define FAINTEST_Q10 DB(-78)  /* a few steps of the converter */
#define NOISE_SWING_Q10 DB(7) /* steady noise stays this near its lowest level */
#define RISE_Q10 DB(3)        /* beyond the swing, summed over the groups */
#define TAIL_Q10 DB(40)       /* this far under the peak is breath or echo */
#define PEAK_DECAY_Q10 6      /* a frame: 6 dB a second */
#define STRONG_Q10 DB(13)     /* nearer the peak than this may be a vowel */
#define ONSET_FRAMES 12       /* a syllable may be weak for this long before its vowel */
#define FIRST_LOOK_FRAMES 90
#define FORGET_FRAMES 10

void phy_vad_reset(phy_vad *vad)
{
    memset(vad, 0, sizeof *vad);
    vad->empty_frames = FORGET_FRAMES;
}

/* Digital silence lies flat on the front end's floor. */
static int is_empty(const phy_frame *frame)
{
    return memcmp(frame->mel_q10, frame->mel_q10 + 1, (PHY_BANDS - 1) * sizeof *frame->mel_q10) == 0;
}

/* With no floor to go by, the first sound may be speech already, so the scorer gets a look at it. */
static void start_afresh(phy_vad *vad, const int16_t *level_q10)
{
    memcpy(vad->level_q10, level_q10, sizeof vad->level_q10);
    for (int block = 0; block < PHY_VAD_BLOCKS; block++)
        for (int group = 0; group < PHY_VAD_GROUPS; group++)
            vad->lowest_q10[block][group] = INT16_MAX;
    for (int group = 0; group < PHY_VAD_GROUPS; group++)
        if (level_q10[group] > FAINTEST_Q10)
            vad->hold = FIRST_LOOK_FRAMES;
    vad->strong_hold = PHY_VAD_HANGOVER;
    vad->peak_q10 = FAINTEST_Q10;
    vad->block_frames = 0;
}

static void hold_for(int32_t *hold, int32_t frames)
{
    *hold = *hold < frames ? frames : *hold;
}

/* Follows the floor and the peak, and holds the gate open for a sound that stands out. */
static void listen_to(phy_vad *vad, const int16_t *level_q10)
{
    int32_t rise = 0, loudest = INT16_MIN;
    if (++vad->block_frames > BLOCK_FRAMES) {
        memmove(vad->lowest_q10[1], vad->lowest_q10[0], (PHY_VAD_BLOCKS - 1) * sizeof vad->lowest_q10[0]);
        memcpy(vad->lowest_q10[0], vad->level_q10, sizeof vad->level_q10);
        vad->block_frames = 1;
    }
    for (int group = 0; group < PHY_VAD_GROUPS; group++) {
        int16_t now = level_q10[group], smooth = (int16_t)((3 * vad->level_q10[group] + now) / 4), noise = smooth;
        vad->level_q10[group] = smooth;
        if (smooth < vad->lowest_q10[0][group])
            vad->lowest_q10[0][group] = smooth;
        for (int block = 0; block < PHY_VAD_BLOCKS; block++)
            noise = vad->lowest_q10[block][group] < noise ? vad->lowest_q10[block][group] : noise;
        /* The lower of the two, so that smoothing does not draw out the end of speech. */
        int32_t excess = (now < smooth ? now : smooth) - noise - NOISE_SWING_Q10;
        rise += excess > 0 ? excess : 0;
        loudest = now > loudest ? now : loudest;
    }
    vad->peak_q10 = loudest > vad->peak_q10 - PEAK_DECAY_Q10 ? loudest : vad->peak_q10 - PEAK_DECAY_Q10;
    if (rise <= RISE_Q10 || loudest <= vad->peak_q10 - TAIL_Q10)
        return;
    hold_for(&vad->hold, PHY_VAD_HANGOVER);
    hold_for(&vad->strong_hold, loudest > vad->peak_q10 - STRONG_Q10 ? PHY_VAD_HANGOVER : ONSET_FRAMES);
}

int phy_vad_step(phy_vad *vad, const phy_frame *frame)
{
    vad->hold -= vad->hold > 0;
    vad->strong_hold -= vad->strong_hold > 0;
    if (is_empty(frame)) { /* says nothing of the room's noise */
        vad->empty_frames += vad->empty_frames < FORGET_FRAMES;
        return vad->hold > 0;
    }

    int16_t level_q10[PHY_VAD_GROUPS];
    for (int group = 0; group < PHY_VAD_GROUPS; group++) {
        int32_t sum = 0;
        for (int band = 0; band < GROUP_BANDS; band++)
            sum += frame->mel_q10[group * GROUP_BANDS + band];
        level_q10[group] = (int16_t)(sum > FAINTEST_Q10 * GROUP_BANDS ? sum / GROUP_BANDS : FAINTEST_Q10);
    }
    if (vad->empty_frames == FORGET_FRAMES)
        start_afresh(vad, level_q10);
    vad->empty_frames = 0;
    listen_to(vad, level_q10);
    return vad->hold > 0;
}

void phy_vad_hurry(phy_vad *vad)
{
    if (vad->strong_hold == 0)
        vad->hold = 0;
}

struct phy_gate {
    phy_frontend frontend;
    phy_vad vad;
};

size_t phy_gate_size(void)
{
    return sizeof(phy_gate);
}

phy_gate *phy_gate_init(void *mem)
{
    phy_gate *gate = mem;
    phy_frontend_reset(&gate->frontend, phy_kernels_at(0));
    phy_vad_reset(&gate->vad);
    return gate;
}

size_t phy_gate_feed(phy_gate *gate, const int16_t *pcm, size_t n_samples, uint8_t *open)
{
    phy_frame frame;
    size_t n_frames = 0;
    while (phy_frontend_next(&gate->frontend, &pcm, &n_samples, &frame))
        open[n_frames++] = (uint8_t)phy_vad_step(&gate->vad, &frame);
    return n_frames;
}
