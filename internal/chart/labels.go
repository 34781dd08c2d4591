package chart

import (
	"slices"
	"strconv"
	"strings"
)

// fitDistinct fits each name into its room, and keeps different names different.
// Where shortening makes names equal, they lose the words that they share at
// both ends instead. If that is not enough, all the names are numbered.
func fitDistinct(names []string, fit func(string) []string) [][]string {
	labels := make([][]string, len(names))
	for i, name := range names {
		labels[i] = fit(name)
	}
	for _, clash := range clashes(names, labels) {
		for i, name := range withoutCommonEnds(names, clash) {
			labels[clash[i]] = fit(name)
		}
	}
	if len(clashes(names, labels)) > 0 {
		for i, name := range names {
			labels[i] = fit(strconv.Itoa(slices.Index(names, name)+1) + ".\u00a0" + name)
		}
	}
	return labels
}

// clashes returns the sets of indices at which different names have the same label.
func clashes(names []string, labels [][]string) [][]int {
	var sets [][]int
	index := map[string]int{}
	for i, lines := range labels {
		label := strings.Join(lines, " ")
		if _, ok := index[label]; !ok {
			index[label], sets = len(sets), append(sets, nil)
		}
		sets[index[label]] = append(sets[index[label]], i)
	}
	return slices.DeleteFunc(sets, func(set []int) bool {
		return !slices.ContainsFunc(set, func(i int) bool { return literal(names[i]) != literal(names[set[0]]) })
	})
}

// withoutCommonEnds returns the chosen names with an ellipsis for what they all begin and end with.
// It keeps the words in which they differ whole, unless those are long.
func withoutCommonEnds(names []string, chosen []int) []string {
	const context = 6
	first := []rune(literal(names[chosen[0]]))
	before, after, shortest := len(first), len(first), len(first)
	for _, i := range chosen {
		name, same := []rune(literal(names[i])), 0
		shortest = min(shortest, len(name))
		for same < shortest && name[same] == first[same] {
			same++
		}
		before, same = min(before, same), 0
		for same < shortest && name[len(name)-1-same] == first[len(first)-1-same] {
			same++
		}
		after = min(after, same)
	}
	after = min(after, shortest-before)
	for kept := 0; kept < context && before > 0 && first[before-1] != ' '; kept++ {
		before--
	}
	for kept := 0; kept < context && after > 0 && first[len(first)-after] != ' '; kept++ {
		after--
	}
	cores := make([]string, len(chosen))
	for j, i := range chosen {
		name := []rune(literal(names[i]))
		cores[j] = strings.Repeat("…", min(before, 1)) + string(name[before:len(name)-after]) + strings.Repeat("…", min(after, 1))
	}
	return cores
}

// distinctNumbers writes each value with the digits that tell different values apart.
func distinctNumbers(sorted []float64, divisor float64) []string {
	labels := make([]string, len(sorted))
	for digits, clash := 6, true; clash && digits <= 17; digits++ {
		clash = false
		for i, v := range sorted {
			labels[i] = trimmed(v/divisor, digits)
			clash = clash || i > 0 && labels[i] == labels[i-1] && v != sorted[i-1]
		}
	}
	return labels
}
