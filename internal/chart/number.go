package chart

import (
	"math"
	"strconv"
	"strings"
)

// Number writes v to the given significant digits, but never rounds away a
// whole digit below a billion. Thousands are set off, and the minus is a real one.
func Number(v float64, digits int) string {
	switch {
	case !finite(v):
		return "–"
	case v == 0:
		return "0"
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', digits-1, 64), "e")
	power, _ := strconv.Atoi(exponent) // strconv wrote it
	if power >= 9 || power < -4 {
		return strings.Replace(mantissa, "-", "−", 1) + "×" + powerOfTen(power)
	}
	return Fixed(v, max(digits-1-power, 0))
}

// Fixed writes v with the given number of decimals.
func Fixed(v float64, decimals int) string {
	s := strconv.FormatFloat(math.Abs(v), 'f', decimals, 64)
	for i := strings.IndexByte(s+".", '.') - 3; i > 0; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	if v < 0 && strings.Trim(s, "0.") != "" {
		return "−" + s
	}
	return s
}

// short writes v to six digits, without trailing zeros.
func short(v float64) string { return trimmed(v, 6) }

func trimmed(v float64, digits int) string {
	mantissa, power, scientific := strings.Cut(Number(v, digits), "×")
	if strings.Contains(mantissa, ".") {
		mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
	}
	switch {
	case !scientific:
		return mantissa
	case mantissa == "1":
		return power
	}
	return mantissa + "×" + power
}

func powerOfTen(power int) string {
	return "10" + strings.Map(func(r rune) rune {
		if r == '-' {
			return '⁻'
		}
		return []rune("⁰¹²³⁴⁵⁶⁷⁸⁹")[r-'0']
	}, strconv.Itoa(power))
}

// Prefixed returns the multiple of an SI unit in which values up to size read
// best, and what to divide them by. Other units stay as they are.
func Prefixed(unit string, size float64) (prefixed string, divisor float64) {
	var lowest, highest int // in powers of 1000
	switch unit {
	case "J", "W":
		lowest, highest = -4, 3
	case "s":
		lowest = -3
	case "m":
		highest = 1
	}
	if !(size > 0) || !finite(size) {
		return unit, 1
	}
	// Half a joule and 1,500 m read better as they are.
	if size >= 0.5 && size < 5000 {
		return unit, 1
	}
	step := min(max(int(math.Floor(math.Log10(size)/3)), lowest), highest)
	return []string{"p", "n", "µ", "m", "", "k", "M", "G"}[step+4] + unit, math.Pow10(3 * step)
}

// Quantity writes a value with its unit, to three digits: "12.3 mJ".
func Quantity(v float64, unit string) string {
	unit, divisor := Prefixed(unit, math.Abs(v))
	if unit == "" || unit == "%" {
		return Number(v, 3) + unit
	}
	return Number(v/divisor, 3) + "\u00a0" + unit
}

// Count writes a number with its noun: "1 trial", "1,000 trials".
func Count(n int, noun string) string {
	switch {
	case n == 1:
	case strings.HasSuffix(noun, "y") && !strings.HasSuffix(noun, "ay"):
		noun = strings.TrimSuffix(noun, "y") + "ies"
	default:
		noun += "s"
	}
	return Fixed(float64(n), 0) + " " + noun
}
