package checkpoint

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/psat-solver/psat/internal/cnf"
)

// A Folder is the directory of one problem's journals: the journal of a whole run, the journals of shards, or both.
// Each writer has its own files.
type Folder string

const (
	journalSuffix = ".journal"
	// foundFolder has an empty file for each journal with a model, so that one directory listing finds them all.
	foundFolder = "found"
	wholeName   = "run"
)

func (s Shard) name() string {
	if s.Whole() {
		return wholeName
	}
	return fmt.Sprintf("shard-%d-of-%d", s.Index, s.Count)
}

func shardNamed(name string) (Shard, bool) {
	shard, _ := ParseShard(strings.Replace(strings.TrimPrefix(name, "shard-"), "-of-", "/", 1))
	return shard, shard.name() == name
}

func (f Folder) path(shard Shard, suffix string) string {
	return filepath.Join(string(f), shard.name()+suffix)
}

// Stem is what the paths of a journal's files begin with.
func (f Folder) Stem(shard Shard) string { return f.path(shard, "") }

// BoundsPath is the journal of a MaxSAT or pseudo-Boolean problem. Package optimize reads and writes it.
func (f Folder) BoundsPath() string { return f.path(Shard{}, ".bounds") }

// Owns reports whether a file belongs to an existing journal, or has a name that a journal in the folder own may take.
func Owns(path string, own Folder) bool {
	folder, file := filepath.Split(path)
	name, suffix, _ := strings.Cut(file, ".")
	shard, named := shardNamed(name)
	if !named || !regexp.MustCompile(`^(journal|bounds|lock|owner|\d+\.drat)$`).MatchString(suffix) {
		return false
	}
	_, err := os.Stat(Folder(folder).path(shard, journalSuffix))
	_, boundsErr := os.Stat(Folder(folder).BoundsPath())
	return err == nil || boundsErr == nil || filepath.Clean(folder) == filepath.Clean(string(own))
}

// list returns the shards that have a journal, judging by file names. A whole run comes last.
func (f Folder) list() (shards []Shard, err error) {
	entries, err := os.ReadDir(string(f))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for _, entry := range entries {
		name, isJournal := strings.CutSuffix(entry.Name(), journalSuffix)
		if shard, named := shardNamed(name); isJournal && named {
			shards = append(shards, shard)
		}
	}
	slices.SortFunc(shards, func(a, b Shard) int { return cmp.Or(b.Count-a.Count, a.Index-b.Index) })
	return shards, err
}

// agree returns an error unless the journal can share a folder with a journal that has the header h.
func (s *State) agree(h Header) error {
	err := s.admits(h.Fingerprint)
	if err == nil && s.Shard.Count != h.Shard.Count && !s.Shard.Whole() && !h.Shard.Whole() {
		err = fmt.Errorf("it is one of %d shards, not of %d", s.Shard.Count, h.Shard.Count)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", s.path, err)
	}
	return nil
}

// States yields the journals without their lemmas, a whole run last, and stops after an error. All must have the same
// fingerprint, which must equal problem unless that is nil.
func (f Folder) States(ctx context.Context, problem *Fingerprint) iter.Seq2[*State, error] {
	return func(yield func(*State, error) bool) {
		shards, err := f.list()
		var expected *Header
		if problem != nil {
			expected = &Header{Fingerprint: *problem}
		}
		for i := 0; i < len(shards) && err == nil; i++ {
			var s *State
			s, err = f.read(ctx, shards[i], readOptions{})
			if s == nil {
				continue
			}
			if expected != nil {
				err = s.agree(*expected)
			}
			expected = &s.Header
			s.Facts, s.Learnt, s.Snapshot = nil, nil, nil
			if err == nil && !yield(s, nil) {
				return
			}
		}
		if err != nil {
			yield(nil, err)
		}
	}
}

// Peek reads only the header of one journal, preferably a shard's. It returns nil if the folder has no journal.
func (f Folder) Peek(ctx context.Context) (*State, error) {
	shards, err := f.list()
	for _, shard := range shards {
		if s, err := f.read(ctx, shard, readOptions{headerOnly: true}); s != nil || err != nil {
			return s, err
		}
	}
	return nil, err
}

// Announce tells the other writers that a journal has a model.
func (f Folder) Announce(shard Shard) error {
	folder := filepath.Join(string(f), foundFolder)
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	file, err := os.OpenFile(filepath.Join(folder, shard.name()), os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	return file.Close()
}

// Found returns a journal of any generation that has announced a model, or nil. It checks the model against the formula,
// so neither a stale announcement nor a model that is not yet visible stops a run.
func (f Folder) Found(ctx context.Context, formula *cnf.Formula) *State {
	generations := f.first().Generations()
	if !slices.Contains(generations, f) {
		generations = append(generations, f)
	}
	for _, generation := range generations {
		if s := generation.announced(ctx, formula); s != nil {
			return s
		}
	}
	return nil
}

func (f Folder) announced(ctx context.Context, formula *cnf.Formula) *State {
	entries, _ := os.ReadDir(filepath.Join(string(f), foundFolder))
	for _, entry := range entries {
		if shard, named := shardNamed(entry.Name()); named {
			if s, _ := f.read(ctx, shard, readOptions{}); s != nil && s.Verdict == cnf.Satisfiable && s.CheckModel(formula) == nil {
				return s
			}
		}
	}
	return nil
}

// readOptions say how much of a journal to read.
type readOptions struct {
	headerOnly bool
	// survivors, unless nil, collects each core and lemma.
	survivors *survivors
}

// read reads a journal. It returns nil if there is none, or if its header is incomplete.
func (f Folder) read(ctx context.Context, shard Shard, how readOptions) (*State, error) {
	path := f.path(shard, journalSuffix)
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a regular file", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	// On NFS only an open file is sure to have its present size.
	info, err = file.Stat()
	if err != nil {
		return nil, err
	}
	s, err := how.replay(ctx, path, &frameReader{file: file, size: info.Size()})
	if err == nil && s != nil && s.Shard != shard {
		err = errors.New("its name is not that of its shard")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

func (how readOptions) replay(ctx context.Context, path string, frames *frameReader) (s *State, err error) {
	if opened, err := frames.open(); !opened {
		return nil, err
	}
	for s == nil || !how.headerOnly {
		start := *frames
		record, err := frames.next()
		if record == nil || ctx.Err() != nil {
			return s, errors.Join(err, context.Cause(ctx))
		}
		d := decoder{rest: record}
		if s == nil {
			s = newState(path, d.header())
			s.format = frames.format
		} else if len(record) > 0 {
			s.apply(&d, how.survivors)
		}
		if !d.require(len(d.rest) == 0) {
			return nil, start.damage("a record makes no sense")
		}
		s.end, s.Torn = frames.at, frames.size-frames.at
	}
	return s, nil
}
