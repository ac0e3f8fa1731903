/* A lexical tree and a back-off trigram, read in place. docs/dictation.md gives the layout.
 *
 * An entry is one reading of one word. Nodes and entries lie in depth-first order, so the entries under a node are a
 * range, and since arcs are sorted by entry, the n-grams that lead under a node are a range too.
 * Costs are eighths of a nat. Every index has been checked. */
#ifndef PHY_LANGUAGE_H
#define PHY_LANGUAGE_H

#include "phayang_dictation.h"

#define PHY_ROOT 0u
#define PHY_NO_TONE 5u /* marks an onset; a rhyme has a tone, and ends a syllable */

/* The first two words, which are the first two entries too, have no sound. */
#define PHY_BOUNDARY 0u
#define PHY_UNKNOWN 1u

/* A history is 0 for none, 1 + word for one word, or 1 + n_words + pair for two. */
#define PHY_NO_HISTORY 0u
#define PHY_HISTORY_OF(word) (1u + (word))

typedef struct {
    uint32_t link; /* the node after its subtree << 12 | unit */
    uint32_t span; /* its first entry << 12 | tone << 8 | the least unigram cost under it */
} phy_node;

struct phy_language {
    uint32_t n_nodes, n_entries, n_words, n_pairs, n_units;
    const phy_node *nodes;       /* and one more, which closes the ranges */
    const uint32_t *entries;     /* word << 12 | the reading's cost in half nats << 8 | unigram cost */
    const uint32_t *histories;   /* first arc << 8 | back-off cost; and one more */
    const uint32_t *arcs;        /* entry << 8 | cost */
    const uint32_t *first_pairs; /* by the earlier word; and one more */
    const uint32_t *pair_words;  /* the later word, sorted */
};

static inline uint32_t phy_node_after(phy_node node) { return node.link >> 12; }
static inline uint32_t phy_node_unit(phy_node node) { return node.link & 0xFFF; }
static inline uint32_t phy_node_first_entry(phy_node node) { return node.span >> 12; }
static inline uint32_t phy_node_tone(phy_node node) { return node.span >> 8 & 0xF; }
static inline uint32_t phy_node_least(phy_node node) { return node.span & 0xFF; }

static inline uint32_t phy_first_arc(const phy_language *language, uint32_t history)
{
    return language->histories[history] >> 8;
}

static inline int32_t phy_back_off_cost(const phy_language *language, uint32_t history)
{
    return (int32_t)(language->histories[history] & 0xFF);
}

static inline int32_t phy_reading_cost(const phy_language *language, uint32_t entry)
{
    return 4 * (int32_t)(language->entries[entry] >> 8 & 0xF);
}

/* The history without its first word. */
static inline uint32_t phy_shortened(const phy_language *language, uint32_t history)
{
    if (history <= language->n_words) return PHY_NO_HISTORY;
    return PHY_HISTORY_OF(language->pair_words[history - 1 - language->n_words]);
}

/* The first of values[low..high) that is key or more; high if none is. */
static inline uint32_t phy_lower_bound(const uint32_t *values, uint32_t low, uint32_t high, uint32_t key)
{
    for (uint32_t count = high - low; count;) {
        uint32_t half = count / 2;
        low = values[low + half] < key ? low + count - half : low;
        count = half;
    }
    return low;
}

/* The whole cost of an entry after a history, backing off as far as need be. */
int32_t phy_language_cost(const phy_language *language, uint32_t history, uint32_t entry);
uint32_t phy_language_next(const phy_language *language, uint32_t history, uint32_t entry);

#endif
