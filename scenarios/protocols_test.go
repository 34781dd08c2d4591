package scenarios_test

import (
	"strings"
	"testing"

	"github.com/aggsim/aggsim/scenarios"
	"github.com/aggsim/aggsim/sim"
)

type ownProtocol struct {
	sim.Direct
	Told bool `json:"told" doc:"whether it is told f"`
}

func (p ownProtocol) NeedsFunction() bool { return p.Told }

func TestRegisteredProtocolsCanBeNamed(t *testing.T) {
	registry := sim.NewRegistry()
	register := func(name string) error {
		return registry.Register(sim.ProtocolEntry{Name: name, New: func() sim.Protocol { return &ownProtocol{} }})
	}
	for _, name := range []string{"mine", "leach", "spt"} {
		if err := register(name); err != nil {
			t.Fatal(err)
		}
	}
	for _, name := range []string{"mine", "leach", "", "Mine", "a b"} {
		if register(name) == nil {
			t.Errorf("the name %q was accepted", name)
		}
	}
	text := []byte("strategies: [{kind: mine, told: true}, leach, spt]")
	s, err := scenarios.Parse("own", text, scenarios.Options{Protocols: registry})
	if err != nil {
		t.Fatal(err)
	}
	point, err := s.Point(0)
	if err != nil {
		t.Fatal(err)
	}
	for i, strategy := range point.Strategies {
		if _, own := strategy.Protocol.(*ownProtocol); !own || strategy.NeedsFunction != (i == 0) {
			t.Errorf("strategy %d is %+v", i, strategy)
		}
	}
	if _, err := scenarios.Parse("own", text, scenarios.Options{}); err == nil || !strings.Contains(err.Error(), "mine") {
		t.Errorf("without the registry: %v", err)
	}
}
