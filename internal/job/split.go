package job

import (
	"errors"
	"strconv"
	"strings"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/lookahead"
)

// A Split asks for all the cubes of a formula at once.
type Split struct {
	Start *inprocess.Snapshot
	// Added is the first name that is not the input's.
	Added     cnf.Var
	Cutoff    Cutoff
	Order     Order
	Lookahead lookahead.Options
}

// Cubes together cover all assignments.
type Cubes struct {
	// Refuted are those that lookahead refuted, and Open the others.
	Refuted, Open [][]cnf.Lit
	// Verdict is Unknown unless lookahead has decided the formula.
	Verdict cnf.Verdict
	Nodes   effort.Count
}

// A Cutoff says where splitting ends.
type Cutoff struct {
	Rule CutoffRule
	// Limit is the rule's number. With 0, that of FreeVariables adapts.
	Limit int
}

// A CutoffRule is a kind of Cutoff.
type CutoffRule uint8

// The choices of CutoffRule.
const (
	// FreeVariables ends at fewer of those than the limit.
	FreeVariables CutoffRule = iota
	// Depth is the paper's method A, and Assigned its method B.
	Depth
	Assigned
	// Adaptive is the paper's threshold on the product of those two.
	Adaptive
	// CubeCount ends at a share of the expected work that makes about so many cubes.
	CubeCount
)

// CutoffHelp says what ParseCutoff reads.
const CutoffHelp = "free, free=N, depth=N, assigned=N, cubes=N or adaptive"

// ParseCutoff reads a rule's name, and its number after an equals sign.
func ParseCutoff(text string) (Cutoff, error) {
	name, number, numbered := strings.Cut(text, "=")
	rule, known := map[string]CutoffRule{"free": FreeVariables, "depth": Depth, "assigned": Assigned, "adaptive": Adaptive, "cubes": CubeCount}[name]
	limit, err := strconv.ParseUint(number, 10, 31)
	switch {
	case known && numbered && rule != Adaptive && err == nil && limit > 0:
	case known && !numbered && (rule == FreeVariables || rule == Adaptive):
	default:
		return Cutoff{}, errors.New("expected " + CutoffHelp + ", with N above 0")
	}
	return Cutoff{rule, int(limit)}, nil
}
