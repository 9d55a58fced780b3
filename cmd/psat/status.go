package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cluster"
)

const statusDescription = `status shows how far the journals in DIR had come at their last sync, and how long
the rest will take if there is no model. It changes nothing, and may run at any time.

Exit status: 0, or 1 for an error.`

func newStatusCommand() *cobra.Command {
	return &cobra.Command{
		Use:                   "status DIR",
		Short:                 "show the progress of a run with a journal",
		Long:                  statusDescription,
		DisableFlagsInUseLine: true,
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("expected psat status DIR")
			}
			if err := checkFolder(args[0]); err != nil {
				return err
			}
			survey, err := cluster.SurveyOf(command.Context(), checkpoint.Folder(args[0]))
			switch {
			case err != nil:
				return err
			case survey.Shards != nil || survey.Whole != nil:
				_, err = os.Stdout.WriteString(statusTable(survey) + "\n" + statusSummary(survey))
			case cubedMark.opens(cluster.Plan{Folder: args[0]}.Path(cluster.CubesFile)):
				_, err = fmt.Println("No shard has started.")
			default:
				err = fmt.Errorf("%s holds no journal", args[0])
			}
			return err
		},
	}
}

func statusTable(survey cluster.Survey) string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	row := func(cells ...string) { _, _ = fmt.Fprintln(table, strings.Join(cells, "\t")) }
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
			left = roughly(s.Left / float64(max(1, s.Workers)))
		}
		if s.Stage == cluster.NotStarted {
			row(name, s.Stage.String(), none, none, none, none)
		} else {
			row(name, s.Stage.String(), cubes, percent(s.Refuted), roughly(s.Elapsed), left)
		}
	}
	_ = table.Flush()
	return text.String()
}

// statusSummary goes by a whole run if there is one, since that has taken over from any shards.
func statusSummary(survey cluster.Survey) string {
	standings, finished := survey.Shards, len(survey.In(cluster.Finished))
	if survey.Whole != nil {
		standings = []cluster.Standing{*survey.Whole}
	}
	switch whole := survey.Whole; {
	case survey.In(cluster.Satisfied) != nil:
		return "A model was found. psat collect prints it.\n"
	case whole != nil && whole.Stage == cluster.Satisfied:
		return "A model was found. The same command prints it again.\n"
	case whole != nil && whole.Stage == cluster.Finished:
		return "The formula is unsatisfiable.\n"
	case finished > 0 && finished == len(survey.Shards) && whole == nil:
		return "All shards have finished. psat collect gives the answer.\n"
	}
	outlook := cluster.OutlookOf(standings...)
	summary := percent(outlook.Refuted) + " of the search space is refuted.\n"
	if survey.Whole == nil {
		summary = fmt.Sprintf("%d of %d shards have finished, and %s", finished, len(standings), summary)
	}
	switch {
	case outlook.Work == 0:
		return summary + "Time left: unknown until the run works on cubes, and has refuted 1% of the search space.\n"
	case outlook.Time == 0:
		return summary + fmt.Sprintf("Time left: about %s on one core. Nothing is running.\n", roughly(outlook.Work))
	}
	return summary + fmt.Sprintf("Time left: about %s with the workers now running, or %s on one core.\n", roughly(outlook.Time), roughly(outlook.Work))
}
