package main

import (
	"io"
	"os"
	"path/filepath"

	"github.com/aggsim/aggsim/scenarios"
)

// maxScenarioRead is far above the size of any scenario that [scenarios.Parse] accepts.
const maxScenarioRead = 64 << 20

func readScenario(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, badInput(err)
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxScenarioRead))
	return data, badInput(err)
}

// parse reads a scenario from data, as if that were the contents of the file at path.
func (f *scenarioFlags) parse(path string, data []byte) (*scenarios.Scenario, error) {
	o, err := f.options()
	if err != nil {
		return nil, err
	}
	o.Dir = filepath.Dir(path)
	s, err := scenarios.Parse(path, data, o)
	return s, badInput(err)
}
