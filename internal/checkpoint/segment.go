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

// A segment is one run's part of the proof, in binary DRAT. It has no RAT steps, and deletes only what it has added. So
// more clauses before it do it no harm.
type segment struct {
	file   *os.File
	output *proof.Output
	// mutex guards written. The output writes whole steps only.
	mutex   sync.Mutex
	written mark
}

// A mark is the part of a segment that counts, and its checksum. Numbers count from 1.
type mark struct {
	number int
	length int64
	sum    uint32
}

func (s *State) segmentPath(number int) string {
	return fmt.Sprintf("%s.%d.drat", strings.TrimSuffix(s.path, journalSuffix), number)
}

// newSegment passes over those that no record speaks of.
func (s *State) newSegment() (*segment, error) {
	number := 1
	if len(s.segments) > 0 {
		number += s.segments[len(s.segments)-1].number
	}
	for ; ; number++ {
		file, err := os.OpenFile(s.segmentPath(number), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err == nil {
			g := &segment{file: file, written: mark{number: number}}
			g.output = proof.NewOutput(g, proof.Binary)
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
		g.written.length, g.written.sum = g.written.length+int64(n), checksum(g.written.sum, steps)
	}
	return n, err
}

// sync returns a mark that is on the disk, and has all that was committed before.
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

// checkSegments finds the loss of one before more work is built on it.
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

// A loan says that a whole run rests on the proof of a shard, as it was when its journal had that length.
type loan struct {
	shard  int
	length int64
}

// Borrow lets a whole run use the cores of a shard.
func (w *Writer) Borrow(shard *State) error {
	if w.state.Proofs && !shard.Proofs {
		return shard.lacksProofs()
	}
	w.loans = append(w.loans, loan{shard.Shard.Index, shard.end})
	return nil
}
