package output

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/format/aiger"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/format/input"
	"github.com/psat-solver/psat/internal/format/stream"
	"github.com/psat-solver/psat/internal/proof"
)

// A File is one that a run will write. With an empty Path there is none.
type File struct {
	// What names it in messages.
	What, Path string
	// Replaceable says that the formula at Path is an earlier output of the same kind, and may be overwritten.
	Replaceable bool
	// OnlyOverProof says that the file may replace only a proof. It is set for a path that no flag has named, since the
	// user may have meant it as a second input.
	OnlyOverProof bool
}

// An Input is a file that the run reads, or - for standard input. Objection is the reason that a user is given for not
// overwriting it.
type Input struct{ Path, Objection string }

// A Guard refuses, before any work, files that could not be written or that would destroy something.
type Guard struct {
	Inputs []Input
	// Journal is the run's own folder of journals, or empty.
	Journal string
}

// Check returns an error about the first file that may not be written.
func (g Guard) Check(files ...File) error {
	files = slices.DeleteFunc(slices.Clone(files), func(f File) bool { return f.Path == "" })
	for i, file := range files {
		if err := cmp.Or(g.check(file), clashes(file, files[:i]), checkOverProof(file)); err != nil {
			return fmt.Errorf("cannot write %s to %s: %w", file.What, file.Path, err)
		}
	}
	return nil
}

func (g Guard) check(file File) error {
	var own checkpoint.Folder
	if g.Journal != "" {
		own = checkpoint.Folder(Resolve(g.Journal))
	}
	info, err := os.Stat(file.Path)
	input := slices.IndexFunc(g.Inputs, func(in Input) bool { return os.SameFile(info, infoOf(in.Path)) })
	switch {
	case checkpoint.Owns(Resolve(file.Path), own):
		return errors.New("that name belongs to a journal, and it will not be overwritten")
	case errors.Is(err, fs.ErrNotExist):
		// Find out whether a file can be created there.
		probe, err := newTempFile(file.Path)
		if err == nil {
			probe.discard()
		}
		return err
	case err != nil:
		return err
	case info.IsDir():
		return errors.New("it is a folder")
	case !info.Mode().IsRegular():
		// Pipes and devices hold nothing to lose, and reading one would block.
	case input >= 0:
		return errors.New(g.Inputs[input].Objection + ", and will not be overwritten")
	case !file.Replaceable && holdsCubes(file.Path):
		return errors.New("it holds cubes, and will not be overwritten")
	case !file.Replaceable && HoldsCircuit(file.Path):
		return errors.New("it holds a circuit, and will not be overwritten; psat miter compares two circuits")
	case info.Size() > 0 && !file.Replaceable && holdsFormula(file.Path):
		return errors.New("it holds a CNF formula, and will not be overwritten; psat solves one file at a time")
	}
	return nil
}

// clashes returns an error if another output goes to the same file. Several outputs may share a pipe or a device.
func clashes(file File, others []File) error {
	info, err := os.Stat(file.Path)
	if err == nil && !info.Mode().IsRegular() {
		return nil
	}
	for _, other := range others {
		if Resolve(file.Path) == Resolve(other.Path) || os.SameFile(info, infoOf(other.Path)) {
			return fmt.Errorf("%s goes there too", other.What)
		}
	}
	return nil
}

func checkOverProof(file File) error {
	if !file.OnlyOverProof || WrittenInPlace(file.Path) || holdsNothingButAProof(file.Path) {
		return nil
	}
	return errors.New("it holds something that is not clearly a proof, and will not be overwritten; " +
		"psat solves one file at a time, and --proof would replace it")
}

// infoOf returns nil if an input cannot be examined. Reading the input will report the cause.
func infoOf(input string) fs.FileInfo {
	info, _ := os.Stat(input)
	if input == Standard {
		info, _ = os.Stdin.Stat()
	}
	return info
}

// holdsFormula goes by the DIMACS header. A formula without a header looks like a text proof, so then the file's name
// decides, unless the file starts like a binary proof or JSON.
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
	return input.NamedFormat(path) != "" || dimacs.LooksLikeDIMACS(file)
}

// holdsNothingButAProof is also true of a missing or empty file. Text that only adds clauses could be a formula, so
// then the file's name must say that it is a proof.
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
	named := regexp.MustCompile(`(?i)(^proof|\.(proof|d?rup|[dl](rat|sr)))(\.(gz|xz|zst))?$`).MatchString(filepath.Base(path))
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

// HoldsCircuit reports whether a file is AIGER, compressed or not.
func HoldsCircuit(path string) bool {
	const packedSize, headerSize = 1 << 20, 64
	text, err := stream.Unwrap(bytes.NewReader(headOf(path, packedSize)))
	if err != nil {
		return false
	}
	head, _ := io.ReadAll(io.LimitReader(text, headerSize))
	return aiger.Opens(string(head))
}

// holdsCubes reports whether the first line is a cube. A binary proof starts with the same letter, but ends its first
// clause with a zero byte and not a line break.
func holdsCubes(path string) bool {
	const longestLine = 4096
	return regexp.MustCompile(`^a( +-?[1-9]\d*)* +0\r?\n`).Match(headOf(path, longestLine))
}

// headOf returns the first size bytes of a regular file, or fewer if it is shorter.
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

// Resolve follows symbolic links as far as they lead, also to a file that does not exist yet.
func Resolve(path string) string {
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
