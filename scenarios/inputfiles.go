package scenarios

import (
	"bufio"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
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

// unreadStream stands for the digest of a pipe.
const unreadStream = "stream"

// digestNetwork returns the SHA-256 of the network in a pipe, which it reads for the trials too.
func (c *networkFiles) digestNetwork(path string, o topology.ReadOptions) string {
	file, err := c.read(path, o)
	if err != nil {
		return unreadStream // the first trial gets the same error, and reports it
	}
	hash, network := sha256.New(), file.Network
	out := bufio.NewWriter(hash)
	fmt.Fprintln(out, file.HasLinks, file.HasCosts, file.Range, file.Sinks)
	for _, s := range file.Sources {
		fmt.Fprintln(out, s.Node, s.Weight)
	}
	for v := range topology.Node(network.Len()) {
		neighbours, costs := network.Neighbours(v)
		fmt.Fprintf(out, "%q %v %v\n", network.ID(v), neighbours, costs)
		if network.HasPositions() {
			at := network.Position(v)
			fmt.Fprintln(out, at.X, at.Y, at.Z)
		}
		if joules, ok := network.Battery(v); ok {
			fmt.Fprintln(out, "battery", joules)
		}
	}
	_ = out.Flush() // a hash takes every write
	return "sha256:" + hex.EncodeToString(hash.Sum(nil))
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
		return unreadStream, nil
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
