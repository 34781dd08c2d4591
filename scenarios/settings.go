package scenarios

import (
	"reflect"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/scenarios/internal/document"
	"github.com/aggsim/aggsim/sim"
)

// settings are the keys of a scenario file, except sweep.
type settings struct {
	Name          string             `json:"name" doc:"names the experiment and its results folder; the file's name by default"`
	Description   string             `json:"description" doc:"a line for the report"`
	Seed          uint64             `json:"seed" doc:"every random choice follows from it"`
	Repetitions   int                `json:"repetitions" min:"1" max:"10000000" doc:"trials at each point of the sweep"`
	Topology      topologySpec       `json:"topology" doc:"the network and its sink"`
	Sources       sourceSpec         `json:"sources" doc:"the nodes that make readings; the file's own, else all"`
	Strategies    []Strategy         `json:"strategies" doc:"the trees and protocols to compare"`
	Functions     []aggregation.Spec `json:"functions" doc:"the size of a message of x readings"`
	Certify       bool               `json:"certify" doc:"prove how near each plan is to the optimum, for every concave function"`
	CertifyEffort int                `json:"certify_effort" min:"1" max:"1000" doc:"how many times the default effort to spend on the bounds; more makes them tighter"`
	Simulate      bool               `json:"simulate" doc:"false gives the plans' costs only"`
	Simulation    sim.Config         `json:"simulation" doc:"radio, MAC, channel, batteries and time"`
	Baseline      string             `json:"baseline" doc:"the strategy that the others are compared with; the first by default"`
	Output        output             `json:"output" doc:"results beyond the usual ones"`
	Figures       []Figure           `json:"figures" doc:"figures beyond the standard ones"`
	FigureFormat  []string           `json:"figure_format" enum:"png,svg,pdf" doc:"one or several formats for the figures"`
	FigureWidth   string             `json:"figure_width" doc:"page, column (of a two-column journal), or a length in mm, cm, in or pt, such as 85mm"`
}

type output struct {
	Nodes bool `json:"nodes" doc:"write each node's energy and death to nodes.csv"`
	Trace bool `json:"trace" doc:"write each run's events to traces/, as JSON Lines"`
}

// presentational reports whether a top-level key changes no trial's result.
func presentational(key string) bool {
	return slices.Contains([]string{"name", "description", "repetitions", "baseline", "figures", "figure_format", "figure_width", "sweep"}, key)
}

func defaultSettings() settings {
	s := settings{Seed: 1, Repetitions: 10, CertifyEffort: 1, Simulate: true, Simulation: sim.DefaultConfig(), FigureFormat: []string{"png"}, FigureWidth: "page"}
	s.Topology.Reset(geometric)
	return s
}

// withDefaultLists writes out the default strategies and functions, so that a
// sweep or an override can reach into them.
func withDefaultLists(root *document.Value) *document.Value {
	for _, d := range []struct{ key, names string }{{"strategies", "spt steiner matching frt"}, {"functions", "constant log sqrt linear"}} {
		if root.Get(d.key) == nil {
			list := &document.Value{Origin: root.Origin, Shape: document.List}
			for name := range strings.FieldsSeq(d.names) {
				list.Items = append(list.Items, &document.Value{Origin: root.Origin, Shape: document.Scalar, Text: name})
			}
			root = root.With(d.key, list)
		}
	}
	return root
}

// reader turns documents into settings and back. It is not safe for goroutines.
type reader struct {
	document.Mapper
	registry  *routing.Registry
	protocols *sim.Registry
	allowExec bool
}

func newReader(o Options) *reader {
	r := &reader{Mapper: document.Mapper{Dir: o.Dir}, registry: o.Registry, protocols: o.Protocols, allowExec: o.AllowExec}
	if r.registry == nil {
		r.registry = routing.NewRegistry()
	}
	if r.protocols == nil {
		r.protocols = sim.NewRegistry()
	}
	r.MoreValues = map[string][]string{}
	for _, e := range r.protocols.Schedulers() {
		r.MoreValues["simulation.mac.schedule"] = append(r.MoreValues["simulation.mac.schedule"], e.Name)
	}
	r.Codecs = map[reflect.Type]document.Codec{
		reflect.TypeFor[Strategy]():     {Decode: r.decodeStrategy, Encode: r.encodeStrategy},
		reflect.TypeFor[topologySpec](): {Decode: r.decodeTopology, Encode: r.EncodeStruct},
		reflect.TypeFor[sourceSpec]():   {Decode: r.decodeSources, Encode: r.EncodeStruct},
		reflect.TypeFor[sim.Config]():   {Decode: r.decodeSimulation, Encode: r.encodeSimulation},
		reflect.TypeFor[sim.MAC]():      {Decode: r.decodeMAC, Encode: r.EncodeStruct},
		reflect.TypeFor[sinkSpecs]():    {Decode: decodeSinks, Encode: encodeSinks},
	}
	return r
}

// decodeMAC also looks the schedule up among those that a program has registered.
func (r *reader) decodeMAC(v *document.Value, into reflect.Value, key string) error {
	err := r.DecodeStruct(v, into, key)
	m := into.Addr().Interface().(*sim.MAC)
	for _, e := range r.protocols.Schedulers() {
		if e.Name == m.Schedule {
			m.Scheduler = &e
		}
	}
	return err
}

func (r *reader) decode(root *document.Value) (settings, error) {
	s := defaultSettings()
	if err := r.DecodeStruct(root, reflect.ValueOf(&s).Elem(), "", "sweep"); err != nil {
		return s, err
	}
	if err := nameStrategies(s.Strategies, root.Get("strategies")); err != nil {
		return s, err
	}
	return s, root.Blame("", s.check())
}

func (r *reader) encode(s settings) *document.Value { return r.EncodeStruct(reflect.ValueOf(s)) }

// check checks the rules that involve several keys.
func (s *settings) check() error {
	switch {
	case len(s.Strategies) == 0:
		return option.Errorf("strategies", "name at least one")
	case len(s.Functions) == 0:
		return option.Errorf("functions", "name at least one")
	case !s.Simulate && (s.Output.Nodes || s.Output.Trace):
		return option.Errorf("output", "per-node results and traces need simulate: true")
	}
	seen := map[string]bool{}
	for _, f := range s.Functions {
		if seen[f.Name()] {
			return option.Errorf("functions", "two are called %q; drop one, or give it a label", f.Name())
		}
		seen[f.Name()] = true
	}
	if most, known := s.Topology.size(); known && s.Sources.Kind == random {
		if most -= s.Topology.Sink.existing(); s.Sources.Count > most {
			return option.Errorf("sources.count", "%d sources, but only %d nodes beside the sink", s.Sources.Count, most)
		}
	}
	return nil
}
