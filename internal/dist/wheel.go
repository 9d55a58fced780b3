package main

import (
	"archive/zip"
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"strings"
	"time"
)

// A wheel is a ZIP archive of the Python package, the psat program and three files that describe them. It is written here,
// so that making one needs no Python.

// platformTags has the wheel's tags for each system and processor. The Linux program is static, so any C library will do.
func platformTags() map[string][]string {
	return map[string][]string{
		"linux/amd64":   {"manylinux2014_x86_64", "musllinux_1_1_x86_64"},
		"linux/arm64":   {"manylinux2014_aarch64", "musllinux_1_1_aarch64"},
		"darwin/amd64":  {"macosx_12_0_x86_64"},
		"darwin/arm64":  {"macosx_12_0_arm64"},
		"windows/amd64": {"win_amd64"},
		"windows/arm64": {"win_arm64"},
	}
}

const metadata = `Metadata-Version: 2.1
Name: psat
Version: %s
Summary: A parallel SAT solver, with the interface of PySAT's Solver
License: MIT
Requires-Python: >=3.9
Description-Content-Type: text/markdown

%s`

// makeWheel builds for this machine, or for the system and processor that PLATFORM names.
func makeWheel(stage string) error {
	platform := cmp.Or(os.Getenv("PLATFORM"), runtime.GOOS+"/"+runtime.GOARCH)
	tags, known := platformTags()[platform]
	if !known {
		return fmt.Errorf("there is no wheel for %s", platform)
	}
	version, err := stageCommon(filepath.Join(stage, "content"))
	if err != nil {
		return err
	}
	system, processor, _ := strings.Cut(platform, "/")
	binary := filepath.Join(stage, programName(system))
	if err := compile(binary, system, processor); err != nil {
		return err
	}
	archive, err := packWheel(binary, version, tags)
	if err != nil {
		return err
	}
	file := filepath.Join(folder, fmt.Sprintf("psat-%s-py3-none-%s.whl", version, strings.Join(tags, ".")))
	fmt.Println(file)
	return errors.Join(os.MkdirAll(folder, 0o777), os.WriteFile(file, archive, 0o666))
}

func packWheel(binary, version string, tags []string) ([]byte, error) {
	w := wheel{}
	w.archive = zip.NewWriter(&w.packed)
	sources, err := filepath.Glob("python/psat/*.py")
	for _, source := range append(sources, "python/psat/py.typed") {
		w.add(path.Join("psat", filepath.Base(source)), 0o644, w.read(source))
	}
	w.add(path.Join("psat", filepath.Base(binary)), 0o755, w.read(binary))

	info := fmt.Sprintf("psat-%s.dist-info/", version)
	description := "Wheel-Version: 1.0\nGenerator: psat\nRoot-Is-Purelib: false\n"
	for _, tag := range tags {
		description += "Tag: py3-none-" + tag + "\n"
	}
	w.add(info+"LICENSE", 0o644, w.read("LICENSE"))
	w.add(info+"METADATA", 0o644, fmt.Appendf(nil, metadata, version, w.read("docs/python.md")))
	w.add(info+"WHEEL", 0o644, []byte(description))
	w.add(info+"RECORD", 0o644, []byte(w.record+info+"RECORD,,\n"))
	err = errors.Join(err, w.err, w.archive.Close())
	return w.packed.Bytes(), err
}

// A wheel remembers its errors, and the line of each file for the RECORD.
type wheel struct {
	packed  bytes.Buffer
	archive *zip.Writer
	record  string
	err     error
}

func (w *wheel) read(name string) []byte {
	content, err := os.ReadFile(name)
	w.err = errors.Join(w.err, err)
	return content
}

func (w *wheel) add(name string, mode fs.FileMode, content []byte) {
	header := &zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Now()}
	header.SetMode(mode)
	file, err := w.archive.CreateHeader(header)
	if err == nil {
		_, err = file.Write(content)
	}
	w.err = errors.Join(w.err, err)
	digest := sha256.Sum256(content)
	w.record += fmt.Sprintf("%s,sha256=%s,%d\n", name, base64.RawURLEncoding.EncodeToString(digest[:]), len(content))
}
