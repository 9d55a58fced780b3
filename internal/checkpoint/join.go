package checkpoint

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"os"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// Join logs the folder's segments as one proof, each cut at its last record: the shards', and then with whole those of
// the whole run. It ends at an empty clause. Otherwise all the cores are left in it.
//
// What else a run left behind is deleted after it, so that a checker need not hold the clauses of all.
func (f Folder) Join(ctx context.Context, log *proof.Buffer, whole bool) error {
	shards, err := f.list()
	j, lengths := joiner{ctx: ctx, log: log, live: make(map[string]int)}, make(map[int]int64)
	for _, shard := range shards {
		if err != nil || j.ended || shard.Whole() && !whole {
			break
		}
		kept := &survivors{make(map[key]bool), make(map[key]bool)}
		var s *State
		s, err = f.read(ctx, shard, reading{survivors: kept})
		if s == nil {
			continue
		}
		lengths[shard.Index] = s.end
		if i := slices.IndexFunc(s.loans, func(l loan) bool { return lengths[l.shard] < l.length }); i >= 0 {
			return fmt.Errorf("%s rests on shard %d, whose journal is gone or was cut", s.path, s.loans[i].shard)
		}
		err = j.journal(s, kept)
	}
	return cmp.Or(err, log.Commit())
}

// survivors are the clauses that a journal has ever held. Later runs of its own may need them all, and others the
// cores. A nil one notes nothing.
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
	// live counts the copies of each clause that the present journal has left, by its sorted literals.
	live   map[string]int
	sorted []cnf.Lit
	name   []byte
	ended  bool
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
		j.tidy(kept)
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
	sum, steps := crc32.New(crc32.MakeTable(crc32.Castagnoli)), 0
	for step, err := range proof.Steps(io.TeeReader(io.LimitReader(file, m.length), sum), proof.Binary) {
		if err != nil {
			return fmt.Errorf("it is damaged: %w", err)
		}
		j.pass(&step, counting)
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

func (j *joiner) pass(step *proof.Step, counting bool) {
	change := 1
	j.log.Repeat(step)
	if step.Delete {
		change = -1
	} else if len(step.Clause) == 0 {
		j.ended = true
	}
	if !counting || len(step.Clause) < 2 {
		return
	}
	j.sorted, j.name = append(j.sorted[:0], step.Clause...), j.name[:0]
	slices.Sort(j.sorted)
	for _, l := range j.sorted {
		j.name = binary.LittleEndian.AppendUint32(j.name, uint32(l))
	}
	if copies := j.live[string(j.name)] + change; copies > 0 {
		j.live[string(j.name)] = copies
	} else {
		delete(j.live, string(j.name))
	}
}

// tidy deletes in a fixed order, so that a folder always gives the same proof.
func (j *joiner) tidy(kept *survivors) {
	for _, name := range slices.Sorted(maps.Keys(j.live)) {
		clause := j.sorted[:0]
		for bytes := []byte(name); len(bytes) > 0; bytes = bytes[4:] {
			clause = append(clause, cnf.Lit(binary.LittleEndian.Uint32(bytes)))
		}
		if k := keyOf(clause); !kept.cores[k] && !kept.lemmas[k] {
			for range j.live[name] {
				j.log.Delete(clause...)
			}
			delete(j.live, name)
		}
	}
}
