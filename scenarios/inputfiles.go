package scenarios

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"io/fs"
	"os"
	"sync"

	"github.com/aggsim/aggsim/topology"
)

// networkFiles reads each network file once for all trials.
type networkFiles struct {
	mutex sync.Mutex
	files map[fileKey]func() (*topology.File, error)
}

type fileKey struct {
	path    string
	options topology.ReadOptions
}

func (c *networkFiles) read(path string, o topology.ReadOptions) (*topology.File, error) {
	c.mutex.Lock()
	if c.files == nil {
		c.files = map[fileKey]func() (*topology.File, error){}
	}
	read, ok := c.files[fileKey{path, o}]
	if !ok {
		read = sync.OnceValues(func() (*topology.File, error) { return topology.Read(path, o) })
		c.files[fileKey{path, o}] = read
	}
	c.mutex.Unlock()
	return read()
}

// digest returns the SHA-256 of a file. A pipe can be read only once, so it has none.
func digest(path string) (string, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return "", bare(err)
	case info.IsDir():
		return "", errors.New("it is a folder")
	case !info.Mode().IsRegular():
		return "stream", nil
	}
	file, err := os.Open(path)
	if err != nil {
		return "", bare(err)
	}
	defer file.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return "", bare(err)
	}
	return "sha256:" + hex.EncodeToString(hash.Sum(nil)), nil
}

// bare drops the path from a system error, for a message that names it already.
func bare(err error) error {
	var withPath *fs.PathError
	if errors.As(err, &withPath) {
		return withPath.Err
	}
	return err
}
