package chart

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"image/color"
	"math"
	"slices"
	"strings"
)

// Style is how a series looks. The marker and dash tell series apart where colour cannot.
type Style struct {
	Color  color.NRGBA
	Marker Marker
	Dash   Dash
}

// Dash is a pattern of line.
type Dash int

// The patterns of line.
const (
	Solid Dash = iota
	Dashed
	Dotted
	DashDot
	LongDash
	dashes
)

func (d Dash) pattern() []float64 {
	return [dashes][]float64{nil, {4, 2}, {1.2, 1.6}, {5, 1.6, 1.2, 1.6}, {8, 2.5}}[d%dashes]
}

// The colours are Okabe and Ito's without their yellow, which fades on white,
// and three of Paul Tol's muted set.
const (
	blue      = 0x0072b2
	vermilion = 0xd55e00
	green     = 0x009e73
	pink      = 0xcc79a7
	charcoal  = 0x2b2b2b
	orange    = 0xe69f00
	sky       = 0x56b4e9
	indigo    = 0x332288
	wine      = 0x882255
	olive     = 0x999933

	ink       = 0x1a1a1a
	muted     = 0x595959
	gridGrey  = 0xe6e6e6
	paper     = 0xffffff
	hueCount  = 10
	lineWidth = 1.2
)

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

// Hex returns a colour as CSS writes it.
func Hex(c color.NRGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

// Nth returns the palette's i-th style, for series that are not strategies.
func Nth(i int) Style {
	hues := [hueCount]uint32{blue, vermilion, green, pink, charcoal, orange, sky, indigo, wine, olive}
	return Style{rgb(hues[i%hueCount]), Marker(i) % markers, Dash(i+i/hueCount) % dashes}
}

// Part returns the style of the i-th part of a whole, such as a state of the
// radio. The colours, from Paul Tol's muted set, are not easily taken for a strategy's.
func Part(i int) Style {
	hues := [...]uint32{0x332288, 0x44aa99, 0xcc6677, 0x88ccee, 0xddcc77, 0x882255, 0x117733}
	return Style{Color: rgb(hues[i%len(hues)]), Marker: Marker(i) % markers, Dash: Dash(i) % dashes}
}

// Reference is the style of a bound or a published curve.
func Reference() Style { return Style{Color: rgb(muted), Marker: Cross, Dash: Dashed} }

// builtIn gives each built-in strategy a marker of its own. Those that share a
// colour differ in dash too, and are seldom compared with one another.
func builtIn() map[string]Style {
	return map[string]Style{
		"spt":          {rgb(blue), Circle, Solid},
		"steiner":      {rgb(orange), Square, Dashed},
		"matching":     {rgb(green), Triangle, DashDot},
		"frt":          {rgb(pink), Diamond, Dotted},
		"minimax":      {rgb(charcoal), Star, Solid},
		"tuned":        {rgb(vermilion), Nabla, LongDash},
		"last":         {rgb(sky), Plus, LongDash},
		"one-tree":     {rgb(wine), Cross, Dashed},
		"matching-det": {rgb(indigo), Triangle + Hollow, Dotted},
		"rent-or-buy":  {rgb(olive), Left, DashDot},
		"exact":        {rgb(indigo), Circle + Hollow, Solid},
		"git":          {rgb(vermilion), Square + Hollow, Dotted},
		"cns":          {rgb(olive), Diamond + Hollow, LongDash},
		"direct":       {rgb(charcoal), Right, Dotted},
		"mte":          {rgb(sky), Nabla + Hollow, Dashed},
		"leach":        {rgb(vermilion), Star + Hollow, Solid},
		"pegasis":      {rgb(green), Left + Hollow, LongDash},
		"pedap":        {rgb(wine), Right + Hollow, DashDot},
		"file":         {rgb(pink), Plus + Hollow, Solid},
		"exec":         {rgb(orange), Cross + Hollow, DashDot},

		"rpl":           {rgb(vermilion), Pentagon, Dashed},
		"ctp":           {rgb(sky), Hexagram, DashDot},
		"tag":           {rgb(pink), Hourglass, LongDash},
		"diffusion":     {rgb(olive), Bowtie, Dotted},
		"max-lifetime":  {rgb(indigo), Sparkle, Dashed},
		"leach-c":       {rgb(orange), Pentagon + Hollow, Dotted},
		"heed":          {rgb(pink), Hexagram + Hollow, Dashed},
		"sep":           {rgb(blue), Hourglass + Hollow, LongDash},
		"deec":          {rgb(olive), Bowtie + Hollow, Solid},
		"cost-distance": {rgb(wine), Sparkle + Hollow, Dotted},
	}
}

// Strategies is [LabelledStrategies] where the labels are all that is known.
func Strategies(labels []string) map[string]Style { return LabelledStrategies(labels, nil) }

// LabelledStrategies returns a style for each of the strategies that appear together;
// kinds gives the kind behind a label. A built-in kind has the same style everywhere,
// under its own name or else under its first label. Any other label has the style
// that its text gives it, and moves on only from a colour or marker that is
// taken; a variant such as "last(3)" starts from the style of its strategy.
func LabelledStrategies(labels []string, kinds map[string]string) map[string]Style {
	known := builtIn()
	styles := make(map[string]Style, len(labels))
	colours, shapes := map[color.NRGBA]int{}, map[Marker]int{}
	take := func(label string, s Style) {
		styles[label] = s
		colours[s.Color]++
		shapes[s.Marker]++
	}
	sorted := slices.Compact(slices.Sorted(slices.Values(labels)))
	used := map[string]bool{}
	for _, ownName := range []bool{true, false} {
		for _, label := range labels {
			kind := cmp.Or(kinds[label], label)
			if s, ok := known[kind]; ok && !used[kind] && (kind == label) == ownName {
				used[kind] = true
				take(label, s)
			}
		}
	}
	for _, label := range sorted {
		if _, ok := styles[label]; ok {
			continue
		}
		h := fnv.New32a()
		h.Write([]byte(label))
		start := int(h.Sum32() % 1000)
		s := Nth(start)
		if stem := strings.IndexAny(label, " ([{+:,/"); stem > 0 {
			if base, ok := known[label[:stem]]; ok {
				s.Color, s.Marker = base.Color, base.Marker
			}
		}
		for i := range int(markers) {
			next := Nth(start + i)
			if colours[next.Color] < colours[s.Color] {
				s.Color = next.Color
			}
			if shapes[next.Marker] < shapes[s.Marker] {
				s.Marker = next.Marker
			}
		}
		take(label, s)
	}
	return styles
}

// Ramp returns the colour for t in [0, 1]. It darkens steadily from yellow to
// deep violet, so it keeps its order in grey and for every kind of colour vision.
func Ramp(t float64) color.NRGBA {
	stops := [...]uint32{0xfbe156, 0xfba238, 0xe8694d, 0xbb3a6c, 0x7a1e7e, 0x2a0f5c}
	if !(t > 0) {
		t = 0
	}
	at := min(t, 1) * float64(len(stops)-1)
	i := min(int(at), len(stops)-2)
	return mix(rgb(stops[i]), rgb(stops[i+1]), at-float64(i))
}

// mix returns the colour a share t of the way from a to b.
func mix(a, b color.NRGBA, t float64) color.NRGBA {
	part := func(x, y uint8) uint8 { return uint8(math.Round(float64(x) + t*(float64(y)-float64(x)))) }
	return color.NRGBA{R: part(a.R, b.R), G: part(a.G, b.G), B: part(a.B, b.B), A: 255}
}
