package branch

import (
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/pb"
)

// rows propagates rows by their slack, which is the weight that may still turn true. The first row is the objective,
// with the highest cost that is allowed.
//
// A row that is broken is in the queue. A backtrack may leave a row with something to imply that is not, which costs
// only time.
type rows struct {
	all []row
	// occurrences has the terms of each literal.
	occurrences [][]occurrence
	// counted is the start of the trail, as far as the slacks include it.
	counted []cnf.Lit
	queue   []rowID
}

type rowID int32

const objective rowID = 0

type row struct {
	pb.Row
	slack  pb.Weight
	queued bool
	// heaviest is the weight of the first term, or 0.
	heaviest pb.Weight
}

type occurrence struct {
	row    rowID
	weight pb.Weight
}

func newRows(problem *pb.Linear, native []pb.Row) rows {
	r := rows{occurrences: make([][]occurrence, 2*problem.Vars)}
	for i, given := range append([]pb.Row{{Terms: problem.Objective, Max: pb.Total(problem.Objective)}}, native...) {
		added := row{Row: given, slack: given.Max}
		for _, t := range given.Terms {
			r.occurrences[t.Lit] = append(r.occurrences[t.Lit], occurrence{rowID(i), t.Weight})
			added.heaviest = max(added.heaviest, t.Weight)
		}
		r.all = append(r.all, added)
	}
	return r
}

func (r *rows) allowed() pb.Weight { return r.all[objective].Max }

// gap is how much more the assignment may cost.
func (r *rows) gap() pb.Weight { return r.all[objective].slack }

func (r *rows) allow(cost pb.Weight) {
	o := &r.all[objective]
	o.slack -= o.Max - cost
	o.Max = cost
	r.enqueue(objective)
}

func (r *rows) enqueue(id rowID) {
	if row := &r.all[id]; row.slack < row.heaviest && !row.queued {
		row.queued = true
		r.queue = append(r.queue, id)
	}
}

// current reports whether the trail is as follow has last seen it.
func (r *rows) current(a cdcl.Assignment) bool {
	return a.Unchanged() == len(r.counted) && len(a.Trail()) == len(r.counted)
}

// follow brings the slacks up to date.
func (r *rows) follow(a cdcl.Assignment, meter *effort.Meter) {
	kept := a.Unchanged()
	visited := 0
	for _, l := range r.counted[kept:] {
		for _, o := range r.occurrences[l] {
			r.all[o.row].slack += o.weight
		}
		visited += 1 + len(r.occurrences[l])
	}
	if kept < len(r.counted) {
		// Its bound may have fallen since these levels were propagated.
		r.enqueue(objective)
	}
	r.counted = append(r.counted[:kept], a.Trail()[kept:]...)
	for _, l := range r.counted[kept:] {
		for _, o := range r.occurrences[l] {
			r.all[o.row].slack -= o.weight
			r.enqueue(o.row)
		}
		visited += 1 + len(r.occurrences[l])
	}
	meter.Visit(1 + visited/4)
}

// propagate ends at the first row that has something to say.
func (r *rows) propagate(a cdcl.Assignment, x *explainer) outcome {
	for len(r.queue) > 0 {
		row := &r.all[r.queue[len(r.queue)-1]]
		if row.slack < 0 {
			return x.enforce(a, row.Terms, row.Max)
		}
		r.queue = r.queue[:len(r.queue)-1]
		row.queued = false
		if row.implies(a, x.meter) {
			return x.enforce(a, row.Terms, row.Max)
		}
	}
	return quiet
}

func (r *row) implies(a cdcl.Assignment, meter *effort.Meter) bool {
	i := 0
	for i < len(r.Terms) && r.Terms[i].Weight > r.slack && !a.Open(r.Terms[i].Lit) {
		i++
	}
	meter.Scan(2 * i)
	return i < len(r.Terms) && r.Terms[i].Weight > r.slack
}
