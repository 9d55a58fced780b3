package logic_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/psat-solver/psat"
	"github.com/psat-solver/psat/logic"
)

// A need is for one of some versions of a package.
type need struct {
	name     string
	from, to int
}

func (n need) String() string {
	if n.from == n.to {
		return fmt.Sprint(n.name, " ", n.from)
	}
	return fmt.Sprint(n.name, " ", n.from, " to ", n.to)
}

type release struct {
	name    string
	version int
	needs   []need
}

// A resolver has a literal for each release, which says that it is installed. Each rule is an assumption with a
// sentence, so a conflict can be told in the user's terms.
type resolver struct {
	solver   *psat.Solver
	releases []release
	chosen   []psat.Lit
	rules    []psat.Lit
	reasons  map[psat.Lit]string
}

func (r *resolver) versions(n need) (lits []psat.Lit) {
	for i, release := range r.releases {
		if release.name == n.name && n.from <= release.version && release.version <= n.to {
			lits = append(lits, r.chosen[i])
		}
	}
	return lits
}

func (r *resolver) rule(holds psat.Lit, reason string) {
	r.rules, r.reasons[holds] = append(r.rules, holds), reason
}

// resolve takes each package's releases newest first, and the packages that matter most first.
func resolve(ctx context.Context, releases []release, wanted ...need) (string, error) {
	solver, err := psat.New(psat.Options{})
	if err != nil {
		return "", err
	}
	c := logic.New(solver)
	r := resolver{solver: solver, releases: releases, reasons: map[psat.Lit]string{}}
	for range releases {
		r.chosen = append(r.chosen, c.Input())
	}
	for _, n := range wanted {
		r.rule(c.Or(r.versions(n)...), "you asked for "+n.String())
	}
	for i, release := range releases {
		for _, n := range release.needs {
			r.rule(c.Implies(r.chosen[i], c.Or(r.versions(n)...)), fmt.Sprint(release.name, " ", release.version, " needs ", n))
		}
	}
	// Each package gets an objective: nothing if it is left out, and more the older it is. No two choices cost the
	// same, so the answer is the same every time.
	var objectives []logic.Objective
	for i, release := range releases {
		if i > 0 && release.name == releases[i-1].name {
			continue
		}
		all, age := r.versions(need{release.name, 0, release.version}), logic.Objective{}
		r.rule(c.AtMost(1, all...), "only one version of "+release.name+" can be installed")
		for older, l := range all {
			age = append(age, logic.Term{Lit: l, Weight: int64(1 + older)})
		}
		objectives = append(objectives, age)
	}

	result, err := c.Minimize(ctx, objectives, r.rules...)
	if err != nil {
		return "", err
	}
	if result.Status == psat.Unsatisfiable {
		return r.explain(ctx)
	}
	var installed []string
	for i, release := range releases {
		if result.Model.Holds(r.chosen[i]) {
			installed = append(installed, fmt.Sprint(release.name, " ", release.version))
		}
	}
	return "install " + strings.Join(installed, ", "), nil
}

// explain lists rules that clash, of which none could be left out.
func (r *resolver) explain(ctx context.Context) (string, error) {
	core, err := r.solver.MinimizeCore(ctx, r.rules...)
	lines := []string{"these cannot all hold:"}
	for _, rule := range core {
		lines = append(lines, "- "+r.reasons[rule])
	}
	return strings.Join(lines, "\n"), err
}

// This resolves package versions: newest first, the same every time, and with an explanation if there is no way.
func Example_resolver() {
	releases := []release{
		{"web", 3, []need{{"json", 3, 3}, {"log", 1, 2}}},
		{"web", 2, []need{{"json", 1, 2}, {"log", 1, 2}}},
		{"web", 1, nil},
		{"db", 2, []need{{"json", 1, 2}}},
		{"db", 1, []need{{"json", 1, 1}}},
		{"json", 3, nil}, {"json", 2, nil}, {"json", 1, nil},
		{"log", 2, nil}, {"log", 1, nil},
	}
	for _, wanted := range [][]need{{{"web", 1, 3}}, {{"web", 1, 3}, {"db", 1, 2}}, {{"web", 3, 3}, {"db", 1, 2}}} {
		answer, err := resolve(context.Background(), releases, wanted...)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(answer)
	}
	// Output:
	// install web 3, json 3, log 2
	// install web 2, db 2, json 2, log 2
	// these cannot all hold:
	// - you asked for web 3
	// - you asked for db 1 to 2
	// - web 3 needs json 3
	// - db 2 needs json 1 to 2
	// - db 1 needs json 1
	// - only one version of json can be installed
}
