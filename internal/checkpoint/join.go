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
	"strings"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// Join logs the folder's proof segments as one proof, each cut at the length in its last record. The shards come first,
// and then the whole run if whole is true, or else the later generations. The proof stops at an empty clause.
// Without one, it leaves the negations of all cores live.
//
// Any other clause that a run has left live is deleted after that run, so that a checker need not hold the clauses of
// all runs at once.
func (f Folder) Join(ctx context.Context, log *proof.Buffer, whole bool) error {
	j := joiner{ctx: ctx, log: log, live: make(map[string]int)}
	generations := f.Generations()
	if whole {
		generations = generations[:1]
	}
	for _, generation := range generations {
		if err := j.folder(generation, whole); err != nil {
			return err
		}
	}
	return log.Commit()
}

func (j *joiner) folder(f Folder, whole bool) error {
	shards, err := f.list()
	lengths := make(map[int]int64)
	for _, shard := range shards {
		if err != nil || j.ended || shard.Whole() && !whole {
			break
		}
		kept := &survivors{make(map[key]bool), make(map[key]bool)}
		var s *State
		s, err = f.read(j.ctx, shard, readOptions{survivors: kept})
		if s == nil {
			continue
		}
		lengths[shard.Index] = s.end
		if i := slices.IndexFunc(s.dependencies, func(l dependency) bool { return lengths[l.shard] < l.length }); i >= 0 {
			return fmt.Errorf("%s rests on shard %d, whose journal is gone or was cut", s.path, s.dependencies[i].shard)
		}
		err = j.journal(s, kept)
	}
	return err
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
	// The variables from vars on were added. Those of the current journal move up by shift, and free is the first
	// that no journal has taken.
	vars, shift, free cnf.Var
	renamed           []cnf.Lit
}

var errNoVariables = errors.New("the journals together have added more variables than there are")

// repeat logs a step, with the journal's added variables renamed.
func (j *joiner) repeat(step proof.Step) {
	j.renamed = append(j.renamed[:0], step.Clause...)
	for i, l := range j.renamed {
		if l.Var() >= j.vars {
			j.renamed[i] = l + j.shift.Pos()
			j.free = max(j.free, l.Var()+j.shift+1)
		}
	}
	step.Clause = j.renamed
	j.log.Repeat(&step)
}

func (j *joiner) journal(s *State, kept *survivors) error {
	if !s.Proofs {
		return s.lacksProofs()
	}
	if err := s.checkSegments(); err != nil {
		return err
	}
	j.vars = cnf.Var(s.Vars)
	j.shift = max(j.free, j.vars) - j.vars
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
		j.copyStep(step, counting)
		if j.free > cnf.MaxVars {
			return errNoVariables
		}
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

func (j *joiner) copyStep(step proof.Step, counting bool) {
	j.repeat(step)
	step.Clause, _ = proof.Split(step.Clause)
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
				j.repeat(proof.Step{Delete: true, Clause: clause})
			}
			delete(j.live, encoded)
		}
	}
}

// ProofBytes sums the sizes of the segments of all generations.
func (f Folder) ProofBytes() (bytes int64) {
	for _, generation := range f.Generations() {
		entries, _ := os.ReadDir(string(generation))
		for _, entry := range entries {
			if info, err := entry.Info(); err == nil && strings.HasSuffix(entry.Name(), ".drat") {
				bytes += info.Size()
			}
		}
	}
	return bytes
}
