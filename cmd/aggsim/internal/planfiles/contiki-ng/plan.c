/* Installs a node's cells, keeps its time source, and sends its message in each round. It is the same for every plan. */
#include "contiki.h"
#include "net/mac/tsch/tsch.h"
#include "net/netstack.h"
#include "net/nullnet/nullnet.h"
#include "net/packetbuf.h"
#include "sys/critical.h"

#include <string.h>

#include "plan.h"

/* A frame has the round's lowest byte, two bytes for its index and LAST_FRAME, and then its part of the message. */
#define HEADER_BYTES 3
#define LAST_FRAME 0x8000u
/* So many frames wait in TSCH's queue, which the rest follow as they leave. */
#define WINDOW 3
#define SLOT_US 10000

static const struct plan_node *self;
static const struct plan_application *application;
static linkaddr_t parent;
/* The last slot of a round in which the node sends or receives data. */
static uint16_t last_slot;
static uint32_t this_round;
static int in_round;

static struct {
  uint8_t bytes[PLAN_MAX_MESSAGE_BYTES];
  size_t size;
  unsigned frames, queued, finished;
} outgoing;

/* The cells of two children never interleave, so one buffer will do. */
static struct {
  uint8_t bytes[PLAN_MAX_MESSAGE_BYTES];
  size_t size;
  unsigned frames;
  uint16_t child;
} incoming;

PROCESS(plan_process, "plan");

static linkaddr_t link_address(uint16_t address)
{
  linkaddr_t a = { { address >> 8, address & 0xff } };
  return a;
}

/* Returns the plan's address for a link-layer address, or 0 for a stranger. */
static uint16_t plan_address(const linkaddr_t *a)
{
  uint16_t address = a->u8[0] << 8 | a->u8[1];
  return address <= PLAN_NODES ? address : 0;
}

static void queue_frames(void);

static void frame_sent(void *unused, int status, int transmissions)
{
  (void)unused;
  (void)transmissions;
  if(status == MAC_TX_OK) {
    outgoing.finished++;
    queue_frames();
  }
}

static void queue_frames(void)
{
  while(in_round && outgoing.queued < outgoing.frames && outgoing.queued < outgoing.finished + WINDOW) {
    size_t start = (size_t)outgoing.queued * PLAN_FRAME_BYTES, size = MIN(outgoing.size - start, PLAN_FRAME_BYTES);
    unsigned index = outgoing.queued | (outgoing.queued + 1 == outgoing.frames ? LAST_FRAME : 0);
    uint8_t *frame;

    packetbuf_clear();
    frame = packetbuf_dataptr();
    frame[0] = this_round & 0xff;
    frame[1] = index >> 8;
    frame[2] = index & 0xff;
    memcpy(frame + HEADER_BYTES, outgoing.bytes + start, size);
    packetbuf_set_datalen(HEADER_BYTES + size);
    packetbuf_set_addr(PACKETBUF_ADDR_RECEIVER, &parent);
    /* The frames share the node's cells, and the end of the round stops them. */
    packetbuf_set_attr(PACKETBUF_ATTR_MAX_MAC_TRANSMISSIONS, 255);
    outgoing.queued++;
    NETSTACK_MAC.send(frame_sent, NULL);
  }
}

/* Waits for the end of a slot that is under way, whose frame must not be freed. */
static void await_slot(void)
{
  if(tsch_get_lock()) {
    tsch_release_lock();
  }
}

static void drop_frames(void)
{
  outgoing.frames = outgoing.queued = outgoing.finished = 0;
  tsch_queue_free_packets_to(&parent);
}

/* A node's first cell may follow its child's last at once, and no timer is exact enough to fall between them.
 * So the message is queued at the start of the round, and replaced each time it grows.
 * Even an empty one is sent, since its acknowledgement may be what sets the clock. */
static void queue_message(size_t size)
{
  drop_frames();
  outgoing.size = MIN(size, self->message_bytes);
  outgoing.frames = MAX(1, (outgoing.size + PLAN_FRAME_BYTES - 1) / PLAN_FRAME_BYTES);
  queue_frames();
}

static int has_begun_sending(void)
{
  const struct tsch_neighbor *n;
  const struct tsch_packet *first;

  await_slot();
  n = tsch_queue_get_nbr(&parent);
  first = tsch_queue_get_packet_for_nbr(n, NULL);
  return outgoing.finished > 0 || tsch_queue_nbr_packet_count(n) != (int)outgoing.queued || (first != NULL && first->transmissions > 0);
}

static void frame_received(const void *data, uint16_t size, const linkaddr_t *from, const linkaddr_t *to)
{
  const uint8_t *frame = data;
  uint16_t child = plan_address(from);
  unsigned index;

  (void)to;
  if(!in_round || child == 0 || size < HEADER_BYTES || frame[0] != (this_round & 0xff)) {
    return;
  }
  if(child != incoming.child) {
    incoming.child = child;
    incoming.size = incoming.frames = 0;
  }
  index = (unsigned)frame[1] << 8 | frame[2];
  size -= HEADER_BYTES;
  if((index & ~LAST_FRAME) != incoming.frames || size > sizeof(incoming.bytes) - incoming.size) {
    return;
  }
  memcpy(incoming.bytes + incoming.size, frame + HEADER_BYTES, size);
  incoming.size += size;
  incoming.frames++;
  if(!(index & LAST_FRAME)) {
    return;
  }
  if(self->parent == 0) {
    application->deliver(this_round, &plan_nodes[child - 1], incoming.bytes, incoming.size);
  } else if(!has_begun_sending()) {
    queue_message(application->merge(outgoing.bytes, outgoing.size, self->message_bytes, incoming.bytes, incoming.size));
  }
}

