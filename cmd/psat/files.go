package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/format/stream"
	"github.com/psat-solver/psat/internal/proof"
)

// An output is a file that the run will write.
type output struct {
	what, path string
	// ours says that a formula there is an earlier output, and may be replaced.
	ours bool
}

// checkOutputs refuses, before any work, outputs that could not be written or
// that would destroy a formula or each other.
func (o *choices) checkOutputs() error {
	var outputs []output
	if o.proofPath != "" && o.proofPath != standardOutput {
		outputs = append(outputs, output{"the proof", o.proofPath, false})
	}
	if o.resultPath != "" {
		outputs = append(outputs, output{"the result", o.resultPath, false})
	}
	if o.statsPath != "" {
		outputs = append(outputs, output{"the statistics", o.statsPath, false})
	}
	if o.profile.mode != nil {
		path := o.profile.path(o.profileDir)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return fmt.Errorf("cannot write the profile: %w", err)
		}
		outputs = append(outputs, output{"the profile", path, false})
	}
	if err := o.checkEach(outputs); err != nil {
		return err
	}
	if o.proofIsOperand && o.proofPath != "" && !writtenInPlace(o.proofPath) && !holdsNothingButAProof(o.proofPath) {
		return fmt.Errorf("cannot write the proof to %s: it holds something that is not clearly a proof, and will not be overwritten; "+
			"psat solves one file at a time, and --proof would replace it", o.proofPath)
	}
	return nil
}

func (o *choices) checkEach(outputs []output) error {
	for i, out := range outputs {
		if err := o.checkOutput(out, outputs[:i]); err != nil {
			return fmt.Errorf("cannot write %s to %s: %w", out.what, out.path, err)
		}
	}
	return nil
}

func (o *choices) checkOutput(out output, others []output) error {
	path := out.path
	var own checkpoint.Folder
	if o.journalDir != "" {
		own = checkpoint.Folder(resolve(o.journalDir))
	}
	info, err := os.Stat(path)
	switch {
	case checkpoint.Owns(resolve(path), own):
		err = errors.New("that name belongs to a journal, and it will not be overwritten")
	case errors.Is(err, fs.ErrNotExist):
		err = probeFolder(path)
	case err != nil:
	case info.IsDir():
		err = errors.New("it is a folder")
	case !info.Mode().IsRegular():
		// Pipes and devices hold nothing to lose, and reading one would block.
		return nil
	case os.SameFile(info, infoOf(o.input)):
		err = fmt.Errorf("it is the input, %s, and will not be overwritten", cmp.Or(o.inputKind, "a CNF formula"))
	case o.cubesPath != "" && os.SameFile(info, infoOf(o.cubesPath)):
		err = errors.New("it holds the cubes, and will not be overwritten")
	case o.answerPath != "" && os.SameFile(info, infoOf(o.answerPath)):
		err = errors.New("it is the answer to be checked, and will not be overwritten")
	case o.phasesPath != "" && os.SameFile(info, infoOf(o.phasesPath)), o.preferPath != "" && os.SameFile(info, infoOf(o.preferPath)):
		err = errors.New("it holds the hints, and will not be overwritten")
	case !out.ours && holdsCubes(path):
		err = errors.New("it holds cubes, and will not be overwritten")
	case info.Size() > 0 && !out.ours && holdsFormula(path):
		err = errors.New("it holds a CNF formula, and will not be overwritten; psat solves one file at a time")
	}
	for _, other := range others {
		otherInfo, _ := os.Stat(other.path)
		if err == nil && (resolve(path) == resolve(other.path) || os.SameFile(info, otherInfo)) {
			err = fmt.Errorf("%s goes there too", other.what)
		}
	}
	return err
}

// infoOf is nil if an input cannot be examined; reading it will say why.
func infoOf(input string) fs.FileInfo {
	info, _ := os.Stat(input)
	if input == standardInput {
		info, _ = os.Stdin.Stat()
	}
	return info
}

// holdsFormula goes by the header. Without one a formula looks like a text
// proof, so then the name decides, unless the file starts like a binary proof.
func holdsFormula(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	var first [1]byte
	if _, err := file.ReadAt(first[:], 0); err != nil || first[0] == 'a' || first[0] == '{' {
		return false
	}
	return dimacs.NamesFormula(path) || dimacs.LooksLikeDIMACS(file)
}

// holdsNothingButAProof is true of a file that is missing or empty too. Text that only adds clauses
// could be a formula, so then the name must say that it is a proof.
func holdsNothingButAProof(path string) bool {
	const headSize = 4 << 20
	if info, err := os.Stat(path); err != nil || info.Size() == 0 {
		return true
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	named := regexp.MustCompile(`(?i)(^proof|\.(proof|d?rup|[dl]rat))(\.(gz|xz|zst))?$`).MatchString(filepath.Base(path))
	// A run that was killed leaves its compression unfinished, so what can be read decides.
	var head []byte
	text, err := stream.Unwrap(file)
	if err == nil {
		head, err = io.ReadAll(io.LimitReader(text, headSize))
	}
	if len(head) == 0 {
		return err == nil || named
	}
	likeness := proof.Recognize(head)
	return likeness == proof.Certain || likeness == proof.Possible && named
}

// holdsCubes goes by a first line of cubes. A binary proof starts with the same letter,
// but has a zero byte where that has its line's end.
func holdsCubes(path string) bool {
	const longestLine = 4096
	return regexp.MustCompile(`^a( +-?[1-9]\d*)* +0\r?\n`).Match(headOf(path, longestLine))
}

// headOf returns up to so many of the first bytes of a regular file.
func headOf(path string, size int) []byte {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer func() { _ = file.Close() }()
	head, _ := bufio.NewReaderSize(file, size).Peek(size)
	return head
}

// resolve follows symbolic links as far as they lead, also to a file that does
// not exist yet.
func resolve(path string) string {
	const maxLinks = 40
	for range maxLinks {
		folder, name := filepath.Split(path)
		if resolved, err := filepath.EvalSymlinks(folder + "."); err == nil {
			path = filepath.Join(resolved, name)
		}
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			target = filepath.Dir(path) + string(filepath.Separator) + target
		}
		path = target
	}
	if absolute, err := filepath.Abs(path); err == nil {
		return absolute
	}
	return path
}

// probeFolder finds out whether a file could be created at path.
func probeFolder(path string) error {
	d, err := newTempFile(path)
	if err == nil {
		d.discard()
	}
	return err
}
