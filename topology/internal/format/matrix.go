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

func (m *matrix) all(holds func(a fileArc) bool) bool {
	return !slices.ContainsFunc(m.entries, func(a fileArc) bool { return !holds(a) })
}

func (m *matrix) isBinary() bool { return m.all(func(a fileArc) bool { return a.P == 1 }) }

func (m *matrix) holdsShares() bool {
	return m.all(func(a fileArc) bool { return a.P > 0 && a.P <= 1 })
}

func (m *matrix) isTriangular() bool {
	return m.all(func(a fileArc) bool { return a.From < a.To }) || m.all(func(a fileArc) bool { return a.From > a.To })
}

// asymmetry returns the index of an entry that differs from its opposite, or -1.
func (m *matrix) asymmetry() int {
	return slices.IndexFunc(m.entries, func(a fileArc) bool {
		back, _ := reverse(m.entries, a.Arc)
		return math.Abs(a.P-back) > 1e-9*math.Abs(a.P)
	})
}

// startsWithIDs reports whether the first column counts 0, 1, 2 and so on.
func (m *matrix) startsWithIDs() bool {
	for row := Node(1); int(row) < m.size; row++ {
		if x, _ := reverse(m.entries, Arc{From: 0, To: row}); x != float64(row) {
			return false
		}
	}
	return true
}

// classify says whether a square of numbers is a matrix, given the `format`
// option, and whether it could as well be a table of positions or links.
func (m *matrix) classify(format string, symmetric bool) (isMatrix, isAmbiguous bool) {
	hasLabels := m.top != nil || m.left != nil
	switch {
	case format == "matrix":
		return true, false
	case m.isLabelled(): // unless the labels are the index and the header of pandas
		return symmetric || !m.hasDiagonal || m.holdsShares() || !text.IsNumber(m.top[0]), false
	case len(m.entries) == 0:
		return false, false
	case m.size > 4: // too wide for any other table
		return symmetric || !m.hasDiagonal, false
	case m.hasDiagonal, format == "edges" && (m.size < 4 || !symmetric):
		return false, false
	case m.size == 2:
		return symmetric && !hasLabels && !m.isBinary() && format == "auto", true
	case symmetric:
		return true, false
	}
	return !hasLabels && !m.startsWithIDs(), format == "auto"
}

// readMatrix reads the rows if they are a matrix of adjacency, costs or probabilities.
func (d *decoder) readMatrix(rows rowSeq) (isMatrix bool, err error) {
	format := d.options.Format
	if d.wantsQuality {
		format = "probabilities"
	}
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
	differing := m.asymmetry()
	switch isMatrix, isAmbiguous := m.classify(format, differing < 0); {
	case !isMatrix:
		return false, nil
	case isAmbiguous:
		return true, d.fileErrorf("the rows could be a matrix, positions or links; set `format` to matrix, positions or edges")
	case format == "edges":
		return true, d.fileErrorf("the table is a square matrix, not a list of links; set `format` to matrix")
	}
	if err := d.declareMatrixNodes(m); err != nil {
		return true, err
	}
	d.numbers = m.numbers
	binary := m.isBinary()
	switch {
	case format == "probabilities":
		return true, d.useProbabilityMatrix(m)
	case differing < 0 || m.isTriangular():
		d.mirrored = true
	case binary:
		d.directed = len(m.entries)
	default:
		return true, d.asymmetryError(m, m.entries[differing])
	}
	if !binary && format != "matrix" && m.holdsShares() {
		d.note("the entries taken as costs (for delivery probabilities, set `format` to probabilities)")
	}
	return true, d.useCostMatrix(m, binary)
}

func (d *decoder) asymmetryError(m *matrix, a fileArc) error {
	back, _ := reverse(m.entries, a.Arc)
	advice := ""
	if d.offset = a.offset; m.holdsShares() {
		advice = "; if it holds delivery probabilities, set `format` to probabilities"
	}
	return d.errorf("the matrix is not symmetric: %v from %s to %s, but %v back%s", a.P, text.Quote(d.IDs[a.From]), text.Quote(d.IDs[a.To]), back, advice)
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
		if strings.EqualFold(cell, "true") {
			x = 1
		} else if cell != "0" && !strings.EqualFold(cell, "false") && !isBlank(cell) && !isInfinite(cell) {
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
