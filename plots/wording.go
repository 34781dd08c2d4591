package plots

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/plots/internal/choose"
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

// phrase is a stretch of a sentence, and the name that follows it, if any.
type phrase struct{ Text, Name string }

func phrases(sentence string) []phrase {
	var all []phrase
	for pair := range slices.Chunk(strings.Split(sentence+nameMark, nameMark), 2) {
		all = append(all, phrase{pair[0], pair[1]})
	}
	return all
}

// wording holds the phrases for one measure: a strategy "has" the "best".
type wording struct{ heading, has, best string }

func wordingOf(m measure) wording {
	c := m.id.Column()
	has, best, _ := strings.Cut(c.Best, " ")
	return wording{strings.TrimSuffix(c.Label, " ratio"), has, best}
}

// percent writes a change to two digits, and never lets 99.9% pass for 100%.
func percent(v float64) string {
	switch size := math.Abs(v); {
	case math.IsNaN(v):
		return "–"
	case size < 100 && size >= 99.5:
		return chart.Fixed(math.Trunc(v*10)/10, 1) + "%"
	}
	return chart.Number(v, 2) + "%"
}

func signed(change float64) string {
	if change > 0 {
		return "+" + percent(change)
	}
	return percent(change)
}

// changeWithInterval writes a paired change, and its interval if it has one.
func changeWithInterval(e experiment.Estimate) string {
	if !(e.Low < e.High) || signed(e.Low) == signed(e.High) {
		return signed(e.Mean)
	}
	return fmt.Sprintf("%s (95%% interval %s to %s)", signed(e.Mean), signed(e.Low), signed(e.High))
}

// words counts the words of some texts.
func words(texts ...string) int { return len(strings.Fields(strings.Join(texts, " "))) }
