package format

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/nodeid"
)

// rowSeq yields rows of cells with their offsets. It may reuse the slice.
type rowSeq = iter.Seq2[int, []string]

// matrix is a square table of numbers, perhaps with the names of the nodes
// above it or to its left.
type matrix struct {
	size        int
	width       int // up to the last cell that is not empty in some row
	top, left   []string
	entries     []fileArc // those that are links, by rows; P holds the value
	zeros       int       // off the diagonal
	hasDiagonal bool      // it holds more than zeros and blanks
	numbers     text.Numbers
}

// isLabelled reports whether both sides name the nodes alike, which no other table does.
func (m *matrix) isLabelled() bool { return m.top != nil && m.left != nil }

// readMatrix reads the rows if they are an adjacency or distance matrix. Unless
// `format` says so, that takes a blank diagonal, and symmetry or labels.
func (d *decoder) readMatrix(rows rowSeq) (isMatrix bool, err error) {
	format := d.options.Format
	told := format == "matrix" || format == "probabilities"
	if format == "positions" || d.schema.order != nil || d.wantsTree {
		return false, nil
	}
	var m *matrix
	for _, layout := range [...][2]bool{{true, true}, {false, false}, {true, false}, {false, true}} {
		if m = d.scanMatrix(rows, layout[0], layout[1], format == "matrix"); m != nil {
			break
		}
	}
	if m == nil {
		if format == "matrix" {
			return true, d.fileErrorf("the table is not a square of numbers, with or without the names of the nodes above and beside it")
		}
		return false, nil
	}
	differing := slices.IndexFunc(m.entries, func(a fileArc) bool {
		back, _ := reverse(m.entries, a.Arc)
		return math.Abs(a.P-back) > 1e-9*math.Abs(a.P)
	})
	all := func(holds func(a fileArc) bool) bool {
		return !slices.ContainsFunc(m.entries, func(a fileArc) bool { return !holds(a) })
	}
	binary := all(func(a fileArc) bool { return a.P == 1 })
	shares := all(func(a fileArc) bool { return a.P > 0 && a.P <= 1 })
	triangular := all(func(a fileArc) bool { return a.From < a.To }) || all(func(a fileArc) bool { return a.From > a.To })
	// Up to four columns also fit positions or links.
	switch isSmall := m.size <= 4 && !m.isLabelled() && format != "matrix"; {
	case !m.isLabelled() && format != "matrix" && (m.hasDiagonal && (isSmall || differing >= 0) || len(m.entries) == 0):
		return false, nil
	case m.isLabelled() && !told && m.hasDiagonal && differing >= 0 && !shares && text.IsNumber(m.top[0]): // the index and header of pandas
		return false, nil
	case isSmall && (m.size < 3 && (binary || differing >= 0 || m.top != nil || m.left != nil || told || format == "edges") || format == "edges" && m.size == 3):
		return false, nil
	case isSmall && differing >= 0 && (m.top != nil || m.left != nil || format == "edges" || !shares && !triangular || m.size == 3 && !binary):
		return false, nil
	case isSmall && (m.size < 3 || differing >= 0) && !told && !d.wantsQuality:
		return true, d.fileErrorf("the rows could be a matrix, positions or links; set `format` to matrix, positions or edges")
	case format == "edges":
		return true, d.fileErrorf("the table is a square matrix, not a list of links; set `format` to matrix")
	}
	if err := d.declareMatrixNodes(m); err != nil {
		return true, err
	}
	d.numbers = m.numbers
	switch {
	case format == "probabilities" || d.wantsQuality:
		return true, d.useProbabilityMatrix(m)
	case differing < 0 || triangular:
		d.mirrored = true
	case binary:
		d.directed = len(m.entries)
	default:
		a := m.entries[differing]
		back, _ := reverse(m.entries, a.Arc)
		advice := ""
		if d.offset = a.offset; shares {
			advice = "; if it holds delivery probabilities, set `format` to probabilities"
		}
		return true, d.errorf("the matrix is not symmetric: %v from %s to %s, but %v back%s", a.P, text.Quote(d.IDs[a.From]), text.Quote(d.IDs[a.To]), back, advice)
	}
	if shares && !binary && format != "matrix" {
		d.note("the entries taken as costs (for delivery probabilities, set `format` to probabilities)")
	}
	return true, d.useCostMatrix(m, binary)
}

