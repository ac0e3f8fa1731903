#include "language.h"

#include "container.h"

#define VERSION 1
#define MAX_ITEMS (1u << 20) /* what 20 bits can name */
#define READING_COST_UNIT 4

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

/* The first of values[low..high) that is key or more; high if none is. */
static uint32_t lower_bound(const uint32_t *values, uint32_t low, uint32_t high, uint32_t key)
{
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (values[middle] < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static uint32_t shortened(const phy_language *language, uint32_t history)
{
    if (history <= language->n_words) return PHY_NO_HISTORY;
    return PHY_HISTORY_OF(language->pair_words[history - 1 - language->n_words]);
}

#define NO_ARC 0x1000

/* The least cost among a history's own arcs to entries from first up to end. */
static int32_t least_arc(const phy_language *language, uint32_t history, uint32_t first, uint32_t end)
{
    uint32_t last = language->histories[history + 1] >> 8;
    uint32_t arc = lower_bound(language->arcs, language->histories[history] >> 8, last, first << 8);
    int32_t least = NO_ARC;
    for (; arc < last && language->arcs[arc] < end << 8; arc++) {
        int32_t cost = (int32_t)(language->arcs[arc] & 0xFF);
        least = cost < least ? cost : least;
    }
    return least;
}

static int32_t back_off_cost(const phy_language *language, uint32_t history)
{
    return (int32_t)(language->histories[history] & 0xFF);
}

phy_outlook phy_language_outlook(const phy_language *language, uint32_t history, uint32_t node)
{
    phy_node at = language->nodes[node];
    uint32_t first = phy_node_first_entry(at), end = phy_node_first_entry(language->nodes[phy_node_after(at)]);
    phy_outlook outlook = {PHY_NO_HISTORY, 0, 0};
    int32_t least = NO_ARC, backed_off = 0;
    for (; history != PHY_NO_HISTORY; history = shortened(language, history)) {
        int32_t cost = least_arc(language, history, first, end);
        if (cost != NO_ARC && least == NO_ARC) outlook.history = history, outlook.paid = (uint16_t)backed_off;
        if (cost != NO_ARC && backed_off + cost < least) least = backed_off + cost;
        backed_off += back_off_cost(language, history);
    }
    if (least == NO_ARC) outlook.paid = (uint16_t)backed_off;
    backed_off += (int32_t)phy_node_least(at);
    outlook.least = (uint16_t)((backed_off < least ? backed_off : least) - outlook.paid);
    return outlook;
}

int32_t phy_language_cost(const phy_language *language, uint32_t history, uint32_t entry)
{
    int32_t total = READING_COST_UNIT * (int32_t)(language->entries[entry] >> 8 & 0xF);
    for (; history != PHY_NO_HISTORY; history = shortened(language, history)) {
        int32_t cost = least_arc(language, history, entry, entry + 1);
        if (cost != NO_ARC) return total + cost;
        total += back_off_cost(language, history);
    }
    return total + (int32_t)(language->entries[entry] & 0xFF);
}

uint32_t phy_language_next(const phy_language *language, uint32_t history, uint32_t entry)
{
    uint32_t word = language->entries[entry] >> 12;
    if (history == PHY_NO_HISTORY) return PHY_HISTORY_OF(word);
    uint32_t earlier = (history > language->n_words ? shortened(language, history) : history) - 1;
    uint32_t end = language->first_pairs[earlier + 1];
    uint32_t pair = lower_bound(language->pair_words, language->first_pairs[earlier], end, word);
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
