package text

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// cellFormat is what a number format says about the meaning of a number.
type cellFormat uint8

const (
	plainFormat   cellFormat = iota
	percentFormat            // 0.9 is shown as 90%
	percentSign              // 90 is shown as 90%
	dateFormat
	timeFormat // of the day, or elapsed
)

func (b *workbook) readStyles(part string) error {
	if b.parts[part] == nil {
		return nil
	}
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Custom []format `xml:"numFmts>numFmt"`
		Cells  []format `xml:"cellXfs>xf"`
	}
	err := decodePart(b, part, &styles)
	custom := map[int]cellFormat{}
	for _, f := range styles.Custom {
		custom[f.ID] = parseFormat(f.Code)
	}
	for _, style := range styles.Cells {
		f, isCustom := custom[style.ID]
		if !isCustom {
			f = builtInFormat(style.ID)
		}
		b.formats = append(b.formats, f)
	}
	return err
}

// builtInFormat follows ECMA-376, 18.8.30, with its East Asian and Thai formats.
func builtInFormat(id int) cellFormat {
	within := func(low, high int) bool { return id >= low && id <= high }
	switch {
	case within(9, 10), within(67, 68):
		return percentFormat
	case within(18, 21), within(32, 33), within(45, 47), within(75, 76), within(78, 80):
		return timeFormat
	case within(14, 22), within(27, 36), within(50, 58), within(71, 81):
		return dateFormat
	}
	return plainFormat
}

// formatLiteral matches what a format's code shows as it is, or not at all: quoted and
// escaped text, padding, colours, conditions and locales. Elapsed time, as in [h], stays.
var formatLiteral = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*[^\]hms][^\]]*\]|general|e[-+]`)

// parseFormat judges a format by its first section, which is for positive numbers.
func parseFormat(code string) cellFormat {
	code = strings.ToLower(code)
	symbols, _, _ := strings.Cut(formatLiteral.ReplaceAllString(code, ""), ";")
	switch {
	case strings.ContainsAny(symbols, "yd"):
		return dateFormat
	case strings.ContainsAny(symbols, "hs"):
		return timeFormat
	case strings.Contains(symbols, "m"):
		return dateFormat
	case strings.Contains(symbols, "%"):
		return percentFormat
	case strings.Contains(code, `%"`) || strings.Contains(code, `\%`):
		return percentSign
	}
	return plainFormat
}

// showNumber spells the stored value of a cell so that it keeps its meaning: a
// percentage with its sign, and a date or a time as in ISO 8601.
func (b *workbook) showNumber(stored string, style int) string {
	x, err := strconv.ParseFloat(stored, 64)
	if err != nil {
		return stored
	}
	format := plainFormat
	if style >= 0 && style < len(b.formats) {
		format = b.formats[style]
	}
	switch format {
	case percentFormat:
		return withoutNoise(100*x) + "%"
	case percentSign:
		return withoutNoise(x) + "%"
	case dateFormat, timeFormat:
		return b.showDate(x, format)
	}
	return withoutNoise(x)
}

// withoutNoise spells x in full, unless it is a short number but for rounding
// past the 15 digits that Excel knows, as 1.1 + 0.1 is.
func withoutNoise(x float64) string {
	if x != math.Trunc(x) {
		if known := strconv.FormatFloat(x, 'g', 15, 64); known == strconv.FormatFloat(x, 'g', 10, 64) {
			x, _ = strconv.ParseFloat(known, 64)
		}
	}
	return Decimal(x)
}

// showDate takes a count of days. Excel's calendar has a 29 February 1900, so later days count from 30 December 1899.
func (b *workbook) showDate(days float64, format cellFormat) string {
	const lastDay, msPerDay = 2958465, 24 * 60 * 60 * 1000 // 31 December 9999
	if !(days >= 0 && days < lastDay+1) {
		return "########" // as Excel shows it
	}
	ms := int64(math.Round(days * msPerDay))
	start := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if b.index.Properties.From1904.isTrue() {
		start = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	} else if days < 61 {
		start = start.AddDate(0, 0, 1)
	}
	at := time.UnixMilli(start.UnixMilli() + ms).UTC()
	switch {
	case format == timeFormat && days < 10_000: // larger ones are dates, of which only the time is shown
		return fmt.Sprintf("%02d:%s", ms/(msPerDay/24), at.Format("04:05.999"))
	case ms%msPerDay == 0:
		return at.Format(time.DateOnly)
	}
	return at.Format(time.DateTime + ".999")
}

// richText is a string of a workbook, whole or in runs of different fonts.
type richText struct {
	Whole string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

func (t richText) String() string { return unescape(t.Whole + strings.Join(t.Runs, "")) }

var escapedCharacter = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// unescape reads the characters that XML cannot hold, such as _x000D_.
func unescape(s string) string {
	if !strings.Contains(s, "_x") {
		return s
	}
	return escapedCharacter.ReplaceAllStringFunc(s, func(escape string) string {
		code, _ := strconv.ParseUint(escape[2:6], 16, 16)
		return string(rune(code))
	})
}

// cellXML is the element c of a sheet.
type cellXML struct {
	kind, value          string
	style                int
	hasValue, hasFormula bool
}

// isUncalculated reports whether the cell has a formula and no value, as
// scripts write it. One that gave empty text has a value, of the type text.
func (c cellXML) isUncalculated() bool {
	isEmptyText := c.hasValue && (c.kind == "str" || c.kind == "inlineStr")
	return c.hasFormula && c.value == "" && !isEmptyText
}

// show returns the content of a cell, and whether its type is text.
func (b *workbook) show(c cellXML) (content string, isText bool, err error) {
	switch stored := strings.TrimSpace(c.value); {
	case stored == "":
		return "", false, nil
	case c.kind == "s":
		i, err := strconv.Atoi(stored)
		if err != nil || i < 0 || i >= len(b.strings) {
			return "", false, fmt.Errorf("it lacks the string %s", stored)
		}
		return b.strings[i], true, nil
	case c.kind == "b":
		return cmp.Or(map[string]string{"0": "FALSE", "1": "TRUE"}[stored], stored), false, nil
	case c.kind == "" || c.kind == "n":
		return b.showNumber(stored, c.style), false, nil
	case c.kind == "str":
		return unescape(stored), true, nil
	default:
		return stored, true, nil
	}
}
