package checkpoint

import (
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

// A Folder is the path of one problem's journals: that of a whole run, those of shards, or both. Each writer has its
// own files.
type Folder string

const (
	journalSuffix = ".journal"
	// foundFolder has an empty file for each journal with a model, so that one look tells of any.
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

// Owns reports whether a file belongs to a journal, or would to one in the folder own.
func Owns(path string, own Folder) bool {
	folder, file := filepath.Split(path)
	name, suffix, _ := strings.Cut(file, ".")
	shard, named := shardNamed(name)
	if !named || !regexp.MustCompile(`^(journal|lock|owner|\d+\.drat)$`).MatchString(suffix) {
		return false
	}
	_, err := os.Stat(Folder(folder).path(shard, journalSuffix))
	return err == nil || filepath.Clean(folder) == filepath.Clean(string(own))
}

// list returns the journals by their names, with that of a whole run last.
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
	slices.SortFunc(shards, func(a, b Shard) int {
		if a.Count != b.Count {
			return b.Count - a.Count
		}
		return a.Index - b.Index
	})
	return shards, err
}

// agree returns an error unless a journal can share a folder with one that has the header.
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

// States yields the journals without their lemmas, in the order of list, and stops after an error. All must be of one
// problem, and of the given one unless that is nil.
func (f Folder) States(ctx context.Context, problem *Fingerprint) iter.Seq2[*State, error] {
	return func(yield func(*State, error) bool) {
		shards, err := f.list()
		var first *Header
		if problem != nil {
			first = &Header{Fingerprint: *problem}
		}
		for i := 0; i < len(shards) && err == nil; i++ {
			var s *State
			s, err = f.read(ctx, shards[i], reading{})
			if s == nil {
				continue
			}
			if first != nil {
				err = s.agree(*first)
			}
			first, s.Facts, s.Learnt = &s.Header, nil, nil
			if err == nil && !yield(s, nil) {
				return
			}
		}
		if err != nil {
			yield(nil, err)
		}
	}
}

// Peek returns a journal with nothing but its header: a shard's if there is one. It is nil if there is none.
func (f Folder) Peek(ctx context.Context) (*State, error) {
	shards, err := f.list()
	for _, shard := range shards {
		if s, err := f.read(ctx, shard, reading{headerOnly: true}); s != nil || err != nil {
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

// Found returns a journal that has announced a model, or nil. It believes only one that satisfies the formula, so
// nothing that is left over or not yet visible stops a run.
func (f Folder) Found(ctx context.Context, formula *cnf.Formula) *State {
	entries, _ := os.ReadDir(filepath.Join(string(f), foundFolder))
	for _, entry := range entries {
		if shard, named := shardNamed(entry.Name()); named {
			if s, _ := f.read(ctx, shard, reading{}); s != nil && s.Verdict == cnf.Satisfiable && s.CheckModel(formula) == nil {
				return s
			}
		}
	}
	return nil
}
