package metrics

import "time"

// statusVersion is the version of Status as JSON.
const statusVersion = 1

// Status is a coordinator at one moment. A nil figure is not known yet.
type Status struct {
	FormatVersion int       `json:"format_version"`
	Version       string    `json:"version"`
	Started       time.Time `json:"started"`
	Updated       time.Time `json:"updated"`

	// Complete is set once the run has ended well.
	Complete bool `json:"complete,omitempty"`
	// Progress lists the work under way, outermost first.
	Progress []Progress `json:"progress"`
	Nodes    []Member   `json:"nodes"`
	Queue    Queue      `json:"queue"`
	// Work is what this process has had computed, by backend.
	Work []Work `json:"work"`
	// GainsPerSecond is the rate over the last ten seconds.
	GainsPerSecond float64 `json:"gains_per_second"`
	// ResumedTasks were read from the journal; DuplicateResults came too late.
	ResumedTasks     int64 `json:"resumed_tasks"`
	DuplicateResults int64 `json:"duplicate_results"`

	// Chains is absent until some have given draws.
	Chains *Chains `json:"chains,omitempty"`

	BestCEIG       *float64 `json:"best_ceig"`
	TrainingLoss   *float64 `json:"training_loss"`
	ValidationLoss *float64 `json:"validation_loss"`
	// ParallelSpeedup is the time that finished tasks took on their workers over
	// the wall time during which tasks were out. ParallelEfficiency is that per worker.
	ParallelSpeedup    *float64 `json:"parallel_speedup"`
	ParallelEfficiency *float64 `json:"parallel_efficiency"`
	// SurrogateSpeedup is the task time per information gain of FEM over that of LANO.
	SurrogateSpeedup *float64 `json:"surrogate_speedup"`
}

// Chains says how the latest chains are doing, by the quantity that mixes worst.
type Chains struct {
	Count          int     `json:"count"`
	RHat           float64 `json:"r_hat"`
	EffectiveDraws float64 `json:"effective_draws"`
}

// Progress is how far one piece of work has come.
type Progress struct {
	Label            string   `json:"label"`
	Done             int      `json:"done"`
	Total            int      `json:"total"`
	RemainingSeconds *float64 `json:"remaining_seconds"`
}

// Member is a node as its coordinator sees it.
type Member struct {
	Name string `json:"name"`
	// Local marks the coordinator's own workers.
	Local    bool `json:"local"`
	Draining bool `json:"draining"`
	Workers  int  `json:"workers"`
	// Leases is how many tasks it holds, and Tasks how many it has finished.
	Leases           int   `json:"leases"`
	Tasks            int64 `json:"tasks"`
	InformationGains int64 `json:"information_gains"`
}

// Queue counts the tasks that have been made and have not ended.
type Queue struct {
	Waiting int     `json:"waiting"`
	Leased  int     `json:"leased"`
	Retries Retries `json:"retries"`
}

// Retries counts the tasks that were handed out again, by reason.
type Retries struct {
	Failed int `json:"failed"`
	Lost   int `json:"lost"`
	Backup int `json:"backup"`
}
