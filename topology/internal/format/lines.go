package format

import (
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/internal/text"
)

// headerCount is a count in a header, to be checked against what follows.
type headerCount struct {
	given         bool
	count, offset int
}

func (a *headerCount) read(d *decoder, what, value string, limit int) (err error) {
	a.given, a.offset = true, d.offset
	a.count, err = d.count(what, value, limit)
	return err
}

func (a *headerCount) check(d *decoder, noun string, found int) error {
	if a.given && a.count != found {
		d.offset = a.offset
		return d.errorf("this line announces %s, but the file has %d", prose.Count(a.count, noun), found)
	}
	return nil
}

// lines calls use with the words of each line that has any, but for comments.
func (d *decoder) lines(use func(words []string, line string) error) error {
	var words []string
	next := 0
	for line := range strings.Lines(d.file.Text) {
		d.offset, next = next, next+len(line)
		words = words[:0]
		for word := range strings.FieldsSeq(line) {
			if word[0] == '#' {
				break
			}
			words = append(words, word)
		}
		if len(words) > 0 {
			if err := use(words, line); err != nil {
				return err
			}
		}
	}
	return nil
}

// numberNodes declares the nodes 1 to n.
func (d *decoder) numberNodes(n int) {
	d.IDs, d.nodes, d.declared = make([]string, n), make([]node, n), make([]Node, 0, n)
	for v := range Node(n) {
		d.IDs[v] = strconv.Itoa(int(v) + 1)
		d.declare(v)
	}
}

// numbered returns the node with the given number, after numberNodes.
func (d *decoder) numbered(word string) (Node, error) {
	i, err := strconv.Atoi(word)
	if err != nil || i < 1 || i > len(d.nodes) {
		return 0, d.errorf("node %s is not among the %d announced, which count from 1", text.Quote(word), len(d.nodes))
	}
	return Node(i - 1), nil
}

// point reads up to three coordinates.
func (d *decoder) point(words []string) (spatial.Point, error) {
	var at [3]float64
	for i, word := range words {
		var err error
		if at[i], err = d.numbers.Parse(word, d.offset); err != nil {
			return spatial.Point{}, d.errorf("coordinate %v", err)
		}
	}
	return spatial.Point{X: at[0], Y: at[1], Z: at[2]}, nil
}
