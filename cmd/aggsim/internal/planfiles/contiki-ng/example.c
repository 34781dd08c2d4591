/* Tries a plan: each node sends a message of the planned size that counts the readings in it, and the sink prints the counts.
 * Define PLAN_ADDRESS as the node's address in nodes.csv. In Cooja, the mote's id serves. */
#include "contiki.h"

#include <stdio.h>

#include "plan.h"

#if !defined(PLAN_ADDRESS) && defined(COOJA)
extern int simMoteID;
#define PLAN_ADDRESS simMoteID
#endif

static const struct plan_node *node;

/* A count takes up to four bytes, the lowest first. */
static uint32_t count_in(const uint8_t *message, size_t size)
{
  uint32_t count = 0;
  for(size = MIN(size, 4); size > 0; size--) {
    count = count << 8 | message[size - 1];
  }
  return count;
}

static size_t write_count(uint8_t *message, size_t room, uint32_t count)
{
  size_t i;
  for(i = 0; i < MIN(room, 4); i++) {
    message[i] = count >> 8 * i & 0xff;
  }
  return room;
}

static size_t sense(uint8_t *message, size_t room)
{
  return write_count(message, room, node->readings);
}

static size_t merge(uint8_t *message, size_t size, size_t room, const uint8_t *child, size_t child_size)
{
  return write_count(message, room, count_in(message, size) + count_in(child, child_size));
}

static void deliver(uint32_t round, const struct plan_node *child, const uint8_t *message, size_t size)
{
  printf("round %lu: %lu readings through %s\n", (unsigned long)round, (unsigned long)count_in(message, size), child->id);
}

PROCESS(example_process, "example");
AUTOSTART_PROCESSES(&example_process);

PROCESS_THREAD(example_process, event, data)
{
  static const struct plan_application application = { sense, merge, deliver };

  (void)event;
  (void)data;
  PROCESS_BEGIN();
  node = plan_start(PLAN_ADDRESS, &application);
  if(node == NULL) {
    printf("the plan cannot start at address %u\n", (unsigned)PLAN_ADDRESS);
  }
  PROCESS_END();
}
