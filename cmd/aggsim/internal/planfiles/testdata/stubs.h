/* As much of Contiki-NG's interface as the firmware uses. host.c stands behind it. */
#ifndef STUBS_H_
#define STUBS_H_
#include <stddef.h>
#include <stdint.h>
#include "project-conf.h"

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) < (b) ? (b) : (a))
#define CLOCK_SECOND 128
#define RTIMER_SECOND 62500
typedef uint32_t clock_time_t;
typedef int int_master_status_t;
#define critical_enter() 0
#define critical_exit(status) (void)(status)
clock_time_t clock_time(void);

enum { PROCESS_EVENT_INIT, PROCESS_EVENT_POLL, PROCESS_EVENT_TIMER };
struct process { void (*run)(int *line, int event, void *data); int line; };
#define PROCESS_THREAD(name, event, data) static void name##_thread(int *line, int event, void *data)
#define PROCESS(name, title) PROCESS_THREAD(name, event, data); struct process name = { name##_thread, 0 }
#define AUTOSTART_PROCESSES(p) struct process *autostart = p
#define PROCESS_BEGIN() switch(*line) { case 0:
#define PROCESS_END() }
#define PROCESS_WAIT_EVENT_UNTIL(c) do { *line = __LINE__; return; case __LINE__:; } while(!(c))
#define PROCESS_WAIT_UNTIL(c) while(!(c)) { *line = __LINE__; return; case __LINE__:; }
void process_start(struct process *p, void *data);
void process_poll(struct process *p);
struct etimer { clock_time_t at; };
void etimer_set(struct etimer *t, clock_time_t wait);
#define etimer_expired(t) (clock_time() >= (t)->at)

typedef union { unsigned char u8[LINKADDR_CONF_SIZE]; } linkaddr_t;
void linkaddr_set_node_addr(linkaddr_t *a);
enum { PACKETBUF_ADDR_RECEIVER, PACKETBUF_ATTR_MAX_MAC_TRANSMISSIONS, MAC_TX_OK };
#define packetbuf_clear()
#define packetbuf_set_attr(type, value)
void *packetbuf_dataptr(void);
void packetbuf_set_datalen(uint16_t size);
void packetbuf_set_addr(int type, const linkaddr_t *a);
struct mac_driver { void (*send)(void (*sent)(void *, int, int), void *); int (*on)(void); };
extern const struct mac_driver NETSTACK_MAC;
void nullnet_set_input_callback(void (*input)(const void *, uint16_t, const linkaddr_t *, const linkaddr_t *));

enum { LINK_OPTION_TX = 1, LINK_OPTION_RX, LINK_TYPE_NORMAL = 0, LINK_TYPE_ADVERTISING_ONLY = 2, tsch_ts_timeslot_length = 0 };
struct tsch_slotframe { uint16_t handle, size; };
struct tsch_packet { uint8_t transmissions; };
struct tsch_neighbor { linkaddr_t address; };
extern const linkaddr_t tsch_broadcast_address;
extern const uint32_t tsch_timing[];
extern clock_time_t tsch_last_sync_time;
extern int tsch_is_associated;
extern struct tsch_neighbor time_source;
#define tsch_get_lock() 1
#define tsch_release_lock() (void)0
#define tsch_set_join_priority(priority)
#define tsch_queue_free_unused_neighbors()
#define tsch_set_coordinator(is) (tsch_is_associated = (is))
#define tsch_disassociate() (tsch_is_associated = 0)
#define tsch_queue_get_time_source() (&time_source)
#define tsch_queue_get_nbr(a) (&time_source)
#define tsch_queue_get_nbr_address(n) (&(n)->address)
#define tsch_queue_update_time_source(a) (time_source.address = *(a))
#define tsch_queue_get_packet_for_nbr(n, link) NULL
uint64_t tsch_get_network_uptime_ticks(void);
int tsch_queue_nbr_packet_count(const struct tsch_neighbor *n);
void tsch_queue_free_packets_to(const linkaddr_t *a);
struct tsch_slotframe *tsch_schedule_get_slotframe_by_handle(uint16_t handle);
struct tsch_slotframe *tsch_schedule_add_slotframe(uint16_t handle, uint16_t size);
void *tsch_schedule_add_link(struct tsch_slotframe *s, uint8_t options, int type, const linkaddr_t *a, uint16_t slot, uint16_t offset,
                             uint8_t replace);
void TSCH_CALLBACK_JOINING_NETWORK(void);
#endif
