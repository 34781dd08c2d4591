package text

import (
	"slices"
	"strings"
)

// Table is a table as someone saved it, ready to give its rows of data.
type Table struct {
	Rows
	// Header holds the names of the columns, or is nil.
	Header       []string
	HeaderOffset int
	// Width is the number of cells in a row.
	Width int
	// Titles are the rows above the header or the data.
	Titles [][]string
	// Start steps through all rows, the titles and the header too.
	Start Rows
}

// sampleRows is how many rows decide the separator and the header.
const sampleRows = 60

// sample is the start of a file, as one separator splits it.
type sample struct {
	rows   [][]string
	before []Rows // the state before each row, and after the last
}

// OpenTable finds the header and any titles of the rows, and their separator if
// that is 0. The function known says whether cells are a header that the caller
// understands; other words above columns of numbers are returned as a header too.
func OpenTable(rows Rows, known func(cells []string) bool) Table {
	separators := []byte{'\t', ';', ',', '|', Spaces}
	if rows.Separator != 0 {
		separators = []byte{rows.Separator}
	}
	if line, _, _ := strings.Cut(rows.Text, "\n"); len(line) == len("sep=;") && strings.EqualFold(line[:4], "sep=") {
		rows.next, separators = len(line), []byte{line[4]} // Excel's hint
	}
	var named, plain Table
	namedFit, plainFit := -1.0, -1.0
	for _, rows.Separator = range separators {
		s := takeSample(rows)
		if t, fit := s.withHeader(known); fit > namedFit {
			named, namedFit = t, fit
		}
		if t, fit := s.withoutHeader(); fit > plainFit {
			plain, plainFit = t, fit
		}
	}
	if namedFit < 0 {
		named = plain
	}
	rows.Separator = named.Separator
	named.Start = rows
	return named
}

func takeSample(rows Rows) sample {
	s := sample{before: []Rows{rows}}
	for cells := []string(nil); len(s.rows) < sampleRows; {
		if cells = rows.Next(make([]string, 0, len(cells))); cells == nil {
			break
		}
		s.rows, s.before = append(s.rows, cells), append(s.before, rows)
	}
	return s
}

// withHeader returns the table under the best known header, and how well the
// rows fit it; or a fit below 0. A title may name the columns too, so of two
// headers that fit equally the lower one wins.
func (s sample) withHeader(known func([]string) bool) (best Table, bestFit float64) {
	bestFit = -1
	try := func(header []string, offset, titles, data int) {
		header = s.joinWords(header, data)
		if !known(header) || s.recurs(header, data) {
			return
		}
		for _, title := range s.rows[:titles] {
			if Filled(title) == Filled(header) && (numbers(title) > 0 || data == len(s.rows) || numbers(s.rows[data]) == 0) &&
				!known(title) {
				return // more likely a row of data
			}
		}
		fit := s.fit(data, Filled(header), len(header))
		if titles == data && fit < 1 { // a comment must fit to count
			return
		}
		if fit >= bestFit {
			bestFit = fit
			best = Table{Rows: s.before[data], Header: header, HeaderOffset: offset, Width: Filled(header), Titles: s.rows[:titles]}
		}
	}
	for i, row := range s.rows {
		if after := s.before[i+1]; after.Comments > s.before[i].Comments && !known(row) {
			try(commentHeader(after), max(0, after.Offset-1), i, i)
		}
		if 2*numbers(row) > Filled(row) && Filled(row) > 1 || bestFit >= 0 && !known(row) {
			break
		}
		if best.Header == nil || !slices.Equal(row, best.Header) {
			try(row, s.before[i+1].Offset, i, i+1)
		}
	}
	return best, bestFit
}

// commentHeader splits the last comment, as in "# id x y".
func commentHeader(r Rows) []string {
	rows := Rows{Text: strings.TrimLeft(r.comment, "#%/"), Separator: r.Separator}
	cells := rows.Next(nil)
	if len(cells) > 0 && cells[0] == "" {
		cells[0] = "#"
	} else if len(cells) > 0 && r.Separator == Spaces && strings.HasSuffix(cells[0], ":") {
		cells = cells[1:]
	}
	return cells
}

// joinWords repairs a header that blanks have split too finely: "node id x (m)".
func (s sample) joinWords(header []string, data int) []string {
	if s.before[0].Separator != Spaces {
		return header
	}
	var joined []string
	for i, word := range header {
		tooLong := data < len(s.rows) && len(joined)+len(header)-i > len(s.rows[data])
		if i > 0 && (strings.HasPrefix(word, "(") || strings.HasPrefix(word, "[") || tooLong && strings.EqualFold(word, "id")) {
			joined[len(joined)-1] += " " + word
		} else {
			joined = append(joined, word)
		}
	}
	return joined
}

// recurs reports whether a header such as "u v" is really a link between nodes
// with one-letter names.
func (s sample) recurs(header []string, data int) bool {
	return Filled(header) == 2 && len(header[0]) == 1 && len(header[1]) == 1 &&
		slices.ContainsFunc(s.rows[data:], func(row []string) bool {
			return slices.Contains(row, header[0]) != slices.Contains(row, header[1])
		})
}

// fit scores the rows from data on as a table of the given width: 1 if all have
// that width, and up to 1 more for the share of their cells that are numbers.
func (s sample) fit(data, least, most int) float64 {
	score := 0.0
	for _, row := range s.rows[data:] {
		if len(row) >= least && Filled(row) <= most && least > 1 {
			score += 1 + float64(numbers(row))/float64(Filled(row))
		}
	}
	return score / float64(max(1, len(s.rows)-data))
}

// withoutHeader returns the table of the commonest width, and how well it fits.
func (s sample) withoutHeader() (Table, float64) {
	width, count := 0, map[int]int{} // each row votes, and its numbers break ties
	for _, row := range s.rows {
		w := Filled(row)
		if count[w] += MaxCells + numbers(row) + min(w, 2); count[w] > count[width] {
			width = w
		}
	}
	t := Table{Rows: s.before[0], Width: width}
	for i, row := range s.rows {
		if !s.isHeading(i, width) {
			break
		}
		if t.Header != nil {
			t.Titles, t.Header = append(t.Titles, t.Header), nil
		}
		if t.Rows = s.before[i+1]; Filled(row) == width {
			t.Header, t.HeaderOffset = row, t.Offset
		} else {
			t.Titles = append(t.Titles, row)
		}
	}
	return t, s.fit(0, width, width)
}

// isHeading reports whether row i is a title or a header rather than data.
func (s sample) isHeading(i, width int) bool {
	row, last := s.rows[i], s.rows[len(s.rows)-1]
	switch filled := Filled(row); {
	case i == len(s.rows)-1:
		return false
	case filled == 1 && width > 1:
		return true
	case filled == 2 && slices.ContainsFunc(s.rows[i+1:],
		func(r []string) bool { return slices.Contains(r, row[0]) || slices.Contains(r, row[1]) }) && row[0] != "":
		return false // a link, as its ends come up again
	case filled != width:
		return 2*numbers(row) < filled && numbers(last) > 0 && (numbers(row) == 0 || filled > width)
	}
	return numbers(row) == 0 && numbers(last) > 0 && (numbers(last) > 1 || numbers(s.rows[i+1]) > 0 && width > 2)
}

func numbers(cells []string) int {
	count := 0
	for _, cell := range cells {
		if IsNumber(cell) {
			count++
		}
	}
	return count
}
