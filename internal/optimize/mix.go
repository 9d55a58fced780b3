package optimize

import (
	"fmt"
	"slices"
	"strings"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/optimize/branch"
	"github.com/psat-solver/psat/internal/optimize/oll"
	"github.com/psat-solver/psat/worker"
)

// A Method is one way to attack a problem. Its value is the name that users give.
type Method string

// The methods.
const (
	// Core is core-guided search.
	Core Method = "core"
	// Improve is model-improving search. Lookahead and LP add a lower bound to it, and Branch the higher of the two.
	Improve   Method = "improve"
	Lookahead Method = "lookahead"
	LP        Method = "lp"
	Branch    Method = "branch"
	// Walk is local search, which proves nothing.
	Walk Method = "walk"
)

// Methods lists them all.
func Methods() []Method { return []Method{Core, Branch, Lookahead, LP, Improve, Walk} }

// FormatMethods is the inverse of ParseMethods.
func FormatMethods(methods []Method) string {
	names := make([]string, len(methods))
	for i, method := range methods {
		names[i] = string(method)
	}
	return strings.Join(names, ",")
}

// ParseMethods reads methods separated by commas.
func ParseMethods(list string) (methods []Method, err error) {
	for name := range strings.SplitSeq(list, ",") {
		method := Method(strings.TrimSpace(name))
		if !slices.Contains(Methods(), method) {
			return nil, fmt.Errorf("unknown method %+q; the methods are %v", method, Methods())
		}
		methods = append(methods, method)
	}
	if len(methods) > worker.MaxThreads {
		return nil, fmt.Errorf("more than the limit of %d workers", worker.MaxThreads)
	}
	return methods, nil
}

// methodsOf returns a worker's methods. In the default mix the even workers raise the lower bound, and the odd ones
// improve on the best model. Cores need an objective and an encoding.
func (t *team) methodsOf(id int) []Method {
	improvers := [...][]Method{{Branch, Walk}, {Improve}, {Lookahead, Walk}, {Branch}}
	switch chosen := t.owner.config.Methods; {
	case len(chosen) > 0:
		return chosen[id : id+1]
	case len(t.owner.forms.Objective) == 0 && id == 0:
		return improvers[0]
	case len(t.owner.forms.Objective) == 0:
		return improvers[1]
	case !t.owner.forms.encodable:
		return improvers[id%len(improvers)]
	case t.config.Threads == 1:
		return []Method{Core, Branch, Walk}
	case id%2 == 0:
		return []Method{Core}
	}
	return improvers[id/2%len(improvers)]
}

func (m *member) add(method Method) {
	bounds := map[Method]branch.Bounds{Lookahead: branch.Lookahead, LP: branch.Relaxation, Branch: branch.Lookahead | branch.Relaxation}
	switch method {
	case Walk:
		m.walker = &walker{member: m}
	case Core:
		m.searches = append(m.searches, &coreSearch{link: m.newLink(), config: m.coreConfig()})
	default:
		m.searches = append(m.searches, &branchSearch{link: m.newLink(), bounds: bounds[method]})
	}
}

// engineOptions vary with the worker's number.
func (m *member) engineOptions() cdcl.Options {
	config := &m.team.config
	options := cdcl.DefaultOptions()
	options.Seed, options.Tuning = config.SeedOf(m.id), config.Tuning.Search
	options.Phase = cdcl.PhaseFalse
	options.Modes = [...]cdcl.Modes{cdcl.FocusedFirst, cdcl.StableFirst, cdcl.FocusedOnly}[m.id/2%3]
	options.FocusedOrder = cdcl.EVSIDS
	return options
}

// coreConfig varies what makes the cores differ most: the strata, and when a core is replaced.
func (m *member) coreConfig() oll.Config {
	variant := m.id / 2
	config := oll.Config{Eager: variant%2 == 1, Ratio: [...]float64{0.5, 0.9, 0.1, 0.7, 0}[variant%5]}
	config.Solver.Techniques, config.Solver.Tuning = m.team.config.Techniques, m.team.config.Tuning
	config.Solver.Search = m.engineOptions()
	return config
}
