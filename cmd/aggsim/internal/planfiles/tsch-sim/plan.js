/* What follows is the same for every plan. TSCH-Sim has no keys for cells or routes, and does not merge
 * readings. So this script installs the cells, and acts as each node's application; the rest is TSCH-Sim's. */
const { network, config, constants, timeline } = state;
const SLOT_US = 10000;
const PROTOCOL = 253, MESSAGE = 0; /* a protocol number for experiments (RFC 3692) */
const nodes = plan.nodes.map(n => ({ ...n, node: network.get_node(n.address), held: [] }));
const slotframeUs = plan.slotframes[0] * SLOT_US;
const roundStart = round => Math.ceil(round * plan.period_us / slotframeUs) * plan.slotframes[0];
const totals = { rounds: 0, made: 0, delivered: 0, slots: 0 };
const jobs = new Map();

function at(slot, job) {
    jobs.set(slot, [...(jobs.get(slot) || []), job]);
}

function install(n) {
    n.node.slotframes = [];
    n.node.timeslots_to_skip = 0;
    const slotframes = plan.slotframes.map((length, handle) => n.node.add_slotframe(handle, "plan", length));
    for (const run of n.runs) {
        const options = run.action === "listen" ? constants.CELL_OPTION_RX : constants.CELL_OPTION_TX;
        const type = run.action === "beacon" ? constants.CELL_TYPE_ADVERTISING_ONLY : constants.CELL_TYPE_NORMAL;
        for (let slot = run.slot; slot < run.slot + run.slots; slot++) {
            n.node.add_cell(slotframes[run.slotframe], options, type, run.neighbour || constants.BROADCAST_ID, slot, run.channel_offset);
        }
    }
    n.sends = n.runs.filter(run => run.action === "send");
}

/* A message has its planned size, whatever it holds. */
function send(n) {
    const frames = Math.max(1, Math.ceil(n.message_bytes / plan.frame_bytes));
    const message = { sources: n.held, frames, arrived: 0 };
    for (let i = 0; i < frames; i++) {
        const packet = new state.pkt.Packet(n.node, n.parent, Math.min(plan.frame_bytes, n.message_bytes - i * plan.frame_bytes), true);
        Object.assign(packet, { packet_protocol: PROTOCOL, msg_type: MESSAGE, message });
        n.node.add_packet(packet);
    }
}

function receive(node, { message }) {
    if (++message.arrived !== message.frames) {
        return;
    }
    const n = nodes[node.id - 1];
    if (n.parent) {
        n.held.push(...message.sources);
        return;
    }
    const slots = timeline.asn - roundStart(totals.rounds);
    for (const source of message.sources) {
        totals.delivered += source.readings;
        totals.slots += source.readings * slots;
        source.node.stats_app_num_endpoint_rx += source.readings;
        source.node.stats_app_num_other_drops -= source.readings;
        source.node.stats_app_latencies.push(slots * SLOT_US / 1e6);
    }
}

function startRound() {
    const start = roundStart(++totals.rounds), next = roundStart(totals.rounds + 1);
    for (const n of nodes.filter(n => n.parent)) {
        n.held = n.readings ? [n] : [];
        totals.made += n.readings;
        n.node.stats_app_num_tx += n.readings;
        n.node.stats_app_num_other_drops += n.readings; /* until they arrive */
        const last = n.sends[n.sends.length - 1];
        at(start + n.sends[0].slot, () => send(n));
        at(start + last.slot + last.slots, () => n.node.neighbors.get(n.parent).queue = []);
    }
    const hasTime = roundStart(totals.rounds + 2) * SLOT_US < config.SIMULATION_DURATION_SEC * 1e6;
    at(next, hasTime ? startRound : report);
}

function report() {
    const latency = totals.slots / totals.delivered * SLOT_US / 1e6;
    console.log(`${totals.rounds} rounds: ${totals.delivered} of ${totals.made} readings arrived, ` +
                `delivery ${(totals.delivered / totals.made).toFixed(5)}, mean latency ${latency.toFixed(4)} s`);
}

network.set_protocol_handler(PROTOCOL, MESSAGE, receive);
at(1, () => nodes.forEach(install));
at(roundStart(1), startRound);

/* TSCH-Sim looks up a callback by the number of each slot. A job may add another for its own slot. */
function runJobs() {
    while (jobs.has(timeline.asn)) {
        const due = jobs.get(timeline.asn);
        jobs.delete(timeline.asn);
        due.forEach(job => job());
    }
}
return new Proxy({}, { get: () => runJobs });
