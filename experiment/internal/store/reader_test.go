package store

import (
	"errors"
	"slices"
	"testing"
)

func TestTheNewestBuildsRecordIsReadIntoTodaysColumns(t *testing.T) {
	m, dir := manifestOf(t, "strategies=spt", "functions=sqrt"), t.TempDir()
	fix := []Correction{{ID: "fix", Affects: func(OldRow) bool { return true }}}
	// More journals than a reader keeps open, as after a large job array.
	m.Repetitions = maxOpenJournals + 5
	store := func(build Build, number int, values, note string) {
		j := NewJournal(dir, build)
		record := Record{Cells: []Cell{{Strategy: "spt", Entry: "sqrt", Rows: []Row{{Values: values}}}}, Notes: []string{note}}
		if err := errors.Join(j.Append(m.Key(m.Trial(number)), record), j.Close()); err != nil {
			t.Fatal(err)
		}
	}
	for number := 1; number <= m.Trials(); number++ {
		store(Build{Columns: []string{"c", "gone", "a"}}, number, "3,9,1", "old")
		if number <= 8 { // journals have random names, so some come before the old ones and some after
			store(Build{Columns: []string{"a", "b", "c"}, Corrections: fix}, number, "4,5,6", "new")
		}
	}
	reader, err := Open(m, Build{Columns: []string{"a", "b", "c"}, Corrections: fix}, dir)
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	for number := 1; number <= m.Trials(); number++ {
		o, err := reader.Outcome(number)
		if err != nil {
			t.Fatal(err)
		}
		want := []string{"1,,3", "old", "fix"}
		if number <= 8 {
			want = []string{"4,5,6", "new"}
		}
		if got := slices.Concat([]string{o.Cells[0].Rows[0].Values}, o.Notes, o.Cells[0].Outdated); !slices.Equal(got, want) {
			t.Errorf("trial %d has %q, want %q", number, got, want)
		}
	}
}
