#include "graph.h"

#include "container.h"

#define VERSION 1

typedef struct {
    uint32_t state_table_id, longest_path;
} graph_head;

typedef struct {
    size_t nodes, arcs, sounds, states, labels, text;
} section_counts;

static int sounds_agree(phy_graph *graph, const section_counts *count)
{
    for (size_t i = 0; i < count->states; i++)
        if (graph->states[i] >= graph->model->n_states)
            return 0;
    for (size_t i = 0; i < count->sounds; i++) {
        const phy_sound *sound = &graph->sounds[i];
        if (sound->n_states < 2 || sound->n_states > 2 * PHY_MAX_UNIT_STATES || sound->tone > PHY_TONES ||
            sound->first_state > count->states || sound->n_states > count->states - sound->first_state)
            return 0;
        if (sound->n_states > graph->longest_sound)
            graph->longest_sound = sound->n_states;
    }
    return 1;
}

static int labels_agree(const phy_graph *graph, const section_counts *count)
{
    for (size_t i = 0; i < count->labels; i++) {
        const phy_label *label = &graph->labels[i];
        if (label->kind > PHY_TOTAL_SLOT || label->name >= count->text || label->value >= count->text)
            return 0;
    }
    return graph->text[count->text - 1] == '\0';
}

/* Every node but the last has an arc, and arcs lead upwards, so every path reaches the end. */
static int arcs_agree(const phy_graph *graph, const section_counts *count)
{
    const phy_node *nodes = graph->nodes;
    uint32_t last = graph->n_nodes - 1;
    if (nodes[0].first_arc != 0 || nodes[last].first_arc != count->arcs || nodes[last + 1].first_arc != count->arcs)
        return 0;
    for (uint32_t node = 0; node < last; node++) {
        if (nodes[node + 1].first_arc <= nodes[node].first_arc || nodes[node + 1].first_arc > count->arcs)
            return 0;
        for (uint32_t i = nodes[node].first_arc; i < nodes[node + 1].first_arc; i++) {
            const phy_arc *arc = &graph->arcs[i];
            if (arc->target <= node || arc->target > last || arc->written >= count->text ||
                (arc->label != PHY_NO_LABEL && arc->label >= count->labels) ||
                (arc->sound != PHY_TIMELESS && arc->sound >= count->sounds))
                return 0;
        }
    }
    return 1;
}

size_t phy_graph_size(void)
{
    return sizeof(phy_graph);
}

phy_status phy_graph_init(void *mem, size_t mem_bytes, const phy_model *model, const void *file, size_t file_bytes,
                          phy_graph **out)
{
    if (!mem || !model || !file || !out)
        return PHY_ERR_ARG;
    if (mem_bytes < sizeof(phy_graph) || (uintptr_t)mem % 16)
        return PHY_ERR_MEMORY;
    phy_container container;
    phy_status status = phy_container_open(&container, file, file_bytes, "GRPH", VERSION);
    if (status != PHY_OK)
        return status;

    section_counts count;
    const graph_head *head = phy_container_array(&container, "HEAD", sizeof *head, 1);
    phy_graph graph = {.model = model};
    graph.nodes = phy_container_section(&container, "NODE", sizeof *graph.nodes, &count.nodes);
    graph.arcs = phy_container_section(&container, "ARCS", sizeof *graph.arcs, &count.arcs);
    graph.sounds = phy_container_section(&container, "SOUN", sizeof *graph.sounds, &count.sounds);
    graph.states = phy_container_section(&container, "STAT", sizeof *graph.states, &count.states);
    graph.labels = phy_container_section(&container, "LABL", sizeof *graph.labels, &count.labels);
    graph.text = phy_container_section(&container, "TEXT", 1, &count.text);
    if (!head || head->longest_path < 1 || head->longest_path > PHY_MAX_PATH_ARCS || count.nodes < 3 ||
        count.arcs > PHY_MAX_GRAPH_ARCS || !count.sounds || !count.text)
        return PHY_ERR_DAMAGED;
    if (head->state_table_id != model->state_table_id)
        return PHY_ERR_MISMATCH;
    graph.n_nodes = (uint32_t)count.nodes - 1;
    graph.n_arcs = (uint32_t)count.arcs;
    graph.longest_path = head->longest_path;
    if (!sounds_agree(&graph, &count) || !labels_agree(&graph, &count) || !arcs_agree(&graph, &count))
        return PHY_ERR_DAMAGED;
    *out = mem;
    **out = graph;
    return PHY_OK;
}
