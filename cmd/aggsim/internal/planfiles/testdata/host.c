/* Runs the firmware of node 3 through a join and one round, and prints what it asks of TSCH. */
#include <stdio.h>
#include "stubs.h"
#include "plan.h"

extern struct process *autostart;
const linkaddr_t tsch_broadcast_address = { { 0xff, 0xff } };
const uint32_t tsch_timing[] = { 625 };
clock_time_t tsch_last_sync_time;
int tsch_is_associated;
struct tsch_neighbor time_source;

static struct tsch_slotframe slotframes[TSCH_SCHEDULE_CONF_MAX_SLOTFRAMES];
static struct process *running;
static clock_time_t now, alarm;
static struct frame { uint8_t bytes[127]; uint16_t size; linkaddr_t to; } packet, queue[8];
static int head, tail, links;
static void (*sent)(void *, int, int);
static void (*input)(const void *, uint16_t, const linkaddr_t *, const linkaddr_t *);

static int number(const linkaddr_t *a) { return a->u8[0] << 8 | a->u8[1]; }
static void post(int event) { running->run(&running->line, event, NULL); }
static void send(void (*callback)(void *, int, int), void *data) { (void)data; sent = callback; queue[tail++ % 8] = packet; }
static int on(void) { return 1; }
const struct mac_driver NETSTACK_MAC = { send, on };

clock_time_t clock_time(void) { return now; }
uint64_t tsch_get_network_uptime_ticks(void) { return now; }
void etimer_set(struct etimer *t, clock_time_t wait) { alarm = t->at = now + wait; }
void process_start(struct process *p, void *data) { (void)data; running = p; post(PROCESS_EVENT_INIT); }
void process_poll(struct process *p) { running = p; post(PROCESS_EVENT_POLL); }
void linkaddr_set_node_addr(linkaddr_t *a) { printf("address %d\n", number(a)); }
void *packetbuf_dataptr(void) { return packet.bytes; }
void packetbuf_set_datalen(uint16_t size) { packet.size = size; }
void packetbuf_set_addr(int type, const linkaddr_t *a) { (void)type; packet.to = *a; }
void nullnet_set_input_callback(void (*f)(const void *, uint16_t, const linkaddr_t *, const linkaddr_t *)) { input = f; }
int tsch_queue_nbr_packet_count(const struct tsch_neighbor *n) { (void)n; return tail - head; }
void tsch_queue_free_packets_to(const linkaddr_t *a) { (void)a; head = tail; }
struct tsch_slotframe *tsch_schedule_get_slotframe_by_handle(uint16_t h) { return slotframes[h].size ? &slotframes[h] : NULL; }

struct tsch_slotframe *tsch_schedule_add_slotframe(uint16_t handle, uint16_t size)
{
  slotframes[handle] = (struct tsch_slotframe){ handle, size };
  return &slotframes[handle];
}

void *tsch_schedule_add_link(struct tsch_slotframe *s, uint8_t options, int type, const linkaddr_t *a, uint16_t slot, uint16_t offset,
                             uint8_t replace)
{
  const char *action = type ? "beacon" : options == LINK_OPTION_TX ? "send" : "listen";
  (void)replace;
  printf("%s %d in slot %d of %d, offset %d\n", action, number(a), slot, s->size, offset);
  return ++links <= TSCH_SCHEDULE_CONF_MAX_LINKS ? s : NULL;
}

static void join(int sender)
{
  time_source.address = (linkaddr_t){ { 0, sender } };
  tsch_is_associated = 1;
  TSCH_CALLBACK_JOINING_NETWORK();
  printf("beacon of %d: joined %d, time source %d\n", sender, tsch_is_associated, number(&time_source.address));
}

static void receive(int round, int index, int is_last, int count)
{
  const uint8_t frame[] = { round, is_last << 7, index, count, 0, 0, 0 };
  const linkaddr_t child = { { 0, 4 } };
  input(frame, sizeof(frame), &child, NULL);
}

int main(void)
{
  for(int i = 0; i < PLAN_NODES; i++) {
    printf("%s|", plan_nodes[i].id);
  }
  printf("\n");
  process_start(autostart, NULL);
  now = 25 * CLOCK_SECOND;
  join(4);
  join(1);
  now = alarm;
  post(PROCESS_EVENT_TIMER);
  printf("senses at %.1f s\n", (double)(now * 10 / CLOCK_SECOND) / 10);
  receive(2, 0, 1, 100); /* of an earlier round */
  receive(3, 0, 0, 5);
  receive(3, 0, 0, 5); /* repeated */
  receive(3, 1, 1, 0);
  while(head < tail) {
    const struct frame *f = &queue[head++ % 8];
    printf("to %d: round %d, last %d, frame %d, %d bytes, the first %d\n", number(&f->to), f->bytes[0], f->bytes[1] >> 7, f->bytes[2],
           f->size - 3, f->bytes[3]);
    sent(NULL, MAC_TX_OK, 1);
  }
  return 0;
}
