// Command release writes a release to a folder: static binaries, the module zip, and their
// checksums. Run it from the root of a checkout.
package main

import (
	"bytes"
	"crypto/sha256"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"golang.org/x/mod/module"
	"golang.org/x/mod/zip"
)

const modulePath = "github.com/xacmlc/xacmlc"

type release struct {
	root, out, version string
	platforms          []string
}

func main() {
	log.SetFlags(0)
	r := release{root: "."}
	flag.StringVar(&r.out, "out", "dist", "the `folder` to write, which must not exist")
	flag.StringVar(&r.version, "version", "", "the `version`, such as v1.0.0")
	platforms := flag.String("platforms", "linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64", "what to build binaries for")
	flag.Parse()
	r.platforms = strings.Fields(*platforms)
	if err := r.write(); err != nil {
		log.Fatal(err)
	}
}

func (r release) write() error {
	if err := module.Check(modulePath, r.version); err != nil {
		return err
	}
	if err := os.Mkdir(r.out, 0o755); err != nil {
		return err
	}
	if err := r.writeModule(); err != nil {
		return err
	}
	for _, platform := range r.platforms {
		for _, command := range []string{"xacmlc", "xacmld"} {
			if err := r.build(command, platform); err != nil {
				return err
			}
		}
	}
	return r.writeChecksums()
}

func (r release) build(command, platform string) error {
	system, architecture, _ := strings.Cut(platform, "/")
	name := strings.Join([]string{command, r.version, system, architecture}, "_")
	if system == "windows" {
		name += ".exe"
	}
	path, err := filepath.Abs(filepath.Join(r.out, name))
	if err != nil {
		return err
	}
	log.Println("building", name)
	build := exec.Command("go", "build", "-trimpath", "-ldflags", "-s -w -X "+modulePath+"/internal/process/version.released="+r.version, "-o", path, "./cmd/"+command)
	build.Dir, build.Stderr = r.root, os.Stderr
	build.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+architecture)
	return build.Run()
}

// writeModule lays the zip out as a module proxy would, so that GOPROXY can name the folder.
func (r release) writeModule() error {
	files, err := sourceFiles(r.root)
	if err != nil {
		return err
	}
	var archive bytes.Buffer
	if err := zip.Create(&archive, module.Version{Path: modulePath, Version: r.version}, files); err != nil {
		return err
	}
	manifest, err := os.ReadFile(filepath.Join(r.root, "go.mod"))
	if err != nil {
		return err
	}
	folder := filepath.Join(r.out, "proxy", modulePath, "@v")
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return err
	}
	for name, content := range map[string][]byte{
		r.version + ".zip":  archive.Bytes(),
		r.version + ".mod":  manifest,
		r.version + ".info": fmt.Appendf(nil, "{\"Version\":%q}\n", r.version),
		"list":              []byte(r.version + "\n"),
	} {
		if err := os.WriteFile(filepath.Join(folder, name), content, 0o644); err != nil {
			return err
		}
	}
	return nil
}

// sourceFiles returns the files that git tracks, as they are in the working tree.
func sourceFiles(root string) (files []zip.File, err error) {
	listed, err := exec.Command("git", "-C", root, "ls-files", "-z").Output()
	if err != nil {
		return nil, fmt.Errorf("listing the files of the checkout: %w", err)
	}
	for name := range strings.SplitSeq(strings.TrimSuffix(string(listed), "\x00"), "\x00") {
		files = append(files, sourceFile{root, name})
	}
	return files, nil
}

type sourceFile struct{ root, name string }

func (f sourceFile) Path() string                 { return f.name }
func (f sourceFile) Lstat() (fs.FileInfo, error)  { return os.Lstat(filepath.Join(f.root, f.name)) }
func (f sourceFile) Open() (io.ReadCloser, error) { return os.Open(filepath.Join(f.root, f.name)) }

// writeChecksums writes SHA256SUMS in the format of sha256sum.
func (r release) writeChecksums() error {
	var sums []byte
	out := os.DirFS(r.out)
	err := fs.WalkDir(out, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := fs.ReadFile(out, name)
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(content), name)
		return err
	})
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(r.out, "SHA256SUMS"), sums, 0o644)
}
