// Package checkpoint owns the journals: files in which a run saves what it has found, so that another run can resume
// it. It touches only its own folder, and knows no solver. docs/clusters.md describes the format.
//
// Everything in a journal uses external variables. It follows from the input or, once the journal has a Snapshot, from
// that, so later runs must start there. Each record is an atomic step from one such state to the next, and the proof is synced to the disk before
// the record that depends on it.
package checkpoint

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/psat-solver/psat/internal/cnf"
)

// A Shard is one of Count parts of a cube file. Index counts from 1. The zero value is a whole run, without shards.
type Shard struct{ Index, Count int }

// MaxShards bounds the number of shards, to catch typing errors.
const MaxShards = 1 << 20

// ParseShard reads I/N.
func ParseShard(text string) (Shard, error) {
	index, count, _ := strings.Cut(text, "/")
	i, badIndex := strconv.Atoi(index)
	n, badCount := strconv.Atoi(count)
	if badIndex != nil || badCount != nil || i < 1 || i > n || n > MaxShards {
		return Shard{}, fmt.Errorf("expected I/N, with I from 1 to N, and N at most %d", MaxShards)
	}
	return Shard{i, n}, nil
}

// Whole reports whether s stands for a run without shards.
func (s Shard) Whole() bool { return s.Count == 0 }

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// A Fingerprint tells one input from another. Comments, layout and compression make no difference.
type Fingerprint struct {
	// Cubes is zero if none were given.
	Formula, Cubes [sha256.Size]byte
	// Vars counts the formula's variables. Higher variables are extension variables.
	Vars int
}

// FingerprintOf describes a formula and its cubes, which may be nil.
func FingerprintOf(formula, cubes *cnf.Formula) Fingerprint {
	p := Fingerprint{Formula: Digest(formula), Vars: formula.Vars()}
	if cubes != nil {
		p.Cubes = Digest(cubes)
	}
	return p
}

// Digest is the SHA-256 of the clauses in their order.
func Digest(f *cnf.Formula) (sum [sha256.Size]byte) {
	const block = 1 << 16
	hash := sha256.New()
	bytes := make([]byte, 0, 2*block)
	for clause := range f.Clauses() {
		bytes = binary.LittleEndian.AppendUint32(bytes, uint32(len(clause)))
		for _, l := range clause {
			bytes = binary.LittleEndian.AppendUint32(bytes, uint32(l))
		}
		if len(bytes) >= block {
			hash.Write(bytes)
			bytes = bytes[:0]
		}
	}
	hash.Write(bytes)
	return [sha256.Size]byte(hash.Sum(sum[:0]))
}

// admits returns an error unless a journal with the fingerprint p can serve the input other.
func (p Fingerprint) admits(other Fingerprint) error {
	switch none := [sha256.Size]byte{}; {
	case p.Formula != other.Formula:
		return errors.New("it is the journal of another formula")
	case p.Cubes == other.Cubes && p.Vars == other.Vars:
		return nil
	case p.Cubes == other.Cubes:
		return fmt.Errorf("it is the journal of another formula, with %d variables", p.Vars)
	case p.Cubes == none:
		return errors.New("it is the journal of a run without given cubes")
	case other.Cubes == none:
		return errors.New("it is the journal of a run with given cubes, which psat conquer resumes")
	}
	return errors.New("it is the journal of other cubes")
}

// A Header opens a journal, and never changes.
type Header struct {
	Fingerprint
	Shard Shard
	// Proofs says that each run writes a segment of the proof.
	Proofs bool
	// Own lists a shard's cubes by their indices in the cube file, from 0.
	Own []int
}

// Progress says how far a journal has come.
type Progress struct {
	// Elapsed is the seconds of all the journal's runs, and Workers the number of workers in the last run.
	Elapsed float64
	Workers int
	// Refuted is a fraction of the search space. Spent and Left are seconds on cubes, summed over the workers. Left is
	// an estimate, or 0 if there is none.
	Refuted, Spent, Left float64
}

// CarriesEstimate reports whether the refuted fraction of a search space is large enough to estimate the time for the
// rest. An estimate from the first few cubes can be off by orders of magnitude.
func CarriesEstimate(refuted float64) bool { return refuted >= 0.01 }

// Heuristics are numbers that steer a run, such as its cut-off threshold. No answer depends on them, so a reader
// ignores unknown keys and does without missing keys.
type Heuristics map[string]float64

// An Update is what a run has to save, besides its lemmas.
type Update struct {
	Progress   Progress
	Heuristics Heuristics
	// Changes are the changes to the cube trees since the previous Update.
	Changes []Change
	// Verdict is on the whole formula, also in a shard's journal.
	Verdict cnf.Verdict
	Model   cnf.Model
	// Simulated replaces what the journal has, unless it has no batches.
	Simulated Simulated
}

// Simulated says that no model has an assignment of these inputs that lies in one of the first batches. A batch is 512
// assignments, in which the first nine inputs vary.
type Simulated struct {
	Inputs  []cnf.Var
	Batches int64
}

// A State is all that one journal holds.
type State struct {
	Header
	// Runs counts the runs that have saved something.
	Runs       int
	Progress   Progress
	Heuristics Heuristics
	// Trees has a cube tree for each of a shard's cubes, or the single tree of a whole run.
	Trees []Node
	// Facts are units, and the binary clauses of equivalences. Learnt has the latest other lemmas.
	Facts   *cnf.Formula
	Learnt  []Lemma
	Verdict cnf.Verdict
	Model   cnf.Model
	// Snapshot is nil until some run has finished preprocessing.
	Snapshot  *Snapshot
	Simulated Simulated
	// Checked says that each run has verified all that it saved. Witnessed says that the proof needs SR.
	Checked, Witnessed bool
	// Torn counts the bytes after the last whole record.
	Torn int64

	path   string
	format format
	// end is the offset after the last whole record.
	end          int64
	segments     []mark
	dependencies []dependency
	// learntSize counts the literals in Learnt.
	learntSize int
}

// Finished reports whether a run would have nothing to do.
func (s *State) Finished() bool {
	return s.Verdict != cnf.Unknown || !s.Shard.Whole() && !slices.ContainsFunc(s.Trees, func(n Node) bool { return !n.Closed })
}

// HasSegments reports whether a run would add to the proof of an earlier one.
func (s *State) HasSegments() bool { return len(s.segments) > 0 }

// ClosedCubes counts the cubes of a shard that are refuted.
func (s *State) ClosedCubes() (count int) {
	for i := range s.Trees {
		if s.Trees[i].Closed || s.Verdict == cnf.Unsatisfiable {
			count++
		}
	}
	return count
}

// CheckModel returns an error unless the journal's model satisfies the formula.
func (s *State) CheckModel(formula *cnf.Formula) error {
	if err := s.Model.Check(formula, nil); err != nil {
		return fmt.Errorf("%s is damaged: %w", s.path, err)
	}
	return nil
}
