// Package nodeid maps between the nodes of a network and their ids.
package nodeid

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Table maps between nodes and ids. The first nodes are called 1, 2, 3 and so
// on, which takes no memory; the others have their ids listed.
type Table struct {
	numbered int
	ids      []string
	// Aliases are second ids by which nodes are found. Set them before any use.
	Aliases []string
	once    sync.Once
	index   map[string]int32
}

// New returns the table of nodes called 1 to numbered, followed by those with the given ids.
func New(numbered int, ids []string) *Table { return &Table{numbered: numbered, ids: ids} }

// With returns the table with one more node.
func (s *Table) With(id string) *Table {
	return &Table{numbered: s.numbered, ids: slices.Concat(s.ids, []string{id}), Aliases: s.Aliases}
}

// Listed returns the ids of the nodes after the numbered ones. The slice is the table's own.
func (s *Table) Listed() []string { return s.ids }

// ID returns the id of v.
func (s *Table) ID(v int32) string {
	if int(v) < s.numbered {
		return strconv.Itoa(int(v) + 1)
	}
	return s.ids[int(v)-s.numbered]
}

// Node returns the first node with the given id.
func (s *Table) Node(id string) (int32, bool) {
	if i, ok := plainNumber(id); ok && i >= 1 && i <= s.numbered {
		return int32(i - 1), true
	}
	s.once.Do(func() {
		s.index = make(map[string]int32, len(s.ids))
		for v, alias := range s.Aliases {
			s.index[alias] = int32(v)
		}
		for i := len(s.ids) - 1; i >= 0; i-- {
			s.index[s.ids[i]] = int32(s.numbered + i)
		}
	})
	v, ok := s.index[id]
	return v, ok
}

// plainNumber reads up to nine digits as strconv.Itoa writes them. Ids are
// text, so "007" is not 7.
func plainNumber(s string) (int, bool) {
	if s == "" || len(s) > 9 || s[0] == '0' && len(s) > 1 {
		return 0, false
	}
	n := 0
	for i := range len(s) {
		digit := s[i] - '0'
		if digit > 9 {
			return 0, false
		}
		n = 10*n + int(digit)
	}
	return n, true
}

// Integer returns "12" for "12.0" or "1.2e+01", as NumPy and pandas write ids
// once they have become floats. It returns any other id as it is.
func Integer(id string) string {
	if id == "" || id[0]-'0' > 9 || !strings.Contains(id, ".") && !strings.Contains(id, "+") {
		return id
	}
	if x, err := strconv.ParseFloat(id, 64); err == nil && x < 1e15 && x == math.Trunc(x) {
		return strconv.FormatInt(int64(x), 10)
	}
	return id
}

// Match finds a node that another file names, perhaps as a float.
func (s *Table) Match(id string) (int32, bool) {
	if v, known := s.Node(id); known {
		return v, true
	}
	return s.Node(Integer(id))
}

// Interner numbers ids as a file first mentions them. Most files have small
// numbers for ids, which an array finds several times faster than a map.
type Interner struct {
	// IDs holds the id of each node.
	IDs      []string
	byNumber []int32 // the node plus 1, or 0
	numbers  int     // the ids below this go to byNumber
	byText   map[string]int32
}

// NewInterner returns an interner that keeps numeric ids below limit in an array.
func NewInterner(limit int) Interner {
	return Interner{numbers: limit, byText: map[string]int32{}}
}

// Intern returns the node with the given id; a new id gets the next number.
func (r *Interner) Intern(id string) int32 {
	next := int32(len(r.IDs))
	if i, ok := plainNumber(id); ok && i < r.numbers {
		if i >= len(r.byNumber) {
			r.byNumber = append(r.byNumber, make([]int32, i+1)...)
		}
		if v := r.byNumber[i]; v != 0 {
			return v - 1
		}
		r.byNumber[i] = next + 1
	} else if v, known := r.byText[id]; known {
		return v
	} else {
		r.byText[id] = next
	}
	if len(r.IDs) == cap(r.IDs) { // append would add only a quarter
		r.IDs = slices.Grow(r.IDs, len(r.IDs))
	}
	r.IDs = append(r.IDs, id)
	return next
}

// Lookup returns the node with the given id, if there is one.
func (r *Interner) Lookup(id string) (int32, bool) {
	if i, ok := plainNumber(id); ok && i < r.numbers {
		if i >= len(r.byNumber) {
			return 0, false
		}
		return r.byNumber[i] - 1, r.byNumber[i] != 0
	}
	v, ok := r.byText[id]
	return v, ok
}

// HasText reports whether some id is other than a small number.
func (r *Interner) HasText() bool { return len(r.byText) > 0 }

// Table returns the ids of the given nodes. It copies them, or they would
// keep the whole file in memory.
func (r *Interner) Table(nodes []int32) *Table {
	s := &Table{}
	for _, v := range nodes {
		if i, ok := plainNumber(r.IDs[v]); !ok || i != s.numbered+1 {
			break
		}
		s.numbered++
	}
	s.ids = make([]string, len(nodes)-s.numbered)
	for i, v := range nodes[s.numbered:] {
		s.ids[i] = strings.Clone(r.IDs[v])
	}
	return s
}
