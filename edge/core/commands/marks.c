#include "marks.h"

#include <string.h>

void phy_marks_layout(phy_marks *pool, phy_arena *arena, size_t capacity)
{
    pool->marks = phy_arena_take(arena, capacity, sizeof *pool->marks);
    pool->kept = phy_arena_take(arena, capacity, sizeof *pool->kept);
    pool->unused = phy_arena_take(arena, capacity, sizeof *pool->unused);
    pool->capacity = capacity;
}

void phy_marks_reset(phy_marks *pool)
{
    memset(pool->kept, 0, pool->capacity);
    phy_marks_sweep(pool);
}

void phy_marks_keep(phy_marks *pool, phy_mark_id id)
{
    for (; id != PHY_NO_MARK && !pool->kept[id]; id = pool->marks[id].previous)
        pool->kept[id] = 1;
}

void phy_marks_sweep(phy_marks *pool)
{
    size_t n_unused = 0;
    for (size_t id = 0; id < pool->capacity; id++) {
        pool->unused[n_unused] = (phy_mark_id)id;
        n_unused += !pool->kept[id];
    }
    pool->n_unused = n_unused;
    memset(pool->kept, 0, pool->capacity);
}
