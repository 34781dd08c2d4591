package store

import (
	"encoding/binary"
	"io"
	"os"
)

// index maps trial numbers to the locations of their records. It is a temporary
// file, so that memory does not grow with the trials: one slot for each trial,
// which points to a linked list of locations.
type index struct {
	file *os.File
	end  int64
}

// location is where a record is, and where the index has the trial's previous one.
type location struct {
	Previous, Offset int64
	Journal, Length  uint32
}

const slotBytes = 8

func newIndex(trials int) *index { return &index{end: slotBytes * int64(trials+1)} }

func (x *index) add(number int, at location) (err error) {
	if x.file == nil {
		if x.file, err = os.CreateTemp("", "aggsim-index-"); err != nil {
			return err
		}
		_ = os.Remove(x.file.Name()) // so that kill -9 leaves nothing; Windows refuses, and close tries again
		if err := x.file.Truncate(x.end); err != nil {
			return err
		}
	}
	if at.Previous, err = x.head(number); err != nil {
		return err
	}
	if err := binary.Write(io.NewOffsetWriter(x.file, x.end), binary.LittleEndian, at); err != nil {
		return err
	}
	err = binary.Write(io.NewOffsetWriter(x.file, slotBytes*int64(number)), binary.LittleEndian, x.end)
	x.end += int64(binary.Size(at))
	return err
}

func (x *index) head(number int) (at int64, err error) {
	if x.file != nil {
		err = binary.Read(io.NewSectionReader(x.file, slotBytes*int64(number), slotBytes), binary.LittleEndian, &at)
	}
	return at, err
}

// locations returns those of a trial's records, the last one added first.
func (x *index) locations(number int) ([]location, error) {
	var all []location
	next, err := x.head(number)
	for next != 0 && err == nil {
		var at location
		err = binary.Read(io.NewSectionReader(x.file, next, x.end-next), binary.LittleEndian, &at)
		all, next = append(all, at), at.Previous
	}
	return all, err
}

func (x *index) close() {
	if x.file != nil {
		_ = x.file.Close()
		_ = os.Remove(x.file.Name())
	}
}
