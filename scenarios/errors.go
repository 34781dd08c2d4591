package scenarios

import (
	"fmt"
	"strings"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/topology"
)

type constantError string

func (f constantError) Error() string { return string(f) }

const (
	errOwnLinks    constantError = "this network has its own links, so a node cannot be added at a position; name a node by its id"
	errNoPositions constantError = "this needs positions, and the network has none; name nodes by their ids"
)

// unknownNode returns the message for an id that the network lacks, and
// points to the nearest id or word.
func unknownNode(n *topology.Network, id string, words ...string) error {
	for v := range topology.Node(min(n.Len(), 10_000)) {
		words = append(words, n.ID(v))
	}
	if near := option.Nearest(id, words); near != "" {
		return fmt.Errorf("no node is called %q; did you mean %q?", id, near)
	}
	return fmt.Errorf("no node is called %q; the first is %q", id, n.ID(0))
}

// unreachableError is a source that no path reaches. Another point of a sweep, or
// another repetition, may well be free of it.
type unreachableError struct{ error }

func (e unreachableError) Unwrap() error { return e.error }

// withNotes appends to an error message, a line each, the notes that may explain it.
func withNotes(message string, notes []string) string {
	return strings.Join(append([]string{message}, notes...), "\n")
}
