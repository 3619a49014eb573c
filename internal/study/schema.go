package study

import "github.com/sboed/sboed/numerics/lano"

// Version is the newest version of the study format.
const Version = 1

// Limits on a study, far above any that could finish.
const (
	MaxBytes      = 1 << 20
	maxCandidates = 1_000
	maxRepeats    = 100
	maxSamples    = 1_000_000
	maxRank       = 2_048
	MaxSensors    = 10_000
	MaxMagnitude  = 1e30 // of a positive number or its inverse
)

// DefaultRank is the number of eigenpairs of a study that does not set it.
const DefaultRank = 64

// Common holds the keys that every study may have, as written.
type Common struct {
	Version int    `toml:"version"`
	Seed    uint64 `toml:"seed"`
	Visits  []struct {
		Day  Literal `toml:"day"`
		File string  `toml:"file"`
	} `toml:"visits"`
	Time struct {
		Start Literal `toml:"start"`
	} `toml:"time"`
	Observation struct {
		Readings       string  `toml:"readings"`
		DetectionLimit Literal `toml:"detection_limit"`
	} `toml:"observation"`
	Design      designTable      `toml:"design"`
	Goal        goalTable        `toml:"goal"`
	Progression progressionTable `toml:"progression"`
	Sensors     struct {
		File          string  `toml:"file"`
		Count         int     `toml:"count"`
		NoiseVariance float64 `toml:"noise_variance"`
		Reach         float64 `toml:"reach"`
		Start         Literal `toml:"start"`
	} `toml:"sensors"`
	LANO lanoTable `toml:"lano"`
}

type goalTable struct {
	Day      Literal `toml:"day"`
	Quantity string  `toml:"quantity"`
}

type designTable struct {
	Candidates Literal `toml:"candidates"`
	Scans      int     `toml:"scans"`
	Remaining  int     `toml:"remaining"`
	LeastGap   float64 `toml:"least_gap"`
	Repeats    int     `toml:"repeats"`
	Backend    string  `toml:"backend"`
	Samples    int     `toml:"samples"`
	Rank       int     `toml:"rank"`
	Search     string  `toml:"search"`
	Estimator  string  `toml:"estimator"`
	Policy     string  `toml:"policy"`
	Criterion  string  `toml:"criterion"`

	Posterior string `toml:"posterior"`
	Chains    int    `toml:"chains"`
	Gradients int    `toml:"gradients"`
}

type lanoTable struct {
	Architecture string  `toml:"architecture"`
	Heads        int     `toml:"heads"`
	Samples      int     `toml:"samples"`
	TestSamples  int     `toml:"test_samples"`
	BasisSamples int     `toml:"basis_samples"`
	InputRank    int     `toml:"input_rank"`
	OutputRank   int     `toml:"output_rank"`
	Hidden       int     `toml:"hidden"`
	Attention    int     `toml:"attention"`
	Epochs       int     `toml:"epochs"`
	Batch        int     `toml:"batch"`
	Directions   int     `toml:"directions"`
	LearningRate float64 `toml:"learning_rate"`
	WeightDecay  float64 `toml:"weight_decay"`
}

// defaults holds the values of the keys that may be left out.
func defaults() Common {
	return Common{
		Version: Version, Seed: 1, Design: designTable{Repeats: 1, Samples: 128, Rank: DefaultRank, Chains: 32},
		LANO: lanoTable{WeightDecay: lano.DefaultOptions().WeightDecay},
	}
}
