package store

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"slices"
	"strconv"
	"strings"
)

// Trial is one point of the sweep and one repetition.
type Trial struct {
	// Number counts the experiment's trials from 1, and Repetition those of its point.
	Number, Repetition int
	// Point holds a value for each swept key.
	Point []string
}

func (m *Manifest) points() int {
	points := 1
	for _, a := range m.Sweep {
		points *= len(a.Values)
	}
	return points
}

// Trials returns the number of planned trials.
func (m *Manifest) Trials() int { return m.points() * m.Repetitions }

// Keys returns the swept keys.
func (m *Manifest) Keys() []string {
	var keys []string
	for _, a := range m.Sweep {
		keys = append(keys, a.Key)
	}
	return keys
}

// PointOf returns the index of a trial's point, as [scenarios.Scenario.Point] counts.
func (m *Manifest) PointOf(number int) int { return (number - 1) / m.Repetitions }

// Trial returns the trial with the given number.
func (m *Manifest) Trial(number int) Trial {
	t := Trial{Number: number, Repetition: (number-1)%m.Repetitions + 1, Point: make([]string, len(m.Sweep))}
	i := m.PointOf(number)
	for n, a := range slices.Backward(m.Sweep) {
		i, t.Point[n] = i/len(a.Values), a.Values[i%len(a.Values)]
	}
	return t
}

// Key names a trial in the store, whatever the order and extent of the sweep.
type Key struct {
	Point      map[string]string `json:"point"`
	Repetition int               `json:"repetition"`
}

// Key returns the key of a trial.
func (m *Manifest) Key(t Trial) Key {
	key := Key{Point: map[string]string{}, Repetition: t.Repetition}
	for n, a := range m.Sweep {
		key.Point[a.Key] = t.Point[n]
	}
	return key
}

// numberer returns the inverse of Key: a trial's number, or 0 if it is not planned.
func (m *Manifest) numberer() func(Key) int {
	places := make([]map[string]int, len(m.Sweep))
	for n, a := range m.Sweep {
		places[n] = map[string]int{}
		for i, value := range a.Values {
			places[n][value] = i
		}
	}
	return func(key Key) int {
		point := 0
		for n, a := range m.Sweep {
			i, ok := places[n][key.Point[a.Key]]
			if !ok {
				return 0
			}
			point = point*len(a.Values) + i
		}
		if len(key.Point) != len(m.Sweep) || key.Repetition < 1 || key.Repetition > m.Repetitions {
			return 0
		}
		return point*m.Repetitions + key.Repetition
	}
}

// FileName names a file that belongs to the trial, and to the given labels within it.
func (key Key) FileName(labels ...string) string {
	text, _ := json.Marshal(struct { // strings and numbers cannot fail; a map's keys come sorted
		Key
		Labels []string `json:"labels"`
	}{key, labels})
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:12])
}

// Describe names a trial for messages: "topology.nodes=100, repetition 3".
func (m *Manifest) Describe(t Trial) string {
	var parts []string
	for n, a := range m.Sweep {
		parts = append(parts, a.Key+"="+t.Point[n])
	}
	return strings.Join(append(parts, "repetition "+strconv.Itoa(t.Repetition)), ", ")
}
