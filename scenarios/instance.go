package scenarios

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim"
	"github.com/aggsim/aggsim/topology"
)

// maxNodesDrawn bounds the nodes of all draws of one trial, so that a hopeless large field fails soon.
const maxNodesDrawn = 20_000_000

// Instance is the network of one trial, which all its strategies share.
type Instance struct {
	Problem *routing.Problem
	// Field is nil if nothing needs the radio.
	Field *sim.Field
	// Functions holds the members of each of the point's Functions.
	Functions [][]aggregation.Function
	// Range made the links; it is 0 where the network has its own.
	Range float64
	// Draws counts the fields drawn until one joined its sources to the sink.
	Draws int
	// Notes say what was read, and which defaults stood in for what a file lacks.
	Notes []string

	seed uint64
}

// Instance makes the network of a repetition, counted from 1.
func (p *Point) Instance(repetition int) (*Instance, error) {
	in, err := p.drawInstance(repetition)
	if err == nil {
		in.Functions, err = p.expandFunctions(in.Problem.Weight(), in.Problem.Network().HasPositions())
	}
	if err != nil {
		return nil, p.locate(err)
	}
	return in, nil
}

// locate puts an error about a key on the line that sets it.
func (p *Point) locate(err error) error {
	var inKey *option.Error
	if !errors.As(err, &inKey) {
		return err
	}
	located := p.root.Blame("", option.Errorf(inKey.Key, "%s", withNotes(inKey.Cause, p.notes)))
	if errors.As(err, new(unreachableError)) {
		return unreachableError{located}
	}
	return located
}

func (p *Point) drawInstance(repetition int) (*Instance, error) {
	t, draws := &p.settings.Topology, 1
	if t.isRandom() {
		draws = min(t.MaxDraws, max(5, maxNodesDrawn/t.Nodes))
	}
	for draw := 1; ; draw++ {
		in, err := p.attempt(repetition, draw)
		var inKey *option.Error
		switch {
		case err == nil:
			in.Draws = draw
			return in, nil
		case draws == 1 || !errors.As(err, new(unreachableError)):
			return nil, err
		case draw == draws && errors.As(err, &inKey):
			return nil, unreachableError{option.Errorf(inKey.Key, "none of %d random fields will do; in the last, %s", draws, inKey.Cause)}
		}
	}
}

// attempt makes one draw. Each random stream depends on the seed, the
// repetition and the draw alone, so points of a sweep share what they can.
func (p *Point) attempt(repetition, draw int) (*Instance, error) {
	t := &p.settings.Topology
	trialSeed := seed.Derive(p.settings.Seed, "trial", strconv.Itoa(repetition), strconv.Itoa(draw))
	file, err := p.network(seed.Stream(trialSeed, "placement"))
	if err != nil {
		return nil, err
	}
	d := newDeployment(file, t)
	if t.Kind == fromFile {
		d.notes = append(d.notes, file.Summary)
	}
	in, err := p.deploy(d, file, repetition, trialSeed)
	if inKey, ok := errors.AsType[*option.Error](err); ok {
		inKey.Cause = withNotes(inKey.Cause, d.warnings)
	}
	return in, err
}

// deploy places the sinks, links and prices the network, and chooses the sources.
func (p *Point) deploy(d *deployment, file *topology.File, repetition int, trialSeed uint64) (*Instance, error) {
	t, fieldSeed := &p.settings.Topology, seed.Derive(trialSeed, "field")
	if t.Sink != nil {
		if err := d.placeSinks(t.Sink, seed.Stream(trialSeed, "sink")); err != nil {
			return nil, err
		}
		d.keepTerminals(file)
	}
	if err := d.connect(t, file.Range); err != nil {
		return nil, err
	}
	in := &Instance{Range: d.rangeM, seed: seed.Derive(p.settings.Seed, "strategies", strconv.Itoa(repetition))}
	priced, err := p.price(d, in, fieldSeed)
	if err != nil {
		return nil, err
	}
	sources, err := p.reachableSources(d, priced, seed.Stream(trialSeed, "sources"))
	if err != nil {
		return nil, err
	}
	if in.Problem, err = routing.NewProblem(priced, d.sinks, sources); err != nil {
		return nil, option.Errorf("sources", "%v", err)
	}
	in.Notes = slices.Concat(p.notes, d.notes, d.warnings)
	if repetition == 1 { // these read files or price every link, and the other repetitions would say the same
		in.Notes = slices.Concat(in.Notes, p.sheetNotes(), p.channelNotes(d, in.Field, fieldSeed))
	}
	return in, nil
}

func (p *Point) network(rng *rand.Rand) (*topology.File, error) {
	t := &p.settings.Topology
	if t.Kind == fromFile {
		return p.files.read(t.Path, t.ReadOptions)
	}
	file, err := t.generate(rng)
	if err != nil {
		return nil, option.Errorf("topology.nodes", "%v", err)
	}
	return file, nil
}
