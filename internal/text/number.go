package text

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Numbers reads the numbers of one file, with a decimal point or comma. Since
// 1,234 can mean two things, it notes what the file's other numbers show, and
// [Numbers.Doubt] tells at the end whether that settled it.
type Numbers struct {
	// Mark is the decimal mark, '.' or ','; 0 if it is not known.
	Mark byte
	// LikelyComma is set by other signs of decimal commas, such as semicolons between cells.
	LikelyComma bool

	texts        map[string]bool // nil unless the file is typed; see SetType
	point, comma markUse
}

type markUse struct {
	certain  bool   // some number has this mark where it must be the decimal one
	doubtful string // the first number where it may separate thousands
	offset   int
}

// SetType says whether s stands as text or as a number, after UseTypes.
// As text, 1.234 is open to doubt like any other.
func (n *Numbers) SetType(s string, isText bool) {
	switch {
	case len(s) < 5 || s[len(s)-4] != '.':
	case !isText:
		delete(n.texts, s)
	case grouped(s, '.'):
		n.texts[s] = true
	}
}

// UseTypes is for files in which numbers have a type of their own, such as workbooks
// and JSON. Their point is the decimal one, whatever the file's text has.
func (n *Numbers) UseTypes() { n.texts = map[string]bool{} }

// Decimal writes the shortest text that reads back as x, with an exponent only
// where x is very large or small.
func Decimal(x float64) string {
	if size := math.Abs(x); size != 0 && (size < 1e-6 || size >= 1e21) {
		return strconv.FormatFloat(x, 'e', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// IsNumber reports whether s is written as a number, finite or not, or as a percentage.
func IsNumber(s string) bool {
	_, ok := new(Numbers).parse(s, 0)
	return ok
}

// Parse reads a finite number that stands at the given offset in the file. 90% is 0.9.
func (n *Numbers) Parse(s string, offset int) (float64, error) {
	x, ok := n.parse(s, offset)
	switch {
	case !ok:
		return 0, fmt.Errorf("%s is not a number", Quote(s))
	case math.IsNaN(x) || math.IsInf(x, 0):
		return 0, fmt.Errorf("%s is not a finite number", Quote(s))
	}
	return x + 0, nil // turns -0 into 0
}

func (n *Numbers) parse(s string, offset int) (float64, bool) {
	if number, isPercent := strings.CutSuffix(s, "%"); isPercent && !strings.HasSuffix(trim(number), "%") {
		x, ok := n.parse(trim(number), offset)
		return x / 100, ok
	}
	points, commas, mark := 0, 0, -1
	for i := range len(s) {
		switch c := s[i]; {
		case c >= '0' && c <= '9':
		case c == '.':
			points, mark = points+1, i
		case c == ',':
			commas, mark = commas+1, i
		case c == 'x' || c == 'X' || c == '_': // Go's own spellings
			return 0, false
		case strings.HasPrefix(s[i:], "\u00a0") || strings.HasPrefix(s[i:], "\u202f"):
			return n.parse(withoutGaps(s), offset)
		case strings.HasPrefix(s[i:], "−"):
			return n.parse(strings.ReplaceAll(s, "−", "-"), offset)
		}
	}
	if isTyped := n.texts != nil && points == 1 && commas == 0 && !n.texts[s]; mark >= 0 && !isTyped {
		decimal := s[mark]
		switch {
		case n.Mark != 0:
			decimal = n.Mark
		case decimal == '.' && points > 1 || decimal == ',' && commas > 1:
			decimal = otherMark(decimal)
		}
		use := &n.point
		if decimal == ',' {
			use = &n.comma
		}
		if points+commas > 1 || len(s)-mark != 4 || !grouped(s, s[mark]) {
			use.certain = true
		} else if use.doubtful == "" {
			use.doubtful, use.offset = s, offset
		}
		if decimal == ',' || commas > 0 {
			if s = plain(s, decimal); s == "" {
				return 0, false
			}
		}
	}
	x, err := strconv.ParseFloat(s, 64)
	return x, err == nil || math.IsInf(x, 0)
}

// withoutGaps removes the no-break spaces between thousands, or returns "".
func withoutGaps(s string) string {
	s = strings.ReplaceAll(strings.ReplaceAll(s, "\u00a0", " "), "\u202f", " ")
	end := strings.IndexAny(s+".", ".,")
	if !grouped(s[:end], ' ') {
		return ""
	}
	return strings.ReplaceAll(s[:end], " ", "") + s[end:]
}

func otherMark(mark byte) byte { return '.' + ',' - mark }

// plain rewrites s with a decimal point and no thousands, or returns "".
func plain(s string, decimal byte) string {
	whole, fraction, hasFraction := strings.Cut(s, string(decimal))
	if group := otherMark(decimal); strings.IndexByte(whole, group) >= 0 {
		if !grouped(whole, group) {
			return ""
		}
		whole = strings.ReplaceAll(whole, string(group), "")
	}
	if hasFraction {
		return whole + "." + fraction
	}
	return whole
}

// grouped reports whether s is a whole number with mark between its thousands.
func grouped(s string, mark byte) bool {
	s = strings.TrimLeft(s, "+-")
	for i := range len(s) {
		if isMark := (len(s)-i)%4 == 0; isMark != (s[i] == mark) || !isMark && s[i]-'0' > 9 {
			return false
		}
	}
	return len(s) > 4 && s[0] != '0' && s[0] != mark
}

// Doubt returns a number that was read with a decimal mark which may separate
// thousands instead, and its offset; or "" if the file leaves no such doubt.
func (n *Numbers) Doubt() (number string, offset int) {
	switch {
	case n.Mark != 0:
	case n.comma.doubtful != "" && (n.point.certain || n.point.doubtful != "" || !n.comma.certain && !n.LikelyComma):
		return n.comma.doubtful, n.comma.offset
	case n.point.doubtful != "" && n.comma.certain:
		return n.point.doubtful, n.point.offset
	}
	return "", 0
}
