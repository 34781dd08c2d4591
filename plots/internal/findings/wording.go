package findings

import (
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/plots/internal/choose"
	"github.com/aggsim/aggsim/plots/internal/study"
)

// nameMark stands on both sides of a name in a sentence. The report sets names
// apart, since "last", "direct" and "log" are ordinary words too.
const nameMark = "\x00"

func named(name string) string { return nameMark + strings.ReplaceAll(name, nameMark, "") + nameMark }

// namedList lists each of the names once.
func namedList(names []string, conjunction string) string {
	names = choose.Distinct(names)
	for i := range names {
		names[i] = named(names[i])
	}
	return prose.List(names, conjunction)
}

// Phrase is a stretch of a sentence, and the name that follows it, if any.
type Phrase struct{ Text, Name string }

// Phrases cuts a sentence at its names.
func Phrases(sentence string) []Phrase {
	var all []Phrase
	for pair := range slices.Chunk(strings.Split(sentence+nameMark, nameMark), 2) {
		all = append(all, Phrase{pair[0], pair[1]})
	}
	return all
}

// wording holds the phrases for one measure: a strategy "has" the "best".
type wording struct{ heading, has, best string }

func wordingOf(m study.Measure) wording {
	c := m.ID.Column()
	if m.IsRate() {
		c = m.ID.Rate().Column()
	}
	has, best, _ := strings.Cut(c.Best, " ")
	return wording{strings.TrimSuffix(c.Label, " ratio"), has, best}
}
