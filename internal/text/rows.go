package text

import (
	"slices"
	"strings"
)

// Spaces is the separator of tables whose cells stand between runs of blanks.
const Spaces = ' '

// Rows steps through the rows of a table, past comments and empty rows. Unlike
// encoding/csv it takes runs of blanks as a separator, and allocates nothing.
// A copy of a Rows goes on from the same place, independently.
type Rows struct {
	Text      string
	Separator byte
	// Offset is where the current row starts.
	Offset int
	// Comments counts the comment lines passed.
	Comments int
	// Fault says why the rows ended early, at Offset.
	Fault string
	// IsData, if set, is asked about each comment with several cells and no blank
	// after its mark. If it agrees, the line is a row.
	IsData func(cells []string) bool

	next    int
	comment string // the last one passed
}

// The most cells in a row, and rows between two that have data: as many as a spreadsheet has.
const (
	MaxCells = 1 << 14
	maxRows  = 1 << 20
)

// Next returns the cells of the next row in the storage of cells, or nil at the end.
func (r *Rows) Next(cells []string) []string {
	for passed := 0; r.next < len(r.Text) && r.Fault == ""; passed++ {
		if r.Offset = r.next; passed > maxRows {
			r.Fault = "more empty lines and comments in a row than a spreadsheet has rows"
			break
		}
		line := r.line()
		if start := strings.TrimLeft(line, " \t"); isComment(start) && !r.isMarkedData(start) {
			if IsCellError(start) {
				r.Fault = "the row starts with a spreadsheet's error: " + Quote(start)
			}
			r.Comments, r.comment, r.next = r.Comments+1, start, r.next+len(line)+1
			continue
		}
		cells = r.split(line, cells[:0])
		filled := Filled(cells)
		// A spreadsheet quotes a comment that has a comma in it.
		if filled == 1 && strings.HasPrefix(cells[0], "# ") {
			r.Comments++
		} else if filled > 0 && r.Fault == "" {
			return cells
		}
	}
	return nil
}

// Filled returns the number of cells up to the last that is not empty.
func Filled(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}

func (r *Rows) isMarkedData(line string) bool {
	rest := strings.TrimLeft(line, "#%/")
	if r.IsData == nil || rest == "" || r.isBlank(rest[0]) || IsCellError(line) {
		return false
	}
	one := Rows{Text: line, Separator: r.Separator}
	cells := one.split(line, nil)
	return len(cells) > 1 && r.IsData(cells)
}

func isComment(s string) bool {
	return s != "" && (s[0] == '#' || s[0] == '%' || strings.HasPrefix(s, "//"))
}

// IsCellError reports whether s starts with an error of a spreadsheet, such as #REF!.
func IsCellError(s string) bool {
	return strings.HasPrefix(s, "#") &&
		slices.ContainsFunc([]string{"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#SPILL!", "#CALC!"},
			func(fault string) bool { return strings.HasPrefix(s, fault) })
}

// line returns the rest of the current line.
func (r *Rows) line() string {
	line, _, _ := strings.Cut(r.Text[r.next:], "\n")
	return line
}

func (r *Rows) isBlank(c byte) bool { return c == ' ' || c == '\t' && r.Separator != '\t' }

// split cuts up a row that starts with line, and moves past it.
func (r *Rows) split(line string, cells []string) []string {
	end := r.next + len(line)
	for more := true; more; {
		for line != "" && r.isBlank(line[0]) {
			line = line[1:]
		}
		if r.Separator == Spaces && (line == "" || line[0] == '#' && len(cells) > 1) {
			break
		}
		if len(cells) == MaxCells {
			r.Fault = "the row has more cells than a spreadsheet has columns"
			break
		}
		var cell string
		if line != "" && line[0] == '"' {
			r.next = end - len(line)
			cell = r.quoted()
			if r.next > end {
				end = r.next + len(r.line())
			}
			var stray string
			if stray, line, more = r.cut(r.Text[r.next:end]); trim(stray) != "" && r.Fault == "" {
				r.Fault = "text follows the closing quote of a cell: " + Quote(stray)
			}
		} else {
			cell, line, more = r.cut(line)
			cell = trim(cell)
		}
		cells = append(cells, cell)
	}
	r.next = end + 1
	return cells
}

// cut takes an unquoted cell off the front of line. The tuples and the final
// dictionary of NetworkX's edge lists are not cut up.
func (r *Rows) cut(line string) (cell, rest string, more bool) {
	spaces := r.Separator == Spaces
	if spaces && line != "" && line[0] == '{' {
		return line, "", false
	}
	for i := 0; i < len(line); i++ {
		switch c := line[i]; {
		case c == r.Separator || c == '\t' && spaces:
			return line[:i], line[i+1:], true
		case c > '(' && c != '{':
		case c == '(' && (i == 0 || line[i-1] == ' ' || line[i-1] == ','):
			i += max(0, tupleLength(line[i:])-1)
		case c == '{' && strings.HasPrefix(line[i:], "{'") && strings.HasSuffix(strings.TrimSpace(line), "}"):
			return line, "", false
		case c == '#' && i > 0 && r.isBlank(line[i-1]) && (strings.HasPrefix(line[i:], "# ") || IsNumber(trim(line[:i]))):
			return line[:i], "", false
		}
	}
	return line, "", false
}

// tupleLength returns the length of the Python tuple that starts a line, such
// as NetworkX's node (0, 1): its commas and blanks separate no cells.
func tupleLength(line string) int {
	if line == "" || line[0] != '(' {
		return 0
	}
	const maxTuple = 256 // so that brackets which never close take linear time
	depth := 0
	for i := range min(len(line), maxTuple) {
		switch line[i] {
		case '(':
			depth++
		case ')':
			if depth--; depth == 0 && strings.Contains(line[:i], ",") {
				return i + 1
			}
		}
		if depth == 0 {
			break
		}
	}
	return 0
}

// quoted reads the quoted cell at r.next, which may span lines.
func (r *Rows) quoted() string {
	start := r.next + 1
	for at := start; ; at++ {
		length := strings.IndexByte(r.Text[at:], '"')
		if length < 0 {
			r.Fault, r.next = "a quote opens in this row and never closes", len(r.Text)
			return ""
		}
		if at += length + 1; at == len(r.Text) || r.Text[at] != '"' {
			r.next = at
			return strings.ReplaceAll(r.Text[start:at-1], `""`, `"`)
		}
	}
}

// trim also removes the invisible characters that come with pasted text.
func trim(s string) string {
	if s == "" || s[0]-'!' <= '~'-'!' && s[len(s)-1]-'!' <= '~'-'!' {
		return s
	}
	return strings.Trim(s, " \t\v\f\u00a0\u2009\u200b\u202f\u3000\ufeff")
}
