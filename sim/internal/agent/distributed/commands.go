package distributed

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
)

// commands are what the sink sends to nodes, from round 1 on: one to each addressee in every
// period, at a random moment of that addressee's share of it.
type commands struct {
	agent.Commands
	host   *Host
	events agent.Events
	// start is when the share of the next addressee begins.
	start time.Duration
}

func (h *Host) startCommands() {
	if len(h.options.Commands.To) > 0 {
		c := &commands{Commands: h.options.Commands, host: h}
		c.events = h.NewEvents(c.issue)
		c.schedule(0, h.Now())
	}
}

// schedule sets the time of the command to addressee i, whose share of the period begins at start.
func (c *commands) schedule(i int32, start time.Duration) {
	c.start = start
	c.events.After(start-c.host.Now()+c.host.random.Between(0, c.share()), 0, c.host.Sinks()[0], i)
}

func (c *commands) share() time.Duration { return max(1, c.Period/time.Duration(len(c.To))) }

func (c *commands) issue(_ agent.Node, _ uint8, i int32) {
	h := c.host
	if h.Draining {
		return
	}
	if to := c.To[i]; h.Nodes.Lives(to) {
		h.agent.(agent.Commander).SendCommand(&agent.Command{To: to, Bytes: c.Bytes + h.options.HeaderBytes, Issued: h.Now()})
	}
	c.schedule((i+1)%int32(len(c.To)), c.start+c.share())
}

// EndCommand implements [agent.DataPath]. A command that is still under way when the run ends counts neither way.
func (h *Host) EndCommand(c *agent.Command, arrived bool) {
	h.summary.Commands++
	if arrived {
		h.summary.CommandsDelivered++
		h.summary.CommandLatencyS += (h.Now() - c.Issued).Seconds()
	}
}
