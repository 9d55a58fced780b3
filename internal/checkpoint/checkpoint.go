// Package checkpoint keeps what a run has found in a folder, so that another can go on from there. docs/clusters.md
// describes the format.
//
// All that a journal holds follows from the input, and is in its numbering. So it is valid whatever a later run
// simplifies. Each record is a whole step from one such state to the next, and the proof is on the disk before the
// record that rests on it.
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

// A Shard is one share of some cubes. Index counts from 1. The zero value is a whole run.
type Shard struct{ Index, Count int }

// MaxShards stops a typing error.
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
	// Vars counts the formula's variables. Any above were added, and are never stored.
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
	hash, bytes := sha256.New(), make([]byte, 0, 2*block)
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

// admits returns an error unless a journal of p serves the other.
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
	// Own has the places in the cube file, from 0, of a shard's cubes.
	Own []int
}

// Progress says how far a journal has come.
type Progress struct {
	// Elapsed is the seconds of all its runs, and Workers the number in the last.
	Elapsed float64
	Workers int
	// Refuted is the share of its search space. Spent and Left are seconds on cubes, summed over the workers. Left is
	// an estimate, and 0 if there is none.
	Refuted, Spent, Left float64
}

// minForEstimate is the share of the search space that must be refuted before the time that the rest takes is
// estimated. The first few cubes can be off by orders of magnitude.
const minForEstimate = 0.01

// CarriesEstimate reports whether so much of a search space says anything about the rest.
func CarriesEstimate(refuted float64) bool { return refuted >= minForEstimate }

// Heuristics are numbers by which a run steers, such as its cut-off. No answer rests on them, so a reader ignores those
// that it does not know, and does without those that are missing.
type Heuristics map[string]float64

// A Update is what a run has to save, besides its lemmas.
type Update struct {
	Progress   Progress
	Heuristics Heuristics
	// Changes are those since the last snapshot.
	Changes []Change
	// Verdict is on the whole formula, also in a shard's journal.
	Verdict cnf.Verdict
	Model   cnf.Model
}

// A State is all that one journal holds.
type State struct {
	Header
	// Runs counts those that have saved something.
	Runs       int
	Progress   Progress
	Heuristics Heuristics
	// Trees has one for each of a shard's cubes, or just the one of a whole run.
	Trees []Node
	// Facts are units, and the binary clauses of equivalences. Learnt has the latest other lemmas.
	Facts   *cnf.Formula
	Learnt  []Lemma
	Verdict cnf.Verdict
	Model   cnf.Model
	// Torn counts the bytes after the last whole record.
	Torn int64

	path   string
	format format
	// end is the offset after that record.
	end      int64
	segments []mark
	loans    []loan
	// learntSize counts the literals in Learnt.
	learntSize int
}

// Finished reports whether a run would have nothing to do.
func (s *State) Finished() bool {
	return s.Verdict != cnf.Unknown || !s.Shard.Whole() && !slices.ContainsFunc(s.Trees, func(n Node) bool { return !n.Closed })
}

// Closed counts the cubes of a shard that are refuted.
func (s *State) Closed() (count int) {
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
