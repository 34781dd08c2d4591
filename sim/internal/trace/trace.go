// Package trace writes the events of a run as JSON Lines.
package trace

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/topology"
)

// Record is one line of a trace. Keys may be added, but never changed.
type Record struct {
	TimeS    float64 `json:"time_s"`
	Round    int     `json:"round"`
	Event    string  `json:"event"`
	Kind     string  `json:"kind,omitempty"`
	Node     string  `json:"node,omitempty"`
	To       string  `json:"to,omitempty"`
	Readings int     `json:"readings,omitempty"`
	Bytes    int     `json:"bytes,omitempty"`
	AirS     float64 `json:"air_s,omitempty"`
	Fragment int     `json:"fragment,omitempty"`
	Attempt  int     `json:"attempt,omitempty"`
	Channel  int     `json:"channel,omitempty"`
	Outcome  string  `json:"outcome,omitempty"`
	Cause    string  `json:"cause,omitempty"`
	Heard    int     `json:"heard,omitempty"`
	Stops    int     `json:"stops,omitempty"`
	Agreed   bool    `json:"agreed,omitempty"`
	Rounds   int     `json:"rounds,omitempty"`
	Cycle    int     `json:"cycle,omitempty"`
}

// SetOutcome fills in what became of a frame.
func (r *Record) SetOutcome(o metrics.Outcome) {
	if o == metrics.Received {
		r.Outcome = "received"
	} else {
		r.Outcome, r.Cause = "lost", o.String()
	}
}

// Writer writes a trace. It holds a round's records back and sorts them, since a
// death by idling is noticed some time after it happened. A nil Writer does nothing.
type Writer struct {
	out     *bufio.Writer
	kernel  *kernel.Kernel
	network *topology.Network
	records []Record
}

// NewWriter returns a writer to w, or nil if w is nil.
func NewWriter(w io.Writer, k *kernel.Kernel, network *topology.Network) *Writer {
	if w == nil {
		return nil
	}
	return &Writer{out: bufio.NewWriter(w), kernel: k, network: network}
}

func (w *Writer) addAt(elapsed time.Duration, r *Record) {
	r.TimeS = (w.kernel.PastNS + float64(elapsed)) / 1e9
	w.records = append(w.records, *r)
}

// Add records something that a node does now. A negative to names no second node.
func (w *Writer) Add(node, to topology.Node, r *Record) {
	if w == nil {
		return
	}
	r.Node = w.network.ID(node)
	if to >= 0 {
		r.To = w.network.ID(to)
	}
	w.addAt(w.kernel.Elapsed(), r)
}

// Repeat stands for copies of the block of rounds just simulated.
func (w *Writer) Repeat(length, blocks int) {
	if w != nil {
		w.addAt(0, &Record{Round: w.kernel.Round + 1, Event: "repeat", Rounds: blocks * length, Cycle: length})
	}
}

// Plan records a new plan. An agreed one needs no set-up, and is not counted.
func (w *Writer) Plan(stops int, agreed bool) {
	if w != nil {
		w.addAt(0, &Record{Round: w.kernel.Round, Event: "plan", Stops: stops, Agreed: agreed})
	}
}

// Death records a death at the given time in the round. One in the warm-up counts in round 1.
func (w *Writer) Death(v topology.Node, at time.Duration, failed bool) {
	if w == nil {
		return
	}
	r := Record{Round: max(w.kernel.Round, 1), Event: "death", Node: w.network.ID(v), Cause: "battery"}
	if failed {
		r.Cause = "failure"
	}
	w.addAt(at, &r)
}

// Flush writes the records that are held back.
func (w *Writer) Flush() error {
	if w == nil {
		return nil
	}
	slices.SortStableFunc(w.records, func(a, b Record) int { return cmp.Compare(a.TimeS, b.TimeS) })
	encoder := json.NewEncoder(w.out)
	for i := range w.records {
		if err := encoder.Encode(&w.records[i]); err != nil {
			return fmt.Errorf("writing the trace: %w", err)
		}
	}
	w.records = w.records[:0]
	if err := w.out.Flush(); err != nil {
		return fmt.Errorf("writing the trace: %w", err)
	}
	return nil
}
