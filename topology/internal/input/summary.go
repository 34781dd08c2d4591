package input

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/text"
)

// Note adds to the summary something that was assumed.
func (in *Input) Note(format string, args ...any) {
	in.notes = append(in.notes, fmt.Sprintf(format, args...))
}

// Ignore notes something that was not read.
func (in *Input) Ignore(what string) { in.ignored = append(in.ignored, what) }

// IgnoreSection notes a section that was not read, unless the list is long already.
func (in *Input) IgnoreSection(name string) {
	if len(in.ignored) < text.MaxListed {
		in.Ignore(name)
	}
}

// Skip notes that n things were ignored.
func (in *Input) Skip(n int, noun string) {
	if n > 0 {
		in.Ignore(prose.Count(n, noun))
	}
}

// Summarize joins it all, after what was found.
func (in *Input) Summarize(found []string) string {
	parts := []string{fmt.Sprintf("%s (%s): %s", filepath.Base(in.File.Name), in.Format, strings.Join(found, ", "))}
	parts = append(parts, in.notes...)
	var unused []string
	for _, f := range in.Fields {
		if !f.Used && f.Name != "" {
			unused = append(unused, f.Name)
		}
	}
	skipped := in.ignored
	if len(unused) > 0 {
		skipped = append(slices.Clip(skipped), text.Listed(unused))
	}
	if len(skipped) > 0 {
		parts = append(parts, "ignored "+strings.Join(skipped, ", "))
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, strings.Join(parts, "; "))
}
