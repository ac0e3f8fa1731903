/* The settings of the search and the confidence: a model's own, made safe, or rough ones until it is calibrated. */
#include <string.h>

#include "free_loop.h"
#include "phayang_search.h"

#define NATS(nats) ((nats) * 256)

/* From logistic fits on held-out speakers: the bias, then weights in the order of phy_cue.
 * A wake phrase needs 2 bits more. */
#define MIXTURE_WEIGHTS {-1452, -243, 0, -640, -560, 0, 0, 418, 203}
#define NETWORK_WEIGHTS {-1241, 0, 0, -300, -200, 0, 0, 329, 271}

static const phy_settings MIXTURE = {
    .layout = PHY_SETTINGS_LAYOUT, .scale_q8 = 64, .floor_q8 = NATS(10), .tone_q8 = 0, .skip_q8 = PHY_DEEPEST_Q8,
    .free_q8 = NATS(4), .talk_q8 = NATS(3) / 2, .beam_q8 = NATS(60), .voice_q8 = NATS(1), .speech_q8 = NATS(20),
    .judges = {{.direct = {-422, MIXTURE_WEIGHTS}}, {.direct = {-422 - 2 * 256, MIXTURE_WEIGHTS}}},
};

static const phy_settings NETWORK = {
    .layout = PHY_SETTINGS_LAYOUT, .scale_q8 = 256, .floor_q8 = NATS(12), .tone_q8 = 64, .skip_q8 = NATS(2),
    .free_q8 = NATS(4), .talk_q8 = NATS(4), .beam_q8 = NATS(50), .voice_q8 = NATS(2), .speech_q8 = NATS(20),
    .judges = {{.direct = {-560, NETWORK_WEIGHTS}}, {.direct = {-560 - 2 * 256, NETWORK_WEIGHTS}}},
};

static void confine(int32_t *value, int32_t least, int32_t most)
{
    *value = *value < least ? least : *value > most ? most : *value;
}

void phy_settings_confine(phy_settings *settings)
{
    confine(&settings->scale_q8, 8, 1024);
    confine(&settings->floor_q8, NATS(1), PHY_DEEPEST_Q8);
    confine(&settings->tone_q8, 0, 1024);
    confine(&settings->skip_q8, 0, PHY_DEEPEST_Q8);
    confine(&settings->free_q8, 0, PHY_DEEPEST_Q8);
    confine(&settings->talk_q8, 0, PHY_DEEPEST_Q8);
    confine(&settings->beam_q8, NATS(1), NATS(1000));
    confine(&settings->voice_q8, 0, PHY_DEEPEST_Q8);
    confine(&settings->speech_q8, 1, NATS(1000));
}

void phy_default_settings(const phy_model *model, phy_settings *settings)
{
    *settings = model->scorer == PHY_MIXTURE ? MIXTURE : NETWORK;
}

void phy_settings_of(const phy_model *model, phy_settings *settings)
{
    if (model->n_settings == sizeof *settings / sizeof *model->settings && model->settings[0] == PHY_SETTINGS_LAYOUT)
        memcpy(settings, model->settings, sizeof *settings);
    else
        phy_default_settings(model, settings);
}

void phy_model_expect_tones(phy_model *model, const phy_settings *settings)
{
    model->n_tones = PHY_TONES;
    model->settings = &settings->layout;
    model->n_settings = sizeof *settings / sizeof *model->settings;
}
