package bench

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/psat-solver/psat/internal/format/input"
	"github.com/psat-solver/psat/internal/format/stream"
	"github.com/psat-solver/psat/internal/report/launch"
	"github.com/psat-solver/psat/internal/report/page"
	"github.com/psat-solver/psat/internal/sys/machine"
)

// A Solver is a command, and its totals over the formulas that all solvers have run on.
type Solver struct {
	Command string `json:"command"`
	// SHA256 is the digest of the program, so that runs of two builds are never mixed.
	SHA256    string  `json:"sha256"`
	Solved    int     `json:"solved"`
	Faults    int     `json:"faults"`
	PAR2      float64 `json:"par2_seconds"`
	SGM       float64 `json:"sgm_seconds"`
	PeakBytes int64   `json:"peak_bytes"`

	words []string
}

// placeholder marks where a command takes the formula's path. Without it, the path comes last.
const placeholder = "{}"

// ParseSolvers reads commands, in which the program psat stands for the one at self.
func ParseSolvers(commands []string, self string) (solvers []Solver, err error) {
	for i, command := range commands {
		s := Solver{Command: page.Printable(command)}
		s.words, err = launch.Words(command)
		if err != nil {
			return nil, err
		}
		switch {
		case len(s.words) == 0:
			return nil, errors.New("a solver's command is empty")
		case slices.Contains(commands[:i], command):
			return nil, fmt.Errorf("the solver %s is named twice", s.Command)
		case s.words[0] == "psat":
			s.words[0] = self
		}
		s.words[0], err = exec.LookPath(s.words[0])
		if err == nil {
			s.SHA256, err = digest(s.words[0])
		}
		if err != nil {
			return nil, fmt.Errorf("cannot run %s: %w", s.Command, err)
		}
		solvers = append(solvers, s)
	}
	return solvers, nil
}

func (s Solver) commandFor(path string) []string {
	words := slices.Clone(s.words)
	for i, word := range words {
		words[i] = strings.ReplaceAll(word, placeholder, path)
	}
	if slices.Equal(words, s.words) {
		return append(words, path)
	}
	return words
}

// A Formula is a file, and the runs on it.
type Formula struct {
	// File is its name within the folder.
	File   string `json:"file"`
	SHA256 string `json:"sha256"`
	Runs   []Run  `json:"runs"`
	// Maximizes says that a higher cost is better.
	Maximizes bool `json:"maximizes,omitempty"`

	path string
}

// Path returns the path at which the file was found.
func (f Formula) Path() string { return f.path }

// FindFormulas returns the formulas in and below a folder. It recognises them by their file names.
func FindFormulas(folder string) (formulas []Formula, err error) {
	if info, err := os.Stat(folder); err != nil || !info.IsDir() {
		return nil, cmp.Or(err, fmt.Errorf("%s is not a folder", folder))
	}
	// The trailing separator makes WalkDir follow a symbolic link to the folder.
	err = filepath.WalkDir(folder+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || input.NamedFormat(path) == "" {
			return err
		}
		name, err := filepath.Rel(folder, path)
		f := Formula{File: page.Printable(filepath.ToSlash(name)), Runs: []Run{}, path: path}
		if err == nil {
			f.SHA256, err = digest(path)
		}
		formulas = append(formulas, f)
		return err
	})
	if err == nil && len(formulas) == 0 {
		err = fmt.Errorf("%s has no file that ends in .cnf, .dimacs, .wcnf, .opb, .knf or .cnfp, compressed or not", folder)
	}
	return formulas, err
}

func digest(path string) (string, error) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return "", cmp.Or(err, fmt.Errorf("%s is not a regular file", page.Printable(path)))
	}
	hash := sha256.New()
	err := withFile(path, func(file io.Reader) error {
		_, err := io.Copy(hash, file)
		return err
	})
	return hex.EncodeToString(hash.Sum(nil)), err
}

func withFile(path string, use func(io.Reader) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	return use(file)
}

// unpack returns a temporary copy of the formula, as plain text.
func (f *Formula) unpack() (*os.File, error) {
	plain, err := os.CreateTemp("", "psat-formula-*."+string(input.NamedFormat(f.path)))
	if err != nil {
		return nil, err
	}
	unpack := func(file io.Reader) error {
		return stream.Unpack(plain, &stream.Source{Reader: file, MaxUnpacked: int64(machine.DefaultLimit()())})
	}
	if err := withFile(f.path, unpack); err != nil {
		launch.Discard(plain)
		return nil, fmt.Errorf("%s: %w", f.File, err)
	}
	return plain, nil
}

func (f *Formula) read(path string) (read input.File, err error) {
	err = withFile(path, func(file io.Reader) error {
		read, err = input.Read(file, f.File, input.Options{})
		return err
	})
	return read, err
}

func (f *Formula) runOf(s Solver) (Run, bool) {
	if i := slices.IndexFunc(f.Runs, func(r Run) bool { return r.Solver == s.Command }); i >= 0 {
		return f.Runs[i], true
	}
	return Run{}, false
}
