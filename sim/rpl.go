package sim

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/internal/agent/rpl"
	"github.com/aggsim/aggsim/sim/objective"
	"github.com/aggsim/aggsim/topology"
)

// RPL is the routing protocol of RFC 6550, on the air. Start from [DefaultRPL].
type RPL struct {
	Objective string `json:"objective" enum:"mrhof,of0,aggregation,formula" doc:"the objective function: mrhof (RFC 6719), of0 (RFC 6552), aggregation, which draws routes together, or formula, which is mrhof with your own cost"`
	AgentOptions
	DIOIntervalMin time.Duration `json:"dio_interval_min" min:"1ms" max:"1h" doc:"Trickle's least interval between DIOs"`
	DIODoublings   int           `json:"dio_doublings" min:"0" max:"20" doc:"how often that interval may double"`
	DIORedundancy  int           `json:"dio_redundancy" min:"0" max:"255" doc:"a node that has heard so many consistent DIOs in an interval sends none; 0 never suppresses"`
	Neighbours     int           `json:"neighbours" min:"2" max:"1000" doc:"entries in a node's neighbour table"`

	Cost            string   `json:"cost" doc:"for formula: a link's cost, as arithmetic in etx, rssi, and the neighbour's rank, hops, battery, children and queue"`
	Hysteresis      *float64 `json:"hysteresis" min:"0" max:"256" doc:"for mrhof and formula: the gain in cost for which a node changes parent at once; if not given 1.5, or 0.75 under classic"`
	MaxRankIncrease *int     `json:"max_rank_increase" min:"1" max:"512" word:"unlimited" doc:"steps by which a rank may rise above the node's lowest; if not given 8, or 7 under classic, counted in hops where ranks follow batteries, children or queues"`

	Variant  string   `json:"variant" enum:"lite,classic" doc:"which of Contiki-NG's two stacks to follow: RPL Lite or RPL Classic"`
	Downward string   `json:"downward" enum:"none,storing,non-storing" doc:"downward routes, made by DAOs: kept in every node, or at the root alone"`
	DAOAck   *bool    `json:"dao_ack" doc:"have the root acknowledge DAOs; if not given, only for non-storing under lite, as in Contiki-NG"`
	Commands Commands `json:"commands" doc:"what the sink sends to nodes over the downward routes"`
}

// Commands are messages from the sink.
type Commands struct {
	To     string        `json:"to" doc:"the id of a node, or all; without it the sink sends none"`
	Period time.Duration `json:"period" min:"1ms" max:"8784h" doc:"time between two commands to one node"`
	Bytes  int           `json:"bytes" min:"1" max:"65535" doc:"the size of a command, without headers"`
}

// DefaultRPL returns MRHOF with merging, and Contiki-NG's timers.
func DefaultRPL() RPL {
	return RPL{
		Objective: "mrhof", AgentOptions: AgentOptions{Merge: true, HeaderBytes: 27},
		DIOIntervalMin: 4096 * time.Millisecond, DIODoublings: 8, Neighbours: 24,
		Variant: "lite", Downward: "none", Commands: Commands{Period: 10 * time.Minute, Bytes: 16},
	}
}

// objective is the list of the built-in objectives. Their names are also in the tag of [RPL.Objective].
func (r RPL) objective() (objective.Function, error) {
	switch r.Objective {
	case "of0":
		return rpl.OF0{}, nil
	case "aggregation":
		return rpl.Aggregation{}, nil
	case "formula":
		return rpl.NewFormula(r.Cost, r.MRHOF())
	}
	return r.MRHOF(), nil
}

// MRHOF returns that objective with these settings, for an objective of your own to build on.
func (r RPL) MRHOF() objective.MRHOF {
	m := rpl.MRHOF(r.Variant == "classic")
	if r.Hysteresis != nil {
		m.Hysteresis = *r.Hysteresis
	}
	return m
}

// completed fills in the settings that are newer than a program which builds an RPL field by field.
func (r RPL) completed() RPL {
	d := DefaultRPL()
	r.Variant, r.Downward, r.Commands = cmp.Or(r.Variant, d.Variant), cmp.Or(r.Downward, d.Downward), cmp.Or(r.Commands, d.Commands)
	return r
}

