package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestTheProtocolGetsCurvesLikeAnyOther(t *testing.T) {
	dir := t.TempDir()
	if err := run(dir); err != nil {
		t.Fatal(err)
	}
	if rounds, err := os.ReadFile(filepath.Join(dir, "rounds.csv")); err != nil || !strings.Contains(string(rounds), "\nrichest,constant,0,5,100,") {
		t.Errorf("rounds.csv has no start for the protocol: %v", err)
	}
}
