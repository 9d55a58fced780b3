package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cluster"
	"github.com/psat-solver/psat/internal/cluster/slurm"
	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/internal/report/status"
	"github.com/psat-solver/psat/internal/sys/claim"
)

const statusDescription = `status shows how far the journals in DIR had come at their last sync, and how long
the rest will take if there is no model. It changes nothing, and may run at any time.

Exit status: 0, or 1 for an error.`

func newStatusCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "status DIR",
		Short: "show the progress of a run with a journal",
		Long:  statusDescription,
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("expected psat status DIR")
			}
			if err := checkFolder(args[0]); err != nil {
				return err
			}
			survey, err := cluster.SurveyOf(command.Context(), checkpoint.Folder(args[0]), claim.Held)
			switch {
			case err != nil:
				return err
			case survey.Begun():
				_, err = os.Stdout.WriteString(status.Text(survey))
			case output.Cubed.Opens(slurm.Plan{Folder: args[0]}.Path(slurm.CubesFile)):
				_, err = fmt.Println("No shard has started.")
			default:
				err = fmt.Errorf("%s holds no journal", args[0])
			}
			return err
		},
	}
}
