package checkpoint

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"sync"

	"github.com/psat-solver/psat/internal/proof"
)

// A segment is one run's part of the proof, in binary DRAT or DSR. It deletes only clauses that it has added. Only the
// run that made the Snapshot has RAT steps, and those are on variables that Join renames. Only a journal's first segment
// has witnesses, and never a shard's. So a segment stays valid when others come before it.
type segment struct {
	file   *os.File
	output *proof.Output
	// mutex guards written. The output writes whole steps only.
	mutex   sync.Mutex
	written mark
}

// A mark gives a segment's number, from 1, and the length and checksum of its valid prefix.
type mark struct {
	number int
	length int64
	sum    uint32
}

func (s *State) segmentPath(number int) string {
	return fmt.Sprintf("%s.%d.drat", strings.TrimSuffix(s.path, journalSuffix), number)
}

// newSegment creates the next segment. It skips the numbers of existing files that no record mentions.
func (s *State) newSegment(checker proof.Checker) (*segment, error) {
	number := 1
	if len(s.segments) > 0 {
		number += s.segments[len(s.segments)-1].number
	}
	for ; ; number++ {
		file, err := os.OpenFile(s.segmentPath(number), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err == nil {
			g := &segment{file: file, written: mark{number: number}}
			g.output = proof.NewCheckedOutput(g, proof.Binary, checker)
			return g, nil
		} else if !errors.Is(err, fs.ErrExist) {
			return nil, err
		}
	}
}

func (g *segment) Write(steps []byte) (int, error) {
	n, err := g.file.Write(steps)
	if err == nil {
		g.mutex.Lock()
		defer g.mutex.Unlock()
		g.written.length += int64(n)
		g.written.sum = checksum(g.written.sum, steps)
	}
	return n, err
}

// sync writes all committed steps to the disk, and returns a mark that covers them.
func (g *segment) sync() (mark, error) {
	if err := g.output.Flush(); err != nil {
		return mark{}, err
	}
	g.mutex.Lock()
	written := g.written
	g.mutex.Unlock()
	return written, g.file.Sync()
}

func (s *State) extend(m mark) {
	if last := len(s.segments) - 1; last >= 0 && s.segments[last].number == m.number {
		s.segments[last] = m
	} else if m.number > 0 {
		s.segments = append(s.segments, m)
	}
}

// checkSegments detects a lost or truncated segment, before more work is built on it.
func (s *State) checkSegments() error {
	for _, m := range s.segments {
		path := s.segmentPath(m.number)
		if info, err := os.Stat(path); err != nil {
			return fmt.Errorf("%s has lost a part of its proof: %w", s.path, err)
		} else if info.Size() < m.length {
			return fmt.Errorf("%s is damaged: it has %d bytes, and its journal rests on %d", path, info.Size(), m.length)
		}
	}
	return nil
}

// A dependency says that a whole run relies on a shard's proof, as it was when the shard's journal had this length.
type dependency struct {
	shard  int
	length int64
}

// DependOn lets a whole run use the cores of a shard.
func (w *Writer) DependOn(shard *State) error {
	if w.state.Proofs && !shard.Proofs {
		return shard.lacksProofs()
	}
	w.dependencies = append(w.dependencies, dependency{shard.Shard.Index, shard.end})
	return nil
}