// Validate reports the first setting that cannot work.
func (r RPL) Validate() error {
	r = r.completed()
	if err := option.Check(r); err != nil {
		return err
	}
	switch {
	case r.Cost != "" && r.Objective != "formula":
		return option.Errorf("cost", "does not apply to the objective %s; set objective: formula", r.Objective)
	case r.Hysteresis != nil && r.Objective != "mrhof" && r.Objective != "formula":
		return option.Errorf("hysteresis", "does not apply to the objective %s; it is for mrhof and formula", r.Objective)
	case r.DAOAck != nil && r.Downward == "none":
		return option.Errorf("dao_ack", "needs DAOs; set downward to storing or non-storing")
	case r.Commands.To != "" && r.Downward == "none":
		return option.Errorf("commands", "need routes from the sink; set downward to storing or non-storing")
	case r.Commands.To == "" && r.Commands != DefaultRPL().Commands:
		return option.Errorf("commands", "need an addressee; set to: all, or to the id of a node")
	}
	if _, err := r.objective(); err != nil {
		return option.Errorf("cost", "%v", err)
	}
	return nil
}

// Start implements [Protocol].
func (r RPL) Start(job Job) (Planner, error) {
	if err := r.Validate(); err != nil {
		return nil, err
	}
	f, err := r.objective()
	if err != nil {
		return nil, err
	}
	return r.start(job, rpl.Config{Objective: f, IgnoresRSSI: r.Cost == ""})
}

// StartWith is Start with an objective of your own, in place of the default. Call it from the Start of a
// protocol that embeds RPL, and register that: scenarios can then set RPL's options and your own.
func (r RPL) StartWith(job Job, f objective.Function) (Planner, error) {
	if err := r.Validate(); err != nil {
		return nil, err
	}
	if r.Objective != DefaultRPL().Objective {
		return nil, option.Errorf("objective", "cannot be %s, since this protocol has an objective of its own", r.Objective)
	}
	if f == nil || !(f.MinHopRankIncrease() >= 1.0/128 && f.MinHopRankIncrease() <= 64) {
		return nil, errors.New("RPL needs an objective whose MinHopRankIncrease is from 1/128 to 64")
	}
	return r.start(job, rpl.Config{Objective: f})
}

func (r RPL) start(job Job, c rpl.Config) (Planner, error) {
	c.Neighbours, c.Classic = r.Neighbours, r.Variant == "classic"
	c.Mode = map[string]rpl.Mode{"storing": rpl.Storing, "non-storing": rpl.NonStoring}[r.Downward]
	c.DIOIntervalMin, c.DIODoublings, c.DIORedundancy = r.DIOIntervalMin, r.DIODoublings, r.DIORedundancy
	c.DAOAck = c.Mode == rpl.NonStoring && !c.Classic
	if r.DAOAck != nil {
		c.DAOAck = *r.DAOAck
	}
	if r.MaxRankIncrease != nil {
		c.MaxRankIncrease = *r.MaxRankIncrease
	}
	to, err := r.Commands.addressees(job)
	if err != nil {
		return nil, err
	}
	planner := r.planner(job, c.New)
	planner.options.Reports, planner.options.TellsChildren = c.NeedsLoads(), c.Mode == rpl.Storing
	planner.options.Commands = agent.Commands{To: to, Period: r.Commands.Period, Bytes: r.Commands.Bytes}
	return planner, nil
}

func (c Commands) addressees(job Job) (nodes []topology.Node, err error) {
	network, sinks := job.Problem.Network(), job.Problem.Sinks()
	switch v, known := network.Node(c.To); {
	case c.To == "":
	case c.To == "all":
		for v := range topology.Node(network.Len()) {
			if !slices.Contains(sinks, v) {
				nodes = append(nodes, v)
			}
		}
	case !known:
		err = option.Errorf("commands.to", "the network has no node %q", c.To)
	case slices.Contains(sinks, v):
		err = option.Errorf("commands.to", "%q is a sink", c.To)
	default:
		nodes = append(nodes, v)
	}
	return nodes, err
}
