#include "model.h"

#include <string.h>

#include "container.h"
#include "phayang_scorer.h"

#define FORMAT_VERSION 1

typedef struct {
    int32_t scorer, n_states, n_silence, n_tones, frame_step, n_junctions;
    uint32_t state_table_id;
} model_header;

static int load_header(phy_model *model, const phy_container *file)
{
    const model_header *head = phy_container_array(file, "HEAD", sizeof *head, 1);
    if (!head || (head->scorer != PHY_MIXTURE && head->scorer != PHY_NETWORK))
        return 0;
    model->scorer = (phy_scorer_kind)head->scorer;
    model->n_states = head->n_states;
    model->n_silence = head->n_silence;
    model->n_tones = head->n_tones;
    model->frame_step = head->frame_step;
    model->n_junctions = head->n_junctions;
    model->state_table_id = head->state_table_id;
    model->settings = phy_container_section(file, "SRCH", sizeof(int32_t), &model->n_settings);
    return model->settings && head->n_silence >= 1 && head->n_silence < head->n_states &&
           head->n_states <= PHY_MAX_STATES && (head->n_tones == 0 || head->n_tones == PHY_TONES) &&
           head->n_junctions >= 1 && head->n_junctions <= PHY_MAX_JUNCTIONS;
}

static int load_loop(phy_model *model, const phy_container *file)
{
    size_t n_units, n_unit_states, next = 0;
    model->units = phy_container_section(file, "LOOP", sizeof(phy_unit), &n_units);
    model->unit_states = phy_container_section(file, "LSTA", sizeof(uint16_t), &n_unit_states);
    if (n_units < 1 || n_units > PHY_MAX_UNITS)
        return 0;
    for (size_t i = 0; i < n_units; i++) {
        const phy_unit *unit = &model->units[i];
        if (unit->entry >= model->n_junctions || unit->exit >= model->n_junctions || unit->first != next ||
            unit->count < 1 || unit->count > PHY_MAX_UNIT_STATES)
            return 0;
        next += unit->count;
    }
    if (next != n_unit_states)
        return 0;
    for (size_t i = 0; i < n_unit_states; i++)
        if (model->unit_states[i] >= model->n_states)
            return 0;
    model->n_units = (int32_t)n_units;
    model->n_unit_states = (int32_t)n_unit_states;
    return 1;
}

static int load_scorer(phy_model *model, const phy_container *file)
{
    const char *weights = model->scorer == PHY_NETWORK ? "NWEI" : "MGAU";
    model->weights = phy_container_section(file, weights, sizeof(uint32_t), &model->n_weight_words);
    if (model->scorer == PHY_NETWORK)
        return phy_network_load(&model->network, file, model->n_states, model->n_tones, model->frame_step);
    return model->frame_step == 1 && model->n_tones == 0 && phy_mixture_load(&model->mixture, file, model->n_states);
}

size_t phy_model_size(void)
{
    return sizeof(phy_model);
}

phy_status phy_model_init(void *mem, size_t mem_bytes, const void *file, size_t file_bytes, phy_model **out)
{
    if (!mem || !out)
        return PHY_ERR_ARG;
    *out = NULL;
    if (mem_bytes < sizeof(phy_model) || (uintptr_t)mem % 16)
        return PHY_ERR_MEMORY;
    phy_container container;
    phy_status status = phy_container_open(&container, file, file_bytes, "ACOU", FORMAT_VERSION);
    if (status != PHY_OK)
        return status;

    phy_model *model = memset(mem, 0, sizeof *model);
    if (!load_header(model, &container) || !load_loop(model, &container) || !load_scorer(model, &container))
        return PHY_ERR_DAMAGED;
    model->kernels = phy_kernels_at(0);
    *out = model;
    return PHY_OK;
}

void phy_model_describe(const phy_model *model, phy_model_facts *facts)
{
    *facts = (phy_model_facts){model->scorer,  model->n_states,   model->n_silence,
                               model->n_tones, model->frame_step, model->state_table_id};
}

const char *phy_model_kernels(const phy_model *model)
{
    return model ? model->kernels->name : NULL;
}

phy_status phy_model_use_kernels(phy_model *model, const char *name)
{
    const phy_kernels *kernels;
    for (int i = 0; (kernels = phy_kernels_at(i)) != NULL; i++) {
        if (strcmp(kernels->name, name) == 0) {
            model->kernels = kernels;
            return PHY_OK;
        }
    }
    return PHY_ERR_ARG;
}
