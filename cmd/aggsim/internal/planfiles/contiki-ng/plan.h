/* Runs a plan from `aggsim plan` on Contiki-NG's TSCH. See docs/installing.md in aggsim's manual.
 *
 * Build with MAKE_MAC = MAKE_MAC_TSCH and MAKE_NET = MAKE_NET_NULLNET, with plan.c and plan-tables.c
 * among the PROJECT_SOURCEFILES, and with the project-conf.h that came with them. */
#ifndef PLAN_H_
#define PLAN_H_

#include <stddef.h>
#include <stdint.h>

/* Nodes are known by their address, the column of that name in nodes.csv. It counts from 1, and 0 is no node. */
struct plan_node {
  const char *id;
  uint16_t parent, sink, hops;
  uint32_t readings, message_bytes;
  /* Its runs are so many entries of plan_runs. A node that the plan does without has no sink. */
  uint32_t first_run, runs;
};

enum plan_action { PLAN_SEND, PLAN_LISTEN, PLAN_BEACON };

/* A run is cells in a row that differ only in their slot. */
struct plan_run {
  uint16_t slot, slots, neighbour;
  uint8_t slotframe, channel_offset, action;
};

/* The node with address a is plan_nodes[a - 1]. Slotframe 0 carries the data. */
extern const struct plan_node plan_nodes[];
extern const struct plan_run plan_runs[];
extern const uint16_t plan_slotframes[];

/* A node sends one message in each round, and plan.c decides when. `room` is the size that its cells were planned for. */
struct plan_application {
  /* Called PLAN_LEAD_MS before each round, at relays too. Writes the node's own readings, and returns their size. */
  size_t (*sense)(uint8_t *message, size_t room);
  /* Merges a child's message into the node's, and returns the new size. The next slot may be only 1.5 ms away. */
  size_t (*merge)(uint8_t *message, size_t size, size_t room, const uint8_t *child, size_t child_size);
  /* Called at a sink, in place of the other two, with each message that arrives. */
  void (*deliver)(uint32_t round, const struct plan_node *child, const uint8_t *message, size_t size);
};

/* Takes the address as the node's link-layer address, installs its cells and starts TSCH. Call it once, from a process.
 * Returns the node, or NULL if the plan has no use for it or TSCH has no room for its cells. */
const struct plan_node *plan_start(uint16_t address, const struct plan_application *application);

/* Returns the slot in which a round starts, counted from the start of the sink. */
uint64_t plan_round_start(uint32_t round);

#endif
