package option

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Unknown returns the message for a name that is not among the valid ones,
// and points to the nearest.
func Unknown(what, name string, valid []string) string {
	if runes := []rune(name); len(runes) > 60 {
		name = string(runes[:60]) + "…"
	}
	text := fmt.Sprintf("unknown %s %q", what, name)
	if len(valid) == 0 {
		return text
	}
	list := strings.Join(valid, ", ")
	if near := Nearest(name, valid); near != "" {
		return fmt.Sprintf("%s; did you mean %q? (valid: %s)", text, near, list)
	}
	return fmt.Sprintf("%s (valid: %s)", text, list)
}

// Nearest returns the closest valid name, or "" if none looks like a slip.
func Nearest(name string, valid []string) string {
	name = strings.ToLower(name[:min(len(name), 200)])
	best, least := "", max(2, len(name)/2)+1
	for _, candidate := range valid {
		d := levenshtein.ComputeDistance(name, strings.ToLower(candidate))
		if len(name) > 2 && (strings.Contains(candidate, name) || strings.HasPrefix(name, candidate)) {
			d = min(d, 2)
		}
		if d < least {
			best, least = candidate, d
		}
	}
	return best
}
