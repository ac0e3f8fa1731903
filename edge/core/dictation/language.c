#include "language.h"

#include "container.h"

#define VERSION 1
#define MAX_ITEMS (1u << 20) /* what 20 bits can name */

static int nodes_are_sound(phy_language *language)
{
    const phy_node *nodes = language->nodes;
    language->n_units = 0;
    for (uint32_t i = 0; i < language->n_nodes; i++) {
        uint32_t after = phy_node_after(nodes[i]);
        if (after <= i || after > language->n_nodes || phy_node_tone(nodes[i]) > PHY_NO_TONE ||
            phy_node_first_entry(nodes[i]) > phy_node_first_entry(nodes[i + 1]))
            return 0;
        if (phy_node_unit(nodes[i]) >= language->n_units) language->n_units = phy_node_unit(nodes[i]) + 1;
    }
    return phy_node_first_entry(nodes[language->n_nodes]) == language->n_entries;
}

/* Whether count + 1 offsets, each in the bits from shift up, never fall and end at total. */
static int ranges_are_sound(const uint32_t *offsets, size_t count, int shift, size_t total)
{
    for (size_t i = 0; i < count; i++)
        if (offsets[i] >> shift > offsets[i + 1] >> shift) return 0;
    return offsets[count] >> shift == total;
}

static int all_below(const uint32_t *values, size_t count, int shift, uint32_t limit)
{
    for (size_t i = 0; i < count; i++)
        if (values[i] >> shift >= limit) return 0;
    return 1;
}

static int read_sections(phy_language *language, const phy_container *file)
{
    size_t n_nodes, n_entries, n_arcs, n_words, n_pairs;
    language->nodes = phy_container_section(file, "NODE", sizeof(phy_node), &n_nodes);
    language->entries = phy_container_section(file, "ENTR", 4, &n_entries);
    language->arcs = phy_container_section(file, "ARCS", 4, &n_arcs);
    language->first_pairs = phy_container_section(file, "FRST", 4, &n_words);
    language->pair_words = phy_container_section(file, "PAIR", 4, &n_pairs);
    if (n_nodes < 2 || n_nodes > MAX_ITEMS || n_entries < 2 || n_entries >= MAX_ITEMS || n_words < 3 ||
        n_words > MAX_ITEMS || !language->arcs || !language->pair_words)
        return 0;
    language->n_nodes = (uint32_t)--n_nodes;
    language->n_words = (uint32_t)--n_words;
    language->n_entries = (uint32_t)n_entries;
    language->n_pairs = (uint32_t)n_pairs;

    size_t n_histories = 1 + n_words + n_pairs;
    language->histories = phy_container_array(file, "HIST", 4, n_histories + 1);
    return language->histories && nodes_are_sound(language) &&
           ranges_are_sound(language->histories, n_histories, 8, n_arcs) &&
           ranges_are_sound(language->first_pairs, n_words, 0, n_pairs) &&
           all_below(language->entries, n_entries, 12, language->n_words) &&
           all_below(language->arcs, n_arcs, 8, language->n_entries) &&
           all_below(language->pair_words, n_pairs, 0, language->n_words);
}

size_t phy_language_size(void) { return sizeof(phy_language); }

phy_status phy_language_init(void *mem, size_t mem_bytes, const void *file, size_t file_bytes, phy_language **out)
{
    if (!mem || !file || !out) return PHY_ERR_ARG;
    if (mem_bytes < sizeof(phy_language) || (uintptr_t)mem % 16) return PHY_ERR_MEMORY;
    phy_container container;
    phy_status status = phy_container_open(&container, file, file_bytes, "LANG", VERSION);
    if (status != PHY_OK) return status;
    if (!read_sections(mem, &container)) return PHY_ERR_DAMAGED;
    *out = mem;
    return PHY_OK;
}

int32_t phy_language_cost(const phy_language *language, uint32_t history, uint32_t entry)
{
    int32_t total = phy_reading_cost(language, entry);
    for (; history != PHY_NO_HISTORY; history = phy_shortened(language, history)) {
        uint32_t end = phy_first_arc(language, history + 1);
        uint32_t arc = phy_lower_bound(language->arcs, phy_first_arc(language, history), end, entry << 8);
        if (arc < end && language->arcs[arc] >> 8 == entry) return total + (int32_t)(language->arcs[arc] & 0xFF);
        total += phy_back_off_cost(language, history);
    }
    return total + (int32_t)(language->entries[entry] & 0xFF);
}

uint32_t phy_language_next(const phy_language *language, uint32_t history, uint32_t entry)
{
    uint32_t word = language->entries[entry] >> 12;
    if (history == PHY_NO_HISTORY) return PHY_HISTORY_OF(word);
    uint32_t earlier = (history > language->n_words ? phy_shortened(language, history) : history) - 1;
    uint32_t end = language->first_pairs[earlier + 1];
    uint32_t pair = phy_lower_bound(language->pair_words, language->first_pairs[earlier], end, word);
    return pair < end && language->pair_words[pair] == word ? 1 + language->n_words + pair : PHY_HISTORY_OF(word);
}

int32_t phy_language_score(const phy_language *language, const uint32_t *entries, size_t count)
{
    if (count > 2 * PHY_MAX_TOKENS || !all_below(entries, count, 0, language->n_entries)) return -1;
    uint32_t history = PHY_NO_HISTORY;
    int32_t total = 0;
    for (size_t i = 0; i < count; i++) {
        if (i) total += phy_language_cost(language, history, entries[i]);
        history = phy_language_next(language, history, entries[i]);
    }
    return total;
}