/* TSCH joins on any beacon, and takes its sender as the time source. Only a node that is nearer to the same sink
 * will do: another sink counts other slots, and nodes that are cut off must not keep each other in the network. */
void plan_joined(void)
{
  uint16_t sender;

  if(self->parent == 0) {
    return;
  }
  sender = plan_address(tsch_queue_get_nbr_address(tsch_queue_get_time_source()));
  tsch_queue_update_time_source(&parent);
  tsch_queue_free_unused_neighbors();
  if(sender == 0 || plan_nodes[sender - 1].sink != self->sink || plan_nodes[sender - 1].hops >= self->hops) {
    tsch_disassociate();
    return;
  }
  tsch_set_join_priority(1); /* so that no tree is too deep */
  process_poll(&plan_process);
}

uint64_t plan_round_start(uint32_t round)
{
  const uint64_t slotframe_us = (uint64_t)plan_slotframes[0] * SLOT_US;
  return (round * (uint64_t)PLAN_PERIOD_US + slotframe_us - 1) / slotframe_us * plan_slotframes[0];
}

/* Returns the present slot, up to four short. TSCH's uptime rounds the ratio of two clocks, which is undone here. */
static uint64_t slot_now(void)
{
  int_master_status_t status = critical_enter();
  uint64_t since_sync = (clock_time_t)(clock_time() - tsch_last_sync_time);
  uint64_t at_sync = tsch_get_network_uptime_ticks() - since_sync;

  critical_exit(status);
  return (at_sync * (RTIMER_SECOND / CLOCK_SECOND) + since_sync * RTIMER_SECOND / CLOCK_SECOND) / tsch_timing[tsch_ts_timeslot_length];
}

static clock_time_t time_until(uint64_t slot)
{
  uint64_t now = slot_now();
  return slot <= now ? 0 : (slot - now) * tsch_timing[tsch_ts_timeslot_length] * CLOCK_SECOND / RTIMER_SECOND;
}

PROCESS_THREAD(plan_process, event, data)
{
  static const uint32_t lead = (PLAN_LEAD_MS * 1000UL + SLOT_US - 1) / SLOT_US;
  static struct etimer timer;

  (void)data;
  PROCESS_BEGIN();
  while(1) {
    /* A poll says that the node has joined, perhaps to a sink that has restarted its count of slots. */
    PROCESS_WAIT_UNTIL(tsch_is_associated);
    this_round = (slot_now() + lead) * SLOT_US / PLAN_PERIOD_US;
    while(plan_round_start(this_round) < slot_now() + lead) {
      this_round++;
    }
    do {
      etimer_set(&timer, time_until(plan_round_start(this_round) - lead));
      PROCESS_WAIT_EVENT_UNTIL(etimer_expired(&timer) || event == PROCESS_EVENT_POLL);
      if(event == PROCESS_EVENT_POLL || !tsch_is_associated) {
        break;
      }
      in_round = 1;
      incoming.child = 0;
      if(self->parent != 0) {
        queue_message(application->sense(outgoing.bytes, self->message_bytes));
      }
      etimer_set(&timer, time_until(plan_round_start(this_round) + last_slot + 3) + 1);
      PROCESS_WAIT_EVENT_UNTIL(etimer_expired(&timer) || event == PROCESS_EVENT_POLL);
      in_round = 0;
      if(self->parent != 0) {
        await_slot();
        drop_frames();
      }
      this_round++;
    } while(event != PROCESS_EVENT_POLL && tsch_is_associated);
  }
  PROCESS_END();
}

static int install(const struct plan_run *run)
{
  struct tsch_slotframe *slotframe = tsch_schedule_get_slotframe_by_handle(run->slotframe);
  linkaddr_t neighbour = run->action == PLAN_BEACON ? tsch_broadcast_address : link_address(run->neighbour);
  uint16_t i;

  if(slotframe == NULL) {
    slotframe = tsch_schedule_add_slotframe(run->slotframe, plan_slotframes[run->slotframe]);
  }
  for(i = 0; i < run->slots; i++) {
    if(!tsch_schedule_add_link(slotframe, run->action == PLAN_LISTEN ? LINK_OPTION_RX : LINK_OPTION_TX,
                               run->action == PLAN_BEACON ? LINK_TYPE_ADVERTISING_ONLY : LINK_TYPE_NORMAL,
                               &neighbour, run->slot + i, run->channel_offset, 0)) {
      return 0;
    }
  }
  if(run->slotframe == 0) {
    last_slot = MAX(last_slot, run->slot + run->slots - 1);
  }
  return 1;
}

const struct plan_node *plan_start(uint16_t address, const struct plan_application *a)
{
  linkaddr_t own = link_address(address);
  uint32_t i;

  if(address == 0 || address > PLAN_NODES || plan_nodes[address - 1].sink == 0) {
    return NULL;
  }
  self = &plan_nodes[address - 1];
  application = a;
  parent = link_address(self->parent);
  linkaddr_set_node_addr(&own);
  for(i = 0; i < self->runs; i++) {
    if(!install(&plan_runs[self->first_run + i])) {
      return NULL;
    }
  }
  nullnet_set_input_callback(frame_received);
  tsch_set_coordinator(self->parent == 0);
  NETSTACK_MAC.on();
  process_start(&plan_process, NULL);
  return self;
}
