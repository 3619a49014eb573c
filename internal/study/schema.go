package study

import "github.com/sboed/sboed/numerics/lano"

// Version is the newest version of the study format.
const Version = 1

// Limits on a study, far above any that could finish.
const (
	maxStudyBytes = 1 << 20
	maxSteps      = 100_000
	maxCandidates = 1_000
	maxSamples    = 1_000_000
	maxRank       = 2_048
	maxSensors    = 10_000
	maxMagnitude  = 1e30 // of a positive number or its inverse
)

// schema is the study file as written. Its tags are the only list of keys.
type schema struct {
	Version int                    `toml:"version"`
	Seed    uint64                 `toml:"seed"`
	Mesh    meshTable              `toml:"mesh"`
	Regions map[string]regionTable `toml:"regions"`
	Initial struct {
		Center    []float64 `toml:"center"`
		Radius    float64   `toml:"radius"`
		Sharpness float64   `toml:"sharpness"`
		File      string    `toml:"file"`
	} `toml:"initial"`
	Time struct {
		End  float64 `toml:"end"`
		Step float64 `toml:"step"`
	} `toml:"time"`
	Observation struct {
		NoiseVariance float64 `toml:"noise_variance"`
	} `toml:"observation"`
	Design  designTable `toml:"design"`
	Sensors struct {
		File          string  `toml:"file"`
		Count         int     `toml:"count"`
		NoiseVariance float64 `toml:"noise_variance"`
	} `toml:"sensors"`
	LANO lanoTable `toml:"lano"`
}

type meshTable struct {
	File       string  `toml:"file"`
	Labels     string  `toml:"labels"`
	TagArray   string  `toml:"tag_array"`
	Builtin    string  `toml:"builtin"`
	Resolution float64 `toml:"resolution"`
	Slice      *int    `toml:"slice"`
	Axis       int     `toml:"axis"`
}

type regionTable struct {
	Tag               int32     `toml:"tag"`
	Values            []int32   `toml:"values"`
	Range             []float64 `toml:"range"`
	LogDiffusion      float64   `toml:"log_diffusion"`
	LogGrowthMean     float64   `toml:"log_growth_mean"`
	LogGrowthVariance float64   `toml:"log_growth_variance"`
	CorrelationLength float64   `toml:"correlation_length"`
}

type designTable struct {
	Candidates []float64 `toml:"candidates"`
	Scans      int       `toml:"scans"`
	Samples    int       `toml:"samples"`
	Rank       int       `toml:"rank"`
	Search     string    `toml:"search"`
	Estimator  string    `toml:"estimator"`
	Policy     string    `toml:"policy"`
	Criterion  string    `toml:"criterion"`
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
func defaults() schema {
	return schema{
		Version: Version, Seed: 1, Mesh: meshTable{Axis: 2}, Design: designTable{Samples: 128, Rank: 64},
		LANO: lanoTable{WeightDecay: lano.DefaultOptions().WeightDecay},
	}
}
