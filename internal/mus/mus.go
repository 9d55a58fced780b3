// Package mus finds a minimal unsatisfiable subset: groups of clauses that have no model, but have one without any one
// of them. The core of a proof has no model either, but seldom is minimal.
//
// It starts from such a core, and tries to drop one group after another, each by a call of an incremental session.
// A refutation drops all groups outside its core. A model shows that the group is needed, and rotating that model shows it of others without a call.
// Belov, Lynce and Marques-Silva, "Towards Efficient MUS Extraction".
package mus

import (
	"context"
	"errors"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/portfolio"
	"github.com/psat-solver/psat/worker"
)

// A Result is the smallest subset that was found.
type Result struct {
	// Verdict is that of the whole formula. Groups, in rising order, needs it to be Unsatisfiable.
	Verdict cnf.Verdict
	Groups  []cnf.Group
	// Minimal is false if the search was stopped first.
	Minimal bool
}

type standing uint8

const (
	untested standing = iota
	needed
	dropped
)

// An index numbers the groups without gaps. Group 0 has the index 0, and counts as needed.
type index int32

type extractor struct {
	// clauses have variables without large gaps. The selector of a group is the variable vars plus its index.
	clauses [][]cnf.Lit
	vars    cnf.Var
	groupOf []index
	// members has the clauses of each group, and occurrences those of each literal.
	members, occurrences [][]int32
	standings            []standing
	// open has the untested groups.
	open    []index
	formula *cnf.Formula
}

// Find takes the group of each clause. Without groups, each clause is one, numbered from 1 on.
func Find(ctx context.Context, f *cnf.Formula, groups []cnf.Group, config session.Config) (_ Result, err error) {
	if groups == nil {
		for i := range f.Len() {
			groups = append(groups, cnf.Group(i+1))
		}
	}
	verdict, f, groups, err := trim(ctx, f, groups, config)
	if verdict != cnf.Unsatisfiable {
		return Result{Verdict: verdict}, err
	}
	numbers := slices.Compact(slices.Sorted(slices.Values(append([]cnf.Group{0}, groups...))))
	x := newExtractor(f, groups, numbers)
	config.Solver.Modes |= portfolio.Incremental
	config.Solver.LazyWorkers = true
	s := session.New(x.formula, config)
	defer func() { err = errors.Join(err, s.Close()) }()

	for answer := (worker.Result{Verdict: verdict}); len(x.open) > 0 && answer.Verdict != cnf.Unknown; {
		last := x.open[len(x.open)-1]
		call := worker.Call{Assumptions: x.selectors()}
		call.Assumptions[len(x.open)-1] = x.selector(last).Not()
		answer, err = s.Run(ctx, call)
		switch answer.Verdict {
		case cnf.Unsatisfiable:
			x.keepOnly(answer.Core)
		case cnf.Satisfiable:
			x.rotate(ctx, answer.Model, last)
		case cnf.Unknown:
		}
	}
	result := Result{Verdict: verdict, Minimal: len(x.open) == 0}
	for i, number := range numbers[1:] {
		if x.standings[i+1] != dropped {
			result.Groups = append(result.Groups, number)
		}
	}
	return result, err
}

func newExtractor(f *cnf.Formula, groups, numbers []cnf.Group) *extractor {
	dense, _ := f.Dense()
	x := &extractor{
		vars: cnf.Var(dense.UsedVars()), members: make([][]int32, len(numbers)), occurrences: make([][]int32, 2*dense.UsedVars()),
		standings: make([]standing, len(numbers)), formula: new(cnf.Formula),
	}
	for clause := range dense.Clauses() {
		id := int32(len(x.clauses))
		group, _ := slices.BinarySearch(numbers, groups[id])
		x.clauses = append(x.clauses, clause)
		x.groupOf = append(x.groupOf, index(group))
		x.members[group] = append(x.members[group], id)
		for _, l := range clause {
			x.occurrences[l] = append(x.occurrences[l], id)
		}
		x.formula.Add(append(slices.Clip(clause), x.selector(index(group)).Not())...)
	}
	x.decide(0, needed)
	for group := range index(len(numbers) - 1) {
		x.open = append(x.open, group+1)
	}
	return x
}

func (x *extractor) selector(group index) cnf.Lit { return (x.vars + cnf.Var(group)).Pos() }

func (x *extractor) selectors() (lits []cnf.Lit) {
	for _, group := range x.open {
		lits = append(lits, x.selector(group))
	}
	return lits
}

// decide fixes a group's selector, so that the solver can simplify.
func (x *extractor) decide(group index, verdict standing) {
	x.standings[group] = verdict
	x.formula.Add(x.selector(group).Var().Lit(verdict == needed))
}

func (x *extractor) forgetDecided() {
	x.open = slices.DeleteFunc(x.open, func(group index) bool { return x.standings[group] != untested })
}

// keepOnly drops the untested groups whose selectors are not in a core.
func (x *extractor) keepOnly(core []cnf.Lit) {
	core = slices.Sorted(slices.Values(core))
	for _, group := range x.open {
		if _, found := slices.BinarySearch(core, x.selector(group)); !found {
			x.decide(group, dropped)
		}
	}
	x.forgetDecided()
}

// A rotation is a model that leaves only one group false. broken has that group's false clauses, and untried the
// literals of the first that are yet to be flipped. flipped is the literal that has led to it.
type rotation struct {
	broken  []int32
	untried []cnf.Lit
	flipped cnf.Lit
}

// rotate is given a model of all groups but one, which is therefore needed. It flips each variable of a false clause in
// turn. If that leaves only one other group false, then that is needed too, and it goes on from there.
func (x *extractor) rotate(ctx context.Context, model cnf.Model, group index) {
	values := make([]bool, x.vars)
	for v := range x.vars {
		values[v] = model.Holds(v.Pos())
	}
	isFalse := func(id int32) bool {
		holds := func(l cnf.Lit) bool { return values[l.Var()] != l.Negated() }
		return x.standings[x.groupOf[id]] != dropped && !slices.ContainsFunc(x.clauses[id], holds)
	}
	falseAmong := func(ids []int32) []int32 {
		return slices.DeleteFunc(slices.Clone(ids), func(id int32) bool { return !isFalse(id) })
	}
	x.decide(group, needed)
	broken := falseAmong(x.members[group])
	stack := []rotation{{broken: broken, untried: x.clauses[broken[0]]}}
	for ctx.Err() == nil && (len(stack) > 1 || len(stack[0].untried) > 0) {
		top := &stack[len(stack)-1]
		if len(top.untried) == 0 {
			values[top.flipped.Var()] = top.flipped.Negated()
			stack = stack[:len(stack)-1]
			continue
		}
		l := top.untried[0]
		top.untried = top.untried[1:]
		values[l.Var()] = !l.Negated()
		broken := falseAmong(slices.Concat(top.broken, x.occurrences[l.Not()]))
		next := x.groupOf[broken[0]]
		if x.standings[next] != untested || slices.ContainsFunc(broken, func(id int32) bool { return x.groupOf[id] != next }) {
			values[l.Var()] = l.Negated()
			continue
		}
		x.decide(next, needed)
		stack = append(stack, rotation{broken, x.clauses[broken[0]], l})
	}
	x.forgetDecided()
}
