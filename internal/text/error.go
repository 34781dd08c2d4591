package text

import (
	"fmt"
	"strconv"
	"strings"
)

// Error is a fault in an input file. Line counts from 1, and is 0 for a fault
// of the file as a whole.
type Error struct {
	File  string
	Line  int
	Cause string
	// Err is the system's error, if that was the cause.
	Err error
}

func (e *Error) Unwrap() error { return e.Err }

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.File + ": " + e.Cause
	}
	return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Cause)
}

// Errorf returns an [Error].
func Errorf(file string, line int, format string, args ...any) error {
	return &Error{File: file, Line: line, Cause: fmt.Sprintf(format, args...)}
}

// Quote shows a piece of a user's file in a message: quoted, on one line, and
// cut short if it is long.
func Quote(s string) string {
	const maxRunes = 60
	runes := 0
	for i := range s {
		if runes++; runes > maxRunes {
			return strconv.Quote(s[:i] + "…")
		}
	}
	return strconv.Quote(s)
}

// MaxListed is how many names a message lists.
const MaxListed = 6

// Listed quotes the first few names.
func Listed(names []string) string {
	quoted := make([]string, min(len(names), MaxListed))
	for i := range quoted {
		quoted[i] = Quote(names[i])
	}
	list := strings.Join(quoted, ", ")
	if len(names) > MaxListed {
		list += fmt.Sprintf(" and %d more", len(names)-MaxListed)
	}
	return list
}
