// Command coordinator chooses the days on which to scan a tumour. It works
// alone, or shares the work with nodes.
package main

import (
	"os"

	"github.com/sboed/sboed/internal/cli"
	"github.com/sboed/sboed/internal/progress"
)

type commands struct {
	Run      runCommand      `cmd:"" help:"Design all scans adaptively, against a simulated subject."`
	Plan     planCommand     `cmd:"" help:"Given a real subject's scans so far, find the best remaining days."`
	Infer    inferCommand    `cmd:"" help:"Fit the model to scans: its unknowns with their intervals, and the information gained."`
	Forecast forecastCommand `cmd:"" help:"Predict the tumour from the scans so far, and check that on later ones."`
	Simulate simulateCommand `cmd:"" help:"Grow the tumour to each candidate day."`
	Train    trainCommand    `cmd:"" help:"Train the neural surrogate."`
	Compare  compareCommand  `cmd:"" help:"Set the surrogate beside FEM: errors, rankings, times."`
	Policies policiesCommand `cmd:"" help:"Compare the policies and fixed schedules over many simulated subjects."`
	Serve    serveCommand    `cmd:"" help:"Offer the model or its surrogate to other programs, over UM-Bridge."`
	Inspect  inspectCommand  `cmd:"" help:"Show what a mesh, image, model or study holds."`
	Init     initCommand     `cmd:"" help:"Write a commented starter study."`
	Secret   secretCommand   `cmd:"" help:"Generate the secret file of a cluster."`
	Status   statusCommand   `cmd:"" help:"Show a running coordinator's nodes and progress."`
	Version  versionCommand  `cmd:"" help:"Show the build."`
}

func main() {
	progress.CaptureLog()
	os.Exit(cli.Main("sboed-coordinator", "Sequential Bayesian optimal experimental design: which day to scan next.", new(commands)))
}
