package scenarios

import (
	"reflect"

	"github.com/aggsim/aggsim/scenarios/internal/document"
	"github.com/aggsim/aggsim/sim"
)

// decodeSimulation refuses rounds beside a duration, which a sim.Config cannot tell from their default.
func (r *reader) decodeSimulation(v *document.Value, into reflect.Value, key string) error {
	if err := r.DecodeStruct(v, into, key); err != nil {
		return err
	}
	if c, _ := reflect.TypeAssert[sim.Config](into); c.Duration > 0 && v.Get("rounds") != nil {
		return v.Get("duration").Errorf("%s.duration: this takes the place of rounds; give one of the two", key)
	}
	return nil
}

// encodeSimulation writes the rounds or the duration, whichever holds.
func (r *reader) encodeSimulation(from reflect.Value) *document.Value {
	unused := "duration"
	if c, _ := reflect.TypeAssert[sim.Config](from); c.Duration > 0 {
		unused = "rounds"
	}
	return r.EncodeStruct(from).With(unused, &document.Value{})
}
