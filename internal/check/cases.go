package check

import (
	"errors"
	"fmt"
	"math"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// A case split on k variables is 2^k lemmas that follow by propagation, and a tree of resolvents. If the same clauses
// propagate in the same order in every case, the cases can be checked side by side, one in each bit of a few words.

// A caseSet has a bit for each of the cases that are checked at once.
type caseSet [8]uint64

// setVars is how many variables take all their assignments within a caseSet.
const setVars = 9

// maxCases bounds the variables of a split, since its check cannot be cancelled.
const maxCases = 20

// deriveByCases is proof.Lane.DeriveByCases.
func (v *verifier) deriveByCases(lemma []cnf.Lit, cases []cnf.Var, schedule *cnf.Formula) error {
	if v.log != nil || len(cases) > maxCases {
		return errors.New("a case split can have no hints, and only a few variables")
	}
	// program has each clause of the schedule as its size, its implied literal, and the negations of the others.
	var program []lit
	for clause := range schedule.Clauses() {
		hash, _ := v.prepare(clause)
		if len(clause) == 0 || v.find(hash, v.isInterned) == 0 {
			return fmt.Errorf("a case split uses %s, which is not in the proof", describe(clause))
		}
		program = append(program, lit(len(v.clause)), v.clause[0])
		for _, l := range v.clause[1:] {
			program = append(program, l.not())
		}
	}
	split := make([]lit, len(cases))
	for i, x := range cases {
		split[i] = v.translate(x.Pos())
	}
	hash, tautology := v.prepare(lemma)
	v.tally.lemmas++
	if tautology {
		return nil
	}
	holds := make([]caseSet, len(v.values))
	for round := range 1 << max(0, len(split)-setVars) {
		clear(holds)
		for _, l := range v.clause {
			holds[l.not()] = casesOf(setVars, 1)
		}
		for i, l := range split {
			// A variable that has a value already keeps it.
			if holds[l] == (caseSet{}) && holds[l.not()] == (caseSet{}) {
				holds[l] = casesOf(i, round)
				for w, word := range holds[l] {
					holds[l.not()][w] = ^word
				}
			}
		}
		if !refutesAll(program, holds) {
			return fmt.Errorf("%s does not follow by propagation in every case", describe(lemma))
		}
	}
	return v.accept(hash, proof.Witness{})
}

// casesOf returns the cases of a round in which the variable with this index is true. The first variables vary within
// the set, and the bits of the round give the others.
func casesOf(index, round int) (set caseSet) {
	withinWord := [...]uint64{
		0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0, 0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000,
	}
	for w := range set {
		if index < len(withinWord) {
			set[w] = withinWord[index]
		} else if (round*len(set)+w)>>(index-len(withinWord))&1 != 0 {
			set[w] = math.MaxUint64
		}
	}
	return set
}

// refutesAll propagates, and reports whether in every case some literal and its negation hold.
func refutesAll(program []lit, holds []caseSet) bool {
	all := casesOf(setVars, 1)
	for len(program) > 0 {
		size := program[0]
		// The eight words are spelt out so that they stay in registers.
		a, b, c, d, e, f, g, h := all[0], all[1], all[2], all[3], all[4], all[5], all[6], all[7]
		for _, l := range program[2 : 1+size] {
			s := &holds[l]
			a, b, c, d, e, f, g, h = a&s[0], b&s[1], c&s[2], d&s[3], e&s[4], f&s[5], g&s[6], h&s[7]
		}
		s := &holds[program[1]]
		s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7] = s[0]|a, s[1]|b, s[2]|c, s[3]|d, s[4]|e, s[5]|f, s[6]|g, s[7]|h
		program = program[1+size:]
	}
	var refuted caseSet
	for l := 0; l < len(holds); l += 2 {
		for w := range refuted {
			refuted[w] |= holds[l][w] & holds[l+1][w]
		}
	}
	return refuted == all
}
