// Package csvfile writes all of aggsim's CSV. Cells are separated by commas and
// quoted as in RFC 4180, lines end in a line feed, and text that a spreadsheet
// would run as a formula gets an apostrophe in front.
package csvfile

import (
	"io"
	"strconv"
	"strings"
	"unicode"

	"github.com/aggsim/aggsim/internal/atomicfile"
	"github.com/aggsim/aggsim/internal/text"
)

// Text formats a cell that is text even if it looks like a number, such as a node's id.
func Text(s string) string {
	s = text.Cell(s)
	if strings.ContainsAny(s, "\",\r\n") || s != strings.TrimLeftFunc(s, unicode.IsSpace) {
		return quote(s)
	}
	return s
}

// StrictText is [Text] for files whose readers guess the format. It also quotes
// what they might trim, split at another separator or take for a comment.
func StrictText(s string) string {
	s = text.Cell(s)
	if strings.ContainsFunc(s, func(r rune) bool {
		return r <= ' ' || r > '~' && !unicode.IsLetter(r) || strings.ContainsRune(`",;|#%/`, r)
	}) {
		return quote(s)
	}
	return s
}

func quote(s string) string { return `"` + strings.ReplaceAll(s, `"`, `""`) + `"` }

// Join formats cells as a line, or part of one, without the line end. Numbers stay as they are.
func Join(cells ...string) string {
	var line strings.Builder
	for i, cell := range cells {
		if i > 0 {
			line.WriteByte(',')
		}
		if _, err := strconv.ParseFloat(cell, 64); err != nil {
			cell = Text(cell)
		}
		line.WriteString(cell)
	}
	return line.String()
}

// Resize pads a formatted line with empty cells, or cuts it, to the given number of cells.
func Resize(line string, cells int) string {
	quoted := false
	for i := range len(line) {
		if line[i] == '"' {
			quoted = !quoted
		} else if line[i] == ',' && !quoted {
			if cells--; cells == 0 {
				return line[:i]
			}
		}
	}
	return line + strings.Repeat(",", cells-1)
}

// Write writes each row as a line.
func Write(w io.Writer, rows ...[]string) error {
	for _, row := range rows {
		if _, err := io.WriteString(w, Join(row...)+"\n"); err != nil {
			return err
		}
	}
	return nil
}

// WriteFile writes the rows to a file, completely or not at all.
func WriteFile(path string, rows [][]string) error {
	return atomicfile.Write(path, func(w io.Writer) error { return Write(w, rows...) })
}
