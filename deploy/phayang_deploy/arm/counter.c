/* A QEMU plugin for one thread. At exit it writes, for each block of code, its address and the instructions that ran
 * in it, to the file REPORT. Debian does not ship QEMU's header, so the calls are declared here. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

struct qemu_plugin_tb;
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t id, void (*callback)(uint64_t, struct qemu_plugin_tb *));
void qemu_plugin_register_vcpu_tb_exec_cb(struct qemu_plugin_tb *, void (*callback)(unsigned, void *), int flags, void *);
void qemu_plugin_register_atexit_cb(uint64_t id, void (*callback)(uint64_t, void *), void *);
size_t qemu_plugin_tb_n_insns(const struct qemu_plugin_tb *);
uint64_t qemu_plugin_tb_vaddr(const struct qemu_plugin_tb *);

int qemu_plugin_version = PLUGIN_VERSION;

typedef struct block {
    struct block *next;
    uint64_t address, length, runs;
} block;

static block *blocks;

static void on_run(unsigned cpu, void *data)
{
    (void)cpu;
    ((block *)data)->runs++;
}

static void on_translation(uint64_t id, struct qemu_plugin_tb *code)
{
    (void)id;
    block *seen = malloc(sizeof *seen);
    if (!seen)
        abort();
    *seen = (block){blocks, qemu_plugin_tb_vaddr(code), qemu_plugin_tb_n_insns(code), 0};
    blocks = seen;
    qemu_plugin_register_vcpu_tb_exec_cb(code, on_run, 0, seen);
}

static void on_end(uint64_t id, void *data)
{
    (void)id, (void)data;
    FILE *out = fopen(REPORT, "w");
    if (!out)
        abort();
    for (const block *seen = blocks; seen; seen = seen->next)
        fprintf(out, "%" PRIu64 " %" PRIu64 "\n", seen->address, seen->length * seen->runs);
    fclose(out);
}

int qemu_plugin_install(uint64_t id, const void *info, int argc, char **argv)
{
    (void)info, (void)argc, (void)argv;
    qemu_plugin_register_vcpu_tb_trans_cb(id, on_translation);
    qemu_plugin_register_atexit_cb(id, on_end, NULL);
    return 0;
}
