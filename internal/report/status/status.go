// Package status describes the progress in a folder of journals, for psat status and psat collect.
package status

import (
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/psat-solver/psat/internal/cluster"
	"github.com/psat-solver/psat/internal/cluster/slurm"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/optimize"
	"github.com/psat-solver/psat/internal/report/figures"
	"github.com/psat-solver/psat/internal/session"
)

// Text has a row for each journal of each generation, and then a summary. That is of the last generation, unless an
// earlier one has the answer.
func Text(generations []cluster.Survey) (text string) {
	for i, survey := range generations {
		if i > 0 {
			text += fmt.Sprintf("Generation %d has the cubes that were left.\n", i+1)
		}
		if !survey.Begun() {
			text += "No shard has started.\n"
			continue
		}
		text += table(survey) + "\n"
		if survey.Settled() || i == len(generations)-1 {
			return text + summary(survey)
		}
	}
	return text
}

func table(survey cluster.Survey) string {
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	row := func(cells ...string) { _, _ = fmt.Fprintln(columns, strings.Join(cells, "\t")) }
	row("shard", "state", "cubes", "refuted", "time", "left")
	standings := survey.Shards
	if survey.Whole != nil {
		standings = append(slices.Clip(standings), *survey.Whole)
	}
	for _, s := range standings {
		const none = "-"
		name, cubes, left := s.Shard.String(), fmt.Sprintf("%d/%d", s.Closed, s.Cubes), none
		if s.Shard.Whole() {
			name, cubes = "whole", none
		}
		if s.Stage < cluster.Finished && s.Estimated() {
			left = figures.Roughly(s.Left / float64(max(1, s.Workers)))
		}
		if s.Stage == cluster.NotStarted {
			row(name, s.Stage.String(), none, none, none, none)
		} else {
			row(name, s.Stage.String(), cubes, figures.Percent(s.Refuted), figures.Roughly(s.Elapsed), left)
		}
	}
	_ = columns.Flush()
	return text.String()
}

// summary describes the unsharded run if there is one, since that run has taken over from any shards.
func summary(survey cluster.Survey) string {
	standings := survey.Shards
	finished := len(survey.In(cluster.Finished))
	if survey.Whole != nil {
		standings = []cluster.Summary{*survey.Whole}
	}
	switch whole := survey.Whole; {
	case survey.In(cluster.Satisfied) != nil:
		return "A model was found. psat collect prints it.\n"
	case whole != nil && whole.Stage == cluster.Satisfied:
		return "A model was found. The same command prints it again.\n"
	case whole != nil && whole.Stage == cluster.Finished:
		return "The formula is unsatisfiable.\n"
	case survey.Complete() && whole == nil:
		return "All shards have finished. psat collect gives the answer.\n"
	}
	outlook := cluster.EstimateOf(standings...)
	text := figures.Percent(outlook.Refuted) + " of the search space is refuted.\n"
	if survey.Whole == nil {
		text = fmt.Sprintf("%d of %d shards have finished, and %s", finished, len(standings), text)
	}
	switch {
	case outlook.Work == 0:
		return text + "Time left: unknown until the run works on cubes, and has refuted 1% of the search space.\n"
	case outlook.Time == 0:
		return text + fmt.Sprintf("Time left: about %s on one core. Nothing is running.\n", figures.Roughly(outlook.Work))
	}
	return text + fmt.Sprintf("Time left: about %s with the workers now running, or %s on one core.\n", figures.Roughly(outlook.Time), figures.Roughly(outlook.Work))
}

// Missing returns why a collection has no answer, and lines of advice on finishing it with the given conquer command.
func Missing(c *session.Collection, cubes int, command string) (reason string, advice []string) {
	const maxListed = 8
	const finish = "to finish, run: "
	if c.Gap != nil {
		example := strings.TrimSpace(string(cnf.AppendClause([]byte("a "), c.Gap, nil)))
		return "every cube is refuted, but the cubes do not cover all assignments", []string{"no cube meets this one: " + example, finish + command}
	}
	for _, stage := range []cluster.Stage{cluster.Running, cluster.Stopped, cluster.NotStarted} {
		if indices := c.In(stage); indices != nil {
			advice = append(advice, fmt.Sprintf("shards %v: %s of %d", stage, slurm.Ranges(indices), len(c.Shards)))
		}
	}
	if c.Generation > 1 {
		return fmt.Sprintf("generation %d of the shards has not finished", c.Generation), append(advice, "to finish, run psat cluster again")
	}
	switch idle := c.In(cluster.Stopped, cluster.NotStarted); {
	case advice == nil:
		advice = []string{finish + command}
	case len(idle) > maxListed:
		list := strings.Trim(fmt.Sprint(idle), "[]")
		advice = append(advice, fmt.Sprintf("%sfor i in %s; do %s --shard $i/%d; done", finish, list, command, len(c.Shards)))
	default:
		for _, index := range idle {
			advice = append(advice, fmt.Sprintf("%s%s --shard %d/%d", finish, command, index, len(c.Shards)))
		}
	}
	return fmt.Sprintf("%d of the %d cubes are not refuted", c.Open, cubes), advice
}

// Bounds describes the journal of a MaxSAT or pseudo-Boolean problem.
func Bounds(saved *optimize.Saved) string {
	switch {
	case saved.Infeasible:
		return "The problem has no model.\n"
	case saved.Value == nil:
		return "No model has been found yet.\n"
	case saved.Decides:
		return "A model was found. The same command prints it again.\n"
	case *saved.Value == saved.Bound:
		return fmt.Sprintf("The optimum is %d. The same command prints its model again.\n", saved.Bound)
	}
	return fmt.Sprintf("The best model so far has the value %d, and none can beat %d.\n", *saved.Value, saved.Bound)
}
