package csvfile_test

import (
	"encoding/csv"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/internal/csvfile"
	"github.com/aggsim/aggsim/internal/text"
)

func TestEncodingCSVReadsBackAnyText(t *testing.T) {
	rng, letters := rand.New(rand.NewPCG(1, 2)), []rune("a1 ,;\"'\n\t=-+@#é\u00a0")
	for range 5000 {
		var cell string
		for range rng.IntN(6) {
			cell += string(letters[rng.IntN(len(letters))])
		}
		line := csvfile.Join("first", cell) + "," + csvfile.Text(cell) + "," + csvfile.StrictText(cell)
		reader := csv.NewReader(strings.NewReader(line))
		reader.TrimLeadingSpace = true
		got, err := reader.Read()
		if err != nil || len(got) != 4 {
			t.Fatalf("%q: %q, %v", line, got, err)
		}
		for _, read := range got[1:] {
			if text.Uncell(read) != cell {
				t.Fatalf("%q came back as %q from %q", cell, read, line)
			}
		}
	}
}

func TestFormulasAreGuardedAndNumbersAreNot(t *testing.T) {
	var out strings.Builder
	if err := csvfile.Write(&out, []string{"-1.5", "=A1", "-x", ""}, []string{"a,b", "+2e3"}); err != nil {
		t.Fatal(err)
	}
	if got, want := out.String()+csvfile.Text("-1"), "-1.5,'=A1,'-x,\n\"a,b\",+2e3\n'-1"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestResizeCountsCellsOutsideQuotes(t *testing.T) {
	const line = `a,"b,""c",d`
	for cells, want := range map[int]string{1: "a", 2: `a,"b,""c"`, 3: line, 5: line + ",,"} {
		if got := csvfile.Resize(line, cells); got != want {
			t.Errorf("%d cells: got %s, want %s", cells, got, want)
		}
	}
}
