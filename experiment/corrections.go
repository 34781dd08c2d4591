package experiment

import (
	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/column"
)

// corrections lists every change, since the first release, to what an existing
// scenario computes: a fixed fault, a tighter bound, a better search. A results
// folder records which of them each row has, and offers to run the others again.
//
// Add an entry at the end, in the commit that makes the change. Never remove one
// or change its ID. A new key or column needs no entry.
func corrections() []store.Correction {
	return []store.Correction{
		{
			ID: "sink-height", Change: "A sink given as [x, y] now stands at the height of the nearest node, not at z = 0.",
			Affects: func(r store.OldRow) bool {
				return r.Is("topology.kind", "file") && r.IsNot("topology.sink", "", "corner", "center", "random")
			},
		},
		{
			ID:     "source-coordinates",
			Change: "In a network from a file, an event at [x, y] ignores heights, and events and `within` follow the file's degrees.",
			Affects: func(r store.OldRow) bool {
				return r.Is("topology.kind", "file") && (r.Is("sources.kind", "event") || r.IsNot("sources.within", ""))
			},
		},
		{
			ID:      "until-dead-end",
			Change:  "until-dead now ends when no death is possible, neither sooner nor later, and a trace no longer makes it give up.",
			Affects: func(r store.OldRow) bool { return r.Is("simulation.rounds", "until-dead") && !r.Has("last_death") },
		},
		{
			ID: "rebuild-function", Change: "A strategy that is not told the function no longer learns it when it is rebuilt.",
			Affects: func(r store.OldRow) bool {
				return r.Value("plans") > 1 && r.OptionIsNot("kind", "direct", "mte", "leach", "pegasis", "pedap")
			},
		},
		{
			ID: "battery-column", Change: "A battery_j column in a network file now gives each node its battery; it was ignored.",
			Affects: func(r store.OldRow) bool { return r.Is("topology.kind", "file") && r.Has("rounds") },
		},
		{
			ID: "network-files",
			Change: "A network file's reference system, matrix, lists of links, DOT defaults and yEd labels are now read; some such " +
				"files gave a wrong network.",
			Affects: func(r store.OldRow) bool {
				// The content decides a format, so any file may differ but those of STP.
				return r.Is("topology.kind", "file") && !r.Reads(".stp", ".gr")
			},
		},
		{
			ID:      "edge-list-probabilities",
			Change:  "As a measured channel, an edge list with costs that lists each link once now gives its probability to both directions.",
			Affects: func(r store.OldRow) bool { return r.Is("simulation.channel.kind", "measured") },
		},
		{
			ID:      "tighter-bounds",
			Change:  "The bounds of `certify` are tighter, and minimax, which steers by them, searches further. The old bounds were valid too.",
			Affects: func(r store.OldRow) bool { return r.Has("lower_bound") || r.StrategyIs("minimax") },
		},
		{
			ID:     "hub-ties",
			Change: "On a network with a hub of over 128 links, matching and frt may choose another of several equally cheap matchings or paths.",
			Affects: func(r store.OldRow) bool {
				return r.StrategyIs("matching", "matching-det", "frt") && r.Value("nodes") > 128 &&
					(r.IsNot("topology.kind", "geometric", "grid") || r.IsNot("topology.sink", "", "corner", "center", "random"))
			},
		},
		{
			ID: "workbook-cells",
			Change: "A workbook's percentages, dates, merged cells and uncalculated formulas, and headers of two rows, now mean what they show. " +
				"`decimal: comma` no longer changes the numbers of a workbook, JSON or GML.",
			Affects: func(r store.OldRow) bool { return r.Reads(".xlsx", ".xlsm") || r.Is("topology.decimal", "comma") },
		},
		{
			ID: "street-addresses", Change: "A column of street addresses no longer gives the ids, if another column names each node.",
			Affects: func(r store.OldRow) bool { return r.Is("topology.kind", "file") && r.Reads(".csv", ".tsv", ".xlsx") },
		},
		{
			ID: "json-probabilities",
			Change: "JSON that lists only links, with a probability for each direction and no costs, is now read like a table of probabilities: " +
				"a link costs its ETX, not 1.",
			Affects: func(r store.OldRow) bool { return r.Reads(".json", ".jsonl") },
		},
		{
			ID:     "tossim-two-draws",
			Change: "TOSSIM gains now give the square of its delivery curve, since TOSSIM draws twice for a frame. Weak links were too good.",
			Affects: func(r store.OldRow) bool {
				usesFile := r.Is("topology.kind", "file") || r.Is("simulation.channel.kind", "measured")
				return r.Is("topology.format", "tossim") || usesFile && r.Reads(".txt", ".out", ".dat", ".gain", "")
			},
		},
		{
			ID: "bounded-queues", Change: "Under ideal and tdma, a node that runs a protocol on the air now holds at most queue_messages, 1000.",
			Affects: func(r store.OldRow) bool {
				return r.IsNot("simulation.mac.kind", "csma", "lpl", "tsch") && r.Value("control_frames")+r.Value("warmup_control_frames") > 0
			},
		},
		{
			ID: "tag-loops", Change: "TAG now ends the routing loops that its repairs can close, and a node without a route tells its children.",
			Affects: func(r store.OldRow) bool { return r.StrategyIs("tag") },
		},
		{
			ID: "k7-dead-channel",
			Change: "In a k7 trace, a sender that has no row on a channel is now unheard there, where its mean stood in. " +
				"Under a MAC that does not hop, schedules and ETX go by that MAC's channel.",
			Affects: func(r store.OldRow) bool { return r.Is("simulation.channel.kind", "measured") },
		},
		{
			ID:     "deec-early-death",
			Change: "deec now estimates its lifetime even if a node dies in the warm-up or in round 1; it went on without one.",
			Affects: func(r store.OldRow) bool {
				// With events, the first rounds may spend nothing to estimate from.
				return r.StrategyIs("deec") && (r.Value("first_death") == 1 || r.Has("first_death") && r.Is("simulation.reporting.kind", "event"))
			},
		},
		{
			ID:      "exec-extra-answers",
			Change:  "A trial now fails if its exec-protocol prints more answers than it is asked for; later rounds took them.",
			Affects: func(r store.OldRow) bool { return r.StrategyIs("exec-protocol") },
		},
		{
			ID: "same-duration",
			Change: "All strategies are now charged for the same time. After the last round only data frames count, in place of idle time, " +
				"and what an overloaded network cannot send in time is lost.",
			Affects: func(r store.OldRow) bool {
				perBit := !r.Has("energy_listen_j")
				return r.Has("rounds") && (!perBit || r.Has("control_frames") || r.IsNot("simulation.mac.kind", "ideal"))
			},
		},
		{
			ID:      "rpl-redundancy",
			Change:  "Against dio_redundancy, RPL now counts every DIO of finite rank, as RPL Lite does. It sent too many DIOs.",
			Affects: func(r store.OldRow) bool { return r.StrategyIs("rpl") && r.OptionIsNot("dio_redundancy", "", "0") },
		},
		{
			ID: "tsch-time-sources",
			Change: "Under TSCH a node turns to another time source when its own is silent, and nodes that are cut off leave. " +
				"TSCH hops over the channels that a trace has, and cells that always overlap are charged once.",
			Affects: func(r store.OldRow) bool { return r.Is("simulation.mac.kind", "tsch") },
		},
		{
			ID: "give-up-early", Change: "A run until a death that cannot reach one now ends at once, and projects the first death.",
			Affects: func(r store.OldRow) bool {
				return r.Is("simulation.rounds", "until-dead", "until-first-death", "until-partition") && !r.Has("first_death")
			},
		},
		{
			ID: "ctp-rules", Change: "CTP's `auto` beacon interval no longer slows joining and the end of loops under lpl, tsch and tdma, " +
				"loops end soon under merging too, a busy channel costs it no attempt, and it takes a failed link again once beacons cross it.",
			Affects: func(r store.OldRow) bool { return r.StrategyIs("ctp") },
		},
		{
			ID:      "rpl-rank-errors",
			Change:  "In a routing loop, RPL now takes a neighbour's rank from a flagged packet, as RPL Lite does, and does not reset Trickle.",
			Affects: func(r store.OldRow) bool { return r.StrategyIs("rpl") },
		},
		{
			ID: "lpl-wake", Change: "Under lpl, a frame below cca_threshold_dbm no longer wakes a node, and link_cost: etx drops such links.",
			Affects: func(r store.OldRow) bool {
				return r.Is("simulation.mac.kind", "lpl") && r.Is("simulation.channel.kind", "log-distance")
			},
		},
		{
			ID: "lpl-busy",
			Change: "Under lpl, a channel that stays busy now costs one attempt and not the whole frame, " +
				"and a sender breaks off a unicast when it senses another.",
			Affects: func(r store.OldRow) bool { return r.Is("simulation.mac.kind", "lpl") },
		},
		{
			ID:     "end-of-clock",
			Change: "Runs of centuries no longer lose readings as the clock overflows. Under tsch or a protocol on the air they end at 290 years.",
			Affects: func(r store.OldRow) bool {
				years := r.Value("rounds") * r.Seconds("simulation.period") / (365 * 86400)
				return years > 250 && (r.Has("control_frames") || r.Is("simulation.mac.kind", "lpl"))
			},
		},
		{
			ID:     "rpl-unmerged-loads",
			Change: "RPL's aggregation objective with merge: false no longer forgets its children's loads after three rounds.",
			Affects: func(r store.OldRow) bool {
				return r.StrategyIs("rpl") && r.OptionIsNot("objective", "", "mrhof", "of0") && r.OptionIsNot("merge", "", "true")
			},
		},
		{
			ID: "capture",
			Change: "On measured links a frame now survives an overlap if it is about 3 dB stronger than the rest, and a file's strengths " +
				"are held against cca_threshold_dbm. `capture: false` gives the old results, which Cooja's files keep.",
			Affects: func(r store.OldRow) bool {
				return r.Is("simulation.channel.kind", "measured") && r.Is("simulation.mac.kind", "csma", "lpl", "tsch")
			},
		},
	}
}

func thisBuild() store.Build {
	return store.Build{Columns: column.Names(), Corrections: corrections()}
}
