package scenarios

import (
	"errors"
	"slices"
)

// How far [Scenario.Check] goes, so that it stays quick.
const (
	checkedPoints      = 64
	checkedNodes       = 5000
	checkedRepetitions = 3
)

// Check finds the errors that only the network shows: a bad file, an unknown
// id, a function that is not concave, a range that joins no field. It tries
// points spread over the sweep, and leaves large generated fields to their trials.
// It returns the notes of the networks that it made.
func (s *Scenario) Check() (notes []string, err error) {
	var cutOff error
	points, passed := min(s.Points(), checkedPoints), false
	for n := range points {
		p, err := s.Point(n * (s.Points() - 1) / max(points-1, 1))
		if err != nil {
			return nil, err
		}
		found, err := p.check(s.Repetitions)
		switch {
		case err == nil:
			passed = true
		case !errors.As(err, new(unreachableError)):
			return nil, err
		case cutOff == nil:
			cutOff = err
		}
		for _, note := range found {
			if !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
		}
	}
	if !passed { // otherwise only those trials fail, and the rest are worth running
		return nil, cutOff
	}
	return notes, nil
}

func (p *Point) check(repetitions int) (notes []string, err error) {
	sources := p.settings.Sources
	if nodes, generated := p.settings.Topology.size(); generated && nodes > checkedNodes {
		_, err := p.expandFunctions(max(sources.Count, len(sources.Nodes), 1), true)
		return p.notes, err
	}
	for repetition := range min(repetitions, checkedRepetitions) {
		var in *Instance
		if in, err = p.Instance(repetition + 1); err == nil {
			return in.Notes, nil
		}
	}
	return nil, err
}
