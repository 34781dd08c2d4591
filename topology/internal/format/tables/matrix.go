package tables

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/decode"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/nodeid"
	"github.com/aggsim/aggsim/topology/internal/quality"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// RowSeq yields rows of cells with their offsets. It may reuse the slice.
type RowSeq = iter.Seq2[int, []string]

// matrix is a square table of numbers, perhaps with the names of the nodes
// above it or to its left.
type matrix struct {
	size        int
	width       int // up to the last cell that is not empty in some row
	top, left   []string
	entries     []quality.FileArc // those that are links, by rows; P holds the value
	zeros       int               // off the diagonal
	hasDiagonal bool              // it holds more than zeros and blanks
	numbers     text.Numbers
}

// isLabelled reports whether both sides name the nodes alike, which no other table does.
func (m *matrix) isLabelled() bool { return m.top != nil && m.left != nil }

func (m *matrix) all(holds func(a quality.FileArc) bool) bool {
	return !slices.ContainsFunc(m.entries, func(a quality.FileArc) bool { return !holds(a) })
}

func (m *matrix) isBinary() bool { return m.all(func(a quality.FileArc) bool { return a.P == 1 }) }

func (m *matrix) holdsShares() bool {
	return m.all(func(a quality.FileArc) bool { return a.P > 0 && a.P <= 1 })
}

func (m *matrix) isTriangular() bool {
	return m.all(func(a quality.FileArc) bool { return a.From < a.To }) || m.all(func(a quality.FileArc) bool { return a.From > a.To })
}

// asymmetry returns the index of an entry that differs from its opposite, or -1.
func (m *matrix) asymmetry() int {
	return slices.IndexFunc(m.entries, func(a quality.FileArc) bool {
		back, _ := quality.Reverse(m.entries, a.Arc)
		return math.Abs(a.P-back) > 1e-9*math.Abs(a.P)
	})
}