// scanMatrix returns the matrix under one layout of labels, or nil. Unless the
// rows are known to be one, it gives up at the first sign that they are not.
func (d *decoder) scanMatrix(rows rowSeq, hasTop, hasLeft, known bool) *matrix {
	m := &matrix{numbers: d.numbers}
	row := 0
	for offset, cells := range rows {
		if hasTop && m.top == nil {
			m.top = slices.Clone(cells[:text.Filled(cells)])
			continue
		}
		if hasLeft && len(cells) > 0 {
			m.left, cells = append(m.left, nodeid.Integer(text.Uncell(cells[0]))), cells[1:]
		}
		if row == 0 {
			if m.size = len(cells); hasTop {
				if hasCorner := hasLeft && len(m.top) > 0 && (len(m.top) > len(cells) || nodeid.Integer(text.Uncell(m.top[0])) != m.left[0]); hasCorner {
					if text.IsNumber(m.top[0]) {
						return nil
					}
					m.top = m.top[1:]
				}
				m.size = len(m.top)
			}
		}
		if row == m.size || len(cells) < m.size || text.Filled(cells) > m.size {
			return nil
		}
		if hasTop {
			if m.top[row] = nodeid.Integer(text.Uncell(m.top[row])); hasLeft && m.top[row] != m.left[row] {
				return nil
			}
		}
		if !m.addRow(row, cells[:m.size], offset, known || hasTop && hasLeft) {
			return nil
		}
		row, m.width = row+1, max(m.width, text.Filled(cells))
	}
	// Rows may end in a separator, and so in columns that are empty throughout.
	if row < max(2, m.width) || hasTop && row < m.size || hasTop != hasLeft && !areLabels(slices.Concat(m.top, m.left)) {
		return nil
	}
	m.size = row
	return m
}

// areLabels reports whether cells on one side alone name nodes: they are text, or they count up.
func areLabels(cells []string) bool {
	first, err := strconv.Atoi(cells[0])
	for i, cell := range cells {
		if cell == "" || err == nil && cell != strconv.Itoa(first+i) || err != nil && text.IsNumber(cell) {
			return false
		}
	}
	return true
}

// addRow reports whether the cells can be a row of the matrix. Without other
// evidence, the diagonal must hold only zeros, blanks or ones.
func (m *matrix) addRow(row int, cells []string, offset int, anyDiagonal bool) bool {
	for column, cell := range cells {
		x := 0.0
		if cell != "0" && !isBlank(cell) && !isInfinite(cell) {
			var err error
			if x, err = m.numbers.Parse(cell, offset); err != nil {
				return false
			}
		}
		switch {
		case column == row && x != 0 && x != 1 && !anyDiagonal:
			return false
		case column == row:
			m.hasDiagonal = m.hasDiagonal || x != 0
		case x != 0:
			m.entries = append(grow(m.entries), fileArc{Arc{Node(row), Node(column), x}, offset})
		case !isBlank(cell) && !isInfinite(cell):
			m.zeros++
		}
	}
	return true
}

// isInfinite recognises the numbers that stand for no link.
func isInfinite(cell string) bool {
	if last := cell[len(cell)-1]; last-'0' <= 9 {
		return false
	}
	return slices.Contains([]string{"inf", "infinity", "∞", "nan"}, strings.ToLower(strings.TrimPrefix(cell, "+")))
}

func (d *decoder) declareMatrixNodes(m *matrix) error {
	d.format, d.hasLinks = "matrix", true
	ids := m.left
	if ids == nil {
		ids = m.top
	}
	if ids == nil {
		d.note("nodes numbered from 1")
	}
	for i := range m.size {
		id := strconv.Itoa(i + 1)
		if ids != nil {
			id = ids[i]
		}
		if v, err := d.intern(id); err != nil || int(v) != i || id == "" {
			return cmp.Or(err, d.fileErrorf("the name %s in the matrix is empty or repeated", text.Quote(id)))
		}
		d.declare(Node(i))
	}
	return nil
}

func (d *decoder) useCostMatrix(m *matrix, binary bool) error {
	if !binary {
		d.cost = d.builtIn(linkCost)
		if m.zeros > 0 {
			d.note("0 taken as no link")
		}
	}
	for _, a := range m.entries {
		if d.offset = a.offset; a.P < 0 || a.P > maxCost {
			return d.errorf("the entry %v is no cost from 0 to %g; for no link, write 0 or inf, or leave the cell empty", a.P, maxCost)
		}
		if d.mirrored && a.From > a.To {
			if _, found := reverse(m.entries, a.Arc); found {
				continue
			}
		}
		if len(d.links) == MaxLinks {
			return d.errorf("more links than the limit of %d", MaxLinks)
		}
		if binary {
			a.P = math.NaN()
		}
		d.links = append(grow(d.links), graph.Link{U: a.From, V: a.To, Cost: a.P})
	}
	return nil
}

func (d *decoder) useProbabilityMatrix(m *matrix) error {
	for _, a := range m.entries {
		if d.offset = a.offset; a.P < 0 || a.P > 1 {
			return d.errorf("the probability %v is not between 0 and 1", a.P)
		}
	}
	d.format, d.arcs = "matrix of delivery probabilities", m.entries
	return d.linkByETX()
}
