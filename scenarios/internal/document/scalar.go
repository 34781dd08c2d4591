package document

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/table"
)

// Number reads a scalar as a finite number.
func (v *Value) Number() (float64, bool) {
	x, err := strconv.ParseFloat(v.digits(), 64)
	return x, v.Shape == Scalar && err == nil && !math.IsNaN(x) && !math.IsInf(x, 0)
}

func (v *Value) digits() string { return strings.ReplaceAll(strings.TrimSpace(v.Text), "_", "") }

// Duration reads a scalar such as 1.5s, "20 ms" or 30d; a bare number is seconds, and a year has 365.25 days.
func (v *Value) Duration() (time.Duration, bool) {
	const day = 24 * 60 * 60
	text := strings.NewReplacer(" ", "", "min", "m", "days", "d", "day", "d", "years", "y", "year", "y").Replace(strings.ToLower(v.Text))
	number, unitS := v, 1.0
	if days, ok := strings.CutSuffix(text, "d"); ok {
		number, unitS = Plain(days), day
	} else if years, ok := strings.CutSuffix(text, "y"); ok {
		number, unitS = Plain(years), 365.25*day
	}
	if x, ok := number.Number(); ok {
		return time.Duration(math.Round(x * unitS * 1e9)), math.Abs(x*unitS) < math.MaxInt64/1e9
	}
	d, err := time.ParseDuration(text)
	return d, v.Shape == Scalar && err == nil
}

func isDuration(t reflect.Type) bool { return t == reflect.TypeFor[time.Duration]() }

// setScalar stores v, or says why it cannot.
func setScalar(v *Value, into reflect.Value, f option.Field) string {
	expected := func(what string) string {
		what = prose.List(append([]string{what}, f.List("word")...), "or")
		return fmt.Sprintf("expected %s, not %s", what, v.Describe())
	}
	switch word := slices.IndexFunc(f.List("word"), func(word string) bool { return Fold(v.Text) == Fold(word) }); {
	case word >= 0 && v.Shape == Scalar:
		if into.CanFloat() {
			into.SetFloat(math.Inf(1))
		} else {
			into.SetInt(int64(-1 - word))
		}
		return ""
	case into.Kind() == reflect.String:
		if v.Shape != Scalar {
			return expected("a name or text")
		}
		into.SetString(v.Text)
		if name, ok := Match(v.Text, f.List("enum")); ok {
			into.SetString(name)
		}
	case into.Kind() == reflect.Bool:
		truth := slices.Index([]string{"false", "true", "no", "yes", "off", "on"}, Fold(v.Text))
		if truth < 0 {
			return expected("true or false")
		}
		into.SetBool(truth%2 == 1)
	case isDuration(into.Type()):
		d, ok := v.Duration()
		if !ok {
			return expected("a duration such as 1s or 20ms")
		}
		into.SetInt(int64(d))
	case into.CanFloat():
		x, ok := v.Number()
		if !ok {
			return expected("a number")
		}
		into.SetFloat(x)
	case into.CanInt():
		if !setInt(v, into) || f.IsWord(into) {
			return expected("a whole number")
		}
	case into.CanUint():
		if !setUint(v, into) {
			return expected("a whole number from 0 up")
		}
	default:
		return fmt.Sprintf("options of the Go type %s cannot be set from a scenario", into.Type())
	}
	return f.Fault(into)
}

// whole reads forms such as 1e3, within the range where floats are exact.
func whole(v *Value) (int64, bool) {
	x, ok := v.Number()
	if v.Inexact {
		x = math.Round(x)
	}
	return int64(x), ok && x == math.Trunc(x) && math.Abs(x) <= 1<<53
}

func setInt(v *Value, into reflect.Value) bool {
	n, err := strconv.ParseInt(v.digits(), 10, 64)
	ok := err == nil
	if !ok {
		n, ok = whole(v)
	}
	into.SetInt(n)
	return ok && !into.OverflowInt(n)
}

func setUint(v *Value, into reflect.Value) bool {
	n, err := strconv.ParseUint(v.digits(), 10, 64)
	if err != nil {
		signed, ok := whole(v)
		if !ok || signed < 0 {
			return false
		}
		n = uint64(signed)
	}
	into.SetUint(n)
	return !into.OverflowUint(n)
}

func encodeScalar(from reflect.Value, f option.Field) *Value {
	switch {
	case f.IsWord(from):
		return Text(f.Word(from))
	case from.Kind() == reflect.String:
		return Text(from.String())
	case isDuration(from.Type()):
		return Text(time.Duration(from.Int()).String())
	case from.CanFloat():
		return Plain(table.Number(from.Float()))
	case from.CanInt():
		return Plain(strconv.FormatInt(from.Int(), 10))
	case from.CanUint():
		return Plain(strconv.FormatUint(from.Uint(), 10))
	case from.Kind() == reflect.Bool:
		return Plain(strconv.FormatBool(from.Bool()))
	}
	return &Value{}
}
