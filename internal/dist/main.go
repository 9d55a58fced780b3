// Command dist makes the archives of a release, and their checksums, in the folder dist. Its arguments are operating systems.
// With the argument wheel it makes the Python package instead. make dist and make wheel run it at the top of the checkout.
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

const (
	folder  = "dist"
	program = "./cmd/psat"
)

func main() {
	stage, err := os.MkdirTemp("", "psat-dist-")
	if err != nil {
		log.Fatal(err)
	}
	if slices.Equal(os.Args[1:], []string{"wheel"}) {
		err = makeWheel(stage)
	} else {
		err = release(stage, os.Args[1:])
	}
	if err := errors.Join(err, os.RemoveAll(stage)); err != nil {
		log.Fatal(err)
	}
}

func release(stage string, systems []string) error {
	content := filepath.Join(stage, "content")
	version, err := stageCommon(content)
	if err := errors.Join(err, os.MkdirAll(folder, 0o777)); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, system := range systems {
		for _, processor := range []string{"amd64", "arm64"} {
			name := fmt.Sprintf("psat-%s-%s-%s", version, system, processor)
			file, archive, err := build(filepath.Join(stage, name), content, system, processor)
			if err == nil {
				err = os.WriteFile(filepath.Join(folder, file), archive, 0o666)
			}
			if err != nil {
				return err
			}
			fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), file)
		}
	}
	fmt.Print(&sums)
	return os.WriteFile(filepath.Join(folder, "SHA256SUMS"), sums.Bytes(), 0o666)
}

func goCommand(env []string, args ...string) ([]byte, error) {
	command := exec.Command("go", args...)
	command.Env = append(append(os.Environ(), "CGO_ENABLED=0"), env...)
	command.Stderr = os.Stderr
	return command.Output()
}

func programName(system string) string {
	if system == "windows" {
		return "psat.exe"
	}
	return "psat"
}

func compile(binary, system, processor string) error {
	_, err := goCommand([]string{"GOOS=" + system, "GOARCH=" + processor}, "build", "-trimpath", "-o", binary, program)
	return err
}

// stageCommon gathers what every archive has, and returns the release's number.
func stageCommon(content string) (version string, err error) {
	printed, err := goCommand(nil, "run", "-trimpath", "-tags", "manual", program, content)
	for _, name := range []string{"docs", "examples"} {
		err = errors.Join(err, os.CopyFS(filepath.Join(content, name), os.DirFS(name)))
	}
	for _, name := range []string{"README.md", "CONTRIBUTING.md", "LICENSE"} {
		text, readErr := os.ReadFile(name)
		err = errors.Join(err, readErr, os.WriteFile(filepath.Join(content, name), text, 0o666))
	}
	return strings.TrimSpace(string(printed)), err
}

// build compiles psat for one platform below root, and returns an archive that unpacks to a folder with root's base
// name.
func build(root, content, system, processor string) (file string, archive []byte, err error) {
	name := filepath.Base(root)
	suffix, pack := ".tar.gz", packTar
	if system == "windows" {
		suffix, pack = ".zip", packZip
	}
	inner := filepath.Join(root, name)
	err = os.CopyFS(inner, os.DirFS(content))
	if err == nil {
		err = compile(filepath.Join(inner, programName(system)), system, processor)
	}
	var packed bytes.Buffer
	if err == nil {
		err = pack(&packed, os.DirFS(root))
	}
	return name + suffix, packed.Bytes(), err
}

func packZip(w io.Writer, files fs.FS) error {
	archive := zip.NewWriter(w)
	return errors.Join(archive.AddFS(files), archive.Close())
}

// packTar leaves out the files' owner. Otherwise the superuser would unpack them as the files of whoever made the
// release.
func packTar(w io.Writer, files fs.FS) error {
	compressed := gzip.NewWriter(w)
	archive := tar.NewWriter(compressed)
	err := fs.WalkDir(files, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		info, statErr := entry.Info()
		text, readErr := fs.ReadFile(files, path)
		if err := errors.Join(statErr, readErr); err != nil {
			return err
		}
		header := tar.Header{Name: path, Mode: 0o644, Size: info.Size(), ModTime: info.ModTime()}
		if entry.Name() == "psat" && strings.Count(path, "/") == 1 {
			header.Mode = 0o755
		}
		if err := archive.WriteHeader(&header); err != nil {
			return err
		}
		_, err = archive.Write(text)
		return err
	})
	return errors.Join(err, archive.Close(), compressed.Close())
}
