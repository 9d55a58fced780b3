package proof

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/psat-solver/psat/internal/cnf"
)

// A System is a proof system: which steps a proof may have, and whether they carry hints.
type System uint8

// The systems that psat writes. DPR and LPR are special cases of DSR and LSR, so they need no value to be read.
const (
	DRAT System = iota
	LRAT
	DSR
	LSR
)

var systemNames = [...]string{DRAT: "drat", LRAT: "lrat", DSR: "dsr", LSR: "lsr"}

// String returns the name that users give, which is also the file extension.
func (s System) String() string { return systemNames[s] }

// Hinted reports whether lemmas have ids and hints.
func (s System) Hinted() bool { return s == LRAT || s == LSR }

// Witnessed reports whether a lemma may have a Witness.
func (s System) Witnessed() bool { return s == DSR || s == LSR }

// ParseSystem is the inverse of String.
func ParseSystem(name string) (System, error) {
	if at := slices.Index(systemNames[:], strings.ToLower(name)); at >= 0 {
		return System(at), nil
	}
	return DRAT, fmt.Errorf("expected one of %s", strings.Join(systemNames[:], ", "))
}

// SystemOfPath returns the system that a file's extension names, before any for compression, or else DRAT.
func SystemOfPath(path string) System {
	match := regexp.MustCompile(`(?i)\.(lrat|dsr|lsr)(\.(gz|xz|zst))?$`).FindStringSubmatch(path)
	if match == nil {
		return DRAT
	}
	system, _ := ParseSystem(match[1])
	return system
}

// A Witness shows that a lemma is substitution redundant (SR): it turns each model of the formula that falsifies the
// lemma into one that satisfies both. It makes the lemma's first literal true, which is called the pivot. With nothing
// else it is the witness of a RAT. Codel, Avigad and Heule, "Verified Substitution Redundancy Checking".
type Witness struct {
	// True has the other literals that become true.
	True []cnf.Lit
	// Pairs has two literals for each substitution: the first takes the value that the second had.
	Pairs []cnf.Lit
}

// Empty reports whether the witness only makes the pivot true.
func (w Witness) Empty() bool { return len(w.True)+len(w.Pairs) == 0 }

// AppendTo appends the witness to its lemma, as files have it: the pivot opens each of the two parts.
func (w Witness) AppendTo(lemma []cnf.Lit) []cnf.Lit {
	if w.Empty() {
		return lemma
	}
	pivot := lemma[0]
	lemma = append(append(lemma, pivot), w.True...)
	if len(w.Pairs) > 0 {
		lemma = append(append(lemma, pivot), w.Pairs...)
	}
	return lemma
}

// Split parts the literals of a step into its lemma and its witness. If they do not have that shape, they are all the
// lemma's.
func Split(step []cnf.Lit) ([]cnf.Lit, Witness) {
	if len(step) == 0 {
		return step, Witness{}
	}
	pivot := step[0]
	size := 1 + slices.Index(step[1:], pivot)
	if size == 0 {
		return step, Witness{}
	}
	w := Witness{True: step[size+1:]}
	if at := slices.Index(w.True, pivot); at >= 0 {
		w = Witness{w.True[:at], w.True[at+1:]}
	}
	if len(w.Pairs)%2 != 0 {
		return step, Witness{}
	}
	return step[:size], w
}