// startsWithIDs reports whether the first column counts 0, 1, 2 and so on.
func (m *matrix) startsWithIDs() bool {
	for row := content.Node(1); int(row) < m.size; row++ {
		if x, _ := quality.Reverse(m.entries, quality.Arc{From: 0, To: row}); x != float64(row) {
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

// ReadMatrix reads the rows if they are a matrix of adjacency, costs or probabilities.
func ReadMatrix(d *decode.Decoder, rows RowSeq) (isMatrix bool, err error) {
	format := d.Options.Format
	if d.Purpose == input.ForQuality {
		format = "probabilities"
	}
	if format == "positions" || d.Schema.Order != nil || d.Purpose == input.ForTree {
		return false, nil
	}
	var m *matrix
	for _, layout := range [...][2]bool{{true, true}, {false, false}, {true, false}, {false, true}} {
		if m = scanMatrix(d, rows, layout[0], layout[1], format == "matrix"); m != nil {
			break
		}
	}
	if m == nil {
		if format == "matrix" {
			return true, d.FileErrorf("the table is not a square of numbers, with or without the names of the nodes above and beside it")
		}
		return false, nil
	}
	differing := m.asymmetry()
	switch isMatrix, isAmbiguous := m.classify(format, differing < 0); {
	case !isMatrix:
		return false, nil
	case isAmbiguous:
		return true, d.FileErrorf("the rows could be a matrix, positions or links; set `format` to matrix, positions or edges")
	case format == "edges":
		return true, d.FileErrorf("the table is a square matrix, not a list of links; set `format` to matrix")
	}
	if err := declareMatrixNodes(d, m); err != nil {
		return true, err
	}
	d.Numbers = m.numbers
	binary := m.isBinary()
	switch {
	case format == "probabilities":
		return true, useProbabilityMatrix(d, m)
	case differing < 0 || m.isTriangular():
		d.Links.Mirrored = true
	case binary:
		d.Links.Directed = len(m.entries)
	default:
		return true, asymmetryError(d, m, m.entries[differing])
	}
	if !binary && format != "matrix" && m.holdsShares() {
		d.Note("the entries taken as costs (for delivery probabilities, set `format` to probabilities)")
	}
	return true, useCostMatrix(d, m, binary)
}

func asymmetryError(d *decode.Decoder, m *matrix, a quality.FileArc) error {
	back, _ := quality.Reverse(m.entries, a.Arc)
	advice := ""
	if d.Offset = a.Offset; m.holdsShares() {
		advice = "; if it holds delivery probabilities, set `format` to probabilities"
	}
	return d.Errorf("the matrix is not symmetric: %v from %s to %s, but %v back%s",
		a.P, text.Quote(d.Nodes.IDs[a.From]), text.Quote(d.Nodes.IDs[a.To]), back, advice)
}

// scanMatrix returns the matrix under one layout of labels, or nil. Unless the
// rows are known to be one, it gives up at the first sign that they are not.
func scanMatrix(d *decode.Decoder, rows RowSeq, hasTop, hasLeft, known bool) *matrix {
	m := &matrix{numbers: d.Numbers}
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
				if hasCorner := hasLeft && len(m.top) > 0 &&
					(len(m.top) > len(cells) || nodeid.Integer(text.Uncell(m.top[0])) != m.left[0]); hasCorner {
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
		} else if cell != "0" && !strings.EqualFold(cell, "false") && !schema.IsBlank(cell) && !isInfinite(cell) {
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
			arc := quality.Arc{From: content.Node(row), To: content.Node(column), P: x}
			m.entries = append(input.Grow(m.entries), quality.FileArc{Arc: arc, Offset: offset})
		case !schema.IsBlank(cell) && !isInfinite(cell):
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

func declareMatrixNodes(d *decode.Decoder, m *matrix) error {
	d.Format, d.Links.Given = "matrix", true
	ids := m.left
	if ids == nil {
		ids = m.top
	}
	if ids == nil {
		d.Note("nodes numbered from 1")
	}
	for i := range m.size {
		id := strconv.Itoa(i + 1)
		if ids != nil {
			id = ids[i]
		}
		if v, err := d.Nodes.Add(id); err != nil || int(v) != i || id == "" {
			return cmp.Or(err, d.FileErrorf("the name %s in the matrix is empty or repeated", text.Quote(id)))
		}
		d.Nodes.Declare(content.Node(i))
	}
	return nil
}

func useCostMatrix(d *decode.Decoder, m *matrix, binary bool) error {
	if !binary {
		d.Links.Cost = d.BuiltIn(schema.LinkCost)
		if m.zeros > 0 {
			d.Note("0 taken as no link")
		}
	}
	for _, a := range m.entries {
		if d.Offset = a.Offset; a.P < 0 || a.P > content.MaxCost {
			return d.Errorf("the entry %v is no cost from 0 to %g; for no link, write 0 or inf, or leave the cell empty",
				a.P, content.MaxCost)
		}
		if d.Links.Mirrored && a.From > a.To {
			if _, found := quality.Reverse(m.entries, a.Arc); found {
				continue
			}
		}
		if len(d.Links.List) == content.MaxLinks {
			return d.Errorf("more links than the limit of %d", content.MaxLinks)
		}
		if binary {
			a.P = math.NaN()
		}
		d.Links.List = append(input.Grow(d.Links.List), graph.Link{U: a.From, V: a.To, Cost: a.P})
	}
	return nil
}

func useProbabilityMatrix(d *decode.Decoder, m *matrix) error {
	for _, a := range m.entries {
		if d.Offset = a.Offset; a.P < 0 || a.P > 1 {
			return d.Errorf("the probability %v is not between 0 and 1", a.P)
		}
	}
	d.Format, d.Quality.Arcs = "matrix of delivery probabilities", m.entries
	return d.LinkByETX()
}

func allRows(start text.Rows) RowSeq {
	return func(yield func(int, []string) bool) {
		rows := start
		for cells := rows.Next(nil); cells != nil && yield(rows.Offset, cells); {
			cells = rows.Next(cells)
		}
	}
}

// readMatrix reads the table if it is a matrix. Empty cells between tabs hide
// its columns, so one that starts with an empty corner is tried with tabs too.
func (t *table) readMatrix() (isMatrix bool, err error) {
	rows := t.Start
	if isMatrix, err = ReadMatrix(t.d, t.belowTitles(rows)); isMatrix || err != nil || rows.Separator != text.Spaces ||
		rows.Text[0] != '\t' {
		return isMatrix, err
	}
	rows.Separator = '\t'
	return ReadMatrix(t.d, t.belowTitles(rows))
}

func (t *table) belowTitles(rows text.Rows) RowSeq {
	return func(yield func(int, []string) bool) {
		started := false
		for offset, cells := range allRows(rows) {
			if started = started || text.Filled(cells) >= max(2, t.Width-1); started && !yield(offset, cells) {
				return
			}
		}
	}
}
