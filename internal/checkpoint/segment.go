package checkpoint

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// A segment is one run's part of the proof, in binary DRAT. It has no RAT steps, and deletes only clauses that it has
// added, so it stays valid when other segments come before it.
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

// Join logs the folder's proof segments as one proof, each cut at the length in its last record. The shards come first,
// and then, if whole is true, the whole run. The proof stops at an empty clause. Without one, it leaves the negations
// of all cores live.
//
// Any other clause that a run has left live is deleted after that run, so that a checker need not hold the clauses of
// all runs at once.
func (f Folder) Join(ctx context.Context, log *proof.Buffer, whole bool) error {
	shards, err := f.list()
	j := joiner{ctx: ctx, log: log, live: make(map[string]int)}
	lengths := make(map[int]int64)
	for _, shard := range shards {
		if err != nil || j.ended || shard.Whole() && !whole {
			break
		}
		kept := &survivors{make(map[key]bool), make(map[key]bool)}
		var s *State
		s, err = f.read(ctx, shard, readOptions{survivors: kept})
		if s == nil {
			continue
		}
		lengths[shard.Index] = s.end
		if i := slices.IndexFunc(s.dependencies, func(l dependency) bool { return lengths[l.shard] < l.length }); i >= 0 {
			return fmt.Errorf("%s rests on shard %d, whose journal is gone or was cut", s.path, s.dependencies[i].shard)
		}
		err = j.journal(s, kept)
	}
	return cmp.Or(err, log.Commit())
}

// survivors are the cores and lemmas that a journal has ever held. Later runs of the same journal may need both, and
// other journals the cores. A nil value records nothing.
type survivors struct{ cores, lemmas map[key]bool }

func (k *survivors) addCore(core []cnf.Lit) {
	if k != nil {
		k.cores[keyOf(cnf.Negated(core))] = true
	}
}

func (k *survivors) addLemma(lits []cnf.Lit) {
	if k != nil {
		k.lemmas[keyOf(lits)] = true
	}
}

type joiner struct {
	ctx context.Context
	log *proof.Buffer
	// live counts the live copies of each clause of the current journal. Its key is the clause's sorted literals.
	live    map[string]int
	sorted  []cnf.Lit
	encoded []byte
	ended   bool
}

func (j *joiner) journal(s *State, kept *survivors) error {
	if !s.Proofs {
		return s.lacksProofs()
	}
	if err := s.checkSegments(); err != nil {
		return err
	}
	for i, m := range s.segments {
		last, path := i == len(s.segments)-1, s.segmentPath(m.number)
		if err := j.segment(path, m, !last || s.Verdict != cnf.Unsatisfiable); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		if j.ended {
			return nil
		}
		if last {
			clear(kept.lemmas)
		}
		j.deleteRest(kept)
	}
	clear(j.live)
	return nil
}

func (j *joiner) segment(path string, m mark, counting bool) error {
	const stride = 1 << 10
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	sum := crc32.New(crc32.MakeTable(crc32.Castagnoli))
	steps := 0
	for step, err := range proof.Steps(io.TeeReader(io.LimitReader(file, m.length), sum), proof.Binary) {
		if err != nil {
			return fmt.Errorf("it is damaged: %w", err)
		}
		j.copyStep(&step, counting)
		if steps%stride == 0 {
			if err := cmp.Or(j.log.Commit(), context.Cause(j.ctx)); err != nil {
				return err
			}
		}
		steps++
	}
	if sum.Sum32() != m.sum {
		return errors.New("it is damaged: its checksum is not the one in its journal")
	}
	return nil
}

func (j *joiner) copyStep(step *proof.Step, counting bool) {
	j.log.Repeat(step)
	j.ended = j.ended || step.Refutes()
	if !counting || len(step.Clause) < 2 {
		return
	}
	change := 1
	if step.Delete {
		change = -1
	}
	j.sorted = append(j.sorted[:0], step.Clause...)
	j.encoded = j.encoded[:0]
	slices.Sort(j.sorted)
	for _, l := range j.sorted {
		j.encoded = binary.LittleEndian.AppendUint32(j.encoded, uint32(l))
	}
	if copies := j.live[string(j.encoded)] + change; copies > 0 {
		j.live[string(j.encoded)] = copies
	} else {
		delete(j.live, string(j.encoded))
	}
}

// deleteRest deletes the live clauses that are not kept. It sorts them, so that a folder always gives the same proof.
func (j *joiner) deleteRest(kept *survivors) {
	for _, encoded := range slices.Sorted(maps.Keys(j.live)) {
		clause := j.sorted[:0]
		for bytes := []byte(encoded); len(bytes) > 0; bytes = bytes[4:] {
			clause = append(clause, cnf.Lit(binary.LittleEndian.Uint32(bytes)))
		}
		if k := keyOf(clause); !kept.cores[k] && !kept.lemmas[k] {
			for range j.live[encoded] {
				j.log.Delete(clause...)
			}
			delete(j.live, encoded)
		}
	}
}
