package sim

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Registry is a set of protocols and TSCH schedulers by name. A scenario that is read with it may
// name them, and set their options, like the built-in ones.
type Registry struct {
	entries    []ProtocolEntry
	custom     []string
	schedulers []SchedulerEntry
}

// NewRegistry returns a registry of the built-in protocols.
func NewRegistry() *Registry { return &Registry{entries: Protocols()} }

// Register adds a protocol. It replaces a built-in protocol of the same name,
// so that a program keeps working when a later release takes that name.
func (r *Registry) Register(e ProtocolEntry) error {
	if !isPlainName(e.Name) || e.New == nil {
		return errors.New("a protocol needs a New function, and a lower-case Name without commas or spaces")
	}
	if r.IsCustom(e.Name) {
		return fmt.Errorf("a protocol called %q is registered already", e.Name)
	}
	r.entries = append(slices.DeleteFunc(r.entries, func(old ProtocolEntry) bool { return old.Name == e.Name }), e)
	r.custom = append(r.custom, e.Name)
	return nil
}

func isPlainName(name string) bool {
	return name != "" && name == strings.ToLower(name) && !strings.ContainsAny(name, ", \t\n")
}

// RegisterScheduler adds a value of `simulation.mac.schedule`. Like [Registry.Register], it replaces a built-in one.
func (r *Registry) RegisterScheduler(e SchedulerEntry) error {
	if err := e.check(); err != nil {
		return err
	}
	if slices.ContainsFunc(r.schedulers, func(old SchedulerEntry) bool { return old.Name == e.Name }) {
		return fmt.Errorf("a scheduler called %q is registered already", e.Name)
	}
	r.schedulers = append(r.schedulers, e)
	return nil
}

// Schedulers returns those that were given to [Registry.RegisterScheduler].
func (r *Registry) Schedulers() []SchedulerEntry { return slices.Clone(r.schedulers) }

// IsCustom reports whether the name was given to [Registry.Register].
func (r *Registry) IsCustom(name string) bool { return slices.Contains(r.custom, name) }

// Lookup returns the protocol with the given name.
func (r *Registry) Lookup(name string) (ProtocolEntry, bool) {
	i := slices.IndexFunc(r.entries, func(e ProtocolEntry) bool { return e.Name == name })
	if i < 0 {
		return ProtocolEntry{}, false
	}
	return r.entries[i], true
}

// Entries returns all protocols, the built-in ones first.
func (r *Registry) Entries() []ProtocolEntry { return slices.Clone(r.entries) }

// FunctionAware is a [Protocol] that can say whether its plans depend on
// [Job.Function]. If they do, an experiment asks it for a first plan under each
// function, and runs it under canonical functions only.
type FunctionAware interface {
	Protocol
	NeedsFunction() bool
}
