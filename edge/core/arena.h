/* Carves the caller's block into aligned parts.
 *
 * Each stage has one layout function. Run on an arena without memory it only adds up sizes, so the size
 * that is asked for and the memory that is used cannot drift apart. */
#ifndef PHY_ARENA_H
#define PHY_ARENA_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint8_t *base; /* 16-byte aligned; NULL while measuring */
    size_t used;
} phy_arena;

/* Room for count items of size bytes, not cleared; NULL while measuring. */
static inline void *phy_arena_take(phy_arena *arena, size_t count, size_t size)
{
    size_t at = arena->used;
    arena->used += (count * size + 15) & ~(size_t)15;
    return arena->base ? arena->base + at : NULL;
}

#endif
