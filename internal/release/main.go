// Command release builds the release archives, with their checksums. Run it
// from the root of the checkout:
//
//	go run ./internal/release [-out dist] [OS/ARCH ...]
package main

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
)

func main() {
	out := flag.String("out", "dist", "the folder for the archives")
	flag.Parse()
	targets := flag.Args()
	if len(targets) == 0 {
		targets = strings.Fields("linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64")
	}
	log.SetFlags(0)
	if err := release(*out, targets); err != nil {
		log.Fatal(err)
	}
}

func release(out string, targets []string) error {
	scratch, err := os.MkdirTemp("", "aggsim-release-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	host, err := compile(scratch, runtime.GOOS, runtime.GOARCH)
	if err != nil {
		return err
	}
	version, shared, err := sharedFiles(host)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	var sums []byte
	for _, target := range targets {
		name, archive, err := pack(scratch, target, version, shared)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		if err := os.WriteFile(filepath.Join(out, name), archive, 0o666); err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Println(filepath.Join(out, name))
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums, 0o666)
}

func compile(scratch, system, arch string) (string, error) {
	path := filepath.Join(scratch, system+"_"+arch, "aggsim")
	if system == "windows" {
		path += ".exe"
	}
	build := exec.Command("go", "build", "-trimpath", "-buildvcs=auto", "-ldflags=-s -w", "-o", path, "./cmd/aggsim")
	build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+arch), os.Stderr
	return path, build.Run()
}

// sharedFiles returns the version, and what every archive holds beside the program.
func sharedFiles(program string) (version string, files []file, err error) {
	said, err := exec.Command(program, "version").Output()
	if err != nil {
		return "", nil, err
	}
	for _, made := range [][]string{
		{"aggsim.schema.json", "schema"},
		{"completions/aggsim.bash", "completion", "bash"}, {"completions/_aggsim", "completion", "zsh"},
		{"completions/aggsim.fish", "completion", "fish"}, {"completions/aggsim.ps1", "completion", "powershell"},
	} {
		data, err := exec.Command(program, made[1:]...).Output()
		if err != nil {
			return "", nil, err
		}
		files = append(files, file{made[0], 0o644, data})
	}
	for _, root := range []string{"LICENSE", "CITATION.cff", "README.md", "docs", "examples"} {
		err := fs.WalkDir(os.DirFS("."), root, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			data, err := os.ReadFile(path)
			files = append(files, file{path, 0o644, data})
			return err
		})
		if err != nil {
			return "", nil, err
		}
	}
	return strings.Fields(string(said))[1], files, nil
}

func pack(scratch, target, version string, shared []file) (name string, archive []byte, err error) {
	system, arch, _ := strings.Cut(target, "/")
	path, err := compile(scratch, system, arch)
	if err != nil {
		return "", nil, err
	}
	program, err := os.ReadFile(path)
	if err != nil {
		return "", nil, err
	}
	folder, files := "aggsim_"+version+"_"+system+"_"+arch, append([]file{{filepath.Base(path), 0o755, program}}, shared...)
	if system == "windows" {
		archive, err = zipped(folder, files)
		return folder + ".zip", archive, err
	}
	archive, err = tarred(folder, files)
	return folder + ".tar.gz", archive, err
}
