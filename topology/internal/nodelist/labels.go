package nodelist

import (
	"slices"
	"strings"

	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/nodeid"
)

// SetLabel keeps the name that a file shows for v, beside the id that its links use.
func (l *List) SetLabel(v content.Node, label string) {
	if label = strings.ReplaceAll(label, "\n", " "); label != "" {
		l.labels.Set(v, label)
	}
}

// UseLabels makes the labels the ids, if each node has its own. The former ids
// still find their nodes, unless one of them is now the label of another.
func (l *List) UseLabels() {
	if l.labels == nil || slices.Equal(l.labels, l.IDs) {
		return
	}
	if _, repeated := FirstRepeat(l.labels); repeated || len(l.labels) < len(l.IDs) || slices.Contains(l.labels, "") {
		l.in.Note("labels not used as ids, since some are missing or repeated")
		return
	}
	l.aliases = l.IDs
	for v, label := range l.labels {
		if other, known := l.Lookup(label); known && int(other) != v {
			l.aliases = nil
		}
	}
	l.Interner = New(l.in).Interner
	for _, label := range l.labels {
		l.Intern(label)
	}
	l.in.Note("ids from the labels")
}

// FirstRepeat returns the first id that comes a second time.
func FirstRepeat(ids []string) (string, bool) {
	seen := nodeid.NewInterner(len(ids))
	for v, id := range ids {
		if int(seen.Intern(id)) != v {
			return id, true
		}
	}
	return "", false
}
