package store

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"sync"
	"time"
)

// Each run appends to a journal of its own, so runs never write to the same
// file, even on a network file system. A line is a checksum, a key and a JSON
// value, tab-separated; a line that a crash has cut short fails its checksum and
// is ignored. The first line lists the columns, and the second the corrections.
// The first release wrote no second line, and ignores it.
const (
	journalSuffix  = ".log"
	columnsKey     = "columns"
	correctionsKey = "corrections"
)

// Record is the result of one attempt at a trial.
type Record struct {
	Cells []Cell `json:"cells"`
	// Failure says why some cells are missing.
	Failure *Failure `json:"failure,omitempty"`
	Notes   []string `json:"notes,omitempty"`
}

// Failure is the error that ended an attempt.
type Failure struct {
	Error   string `json:"error"`
	Command string `json:"command"`
	// At orders the attempts at a trial, in Unix nanoseconds.
	At int64 `json:"at"`
	// Rerun says which stored cells the attempt was to replace.
	Rerun Rerun `json:"rerun,omitempty"`
}

// Cell is one strategy under one entry of the scenario's functions: the unit
// that is stored, or run if it is missing. A family gives it several rows.
type Cell struct {
	Strategy string `json:"strategy"`
	Entry    string `json:"entry"`
	Rows     []Row  `json:"rows"`
}

// Row is a row of runs.csv.
type Row struct {
	Function string `json:"function"`
	// Values are the numeric columns, comma-separated, as runs.csv has them.
	Values string `json:"values"`
	// Seconds are the wall times of the network, the bounds, the plan and the simulation.
	Seconds [4]float32 `json:"seconds"`
	// Curve is nil unless nodes could die.
	Curve *Curve `json:"curve,omitempty"`
	// FirstToDie is the id of the node whose battery is empty first, if there is one.
	FirstToDie string `json:"first_to_die,omitempty"`
}

// Journal appends records. Goroutines may share it.
type Journal struct {
	mutex  sync.Mutex
	dir    string
	build  Build
	file   *os.File
	synced time.Time
	// broken is the first error: nothing may follow a line that is incomplete.
	broken error
}

// NewJournal returns a journal in a results folder. Its file is made with the first record.
func NewJournal(dir string, build Build) *Journal { return &Journal{dir: dir, build: build} }

func line(key, value []byte) []byte {
	body := bytes.Join([][]byte{key, value}, []byte("\t"))
	return fmt.Appendf(nil, "%08x\t%s\n", crc32.ChecksumIEEE(body), body)
}

// splitLine is the inverse of line.
func splitLine(text []byte) (key, value []byte, ok bool) {
	sum, body, _ := bytes.Cut(bytes.TrimRight(text, "\r\n"), []byte("\t"))
	key, value, ok = bytes.Cut(body, []byte("\t"))
	return key, value, ok && string(sum) == fmt.Sprintf("%08x", crc32.ChecksumIEEE(body))
}

// Append stores a record.
func (j *Journal) Append(trial Key, r Record) error {
	key, keyErr := json.Marshal(trial)
	value, err := json.Marshal(r)
	if err := errors.Join(keyErr, err); err != nil {
		return err
	}
	text := line(key, value)
	j.mutex.Lock()
	defer j.mutex.Unlock()
	if j.broken == nil {
		j.broken = j.write(text)
	}
	return j.broken
}

func (j *Journal) write(text []byte) error {
	if j.file == nil {
		if err := j.open(); err != nil {
			return err
		}
	}
	if _, err := j.file.Write(text); err != nil {
		return err
	}
	// A write survives kill -9. Surviving a power cut takes a sync, which is too slow for every quick trial.
	if time.Since(j.synced) < time.Second {
		return nil
	}
	j.synced = time.Now()
	return j.file.Sync()
}

func (j *Journal) open() error {
	folder := filepath.Join(j.dir, trialsFolder)
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	columns, columnsErr := json.Marshal(j.build.Columns)
	corrections, err := json.Marshal(j.build.correctionIDs())
	if err := errors.Join(columnsErr, err); err != nil {
		return err
	}
	if j.file, err = os.OpenFile(filepath.Join(folder, rand.Text()+journalSuffix), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
		return err
	}
	_, err = j.file.Write(append(line([]byte(columnsKey), columns), line([]byte(correctionsKey), corrections)...))
	return err
}

// Close writes the journal through to the disk.
func (j *Journal) Close() error {
	if j.file == nil {
		return nil
	}
	return errors.Join(j.file.Sync(), j.file.Close())
}
